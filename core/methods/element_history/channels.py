"""Element sets turned into three series in which a burn is a step of its own delta-v."""

from dataclasses import dataclass, fields

import erfa
import numpy as np

from core.dynamics.mean_elements import is_geosynchronous
from core.earth.constants import DAY_S, EARTH_ROTATION_RAD_S
from core.earth.time import to_day
from core.methods.element_history.robust import running_median
from core.model.arrays import Flags, Floats
from core.model.inputs import ElementSets

# SGP4's own constants (WGS 72), with which the elements were fitted.
GM_M3_S2 = 3.986008e14
RADIUS_M = 6_378_135.0
J2 = 1.082616e-3

# A TLE rounds angles to 1e-4° and the mean motion to 1e-8 revolutions a day.
ANGLE_ROUNDING_RAD = np.radians(1e-4) / np.sqrt(12)
MOTION_ROUNDING_RAD_S = 2 * np.pi * 1e-8 / DAY_S / np.sqrt(12)

# Below this inclination the node is too ill-defined to serve as a coordinate.
LOW_INCLINATION_RAD = np.radians(20.0)

# The equator's ellipse, which pulls a geostationary object towards 75° E or 105° W.
J22, J22_LONGITUDE_RAD = 1.8155e-6, np.radians(-14.93)

# Sets closer than this were fitted to nearly the same tracks, and share their errors.
LEAST_SPACING_S = 0.15 * DAY_S


@dataclass(frozen=True, eq=False)
class Channel:
    """`level_m_s` drifts by nature and steps at a burn. Its floor is the noise of the elements' rounding."""

    time_s: Floats
    level_m_s: Floats
    level_floor_m_s: float


@dataclass(frozen=True, eq=False)
class MeanOrbits:
    """Brouwer's mean orbit at each set, and the channels. `plane_axis_rad` leads from the node to the first
    plane channel's axis, in the orbit's plane. `phase_m` is the time integral of the level along the track,
    measured apart.
    """

    sets: ElementSets
    semi_major_axis_m: Floats
    mean_motion_rad_s: Floats
    latitude_rate_rad_s: Floats
    along_track: Channel
    phase_m: Floats
    phase_floor_m: float
    plane: tuple[Channel, Channel]
    plane_axis_rad: Floats
    longitude_rad: Floats | None  # of a geosynchronous object


def distinct_sets(sets: ElementSets) -> ElementSets:
    """Without copies under a new epoch, and with only the latest of sets that come close together."""
    columns = np.column_stack([getattr(sets, field.name) for field in fields(ElementSets)])
    columns = columns[np.append(True, np.any(np.diff(columns[:, 1:7], axis=0) != 0, axis=1))]
    kept, next_s = [], np.inf
    for index, epoch_s in reversed(list(enumerate(columns[:, 0].tolist()))):
        if next_s - epoch_s >= LEAST_SPACING_S:
            kept.append(index)
            next_s = epoch_s
    return ElementSets(*np.ascontiguousarray(columns[kept[::-1]].T))


def taken(sets: ElementSets, which: Flags) -> ElementSets:
    return ElementSets(*(getattr(sets, field.name)[which] for field in fields(ElementSets)))


