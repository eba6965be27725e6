"""Any length of tracking, in overlapping windows, so that time grows with the arc and memory does not."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.dynamics.elements import period_s
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S
from core.earth.time import format_utc
from core.estimation import priors
from core.estimation.answer.window import window_result
from core.estimation.corrections import Correction
from core.estimation.explanation.context import Context, Settings, span_s
from core.estimation.explanation.explaining import explain
from core.estimation.explanation.model import Explanation
from core.estimation.fit.arc import with_wide_covariance
from core.estimation.fit.thrust_arc import FreeArc
from core.estimation.fit.tracking import Tracking
from core.estimation.joining import joined, result_until, without_spare_events
from core.estimation.past import burns_found
from core.estimation.start import Start, starting_point
from core.methods.auto import METHOD
from core.model.arrays import Flags, Floats, Ints
from core.model.errors import FitError, PropagationError
from core.model.orbit import Orbit
from core.model.progress import Progress
from core.model.result import Result, SetAside

_WINDOW_S, _MOST_TRACKS, _MOST_ROWS, _LEAST_TRACKS = 24 * DAY_S, 120, 24_000, 16
_STRETCH = 1.3  # a window takes in the rest of the arc rather than leave a stub
_OVERLAP = 0.3  # the end of a window is judged again in the next, since a small burn shows days late
_MARGIN_TRACKS = 3
_REACH_S, _REACH_PERIODS = 3 * DAY_S, 8
_MOST_WARNINGS = 8


def fits_one_window(time_s: Floats, track: Ints) -> bool:
    return _window_rows(time_s, track, -np.inf).all().item()


def analyze_long_arc(start: Start, settings: Settings, progress: Progress) -> Result:
    settings = replace(settings, reach_s=max(_REACH_S, _REACH_PERIODS * period_s(start.orbit.state)))
    results: list[Result] = []
    lost: list[SetAside] = []
    for part in _parts(start, settings, progress):
        if isinstance(part, Result):
            results = without_spare_events([*results, part])
        else:
            lost.append(part)
    if not results:
        raise FitError("No part of the tracking fits the orbit", "Check that the orbit is this object's.")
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


def _parts(start: Start, settings: Settings, progress: Progress) -> Iterator[Result | SetAside]:
    """Each window's result up to the start of the next; or the tracks on which the orbit was lost."""
    from_s, (time_s, track) = -np.inf, _times_and_tracks(start)
    while from_s < time_s[-1]:
        own_s = time_s[_window_rows(time_s, track, from_s)]
        done, ahead = (own_s[[0, -1]] - time_s[0]) / (time_s[-1] - time_s[0])
        progress.report(done, f"Following the tracks of {format_utc(own_s[0], 0)[:10]}")
        window, context = (
            _cut_to(start, own_s[0], own_s[-1]),
            Context(settings, progress.part(done, ahead).muted()),
        )
        tracking = Tracking.of(window.inputs, window.later_orbits)
        try:
            result, correction, orbit = _analyzed(window, tracking, context, own_s[-1] == time_s[-1])
        except (FitError, PropagationError):
            from_s = _track_ends_s(tracking)[:_MARGIN_TRACKS][-1]
            count = int((own_s <= from_s).sum())
            yield SetAside("all", float(own_s[0]), from_s, count, "No orbit fits these tracks.")
            start = replace(start, orbit=_carried_roughly(start.orbit, from_s, progress), is_trusted=False)
            continue
        if correction:
            corrected = Correction.parse(correction, start.given).applied(start.given)
            start = replace(starting_point(corrected, progress.muted()), correction=correction)
            time_s, track = _times_and_tracks(start)
        # What the first window learnt of the inputs holds for the rest.
        settings = replace(settings, mistakes=False)
        yield result
        if orbit is None:
            return
        past, from_s = (*settings.prior.past, *burns_found(result))[-priors.REMEMBERED_BURNS :], orbit.epoch_s
        settings = replace(settings, prior=replace(settings.prior, past=past))
        start = replace(
            start,
            inputs=replace(start.inputs, sensors=result.sensors),
            orbit=orbit if result.explained else with_wide_covariance(orbit),
            is_trusted=False,
        )


