"""The Sun and the Moon from the Earth's centre, geometric, in GCRF. Times of any shape give (..., 3)."""

import erfa
import numpy as np
from numpy.typing import ArrayLike

from core.earth.constants import ASTRONOMICAL_UNIT_M, DAY_S, J2000_JD
from core.earth.tabulated import Tabulated
from core.model.arrays import Floats


def sun_position_m(time_s: ArrayLike) -> Floats:
    return _sun_and_earth_velocity(time_s)[..., :3]


def moon_position_m(time_s: ArrayLike) -> Floats:
    return _moon(time_s)


def earth_barycentric_velocity_m_s(time_s: ArrayLike) -> Floats:
    return _sun_and_earth_velocity(time_s)[..., 3:]


def _earth_series(time_s: Floats) -> Floats:
    heliocentric, barycentric, _outside_1900_to_2100 = erfa.ufunc.epv00(J2000_JD, time_s / DAY_S)
    return np.hstack([-heliocentric["p"], barycentric["v"] / DAY_S]) * ASTRONOMICAL_UNIT_M


def _moon_series(time_s: Floats) -> Floats:
    return erfa.moon98(J2000_JD, time_s / DAY_S)["p"] * ASTRONOMICAL_UNIT_M


_sun_and_earth_velocity = Tabulated(_earth_series, DAY_S)
_moon = Tabulated(_moon_series, DAY_S / 8)