def mean_orbits(sets: ElementSets) -> MeanOrbits:
    """A transverse burn changes the mean motion by −3 Δv / a, and a normal one tilts the plane by Δv / v."""
    motion = brouwer_mean_motion(sets)
    axis_m = np.cbrt(GM_M3_S2 / motion**2)
    usual_motion, usual_axis_m = float(np.median(motion)), float(np.median(axis_m))
    cos_i = np.cos(running_median(sets.inclination_rad))
    latitude_drift, node_rate = _oblateness_rates(
        running_median(motion), running_median(sets.eccentricity), cos_i
    )

    # Whole revolutions between two sets are counted with rates that one outlying set cannot spoil.
    step_s = np.diff(sets.epoch_s)
    node_steps = wrapped(np.diff(sets.node_rad) - _midway(node_rate) * step_s)
    latitude_steps = np.diff(sets.perigee_rad + sets.mean_anomaly_rad) - _midway(latitude_drift) * step_s
    low = np.median(sets.inclination_rad) < LOW_INCLINATION_RAD
    expected = _midway(running_median(motion)) * step_s
    innovation_chi2 = wrapped(latitude_steps + node_steps * (1.0 if low else _midway(cos_i)) - expected)
    phase_rad = _accumulated(expected + innovation_chi2 - usual_motion * step_s)

    excess_rad_s = motion - usual_motion
    longitude_rad = None
    if is_geosynchronous(usual_axis_m):
        from_equinox_rad = sets.node_rad + sets.perigee_rad + sets.mean_anomaly_rad
        longitude_rad = np.unwrap(wrapped(from_equinox_rad - _sidereal_angle_rad(sets.epoch_s)))
        natural_rad_s = integral(_equator_pull_rad_s2(longitude_rad, usual_axis_m, cos_i), sets.epoch_s)
        excess_rad_s = excess_rad_s - natural_rad_s
        phase_rad = phase_rad - integral(natural_rad_s, sets.epoch_s)

    to_speed_m = usual_axis_m / 3
    along_track = Channel(sets.epoch_s, -to_speed_m * excess_rad_s, to_speed_m * MOTION_ROUNDING_RAD_S)

    node_rad = _accumulated(node_steps)
    if low:
        tilts = sets.inclination_rad * np.cos(node_rad), sets.inclination_rad * np.sin(node_rad)
    else:
        tilts = sets.inclination_rad, _accumulated(node_steps * np.sqrt(1 - _midway(cos_i) ** 2))
    speed_m_s = usual_motion * usual_axis_m
    first, second = (Channel(sets.epoch_s, speed_m_s * t, speed_m_s * ANGLE_ROUNDING_RAD) for t in tilts)
    plane_axis_rad = -node_rad if low else np.zeros_like(node_rad)
    return MeanOrbits(
        sets,
        axis_m,
        motion,
        motion + latitude_drift,
        along_track,
        -to_speed_m * phase_rad,
        to_speed_m * ANGLE_ROUNDING_RAD,
        (first, second),
        plane_axis_rad,
        longitude_rad,
    )


def brouwer_mean_motion(sets: ElementSets) -> Floats:
    """Undo Kozai's convention, as SGP4 does on starting."""
    cos_i = np.cos(sets.inclination_rad)
    oblateness = 0.75 * J2 * (3 * cos_i**2 - 1) / (1 - sets.eccentricity**2) ** 1.5
    kozai_axis = np.cbrt(GM_M3_S2 / sets.mean_motion_rad_s**2) / RADIUS_M
    delta = oblateness / kozai_axis**2
    axis = kozai_axis * (1 - delta / 3 - delta**2 - 134 / 81 * delta**3)
    return sets.mean_motion_rad_s / (1 + oblateness / axis**2)


def _oblateness_rates(motion: Floats, eccentricity: Floats, cos_i: Floats) -> tuple[Floats, Floats]:
    """What J2 adds to the rate of the argument of latitude, and the node's rate."""
    eta_squared = 1 - eccentricity**2
    rate = 0.75 * J2 * motion * (RADIUS_M / (np.cbrt(GM_M3_S2 / motion**2) * eta_squared)) ** 2
    return rate * (np.sqrt(eta_squared) * (3 * cos_i**2 - 1) + 5 * cos_i**2 - 1), -2 * rate * cos_i


def _sidereal_angle_rad(time_s: Floats) -> Floats:
    """Greenwich from the mean equinox, to which the elements refer."""
    mjd, seconds = to_day(time_s)
    return erfa.gmst82(erfa.DJM0 + mjd, seconds / DAY_S)


def _equator_pull_rad_s2(longitude_rad: Floats, axis_m: float, cos_i: Floats) -> Floats:
    """λ″ = 18 J22 ω² (R/a)² cos⁴(i/2) sin 2(λ − λ22). What higher harmonics add is learned as drift."""
    strength = 18 * J22 * (EARTH_ROTATION_RAD_S * RADIUS_M / axis_m) ** 2 * ((1 + cos_i) / 2) ** 2
    return strength * running_median(np.sin(2 * (longitude_rad - J22_LONGITUDE_RAD)))


def integral(rate: Floats, time_s: Floats) -> Floats:
    return _accumulated(_midway(rate) * np.diff(time_s))


def wrapped(angle_rad: Floats) -> Floats:
    return (angle_rad + np.pi) % (2 * np.pi) - np.pi


def _midway(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _accumulated(steps: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(steps)])