def _analyzed(
    window: Start, tracking: Tracking, context: Context, is_last: bool
) -> tuple[Result, str, Orbit | None]:
    """The result, the correction that it rests on, and the next window's orbit. The fits are let go."""
    leaders = explain(window, tracking, context)
    cut_s = np.inf if is_last else _cut_s(leaders[0])
    result, leader = window_result(METHOD.name, leaders, context, cut_s)
    if is_last:
        return result, leader.correction, None
    return result_until(result, cut_s), leader.correction, _handed_on(leader, cut_s)


def _times_and_tracks(start: Start) -> tuple[Floats, Ints]:
    seen, epochs_s = start.inputs.included_observations(), [orbit.epoch_s for orbit in start.later_orbits]
    time_s = np.append(seen.time_s, epochs_s)
    order = np.argsort(time_s, kind="stable")
    return time_s[order], np.append(seen.track, -1 - np.arange(len(epochs_s)))[order]


def _cut_to(start: Start, first_s: float, last_s: float) -> Start:
    seen = start.inputs.observations
    rows = (seen.time_s >= first_s) & (seen.time_s <= last_s)
    given = replace(
        start.given,
        observations=start.given.observations.take(np.isin(start.given.observations.id, seen.id[rows])),
        orbits=tuple(o for index, o in enumerate(start.given.orbits) if not index or o.epoch_s <= last_s),
    )
    later = tuple(orbit for orbit in start.later_orbits if first_s <= orbit.epoch_s <= last_s)
    return replace(
        start, given=given, inputs=replace(start.inputs, observations=seen.take(rows)), later_orbits=later
    )


def _window_rows(all_s: Floats, track: Ints, from_s: float) -> Flags:
    later = all_s > from_s
    time_s = all_s[later]
    starts_s = np.sort(time_s[np.unique(track[later], return_index=True)[1]])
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
    return later & (all_s < max(starts_s[count], time_s[0] + 1))


def _track_ends_s(tracking: Tracking) -> list[float]:
    return sorted(float(tracking.time_s[own[-1]]) for own in tracking.track_rows.values())


def _cut_s(leader: Explanation) -> float:
    """Where the next window starts: well before this one's end, and clear of every burn."""
    ends_s = _track_ends_s(leader.fit.tracking)
    usual, least = int(len(ends_s) * (1 - _OVERLAP)) - 1, max(len(ends_s) // 5, 1)
    near = [np.searchsorted(ends_s, span_s(p)) for p in leader.maneuvers if not isinstance(p[0], FreeArc)]
    for margin in (_MARGIN_TRACKS, 1):
        for cut in [*range(usual, least - 1, -1), *range(usual + 1, len(ends_s))]:
            if all(cut < first - margin or cut >= last + margin for first, last in near):
                return ends_s[cut]
    return ends_s[usual]


def _handed_on(leader: Explanation, cut_s: float) -> Orbit:
    """The state is from all of the window's tracks, so that no burn before the cut is left to find again.

    Its covariance is from those up to the cut, since the next window uses the others once more.
    """
    fit, craft = leader.fit, leader.start.orbit.spacecraft
    known = fit.using(fit.tracking.keeping(fit.tracking.kept & (fit.tracking.time_s <= cut_s)))
    orbit = replace(fit.orbit_at(cut_s), covariance=known.orbit_at(cut_s).covariance)
    # Fitted coefficients stand in only for guessed ones, and only if they make sense.
    fitted = orbit.spacecraft
    usable = craft.assumed and min(fitted.drag_coefficient, fitted.radiation_coefficient) > 0
    return orbit if usable else replace(orbit, spacecraft=craft)


def _carried_roughly(orbit: Orbit, to_s: float, progress: Progress) -> Orbit:
    propagated = propagate(
        replace(orbit, covariance=None), to_s, to_s, partials=False, progress=progress.muted()
    )
    return with_wide_covariance(propagated.orbit_at(to_s))
