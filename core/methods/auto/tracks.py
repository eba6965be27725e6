"""Tracks, or several orbits, from the starting orbit to a result."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.estimation.arc import Arc
from core.estimation.fit import Fit
from core.estimation.tracking import Tracking
from core.methods import polynomial_filter
from core.methods.auto import METHOD
from core.methods.auto.long_arc import analyze_long_arc, fits_one_window
from core.methods.auto.other_causes import (
    ThrustSuspected,
    thrust_is_likelier,
    watch_for_thrust,
    with_doubted_clocks,
)
from core.methods.auto.start import Start, starting_point
from core.methods.auto.walk import Watch
from core.methods.auto.window import Window
from core.model.errors import AnalysisError, FitError, FlightError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.model.result import Result
from core.model.scan import BurnPrior

_TELLING_BLEND_SIGMA = 0.33  # the two readings of a telescope's angles are then six sigmas apart
_FIRST_TRACKS_FOR_READING = 24
_LEAST_TRACKS_FOR_ANY_THRUST = 20
_TOO_FEW_FOR_THRUST = (
    "Neither burns nor steady thrust explain the data. Thrust that varies freely does, but with so few "
    "tracks it would fit bad data too."
)
_LOG_WRONG_ORBIT_ODDS = np.log(1e-3)


def analyze_tracks(inputs: Inputs, prior: BurnPrior, progress: Progress) -> Result:
    start = _with_angles_declared(starting_point(inputs, progress.part(0, 0.05)), prior, progress.muted())
    tracking = Tracking.of(start.inputs, start.later_orbits)
    if not fits_one_window(tracking):
        return analyze_long_arc(start.inputs, start.orbit, tracking, prior, progress.part(0.05, 1))
    early, late = progress.part(0.05, 0.85), progress.part(0.85, 1)
    window, failure = None, None
    try:
        try:
            window = _window(start, prior, early, watch_for_thrust)
        except ThrustSuspected:
            if thrust := _as_thrust(start.inputs, late):
                return thrust
            window = _window(start, prior, early.muted())
    except (FitError, FlightError) as error:
        failure = error
    late.report(0, "Weighing other causes")
    suspected = window and thrust_is_likelier(window.with_every_track, window.log_evidence)
    if suspected and (thrust := _as_thrust(start.inputs, late)):
        return thrust
    late.check()
    start, window = _under_doubt(start, window, prior, late.muted())
    if (window is None or not window.explains) and (thrust := _as_thrust(start.inputs, late)):
        if len(tracking.track_rows) >= _LEAST_TRACKS_FOR_ANY_THRUST:
            return thrust
        return replace(thrust, explained=False, warnings=(*thrust.warnings, _TOO_FEW_FOR_THRUST))
    if window is None:
        assert failure is not None
        raise failure
    if not window.explains and not polynomial_filter.METHOD.obstacle(start.inputs):
        start = start.noting("Continuous thrust was tried too, and does not explain the data either.")
    return window.result(start.inputs)


def _under_doubt(
    start: Start, window: Window | None, prior: BurnPrior, progress: Progress
) -> tuple[Start, Window | None]:
    """The sensors' clocks and the orbit's covariance are believed for as long as the tracks allow."""
    if window and (doubted := with_doubted_clocks(window, start)):
        names = [
            new.name for new, old in zip(doubted.sensors, start.inputs.sensors, strict=True) if new != old
        ]
        start = replace(start, inputs=doubted).noting(
            f"The time tags of {' and '.join(names)} look offset, which can pass for a burn, "
            "so the offset was solved for."
        )
        window = _window(start, prior, progress)
    if start.is_trusted and (window is None or (window.falters_at_once and not window.is_plain)):
        with suppress(FitError, FlightError):
            widely = _window(start.distrusted(), prior, progress)
            if window is None or _is_better(widely, window):
                return start.distrusted(), widely
    return start, window


def _is_better(widely: Window, window: Window) -> bool:
    likelier = widely.log_evidence + _LOG_WRONG_ORBIT_ODDS > window.log_evidence
    return widely.explains and (likelier or not window.explains)


def _window(start: Start, prior: BurnPrior, progress: Progress, watch: Watch = None) -> Window:
    tracking = Tracking.of(start.inputs, start.later_orbits)
    return Window.of(
        Arc.of(start.orbit, tracking.span_s[1], tracking.bias_count), tracking, prior, progress, watch=watch
    )


def _with_angles_declared(start: Start, prior: BurnPrior, progress: Progress) -> Start:
    """Where a telescope does not say whether it reduces against stars, a blend of both readings is fitted."""
    tracking = Tracking.of(start.inputs, start.later_orbits)
    if not tracking.undeclared:
        return start
    first_tracks = list(tracking.track_rows.values())[:_FIRST_TRACKS_FOR_READING]
    tracking = tracking.take(tracking.time_s <= max(tracking.time_s[rows[-1]] for rows in first_tracks))
    arc = Arc.of(start.orbit, tracking.span_s[1], tracking.bias_count)
    try:
        fit = Window.of(arc, tracking, prior, progress).review.fit
    except (FitError, FlightError):
        return start
    for name, blend, sigma in _blends(fit):
        if sigma > _TELLING_BLEND_SIGMA:
            start = start.noting(
                f"The data cannot tell whether the angles of {name} are star-referenced, "
                "so the error bars allow for both."
            )
            continue
        sensors = tuple(
            replace(s, star_referenced=bool(blend > 0)) if s.name == name else s for s in start.inputs.sensors
        )
        start = replace(start, inputs=replace(start.inputs, sensors=sensors)).noting(
            f"{name} does not say whether its angles are star-referenced. Both were fitted, and "
            f"{'star-referenced' if blend > 0 else 'plain'} angles were used, as they fit better."
        )
    return start


def _blends(fit: Fit) -> list[tuple[str, float, float]]:
    names = fit.tracking.undeclared
    picking = np.eye(len(fit.parameters))[fit.arc.biases][-len(names) :]
    return list(
        zip(names, picking @ fit.parameters, np.sqrt(np.diag(fit.covariance_of(picking))), strict=True)
    )


def _as_thrust(inputs: Inputs, progress: Progress) -> Result | None:
    """The polynomial filter's account, if it explains the data."""
    method = polynomial_filter.METHOD
    if method.obstacle(inputs):
        return None
    from core.methods.polynomial_filter.run import run

    try:
        result = run(inputs, method.complete({}), progress)
    except AnalysisError:
        return None
    note = (
        "No burn explains the data as well as continuous thrust, so this is the polynomial filter's result."
    )
    return (
        replace(result, method=METHOD.name, warnings=(note, *result.warnings)) if result.explained else None
    )
