"""The tables under the views. A tab appears when the result has something for it."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from core.methods.registry import METHODS
from core.model.chart import Table
from core.model.result import Comparison
from core.report import tables
from core.report.agreement import agreement
from core.report.thrust_arcs import arcs_table
from core.report.verdict import cautions
from maneuver_gui import work
from maneuver_gui.panels.advice import AdvicePanel
from maneuver_gui.panels.approaches import ApproachesPanel
from maneuver_gui.panels.candidates import CandidatesPanel
from maneuver_gui.panels.panel import Panel
from maneuver_gui.panels.reasons import ReasonsPanel
from maneuver_gui.views.figure import Hint
from maneuver_gui.widgets.parts import column, label, tooltip
from maneuver_gui.widgets.sheet import Sheet, sentences, tabulated
from maneuver_gui.widgets.table import TextTable
from maneuver_gui.workspace import Workspace


class EventsPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.selection_changed, workspace.unit_changed)
        self.table = TextTable("Maneuvers")
        self.table.chosen.connect(self._choose)
        self.caption = Hint()
        self.setLayout(column(self.table, self.caption, spacing=2))
        self._listed: object = None
        self._event_indices: list[int] = []

    def refresh(self) -> None:
        result, unit = self.workspace.result, self.workspace.dv_unit
        if result and (result, unit) != self._listed:
            self._listed = result, unit
            self._event_indices = [index for index, event in enumerate(result.events) if event.detected]
            self.table.show_table(tables.events_table(result, unit))
            self.caption.say(self.table.rows.caption)
        selected = self.workspace.event_index
        self.table.select(self._event_indices.index(selected) if selected in self._event_indices else None)

    def _choose(self, item: int) -> None:
        self.workspace.select_event(self._event_indices[item])


class ThrustPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.result_changed, workspace.unit_changed)
        self.table = TextTable("Thrust arcs")
        self.table.rows.meanings = {"Probability": "The chance that this thrust is real."}
        self.caption = Hint()
        self.setLayout(column(self.table, self.caption, spacing=2))

    def refresh(self) -> None:
        if result := self.workspace.result:
            self.table.show_table(arcs_table(result, self.workspace.dv_unit))
            self.caption.say(self.table.rows.caption)


class ComparisonPanel(Panel):
    """Each method's own answer. While Compare runs, a row fills in as its method ends."""

    def __init__(self, workspace: Workspace) -> None:
        changes = (workspace.result_changed, workspace.comparing_changed, workspace.unit_changed)
        super().__init__(workspace, *changes)
        self.agreement = label(selectable=True)
        self.agreement.setMargin(6)
        self.table = TextTable("Methods compared")
        self.table.chosen.connect(self._choose)
        self.setLayout(column(self.agreement, self.table, spacing=0))
        self._listed: object = None

    def refresh(self) -> None:
        workspace, result = self.workspace, self.workspace.result
        if (comparison := workspace.comparing or workspace.comparison) is None:
            return
        if (listed := (comparison, workspace.chosen_unit)) != self._listed:
            self._listed = listed
            self._list(comparison)
        methods = [each.method for each in comparison.results]
        if workspace.comparing or result is None:
            self.agreement.setText("The methods are running side by side. Each appears here as it ends.")
            return
        own = " These are the methods' own answers, without your changes."
        is_revised = any(event.adopted or event.reweighed for event in result.events)
        self.agreement.setText(agreement(comparison) + own * is_revised)
        self.table.select(methods.index(result.method) if result.method in methods else None)

    def _list(self, comparison: Comparison) -> None:
        unit = self.workspace.dv_unit if self.workspace.result else None
        table = tables.comparison_table(comparison, unit)
        remarks = {method: f"No result: {reason}" for method, reason in comparison.failures}
        if self.workspace.comparing:
            ended = {*remarks, *(result.method for result in comparison.results)}
            remarks = {each.name: "Running…" for each in METHODS if each.name not in ended} | remarks
        blanks = ("",) * (len(table.header) - 2)
        self.table.show_table(replace(table, rows=table.rows + tuple((m, "", *blanks) for m in remarks)))
        for place, (method, remark) in enumerate(remarks.items(), len(table.rows)):
            self.table.show_across(place, (method, remark, *blanks))

    def _choose(self, item: int) -> None:
        # The rows after the results are the methods that gave none.
        comparison = self.workspace.comparison
        if comparison and not self.workspace.comparing and item < len(comparison.results):
            self.workspace.show_compared(item)


class DetailsPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, workspace.selection_changed, workspace.theme_changed, workspace.unit_changed
        )
        self.sheet = Sheet("Details")
        self.setLayout(column(self.sheet))

    def refresh(self) -> None:
        workspace = self.workspace
        result, inputs = workspace.result, workspace.result_inputs
        event, candidate = workspace.selected_event, workspace.candidate
        if result is None:
            return
        residuals = workspace.residuals
        shown = (
            tables.announced_table(result, inputs, workspace.dv_unit),
            tables.residual_statistics_table(residuals) if residuals else None,
            tables.set_aside_table(result, inputs),
            *result.tables,
        )
        blocks = (
            sentences("Warnings", cautions(result)),
            sentences("About this event", event.notes if event else ()),
            sentences("Assumed", tuple(dict.fromkeys(result.notes + inputs.notes))),
            *map(tabulated, shown),
        )
        self.sheet.show_blocks(blocks, workspace.theme)

        def add(orbits: Table) -> None:
            place = self.sheet.verticalScrollBar().value()
            self.sheet.show_blocks((*blocks, tabulated(orbits)), workspace.theme)
            self.sheet.verticalScrollBar().setValue(place)

        describe = partial(work.orbits_table, result, candidate if event and event.detected else None)
        workspace.jobs.start("orbits", "", describe, add, quiet=True)


class NotesPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.notes_changed)
        self.editor = QPlainTextEdit()
        self.editor.setAccessibleName("Notes")
        self.editor.setMinimumHeight(60)
        self.editor.setAcceptDrops(False)  # files are for the window
        self.editor.setPlaceholderText("Your notes are saved with the analysis and printed in the report.")
        self.editor.textChanged.connect(self._store)
        self.setLayout(column(self.editor, margin=4))

    def refresh(self) -> None:
        if self.editor.toPlainText() != self.workspace.notes:
            self.editor.setPlainText(self.workspace.notes)

    def _store(self) -> None:
        self.workspace.set_notes(self.editor.toPlainText())


class FindingsTabs(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.events = EventsPanel(workspace)
        self.candidates = CandidatesPanel(workspace)
        self.thrust = ThrustPanel(workspace)
        self.reasons = ReasonsPanel(workspace)
        self.comparison = ComparisonPanel(workspace)
        self.advice = AdvicePanel(workspace)
        self.approaches = ApproachesPanel(workspace)
        self.details = DetailsPanel(workspace)
        self.notes = NotesPanel(workspace)
        for page, title, tip in (
            (self.events, "Maneuvers", "Every maneuver of the arc. Select one to see its landscape."),
            (self.thrust, "Thrust arcs", "Thrust that lasts for hours or days, or that repeats."),
            (self.candidates, "Candidates", "The rival explanations of the selected maneuver."),
            (self.reasons, "Why this one?", "What parts any two rivals, and why other explanations lost."),
            (self.comparison, "Methods compared", "Select a method to see its result in the views."),
            (self.advice, "Observe next", "The coming passes that would tell the rivals apart."),
            (self.approaches, "Close approaches", "How near it comes to its neighbours, under each rival."),
            (self.details, "Details", "Warnings, assumptions, statistics, data set aside, and orbits."),
            (self.notes, "Notes", "Your own words for the report."),
        ):
            self.setTabToolTip(self.addTab(page, title), tooltip(tip))
        self._run: object = ()
        workspace.result_changed.connect(self._offer_tabs)
        workspace.comparing_changed.connect(self._follow_comparing)
        self._offer_tabs()

    def _follow_comparing(self) -> None:
        self._offer_tabs()
        if self._workspace.comparing == Comparison(()):
            self._turn_to(self.comparison)

    def _turn_to(self, page: Panel) -> None:
        if self.currentWidget() is not self.notes or not self.notes.editor.hasFocus():
            self.setCurrentWidget(page)

    def _offer_tabs(self) -> None:
        result, comparison = self._workspace.result, self._workspace.comparison
        has_events = bool(result and result.events)
        offered = {
            self.events: bool(result and len(result.events) > 1 and result.detected_events),
            self.thrust: bool(result and result.thrust_arcs),
            self.reasons: bool(
                result and (result.scored[1:] or any(e.candidates[1:] for e in result.events))
            ),
            self.comparison: comparison is not None or self._workspace.comparing is not None,
            self.advice: has_events and len(self._workspace.result_inputs.observations) > 0,
            self.approaches: result is not None,
            self.details: result is not None,
        }
        for page, is_offered in offered.items():
            self.setTabVisible(self.indexOf(page), is_offered)
        if self._workspace.state.basis is not self._run:
            self._run = self._workspace.state.basis
            leading = [page for page in (self.comparison, self.thrust, self.events) if offered[page]]
            fallback = self.details if result and not has_events else self.candidates
            self._turn_to(leading[0] if leading else fallback)
