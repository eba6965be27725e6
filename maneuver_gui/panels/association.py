"""Neighbours and their tracks on one plot, above a table of the tracks and one of the objects."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from core.model.association import Assignment, Association
from core.model.chart import Chart, Mark
from core.report import association as words
from maneuver_gui.appearance.styling import set_role
from maneuver_gui.commands import Commands
from maneuver_gui.views.figure import Chooser
from maneuver_gui.views.plotting.chart_widget import ChartBook
from maneuver_gui.widgets.parts import (
    STRETCH,
    action_button,
    button,
    card,
    check_box,
    column,
    frame,
    label,
    row,
    show_text,
    splitter,
)
from maneuver_gui.widgets.table import TextTable
from maneuver_gui.workspace import Workspace

UNDECIDED = "Let the data decide"
STALE = "You have changed whose some tracks are. Run again to see what follows."


class AssociationPage(QWidget):
    survey_edited = Signal(object)
    object_chosen = Signal(object)  # the tracked object

    def __init__(self, workspace: Workspace, commands: Commands) -> None:
        super().__init__()
        self.association: Association | None = None
        self._listed: list[Assignment] = []
        self.summary = label(role="verdict", selectable=True)
        self.certainty, self.warnings = label(selectable=True), label(role="warning", selectable=True)
        self.card = frame(column(self.summary, self.certainty, self.warnings, margin=10, spacing=3), "card")
        self.chart = ChartBook(workspace)
        self.chart.canvas.point_clicked.connect(self.select_track)

        self.tracks = TextTable("Tracks")
        self.tracks.rows.meanings = {"Probability": "The chance that the track is this object's."}
        self.tracks.rows.sort_keys = lambda place: [_sort_key(each, place) for each in self._listed]
        self.tracks.make_sortable()
        self.tracks.chosen.connect(self._show_selection)
        self.to_check = check_box(
            "To check only", False, "Doubtful and misnamed tracks, and those that you gave."
        )
        self.to_check.toggled.connect(self._list)
        self.owner = Chooser("Give the track to", "Say whose the selected track is, then run again.")
        self.owner.activated.connect(self._give)
        run = action_button(commands.run, "Run again")
        tools = row(self.to_check, STRETCH, label("Give it to", wrap=False), self.owner, run, margin=6)

        self.objects = TextTable("Objects")
        self.objects.rows.meanings = {"Sure": "The probability of the finding."}
        self.objects.opened.connect(self._open)
        self.open = button("Open the object", self._open_selected, role="primary")
        self.objects.chosen.connect(lambda: self.open.setEnabled(True))
        heading = row(label("Objects", "heading"), STRETCH, self.open, margin=6)

        tables = _split(
            Qt.Orientation.Horizontal, card(tools, self.tracks), card(heading, self.objects), [590, 410]
        )
        page = column(
            self.card, _split(Qt.Orientation.Vertical, card(self.chart), tables, [620, 380]), spacing=8
        )
        page.setContentsMargins(8, 2, 8, 0)
        page.setStretch(1, 1)
        self.setLayout(page)

    @property
    def selected(self) -> Assignment | None:
        return next((self._listed[item] for item in self.tracks.selected_items()), None)

    def show_association(self, association: Association, afresh: bool) -> None:
        self.association = association
        if afresh:
            self.tracks.select(None)
            self.to_check.setChecked(False)
            self.chart.canvas.reset_zoom()
        set_role(
            self.card, "card" if association.is_stale else "doubtful" if association.is_doubtful else "firm"
        )
        self.summary.setText(words.describe_association(association))
        self.certainty.setText(words.describe_certainty(association))
        show_text(self.warnings, "\n".join([*[STALE] * association.is_stale, *association.warnings[:3]]))
        self.objects.show_table(words.objects_table(association))
        self.open.setEnabled(False)
        names = [each.object_name for each in association.survey.objects]
        self.owner.clear()
        self.owner.addItems([UNDECIDED, *names, "None of them"])
        self._list()

    def select_track(self, number: int) -> None:
        if all(each.track.number != number for each in self._listed):
            self.to_check.setChecked(False)
        self.tracks.select([each.track.number for each in self._listed].index(number))
        self._show_selection()

    def _list(self) -> None:
        if self.association is None:
            return
        selected, given = self.selected, dict(self.association.survey.given)
        self._listed = listed = [
            each
            for each in self.association.assignments
            if not self.to_check.isChecked() or words.needs_a_look(each) or each.track.number in given
        ]
        self.tracks.show_rows(words.TRACK_HEADER, len(listed), lambda item: _cells(listed[item], given))
        if selected:
            self.tracks.select(next((i for i, t in enumerate(listed) if t.track == selected.track), None))
        self._show_selection()

    def _show_selection(self) -> None:
        assert self.association is not None
        selected, charts, given = self.selected, self.association.charts, dict(self.association.survey.given)
        self.owner.setEnabled(selected is not None)
        number = selected.track.number if selected else -1
        self.owner.setCurrentIndex(1 + self._answers().index(given[number]) if number in given else 0)
        marked = [_marked(chart, number) for chart in charts]
        self.chart.show_charts(marked, "No object has a close neighbour with a fitted orbit.", keep_zoom=True)
        for index, chart in enumerate(marked):
            if chart is not charts[index] and index != self.chart.chooser.currentIndex():
                self.chart.chooser.setCurrentIndex(index)
                self.chart.show_chart(chart)

    def _answers(self) -> list[str | None]:
        assert self.association is not None
        return [*(each.object_name for each in self.association.survey.objects), None]

    def _give(self, index: int) -> None:
        if self.association and (selected := self.selected):
            survey, number = self.association.survey, selected.track.number
            self.survey_edited.emit(
                survey.giving(number, self._answers()[index - 1]) if index else survey.releasing(number)
            )

    def _open(self, item: int) -> None:
        if self.association:
            self.object_chosen.emit(self.association.objects[item])

    def _open_selected(self) -> None:
        for item in self.objects.selected_items():
            self._open(item)


def _cells(each: Assignment, given: dict[int, str | None]) -> tuple[str, ...]:
    """With what the analyst has said of it since the run."""
    *cells, remarks = words.track_cells(each)
    number = each.track.number
    if number in given and not (each.is_given and each.object == given[number]):
        remarks = f"To be {given[number] or 'no object'}'s."
    elif each.is_given and number not in given:
        remarks = "To be weighed again."
    return (*cells, remarks)


def _sort_key(each: Assignment, place: int) -> object:
    by_value = {
        "Track": each.track.number,
        "Start (UTC)": each.track.start_s,
        "Probability": each.probability,
    }
    return by_value.get(words.TRACK_HEADER[place], words.track_cells(each)[place])


def _marked(chart: Chart, number: int) -> Chart:
    """With that track pointed out; or the same chart if it is not on it."""
    plots = []
    for plot in chart.plots:
        own = (s for s in plot.series if s.ids is not None and number in s.ids)
        if (series := next(own, None)) is None:
            return chart
        x, y = (float(values[series.ids == number][0]) for values in (series.x, series.y))
        mark = Mark(f"Track {number}", x, y, colour=series.colour, meaning="Selected")
        plots.append(replace(plot, marks=(*plot.marks, mark)))
    return replace(chart, plots=tuple(plots))


def _split(way: Qt.Orientation, first: QWidget, second: QWidget, shares: list[int]) -> QSplitter:
    made = splitter(way, first, second, (1, 1))
    made.setSizes([10 * share for share in shares])
    return made
