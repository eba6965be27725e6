"""The rival solutions of the selected event: select one, lay another over it, adopt one."""

from dataclasses import replace
from textwrap import shorten

from PySide6.QtCore import QModelIndex, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from core.model.errors import InputError
from core.model.result import Event
from core.report.burns import describe_candidate
from core.report.candidates import CandidateRow, candidate_rows, candidates_table, rows_around, unfolded
from core.report.numbers import capitalized, percent, speed, utc
from core.report.palette import colour
from core.report.rivals import ranking
from core.report.tables import explanations_table
from core.report.thrust_arcs import is_thrusting
from maneuver_gui.dialogs.base import FormDialog
from maneuver_gui.panels.panel import Panel
from maneuver_gui.views.figure import Hint
from maneuver_gui.widgets.parts import button, column, label, row, show_text, tooltip
from maneuver_gui.widgets.table import Index, TextTable
from maneuver_gui.workspace import Workspace

PROBABILITY_COLUMN = 1
BAR_PX, BAR_GAP_PX = 64, 6


class CandidatesPanel(Panel):
    """`listed` holds the rows in view. A click on a row's number, or Enter, opens or closes it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, workspace.selection_changed, workspace.theme_changed, workspace.unit_changed
        )
        self.listed: list[CandidateRow] = []
        self.table = TextTable("Candidates")
        self.table.rows.first_colour = self.colour_of
        self.table.setItemDelegateForColumn(PROBABILITY_COLUMN, ProbabilityBar(self))
        self.table.chosen.connect(self._choose)
        self.table.clicked.connect(self._click)
        self.table.returned.connect(self._open_or_close)
        self.explanations = Hint()
        self.remarks = label(selectable=True)
        self.remarks.setContentsMargins(8, 2, 8, 6)
        self.overlay = QComboBox()
        self.overlay.setAccessibleName("Overlay")
        self.overlay.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.overlay.setToolTip(tooltip("Draw a second candidate over the selected one, in every view."))
        self.overlay.activated.connect(self._choose_overlay)
        self.adopt = button("Adopt…", self._ask_for_note, "Make the selected candidate the report's answer.")
        top = row(self.explanations, self.overlay, self.adopt)
        top.setContentsMargins(4, 2, 6, 2)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.table, self.remarks, spacing=0))
        self._opened: set[int | None] = set()
        self._subject: object = None
        self._shown: object = None

    def refresh(self) -> None:
        workspace, event = self.workspace, self.workspace.selected_event
        subject = (workspace.state.basis, workspace.event_index, event and event.prior)
        if subject != self._subject:
            self._subject, self._opened = subject, set()
        if event:
            self._opened |= rows_around(candidate_rows(event), workspace.candidate_index)
        self._list()
        count = len(event.candidates) if event else 0
        self.explanations.say(self._summary(event))
        show_text(self.remarks, "\n".join(self._remarks(event)) if event else "")
        self.overlay.clear()
        self.overlay.addItem("No overlay", None)
        for index, name in candidate_names(event, workspace.overlay_index).items():
            if index != workspace.candidate_index:
                self.overlay.addItem(f"Overlay {name}", index)
        self.overlay.setCurrentIndex(max(self.overlay.findData(workspace.overlay_index), 0))
        self.overlay.setVisible(count > 1)
        self.adopt.setVisible(count > 1 and event is not None and event.detected)
        self.adopt.setEnabled(event is not None and workspace.candidate_index != event.adopted)

    def colour_of(self, item: int) -> str:
        return colour(self.listed[item].rank, self.workspace.theme.dark)

    def _list(self) -> None:
        event, unit = self.workspace.selected_event, self.workspace.dv_unit
        if not (event and event.candidates):
            self.table.show_rows((), 0, lambda item: ())
            self.listed, self._shown = [], None
            return
        if (shown := (event, unit, frozenset(self._opened))) != self._shown:
            self._shown = shown
            nested = list(unfolded(candidate_rows(event), self._opened))
            self.listed = [each for each, _ in nested]
            table = candidates_table(event, unit, self._opened)
            rows = tuple(
                (f"{'    ' * depth}{name} {self._arrow(each)}".rstrip(), *cells)
                for (each, depth), (name, *cells) in zip(nested, table.rows, strict=True)
            )
            self.table.show_table(replace(table, rows=rows))
            width_px = self.table.columnWidth(PROBABILITY_COLUMN)
            self.table.setColumnWidth(PROBABILITY_COLUMN, width_px + BAR_PX - BAR_GAP_PX)
        indices = [each.candidate for each in self.listed]
        selected = self.workspace.candidate_index
        self.table.select(indices.index(selected) if selected in indices else None)
        self.table.viewport().update()

    def _arrow(self, listed: CandidateRow) -> str:
        return ("▾" if listed.candidate in self._opened else "▸") * bool(listed.folded)

    def _choose(self, item: int) -> None:
        if (index := self.listed[item].candidate) is not None:
            self.workspace.select_candidate(index)

    def _click(self, cell: QModelIndex) -> None:
        if cell.column() == 0 or self.listed[cell.row()].candidate is None:
            self._open_or_close(cell.row())

    def _open_or_close(self, item: int) -> None:
        if self.listed[item].folded:
            self._opened ^= {self.listed[item].candidate}
            self._list()
            self.table.select(item)
            self.table.scrollTo(self.table.currentIndex(), TextTable.ScrollHint.PositionAtTop)

    def _summary(self, event: Event | None) -> str:
        if self.workspace.result is None:
            return "After a run, every solution that fits the data is listed here with its probability."
        if event is None or not event.candidates:
            return "This result has no burn to list."
        if not event.detected:
            result = self.workspace.result
            is_all = len(result.events) == 1 and not is_thrusting(result)
            chance = percent(result.maneuver_probability if is_all else event.probability)
            return f"A maneuver has a probability of {chance}. Had there been one, it would be among these."
        kinds = ", ".join(f"{kind.lower()} {chance}" for kind, chance in explanations_table(event).rows)
        events = self.workspace.result.detected_events
        place = f"Maneuver {events.index(event) + 1} of {len(events)}. " if len(events) > 1 else ""
        return place + (f"Its kind, whatever the time: {kinds}." if kinds else self.table.rows.caption)

    def _remarks(self, event: Event) -> list[str]:
        remarks = []
        if event.adopted:
            note = shorten(event.adoption_note, 200, placeholder="…")
            remarks.append(f"Adopted {ranking(event).mark(event.adopted)}: {note}")
        if announced := self.workspace.announced_burns[:3]:
            unit = self.workspace.dv_unit
            burns = "; ".join(f"{utc(burn.epoch_s)}, {speed(burn.size_m_s, unit=unit)}" for burn in announced)
            remarks.append(f"Announced by the operator: {burns}.")
        return remarks

    def _choose_overlay(self) -> None:
        self.workspace.set_overlay(self.overlay.currentData())

    def _ask_for_note(self) -> None:
        AdoptDialog(self.window(), self.workspace).open()


class ProbabilityBar(QStyledItemDelegate):
    """The row's probability as a bar of its colour, and then as a figure."""

    def __init__(self, panel: CandidatesPanel) -> None:
        super().__init__(panel)
        self._panel = panel

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.displayAlignment = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if (listed := self._panel.listed[index.row()]).percent:
            bar = QRectF(option.rect.left() + BAR_GAP_PX, option.rect.center().y() - 3, BAR_PX, 8)
            painter.fillRect(bar, QColor(self._panel.workspace.theme.border))
            bar.setWidth(BAR_PX * listed.probability)
            painter.fillRect(bar, QColor(self._panel.colour_of(index.row())))


