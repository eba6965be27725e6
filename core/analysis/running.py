"""Run one method, or every method that applies."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from importlib import import_module

from core.methods.registry import METHODS, method_named
from core.model.errors import AnalysisError, InputError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import SILENT, Progress
from core.model.result import Comparison, Result
from core.report.habits import describe_past

_UNUSED_PAST = (
    "No burn here rests on the object's habits. Only auto learns them, for tracks, "
    "and from burns before the starting orbit."
)


def analyze(
    inputs: Inputs, method: str = "auto", options: Options | None = None, progress: Progress = SILENT
) -> Result:
    """Say whether, when and by how much the object maneuvered."""
    declared = method_named(method)
    settings = declared.complete(options or {})
    if obstacle := declared.obstacle(inputs):
        raise InputError(obstacle)
    began = time.perf_counter()
    result: Result = import_module(declared.module).run(inputs, settings, progress)
    habits = describe_past(result) or _UNUSED_PAST * bool(inputs.past_burns)
    result = replace(result, notes=(*filter(None, [habits]), *result.notes))
    return replace(result, options=settings, run_time_s=time.perf_counter() - began)


def compare(
    inputs: Inputs,
    options: dict[str, Options] | None = None,
    progress: Progress = SILENT,
    so_far: Callable[[Comparison], object] | None = None,
) -> Comparison:
    """Run every method that can use the inputs, side by side. `options` holds each method's under its name.

    `so_far` is called whenever a method ends, with the methods that have ended.
    """
    shares = {method.name: 0.0 for method in METHODS}
    abandoned = threading.Event()

    def run(name: str) -> Result | str:
        def report(share: float, doing: str) -> None:
            shares[name] = share
            progress.report(sum(shares.values()) / len(shares), f"{name}: {doing}")

        own = Progress(
            report, lambda: abandoned.is_set() or bool(progress.cancelled and progress.cancelled())
        )
        try:
            own.check()
            return analyze(inputs, name, (options or {}).get(name), own)
        except AnalysisError as error:
            return str(error)
        finally:
            shares[name] = 1.0

    ended: dict[str, Result | str] = {}
    with ThreadPoolExecutor(max(os.cpu_count() or 1, 2)) as threads:
        names = {threads.submit(run, name): name for name in shares}
        try:
            for future in as_completed(names):
                ended[names[future]] = future.result()
                if so_far:
                    so_far(_comparison(ended))
        finally:
            abandoned.set()  # an interruption must not wait for the other methods
    return _comparison(ended)


def _comparison(ended: dict[str, Result | str]) -> Comparison:
    """In the methods' own order, whichever ended first."""
    outcomes = [(method.name, ended[method.name]) for method in METHODS if method.name in ended]
    return Comparison(
        tuple(outcome for _, outcome in outcomes if isinstance(outcome, Result)),
        tuple((name, outcome) for name, outcome in outcomes if isinstance(outcome, str)),
    )
