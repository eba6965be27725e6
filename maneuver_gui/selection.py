"""Which event and which candidates of a result the analyst is looking at."""

from PySide6.QtCore import QObject, Signal

from core.model.result import Candidate, Event, Residuals, Result
from core.report.rivals import leading_event, ranking
from maneuver_gui.state import State


class Selection(QObject):
    selection_changed = Signal()

    def __init__(self, parent: QObject | None) -> None:
        super().__init__(parent)
        self.state = State()
        self.event_index = 0
        self.candidate_index = 0
        self.overlay_index: int | None = None

    @property
    def result(self) -> Result | None:
        return self.state.result

    @property
    def selected_event(self) -> Event | None:
        return self.result.events[self.event_index] if self.result and self.result.events else None

    @property
    def candidate(self) -> Candidate | None:
        return self._candidate_at(self.candidate_index)

    @property
    def overlay(self) -> Candidate | None:
        """A second candidate of the same event, to be drawn over the selected one."""
        return self._candidate_at(self.overlay_index)

    @property
    def residuals(self) -> Residuals | None:
        """Of the selected rival, or of the whole result while its answer is selected."""
        event, own = self.selected_event, self.candidate.residuals if self.candidate else None
        if event and self.candidate_index != event.adopted:
            return own
        return (self.result.residuals if self.result else None) or own

    def _candidate_at(self, index: int | None) -> Candidate | None:
        event = self.selected_event
        return event.candidates[index] if event and index is not None and event.candidates else None

    def select_event(self, index: int) -> None:
        if self.result and index != self.event_index and 0 <= index < len(self.result.events):
            self.event_index = index
            self.candidate_index, self.overlay_index = self.result.events[index].adopted, None
            self._publish_selection()

    def step_event(self, step: int) -> None:
        """To the next maneuver, or with -1 to the one before."""
        events = self.result.events if self.result else ()
        onward = range(self.event_index + step, len(events) if step > 0 else -1, step)
        self.select_event(next((index for index in onward if events[index].detected), self.event_index))

    def select_candidate(self, index: int) -> None:
        """Selecting the overlaid candidate swaps the two."""
        event = self.selected_event
        if event and index != self.candidate_index and 0 <= index < len(event.candidates):
            if index == self.overlay_index:
                self.overlay_index = self.candidate_index
            self.candidate_index = index
            self._publish_selection()

    def step_candidate(self, step: int) -> None:
        """To the next explanation in the order of their numbers, or with -1 to the one before."""
        if (event := self.selected_event) and event.candidates:
            ranked = ranking(event)
            place = ranked.rivals.index(ranked.of(self.candidate_index)) + step
            if 0 <= place < len(ranked.rivals):
                self.select_candidate(ranked.rivals[place].lead)

    def set_overlay(self, index: int | None) -> None:
        event = self.selected_event
        if not event or index == self.candidate_index or index not in range(len(event.candidates)):
            index = None
        if index != self.overlay_index:
            self.overlay_index = index
            self._publish_selection()

    def _publish_selection(self) -> None:
        self.selection_changed.emit()

    def _settle_selection(self, afresh: bool) -> None:
        """Make the indices valid for a new result."""
        events = self.result.events if self.result else ()
        if afresh or self.event_index >= len(events):
            self.event_index = (leading_event(self.result) or 0) if self.result else 0
        count = len(events[self.event_index].candidates) if events else 0
        if afresh or self.candidate_index >= count:
            self.candidate_index = events[self.event_index].adopted if events else 0
        if afresh or self.overlay_index not in range(count) or self.overlay_index == self.candidate_index:
            self.overlay_index = None
