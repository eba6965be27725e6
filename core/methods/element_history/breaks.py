"""The likeliest account of a channel: which sets are wild, where it breaks, and which sets lag each break.

Many accounts are followed at once, each with its own filter, and the least likely are dropped at every set.
A catalog fits each set to several days of tracking, so the sets just after a burn may lie anywhere between
the old orbit and the new. Such unsettled sets count towards a break, but say nothing of the orbit.
"""

import math

import numpy as np

from core.dynamics.kernels.compiler import inner, kernel
from core.earth.constants import DAY_S
from core.methods.element_history.drift import (
    LEVEL,
    LEVEL_NOISE,
    OFFSET,
    PHASE,
    RATE,
    STATES,
    innovation,
    predict,
    process_noise,
    start,
    update,
)
from core.model.arrays import Floats

SOUND, WILD, UNSETTLED = range(3)

ACCOUNTS = 24
SIZES_M_S = 1e-3 * 4.0 ** np.arange(10)
FRESH_CHANCE = 0.01  # that a break also changes the rate and the offset, or finds the filter misled
FRESH_RATE_S = 3 * DAY_S  # such a break may change the rate by its size in this time
WILD_CHANCE = 0.02
WILD_WIDTH = 5.0  # of a Cauchy distribution, in sigmas
UNSETTLED_CHANCE = 0.5
LONGEST_LAG_S = 12 * DAY_S
SIGMA_STALE_S = 0.3 * DAY_S  # sets may go on showing the old orbit, which moves the burn out of its gap

# An account is one row: its filter, then these.
_SCORE, _BROKE_AT, _PARENT, _QUALITY, _SIZE, _FRESH = range(STATES + STATES**2, STATES + STATES**2 + 6)
_WIDTH = _FRESH + 1


@kernel
def likeliest_account(time_s: Floats, measured: Floats, noise: Floats, breaks_per_s: float) -> Floats:
    """For each set: its quality, the rough size of the break just before it or 0, and 1 if that is fresh."""
    count = len(time_s)
    kept = np.zeros((ACCOUNTS + len(SIZES_M_S) + 1, _WIDTH))
    branches = np.zeros((2 * len(kept), _WIDTH))
    trail = np.zeros((count, ACCOUNTS, _WIDTH - _PARENT))
    wander, gain = np.empty((STATES, STATES)), np.empty(STATES)
    mean, covariance = _filter_of(kept[0])
    start(measured[0], noise[0], mean, covariance)
    kept[0, _BROKE_AT] = np.nan
    alive = 1
    for k in range(count):
        dt = time_s[k] - time_s[max(k - 1, 0)]
        process_noise(noise[k], dt, wander)
        for index in range(alive):
            mean, covariance = _filter_of(kept[index])
            predict(mean, covariance, dt, wander)
            kept[index, _PARENT], kept[index, _SIZE], kept[index, _FRESH] = index, 0.0, 0.0
        if k > 0:
            alive = _add_breaks(kept, alive, time_s[k], dt, measured[k], noise[k], breaks_per_s)
        grown = _branch(kept[:alive], branches, time_s[k], measured[k], noise[k], gain)
        best_first = np.argsort(-branches[:grown, _SCORE])
        alive = min(grown, ACCOUNTS)
        for index in range(alive):
            _copy(branches[best_first[index]], kept[index])
            _copy(kept[index, _PARENT:], trail[k, index])
    return _traced_back(trail)


@inner
def _filter_of(account: Floats) -> tuple[Floats, Floats]:
    return account[:STATES], account[STATES:_SCORE].reshape(STATES, STATES)