def candidate_names(event: Event | None, *also: int | None) -> dict[int, str]:
    """Each explanation's number and probability, by its candidate. `also` adds some that are folded."""
    if event is None:
        return {}
    ranked = ranking(event)
    return {
        index: f"{rival.mark} {rival.percent}".strip() if index == rival.lead else ranked.mark(index)
        for rival in ranked.rivals
        for index in rival.members
        if index == rival.lead or index in also
    }


class AdoptDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        index, candidate = workspace.candidate_index, workspace.candidate
        assert workspace.selected_event and candidate
        mark = ranking(workspace.selected_event).mark(index)
        super().__init__(parent, f"Adopt candidate {mark}", workspace.adopt, "Adopt")
        self._workspace, self._index, self._basis = workspace, index, workspace.state.basis
        self.note = QPlainTextEdit()
        self.note.setAccessibleName("Reason")
        self.note.setPlaceholderText("Why this one? For example, what the operator said.")
        self.note.setTabChangesFocus(True)
        self.note.setMaximumHeight(110)
        self.lay_out(
            label(capitalized(describe_candidate(candidate, workspace.dv_unit)), "heading"),
            label("The verdict, the report and the exports will give this candidate, with your reason."),
            self.note,
        )
        self.note.setFocus()

    def value(self) -> str:
        note = self.note.toPlainText().strip()
        if self._workspace.state.basis is not self._basis:
            raise InputError("A new result has arrived", "Cancel, and choose among its candidates.")
        if self._index and not note:
            raise InputError("The reason is missing", "Say why this candidate is better than the first.")
        return note
