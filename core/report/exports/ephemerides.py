"""A result's path as states at even steps: the past as it was fitted, and the future as it is predicted."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.dynamics.elements import angular_momentum, perigee_radius_m
from core.dynamics.propagation import propagate
from core.dynamics.schedule import is_impulse
from core.dynamics.trajectory import Trajectory
from core.model.arrays import Flags, Floats
from core.model.errors import InputError
from core.model.inputs import Ephemeris, Inputs
from core.model.orbit import Burn, Orbit
from core.model.progress import Progress
from core.model.result import Result

# What a prediction allows for beyond the orbit's own covariance, 1σ, as shares of the modelled force.
SIGMA_DRAG_SHARE, SIGMA_RADIATION_SHARE = 0.15, 0.03

_STEPS_S = (600, 300, 120, 60, 30)
_WIDEST_STEP_RAD = 0.085  # at perigee; interpolation of degree 7 is then good to centimetres
_FEWEST_STEPS = 7  # in a segment, for that degree
_MOST_COVARIANCES = 5000
_THRUST_WAYPOINT_S = 3600.0


def all_burns(result: Result) -> list[Burn]:
    """The answer's burns and the firings of its thrust arcs, in time order."""
    firings = (burn for arc in result.thrust_arcs for burn in arc.firings())
    return sorted([*result.maneuvers, *firings], key=lambda burn: burn.start_s)


def fitted_orbit_near(result: Result, time_s: float) -> Orbit | None:
    """The last fitted orbit before this time, or else the first of all."""
    waypoints = _waypoints(result)
    return next(
        (orbit for orbit in reversed(waypoints) if orbit.epoch_s <= time_s), next(iter(waypoints), None)
    )


def fitted_ephemeris(inputs: Inputs, result: Result, progress: Progress) -> Ephemeris:
    """It passes through every fitted orbit that the result holds, and is split at the burns' edges."""
    waypoints = _waypoints(result)
    if not waypoints or (inputs.element_sets is not None and result.residuals is None):
        raise InputError(
            f"Method {result.method} fits no trajectory to these data",
            "Export a prediction or an OPM instead.",
        )
    burns = all_burns(result)
    edges_s = {edge_s for burn in burns for edge_s in _edges_s(burn)}
    data_s = result.residuals.time_s if result.residuals is not None else np.empty(0)
    covered_s = np.concatenate([data_s, [orbit.epoch_s for orbit in waypoints]])
    start_s = min(covered_s.min(), min(edges_s, default=np.inf) - 60)
    end_s = max(covered_s.max(), max(edges_s, default=-np.inf) + 1)
    step_s = _step_s(waypoints[-1])
    segments = [_even_times_s(*span_s, step_s) for span_s in pairwise(sorted({start_s, *edges_s, end_s}))]
    if not segments:
        raise InputError("This result holds one state and no trajectory", "Export an OPM instead.")
    time_s = np.concatenate(segments)
    starts = np.cumsum([0, *map(len, segments)])
    ends_segment = np.isin(np.arange(len(time_s)), starts - 1)

    states = np.empty((len(time_s), 6))
    legs = np.searchsorted([orbit.epoch_s for orbit in waypoints], time_s)
    for leg in np.unique(legs):
        progress.report(leg / (len(waypoints) + 1), "Propagating the fitted trajectory")
        rows = slice(*np.searchsorted(legs, [leg, leg + 1]))
        ends = waypoints[max(leg - 1, 0) : leg + 1]
        states[rows] = _between(ends, time_s[rows], ends_segment[rows], result, progress.muted())
    craft = (result.orbit or waypoints[-1]).spacecraft
    return Ephemeris(
        result.object_name, time_s, states[:, :3], states[:, 3:], tuple(starts[:-1].tolist()), craft
    )


def predicted_ephemeris(
    object_name: str, trajectory: Trajectory, varied: Sequence[Trajectory] = ()
) -> Ephemeris:
    """With a covariance where the trajectory has partials, which includes the error of the surface forces.

    Each of `varied` differs from it by one sigma of a further error, independent of the rest.
    """
    orbit = trajectory.orbit
    time_s = _even_times_s(orbit.epoch_s, trajectory.end_s, _step_s(orbit))
    states = trajectory.states(time_s)
    ephemeris = Ephemeris(object_name, time_s, states[:, :3], states[:, 3:], spacecraft=orbit.spacecraft)
    if orbit.covariance is None:
        return ephemeris
    known_s = np.union1d(time_s[:: math.ceil(len(time_s) / _MOST_COVARIANCES)], time_s[-1:])
    causes = np.diag([0.0] * 6 + [SIGMA_DRAG_SHARE**2, SIGMA_RADIATION_SHARE**2])
    causes[:6, :6] = orbit.covariance
    partials = trajectory.partials(known_s)
    covariance = partials @ causes @ partials.swapaxes(1, 2)
    for other in varied:
        apart = other.states(known_s) - trajectory.states(known_s)
        covariance += apart[:, :, None] * apart[:, None, :]
    return replace(ephemeris, covariance_time_s=known_s, covariance=covariance)


