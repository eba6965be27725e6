"""Learn a channel's noise from its own history, by turns with finding its breaks."""

from dataclasses import replace

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.breaks import SOUND, likeliest_account
from core.methods.element_history.channels import Channel, integral, running_median
from core.methods.element_history.drift import LEVEL_NOISE, LEVEL_WALK, NOISES
from core.methods.element_history.series import Breaks, Series
from core.methods.element_history.settling import settled
from core.methods.element_history.smoother import Smoothed
from core.model.arrays import Floats
from core.model.progress import Progress

W0=.3
R0=.03
BREAKS_PER_S = 1 / (50 * DAY_S)
SUSPECTS_PER_S = 1 / (50 * DAY_S)
ROUNDS = 3
UPDATES_PER_ROUND = 4
REACH_SETS = (25, 25, 50, 50, 50)  # on either side, for each noise; the walks need more sets to show
LARGEST_SQUARE = 12.0  # no set or gap counts for more than this many times its expected square
MEDIAN_TO_SIGMA = 1.4826


def learn(channel: Channel, progress: Progress) -> Series:
    noise = _first_guess(channel)
    for round_done in range(ROUNDS):
        progress.report(round_done / (ROUNDS + 1), "Learning the noise of the element sets")
        series = _with_breaks(channel, noise, SUSPECTS_PER_S)
        for _ in range(UPDATES_PER_ROUND):
            noise = _reestimated(channel, noise, replace(series, noise=noise).smoothed())
    return _with_breaks(channel, noise, BREAKS_PER_S)


def _with_breaks(channel: Channel, noise: Floats, breaks_per_s: float) -> Series:
    quality, size_m_s, fresh = likeliest_account(channel.time_s, channel.measured, noise, breaks_per_s).T
    sound, first = np.flatnonzero(quality == SOUND), np.flatnonzero(size_m_s)
    place = np.searchsorted(sound, first)
    closed = (place > 0) & (place < len(sound))
    first, place = first[closed], place[closed]
    breaks = Breaks(sound[place - 1], first, sound[place], size_m_s[first], fresh[first] > 0)
    series = Series(channel, noise, quality.astype(np.int64), breaks)
    return series if channel.phase_m is None else settled(series)


def _first_guess(channel: Channel) -> Floats:
    """From the median scatter between neighbouring sets, which burns and wild sets do not move."""
    step_s = np.gradient(channel.time_s)
    level = _scatter(channel.time_s, channel.level_m_s) + channel.level_floor_m_s**2
    phase = np.ones_like(level)
    if channel.phase_m is not None:
        flown_m = integral(running_median(channel.level_m_s), channel.time_s)
        phase = _scatter(channel.time_s, channel.phase_m - flown_m) + channel.phase_floor_m**2
    usual_s = np.median(step_s)
    offset = 0.1 * level / usual_s * (channel.phase_m is not None)
    return np.column_stack([phase, level, W0 * level / usual_s, R0 * level / usual_s**3, offset])


def _scatter(time_s: Floats, values: Floats) -> Floats:
    """The local variance of each value about the line through its neighbours."""
    share = (time_s[1:-1] - time_s[:-2]) / (time_s[2:] - time_s[:-2])
    miss = values[1:-1] - (1 - share) * values[:-2] - share * values[2:]
    sigma = MEDIAN_TO_SIGMA * np.abs(miss) / np.sqrt(1 + share**2 + (1 - share) ** 2)
    return running_median(np.pad(sigma, 1, mode="edge"), REACH_SETS[0]) ** 2


def _reestimated(channel: Channel, noise: Floats, smoothed: Smoothed) -> Floats:
    """MacKay's step towards the likeliest variances: squared disturbances over their degrees of freedom."""
    freedom = noise * np.maximum(smoothed.expected_square, 0.0)
    squares = noise * np.minimum(noise * np.maximum(smoothed.seen_square, 0.0), LARGEST_SQUARE * freedom)
    better = np.empty_like(noise)
    for column in range(NOISES):
        reach = REACH_SETS[column]
        # A little of the old value carries a noise through stretches that say nothing of it.
        better[:, column] = (_local_sum(squares[:, column], reach) + 0.1 * noise[:, column]) / (
            _local_sum(freedom[:, column], reach) + 0.1
        )
    floors = np.array([channel.phase_floor_m, channel.level_floor_m_s]) ** 2
    better[:, : LEVEL_NOISE + 1] = np.maximum(better[:, : LEVEL_NOISE + 1], floors)
    better[:, LEVEL_WALK] = np.maximum(better[:, LEVEL_WALK], 1e-3 * better[:, LEVEL_NOISE] / DAY_S)
    return better


def _local_sum(values: Floats, reach: int) -> Floats:
    return np.convolve(values, np.hanning(3 * reach + 1 + reach % 2))[(3 * reach + 1) // 2 :][: len(values)]
