"""The main window's frame and start page: all that the first paint needs, and nothing that imports numpy."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from maneuver_gui.appearance.styling import apply_theme, theme_named
from maneuver_gui.commands import Commands
from maneuver_gui.panels.start import StartPage
from maneuver_gui.preferences import Preferences

TITLE = "Maneuver Analyst"
FIRST_SIZE_PX = (1440, 900)


class MainWindow(QMainWindow):
    """A `Controller` brings it to life."""

    painted = Signal()  # for the first time
    dropped = Signal(list)
    close_asked = Signal(object)  # the event, which the receiver may ignore

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle(TITLE)
        self._painted = False
        self.use_theme(Preferences().get("theme", "system"))
        self.commands = Commands(self)
        self.start_page = StartPage(self.commands)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.start_page)
        self.setCentralWidget(self.pages)
        self.statusBar().setSizeGripEnabled(False)
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        if not self.restoreGeometry(Preferences().layout("window")):
            room = self.screen().availableSize()
            self.resize(min(FIRST_SIZE_PX[0], room.width()), min(FIRST_SIZE_PX[1], room.height()))

    def use_theme(self, name: str) -> None:
        self.theme = theme_named(name)
        apply_theme(self, self.theme)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._painted:
            self._painted = True
            QTimer.singleShot(0, self, self._tell_painted)

    def _tell_painted(self) -> None:
        self.painted.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_paths(event):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.dropped.emit(_dropped_paths(event))

    def closeEvent(self, event: QCloseEvent) -> None:
        Preferences().put_layout("window", self.saveGeometry())
        self.close_asked.emit(event)


def _dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
