"""A final fit as a `Result`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.dynamics.effects import element_history
from core.earth.constants import DAY_S
from core.earth.reference_data import coverage_warnings
from core.estimation.events import smallest_visible_m_s
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.noise import explains, noise_warnings
from core.estimation.scan.posterior import Weigher
from core.estimation.scan.reduction import Scanner
from core.measurements.bias_table import bias_table, correction_notes
from core.measurements.sensor_errors import Bias
from core.model.arrays import Floats
from core.model.errors import PropagationError
from core.model.inputs import Inputs
from core.model.orbit import Orbit
from core.model.result import Event, Residuals, Result

_WAYPOINT_STEP_S = DAY_S / 4
UNEXPLAINED = (
    "The best fit does not explain the data, so its answer cannot be trusted. Check the sensors' sites, "
    "noise and biases, the frame and the time scale, and that the orbit is this object's."
)


def result_of(
    method: str, inputs: Inputs, fit: Fit, events: Sequence[Event] = (), ballistic: Fit | None = None
) -> Result:
    """For a fit that has learnt nothing of its errors, and is judged by its residuals."""
    result = fitted_result(method, inputs, fit, events, ballistic, explains(fit))
    warnings = (*[UNEXPLAINED] * (not result.explained), *noise_warnings(fit), *result.warnings)
    return replace(result, warnings=warnings)


def fitted_result(
    method: str, inputs: Inputs, fit: Fit, events: Sequence[Event], ballistic: Fit | None, explained: bool
) -> Result:
    """`ballistic` is a fit with no maneuver, whose residuals are shown beside the final ones."""
    tracking, arc = fit.tracking, fit.arc
    if not explained:
        events = [replace(event, status="unreliable") for event in events]
    last_s = float(tracking.time_s[-1])
    first, *waypoints, last = fit.orbits_at(
        np.append(np.arange(arc.start_s, max(last_s, arc.start_s + 1), _WAYPOINT_STEP_S), last_s)
    )
    detected = [event for event in events if event.detected]
    last = _allowing_for_rivals(last, detected[-1]) if detected else last
    scanned = [Weigher(Scanner(e.scan), e.prior) for e in events if e.scan and e.prior and not detected]
    elements = None
    with suppress(PropagationError):
        elements = element_history(fit.linearization.trajectory)
    biases = _biases(fit)
    return Result(
        method=method,
        object_name=inputs.object_name,
        maneuver_probability=any_maneuver(events),
        events=tuple(events),
        explained=explained,
        orbit=last,
        initial_orbit=first,
        waypoints=(*waypoints, last),
        forces=arc.forces,
        sensors=inputs.sensors,
        residuals=tracking.residuals(fit.residual),
        residuals_ballistic=_residuals(ballistic),
        error_scale=float(np.median(tracking.inflation[tracking.kept])) if tracking.kept.any() else 1.0,
        smallest_visible_m_s=max(map(smallest_visible_m_s, scanned), default=None),
        elements=elements,
        tables=(bias_table(*biases),) if biases[0] else (),
        warnings=coverage_warnings(arc.start_s, last_s, arc.forces.drag),
        notes=(*inputs.notes, *correction_notes(*biases)),
    )


def events_to_keep(events: Sequence[Event]) -> list[Event]:
    """With no maneuver at all, the likeliest event stays for its landscape."""
    return [event for event in events if event.detected] or sorted(events, key=lambda e: e.probability)[-1:]


def any_maneuver(events: Sequence[Event]) -> float:
    """Events that were each found unlikely do not add up to a likely one: the window had one prior."""
    probabilities = np.array([event.probability for event in events])
    found = probabilities[probabilities >= 0.5]
    return float(1 - np.prod(1 - found) if len(found) else probabilities.max(initial=0.0))


def _allowing_for_rivals(last: Orbit, event: Event) -> Orbit:
    """Its covariance takes in the width of the answer's minimum, and how far off each fitted rival ends."""
    own = event.answer.orbit
    if own is None or own.covariance is None or own.epoch_s != last.epoch_s:
        return last
    covariance = own.covariance
    for rival in event.candidates:
        if rival.orbit is not None and rival.orbit.epoch_s == own.epoch_s:
            apart = rival.orbit.state - own.state
            covariance = covariance + rival.probability * np.outer(apart, apart)
    return replace(last, covariance=covariance)


def _residuals(fit: Fit | None) -> Residuals | None:
    return None if fit is None else fit.tracking.residuals(fit.residual)


def _biases(fit: Fit) -> tuple[Sequence[Bias], Floats, Floats]:
    """Those that were solved for, with their values and sigmas."""
    biases = fit.tracking.model.biases
    if not biases:
        return (), np.empty(0), np.empty(0)
    picking = np.eye(len(fit.parameters))[fit.arc.biases][: len(biases)]
    prior, sigma = np.array([(bias.prior, bias.sigma) for bias in biases]).T
    values, sigmas = (
        prior + sigma * (picking @ fit.parameters),
        sigma * np.sqrt(np.diag(fit.covariance_of(picking))),
    )
    return biases, values, sigmas
