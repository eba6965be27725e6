"""Works the window as a person does. Events go to the native window, so only what is in view can be hit."""

import time
import warnings

from PySide6.QtCore import QEvent, QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QCheckBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QScrollArea,
    QWidget,
)

from maneuver_gui.controller import Controller
from maneuver_gui.window import MainWindow

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
PATIENCE_S = 300.0


def pause(milliseconds=10):
    """Unlike QTest.qWait, this lets the worker threads run."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition, patience_s=PATIENCE_S):
    deadline_s = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline_s, "waited in vain"
        pause(20)


def wording(text):
    return text.replace("&", "").rstrip("…")


class Analyst:
    def __init__(self, size_px=(1366, 730)):
        self.window = MainWindow()
        self.controller = Controller(self.window)
        self.workspace, self.bench = self.controller.workspace, self.controller.workbench
        self.window.setGeometry(0, 0, *size_px)
        self.window.show()
        wait_until(self.window.windowHandle().isExposed, 10)

    @property
    def verdict(self):
        return self.bench.verdict.sentence.text()

    @property
    def dialog(self):
        """The one in front, if any."""
        shown = (dialog for dialog in reversed(self.window.findChildren(QDialog)) if dialog.isVisible())
        return QApplication.activeModalWidget() or next(shown, None)

    @property
    def front(self):
        return self.dialog or self.window

    def settle(self):
        """Wait until all work is done, and what it set off too."""
        pause()
        while not self.workspace.jobs.idle:
            wait_until(lambda: self.workspace.jobs.idle)
            pause()

    # Pointing

    def click(self, widget, at=None, double=False):
        assert widget.isVisible() and widget.isEnabled(), f"{widget} cannot be clicked"
        if at is None:
            at = QPoint(8, widget.height() // 2) if isinstance(widget, QCheckBox) else widget.rect().center()
            self._scroll_to(widget)
        top = widget.window()
        place = widget.mapTo(top, at)
        assert top.rect().contains(place), f"{widget} is outside its window"
        QTest.mouseMove(top.windowHandle(), place)
        (QTest.mouseDClick if double else QTest.mouseClick)(top.windowHandle(), LEFT, PLAIN, place)
        pause()

    def look_away(self):
        """Leave nothing hovered or focused."""
        QTest.mouseMove(self.front.windowHandle(), QPoint(self.front.width() // 2, 2))
        if focused := self.front.focusWidget():
            focused.clearFocus()
        pause(100)

    def wheel(self, widget, notches):
        top, turn = widget.window(), QPoint(0, 120 * notches)
        place = QPointF(widget.mapTo(top, QPoint(widget.width() // 2, widget.height() // 5)))
        how = (Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(
            top.windowHandle(), QWheelEvent(place, top.mapToGlobal(place), QPoint(), turn, *how)
        )
        pause()

    def drag(self, widget, right_px, at=None):
        top = widget.window().windowHandle()
        start = widget.mapTo(widget.window(), at or widget.rect().center())
        end = start + QPoint(right_px, 0)
        QTest.mousePress(top, LEFT, PLAIN, start)
        for share in (0.25, 0.5, 0.75, 1.0):
            pause(15)
            QTest.mouseMove(top, start + QPoint(right_px, 0) * share)
        QTest.mouseRelease(top, LEFT, PLAIN, end)
        pause()

    def press(self, text):
        """The button with this wording, in the window that is in front."""
        buttons = [b for b in self.front.findChildren(QAbstractButton) if b.isVisible()]
        found = [b for b in buttons if text in (wording(b.text()), b.accessibleName())]
        assert found, f"no button {text!r} among {[b.text() for b in buttons]}"
        self.click(found[0])

    def menu(self, *path):
        menu = self.window.menuBar()
        for text in path:
            fitting = [action for action in menu.actions() if wording(action.text()).startswith(text)]
            action = min(fitting, key=lambda action: len(action.text()))
            assert action.isEnabled(), f"{text} is disabled"
            self.click(menu, menu.actionGeometry(action).center())
            if menu := action.menu():
                wait_until(menu.isVisible, 5)

    def tab(self, tabs, title):
        bar = tabs.tabBar()
        index = next(i for i in range(bar.count()) if bar.tabText(i).startswith(title))
        assert bar.isTabVisible(index), f"the tab {title} is not offered"
        self.click(bar, bar.tabRect(index).center())
        assert tabs.currentIndex() == index
        self.settle()

    def row(self, view, row, double=False, column=0, x_px=40):
        index = view.model().index(row, column)
        view.scrollTo(index)
        cell = view.visualRect(index)
        self.click(
            view.viewport(), QPoint(cell.left() + min(x_px, cell.width() // 2), cell.center().y()), double
        )

    def heading(self, table, text):
        header, section = table.horizontalHeader(), table.rows.header.index(text)
        self.click(header.viewport(), QPoint(header.sectionViewportPosition(section) + 15, 8))

    def pick(self, box, text):
        """From a drop-down list."""
        box = self.field(box) if isinstance(box, str) else box
        index = next(i for i in range(box.count()) if box.itemText(i).startswith(text))
        self.click(box)
        wait_until(box.view().isVisible, 5)
        QTest.keyClick(box.view(), Qt.Key.Key_Home)
        for _ in range(box.count()):
            if box.view().currentIndex().row() < index:
                QTest.keyClick(box.view(), Qt.Key.Key_Down)
        assert box.view().currentIndex().row() == index, f"{text} cannot be chosen"
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        pause()

    def drop(self, paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        how, place = (Qt.DropAction.CopyAction, data, LEFT, PLAIN), self.window.rect().center()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # older Qt has no other
            entering = QDragEnterEvent(place, *how)
        for event in (entering, QDropEvent(QPointF(place), *how)):
            QApplication.sendEvent(self.window.windowHandle(), event)
        self.settle()

    # Typing

    def field(self, name):
        widgets = self.front.findChildren(QWidget)
        return next(w for w in widgets if w.isVisible() and w.accessibleName().startswith(name))

    def type(self, field, text, enter=False):
        field = self.field(field) if isinstance(field, str) else field
        self.click(field)
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(field, Qt.Key.Key_Delete)
        if text.isascii() and text.isprintable():
            QTest.keyClicks(field, text)
        else:
            QApplication.clipboard().setText(text)
            QTest.keyClick(field, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)
        pause()

    def fill(self, texts):
        for name, text in texts.items():
            self.type(name, text)

    def keys(self, sequence):
        top = self.front
        top.activateWindow()
        wait_until(top.isActiveWindow, 5)
        QTest.keySequence(top.windowHandle(), QKeySequence(sequence))
        pause()

    def choose(self, *paths):
        """In the file chooser that is open."""
        assert isinstance(self.dialog, QFileDialog)
        name = self.dialog.findChild(QLineEdit, "fileNameEdit")
        name.setCompleter(None)
        self.type(name, " ".join(f'"{path}"' for path in paths) if len(paths) > 1 else str(paths[0]), True)
        self.settle()

    def _scroll_to(self, widget):
        for area in widget.window().findChildren(QScrollArea):
            if area.isAncestorOf(widget):
                area.ensureWidgetVisible(widget)
