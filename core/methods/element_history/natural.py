"""What the forces do to mean elements, averaged over a revolution."""

import erfa
import numpy as np

from core.dynamics.atmosphere import density_kg_m3
from core.earth.constants import (
    ASTRONOMICAL_UNIT_M,
    DAY_S,
    EARTH_FLATTENING,
    MOON_GM_M3_S2,
    SUN_GM_M3_S2,
)
from core.earth.time import to_day
from core.model.arrays import Floats

# SGP4's own constants (WGS 72), with which the elements were fitted.
GM_M3_S2 = 3.986008e14
RADIUS_M = 6_378_135.0
J2, J4 = 1.082616e-3, -1.65597e-6
DEEP_SPACE_PERIOD_S = 225 * 60.0  # beyond it, SGP4 keeps the monthly and yearly terms out of the elements

OBLIQUITY_RAD = np.radians(23.4393)
MOON_DISTANCE_M, MOON_INCLINATION_RAD = 384_400e3, np.radians(5.145)

# Degree, order, P(0) of the Legendre function, amplitude and longitude of the harmonics that resonate with a
# geostationary orbit.
_RESONANT = (
    (2, 2, 3.0, 1.8155e-6, np.radians(-14.93)),
    (3, 1, -1.5, 2.2095e-6, np.radians(6.97)),
    (3, 3, 15.0, 2.2137e-7, np.radians(20.99)),
)
_DENSITIES_A_DAY, _LOWEST_AIR_M = 4, 100e3


def oblateness_rates(motion: Floats, eccentricity: Floats, cos_i: Floats) -> tuple[Floats, Floats]:
    """What J2, its square and J4 add to the rate of the argument of latitude, and the node's rate."""
    eta, c2 = np.sqrt(1 - eccentricity**2), cos_i**2
    ratio = (RADIUS_M / (np.cbrt(GM_M3_S2 / motion**2) * eta**2)) ** 2
    first, second, fourth = 0.75 * J2 * ratio, 3 / 64 * (J2 * ratio) ** 2, -15 / 32 * J4 * ratio**2
    anomaly = eta * (first * (3 * c2 - 1) + second * (13 - 78 * c2 + 137 * c2**2))
    perigee = (
        first * (5 * c2 - 1) + second * (7 - 114 * c2 + 395 * c2**2) + fourth * (3 - 36 * c2 + 49 * c2**2)
    )
    node = cos_i * (-2 * first + 8 * second * (4 - 19 * c2) + 2 * fourth * (3 - 7 * c2))
    return motion * (anomaly + perigee), motion * node


def equator_pull_m_s2(longitude_rad: Floats, axis_m: Floats, cos_i: Floats) -> Floats:
    """The transverse pull on a geosynchronous orbit: −GM/a² Σ m J P(0) (R/a)ˡ sin m(λ − λ₀)."""
    pull = np.zeros_like(longitude_rad)
    for degree, order, legendre, amplitude, crest_rad in _RESONANT:
        strength = order * amplitude * legendre * (RADIUS_M / axis_m) ** degree * ((1 + cos_i) / 2) ** degree
        pull -= strength * np.sin(order * (longitude_rad - crest_rad))
    return GM_M3_S2 / axis_m**2 * pull


def third_body_rates(time_s: Floats, motion: Floats, pole: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """The rates (n, 3) that the Sun and Moon give the orbit's pole and its eccentricity vector e, `shape`.

    With j = √(1 − e²) times the pole, and the tide T = Σ GM s sᵀ / r³ of bodies in the directions s,
    dj/dt = 3 (5 e × T e − j × T j) / 2n and de/dt = 3 (5 j × T e − e × T j) / 2n, apart from a turn of e.
    """
    tide = _tide(time_s, yearly_mean=bool(np.median(motion) < 2 * np.pi / DEEP_SPACE_PERIOD_S))
    eta = np.sqrt(1 - np.sum(shape**2, axis=1, keepdims=True))
    j, scale = eta * pole, 1.5 / motion[:, None]
    on_shape, on_j = (np.einsum("nij,nj->ni", tide, vector) for vector in (shape, j))
    return (
        scale * (5 * np.cross(shape, on_shape) - np.cross(j, on_j)) / eta,
        scale * (5 * np.cross(j, on_shape) - np.cross(shape, on_j)),
    )


def tidal_m_s(axis_m: float) -> float:
    """The scale of the Moon's periodic changes of an orbit's speed: v times its tide over n²."""
    return float(np.sqrt(GM_M3_S2 / axis_m) * MOON_GM_M3_S2 / GM_M3_S2 * (axis_m / MOON_DISTANCE_M) ** 3)


def drag_per_ballistic_m_s2(
    time_s: Floats, axis_m: Floats, eccentricity: Floats, node: Floats, ahead: Floats, perigee_rad: Floats
) -> Floats:
    """ρ v² / 2 over each day that begins at a time. `node` and `ahead` (n, 3) span the plane."""
    share = (np.arange(_DENSITIES_A_DAY) + 0.5) / _DENSITIES_A_DAY
    at_s, latitude_rad = time_s[:, None] + DAY_S * share, 2 * np.pi * share
    x, y, z = node.T[..., None] * np.cos(latitude_rad) + ahead.T[..., None] * np.sin(latitude_rad)
    radius_m = axis_m[:, None] * (1 - eccentricity[:, None] * np.cos(latitude_rad - perigee_rad[:, None]))
    height_m = radius_m - RADIUS_M * (1 - EARTH_FLATTENING * z**2)
    longitude_rad = (np.arctan2(y, x) - sidereal_angle_rad(at_s.ravel()).reshape(z.shape)) % (2 * np.pi)
    height_m = np.maximum(height_m, _LOWEST_AIR_M)
    density = density_kg_m3(*(each.ravel() for each in (at_s, np.arcsin(z), longitude_rad, height_m)))
    return density.reshape(z.shape).mean(axis=1) * GM_M3_S2 / axis_m / 2


def sidereal_angle_rad(time_s: Floats) -> Floats:
    """Greenwich from the mean equinox, to which the elements refer."""
    mjd, seconds = to_day(time_s)
    return erfa.gmst82(erfa.DJM0 + mjd, seconds / DAY_S)


def _tide(time_s: Floats, yearly_mean: bool) -> Floats:
    """The Moon's is a monthly mean, since a catalog's fit smooths most of the fortnightly term away.

    Over a body's orbit with the pole k, s sᵀ averages to (1 − k kᵀ) / 2, of which the 1 turns nothing.
    """
    centuries, upright_rad = time_s / (36_525 * DAY_S), np.full(len(time_s), np.pi / 2)
    node_rad = erfa.faom03(centuries)
    moon = -_dyad(node_rad - np.pi / 2, upright_rad - MOON_INCLINATION_RAD) / 2
    sun_rad = erfa.fae03(centuries) + np.pi
    sun = -_dyad(sun_rad, upright_rad) / 2 if yearly_mean else _dyad(sun_rad, np.zeros_like(sun_rad))
    return SUN_GM_M3_S2 / ASTRONOMICAL_UNIT_M**3 * sun + MOON_GM_M3_S2 / MOON_DISTANCE_M**3 * moon


def _dyad(longitude_rad: Floats, latitude_rad: Floats) -> Floats:
    """s sᵀ in equatorial axes, for directions s in ecliptic coordinates."""
    way = erfa.s2c(longitude_rad, latitude_rad) @ erfa.rx(OBLIQUITY_RAD, np.eye(3))
    return way[:, :, None] * way[:, None]
