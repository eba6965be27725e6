"""Solid Earth tides, by chapter 6.2 of the IERS Conventions (2010), for a tide-free gravity field.

The coefficients are given in the intermediate frame, which does not spin. There they change over days, not
hours.
"""

import erfa
import numpy as np

from core.dynamics.gravity import Coefficients
from core.earth.constants import (
    DAY_S,
    EARTH_GM_M3_S2,
    GRAVITY_RADIUS_M,
    J2000_JD,
    MOON_GM_M3_S2,
    SUN_GM_M3_S2,
    YEAR_S,
)
from core.model.arrays import Floats

TIDE_DEGREE = 4

# Table 6.3, by order.
_LOVE_2 = np.array([0.30190, 0.29830 - 0.00144j, 0.30102 - 0.00130j])
_LOVE_2_PLUS = np.array([-0.00089, -0.00080, -0.00057])
_LOVE_3 = np.array([0.093, 0.093, 0.093, 0.094])

# The waves of tables 6.5 above 1e-12: order; multiples of l, l′, F, D and Ω; amplitudes in and out of phase.
_WAVES = np.array(
    [
        (0, 0, 0, 0, 0, 1, 16.6, -6.7),
        (0, 0, -1, 0, 0, 0, -1.2, 0.8),  # Sa
        (0, 0, 0, -2, 2, -2, -5.5, 4.3),  # Ssa
        (0, -1, 0, 0, 0, 0, -1.2, 3.7),  # Mm
        (0, 0, 0, -2, 0, -2, 0.6, 6.3),  # Mf
        (0, 0, 0, -2, 0, -1, 0.2, 2.6),
        (0, -1, 0, -2, 0, -2, 0.4, 1.1),  # Mtm
        (1, 0, 0, 2, 0, 1, -1.3, 0.1),
        (1, 0, 0, 2, 0, 2, -6.8, 0.6),  # O1
        (1, 1, 0, 0, 0, 0, 1.3, -0.1),  # No1
        (1, 0, 1, 2, -2, 2, -1.9, 0.1),  # π1
        (1, 0, 0, 2, -2, 2, -43.4, 2.9),  # P1
        (1, 0, 1, 0, 0, 0, 1.6, -0.1),  # S1
        (1, 0, 0, 0, 0, -1, -8.8, 0.5),
        (1, 0, 0, 0, 0, 0, 470.9, -30.2),  # K1
        (1, 0, 0, 0, 0, 1, 68.1, -4.6),
        (1, 0, 0, 0, 0, 2, -1.6, 0.1),
        (1, 0, -1, 0, 0, 0, -20.6, -0.3),  # ψ1
        (1, 0, 0, -2, 2, -2, -5.0, 0.3),  # φ1
        (1, -1, 0, 0, 0, 0, -2.1, 0.1),  # J1
        (2, 0, 0, 2, 0, 2, -1.2, 0.0),  # M2
    ]
)


def tidal_coefficients(time_s: Floats, sun_m: Floats, moon_m: Floats) -> Coefficients:
    """(n, 5, 5), from the bodies' positions in the intermediate frame."""
    change = np.zeros((len(time_s), TIDE_DEGREE + 1, TIDE_DEGREE + 1), complex)
    for gm, position_m in ((SUN_GM_M3_S2, sun_m), (MOON_GM_M3_S2, moon_m)):
        second, third = (gm / EARTH_GM_M3_S2 * harmonic for harmonic in _conjugate_harmonics(position_m))
        change[:, 2, :3] += _LOVE_2 / 5 * second
        change[:, 3, :4] += _LOVE_3 / 7 * third
        change[:, 4, :3] += _LOVE_2_PLUS / 5 * second
    change[:, 2, :3] += _frequency_corrections(time_s)
    return change


def _conjugate_harmonics(position_m: Floats) -> tuple[Coefficients, Coefficients]:
    """(R/r)ⁿ⁺¹ P̄ₙₘ(sin φ) exp(−imλ) for degrees 2 and 3."""
    distance_m = np.linalg.norm(position_m, axis=1, keepdims=True)
    x, y, z = (position_m / distance_m).T
    w, ratio = x - 1j * y, GRAVITY_RADIUS_M / distance_m
    second = np.column_stack([3 * z**2 - 1, z * w, w**2]) * np.sqrt([5 / 4, 15, 15 / 4])
    third = np.column_stack([5 * z**3 - 3 * z, (5 * z**2 - 1) * w, z * w**2, w**3])
    return ratio**3 * second, ratio**4 * third * np.sqrt([7 / 4, 21 / 8, 105 / 4, 35 / 8])


def _frequency_corrections(time_s: Floats) -> Coefficients:
    days, centuries = time_s / DAY_S, time_s / (100 * YEAR_S)
    delaunay = np.column_stack(
        [f(centuries) for f in (erfa.fal03, erfa.falp03, erfa.faf03, erfa.fad03, erfa.faom03)]
    )
    sidereal_minus_rotation = erfa.gmst06(J2000_JD, days, J2000_JD, days) - erfa.era00(J2000_JD, days)
    order = _WAVES[:, 0]
    phase = np.outer(sidereal_minus_rotation + np.pi, order) - delaunay @ _WAVES[:, 1:6].T
    waves = 1e-12 * (_WAVES[:, 6] + 1j * _WAVES[:, 7]) * np.exp(1j * phase)
    zonal, diurnal, semidiurnal = (waves[:, order == m].sum(axis=1) for m in range(3))
    return np.column_stack([zonal.real, -1j * diurnal, semidiurnal])
