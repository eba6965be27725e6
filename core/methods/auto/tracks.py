"""Tracks, or several orbits, from the starting orbit to a result."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.estimation.fit.arc import Arc
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.tracking import Tracking
from core.methods import polynomial_filter
from core.methods.auto.long_arc import analyze_long_arc, fits_one_window
from core.methods.auto.start import Start, starting_point
from core.methods.auto.thrust import as_thrust, thrust_is_likelier
from core.methods.auto.undeclared_biases import with_biases_doubted, with_reductions_declared
from core.methods.auto.walk import Watch
from core.methods.auto.window import Window
from core.model.errors import FitError, PropagationError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.model.result import Result
from core.model.scan import BurnPrior

_FIRST_TRACKS = 24  # on which the sensors of a long arc are judged
_SUSPICIOUS_BURNS = 3
_BURN_COST = 10.0  # nats: about the odds against a burn and the choice of its epoch
_LOG_WRONG_ORBIT_ODDS = np.log(1e-3)
_LEAST_TRACKS_FOR_ANY_THRUST = 20
_TOO_FEW_FOR_THRUST = (
    "Neither burns nor steady thrust explain the data. Thrust that varies freely does, but with so few "
    "tracks it would fit bad data too."
)


class _BiasSuspected(Exception):
    """Ends a walk that is piling up burns which a sensor's bias explains better."""

    def __init__(self, start: Start):
        self.start = start


class _ThrustSuspected(Exception):
    """Likewise for continuous thrust."""


def analyze_tracks(inputs: Inputs, prior: BurnPrior, progress: Progress) -> Result:
    start = starting_point(inputs, progress.part(0, 0.05))
    tracking = Tracking.of(start.inputs, start.later_orbits)
    is_long = not fits_one_window(tracking)
    if is_long or tracking.undeclared:
        with suppress(FitError, PropagationError, _ThrustSuspected):
            start, first = _judging_sensors(start, prior, progress.muted(), _FIRST_TRACKS)
            start = with_reductions_declared(start, first.review.fit) if tracking.undeclared else start
    if not is_long:
        return _analyze_window(start, prior, progress.part(0.05, 1))
    tracking = Tracking.of(start.inputs, start.later_orbits)
    return analyze_long_arc(start.inputs, start.orbit, tracking, prior, progress.part(0.05, 1))


def _analyze_window(start: Start, prior: BurnPrior, progress: Progress) -> Result:
    early, late = progress.part(0, 0.85), progress.part(0.85, 1)
    window, failure = None, None
    try:
        try:
            start, window = _judging_sensors(start, prior, early)
        except _ThrustSuspected:
            if thrust := as_thrust(start.inputs, late):
                return thrust
            window = _window(start, prior, early.muted())
    except (FitError, PropagationError) as error:
        failure = error
    late.report(0, "Weighing other causes")
    suspected = window and thrust_is_likelier(window.with_every_track, window.log_evidence)
    if suspected and (thrust := as_thrust(start.inputs, late)):
        return thrust
    start, window = _judging_orbit(start, window, prior, late.muted())
    if (window is None or not window.explains) and (thrust := as_thrust(start.inputs, late)):
        if len(start.inputs.included_observations().tracks()) >= _LEAST_TRACKS_FOR_ANY_THRUST:
            return thrust
        return replace(thrust, explained=False, warnings=(*thrust.warnings, _TOO_FEW_FOR_THRUST))
    if window is None:
        assert failure is not None
        raise failure
    if not window.explains and not polynomial_filter.METHOD.obstacle(start.inputs):
        start = start.noting("Continuous thrust was tried too, and does not explain the data either.")
    return window.result(start.inputs)


def _judging_sensors(
    start: Start, prior: BurnPrior, progress: Progress, most_tracks: int | None = None
) -> tuple[Start, Window]:
    """The sensors are believed for as long as the tracks allow. Each round doubts more, so the rounds end."""

    def watch(fit: Fit) -> None:
        if len(fit.burns) >= _SUSPICIOUS_BURNS:
            cost = _BURN_COST * len(fit.burns)
            if doubted := with_biases_doubted(start, fit, cost, fit.log_evidence - cost):
                raise _BiasSuspected(doubted)
            if thrust_is_likelier(fit, fit.log_evidence - cost):
                raise _ThrustSuspected

    while True:
        try:
            window = _window(start, prior, progress, watch, most_tracks)
        except _BiasSuspected as suspicion:
            start, progress = suspicion.start, progress.muted()
            continue
        progress.check()
        doubted = _biases_behind(window, start)
        if not doubted:
            return start, window
        start, progress = doubted, progress.muted()


def _biases_behind(window: Window, start: Start) -> Start | None:
    fit, cost = window.with_every_track, window.burns_cost
    if np.any(fit.tracking.sigma_inflation[window.fit.tracking.kept] > 1):
        # A bias looks like correlated noise, and weights that were cut for that would hide it.
        stated = fit.using(replace(fit.tracking, sigma_inflation=np.ones(len(fit.tracking))))
        if doubted := with_biases_doubted(start, stated, cost, stated.log_evidence - cost):
            return doubted
    return with_biases_doubted(start, fit, cost, window.log_evidence) if window.is_strained else None


def _judging_orbit(
    start: Start, window: Window | None, prior: BurnPrior, progress: Progress
) -> tuple[Start, Window | None]:
    """The orbit's covariance is believed unless a wide prior gives a much plainer account."""
    progress.check()
    if start.is_trusted and (window is None or (window.falters_at_once and not window.is_plain)):
        with suppress(FitError, PropagationError):
            widely = _window(start.distrusted(), prior, progress)
            if window is None or _is_better(widely, window):
                return start.distrusted(), widely
    return start, window


def _is_better(widely: Window, window: Window) -> bool:
    likelier = widely.log_evidence + _LOG_WRONG_ORBIT_ODDS > window.log_evidence
    return widely.explains and (likelier or not window.explains)


def _window(
    start: Start, prior: BurnPrior, progress: Progress, watch: Watch = None, most_tracks: int | None = None
) -> Window:
    tracking = Tracking.of(start.inputs, start.later_orbits)
    if most_tracks is not None:
        tracking = tracking.through(list(tracking.track_rows.values())[:most_tracks])
    arc = Arc.of(start.orbit, tracking.span_s[1], tracking.bias_count)
    return Window.of(arc, tracking, prior, progress, watch=watch)
