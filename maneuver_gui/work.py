"""Calls into `core` for the thread pool. Each imports what it needs there, so the window never waits for it."""

from core.model.errors import FitError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Comparison, Result
from core.model.scan import BurnPrior


def analyze(inputs: Inputs, method: str, options: Options, progress: Progress) -> Result:
    from core.analysis import running

    return running.analyze(inputs, method, options, progress)


def compare(inputs: Inputs, options_by_method: dict[str, dict], progress: Progress) -> Comparison:
    from core.analysis import running

    comparison = running.compare(inputs, options_by_method, progress)
    if not comparison.results:
        reasons = "\n".join(f"{method}: {reason}" for method, reason in comparison.failures)
        raise FitError("No method gave a result", reasons)
    return comparison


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
