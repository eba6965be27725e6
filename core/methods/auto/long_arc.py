"""Any length of tracking, in overlapping windows, so that time grows with the arc and memory does not."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.dynamics.elements import period_s
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S
from core.earth.time import format_utc
from core.estimation.fit.arc import Arc, with_wide_covariance
from core.estimation.fit.detection import without_rows
from core.estimation.fit.tracking import Tracking
from core.estimation.joining import joined, result_until
from core.methods.auto.window import Window
from core.model.arrays import Flags
from core.model.errors import FitError, PropagationError
from core.model.inputs import Inputs
from core.model.orbit import Orbit
from core.model.progress import Progress
from core.model.result import Result, SetAside
from core.model.scan import BurnPrior

_WINDOW_S, _MOST_TRACKS, _MOST_ROWS, _LEAST_TRACKS = 24 * DAY_S, 120, 24_000, 16
_STRETCH = 1.3  # a window takes in the rest of the arc rather than leave a stub
_OVERLAP = 0.3  # the end of a window is judged again in the next, since a small burn shows days late
_MARGIN_TRACKS = 3
_REACH_S, _REACH_PERIODS = 3 * DAY_S, 8
_MOST_WARNINGS = 8


def fits_one_window(tracking: Tracking) -> bool:
    return _window_rows(tracking, -np.inf).all().item()


def analyze_long_arc(
    inputs: Inputs, orbit: Orbit, tracking: Tracking, prior: BurnPrior, progress: Progress
) -> Result:
    parts = list(_parts(inputs, orbit, tracking, prior, progress))
    results = [part for part in parts if isinstance(part, Result)]
    if not results:
        raise FitError("No part of the tracking fits the orbit", "Check that the orbit is this object's.")
    lost = [part for part in parts if isinstance(part, SetAside)]
    warnings = [
        f"Nothing explains the tracks from {format_utc(p.start_s, 0)} to {format_utc(p.end_s, 0)}, "
        "so a maneuver there is not ruled out."
        for p in lost
    ]
    whole = joined(results)
    warnings += whole.warnings
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"There are {len(warnings) - _MOST_WARNINGS} more warnings like these."]
    return replace(
        whole,
        explained=whole.explained and not lost,
        set_aside=tuple(sorted([*lost, *whole.set_aside], key=lambda part: part.start_s)),
        warnings=tuple(warnings),
    )


def _parts(
    inputs: Inputs, orbit: Orbit, tracking: Tracking, prior: BurnPrior, progress: Progress
) -> Iterator[Result | SetAside]:
    """Each window's result up to the start of the next; or the tracks on which the orbit was lost."""
    first_s, last_s = tracking.span_s
    from_s, reach_s = -np.inf, max(_REACH_S, _REACH_PERIODS * period_s(orbit.state))
    while from_s < tracking.time_s[-1]:
        rows = tracking.take(_window_rows(tracking, from_s))
        start, end = (np.array(rows.span_s) - first_s) / (last_s - first_s)
        progress.report(start, f"Walking the tracks of {format_utc(rows.time_s[0], 0)[:10]}")
        arc = Arc.of(orbit, rows.span_s[1], rows.bias_count)
        try:
            window = Window.of(arc, rows, prior, progress.part(start, end).muted(), reach_s)
        except (FitError, PropagationError):
            from_s = _quiet_times_s(rows)[:_MARGIN_TRACKS][-1]
            yield SetAside(
                "all",
                float(rows.time_s[0]),
                from_s,
                int((rows.time_s <= from_s).sum()),
                "No orbit fits these tracks.",
            )
            orbit = _carried_roughly(orbit, from_s, progress)
            continue
        from_s = _cut_s(window, is_last=rows.time_s[-1] == tracking.time_s[-1])
        yield result_until(window.result(inputs, until_s=from_s), from_s)
        if from_s < tracking.time_s[-1]:
            known = without_rows(window.fit, np.flatnonzero(rows.time_s > from_s))
            fitted = known.orbit_at(from_s) if known.converged else window.fit.orbit_at(from_s)
            # Fitted coefficients stand in only for guessed ones, and only if they make sense.
            craft = fitted.spacecraft
            usable = orbit.spacecraft.assumed and min(craft.drag_coefficient, craft.radiation_coefficient) > 0
            orbit = fitted if usable else replace(fitted, spacecraft=orbit.spacecraft)
            if window.lost_at_s is not None:
                orbit = with_wide_covariance(orbit)


def _window_rows(tracking: Tracking, from_s: float) -> Flags:
    later = tracking.time_s > from_s
    time_s = tracking.time_s[later]
    starts_s = np.sort(time_s[np.unique(tracking.track[later], return_index=True)[1]])
    fullness = np.max(
        [
            (starts_s - starts_s[0]) / _WINDOW_S,
            np.arange(len(starts_s)) / _MOST_TRACKS,
            np.searchsorted(time_s, starts_s) / _MOST_ROWS,
        ],
        axis=0,
    )
    count = max(int(np.searchsorted(fullness, 1.0)), _LEAST_TRACKS)
    if fullness[-1] < _STRETCH or len(starts_s) < _STRETCH * count:
        return later
    return later & (tracking.time_s < max(starts_s[count], time_s[0] + 1))


def _quiet_times_s(rows: Tracking) -> list[float]:
    """The end of each track, in order."""
    return sorted(float(rows.time_s[own[-1]]) for own in rows.track_rows.values())


def _cut_s(window: Window, is_last: bool) -> float:
    """Where the next window starts: well before this one's end, and clear of every maneuver."""
    ends_s = _quiet_times_s(window.fit.tracking)
    if window.lost_at_s is not None:
        return max(window.lost_at_s - 1.0, ends_s[min(_MARGIN_TRACKS, len(ends_s) - 1)])
    if is_last:
        return ends_s[-1]
    usual = int(len(ends_s) * (1 - _OVERLAP)) - 1
    burns = window.fit.burns
    near = [np.searchsorted(ends_s, [burn.start_s, burn.end_s]) for burn in burns]
    least = max(len(ends_s) // 5, 1)
    for margin in (_MARGIN_TRACKS, 1):
        for cut in [*range(usual, least - 1, -1), *range(usual + 1, len(ends_s))]:
            if all(cut < first - margin or cut >= last + margin for first, last in near):
                return ends_s[cut]
    return ends_s[-1]


def _carried_roughly(orbit: Orbit, to_s: float, progress: Progress) -> Orbit:
    propagated = propagate(
        replace(orbit, covariance=None), to_s, to_s, partials=False, progress=progress.muted()
    )
    return with_wide_covariance(propagated.orbit_at(to_s))
