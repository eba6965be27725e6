"""Smooth the whole arc, tune the filter on what that finds, and filter."""

from dataclasses import replace
from typing import Any

from core.earth.reference_data import coverage_warnings
from core.estimation.thrust.history import SmoothedHistory
from core.estimation.thrust.natural import against_natural_forces
from core.estimation.thrust.problem import Problem
from core.estimation.thrust.smoother import smooth
from core.estimation.thrust.stretch import Tuning
from core.methods.polynomial_filter import orders, results
from core.methods.polynomial_filter.clocks import with_clock_errors
from core.methods.polynomial_filter.preparing import prepared, problem_of, star_readings, thinned
from core.methods.polynomial_filter.tuning import filter_alone, guided_filter, search_of, tuned
from core.model.errors import FitError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import Progress
from core.model.result import Result


def run(inputs: Inputs, options: Options, progress: Progress) -> Result:
    share = 0.4 if options["compare_orders"] else 1.0
    estimate = _smooth_and_filter if options["smoother"] else _filter
    inputs, problem, tuning, result = estimate(prepared(inputs, progress), options, progress.part(0, share))
    if options["compare_orders"] and tuning.polynomial is not None and result.residuals is not None:
        truth = inputs.truth.ephemeris if inputs.truth else None
        trials = orders.try_orders(problem, tuning, result.residuals.kept, truth, progress.part(share, 1))
        charts, tables = (
            (*result.charts, orders.orders_chart(trials)),
            (*result.tables, orders.orders_table(trials)),
        )
        result = replace(result, charts=charts, tables=tables)
    return replace(
        result,
        object_name=inputs.object_name,
        warnings=result.warnings + coverage_warnings(*problem.span_s, problem.forces.drag),
        notes=inputs.notes + result.notes,
    )


def study_options(inputs: Inputs, options: Options, progress: Progress) -> dict[str, Any]:
    """For many runs of one scenario: the filter alone, with whatever was left open tuned on this run."""
    alone = {**options, "smoother": False, "compare_orders": False}
    if not options["smoother"] and options["scale_m_s2"]:
        return alone
    _, history = _smoothed(prepared(inputs, progress), options, progress.part(0, 0.8))
    tuning = tuned(history, options, progress.part(0.8, 1))
    assert tuning.polynomial is not None
    return alone | {
        "order": tuning.polynomial.order,
        "axes": "rtn" if tuning.polynomial.in_rtn else "inertial",
        "scale_m_s2": tuning.polynomial.scale_m_s2,
        "process_noise": tuning.process_noise,
    }


def _filter(inputs: Inputs, options: Options, progress: Progress) -> tuple[Inputs, Problem, Tuning, Result]:
    problems = {reading: problem_of(reading) for reading in star_readings(inputs)}
    runs = {reading: filter_alone(problem, options, progress) for reading, problem in problems.items()}
    inputs = max(runs, key=lambda reading: runs[reading].log_likelihood)
    return inputs, problems[inputs], runs[inputs].tuning, results.of_filter(problems[inputs], runs[inputs])


def _smooth_and_filter(
    inputs: Inputs, options: Options, progress: Progress
) -> tuple[Inputs, Problem, Tuning, Result]:
    inputs, history = _smoothed(inputs, options, progress.part(0, 0.7))
    tuning, problem = tuned(history, options, progress.part(0.7, 0.85)), problem_of(inputs)
    reference, kept = history.smoothed.over(problem.model)
    used = replace(tuning, polynomial=None) if options["baseline"] else tuning
    filtered, guided = guided_filter(problem, used, reference, kept, progress.part(0.85, 0.95))
    progress.report(0.95, "Working out the error bars")
    return inputs, problem, tuning, results.of_smoother(history, reference, kept, tuning, filtered, guided)


def _smoothed(inputs: Inputs, options: Options, progress: Progress) -> tuple[Inputs, SmoothedHistory]:
    readings, fits, failures = star_readings(inputs), {}, []
    for index, reading in enumerate(readings):
        problem = thinned(problem_of(reading))
        part = progress.part(index / len(readings), (index + 1) / len(readings))
        try:
            fits[reading] = smooth(problem, search_of(problem, options), part)
        except FitError as error:
            failures.append(error)
    if not fits:
        raise failures[0]
    inputs = max(fits, key=lambda reading: fits[reading].adopted.log_evidence)
    if clocked := with_clock_errors(inputs, fits[inputs]):
        return _smoothed(clocked, options, progress.part(1, 1))
    return inputs, SmoothedHistory(against_natural_forces(fits[inputs], inputs, progress.muted()))
