"""The result, from the smoother and the filter or from the filter alone."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import expit, logsumexp

from core.dynamics.elements import period_s
from core.estimation.thrust.history import SmoothedHistory, accumulated_dv_m_s, filtered_estimates
from core.estimation.thrust.hypotheses import LOG_ODDS_OF_THRUST
from core.estimation.thrust.kalman import Filtered
from core.estimation.thrust.observability import observability
from core.estimation.thrust.problem import Problem, Reference
from core.estimation.thrust.shapes import Smooth
from core.estimation.thrust.smoother import NOTABLE_ERROR_SCALE
from core.estimation.thrust.stretch import Tuning
from core.estimation.thrust.switching import stretches
from core.measurements.model import MeasurementModel
from core.methods.polynomial_filter import METHOD, describing
from core.model.arrays import Flags, Floats
from core.model.orbit import Orbit, ThrustProfile
from core.model.result import Residuals, Result, SetAside
from core.model.thrust import ThrustHistory

# A fit explains the data if it is no worse than these.
WORST_WRMS, LEAST_KEPT_SHARE = 3.0, 0.8
WAYPOINT_S = 3 * 3600.0
OVERCONFIDENT = "The filter in the paper's plain form is overconfident: do not rely on its error bars."
LOOSE_SHARE = 0.3
LOOSE = "The tracks leave the thrust loose: its size, start and stop are rough. More tracks would fix them."
BRIEF_REVOLUTIONS = 0.25
BRIEF = "Some of this thrust is brief, like a burn. Other epochs may fit it too, and only auto weighs them."
HIDDEN = (
    "Continuous thrust does not explain the measurements: a maneuver amid changes of drag or radiation "
    "pressure fits them better, and this delta-v mixes the two. Use auto."
)
NATURAL = "The orbit strays from the force model, but changes of drag or radiation pressure explain that."
GUIDED = "On its own the filter lost the orbit, so it was linearized about the smoother's path instead."


def of_smoother(
    history: SmoothedHistory,
    reference: Reference,
    kept: Flags,
    tuning: Tuning,
    filtered: Filtered,
    guided: bool,
) -> Result:
    """`reference` and `kept` cover all the rows, of which the smoother may have used only some."""
    smoothed, problem, shape = history.smoothed, history.best.data.problem, history.best.shape
    residuals = _residuals(reference.model, reference.prediction.residual, kept)
    estimates = history.estimates(filtered.time_s)
    assert tuning.polynomial is not None
    observable = observability(problem, smoothed.reference, smoothed.kept, tuning.polynomial)
    time_s, position_m = residuals.time_s, reference.trajectory.states(residuals.time_s)[:, :3]
    failures = _failures(residuals.wrms, residuals.kept_share, smoothed.settled)
    failures += [HIDDEN] * (smoothed.hidden_probability >= 0.5)
    warnings = [
        *failures,
        *describing.observability_warnings(observable, history.thrust is not None),
        *describing.geometry_warnings(time_s, position_m, position_m - reference.prediction.line_m),
        *[OVERCONFIDENT] * tuning.plain,
    ]
    dv_m_s, sigma_dv_m_s = history.accumulated_dv_m_s(estimates.time_s), history.sigma_total_dv_m_s
    if sigma_dv_m_s > LOOSE_SHARE * dv_m_s[-1]:
        warnings.append(LOOSE)
    if np.any(np.diff(history.spans_s) < BRIEF_REVOLUTIONS * period_s(problem.orbit.state)):
        warnings.append(BRIEF)
    if history.error_scale > NOTABLE_ERROR_SCALE:
        warnings.append(
            "The residuals are larger than the stated noise, or correlated, so the error bars were widened "
            f"{history.error_scale:.1f} times."
        )
    notes = [describing.smoother_note(history), describing.filter_note(filtered.tuning), *[GUIDED] * guided]
    notes += [NATURAL] * (history.best is smoothed.natural)
    if len(smoothed.kept) < len(kept):
        notes.append(
            f"The smoother used {len(smoothed.kept):,} of the {len(kept):,} measurements, evenly spread."
        )
    thrust = ThrustHistory(
        filtered_estimates(filtered, history.error_scale),
        estimates,
        None if history.thrust is None else shape.polynomial.order if isinstance(shape, Smooth) else 0,
        tuple((float(start_s), float(end_s)) for start_s, end_s in history.spans_s),
        dv_m_s,
        sigma_dv_m_s,
        history.curve,
        history.thrust,
    )
    start_s, end_s = reference.trajectory.start_s, reference.trajectory.end_s
    initial, last = _orbits(history, np.array([problem.orbit.epoch_s])), _orbits(history, time_s[-1:])
    return Result(
        METHOD.name,
        "",
        smoothed.probability,
        explained=not failures,
        orbit=last[0],
        initial_orbit=initial[0],
        waypoints=_orbits(history, np.arange(start_s, end_s + 1e-3, WAYPOINT_S)),
        forces=problem.forces,
        residuals=residuals,
        error_scale=history.error_scale,
        smallest_visible_m_s=None if history.thrust else history.unseen_m_s2 * (end_s - start_s),
        set_aside=_set_aside(reference.model, kept),
        thrust=thrust,
        charts=(describing.observability_chart(observable),),
        tables=describing.tables(history),
        warnings=tuple(warnings),
        notes=tuple(notes),
    )


def of_filter(problem: Problem, filtered: Filtered) -> Result:
    """The filter's residuals are small whatever happens, so it is judged by its innovations."""
    estimates, polynomial, time_s = filtered_estimates(filtered), filtered.tuning.polynomial, filtered.time_s
    residuals = _residuals(problem.model, filtered.residual, filtered.kept)
    failures = _failures(
        math.sqrt(np.mean(filtered.innovation[filtered.kept] ** 2)), residuals.kept_share, True
    )
    log_odds = LOG_ODDS_OF_THRUST + _log_evidence_of_thrust(filtered)
    probability = float(expit(logsumexp(log_odds, b=1 / len(log_odds))))
    spans_s = stretches(time_s, (log_odds > 0) & (probability >= 0.5))
    dv_m_s, sigma_dv_m_s = (
        accumulated_dv_m_s(ThrustProfile(time_s, each), spans_s, time_s)
        for each in (estimates.acceleration_m_s2, estimates.sigma_acceleration_m_s2)
    )
    spans = tuple((float(start_s), float(end_s)) for start_s, end_s in spans_s)
    order = None if polynomial is None else polynomial.order
    last = time_s[-1], estimates.position_m[-1], estimates.velocity_m_s[-1], estimates.state_covariance[-1]
    return Result(
        METHOD.name,
        "",
        probability,
        explained=not failures,
        orbit=Orbit(*last, problem.orbit.spacecraft),
        forces=problem.forces,
        residuals=residuals,
        set_aside=_set_aside(problem.model, filtered.kept),
        thrust=ThrustHistory(estimates, estimates, order, spans, dv_m_s, float(sigma_dv_m_s[-1])),
        warnings=(*failures, *[OVERCONFIDENT] * filtered.tuning.plain),
        notes=(describing.filter_note(filtered.tuning), "With no smoother, every estimate is the filter's."),
    )


