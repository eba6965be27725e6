"""Calls into `core` for the thread pool. Each imports what it needs there, off the GUI thread."""

import gc
import threading
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from core.model.approaches import Neighbourhood, Screening
from core.model.association import Association, TrackSurvey
from core.model.chart import Table
from core.model.errors import FitError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Candidate, Comparison, Result
from core.model.scan import BurnPrior
from core.report import reasons
from core.report.numbers import Unit, length
from core.report.reasons import Reasons

NEEDED_BY_EVERY_RUN = ("core.analysis.loading", "core.analysis.running", "core.dynamics.propagation")
_compiling = threading.Lock()


def warm_up(progress: Progress) -> None:
    from core.analysis import warm_up

    with _compiling:
        warm_up.warm_up(progress)
        for module in NEEDED_BY_EVERY_RUN:
            progress.check()
            import_module(module)
    # What is imported stays for good. Left in, it would make each full collection halt every thread.
    gc.freeze()


def wait_for_engine(progress: Progress) -> None:
    """Compiling it a second time, in this process, would only slow both."""
    while not _compiling.acquire(timeout=0.1):
        progress.report(0.0, "waiting for the orbit engine")
    _compiling.release()


def load(paths: list[Path], progress: Progress, **answers: Any) -> Inputs:
    from core.analysis import loading

    return loading.load(paths, progress=progress, **answers)


def with_past_burns(inputs: Inputs, paths: list[Path], progress: Progress) -> Inputs:
    from core.analysis import past_burns

    return past_burns.with_past_burns(inputs, paths, progress)


def analyze(inputs: Inputs, method: str, options: Options, progress: Progress) -> Result:
    from core.analysis import running

    wait_for_engine(progress)
    return running.analyze(inputs, method, options, progress)


def compare(
    inputs: Inputs,
    options_by_method: dict[str, dict],
    so_far: Callable[[Comparison], object],
    progress: Progress,
) -> Comparison:
    from core.analysis import running

    wait_for_engine(progress)
    comparison = running.compare(inputs, dict(options_by_method), progress, so_far)
    if not comparison.results:
        reasons = "\n".join(f"{method}: {reason}" for method, reason in comparison.failures)
        raise FitError("No method gave a result", reasons)
    return comparison


def load_survey(paths: list[Path], columns: dict[str, str] | None, progress: Progress) -> TrackSurvey:
    from core.analysis import loading

    return loading.load_survey(paths, columns=columns, progress=progress)


def associate(survey: TrackSurvey, options: Options, progress: Progress) -> Association:
    from core.analysis import associating

    wait_for_engine(progress)
    return associating.associate(survey, options, progress)


def correct(inputs: Inputs, correction: str) -> Inputs:
    from core.analysis import correcting

    return correcting.correct(inputs, correction)


def reweigh(result: Result, event: int, prior: BurnPrior) -> Result:
    from core.analysis import revising

    return revising.reweigh(result, event, prior)


def fit_at(inputs: Inputs, result: Result, event: int, epoch_s: float, progress: Progress) -> Result:
    from core.analysis import revising

    return revising.fit_at(inputs, result, event, epoch_s, progress)


def complete_candidate(
    inputs: Inputs, result: Result, event: int, candidate: int, progress: Progress
) -> Result:
    from core.analysis import revising

    return revising.complete_candidate(inputs, result, event, candidate, progress)


def adopt(
    inputs: Inputs, result: Result, event: int, candidate: int, note: str, progress: Progress
) -> Result:
    from core.analysis import revising

    searched = result.events[event]
    if searched.scan is not None and searched.candidates[candidate].residuals is None:
        result = revising.complete_candidate(inputs, result, event, candidate, progress)
    return revising.adopt(result, event, candidate, note)


def why(
    inputs: Inputs, result: Result, event: int, pair: tuple[int, int], unit: Unit, progress: Progress
) -> Reasons:
    from core.analysis import revising

    fitted = revising.with_fits(inputs, result, event, pair, progress)
    return reasons.why(fitted, fitted.events[event], pair, inputs.observations, unit)


def orbits_table(result: Result, candidate: Candidate | None, progress: Progress) -> Table:
    from core.report import orbit_tables

    wait_for_engine(progress)
    return orbit_tables.side_by_side(
        "Orbits", orbit_tables.candidate_orbits(candidate, result), result.forces
    )


def advise(
    inputs: Inputs, result: Result, event: int, start_s: float | None, days: float, progress: Progress
) -> Table:
    from core.analysis import advice

    return advice.advice_table(advice.advise(inputs, result, event, start_s, days, progress=progress))


def with_neighbours(asked: Neighbourhood, paths: list[Path], progress: Progress) -> Neighbourhood:
    from core.analysis import approaches

    return approaches.with_neighbours(asked, paths, progress)


def screen(inputs: Inputs, result: Result, asked: Neighbourhood, progress: Progress) -> Screening | None:
    if not asked.neighbours:
        return None
    from core.analysis import approaches

    wait_for_engine(progress)
    return approaches.screen(inputs, result, asked, progress)


def exporting() -> ModuleType:
    from core.analysis import exporting

    return exporting


def reference_data() -> ModuleType:
    from core.analysis import reference_data

    return reference_data


@dataclass(frozen=True, eq=False)
class PredictionRequest:
    """A `candidate` of None stands for the fitted orbit."""

    inputs: Inputs
    result: Result
    event: int
    candidate: int | None
    until_s: float | None
    as_tle: bool
    path: Path
    thrust_continues: bool = True


def write_prediction(asked: PredictionRequest, progress: Progress) -> str:
    """Returns a remark on the file."""
    result, candidate = asked.result, None
    if asked.candidate is not None:
        if result.events[asked.event].candidates[asked.candidate].orbit is None:
            result = complete_candidate(asked.inputs, result, asked.event, asked.candidate, progress)
        candidate = result.events[asked.event].candidates[asked.candidate]
    write = exporting().write_tle if asked.as_tle else exporting().write_prediction
    error_m = write(
        asked.inputs,
        result,
        asked.path,
        asked.until_s,
        candidate,
        progress,
        thrust_continues=asked.thrust_continues,
    )
    return f", which fits the prediction to {length(error_m)} RMS" if asked.as_tle else ""
