"""Laser range: half the light's path from the telescope's reference point to the reflector and back.

The corrections are those of the IERS Conventions (2010): the solid Earth tide of degree 2 (equation 7.5), the
troposphere of Mendes and Pavlis (section 9.1) and the gravitational delay (equation 11.17). The reflector's
offset from the centre of mass is a bias, in `sensor_errors`.
"""

import numpy as np

from core.earth.bodies import moon_position_m, sun_position_m
from core.earth.constants import (
    EARTH_GM_M3_S2,
    EARTH_RADIUS_M,
    MOON_GM_M3_S2,
    SPEED_OF_LIGHT_M_S,
    SUN_GM_M3_S2,
)
from core.measurements.motion import dot, length
from core.measurements.signal import Computed, Geometry
from core.model.arrays import Floats

LOVE_NUMBER, SHIDA_NUMBER = 0.6078, 0.0847
# FCULa: each row is a term of the continued fraction, by 1, temperature in °C, cos(latitude) and height in m.
_MAPPING = np.array(
    [
        [12100.8e-7, 1729.5e-9, 319.1e-7, -1847.8e-11],
        [30496.5e-7, 234.6e-8, -103.5e-6, -185.6e-10],
        [6877.7e-5, 197.2e-7, -345.8e-5, 106.0e-9],
    ]
)
_LEAST_SINE = 0.03  # a trial orbit may put the satellite below the horizon


def laser_range(geometry: Geometry) -> Computed:
    signal, seen = geometry.signal(), geometry.observations
    down, up = signal.downlink, signal.uplink
    station, direction = down.station, (down.direction + up.direction) / 2
    distance_m, place_m = (down.distance_m + up.distance_m) / 2, station.motion.position_m
    zenith = station.horizon[:, 2]
    # The pole is within a degree of GCRF's, which changes the delay by under 0.1 mm.
    cos_latitude = np.hypot(zenith[:, 0], zenith[:, 1])
    local_gravity = 1 - 0.00266 * (2 * cos_latitude**2 - 1) - 2.8e-7 * station.height_m
    slant = mapping(dot(direction, zenith), seen.temperature_k, cos_latitude, station.height_m)
    radii_m = length(place_m) + length(signal.position_m)
    gravitational_m = (
        2 * EARTH_GM_M3_S2 / SPEED_OF_LIGHT_M_S**2 * np.log((radii_m + distance_m) / (radii_m - distance_m))
    )
    tide_m = dot(direction, tidal_displacement_m(place_m, signal.link.time_s))
    range_m = distance_m + seen.zenith_delay_m / local_gravity * slant + gravitational_m - tide_m
    return signal.computed(range_m, direction)


def mapping(sin_elevation: Floats, temperature_k: Floats, cos_latitude: Floats, height_m: Floats) -> Floats:
    """The optical delay at an elevation, as a multiple of that at the zenith."""
    a, b, c = _MAPPING @ [np.ones(len(height_m)), temperature_k - 273.15, cos_latitude, height_m]
    sine = np.maximum(sin_elevation, _LEAST_SINE)
    return (1 + a / (1 + b / (1 + c))) / (sine + a / (sine + b / (sine + c)))


def tidal_displacement_m(place_m: Floats, time_s: Floats) -> Floats:
    """How far the Sun and the Moon move places (n, 3) on the ground, in GCRF."""
    up, moved_m = place_m / length(place_m)[:, None], np.zeros_like(place_m)
    for gm, body_m in ((MOON_GM_M3_S2, moon_position_m(time_s)), (SUN_GM_M3_S2, sun_position_m(time_s))):
        distance_m = length(body_m)[:, None]
        toward = body_m / distance_m
        cosine = dot(toward, up)[:, None]
        shape = LOVE_NUMBER * up * (1.5 * cosine**2 - 0.5) + 3 * SHIDA_NUMBER * cosine * (
            toward - cosine * up
        )
        moved_m += gm / EARTH_GM_M3_S2 * EARTH_RADIUS_M**4 / distance_m**3 * shape
    return moved_m
