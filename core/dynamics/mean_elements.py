"""Mean elements, by averaging a propagated path over two revolutions. They refer to the equator of date."""

from collections.abc import Callable

import numpy as np

from core.dynamics.elements import (
    angular_momentum,
    eccentricity_vector,
    inclination_rad,
    semi_major_axis_m,
)
from core.earth.constants import GEOSTATIONARY_RADIUS_M
from core.earth.frames import earth_rotation_angle_rad, gcrf_to_intermediate, rotate
from core.model.arrays import Floats
from core.model.elements import ElementHistory

_SAMPLES_PER_CIRCLE = 32
_GEOSYNCHRONOUS_BAND_M = 1000e3


def is_geosynchronous(axis_m: float) -> bool:
    return abs(axis_m - GEOSTATIONARY_RADIUS_M) < _GEOSYNCHRONOUS_BAND_M


def mean_elements(states_at: Callable[[Floats], Floats], time_s: Floats, period_s: float) -> ElementHistory:
    """The path must reach `period_s` to each side of each time. Longitude is given whatever the orbit.

    The weights fall off linearly: unlike a flat mean, that forgives a period that is slightly wrong.
    """
    eccentricity = np.linalg.norm(eccentricity_vector(states_at(time_s[:1])))
    count = round(_SAMPLES_PER_CIRCLE / max(1 - float(eccentricity), 0.2) ** 2)
    shares = np.arange(1 - count, count) / count
    weights = (1 - np.abs(shares)) / count
    sample_times_s = time_s[:, None] + period_s * shares
    states, to_date = states_at(sample_times_s), gcrf_to_intermediate(time_s)

    x, y, _ = np.moveaxis(rotate(to_date[:, None], states[..., :3]), -1, 0)
    longitude_rad = np.unwrap(np.arctan2(y, x) - earth_rotation_angle_rad(sample_times_s)) @ weights
    return ElementHistory(
        time_s,
        semi_major_axis_m(states) @ weights,
        np.linalg.norm(weights @ eccentricity_vector(states), axis=-1),
        inclination_rad(rotate(to_date, weights @ angular_momentum(states))),
        (longitude_rad + np.pi) % (2 * np.pi) - np.pi,
    )
