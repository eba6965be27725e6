"""What the analyst knows of the burn beforehand. The probabilities follow at once."""

from dataclasses import replace

from core.model.errors import InputError
from core.model.scan import BurnPrior
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.fields import Choice, NumberField, TimeField, form
from maneuver_gui.widgets.parts import STRETCH, button, column, frame, label, row, show_text
from maneuver_gui.workspace import Workspace

DIRECTIONS = {
    "any": "Any",
    "transverse": "Mostly transverse",
    "normal": "Mostly normal",
    "radial": "Mostly radial",
    "in-plane": "In the orbit's plane",
}
SIZE_LIMITS_M_S = (1e-6, 5000.0)
SIZE_TIP = "Between these bounds, every factor of ten in the burn's size is equally likely beforehand."
WINDOW_TIP = "The burn lies between these times. You can also drag a window on the landscape."
ANNOUNCED_MARGIN_S = 1800.0
ANNOUNCED_FACTOR = 2.0


class KnowledgePanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.selection_changed)
        self.smallest = NumberField("Smallest size", "m/s", SIZE_LIMITS_M_S, tip=SIZE_TIP)
        self.largest = NumberField("Largest size", "m/s", SIZE_LIMITS_M_S, tip=SIZE_TIP)
        self.direction = Choice("Direction", DIRECTIONS, tip="The direction that you expect of the burn.")
        self.earliest = TimeField("From", blank="the start of the search", tip=WINDOW_TIP)
        self.latest = TimeField("Until", blank="the end of the search", tip=WINDOW_TIP)
        self._typed = (self.smallest, self.largest, self.earliest, self.latest)
        for field in self._typed:
            field.editingFinished.connect(self._apply)
        self.direction.activated.connect(self._apply)
        self.reset = button("Reset", self._reset, "Forget the window, the bounds and the direction.")
        self.use_announced = button(
            "Use announced",
            self._use_announced,
            "Expect the announced burn: within half an hour of its time and a factor of two of its size.",
        )
        self.hint = label(role="muted")
        self.problem = label(role="error")
        sizes = frame(row(self.smallest, label("to"), self.largest))
        fields = form(("Size (m/s)", sizes), self.direction, self.earliest, self.latest)
        self._form = frame(column(fields, self.problem, row(self.use_announced, STRETCH, self.reset)))
        self.setLayout(column(self.hint, self._form, STRETCH, margin=10))

    def refresh(self) -> None:
        event = self.workspace.selected_event
        usable = event is not None and event.scan is not None
        self._form.setVisible(usable)
        hint = (
            "This result has no epoch scan to weigh again. Run the automatic method on tracking data."
            if self.workspace.result
            else "After a run, tell what you know of the burn here: its time, its size or its direction. "
            "The probabilities follow at once."
        )
        past = "The object's habits count too, within these bounds." * bool(
            event and event.prior and event.prior.past
        )
        show_text(self.hint, past if usable else hint)
        show_text(self.problem, "")
        prior = self._prior_in_force()
        search_s = event.window_s if event else ()
        start_s, end_s = (None if end in search_s else end for end in prior.window_s or (None, None))
        self.smallest.follow(prior.smallest_m_s)
        self.largest.follow(prior.largest_m_s)
        self.direction.set_value(prior.direction)
        self.earliest.follow(start_s)
        self.latest.follow(end_s)
        self.reset.setEnabled(prior != BurnPrior())
        self.use_announced.setVisible(bool(self.workspace.announced_burns))

    def _prior_in_force(self) -> BurnPrior:
        event = self.workspace.selected_event
        return replace(event.prior, past=()) if event and event.prior else BurnPrior()

    def _typed_prior(self, search_s: tuple[float, float]) -> BurnPrior:
        smallest_m_s, largest_m_s = self.smallest.value(), self.largest.value()
        if smallest_m_s >= largest_m_s:
            raise InputError("The sizes are in the wrong order", "Give the smaller one first.")
        start_s, end_s = self.earliest.optional_value(), self.latest.optional_value()
        window_s = (search_s[0] if start_s is None else start_s, search_s[1] if end_s is None else end_s)
        if window_s[0] >= window_s[1]:
            raise InputError("The window ends before it starts", "Give the earlier time first.")
        unbounded = start_s is None and end_s is None
        return BurnPrior(smallest_m_s, largest_m_s, self.direction.value(), None if unbounded else window_s)

    def _apply(self) -> None:
        if (event := self.workspace.selected_event) is None:
            return
        try:
            prior = self._typed_prior(event.window_s)
        except InputError as error:
            show_text(self.problem, str(error))
            self.reset.setEnabled(True)
            return
        show_text(self.problem, "")
        for field in self._typed:
            field.setModified(False)
        if prior != self._prior_in_force():
            self.workspace.set_prior(prior)

    def _reset(self) -> None:
        self.refresh()
        if self._prior_in_force() != BurnPrior():
            self.workspace.set_prior(BurnPrior())

    def _use_announced(self) -> None:
        burns = self.workspace.announced_burns
        sizes_m_s = [max(burn.size_m_s, BurnPrior().smallest_m_s) for burn in burns]
        window_s = (burns[0].start_s - ANNOUNCED_MARGIN_S, burns[-1].end_s + ANNOUNCED_MARGIN_S)
        bounds_m_s = (min(sizes_m_s) / ANNOUNCED_FACTOR, sum(sizes_m_s) * ANNOUNCED_FACTOR)
        self.workspace.set_prior(BurnPrior(*bounds_m_s, window_s=window_s))
