"""What to observe next: the coming passes, by how well each would tell the rivals apart."""

from core.model.chart import Table
from core.model.errors import AnalysisError, InputError
from maneuver_gui import work
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.fields import NumberField, TimeField
from maneuver_gui.widgets.parts import column, label, row, tooltip
from maneuver_gui.widgets.table import TextTable
from maneuver_gui.workspace import Workspace

CHANNEL = "advice"


class AdvicePanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.selection_changed)
        self.message = label(role="muted")
        self.start = TimeField("From", blank="last observation", tip="When the search starts, in UTC.")
        self.days = NumberField("Days", "", (0.05, 14), 2.0, tip="How many days ahead to look.")
        for field in (self.start, self.days):
            field.editingFinished.connect(self.refresh)
        self.start.setMaximumWidth(self.start.minimumWidth())
        self.days.setMaximumWidth(44)
        self.table = TextTable("Passes to observe")
        top = row(self.message, label("From"), self.start, label("for"), self.days, label("days"))
        top.setContentsMargins(8, 4, 8, 4)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.table, spacing=0))
        self._asked: object = None

    def refresh(self) -> None:
        workspace = self.workspace
        inputs, result, event_index = workspace.result_inputs, workspace.result, workspace.event_index
        try:
            start_s, days = self.start.optional_value(), self.days.value()
        except InputError as error:
            self.message.setText(str(error))
            self._asked = None
            return
        question = (workspace.selected_event, start_s, days)
        if result is None or not result.events or question == self._asked:
            return
        self._asked = question
        self._say("Searching the coming passes…")
        workspace.jobs.start(
            CHANNEL,
            "Searching the coming passes",
            lambda progress: work.advise(inputs, result, event_index, start_s, days, progress),
            self._show,
            self._fail,
            quiet=True,
        )

    def _say(self, text: str) -> None:
        self.message.setText(text)
        self.table.show_rows((), 0, lambda item: ())

    def _show(self, table: Table) -> None:
        if table.rows:
            self.message.setText("The passes that would best tell the rivals apart, best first.")
            self.message.setToolTip(tooltip(table.caption))
            self.table.show_table(table)
        else:
            self._say(
                "Nothing to advise: there is no rival, or no loaded sensor sees the object in this span."
            )

    def _fail(self, error: Exception) -> None:
        self._say(str(error))
        if not isinstance(error, AnalysisError):
            self.workspace.jobs.failed.emit(error)
