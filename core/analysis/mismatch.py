"""Whether the orbit can be that of the tracks at all, judged before any fit."""

import numpy as np

from core.earth.constants import DAY_S, EARTH_GM_M3_S2, EARTH_RADIUS_M, EARTH_ROTATION_RAD_S, YEAR_S
from core.model.arrays import Floats
from core.model.inputs import Inputs
from core.model.kinds import Kind, is_circular, is_range
from core.model.observations import Observations

_LONGEST_GAP_S = YEAR_S / 2
_MARGIN = 2.5  # a round trip may be the whole path, and a burn may have changed the orbit
_SHORTEST_STEP_S = 5.0  # over less, noise would pass for motion
_REMEDY = "Check that both are of the same object, and the units and dates in the files."


def orbit_mismatches(inputs: Inputs) -> tuple[str, ...]:
    """A sentence for each way in which the orbit nearest in time seems not to belong with the tracks."""
    seen = inputs.included_observations()
    if (
        not len(seen)
        or (nearest := _nearest_orbit(inputs, float(seen.time_s[0]), float(seen.time_s[-1]))) is None
    ):
        return ()
    gap_s, perigee_m, apogee_m = nearest
    sentences = []
    if abs(gap_s) > _LONGEST_GAP_S:
        gap = f"{abs(gap_s) / YEAR_S:.1f} years" if abs(gap_s) > YEAR_S else f"{abs(gap_s) / DAY_S:.0f} days"
        side = "after" if gap_s > 0 else "before"
        sentences.append(
            f"The orbit is dated {gap} {side} the tracks. Check the dates, or give a nearer one."
        )
    on_the_ground = [sensor.name for sensor in inputs.sensors if sensor.site]
    from_the_ground = np.isin(seen.sensor_names, on_the_ground)[seen.sensor]
    if EARTH_RADIUS_M < perigee_m <= apogee_m and (
        found := _contradiction(seen.take(from_the_ground), perigee_m, apogee_m)
    ):
        low_km, high_km = ((radius_m - EARTH_RADIUS_M) / 1e3 for radius_m in (perigee_m, apogee_m))
        sentences.append(f"The orbit is {low_km:,.0f} to {high_km:,.0f} km high, but {found}. {_REMEDY}")
    return tuple(sentences)


def _nearest_orbit(inputs: Inputs, first_s: float, last_s: float) -> tuple[float, float, float] | None:
    """How long after the tracks it is dated, and the radii of its perigee and its apogee."""
    if inputs.orbits:
        epoch_s = np.array([orbit.epoch_s for orbit in inputs.orbits])
        position_m, velocity_m_s = np.hsplit(np.array([orbit.state for orbit in inputs.orbits]), 2)
        axis_m = 1 / (
            2 / np.linalg.norm(position_m, axis=1) - np.sum(velocity_m_s**2, axis=1) / EARTH_GM_M3_S2
        )
        latus_m = np.sum(np.cross(position_m, velocity_m_s) ** 2, axis=1) / EARTH_GM_M3_S2
        eccentricity = np.sqrt(np.maximum(1 - latus_m / axis_m, 0.0))
    elif sets := inputs.element_sets:
        epoch_s, eccentricity = sets.epoch_s, sets.eccentricity
        axis_m = np.cbrt(EARTH_GM_M3_S2 / sets.mean_motion_rad_s**2)
    else:
        return None
    gap_s = epoch_s - np.clip(epoch_s, first_s, last_s)
    row = np.argmin(np.abs(gap_s))
    return gap_s[row], axis_m[row] * (1 - eccentricity[row]), axis_m[row] * (1 + eccentricity[row])


def _contradiction(seen: Observations, perigee_m: float, apogee_m: float) -> str:
    """What sensors on the ground could not have measured of such an orbit."""
    height_m = perigee_m - EARTH_RADIUS_M
    ranges_m = seen.value[is_range(seen.kind) & (seen.range_modulus_m == 0)]
    horizon_m = np.sqrt(apogee_m**2 - EARTH_RADIUS_M**2)
    if len(ranges_m) and not height_m / _MARGIN < np.median(ranges_m) < _MARGIN * horizon_m:
        return f"the ranges are about {np.median(ranges_m) / 1e3:,.0f} km"
    momentum = np.sqrt(2 * EARTH_GM_M3_S2 * perigee_m * apogee_m / (perigee_m + apogee_m))
    fastest_m_s = momentum / perigee_m + EARTH_ROTATION_RAD_S * EARTH_RADIUS_M
    # Seen from the ground, an object crosses the sky at least as fast as it turns about the Earth's centre.
    slowest_rad_s = momentum / apogee_m**2 - 3 * EARTH_ROTATION_RAD_S
    rates_rad_s = _rates_on_the_sky(seen)
    if len(rates_rad_s) and not (
        slowest_rad_s / _MARGIN
        < np.median(rates_rad_s)
        < _MARGIN * (fastest_m_s / height_m + EARTH_ROTATION_RAD_S)
    ):
        return f"the object crosses the sky at {np.degrees(np.median(rates_rad_s)) * 60:.2g}° a minute"
    # A range rate is the object's own radial speed, and what the offset of the site from the centre adds.
    radial_m_s = EARTH_GM_M3_S2 / momentum * (apogee_m - perigee_m) / (apogee_m + perigee_m)
    greatest_m_s = radial_m_s + EARTH_RADIUS_M * (momentum / perigee_m**2 + EARTH_ROTATION_RAD_S)
    speeds_m_s = np.abs(seen.value[seen.kind == Kind.RANGE_RATE])
    if len(speeds_m_s) and np.median(speeds_m_s) > _MARGIN * greatest_m_s:
        return f"the range rates are about {np.median(speeds_m_s):,.0f} m/s"
    return ""


def _rates_on_the_sky(seen: Observations) -> Floats:
    """Between the first and the last pair of angles of each track."""
    rates = []
    for kind in np.unique(seen.kind[is_circular(seen.kind)]):
        other = next(each for each in Kind if each.model == Kind(kind).model and each != kind)
        around, up = (np.flatnonzero(seen.kind == each) for each in (kind, other))
        keys = [seen.track[rows] + 1j * seen.time_s[rows] for rows in (around, up)]
        paired, first, second = np.intersect1d(keys[0], keys[1], return_indices=True)
        longitude, latitude = seen.value[around[first]], seen.value[up[second]]
        _, starts, counts = np.unique(paired.real, return_index=True, return_counts=True)
        ends = starts + counts - 1
        cosine = np.sin(latitude[starts]) * np.sin(latitude[ends])
        cosine += (
            np.cos(latitude[starts]) * np.cos(latitude[ends]) * np.cos(longitude[ends] - longitude[starts])
        )
        step_s = paired.imag[ends] - paired.imag[starts]
        long_enough = step_s >= _SHORTEST_STEP_S
        rates.append(np.arccos(np.clip(cosine[long_enough], -1, 1)) / step_s[long_enough])
    return np.hstack([[], *rates])
