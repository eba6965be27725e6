"""What burns did to an orbit, in mean elements and in plain words."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, replace

import numpy as np

from core.dynamics.elements import osculating, period_s, semi_major_axis_m
from core.dynamics.mean_elements import is_geosynchronous, mean_elements
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.earth.constants import DAY_S, EARTH_GM_M3_S2, EARTH_RADIUS_M
from core.earth.frames import from_gcrf
from core.model.arrays import Floats
from core.model.elements import Effect, ElementHistory
from core.model.errors import PropagationError
from core.model.orbit import Burn, ForceModel, Orbit

_SHAPING_FORCES = ForceModel(gravity_degree=4, solid_tides=False, drag=False, radiation_pressure=False)
_POINTS_PER_REVOLUTION, _MOST_POINTS = 4, 2000

_LARGEST_NORTH_SOUTH_M_S = 25.0  # half a year of the Sun's and Moon's pull
_LARGEST_EAST_WEST_DRIFT_RAD_S = math.radians(0.25) / DAY_S
_LARGEST_RELOCATION_M = 200e3  # beyond it lies the graveyard
_LARGEST_DRAG_MAKE_UP_M = ((500e3, 5e3), (1500e3, 1e3))  # below each height


def burn_effect(orbit_before: Orbit, burns: Sequence[Burn]) -> Effect:
    """The orbit with the burns against that without them at the same time, so that natural drift cancels."""
    end_s = max(burn.end_s for burn in burns)
    ballistic, maneuvered = (_shape_after(orbit_before, propagated, end_s) for propagated in ((), burns))
    axis_m, (raised_m, eccentricity, inclination_rad) = float(ballistic[0]), (maneuvered - ballistic).tolist()
    drift_rad_s = None
    if is_geosynchronous(axis_m) and axis_m + raised_m > 0:
        drift_rad_s = _mean_motion_rad_s(axis_m + raised_m) - _mean_motion_rad_s(axis_m)
    label = burn_label(axis_m, raised_m, np.array([burn.dv_rtn_m_s for burn in burns]))
    return Effect(label, raised_m, eccentricity, inclination_rad, drift_rad_s)


def burn_label(axis_m: float, raised_m: float, dv_rtn_m_s: Floats) -> str:
    """From the semi-major axis, its change, and each burn's delta-v (n, 3)."""
    radial, transverse, normal = np.abs(dv_rtn_m_s).reshape(-1, 3).sum(axis=0)
    # A radial burn moves the orbit half as much as a transverse one, and is the worst determined.
    in_plane_m_s, motion_rad_s = math.hypot(radial / 2, transverse), _mean_motion_rad_s(abs(axis_m))
    if is_geosynchronous(axis_m):
        if normal > in_plane_m_s:
            return "north-south station keeping" if normal < _LARGEST_NORTH_SOUTH_M_S else "plane change"
        if 1.5 * motion_rad_s * abs(raised_m) / axis_m < _LARGEST_EAST_WEST_DRIFT_RAD_S:
            return "east-west station keeping"
        if abs(raised_m) < _LARGEST_RELOCATION_M:
            return "relocation"
    elif normal > in_plane_m_s:
        return "plane change"
    elif abs(raised_m) * motion_rad_s / 2 < 0.25 * in_plane_m_s:
        return "eccentricity change"
    elif any(
        axis_m - EARTH_RADIUS_M < top_m and 0 < raised_m < most_m for top_m, most_m in _LARGEST_DRAG_MAKE_UP_M
    ):
        return "drag make-up"
    return "orbit raising" if raised_m > 0 else "orbit lowering"


def element_history(trajectory: Trajectory) -> ElementHistory:
    """Mean elements over the span, with a point on each side of every burn so that it shows as a step."""
    burns = [b for b in trajectory.burns if b.start_s >= trajectory.start_s and b.end_s <= trajectory.end_s]
    burns.sort(key=lambda burn: burn.epoch_s)
    starts_s = [trajectory.start_s, *(burn.end_s for burn in burns)]
    ends_s = [*(burn.start_s for burn in burns), trajectory.end_s]
    least_step_s = (trajectory.end_s - trajectory.start_s) / _MOST_POINTS

    def within(start_s: float, end_s: float, revolution_s: float) -> list[ElementHistory]:
        step_s = max(revolution_s / _POINTS_PER_REVOLUTION, least_step_s)
        inner_s = np.arange(start_s + revolution_s, end_s - revolution_s, step_s)
        return [mean_elements(trajectory.states, inner_s, revolution_s)] if len(inner_s) else []

    parts = []
    for start_s, end_s, next_s in zip(starts_s, ends_s, [*starts_s[1:], trajectory.end_s], strict=True):
        first, last = (
            trajectory.orbit_at(start_s),
            trajectory.orbit_at(end_s, before_impulses=end_s > start_s),
        )
        revolution_s = period_s(first.state)
        parts += [*mean_at_epoch(first, trajectory.forces), *within(start_s, end_s, revolution_s)]
        parts += [*mean_at_epoch(last, trajectory.forces), *within(end_s, next_s, revolution_s)]
    if not parts:
        return ElementHistory(*np.empty((4, 0)))
    time_s, axis_m, eccentricity, inclination_rad, longitude_rad = np.hstack(
        [astuple(part) for part in parts]
    )
    longitude = np.unwrap(longitude_rad) if is_geosynchronous(float(np.median(axis_m))) else None
    return ElementHistory(time_s, axis_m, eccentricity, inclination_rad, longitude)


def mean_at_epoch(orbit: Orbit, forces: ForceModel) -> list[ElementHistory]:
    """One row, or none for an orbit that does not last a revolution."""
    revolution_s = period_s(orbit.state)
    with suppress(PropagationError):
        span_s = orbit.epoch_s - revolution_s, orbit.epoch_s + revolution_s
        coast = propagate(orbit, *span_s, replace(forces, drag=False), partials=False)
        return [mean_elements(coast.states, np.array([orbit.epoch_s]), revolution_s)]
    return []


def _shape_after(orbit: Orbit, burns: Sequence[Burn], end_s: float) -> Floats:
    """Mean semi-major axis, eccentricity and inclination; osculating if the orbit does not last."""
    after = orbit
    with suppress(PropagationError):
        after = propagate(orbit, end_s, end_s, _SHAPING_FORCES, burns=burns, partials=False).orbit_at(end_s)
    if semi_major_axis_m(after.state) > 0 and (means := mean_at_epoch(after, _SHAPING_FORCES)):
        return np.ravel(astuple(means[0])[1:4])
    of_date = np.hstack(from_gcrf("TOD", after.epoch_s, after.position_m, after.velocity_m_s))
    return np.array(astuple(osculating(of_date))[:3])


def _mean_motion_rad_s(axis_m: float) -> float:
    return math.sqrt(EARTH_GM_M3_S2 / axis_m**3)