def _log_evidence_of_thrust(filtered: Filtered) -> Floats:
    """At each time tag, the prior's density at zero over the posterior's (Savage and Dickey)."""
    if (polynomial := filtered.tuning.polynomial) is None:
        return np.zeros(len(filtered.time_s))
    variances, axes = np.linalg.eigh(filtered.covariance[:, 6:, 6:])
    variances = np.clip(variances, 1e-30, None)
    squares = np.einsum("ni,nij->nj", filtered.mean[:, 6:], axes) ** 2 / variances
    return (squares + np.log(np.minimum(variances / polynomial.scale_m_s2**2, 1))).sum(axis=1) / 2


def _failures(wrms: float, kept_share: float, settled: bool) -> list[str]:
    if wrms > WORST_WRMS:
        reason = f"it misses them by {wrms:.1f} times their noise"
    elif kept_share < LEAST_KEPT_SHARE:
        reason = f"it fits only {100 * kept_share:.0f} % of them"
    elif not settled:
        reason = "its fit did not settle"
    else:
        return []
    return [
        f"Continuous thrust does not explain the measurements: {reason}. Check the sensors' noise and "
        "biases, and that the tracks are all this object's."
    ]


def _residuals(model: MeasurementModel, value: Floats, kept: Flags) -> Residuals:
    seen = model.observations
    return Residuals(
        seen.sensor_names, seen.id, seen.time_s, seen.sensor, seen.kind, value, model.sigma, kept
    )


def _set_aside(model: MeasurementModel, kept: Flags) -> tuple[SetAside, ...]:
    tracks = model.observations.take(~kept).tracks()
    return tuple(SetAside(each.sensor, each.start_s, each.end_s, each.count, "outliers") for each in tracks)


def _orbits(history: SmoothedHistory, time_s: Floats) -> tuple[Orbit, ...]:
    """On the smoother's path, with the drag and radiation coefficients that it fitted."""
    background = history.smoothed.reference.background
    craft = background.orbit.spacecraft
    craft = replace(craft, radiation_coefficient=craft.radiation_coefficient * background.radiation_scale)
    drag = craft.drag_coefficient * background.drag.scale[np.searchsorted(background.drag.edges_s, time_s)]
    rows = zip(time_s, history.trajectory.states(time_s), history.state_covariance(time_s), drag, strict=True)
    return tuple(
        Orbit(
            float(epoch_s),
            state[:3],
            state[3:],
            covariance,
            replace(craft, drag_coefficient=float(coefficient)),
        )
        for epoch_s, state, covariance, coefficient in rows
    )