def _waypoints(result: Result) -> list[Orbit]:
    """In time order. Where the analyst adopted another candidate, the method's own path no longer holds."""
    known = [*result.waypoints, *_smoothed_orbits(result)]
    if result.initial_orbit is not None:
        known.append(result.initial_orbit)
    events = result.detected_events
    for index, event in enumerate(events):
        if event.adopted:
            since_s = events[index - 1].window_s[1] if index else -np.inf
            until_s = events[index + 1].window_s[0] if index + 1 < len(events) else np.inf
            known = [orbit for orbit in known if not since_s < orbit.epoch_s < until_s]
    known += [event.answer.orbit_before for event in events if event.answer.orbit_before]
    # An orbit exactly at an impulse could be from either side of it.
    impulses_s = {burn.epoch_s for burn in result.maneuvers}
    latest = [
        result.orbit,
        *(event.answer.orbit for event in events if event.adopted or not result.waypoints),
    ]
    known += [orbit for orbit in latest if orbit and orbit.epoch_s not in impulses_s]
    by_time = {round(orbit.epoch_s, 3): orbit for orbit in known}
    return [by_time[time_s] for time_s in sorted(by_time)]


def _smoothed_orbits(result: Result) -> list[Orbit]:
    if result.thrust is None or (last := result.orbit) is None:
        return []
    smoothed = result.thrust.smoothed
    _, rows = np.unique(smoothed.time_s // _THRUST_WAYPOINT_S, return_index=True)
    return [
        Orbit(
            float(smoothed.time_s[k]), smoothed.position_m[k], smoothed.velocity_m_s[k], None, last.spacecraft
        )
        for k in rows
    ]


def _between(ends: list[Orbit], time_s: Floats, before: Flags, result: Result, progress: Progress) -> Floats:
    """Propagated from each end and blended, since one orbit does not carry the fit's varying drag."""
    first_s, last_s = min(time_s[0], ends[0].epoch_s), max(time_s[-1], ends[-1].epoch_s)
    burns = [burn for burn in all_burns(result) if burn.end_s >= first_s and burn.start_s <= last_s]
    thrust = result.thrust.profile if result.thrust else None
    propagated = []
    for orbit in ends:
        trajectory = propagate(
            orbit,
            time_s[0],
            time_s[-1],
            result.forces,
            burns=burns,
            thrust=thrust,
            partials=False,
            progress=progress,
        )
        propagated.append(
            np.where(before[:, None], trajectory.states(time_s, True), trajectory.states(time_s))
        )
    if len(ends) == 1:
        return propagated[0]
    length_s = ends[1].epoch_s - ends[0].epoch_s
    share = (time_s[:, None] - ends[0].epoch_s) / length_s
    gap = propagated[1] - propagated[0]
    states = propagated[0] + share**2 * (3 - 2 * share) * gap
    states[:, 3:] += 6 * share * (1 - share) / length_s * gap[:, :3]
    return states


def _edges_s(burn: Burn) -> tuple[float, ...]:
    return (burn.epoch_s,) if is_impulse(burn) else (burn.start_s, burn.end_s)


def _step_s(orbit: Orbit) -> float:
    rate_rad_s = np.linalg.norm(angular_momentum(orbit.state)) / perigee_radius_m(orbit.state) ** 2
    return next((step_s for step_s in _STEPS_S if step_s * rate_rad_s <= _WIDEST_STEP_RAD), _STEPS_S[-1])


def _even_times_s(start_s: float, end_s: float, step_s: float) -> Floats:
    """Both ends exactly, and whole milliseconds between them, which a file holds without rounding."""
    time_s = np.linspace(start_s, end_s, 1 + max(math.ceil((end_s - start_s) / step_s), _FEWEST_STEPS))
    inside_s = time_s[1:-1].round(3)
    return np.unique([start_s, *inside_s[(inside_s > start_s) & (inside_s < end_s)], end_s])
