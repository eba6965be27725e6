"""The Sun, the Moon, the Earth's orientation and its tides, tabulated for the integrator."""

import math
from functools import lru_cache

import numpy as np

from core.dynamics.gravity import acceleration_series
from core.dynamics.kernels.environment import SKY_STEP_S
from core.dynamics.tides import tidal_coefficients
from core.earth.bodies import moon_position_m, sun_position_m
from core.earth.frames import earth_rotation_angle_rad, gcrf_to_intermediate, rotate
from core.earth.orientation import ORIENTATION, Orientation, polar_motion_rad
from core.model.arrays import Floats

_ROWS_PER_BLOCK = 192
_MARGIN_ROWS = 2


def sky_tables(start_s: float, end_s: float) -> tuple[float, Floats, Floats]:
    """The time of the first row, the rows, and their tides, for a span of a few weeks at most."""
    first, last = (math.floor(time_s / SKY_STEP_S / _ROWS_PER_BLOCK) for time_s in (start_s, end_s))
    return _blocks(first, last, ORIENTATION.table)


@lru_cache(maxsize=16)
def _blocks(first: int, last: int, _orientation_in_use: Orientation) -> tuple[float, Floats, Floats]:
    rows = np.arange(first * _ROWS_PER_BLOCK - _MARGIN_ROWS, (last + 1) * _ROWS_PER_BLOCK + _MARGIN_ROWS + 1)
    time_s = rows * SKY_STEP_S
    sun_m, moon_m, axes = sun_position_m(time_s), moon_position_m(time_s), gcrf_to_intermediate(time_s)
    angle_rad = np.unwrap(earth_rotation_angle_rad(time_s))
    sky = np.column_stack([sun_m, moon_m, axes.reshape(-1, 9), angle_rad, *polar_motion_rad(time_s)])
    tides = tidal_coefficients(time_s, rotate(axes, sun_m), rotate(axes, moon_m))
    return float(time_s[0]), np.ascontiguousarray(sky), acceleration_series(tides)
