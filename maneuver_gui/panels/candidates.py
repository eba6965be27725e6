"""The rival solutions of the selected event: select one, lay another over it, adopt one."""

from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QWidget

from core.model.errors import InputError
from core.model.result import Event
from core.report.numbers import percent, rank_mark, speed, utc
from core.report.palette import colour
from core.report.tables import candidates_table, explanations_table
from core.report.verdict import describe_candidate
from maneuver_gui.dialogs.base import FormDialog
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.parts import button, column, label, row, show_text, tooltip
from maneuver_gui.widgets.table import TextTable
from maneuver_gui.workspace import Workspace


class CandidatesPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.selection_changed, workspace.theme_changed)
        self.table = TextTable("Candidates")
        self.table.rows.first_colour = lambda index: colour(index, workspace.theme.dark)
        self.table.chosen.connect(workspace.select_candidate)
        self.explanations = label(role="muted", selectable=True)
        self.explanations.setToolTip(tooltip("How likely each kind of explanation is, given the data."))
        self.remarks = label(selectable=True)
        self.remarks.setContentsMargins(8, 2, 8, 6)
        self.overlay = QComboBox()
        self.overlay.setAccessibleName("Overlay")
        self.overlay.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.overlay.setToolTip(tooltip("Draw a second candidate over the selected one, in every view."))
        self.overlay.activated.connect(self._choose_overlay)
        self.adopt = button("Adopt…", self._ask_for_note, "Make the selected candidate the report's answer.")
        top = row(self.explanations, self.overlay, self.adopt, margin=4)
        top.setContentsMargins(8, 4, 6, 4)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.table, self.remarks, spacing=0))
        self._listed: Event | None = None

    def refresh(self) -> None:
        event = self.workspace.selected_event
        if event is not self._listed:
            self._listed = event
            self._list(event)
        count = len(event.candidates) if event else 0
        self.explanations.setText(self._summary(event))
        show_text(self.remarks, "\n".join(self._remarks(event)) if event else "")
        self.table.select(self.workspace.candidate_index)
        self.table.viewport().update()
        self.overlay.clear()
        self.overlay.addItem("No overlay", None)
        for index, rival in enumerate(event.candidates if event else ()):
            if index != self.workspace.candidate_index:
                self.overlay.addItem(f"Overlay {rank_mark(index)} {percent(rival.probability)}", index)
        self.overlay.setCurrentIndex(max(self.overlay.findData(self.workspace.overlay_index), 0))
        self.overlay.setVisible(count > 1)
        self.adopt.setVisible(count > 1 and event is not None and event.detected)
        self.adopt.setEnabled(event is not None and self.workspace.candidate_index != event.adopted)

    def _list(self, event: Event | None) -> None:
        if event and event.candidates:
            self.table.show_table(candidates_table(event))
        else:
            self.table.show_rows((), 0, lambda item: ())

    def _summary(self, event: Event | None) -> str:
        if self.workspace.result is None:
            return "After a run, every solution that fits the data is listed here with its probability."
        if event is None or not event.candidates:
            return "This result has no burn to list."
        if not event.detected:
            chance = percent(event.probability)
            return f"A maneuver has a probability of {chance}. Had there been one, it would be among these."
        odds = "  ·  ".join(f"{cells[0]} {cells[1]}" for cells in explanations_table(event).rows)
        events = self.workspace.result.detected_events
        place = f"Maneuver {events.index(event) + 1} of {len(events)}.  " if len(events) > 1 else ""
        return place + (odds or self.table.rows.caption)

    def _remarks(self, event: Event) -> list[str]:
        remarks = []
        if event.adopted:
            note = " ".join(event.adoption_note.split())
            remarks.append(f"Adopted {rank_mark(event.adopted)}: {note[:200]}{'…' * (len(note) > 200)}")
        announced = self.workspace.announced_burns
        if announced:
            burns = "; ".join(f"{utc(burn.epoch_s)}, {speed(burn.size_m_s)}" for burn in announced[:3])
            remarks.append(f"Announced by the operator: {burns}.")
        return remarks

    def _choose_overlay(self) -> None:
        self.workspace.set_overlay(self.overlay.currentData())

    def _ask_for_note(self) -> None:
        AdoptDialog(self.window(), self.workspace).open()


class AdoptDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        index, candidate = workspace.candidate_index, workspace.candidate
        super().__init__(parent, f"Adopt candidate {rank_mark(index)}", workspace.adopt, "Adopt")
        self._workspace, self._index, self._basis = workspace, index, workspace.state.basis
        self.note = QPlainTextEdit()
        self.note.setAccessibleName("Reason")
        self.note.setPlaceholderText("Why this one? For example, what the operator said.")
        self.note.setTabChangesFocus(True)
        self.note.setMaximumHeight(110)
        self.lay_out(
            label(describe_candidate(candidate) if candidate else "", "heading"),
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
