"""Run one method, or every method that applies."""

import time
from dataclasses import replace
from importlib import import_module

from core.methods.registry import METHODS, method_named
from core.model.errors import AnalysisError, InputError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import SILENT, Progress
from core.model.result import Comparison, Result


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
    return replace(result, options=settings, run_time_s=time.perf_counter() - began)


def compare(
    inputs: Inputs, options: dict[str, Options] | None = None, progress: Progress = SILENT
) -> Comparison:
    """Run every method that can use the inputs. `options` holds each method's under its name."""
    results, failures = [], []
    for index, method in enumerate(METHODS):
        part = progress.part(index / len(METHODS), (index + 1) / len(METHODS))
        try:
            results.append(analyze(inputs, method.name, (options or {}).get(method.name), part))
        except AnalysisError as error:
            failures.append((method.name, str(error)))
    return Comparison(tuple(results), tuple(failures))
