"""What stands behind the window: its pages, and which part answers each command."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction, QCloseEvent, QGuiApplication
from PySide6.QtWidgets import QDialog, QWidget

from core.analysis.examples import EVERY_EXAMPLE
from core.model.association import Association
from core.model.questions import UnclearRoundTrip
from core.model.studies import Fleet
from maneuver_gui import faults, work
from maneuver_gui.actions.associating import ASSOCIATE, Associator
from maneuver_gui.actions.editing import Editor
from maneuver_gui.actions.exporting import Exporter
from maneuver_gui.actions.keeping import Keeper
from maneuver_gui.actions.opening import Opener
from maneuver_gui.actions.studies import Studies
from maneuver_gui.appearance.icons import paint_icons
from maneuver_gui.dialogs.manual import show_about, show_manual
from maneuver_gui.dialogs.reference_data import ReferenceDataDialog
from maneuver_gui.panels.association import AssociationPage
from maneuver_gui.panels.fleet import FleetPage
from maneuver_gui.panels.status import StatusBar
from maneuver_gui.preferences import Preferences, describe_files
from maneuver_gui.widgets.parts import tooltip, without_mnemonic
from maneuver_gui.window import TITLE, MainWindow
from maneuver_gui.workbench import Workbench
from maneuver_gui.workspace import COMPILE, RUN, Workspace

CLOSING_PATIENCE_S = 3.0


class Controller(QObject):
    fault = Signal(object)  # an exception that nothing caught, from any thread

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window, self.commands = window, window.commands
        self.workspace = workspace = Workspace(self)
        workspace.set_theme(window.theme)
        self.editor = Editor(window, workspace)
        self.keeper = Keeper(window, workspace)
        self.opener = Opener(window, workspace, self.keeper, self.editor)
        self.exporter = Exporter(window, workspace)
        self.studies = Studies(window, workspace, self.opener, self.exporter)
        self.associator = Associator(window, workspace, self.opener, self.exporter)
        self.workbench = Workbench(workspace, self.commands, self.editor)
        self.fleet_page = FleetPage()
        for page in (self.workbench, self.fleet_page):
            window.pages.addWidget(page)
        self.status = StatusBar(workspace)
        window.setStatusBar(self.status)
        self._connect_commands()
        self._connect_parts()
        self._show_theme(Preferences().get("theme", "system"))
        self.commands.units.get(Preferences().get("dv unit", ""), self.commands.units[""]).trigger()
        self._refresh()

    @cached_property
    def association_page(self) -> AssociationPage:
        """Built on first use, to keep the window's start short."""
        page = AssociationPage(self.workspace, self.commands)
        page.survey_edited.connect(self.associator.edit)
        page.object_chosen.connect(self.associator.open_object)
        self.window.pages.addWidget(page)
        return page

    @property
    def _on_association(self) -> bool:
        return isinstance(self.window.pages.currentWidget(), AssociationPage)

    def show_page(self, page: QWidget) -> None:
        self.window.pages.setCurrentWidget(page)
        self._refresh()

    def set_theme(self, name: str) -> None:
        Preferences().put("theme", name)
        self.window.use_theme(name)
        self.workspace.set_theme(self.window.theme)
        self._show_theme(name)

    def _show_theme(self, name: str) -> None:
        self.commands.themes.get(name, self.commands.themes["system"]).setChecked(True)
        paint_icons(self.window, self.window.theme)
        self.commands.fit_toolbar()

    def _choose_unit(self, name: str) -> None:
        Preferences().put("dv unit", name)
        self.workspace.choose_unit(name)

    def compile_engine(self) -> None:
        self.workspace.jobs.start(COMPILE, "Compiling", work.warm_up, lambda _: None, quiet=True)

    # Wiring

    def _connect_commands(self) -> None:
        window, commands, workspace = self.window, self.commands, self.workspace
        answers: dict[QAction, Callable[[], object]] = {
            commands.new: self.opener.begin_empty,
            commands.open: self.opener.choose_files,
            commands.open_folder: self.opener.choose_folder,
            commands.save: self.keeper.save,
            commands.save_as: self.keeper.save_as,
            commands.export_pdf: self._export_pdf,
            **{action: partial(self.exporter.export, kind) for kind, action in commands.exports.items()},
            commands.simulate: self.studies.ask_for_simulation,
            commands.reference_data: lambda: ReferenceDataDialog(window, workspace.jobs).open(),
            commands.quit: window.close,
            commands.undo: workspace.undo_stack.undo,
            commands.redo: workspace.undo_stack.redo,
            commands.add_files: self.opener.choose_more_files,
            commands.learn_habits: self.opener.choose_past_burns,
            commands.type_orbit: self.editor.edit_orbit,
            commands.type_sensor: self.editor.edit_sensor,
            commands.choose_object: self.opener.choose_other_object,
            commands.forget_columns: self.opener.forget_columns,
            commands.run: partial(self.editor.when_ready, workspace.run),
            commands.compare: partial(self.editor.when_ready, workspace.compare),
            commands.cancel: self._cancel,
            commands.next_candidate: partial(workspace.step_candidate, 1),
            commands.previous_candidate: partial(workspace.step_candidate, -1),
            commands.next_event: partial(workspace.step_event, 1),
            commands.previous_event: partial(workspace.step_event, -1),
            commands.monte_carlo: self.studies.ask_for_monte_carlo,
            commands.analyze_fleet: self.studies.ask_for_fleet,
            commands.show_start: partial(self.show_page, window.start_page),
            commands.show_analysis: partial(self.show_page, self.workbench),
            commands.show_fleet: partial(self.show_page, self.fleet_page),
            **{action: partial(self.set_theme, name) for name, action in commands.themes.items()},
            **{action: partial(self._choose_unit, name) for name, action in commands.units.items()},
            commands.reset_layout: self.workbench.reset_layout,
            commands.manual: partial(show_manual, window, workspace, "window.md"),
            commands.tutorial: partial(show_manual, window, workspace, "tutorial.md"),
            commands.glossary: partial(show_manual, window, workspace, "glossary.md"),
            commands.about: partial(show_about, window),
        }
        associator = self.associator
        answers |= {
            commands.associate: associator.choose_files,
            commands.export_tdm: partial(associator.export, "tdm"),
            commands.show_association: lambda: self.show_page(self.association_page),
        }
        on_association: dict[QAction, Callable[[], object]] = {
            commands.save: associator.save,
            commands.save_as: associator.save_as,
            commands.run: associator.run,
            commands.export_pdf: associator.ask_for_report,
            commands.exports["json"]: partial(associator.export, "json"),
        }
        for action, answer in on_association.items():
            answers[action] = partial(self._by_page, answers[action], answer)
        for example in EVERY_EXAMPLE:
            action = commands.examples_menu.addAction(without_mnemonic(example.title))
            action.setToolTip(tooltip(example.look_for))
            answers[action] = partial(self.opener.open_example, example)
        for action, answer in answers.items():
            action.triggered.connect(lambda _checked=False, answer=answer: answer())
        commands.recent_menu.aboutToShow.connect(self._list_recent)

    def _by_page(self, usual: Callable[[], object], on_association: Callable[[], object]) -> None:
        (on_association if self._on_association else usual)()

    def _connect_parts(self) -> None:
        workspace = self.workspace
        self.fault.connect(self._report)
        workspace.jobs.failed.connect(self._report)
        for signal in (workspace.edited, workspace.jobs.changed, self.keeper.changed, self.associator.saved):
            signal.connect(self._refresh)
        workspace.undo_stack.indexChanged.connect(self._refresh)
        workspace.inputs_changed.connect(self.commands.show_analysis.trigger)
        workspace.began.connect(self.commands.show_analysis.trigger)
        workspace.adoption_at_stake.connect(self.keeper.before_dropping_adoption)
        workspace.unit_changed.connect(lambda: self.commands.units[workspace.chosen_unit].setChecked(True))
        self.opener.fleet_opened.connect(self._show_fleet)
        self.opener.association_wanted.connect(self.associator.open)
        self.associator.changed.connect(self._show_association)
        self.opener.fleet_wanted.connect(self.studies.ask_for_fleet)
        self.window.start_page.example_chosen.connect(self.opener.open_example)
        self.window.start_page.recent_chosen.connect(self._open_recent)
        self.window.dropped.connect(self.opener.offer)
        self.window.close_asked.connect(self._close)
        self.fleet_page.object_chosen.connect(self.opener.open_fleet_object)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _refresh(self) -> None:
        commands, workspace, undo = self.commands, self.workspace, self.workspace.undo_stack
        on_fleet = self.window.pages.currentWidget() is self.fleet_page
        can_start = workspace.has_data and not workspace.jobs.is_running(RUN) and not on_fleet
        enabled = {
            commands.save: workspace.has_data,
            commands.save_as: workspace.has_data,
            commands.export_pdf: bool(workspace.result) or on_fleet,
            **dict.fromkeys(commands.exports.values(), bool(workspace.result) and not on_fleet),
            commands.undo: undo.canUndo(),
            commands.redo: undo.canRedo(),
            commands.choose_object: bool(self.opener.objects),
            commands.learn_habits: workspace.has_data and not on_fleet,
            commands.run: can_start,
            commands.compare: can_start,
            commands.cancel: bool(workspace.jobs.shown),
            commands.export_tdm: self._on_association,
        }
        if self._on_association:
            enabled |= dict.fromkeys(
                (*commands.exports.values(), commands.compare, commands.undo, commands.redo), False
            )
            enabled |= dict.fromkeys(
                (commands.save, commands.save_as, commands.export_pdf, commands.exports["json"]), True
            )
            enabled[commands.run] = not workspace.jobs.is_running(ASSOCIATE)
        for action, is_enabled in enabled.items():
            action.setEnabled(is_enabled)
        commands.undo.setText(f"&Undo {undo.undoText().lower()}".strip())
        commands.redo.setText(f"&Redo {undo.redoText().lower()}".strip())
        keeper = self.associator if self._on_association else self.keeper
        subject = "Association" if self._on_association else workspace.inputs.object_name
        name = " ".join((keeper.path.name if keeper.path else subject).split())
        mark = "*" if keeper.has_unsaved_work else ""
        self.window.setWindowTitle(f"{name}{mark} – {TITLE}" if name else TITLE)

    def _report(self, error: BaseException) -> None:
        if isinstance(error, UnclearRoundTrip):
            self.editor.ask_round_trip(error)
        else:
            faults.report(self.window, error)

    def _export_pdf(self) -> None:
        if self.window.pages.currentWidget() is self.fleet_page:
            self.exporter.ask_for_fleet_report(self.fleet_page.fleet)
        else:
            self.exporter.ask_for_report()

    def _cancel(self) -> None:
        self.workspace.jobs.cancel_shown()
        self.workspace.announced.emit("Cancelled. Nothing was changed.")

    def _follow_system(self) -> None:
        self.set_theme(Preferences().get("theme", "system"))

    def _show_fleet(self, fleet: Fleet) -> None:
        self.fleet_page.show_fleet(fleet)
        self.commands.show_fleet.setVisible(True)
        self.commands.fit_toolbar()
        self.show_page(self.fleet_page)

    def _show_association(self, association: Association, afresh: bool) -> None:
        self.association_page.show_association(association, afresh)
        self.commands.show_association.setVisible(True)
        self.commands.fit_toolbar()
        if afresh:
            self.show_page(self.association_page)
        self._refresh()

    def _list_recent(self) -> None:
        menu = self.commands.recent_menu
        menu.clear()
        for paths in Preferences().recent:
            menu.addAction(without_mnemonic(describe_files(paths)), partial(self._open_recent, paths))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _open_recent(self, paths: list[str]) -> None:
        self.opener.open([Path(path) for path in paths])

    def _close(self, event: QCloseEvent) -> None:
        if self.associator.has_unsaved_work:
            event.ignore()
            self.associator.before_leaving(self._close_without_association)
            return
        if self.keeper.has_unsaved_work:
            event.ignore()
            self.keeper.before_leaving(self.close_without_asking)
            return
        self.workbench.remember_layout()
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        self.window.hide()
        self.workspace.jobs.shut_down(CLOSING_PATIENCE_S)
        self.keeper.autosave.end()

    def close_without_asking(self) -> None:
        self.keeper.mark_saved()
        self._close_without_association()

    def _close_without_association(self) -> None:
        self.associator.mark_saved()
        self.window.close()
