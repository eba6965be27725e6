"""Why this one: what parts any two rivals, and why the explanations of other kinds lost."""

from functools import partial

from PySide6.QtWidgets import QComboBox

from core.model.result import Event
from core.report.reasons import Reasons, scores_table
from core.report.rivals import ranking
from maneuver_gui import work
from maneuver_gui.panels.candidates import candidate_names
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.parts import column, frame, label, row, tooltip
from maneuver_gui.widgets.sheet import Sheet, tabulated
from maneuver_gui.workspace import Workspace

CHANNEL = "reasons"


class ReasonsPanel(Panel):
    """The two are the selected candidate and the overlaid one, which is at first its best rival."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, workspace.selection_changed, workspace.theme_changed, workspace.unit_changed
        )
        self.first, self.second = QComboBox(), QComboBox()
        for box, name in ((self.first, "This one"), (self.second, "Against")):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.setToolTip(tooltip("The views show the two that you choose here."))
        self.first.activated.connect(lambda: workspace.select_candidate(self.first.currentData()))
        self.second.activated.connect(lambda: workspace.set_overlay(self.second.currentData()))
        self.sentence = label(selectable=True)
        top = row(self.first, label("against", wrap=False), self.second, self.sentence, spacing=8)
        top.setContentsMargins(8, 4, 8, 0)
        top.setStretch(3, 1)
        self._top = frame(top)
        self.sheet = Sheet("Reasons")
        self.setLayout(column(self._top, self.sheet, spacing=0))
        self._asked: object = None
        self._reasons: Reasons | None = None

    def refresh(self) -> None:
        workspace, result, event = self.workspace, self.workspace.result, self.workspace.selected_event
        # Where no maneuver was found, what matters is why that won.
        has_two = bool(
            result and event and event.candidates[1:] and (event.detected or not result.scored[1:])
        )
        self._top.setVisible(has_two)
        if result is None or event is None or not has_two:
            workspace.jobs.cancel(CHANNEL)
            self._asked = None
            self._show(None)
            return
        pair = workspace.candidate_index, self._opponent(event)
        names = candidate_names(event, *pair)
        _offer(self.first, names, pair[0])
        _offer(self.second, {index: name for index, name in names.items() if index != pair[0]}, pair[1])
        if (asked := (event, pair, workspace.dv_unit)) == self._asked:
            self._show(self._reasons)
            return
        self._asked = asked
        self._show(None)
        weigh = partial(work.why, workspace.result_inputs, result, workspace.event_index, pair, asked[2])
        workspace.jobs.start(CHANNEL, "", weigh, self._show, quiet=True)

    def _opponent(self, event: Event) -> int:
        if self.workspace.overlay_index is not None:
            return self.workspace.overlay_index
        rivals = ranking(event).rivals
        choices = (event.adopted, *(rival.lead for rival in rivals), *rivals[0].members)
        return next(index for index in choices if index != self.workspace.candidate_index)

    def _show(self, reasons: Reasons | None) -> None:
        self._reasons, result = reasons, self.workspace.result
        self.sentence.setText(reasons.sentence if reasons else "Fitting the two…")
        tables = (*((reasons.factors, reasons.tracks) if reasons else ()), result and scores_table(result))
        self.sheet.show_blocks((tabulated(table) for table in tables if table), self.workspace.theme)


def _offer(box: QComboBox, names: dict[int, str], chosen: int) -> None:
    box.clear()
    for index, name in names.items():
        box.addItem(name, index)
    box.setCurrentIndex(box.findData(chosen))
