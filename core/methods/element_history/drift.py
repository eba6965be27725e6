"""How a channel drifts between burns, as the steps of a Kalman filter.

    phase′ = level        level′ = rate + white noise        rate′ = white noise        offset′ = white noise

A set measures the phase, and the level plus the offset: a published mean motion is not quite the rate at which
the published phase advances. The rate is drag, or the pull of the Earth's equator, the Sun and the Moon.
"""

import numpy as np

from core.dynamics.kernels.compiler import inner
from core.model.arrays import Floats

PHASE, LEVEL, RATE, OFFSET = range(4)
STATES = 4

# A set's noise has one column for the variance of each measurement, and one for each white noise's density.
PHASE_NOISE, LEVEL_NOISE, LEVEL_WALK, RATE_WALK, OFFSET_WALK = range(5)
NOISES = 5

# Rows of the measurement matrix, in the order of the first two noise columns.
SEEN = np.array([[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 1.0]])

SIGMA_FIRST_RATE_M_S2 = 1e-5


@inner
def start(measured: Floats, noise: Floats, mean: Floats, covariance: Floats) -> None:
    """A vague state about the first set. A channel with no phase has NaN there, and no offset."""
    has_phase = not np.isnan(measured[0])
    mean[:] = 0.0
    covariance[:] = 0.0
    mean[PHASE] = measured[0] if has_phase else 0.0
    mean[LEVEL] = measured[1]
    covariance[PHASE, PHASE] = 1e4 * noise[PHASE_NOISE]
    covariance[LEVEL, LEVEL] = 1e4 * noise[LEVEL_NOISE] + 0.01
    covariance[RATE, RATE] = SIGMA_FIRST_RATE_M_S2**2
    covariance[OFFSET, OFFSET] = 100 * noise[LEVEL_NOISE] + 1e-4 if has_phase else 0.0


@inner
def walk_shape(walk: int, row: int, column: int, dt: float) -> float:
    """One entry of the covariance that a white noise of unit density builds up in `dt`."""
    if walk == OFFSET_WALK:
        return dt if row == OFFSET and column == OFFSET else 0.0
    driven = LEVEL if walk == LEVEL_WALK else RATE
    if row > driven or column > driven:
        return 0.0
    power = 2 * driven - row - column + 1
    return dt**power / (power * max(driven - row, 1) * max(driven - column, 1))


@inner
def process_noise(noise: Floats, dt: float, out: Floats) -> None:
    for row in range(STATES):
        for column in range(STATES):
            out[row, column] = 0.0
            for walk in range(LEVEL_WALK, NOISES):
                out[row, column] += noise[walk] * walk_shape(walk, row, column, dt)


@inner
def predict(mean: Floats, covariance: Floats, dt: float, wander: Floats) -> None:
    half_square = dt * dt / 2
    mean[PHASE] += dt * mean[LEVEL] + half_square * mean[RATE]
    mean[LEVEL] += dt * mean[RATE]
    for k in range(STATES):
        covariance[PHASE, k] += dt * covariance[LEVEL, k] + half_square * covariance[RATE, k]
        covariance[LEVEL, k] += dt * covariance[RATE, k]
    for k in range(STATES):
        covariance[k, PHASE] += dt * covariance[k, LEVEL] + half_square * covariance[k, RATE]
        covariance[k, LEVEL] += dt * covariance[k, RATE]
        for column in range(STATES):
            covariance[k, column] += wander[k, column]


@inner
def innovation(mean: Floats, covariance: Floats, which: int, value: float, noise: float) -> tuple[float, float]:
    """By how much measurement `which` misses its prediction, and the variance of that."""
    if which == 0:
        return value - mean[PHASE], covariance[PHASE, PHASE] + noise
    spread = covariance[LEVEL, LEVEL] + 2 * covariance[LEVEL, OFFSET] + covariance[OFFSET, OFFSET]
    return value - mean[LEVEL] - mean[OFFSET], max(spread, 0.0) + noise


@inner
def update(mean: Floats, covariance: Floats, which: int, miss: float, variance: float, gain: Floats) -> None:
    """Take in one measurement, and leave its gain in `gain`."""
    for k in range(STATES):
        shared = covariance[k, PHASE] if which == 0 else covariance[k, LEVEL] + covariance[k, OFFSET]
        gain[k] = shared / variance
        mean[k] += gain[k] * miss
    for row in range(STATES):
        for column in range(row + 1):
            covariance[row, column] -= gain[row] * gain[column] * variance
            covariance[column, row] = covariance[row, column]
