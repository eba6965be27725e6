"""First guesses from one short stretch of angles: the admissible region of Milani et al. (2004), sampled."""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import polynomial

from core.dynamics.elements import eccentricity_vector, equinoctial, perigee_radius_m
from core.earth.constants import EARTH_RADIUS_M
from core.estimation.initial_orbit.hypotheses import ANY_SHAPE, GREATEST_ECCENTRICITY, NEAR_CIRCLE
from core.estimation.initial_orbit.sightlines import Sightlines
from core.model.arrays import Floats

_RANGES_M = np.geomspace(100e3, 200_000e3, 300)
_RANGE_RATES_M_S = np.sinh(np.linspace(-3, 3, 121)) * 1000
_ROUGHLY_CIRCULAR = 0.3
_ECCENTRIC_SEEDS = 5


def seeds(window: Sightlines) -> Iterator[tuple[Floats, float]]:
    """Equinoctial elements at the window's middle, each with the spread of eccentricity that it expects."""
    states = _possible_states(window)
    eccentricity = np.linalg.norm(eccentricity_vector(states), axis=-1)
    roundest = eccentricity.argmin(axis=1)
    states, eccentricity = states[np.arange(len(states)), roundest], eccentricity.min(axis=1)

    around = np.pad(eccentricity, 1, constant_values=np.inf)
    least = (eccentricity <= around[:-2]) & (eccentricity <= around[2:])
    closed = eccentricity < GREATEST_ECCENTRICITY
    for row in np.flatnonzero(least & closed):
        if eccentricity[row] < _ROUGHLY_CIRCULAR or len(states) == 1:
            yield equinoctial(states[row]), NEAR_CIRCLE
        yield equinoctial(states[row]), ANY_SHAPE
    others = np.flatnonzero(~least & closed & (perigee_radius_m(states) > EARTH_RADIUS_M))
    for rows in np.array_split(others, _ECCENTRIC_SEEDS):
        if len(rows):
            yield equinoctial(states[rows[len(rows) // 2]]), ANY_SHAPE


def _possible_states(window: Sightlines) -> Floats:
    """(ranges, range rates, 6). Where range was measured there is one of each."""
    since_s, origin = window.time_s - window.middle_s, window.origin[len(window) // 2]
    ranged = np.isfinite(window.range_m)
    if np.count_nonzero(ranged) > 1:
        offset = _value_and_rate(since_s[ranged], (window.direction * window.range_m[:, None])[ranged])
        return (origin + offset.ravel())[None, None]
    direction, turning = _value_and_rate(since_s, window.direction)
    range_m, rate_m_s = np.broadcast_arrays(_RANGES_M[:, None, None], _RANGE_RATES_M_S[:, None])
    return origin + np.concatenate([range_m * direction, range_m * turning + rate_m_s * direction], axis=-1)


def _value_and_rate(since_s: Floats, vectors: Floats) -> Floats:
    """From a parabola, fitted again without the points that lie far off it."""
    degree = 2 if len(since_s) > 3 else 1
    terms = polynomial.polyfit(since_s, vectors, degree)
    misses = np.linalg.norm(polynomial.polyval(since_s, terms).T - vectors, axis=1)
    near = misses <= 3 * np.median(misses)
    if np.count_nonzero(near) > degree + 1:
        terms = polynomial.polyfit(since_s[near], vectors[near], degree)
    return terms[:2]
