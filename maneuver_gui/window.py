"""The main window: its pages, and which part answers each command."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QPaintEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QStackedWidget, QWidget

from core.analysis.examples import EXAMPLES
from core.model.questions import UnclearRoundTrip
from maneuver_gui import faults, work
from maneuver_gui.commands import Commands
from maneuver_gui.dialogs.manual import show_about, show_manual
from maneuver_gui.dialogs.reference_data import ReferenceDataDialog
from maneuver_gui.editing import Editor
from maneuver_gui.exporting import Exporter
from maneuver_gui.icons import paint_icons
from maneuver_gui.keeping import Keeper
from maneuver_gui.opening import Opener
from maneuver_gui.panels.start import StartPage
from maneuver_gui.panels.status import COMPILE, StatusBar
from maneuver_gui.preferences import Preferences, describe_files
from maneuver_gui.studies import Studies
from maneuver_gui.styling import apply_theme, theme_named
from maneuver_gui.widgets.parts import tooltip, without_mnemonic
from maneuver_gui.workspace import RUN, Workspace

if TYPE_CHECKING:
    from maneuver_gui.panels.fleet import FleetPage
    from maneuver_gui.workbench import Workbench

TITLE = "Maneuver Analyst"
FIRST_SIZE_PX = (1440, 900)
CLOSING_PATIENCE_S = 3.0


class MainWindow(QMainWindow):
    """Only the start page is built before the first paint."""

    started = Signal()  # the first paint is over
    fault = Signal(object)  # an exception that nothing caught, from any thread

    def __init__(self) -> None:
        super().__init__()
        self.workspace = Workspace(self)
        self.commands = Commands(self)
        self.editor = Editor(self, self.workspace)
        self.keeper = Keeper(self, self.workspace)
        self.opener = Opener(self, self.workspace, self.keeper, self.editor)
        self.exporter = Exporter(self, self.workspace)
        self.studies = Studies(self, self.workspace, self.opener, self.exporter)
        self._painted = False
        self.set_theme(Preferences().get("theme", "system"))
        self.start_page = StartPage(self.commands)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.start_page)
        self.setCentralWidget(self.pages)
        self.status = StatusBar(self.workspace)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._connect_commands()
        self._connect_parts()
        self._refresh()
        if not self.restoreGeometry(Preferences().layout("window")):
            room = self.screen().availableSize()
            self.resize(min(FIRST_SIZE_PX[0], room.width()), min(FIRST_SIZE_PX[1], room.height()))

    # Pages

    @cached_property
    def workbench(self) -> "Workbench":
        from maneuver_gui.workbench import Workbench

        page = Workbench(self.workspace, self.commands, self.editor)
        self.pages.addWidget(page)
        self.workspace.closing.connect(page.remember_layout)
        paint_icons(page, self.workspace.theme)
        return page

    @cached_property
    def fleet_page(self) -> "FleetPage":
        from maneuver_gui.panels.fleet import FleetPage

        page = FleetPage()
        page.object_chosen.connect(self.opener.open_fleet_object)
        self.pages.addWidget(page)
        self.commands.show_fleet.setVisible(True)
        return page

    def show_page(self, page: QWidget) -> None:
        self.pages.setCurrentWidget(page)
        self._refresh()

    def set_theme(self, name: str) -> None:
        Preferences().put("theme", name)
        self.commands.themes.get(name, self.commands.themes["system"]).setChecked(True)
        theme = theme_named(name)
        apply_theme(self, theme)
        self.workspace.set_theme(theme)
        if self._painted:
            paint_icons(self, theme)

    def compile_engine(self) -> None:
        self.workspace.jobs.start(COMPILE, "Compiling", work.warm_up, lambda _: None, quiet=True)

    # Wiring

    def _connect_commands(self) -> None:
        commands, workspace = self.commands, self.workspace
        answers: dict[QAction, Callable[[], object]] = {
            commands.new: self.opener.begin_empty,
            commands.open: self.opener.choose_files,
            commands.open_folder: self.opener.choose_folder,
            commands.save: self.keeper.save,
            commands.save_as: self.keeper.save_as,
            commands.export_pdf: self.exporter.ask_for_report,
            **{action: partial(self.exporter.export, kind) for kind, action in commands.exports.items()},
            commands.simulate: self.studies.ask_for_simulation,
            commands.reference_data: lambda: ReferenceDataDialog(self, workspace.jobs).open(),
            commands.quit: self.close,
            commands.undo: workspace.undo_stack.undo,
            commands.redo: workspace.undo_stack.redo,
            commands.add_files: self.opener.choose_more_files,
            commands.type_orbit: self.editor.edit_orbit,
            commands.type_sensor: self.editor.edit_sensor,
            commands.choose_object: self.opener.choose_other_object,
            commands.forget_columns: self.opener.forget_columns,
            commands.run: partial(self.editor.when_ready, workspace.run),
            commands.compare: partial(self.editor.when_ready, workspace.compare),
            commands.cancel: self._cancel,
            commands.next_candidate: lambda: workspace.select_candidate(workspace.candidate_index + 1),
            commands.previous_candidate: lambda: workspace.select_candidate(workspace.candidate_index - 1),
            commands.next_event: partial(workspace.step_event, 1),
            commands.previous_event: partial(workspace.step_event, -1),
            commands.monte_carlo: self.studies.ask_for_monte_carlo,
            commands.analyze_fleet: self.studies.ask_for_fleet,
            commands.show_start: lambda: self.show_page(self.start_page),
            commands.show_analysis: lambda: self.show_page(self.workbench),
            commands.show_fleet: lambda: self.show_page(self.fleet_page),
            **{action: partial(self.set_theme, name) for name, action in commands.themes.items()},
            commands.reset_layout: lambda: self.workbench.reset_layout(),
            commands.manual: partial(show_manual, self, workspace, "window.md"),
            commands.tutorial: partial(show_manual, self, workspace, "tutorial.md"),
            commands.about: partial(show_about, self),
        }
        for example in EXAMPLES:
            action = commands.examples_menu.addAction(without_mnemonic(example.title))
            action.setToolTip(tooltip(example.look_for))
            answers[action] = partial(self.opener.open_example, example)
        for action, answer in answers.items():
            action.triggered.connect(lambda _checked=False, answer=answer: answer())
        commands.recent_menu.aboutToShow.connect(self._list_recent)

    def _connect_parts(self) -> None:
        workspace = self.workspace
        self.fault.connect(self._report)
        workspace.jobs.failed.connect(self._report)
        for signal in (workspace.edited, workspace.jobs.changed, self.keeper.changed):
            signal.connect(self._refresh)
        workspace.undo_stack.indexChanged.connect(self._refresh)
        workspace.inputs_changed.connect(self.commands.show_analysis.trigger)
        workspace.began.connect(self.commands.show_analysis.trigger)
        self.opener.fleet_opened.connect(self._show_fleet)
        self.opener.fleet_wanted.connect(self.studies.ask_for_fleet)
        self.start_page.example_chosen.connect(self.opener.open_example)
        self.start_page.recent_chosen.connect(self._open_recent)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _refresh(self) -> None:
        commands, workspace, undo = self.commands, self.workspace, self.workspace.undo_stack
        on_fleet = self.pages.currentWidget().inherits("FleetPage")
        can_start = workspace.has_data and not workspace.jobs.is_running(RUN) and not on_fleet
        enabled = {
            commands.save: workspace.has_data,
            commands.save_as: workspace.has_data,
            **dict.fromkeys(
                (commands.export_pdf, *commands.exports.values()), bool(workspace.result) and not on_fleet
            ),
            commands.undo: undo.canUndo(),
            commands.redo: undo.canRedo(),
            commands.choose_object: bool(self.opener.objects),
            commands.run: can_start,
            commands.compare: can_start,
            commands.cancel: bool(workspace.jobs.shown),
        }
        for action, is_enabled in enabled.items():
            action.setEnabled(is_enabled)
        commands.undo.setText(f"&Undo {undo.undoText().lower()}".strip())
        commands.redo.setText(f"&Redo {undo.redoText().lower()}".strip())
        path = self.keeper.path
        name = " ".join((path.name if path else workspace.inputs.object_name).split())
        mark = "*" if self.keeper.has_unsaved_work else ""
        self.setWindowTitle(f"{name}{mark} – {TITLE}" if name else TITLE)

    def _report(self, error: BaseException) -> None:
        if isinstance(error, UnclearRoundTrip):
            self.editor.ask_round_trip(error)
        else:
            faults.report(self, error)

    def _cancel(self) -> None:
        self.workspace.jobs.cancel_shown()
        self.workspace.announced.emit("Cancelled. Nothing was changed.")

    def _follow_system(self) -> None:
        self.set_theme(Preferences().get("theme", "system"))

    def _show_fleet(self, fleet: object) -> None:
        self.fleet_page.show_fleet(fleet)
        self.show_page(self.fleet_page)

    def _list_recent(self) -> None:
        menu = self.commands.recent_menu
        menu.clear()
        for paths in Preferences().recent:
            menu.addAction(without_mnemonic(describe_files(paths)), partial(self._open_recent, paths))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _open_recent(self, paths: list[str]) -> None:
        self.opener.open([Path(path) for path in paths])

    # Events

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._painted:
            self._painted = True
            QTimer.singleShot(0, self, self._finish_starting)

    def _finish_starting(self) -> None:
        paint_icons(self, self.workspace.theme)
        self.started.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_paths(event):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.opener.offer(_dropped_paths(event))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.keeper.has_unsaved_work:
            event.ignore()
            self.keeper.before_leaving(self._close_anyway)
            return
        Preferences().put_layout("window", self.saveGeometry())
        self.workspace.closing.emit()
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        self.hide()
        self.workspace.jobs.shut_down(CLOSING_PATIENCE_S)
        self.keeper.autosave.end()

    def _close_anyway(self) -> None:
        self.keeper.mark_saved()
        self.close()


def _dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
