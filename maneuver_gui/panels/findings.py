"""The tables under the views. A tab appears when the result has something for it."""

from dataclasses import replace

from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from core.model.result import Comparison
from core.report import tables
from core.report.agreement import agreement
from core.report.orbit_tables import candidate_orbits, side_by_side
from core.report.verdict import cautions
from maneuver_gui.panels.advice import AdvicePanel
from maneuver_gui.panels.candidates import CandidatesPanel
from maneuver_gui.panels.panel import Panel
from maneuver_gui.views.figure import Hint
from maneuver_gui.widgets.parts import column, label, tooltip
from maneuver_gui.widgets.sheet import Sheet, sentences, tabulated
from maneuver_gui.widgets.table import TextTable
from maneuver_gui.workspace import Workspace


class EventsPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.selection_changed)
        self.table = TextTable("Events")
        self.table.chosen.connect(self._choose)
        self.caption = Hint()
        self.setLayout(column(self.table, self.caption, spacing=2))
        self._listed: object = None
        self._event_indices: list[int] = []

    def refresh(self) -> None:
        result = self.workspace.result
        if result and result is not self._listed:
            self._listed = result
            self._event_indices = [index for index, event in enumerate(result.events) if event.detected]
            self.table.show_table(tables.events_table(result))
            self.caption.say(self.table.rows.caption)
        selected = self.workspace.event_index
        self.table.select(self._event_indices.index(selected) if selected in self._event_indices else None)

    def _choose(self, item: int) -> None:
        self.workspace.select_event(self._event_indices[item])


class ComparisonPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.result_changed)
        self.agreement = label(selectable=True)
        self.agreement.setMargin(6)
        self.table = TextTable("Methods compared")
        self.table.chosen.connect(self._choose)
        self.setLayout(column(self.agreement, self.table, spacing=0))
        self._listed: object = None

    def refresh(self) -> None:
        comparison = self.workspace.comparison
        if comparison is None:
            return
        if comparison is not self._listed:
            self._listed = comparison
            self.agreement.setText(agreement(comparison))
            self._list(comparison)
        self.table.select(
            next((i for i, r in enumerate(comparison.results) if r is self.workspace.result), None)
        )

    def _list(self, comparison: Comparison) -> None:
        table = tables.comparison_table(comparison)
        blanks = ("",) * (len(table.header) - 2)
        failures = tuple((method, "not run", *blanks) for method, _ in comparison.failures)
        self.table.show_table(replace(table, rows=table.rows + failures))
        for place, (method, reason) in enumerate(comparison.failures, len(table.rows)):
            self.table.show_across(place, (method, f"Not run: {reason}", *blanks))

    def _choose(self, item: int) -> None:
        # The rows after the results are the methods that gave none.
        if self.workspace.comparison and item < len(self.workspace.comparison.results):
            self.workspace.show_compared(item)


class DetailsPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.selection_changed, workspace.theme_changed)
        self.sheet = Sheet("Details")
        self.setLayout(column(self.sheet))

    def refresh(self) -> None:
        workspace = self.workspace
        result, inputs = workspace.result, workspace.result_inputs
        event, candidate = workspace.selected_event, workspace.candidate
        if result is None:
            return
        residuals = (candidate and candidate.residuals) or result.residuals
        orbits = candidate_orbits(candidate) if candidate else {}
        shown = (
            tables.announced_table(result, inputs),
            tables.residual_statistics_table(residuals) if residuals else None,
            tables.set_aside_table(result, inputs),
            *result.tables,
            side_by_side("Orbits", orbits) if orbits else None,
        )
        blocks = (
            sentences("Warnings", cautions(result)),
            sentences("About this event", event.notes if event else ()),
            sentences("Assumed", tuple(dict.fromkeys(result.notes + inputs.notes))),
            *map(tabulated, shown),
        )
        self.sheet.show_blocks(blocks, workspace.theme)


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
        self.comparison = ComparisonPanel(workspace)
        self.advice = AdvicePanel(workspace)
        self.details = DetailsPanel(workspace)
        self.notes = NotesPanel(workspace)
        for page, title, tip in (
            (self.events, "Events", "Every maneuver of the arc. Select one to see its landscape."),
            (self.candidates, "Candidates", "The rival solutions for the selected event."),
            (self.comparison, "Methods compared", "Select a method to see its result in the views."),
            (self.advice, "Observe next", "The coming passes that would tell the rivals apart."),
            (self.details, "Details", "Warnings, assumptions, statistics, data set aside, and orbits."),
            (self.notes, "Notes", "Your own words for the report."),
        ):
            self.setTabToolTip(self.addTab(page, title), tooltip(tip))
        self._run: object = ()
        workspace.result_changed.connect(self._offer_tabs)
        self._offer_tabs()

    def _offer_tabs(self) -> None:
        result, comparison = self._workspace.result, self._workspace.comparison
        has_events = bool(result and result.events)
        offered = {
            self.events: bool(result and len(result.events) > 1 and result.detected_events),
            self.comparison: comparison is not None,
            self.advice: has_events and len(self._workspace.result_inputs.observations) > 0,
            self.details: result is not None,
        }
        for page, is_offered in offered.items():
            self.setTabVisible(self.indexOf(page), is_offered)
        if self._workspace.state.basis is not self._run:
            self._run = self._workspace.state.basis
            if self.currentWidget() is not self.notes or not self.notes.editor.hasFocus():
                leading = [page for page in (self.comparison, self.events) if offered[page]]
                fallback = self.details if result and not has_events else self.candidates
                self.setCurrentWidget(leading[0] if leading else fallback)
