"""The filter's order, scale and process noise: as told, as the smoother found them, or by likelihood."""

from dataclasses import replace

import numpy as np

from core.estimation.priors import FAINTEST_THRUST_M_S2
from core.estimation.thrust.history import SmoothedHistory
from core.estimation.thrust.hypotheses import ThrustChoices
from core.estimation.thrust.kalman import Filtered, run_filter
from core.estimation.thrust.polynomial import HIGHEST_ORDER, Polynomial
from core.estimation.thrust.problem import Problem, Reference
from core.estimation.thrust.shapes import Switched
from core.estimation.thrust.stretch import Tuning
from core.model.arrays import Flags
from core.model.errors import FitError, InputError
from core.model.options import Options
from core.model.progress import Progress

PAPER_ORDER, PAPER_SCALE_M_S2, USUAL_PROCESS_NOISE = 8, 0.02, 1.0
PROCESS_NOISES = (30.0, 3.0, 1.0, 0.3, 0.03, 0.003)
# A smaller scale or process noise is taken only if it raises the log-likelihood by this much.
CAUTION = 2.0
# On a long arc the orders are searched only as far as this many coefficients allow.
MOST_COEFFICIENTS, MOST_COEFFICIENTS_ASKED_FOR = 240, 1000
# A filter's normalized squared distance from the smoother averages at most 6. Past this it is astray.
ASTRAY = 30.0
LEAST_AXIS_SHARE = 0.5
AXES_IN_RTN = {"likeliest": (False, True), "inertial": (False,), "rtn": (True,)}


def search_of(problem: Problem, options: Options) -> ThrustChoices:
    pieces = len(Polynomial(1, options["time_scale_s"]).restarts_s(*problem.span_s)) + 1
    affordable = range(int(np.clip(MOST_COEFFICIENTS // (3 * pieces), 1, HIGHEST_ORDER + 1)))
    if options["order"] and 3 * pieces * (options["order"] + 1) > MOST_COEFFICIENTS_ASKED_FOR:
        raise InputError(
            f"At this time scale the polynomial restarts {pieces - 1} times, too often for this order",
            "Give a longer time scale or a lower order.",
        )
    orders = affordable if options["order"] is None else [options["order"]]
    return ThrustChoices(options["time_scale_s"], orders, AXES_IN_RTN[options["axes"]], options["scale_m_s2"])


def _suited(history: SmoothedHistory, options: Options) -> Tuning:
    """The smoother's polynomial; for switched thrust a constant, and while coasting one that could hide.

    Each axis has the scale of a sine as strong as the thrust that the smoother found along it.
    """
    shape, thrust, order = history.best.shape, history.thrust, options["order"] or 0
    if shape is None or thrust is None:
        in_rtn = options["axes"] != "inertial"
        scales_m_s2 = np.full(3, max(history.unseen_m_s2, shape.scale_m_s2 if shape else 0.0))
    elif isinstance(shape, Switched):
        in_rtn, scales_m_s2 = shape.in_rtn, np.abs(thrust.acceleration_m_s2).max(axis=0)
    else:
        in_rtn, order = shape.in_rtn, shape.polynomial.order
        scales_m_s2 = np.sqrt(2 * np.mean(thrust.acceleration_m_s2**2, axis=0))
    scales_m_s2 = np.maximum(scales_m_s2, max(LEAST_AXIS_SHARE * scales_m_s2.max(), FAINTEST_THRUST_M_S2))
    if options["scale_m_s2"]:
        scales_m_s2[:] = options["scale_m_s2"]
    scale_m_s2 = float(np.sqrt(np.mean(scales_m_s2**2)))
    polynomial = Polynomial(order, options["time_scale_s"], scale_m_s2, in_rtn)
    return Tuning(
        polynomial, options["process_noise"] or 0.0, options["plain"], tuple(scales_m_s2 / scale_m_s2)
    )


def tuned(history: SmoothedHistory, options: Options, progress: Progress) -> Tuning:
    """The process noises are tried on the smoother's path, where no filter can go astray."""
    tuning = _suited(history, options)
    if options["process_noise"] is not None or options["plain"]:
        return tuning
    problem, smoothed = history.best.data.problem, history.smoothed
    trials = []
    for index, noise in enumerate(PROCESS_NOISES):
        progress.report(index / len(PROCESS_NOISES), "Tuning the filter")
        trial = replace(tuning, process_noise=noise)
        trials.append(run_filter(problem, trial, progress.muted(), smoothed.kept, smoothed.reference))
        if trials[-1].log_likelihood < max(each.log_likelihood for each in trials) - CAUTION:
            break
    best = max(each.log_likelihood for each in trials)
    return next(each.tuning for each in trials if each.log_likelihood >= best - CAUTION)


def guided_filter(
    problem: Problem, tuning: Tuning, smoothed: Reference, kept: Flags, progress: Progress
) -> tuple[Filtered, bool]:
    """The filter on its own; or, with True, linearized about the smoother's trajectory, since it got lost."""

    def straying(filtered: Filtered) -> float:
        error = filtered.mean[:, :6] - smoothed.trajectory.states(filtered.time_s)
        squares = np.einsum("ni,nij,nj->n", error, np.linalg.pinv(filtered.covariance[:, :6, :6]), error)
        return float(np.mean(squares))

    try:
        alone = run_filter(problem, tuning, progress, kept)
    except FitError:
        return run_filter(problem, tuning, progress, kept, smoothed), True
    if tuning.plain or tuning.polynomial is None or straying(alone) < ASTRAY:
        return alone, False
    guided = run_filter(problem, tuning, progress, kept, smoothed)
    return (guided, True) if straying(guided) < straying(alone) / 2 else (alone, False)


def filter_alone(problem: Problem, options: Options, progress: Progress) -> Filtered:
    """Unless it is given, the scale falls from the paper's by tens while the likelihood grows."""
    order = PAPER_ORDER if options["order"] is None else options["order"]
    noise = USUAL_PROCESS_NOISE if options["process_noise"] is None else options["process_noise"]

    def at_scale(scale_m_s2: float) -> Filtered:
        polynomial = Polynomial(order, options["time_scale_s"], scale_m_s2, options["axes"] == "rtn")
        tuning = Tuning(None if options["baseline"] else polynomial, noise, options["plain"])
        return run_filter(problem, tuning, progress)

    if options["scale_m_s2"] or options["baseline"]:
        return at_scale(options["scale_m_s2"] or PAPER_SCALE_M_S2)
    best, failure = None, None
    for scale_m_s2 in PAPER_SCALE_M_S2 * 10.0 ** -np.arange(7):
        try:
            trial = at_scale(float(scale_m_s2))
        except FitError as error:
            failure = error
            continue
        if best is not None and trial.log_likelihood < best.log_likelihood + CAUTION:
            break
        best = trial
    if best is None:
        assert failure is not None
        raise failure
    return best
