"""Make one break of each burn, wide enough to hold every set that lags it.

A catalog fits each set to the days of tracking before it. For that long after a burn the sets creep up to the
new orbit, or overshoot it, and may break several times. How long is learned from the object's clear burns.
"""

from dataclasses import replace

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.breaks import LONGEST_LAG_S, SOUND
from core.methods.element_history.channels import running_median
from core.methods.element_history.drift import PHASE
from core.methods.element_history.series import Jumps, Series
from core.model.arrays import Floats

CLEAR_SIGMAS = 6.0
NEIGHBOURS = 4  # clear burns on either side, from which the settling time is taken
STALE_S = 3 * DAY_S  # how long the sets may go on showing the old orbit
LEAST_REACH_S = 3 * DAY_S
MARGIN = 1.3  # the tail of a lag hides in the noise
AGREEING_SIGMAS = 3.0
EPOCH_SLACK_S = 0.1 * DAY_S
PASSES = 4


def settled(series: Series) -> Series:
    if not len(series.breaks):
        return series
    for _ in range(PASSES):
        count = len(series.breaks)
        series = _joined_once(series)
        if len(series.breaks) == count:
            break
    return _widened(series)


def crossings_s(series: Series, jumps: Jumps) -> Floats:
    """When the old orbit and the new had the same phase, held to the times at which a burn could lie."""
    time_s, breaks = series.time_s, series.breaks
    crossing_s = time_s[breaks.after] - jumps.jump[:, PHASE] / (jumps.step_m_s + 1e-12)
    return np.clip(crossing_s, time_s[breaks.before] - STALE_S, time_s[breaks.after])


def settling_s(series: Series, jumps: Jumps) -> Floats:
    """At each break, how long the sets usually take to come to rest after a burn."""
    time_s, breaks = series.time_s, series.breaks
    sigmas = np.abs(jumps.step_m_s) / jumps.sigma_m_s
    clear = sigmas > max(CLEAR_SIGMAS, CLEAR_SHARE * np.quantile(sigmas, 0.9))
    if not clear.any():
        return np.zeros(len(breaks))
    # A gap in the history is no lag: the last unsettled set bounds it.
    last_unsettled_s = time_s[breaks.after - 1]
    usual_step_s = np.median(np.diff(time_s))
    took_s = np.maximum(last_unsettled_s - crossings_s(series, jumps) + usual_step_s / 2, 0.0)[clear]
    usual_s = np.minimum(running_median(took_s, NEIGHBOURS), LONGEST_LAG_S)
    return np.interp(time_s[breaks.first], time_s[breaks.first[clear]], usual_s)

CLEAR_SHARE=0.1
REACH=2.0
def _joined_once(series: Series) -> Series:
    """Join neighbours that one burn, no later than the first of them showed, explains together."""
    time_s, breaks = series.time_s, series.breaks
    jumps = series.jumps()
    reach_s = LEAST_REACH_S + REACH * settling_s(series, jumps)
    close = np.append(time_s[breaks.before[1:]] - time_s[breaks.first[:-1]] < reach_s[:-1], False)
    agreed = np.zeros(len(breaks), bool)
    for parity in range(2):
        tried = close & (np.arange(len(breaks)) % 2 == parity)
        if tried.any():
            misses = _least_miss_sigmas(series.with_breaks(breaks.joined(tried)))
            agreed[tried] = misses[np.flatnonzero(tried) - np.arange(tried.sum())] < AGREEING_SIGMAS
    for k in range(1, len(agreed)):  # a break joins one neighbour at a time
        agreed[k] &= not agreed[k - 1]
    return series.with_breaks(breaks.joined(agreed))

EARLY=1.0
def _least_miss_sigmas(series: Series) -> Floats:
    time_s, breaks, jumps = series.time_s, series.breaks, series.jumps()
    epoch_s = np.linspace(time_s[breaks.before] - EARLY*STALE_S, time_s[breaks.first], 65, axis=1)
    miss_m, sigma_m = jumps.phase_miss_m(time_s[breaks.after, None] - epoch_s)
    return np.min(np.abs(miss_m) / np.hypot(sigma_m, EPOCH_SLACK_S * jumps.step_m_s[:, None]), axis=1)

BACK=1
def _widened(series: Series) -> Series:
    """Leave out the sets from each burn until the catalog has settled, but keep one between two breaks."""
    time_s, breaks, jumps = series.time_s, series.breaks, series.jumps()
    sound = np.flatnonzero(series.quality == SOUND)
    burn_s = crossings_s(series, jumps)
    settled_at = np.searchsorted(time_s[sound], burn_s + MARGIN * settling_s(series, jumps))
    latest = np.append(breaks.before[1:], sound[-1])
    after = np.clip(sound[np.minimum(settled_at, len(sound) - 1)], breaks.after, latest)
    unburnt = sound[np.maximum(np.searchsorted(time_s[sound], burn_s) - 1, 0)]
    before = np.clip(unburnt, np.append(sound[0], after[:-1]), breaks.before) if BACK else breaks.before
    return series.with_breaks(replace(breaks, before=before, after=after))
