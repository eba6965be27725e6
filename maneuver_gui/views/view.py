"""A tab that has `core` describe what to draw, on the thread pool, and then draws it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from PySide6.QtCore import SignalInstance

from core.model.errors import AnalysisError
from core.model.progress import Progress
from core.report.scene.model import contenders
from maneuver_gui.panels.panel import Panel
from maneuver_gui.views.figure import Figure
from maneuver_gui.views.plotting.chart_canvas import ChartCanvas
from maneuver_gui.views.plotting.marks import Highlight
from maneuver_gui.widgets.parts import column
from maneuver_gui.workspace import Workspace

T = TypeVar("T")
NO_RESULT = "Press Run, and the result is drawn here."


class View(Panel):
    waiting = "Drawing…"

    def __init__(self, workspace: Workspace, figure: Figure, *signals: SignalInstance) -> None:
        super().__init__(workspace, workspace.selection_changed, workspace.unit_changed, *signals)
        self.setLayout(column(figure))
        self._figure = figure
        self._channel = f"view {id(self)}"
        self._asked: tuple[Any, ...] | None = None
        self._subject: tuple[Any, ...] | None = None

    @property
    def highlight(self) -> Highlight:
        return Highlight(self.workspace.candidate_index, self.workspace.overlay_index)

    @property
    def chosen(self) -> tuple[int, ...]:
        """The selected candidate, then the overlaid one."""
        if self.workspace.candidate is None:
            return ()
        return tuple(
            i for i in (self.workspace.candidate_index, self.workspace.overlay_index) if i is not None
        )

    @property
    def singled_out(self) -> tuple[int, ...]:
        """The chosen candidates, unless the analyst has left the selection on the answer."""
        event = self.workspace.selected_event
        return () if event is None or self.chosen == (event.adopted,) else self.chosen

    @property
    def shown_candidates(self) -> tuple[int, ...]:
        """Where no maneuver was found, a candidate is drawn only once the analyst asks for it."""
        event = self.workspace.selected_event
        return self.chosen if event and event.detected else self.singled_out

    @property
    def shows_subject(self) -> bool:
        return self.subject() == self._subject

    @property
    def with_rivals(self) -> tuple[int, ...]:
        """The candidates shown, then their rivals, unless the analyst is comparing two."""
        event, drawn = self.workspace.selected_event, self.shown_candidates
        return tuple(dict.fromkeys([*drawn, *contenders(event)])) if event and len(drawn) < 2 else drawn

    def select_candidates_on(self, canvas: ChartCanvas) -> None:
        canvas.mark_selected.connect(self.workspace.select_candidate)
        canvas.mark_overlaid.connect(self.toggle_overlay)

    def toggle_overlay(self, index: int) -> None:
        self.workspace.set_overlay(None if index == self.workspace.overlay_index else index)

    def subject(self) -> tuple[Any, ...]:
        """What the view is of. While that stays the same so does the zoom."""
        return self.workspace.state.basis, self.workspace.event_index

    def prepare(
        self, needs: tuple[Any, ...], work: Callable[[Progress], T], show: Callable[[T, bool], None]
    ) -> None:
        """Do the work unless it was last done for the same `needs`. `show` learns if the zoom is to stay."""
        subject = self.subject()
        if (subject, needs) == self._asked:
            return
        self._asked = subject, needs
        if subject != self._subject:
            self._figure.show_message(self.waiting)

        def start(progress: Progress) -> T:
            import_module("matplotlib.dates")  # for the ticks; on the window's thread it would stall
            return work(progress)

        def done(made: T) -> None:
            same_subject, self._subject = subject == self._subject, subject
            show(made, same_subject)

        self.workspace.jobs.start(self._channel, self.waiting, start, done, self._explain, quiet=True)

    def say(self, text: str) -> None:
        """Show words instead of a drawing."""
        self._asked = self._subject = None
        if self.workspace.jobs.is_running(self._channel):
            self.workspace.jobs.cancel(self._channel)
        self._figure.show_message(text)

    def _explain(self, error: Exception) -> None:
        self._subject = None
        if isinstance(error, AnalysisError):
            self._figure.show_message(str(error))
        else:
            self._figure.show_message("This view could not be drawn.")
            self.workspace.jobs.failed.emit(error)
