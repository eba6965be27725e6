"""Running statistics that burns and outlying sets do not move."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.model.arrays import Floats, Ints

# Two thirds of a normal distribution lie within 0.967 sigmas.
_SHARE_WITHIN, _SIGMAS_WITHIN = 2 / 3, 0.967


def running_median(values: Floats, reach: int = 2) -> Floats:
    windows = sliding_window_view(np.pad(values, reach, mode="reflect"), 2 * reach + 1)
    return np.partition(windows, reach, axis=1)[:, reach]


def running_mean(values: Floats, weights: Floats, reach: int) -> Floats:
    """Under a bell-shaped window. Where nothing has weight, it is interpolated."""
    bell = np.hanning(2 * reach + 3)[1:-1]
    total, weight = (np.convolve(each, bell)[reach:-reach] for each in (values * weights, weights))
    known = np.flatnonzero(weight > 0.1 * weight.max())
    return np.interp(np.arange(len(values)), known, total[known] / weight[known])


def running_sigma(time_s: Floats, errors: Floats, at_s: Floats, count: int) -> Floats:
    """The scatter about zero of the `count` errors nearest each time."""
    count = min(count, len(errors))
    stride = max(count // 6, 1)
    windows = sliding_window_view(np.abs(errors), count)[::stride]
    rank = min(round(_SHARE_WITHIN * count), count - 1)
    sigma = np.partition(windows, rank, axis=1)[:, rank] / _SIGMAS_WITHIN
    return np.interp(at_s, time_s[count // 2 :: stride][: len(sigma)], sigma)


def lasting(level: Floats, before: Ints, after: Ints, count: int) -> Floats:
    """The step between the medians of so many sets on either side of each break."""
    reach = np.arange(count)
    sides = np.maximum(before[:, None] - reach, 0), np.minimum(after[:, None] + reach, len(level) - 1)
    early, late = (np.median(level[side], axis=1) for side in sides)
    return late - early


def student(value: Floats, width: Floats | float, freedom: float) -> Floats:
    """The density of Student's t."""
    peak = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(freedom * math.pi)
    return peak / width * (1 + (value / width) ** 2 / freedom) ** (-(freedom + 1) / 2)