@inner
def _copy(source: Floats, target: Floats) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inner
def _add_breaks(
    kept: Floats, alive: int, now_s: float, dt: float, measured: Floats, noise: Floats, breaks_per_s: float
) -> int:
    """Let the best settled account break anywhere in the gap: by each size that could be seen, or afresh."""
    best = 0
    while best < alive and not np.isnan(kept[best, _BROKE_AT]):
        best += 1
    if best == alive:
        return alive
    log_chance = math.log(min(breaks_per_s * max(dt, 0.2 * DAY_S), 0.5) / len(SIZES_M_S))
    for size in SIZES_M_S:
        if 4 * size**2 >= noise[LEVEL_NOISE]:
            _break(kept[best], kept[alive], size, now_s, dt, log_chance)
            alive += 1

    mean, _ = _filter_of(kept[best])
    miss = measured[1] - mean[LEVEL] - mean[OFFSET]
    size = abs(miss) + abs(mean[OFFSET]) + abs(mean[RATE]) * FRESH_RATE_S + SIZES_M_S[0]
    _break(kept[best], kept[alive], size, now_s, dt, log_chance + math.log(FRESH_CHANCE))
    _, covariance = _filter_of(kept[alive])
    covariance[RATE, RATE] += (size / FRESH_RATE_S) ** 2
    covariance[OFFSET, OFFSET] += 0.0 if np.isnan(measured[0]) else size**2
    kept[alive, _FRESH] = 1.0
    return alive + 1


@inner
def _break(parent: Floats, account: Floats, size: float, now_s: float, dt: float, log_chance: float) -> None:
    _copy(parent, account)
    _, covariance = _filter_of(account)
    covariance[PHASE, PHASE] += size**2 * (dt**2 / 3 + SIGMA_STALE_S**2)
    covariance[PHASE, LEVEL] += size**2 * dt / 2
    covariance[LEVEL, PHASE] += size**2 * dt / 2
    covariance[LEVEL, LEVEL] += size**2
    account[_SCORE] += log_chance
    account[_BROKE_AT], account[_SIZE] = now_s, size


@inner
def _branch(
    kept: Floats, branches: Floats, now_s: float, measured: Floats, noise: Floats, gain: Floats
) -> int:
    """Take one set into every account: as sound, or else as wild, or as unsettled after a break."""
    grown = 0
    for index in range(len(kept)):
        account, sound = kept[index], branches[grown]
        _copy(account, sound)
        sound[_SCORE] += _take_in(sound, measured, noise, gain)
        sound[_QUALITY], sound[_BROKE_AT] = SOUND, np.nan
        grown += 1
        if np.isnan(account[_BROKE_AT]):
            as_wild = account[_SCORE] + math.log(WILD_CHANCE)
            if as_wild > sound[_SCORE]:
                as_wild += _log_density_apart(account, measured, noise, True)
            if as_wild > sound[_SCORE]:
                _copy(account, sound)
                sound[_SCORE], sound[_QUALITY] = as_wild, WILD
        elif now_s - account[_BROKE_AT] < LONGEST_LAG_S:
            sound[_SCORE] += math.log(1 - UNSETTLED_CHANCE)
            unsettled = branches[grown]
            _copy(account, unsettled)
            unsettled[_SCORE] += math.log(UNSETTLED_CHANCE) + _log_density_apart(account, measured, noise, False)
            unsettled[_QUALITY] = UNSETTLED
            grown += 1
    return grown


@inner
def _take_in(account: Floats, measured: Floats, noise: Floats, gain: Floats) -> float:
    """Update the filter. Densities here are relative to the peak of the measurement noise's own."""
    mean, covariance = _filter_of(account)
    squares, widening = 0.0, 1.0
    for which in range(2):
        if not np.isnan(measured[which]):
            miss, variance = innovation(mean, covariance, which, measured[which], noise[which])
            update(mean, covariance, which, miss, variance, gain)
            squares += miss**2 / variance
            widening *= variance / noise[which]
    return -(squares + math.log(widening)) / 2


@inner
def _log_density_apart(account: Floats, measured: Floats, noise: Floats, wild: bool) -> float:
    """Of a set that the filter does not take in, whose two measurements need not agree with each other."""
    mean, covariance = _filter_of(account)
    width = WILD_WIDTH if wild else 1.0
    density = 1.0
    for which in range(2):
        if not np.isnan(measured[which]):
            miss, variance = innovation(mean, covariance, which, measured[which], noise[which])
            spread = width**2 * variance
            density *= math.sqrt(2 / math.pi * noise[which] / spread) / (1 + miss**2 / spread)
    return math.log(density)


@inner
def _traced_back(trail: Floats) -> Floats:
    account = np.empty((len(trail), trail.shape[2] - 1))
    index = 0
    for k in range(len(trail) - 1, -1, -1):
        _copy(trail[k, index, 1:], account[k])
        index = int(trail[k, index, 0])
    return account
