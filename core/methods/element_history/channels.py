"""Element sets turned into channels in which a burn is a step of its own delta-v, and nature is not."""

from dataclasses import dataclass, fields, replace

import numpy as np

from core.dynamics.mean_elements import is_geosynchronous
from core.earth.constants import DAY_S, EARTH_ROTATION_RAD_S
from core.methods.element_history import natural
from core.methods.element_history.natural import GM_M3_S2, J2, RADIUS_M
from core.methods.element_history.robust import running_median
from core.model.arrays import Flags, Floats, Ints
from core.model.inputs import ElementSets

# Below this inclination the node is too ill-defined to serve as a coordinate.
LOW_INCLINATION_RAD = np.radians(20.0)
# Drag is predicted for near-circular orbits below this height.
HIGHEST_DRAG_M, MOST_DRAG_ECCENTRICITY = 1500e3, 0.03
# A TLE rounds angles to 1e-4° and the mean motion to 1e-8 revolutions a day.
ANGLE_ROUNDING_RAD = np.radians(1e-4) / np.sqrt(12)
MOTION_ROUNDING_RAD_S = 2 * np.pi * 1e-8 / DAY_S / np.sqrt(12)


@dataclass(frozen=True, eq=False)
class MeanOrbits:
    """Brouwer's mean orbit at each set, and the channels. Being running sums, they allow leaving sets out."""

    sets: ElementSets
    semi_major_axis_m: Floats
    mean_motion_rad_s: Floats
    latitude_rate_rad_s: Floats
    level_m_s: Floats  # the fall in circular speed, less `pull_m_s`
    phase_m: Floats  # the level's time integral, measured apart: a third of the distance fallen behind
    pull_m_s: Floats  # the work of the equator's ellipse on a geosynchronous object
    drag_m_s: Floats  # what drag takes from an object with C_D A/m = 1 m²/kg
    plane_m_s: Floats  # (sets, 2): the speed times the plane's tilt, less the precession and `turned_m_s`
    turned_m_s: Floats  # (sets, 2): the work of the Sun and Moon on the plane
    plane_axis_rad: Floats  # from the node to the first axis of those two, in the orbit's plane
    free_eccentricity: Floats  # less the work of the Sun and Moon
    longitude_rad: Floats | None  # of a geosynchronous object

    @property
    def time_s(self) -> Floats:
        return self.sets.epoch_s

    @property
    def axis_m(self) -> float:
        return float(np.median(self.semi_major_axis_m))

    @property
    def period_s(self) -> float:
        return 2 * np.pi / float(np.median(self.mean_motion_rad_s))

    @property
    def is_equatorial(self) -> bool:
        return bool(self.plane_axis_rad.any())

    @property
    def level_floor_m_s(self) -> float:
        return self.axis_m / 3 * MOTION_ROUNDING_RAD_S

    def taken(self, which: Flags | Ints) -> "MeanOrbits":
        arrays = {name: each[which] for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, sets=taken(self.sets, which), **arrays)


def taken(sets: ElementSets, which: Flags | Ints) -> ElementSets:
    return ElementSets(*(getattr(sets, field.name)[which] for field in fields(ElementSets)))


def mean_orbits(sets: ElementSets) -> MeanOrbits:
    """A transverse burn lowers the circular speed by Δv, and a normal one tilts the plane by Δv / v."""
    time_s, step_s = sets.epoch_s, np.diff(sets.epoch_s)
    motion = brouwer_mean_motion(sets)
    axis_m = np.cbrt(GM_M3_S2 / motion**2)
    # Whole revolutions between two sets are counted with rates that one outlying set cannot spoil.
    steady_motion, steady_axis_m = running_median(motion), running_median(axis_m)
    speed_m_s, cos_i = steady_motion * steady_axis_m, np.cos(running_median(sets.inclination_rad))
    latitude_drift, node_rate = natural.oblateness_rates(
        steady_motion, running_median(sets.eccentricity), cos_i
    )

    low = bool(np.median(sets.inclination_rad) < LOW_INCLINATION_RAD)
    node_steps = wrapped(np.diff(sets.node_rad) - midway(node_rate) * step_s)
    gained_rad = wrapped(
        np.diff(sets.perigee_rad + sets.mean_anomaly_rad)
        + node_steps * (1.0 if low else midway(cos_i))
        - midway(steady_motion + latitude_drift) * step_s
    )

    longitude_rad = None
    pull_m_s: Floats = np.zeros(len(time_s))
    if is_geosynchronous(float(np.median(axis_m))):
        longitude_rad = _longitude_rad(sets, steady_motion + latitude_drift + node_rate)
        pull_m_s = _pull_m_s(time_s, longitude_rad, steady_axis_m, cos_i)
    zero_m_s = np.median(speed_m_s) - pull_m_s
    phase_m = integral(zero_m_s - speed_m_s, time_s) - accumulated(midway(steady_axis_m) / 3 * gained_rad)

    node_rad = accumulated(node_steps) + sets.node_rad[0] if low else np.zeros(len(time_s))
    if low:
        tilts_rad = np.diff(sets.inclination_rad * np.exp(1j * node_rad))
    else:
        tilts_rad = np.diff(sets.inclination_rad) + 1j * node_steps * np.sqrt(1 - midway(cos_i) ** 2)
    plane_rate_rad_s, eccentricity_rate = _third_body_rates(sets, steady_motion)
    turns_rad = midway(plane_rate_rad_s * np.exp(1j * node_rad)) * step_s
    plane_m_s, turned_m_s = (
        np.column_stack([accumulated(midway(speed_m_s) * part) for part in (steps.real, steps.imag)])
        for steps in (tilts_rad - turns_rad, turns_rad)
    )
    return MeanOrbits(
        sets,
        axis_m,
        motion,
        motion + latitude_drift,
        zero_m_s - motion * axis_m,
        phase_m,
        pull_m_s,
        _drag_m_s(sets, steady_axis_m),
        plane_m_s,
        turned_m_s,
        -node_rad,
        sets.eccentricity - integral(eccentricity_rate, time_s),
        longitude_rad,
    )


