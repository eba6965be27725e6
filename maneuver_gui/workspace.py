"""The one object that widgets observe: the analysis at hand, and what is selected in it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QUndoStack

from core.methods.registry import METHODS
from core.model.approaches import Neighbourhood
from core.model.arrays import Ints
from core.model.inputs import Inputs
from core.model.orbit import Burn
from core.model.progress import Progress
from core.model.result import Candidate, Comparison, Event, Result
from core.model.scan import BurnPrior
from core.project import Analysis
from core.report.numbers import Unit, dv_unit
from maneuver_gui import work
from maneuver_gui.appearance.theme import LIGHT, Theme
from maneuver_gui.jobs import JobRunner
from maneuver_gui.selection import Selection
from maneuver_gui.state import Basis, State, UndoStep, without_default_options

UNDO_STEPS = 50
OPEN, RUN, REVISE, COMPLETE, COMPILE = "open", "run", "revise", "complete", "compile"


class Workspace(Selection):
    """Widgets read the attributes, call the methods, and redraw on the signals.

    `selection_changed` follows every `result_changed`, and the indices are valid when either is emitted.
    """

    inputs_changed = Signal()
    result_changed = Signal()
    method_changed = Signal()
    notes_changed = Signal()
    neighbourhood_changed = Signal()
    obstacles_changed = Signal()
    theme_changed = Signal()
    unit_changed = Signal()  # the analyst chose another; a new result may change `dv_unit` too
    edited = Signal()  # anything that a saved analysis holds
    began = Signal()  # another analysis took the place of the last
    announced = Signal(str)  # a line for the status bar
    adoption_at_stake = Signal(object)  # the run to start if the analyst agrees to lose it
    comparing_changed = Signal()
    _method_ended = Signal(object, object)  # from the pool: the run's basis, and its comparison so far

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = JobRunner(self)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(UNDO_STEPS)
        self.method = "auto"
        self.options_by_method: dict[str, dict[str, Any]] = {}
        self.notes = ""
        self.hint = ""
        self.serial = 0  # counts the analyses
        self.revision = 0  # counts the edits
        self.theme = LIGHT
        self.chosen_unit = ""  # of delta-v, by name; empty leaves it to the result
        self.obstacles: dict[str, str | None] = {}  # why each method cannot use the inputs
        self.comparing: Comparison | None = None  # the methods that have ended, while Compare runs
        self._running: Basis | None = None
        self._completion_tried: list[Candidate] = []
        self._method_ended.connect(self._show_progress, Qt.ConnectionType.QueuedConnection)
        self.jobs.changed.connect(self._end_progress)
        self.edited.connect(self._count_edit)

    # What there is

    @property
    def inputs(self) -> Inputs:
        return self.state.inputs

    @property
    def comparison(self) -> Comparison | None:
        return self.state.comparison

    @property
    def result_inputs(self) -> Inputs:
        """The inputs as they were when the result was made."""
        return self.state.basis.inputs if self.state.basis else self.inputs

    @property
    def options(self) -> dict[str, Any]:
        """Those of the chosen method that the analyst has set."""
        return self.options_by_method.get(self.method, {})

    @property
    def has_data(self) -> bool:
        inputs = self.inputs
        return bool(
            inputs.sources or inputs.orbits or inputs.sensors or len(inputs.observations) or self.result
        )

    @property
    def analysis(self) -> Analysis:
        """All that is saved."""
        earlier = None if self.result_inputs is self.inputs else self.result_inputs
        options = dict(self.options_by_method)
        work_done = (self.result, self.comparison, self.notes, self.stale, earlier, self.state.revised)
        return Analysis(self.inputs, self.method, options, *work_done, self.state.neighbourhood)

    @property
    def stale(self) -> bool:
        basis = self.state.basis
        return basis is not None and not (
            basis.inputs is self.inputs and basis.method == self.method and basis.options == self.options
        )

    @property
    def obstacle(self) -> str | None:
        """Why the chosen method cannot run yet."""
        return " ".join(self.inputs.missing()) or self.obstacles.get(self.method)

    @property
    def dv_unit(self) -> Unit:
        """In which every panel and view gives delta-v."""
        return dv_unit(self.result, self.chosen_unit)

    @property
    def announced_burns(self) -> list[Burn]:
        """Those that the operator announced within the selected event's search."""
        if (event := self.selected_event) is None:
            return []
        start_s, end_s = event.window_s
        burns = sorted(self.result_inputs.announced, key=lambda burn: burn.epoch_s)
        return [burn for burn in burns if start_s <= burn.epoch_s <= end_s]

    # Edits

    def begin(self, analysis: Analysis, hint: str = "") -> None:
        """Replace everything. `hint` says what to look for in an example."""
        self.jobs.cancel(OPEN, RUN, REVISE, COMPLETE)
        analysis = without_default_options(analysis)
        self.undo_stack.clear()
        self._completion_tried.clear()
        self.serial += 1
        self.hint, self.method, self.options_by_method = hint, analysis.method, dict(analysis.options)
        self._show(State.of(analysis), afresh=True)
        self.set_notes(analysis.notes)
        self.method_changed.emit()
        self.began.emit()

    def edit_inputs(self, what: str, inputs: Inputs) -> None:
        """`what` names the edit in the Undo menu."""
        self._commit(what, replace(self.state, inputs=inputs))

    def edit_neighbourhood(self, what: str, neighbourhood: Neighbourhood) -> None:
        self._commit(what, replace(self.state, neighbourhood=neighbourhood))

    def set_excluded(self, ids: Ints, excluded: bool = True) -> None:
        before = self.inputs.excluded_ids
        after = np.union1d(before, ids) if excluded else np.setdiff1d(before, ids)
        if len(after) != len(before):
            what = "Exclude observations" if excluded else "Include observations"
            self.edit_inputs(what, replace(self.inputs, excluded_ids=after.astype(np.int64)))

    def set_method(self, name: str, options: dict[str, Any] | None = None) -> None:
        if name == self.method and options in (None, self.options):
            return
        self.method = name
        if options is not None:
            self.options_by_method[name] = options
        self.method_changed.emit()
        self.edited.emit()

    def set_notes(self, notes: str) -> None:
        if notes != self.notes:
            self.notes = notes
            self.notes_changed.emit()
            self.edited.emit()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()

    def choose_unit(self, name: str) -> None:
        self.chosen_unit = name
        self.unit_changed.emit()

    # Runs

    def run(self, then: Callable[[], object] | None = None) -> None:
        self._unless_adopted(partial(self._run, then))

    def compare(self) -> None:
        """Run every method that applies, and show the chosen one's result."""
        self._unless_adopted(self._compare)

    def correct(self, correction: str) -> None:
        """Undo a suspected mistake in the inputs, and run again."""
        inputs = self.inputs

        def accept(corrected: Inputs) -> None:
            if self.inputs is inputs:
                self.edit_inputs("Correct the inputs", corrected)
                self.run()

        self.jobs.start(RUN, "Correcting the inputs", lambda _: work.correct(inputs, correction), accept)

    def show_compared(self, index: int) -> None:
        """Put another of the compared results in the views."""
        if self.comparison and self.result and self.comparison.results[index].method != self.result.method:
            own = self.comparison.results[index]
            self.set_method(own.method)
            basis = Basis(self.result_inputs, own.method, self.options)
            self._commit("Show another method", self.state.showing(own, basis), afresh=True)

    def _unless_adopted(self, start: Callable[[], object]) -> None:
        if self.state.adoptions:
            self.adoption_at_stake.emit(start)
        else:
            start()

    def _run(self, then: Callable[[], object] | None) -> None:
        basis = self._running = Basis(self.inputs, self.method, self.options)

        def accept(result: Result) -> None:
            self._commit("Run", self.state.after_run(result, None, basis), afresh=True)
            if then:
                then()

        self._show_progress(basis, None)
        self.jobs.start(
            RUN, "Analyzing", partial(work.analyze, basis.inputs, basis.method, basis.options), accept
        )

    def _compare(self) -> None:
        basis = self._running = Basis(self.inputs, self.method, self.options)
        options, so_far = dict(self.options_by_method), partial(self._method_ended.emit, basis)

        def accept(comparison: Comparison) -> None:
            chosen = next((r for r in comparison.results if r.method == basis.method), comparison.results[0])
            self._commit("Compare", self.state.after_run(chosen, comparison, basis), afresh=True)

        self.jobs.start(
            RUN, "Comparing methods", partial(work.compare, basis.inputs, options, so_far), accept
        )
        self._show_progress(basis, Comparison(()))

    def _show_progress(self, basis: Basis | None, so_far: Comparison | None) -> None:
        if basis is self._running and so_far is not self.comparing:
            self.comparing = so_far
            self.comparing_changed.emit()

    def _end_progress(self) -> None:
        if not self.jobs.is_running(RUN):
            self._running = None
            self._show_progress(None, None)

    # Revisions of the selected event

    def set_prior(self, prior: BurnPrior) -> None:
        """Weigh the selected event again under the analyst's knowledge."""
        event = self.event_index
        self._revise(
            "Apply knowledge",
            "Weighing the candidates",
            lambda result, _: work.reweigh(result, event, prior),
            lambda revised: revised.adopted,
        )

    def set_window(self, window_s: tuple[float, float] | None) -> None:
        if event := self.selected_event:
            self.set_prior(replace(event.prior or BurnPrior(), window_s=window_s))

    def fit_at(self, epoch_s: float) -> None:
        """Add a candidate at this epoch, and select it."""
        inputs, event = self.result_inputs, self.event_index
        self._revise(
            "Fit at an epoch",
            "Fitting a burn at the chosen epoch",
            lambda result, progress: work.fit_at(inputs, result, event, epoch_s, progress),
            lambda revised: len(revised.candidates) - 1,
        )

    def adopt(self, note: str) -> None:
        """Make the selected candidate the answer."""
        inputs, event, candidate = self.result_inputs, self.event_index, self.candidate_index
        self._revise(
            "Adopt a candidate",
            "Adopting the candidate",
            lambda result, progress: work.adopt(inputs, result, event, candidate, note, progress),
            lambda revised: revised.adopted,
        )

    def _revise(
        self,
        what: str,
        title: str,
        revise: Callable[[Result, Progress], Result],
        to_select: Callable[[Event], int],
    ) -> None:
        result, event = self.result, self.event_index
        if result is None or not result.events:
            return

        def accept(revised: Result) -> None:
            if self.result is result:
                if self.event_index == event:
                    self.candidate_index, self.overlay_index = to_select(revised.events[event]), None
                self._commit(what, replace(self.state, result=revised))

        self.jobs.cancel(COMPLETE)
        self.jobs.start(REVISE, title, lambda progress: revise(result, progress), accept)

    def _publish_selection(self) -> None:
        super()._publish_selection()
        self._complete_selected()

    def _complete_selected(self) -> None:
        """A minor candidate comes without orbits and residuals. Fit them once it is looked at."""
        result, event, inputs = self.result, self.selected_event, self.result_inputs
        if result is None or event is None or event.scan is None or self.jobs.is_running(REVISE):
            return
        event_index = self.event_index
        for index in (self.candidate_index, self.overlay_index):
            candidate = self._candidate_at(index)
            if candidate and candidate.residuals is None and candidate not in self._completion_tried:
                break
        else:
            return

        def accept(completed: Result) -> None:
            self._completion_tried.append(candidate)
            if self.result is result:
                self._show(replace(self.state, result=completed), is_edit=False)

        def give_up(error: Exception) -> None:
            self._completion_tried.append(candidate)
            self.jobs.failed.emit(error)

        self.jobs.start(
            COMPLETE,
            "Fitting the selected candidate",
            lambda progress: work.complete_candidate(inputs, result, event_index, index or 0, progress),
            accept,
            give_up,
        )

    # Every change of state passes through here

    def _commit(self, what: str, state: State, afresh: bool = False) -> None:
        before = self.state
        self._show(state, afresh)
        self.undo_stack.push(UndoStep(what, self._show, before, state))

    def _show(self, state: State, afresh: bool = False, is_edit: bool = True) -> None:
        before, self.state = self.state, state
        if state is before:
            return
        if state.result is not before.result:
            self.jobs.cancel(REVISE, COMPLETE)
            self._settle_selection(afresh or state.basis is not before.basis)
        if state.inputs is not before.inputs:
            self._find_obstacles()
            self.inputs_changed.emit()
        if state.result is not before.result or state.comparison is not before.comparison:
            self.result_changed.emit()
            self._publish_selection()
        if state.neighbourhood is not before.neighbourhood:
            self.neighbourhood_changed.emit()
        if is_edit:
            self.edited.emit()

    def _find_obstacles(self) -> None:
        """On the pool, since each method looks through every observation."""
        inputs, self.obstacles = self.inputs, {}

        def find(_: Progress) -> dict[str, str | None]:
            return {method.name: method.obstacle(inputs) for method in METHODS}

        def accept(obstacles: dict[str, str | None]) -> None:
            self.obstacles = obstacles
            self.obstacles_changed.emit()

        self.jobs.start("obstacles", "", find, accept, quiet=True)

    def _count_edit(self) -> None:
        self.revision += 1
