"""A disturbance smoother (de Jong; Koopman): what the sets on both sides say of each gap and each set."""

from typing import NamedTuple

import numpy as np

from core.dynamics.kernels.compiler import inner, kernel
from core.methods.element_history.drift import (
    LEVEL,
    LEVEL_WALK,
    NOISES,
    PHASE,
    RATE,
    SEEN,
    STATES,
    innovation,
    predict,
    process_noise,
    start,
    update,
    walk_shape,
)
from core.model.arrays import Flags, Floats


class Smoothed(NamedTuple):
    """Row k speaks of set k, and of the gap before it."""

    pull: Floats  # (n, 2): the log likelihood's gradient by a jump in phase and level
    stiffness: Floats  # (n, 2, 2): its curvature, negated
    seen_square: Floats  # (n, NOISES): each noise's squared gradient ...
    expected_square: Floats  # ... and the mean of that if the noise is as assumed
    rate_m_s2: Floats  # as filtered


@kernel
def smooth(time_s: Floats, measured: Floats, noise: Floats, used: Flags, jump_variance: Floats) -> Smoothed:
    """`jump_variance` (n, STATES) lets each state jump just before a set."""
    count = len(time_s)
    gains, misses, weights, rate = _filtered(time_s, measured, noise, used, jump_variance)
    pulls, stiffnesses = np.zeros((count, 2)), np.zeros((count, 2, 2))
    seen, expected = np.zeros((count, NOISES)), np.zeros((count, NOISES))
    pull, stiffness, scratch = np.zeros(STATES), np.zeros((STATES, STATES)), np.empty(STATES)
    for k in range(count - 1, -1, -1):
        for which in (1, 0):
            if weights[k, which] > 0:
                error, expected[k, which] = _undo_update(
                    pull, stiffness, SEEN[which], gains[k, which], misses[k, which], weights[k, which], scratch
                )
                seen[k, which] = error**2
        dt = time_s[k] - time_s[max(k - 1, 0)]
        for row in range(STATES):
            for column in range(STATES):
                if row <= LEVEL and column <= LEVEL:
                    pulls[k, row], stiffnesses[k, row, column] = pull[row], stiffness[row, column]
                for walk in range(LEVEL_WALK, NOISES):
                    shape = walk_shape(walk, row, column, dt)
                    seen[k, walk] += pull[row] * shape * pull[column]
                    expected[k, walk] += stiffness[row, column] * shape
        _undo_prediction(pull, stiffness, dt)
    return Smoothed(pulls, stiffnesses, seen, expected, rate)


@inner
def _filtered(
    time_s: Floats, measured: Floats, noise: Floats, used: Flags, jump_variance: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    count = len(time_s)
    gains, misses, weights = np.zeros((count, 2, STATES)), np.zeros((count, 2)), np.zeros((count, 2))
    rate = np.zeros(count)
    mean, covariance, wander = np.empty(STATES), np.empty((STATES, STATES)), np.empty((STATES, STATES))
    start(measured[0], noise[0], mean, covariance)
    for k in range(count):
        dt = time_s[k] - time_s[max(k - 1, 0)]
        process_noise(noise[k], dt, wander)
        predict(mean, covariance, dt, wander)
        for state in range(STATES):
            covariance[state, state] += jump_variance[k, state]
        for which in range(2):
            if used[k] and not np.isnan(measured[k, which]):
                miss, variance = innovation(mean, covariance, which, measured[k, which], noise[k, which])
                update(mean, covariance, which, miss, variance, gains[k, which])
                misses[k, which], weights[k, which] = miss, 1 / variance
        rate[k] = mean[RATE]
    return gains, misses, weights, rate


@inner
def _undo_update(
    pull: Floats, stiffness: Floats, seen: Floats, gain: Floats, miss: float, weight: float, pushed: Floats
) -> tuple[float, float]:
    """r ← r + h u and N ← (I − k hᵀ)ᵀ N (I − k hᵀ) + w h hᵀ. Returns the smoothing error u and its variance."""
    error, variance = miss * weight, weight
    for row in range(STATES):
        pushed[row] = 0.0
        for column in range(STATES):
            pushed[row] += stiffness[row, column] * gain[column]
        error -= gain[row] * pull[row]
        variance += gain[row] * pushed[row]
    for row in range(STATES):
        pull[row] += seen[row] * error
        for column in range(STATES):
            crossed = seen[row] * pushed[column] + pushed[row] * seen[column]
            stiffness[row, column] += seen[row] * seen[column] * variance - crossed
    return error, variance


@inner
def _undo_prediction(pull: Floats, stiffness: Floats, dt: float) -> None:
    """r ← Φᵀ r and N ← Φᵀ N Φ."""
    half_square = dt * dt / 2
    pull[RATE] += dt * pull[LEVEL] + half_square * pull[PHASE]
    pull[LEVEL] += dt * pull[PHASE]
    for k in range(STATES):
        stiffness[RATE, k] += dt * stiffness[LEVEL, k] + half_square * stiffness[PHASE, k]
        stiffness[LEVEL, k] += dt * stiffness[PHASE, k]
    for k in range(STATES):
        stiffness[k, RATE] += dt * stiffness[k, LEVEL] + half_square * stiffness[k, PHASE]
        stiffness[k, LEVEL] += dt * stiffness[k, PHASE]