def _longitude_rad(sets: ElementSets, rate_rad_s: Floats) -> Floats:
    """Unwrapped by the drift, which may carry an object round the Earth between two sets."""
    from_equinox_rad = sets.node_rad + sets.perigee_rad + sets.mean_anomaly_rad
    seen_rad = wrapped(from_equinox_rad - natural.sidereal_angle_rad(sets.epoch_s))
    drifted_rad = integral(rate_rad_s - EARTH_ROTATION_RAD_S, sets.epoch_s)
    return drifted_rad + np.unwrap(seen_rad - drifted_rad)


def _pull_m_s(time_s: Floats, longitude_rad: Floats, axis_m: Floats, cos_i: Floats) -> Floats:
    day_s = _days_s(time_s)
    daily = (np.interp(day_s, time_s, running_median(each)) for each in (longitude_rad, axis_m, cos_i))
    return np.interp(time_s, day_s, integral(natural.equator_pull_m_s2(*daily), day_s))


def _drag_m_s(sets: ElementSets, axis_m: Floats) -> Floats:
    time_s = sets.epoch_s
    if axis_m.min() > RADIUS_M + HIGHEST_DRAG_M or np.median(sets.eccentricity) > MOST_DRAG_ECCENTRICITY:
        return np.zeros(len(time_s))
    day_s = _days_s(time_s)
    latest = np.clip(np.searchsorted(time_s, day_s), 0, len(time_s) - 1)
    daily_axis_m, eccentricity = (
        np.interp(day_s + DAY_S / 2, time_s, each) for each in (axis_m, running_median(sets.eccentricity))
    )
    node, ahead = (each[latest] for each in _plane_axes(sets))
    daily = natural.drag_per_ballistic_m_s2(
        day_s, daily_axis_m, eccentricity, node, ahead, sets.perigee_rad[latest]
    )
    return np.interp(time_s, day_s, accumulated(daily[:-1] * DAY_S))


def _days_s(time_s: Floats) -> Floats:
    return DAY_S * np.arange(time_s[0] // DAY_S, time_s[-1] // DAY_S + 2)


def brouwer_mean_motion(sets: ElementSets) -> Floats:
    """Undo Kozai's convention, as SGP4 does on starting."""
    cos_i = np.cos(sets.inclination_rad)
    oblateness = 0.75 * J2 * (3 * cos_i**2 - 1) / (1 - sets.eccentricity**2) ** 1.5
    kozai_axis = np.cbrt(GM_M3_S2 / sets.mean_motion_rad_s**2) / RADIUS_M
    delta = oblateness / kozai_axis**2
    axis = kozai_axis * (1 - delta / 3 - delta**2 - 134 / 81 * delta**3)
    return sets.mean_motion_rad_s / (1 + oblateness / axis**2)


def _plane_axes(sets: ElementSets) -> tuple[Floats, Floats]:
    """Unit vectors (sets, 3) to the node, and to a quarter of a revolution ahead of it."""
    cos, sin, cos_i = np.cos(sets.node_rad), np.sin(sets.node_rad), np.cos(sets.inclination_rad)
    ahead = np.column_stack([-cos_i * sin, cos_i * cos, np.sin(sets.inclination_rad)])
    return np.column_stack([cos, sin, np.zeros_like(cos)]), ahead


def _third_body_rates(sets: ElementSets, motion: Floats) -> tuple[Floats, Floats]:
    """From the Sun and Moon: the complex number di/dt + j sin i dΩ/dt, and de/dt."""
    node, ahead = _plane_axes(sets)
    perigee = node * np.cos(sets.perigee_rad)[:, None] + ahead * np.sin(sets.perigee_rad)[:, None]
    pole, shape = np.cross(node, ahead), sets.eccentricity[:, None] * perigee
    of_pole, of_shape = natural.third_body_rates(sets.epoch_s, motion, pole, shape)
    return np.sum(of_pole * (1j * node - ahead), axis=1), np.sum(of_shape * perigee, axis=1)


def integral(rate: Floats, time_s: Floats) -> Floats:
    return accumulated(midway(rate) * np.diff(time_s))


def wrapped(angle_rad: Floats) -> Floats:
    return (angle_rad + np.pi) % (2 * np.pi) - np.pi


def midway(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def accumulated(steps: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(steps)])
