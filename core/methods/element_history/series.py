"""A level against time, with its drift taken out and its noise learned, that measures a step anywhere.

A step is the mean of some sets after it less the mean of some before. Its sigma is the scatter of that same
difference wherever nearby there is no break. So no model of the catalog's errors is needed: they may be
correlated, and may change with the years.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.methods.element_history.robust import running_mean, running_median, running_sigma
from core.model.arrays import Flags, Floats, Ints

WIDTHS = (1, 2, 4, 8)  # sets averaged on each side of a step
SPANS = (1, 2, 3, 5, 8)  # gaps between the two sides
# Sets on either side from which the drift is learned: the fewer only where they follow it this much better.
DRIFT_REACHES, BETTER_DRIFT = (20, 60), 3.5
NOISE_SAMPLES = 100
BURST_SAMPLES, LEAST_BURST = 31, 1.3  # a catalog has bad weeks
FEWEST_SAMPLES = 12
OUTLIER_SIGMAS = 4.0


@dataclass(frozen=True, eq=False)
class Measured:
    """`base` is the drift-free level before the step."""

    step: Floats
    sigma: Floats
    base: Floats


@dataclass(frozen=True, eq=False)
class ElementSeries:
    """`broken` marks the gaps between sets that belong to a break. `scatter` is (widths, spans, sets)."""

    time_s: Floats
    level: Floats
    rate: Floats  # of the natural drift, in each gap
    spacing_s: Floats  # the usual gap, at each set
    broken: Flags
    scatter: Floats

    @cached_property
    def flat(self) -> Floats:
        """The level without its drift."""
        return self.level - self.level[0] - np.append(0.0, np.cumsum(self.rate * np.diff(self.time_s)))

    @cached_property
    def room(self) -> tuple[Ints, Ints]:
        """How many sets end, and how many begin, at each set with no break among them."""
        index = np.arange(len(self.time_s))
        first = np.maximum.accumulate(np.where(np.append(True, self.broken), index, 0))
        last = np.minimum.accumulate(np.where(np.append(self.broken, True), index, len(index))[::-1])[::-1]
        return index - first + 1, last - index + 1

    @cached_property
    def sums(self) -> Floats:
        return np.append(0.0, np.cumsum(self.flat))

    def with_broken(self, broken: Flags) -> "ElementSeries":
        return replace(self, broken=broken)

    def across(self, before: Ints, after: Ints) -> Measured:
        """By whichever width measures it best, of those that the neighbouring breaks leave room for."""
        rungs = np.arange(len(WIDTHS))[:, None]
        early = np.minimum(rungs, np.searchsorted(WIDTHS, self.room[0][before], "right") - 1)
        late = np.minimum(rungs, np.searchsorted(WIDTHS, self.room[1][after], "right") - 1)
        sigmas, each = self.sigmas(before, after), np.arange(len(before))
        variance = (sigmas[early, each] ** 2 + sigmas[late, each] ** 2) / 2
        best = np.argmin(variance, axis=0)
        early_sets, late_sets = np.take(WIDTHS, early[best, each]), np.take(WIDTHS, late[best, each])
        base = (self.sums[before + 1] - self.sums[before + 1 - early_sets]) / early_sets
        top = (self.sums[after + late_sets] - self.sums[after]) / late_sets
        return Measured(top - base, np.sqrt(variance[best, each]), base)

    def sigmas(self, before: Ints, after: Ints) -> Floats:
        """For each width. Past the longest span learned, the level is taken to wander at random."""
        span = np.maximum(after - before, (self.time_s[after] - self.time_s[before]) / self.spacing_s[before])
        place = np.interp(span, SPANS, np.arange(len(SPANS)))
        lower = np.minimum(place.astype(np.int64), len(SPANS) - 2)
        short, long = self.scatter[:, lower, before], self.scatter[:, lower + 1, before]
        return (short + (place - lower) * (long - short)) * np.sqrt(np.maximum(span / SPANS[-1], 1.0))


def learned(time_s: Floats, level: Floats, floor: float, broken: Flags | None = None) -> ElementSeries:
    """`floor` is the least noise of one set. Before the breaks are known, medians stand in for means."""
    gaps_s, rises = np.diff(time_s), np.diff(level)
    if broken is None or broken.all():
        broken = np.zeros(len(gaps_s), bool)
        near, far = (_rough_rate(time_s, level, reach) for reach in DRIFT_REACHES)
    else:
        # Gaps beside a break weigh less: the noise of a run's end sets does not cancel, and they may lag.
        inner = np.convolve(~broken, np.ones(5))[2:-2] / 5
        near, far = (running_mean(rises / gaps_s, gaps_s * ~broken * inner**3, r) for r in DRIFT_REACHES)
    near_miss, far_miss = (_drift_miss((rises - rate * gaps_s) * ~broken) for rate in (near, far))
    rate = far + (near - far) * np.clip(far_miss / (near_miss + floor) - BETTER_DRIFT, 0.0, 1.0)
    usual_s = running_mean(np.minimum(gaps_s, 3 * running_median(gaps_s, 10)), np.ones_like(gaps_s), 50)
    series = ElementSeries(time_s, level, rate, np.append(usual_s, usual_s[-1]), broken, np.empty(0))
    return replace(series, scatter=_scatter(series, floor))


def _drift_miss(rises: Floats) -> Floats:
    """How far the level usually moves over some sets, about each gap."""
    return running_median(np.abs(np.convolve(rises, np.ones(9))[4:-4]), DRIFT_REACHES[0])


def outlier_misses(time_s: Floats, level: Floats, floor: float) -> Floats:
    """By how much each outlying set misses its neighbours on both sides, and 0 for the others."""
    rises = np.diff(level) - _rough_rate(time_s, level, DRIFT_REACHES[0]) * np.diff(time_s)
    flat = np.append(0.0, np.cumsum(rises))
    sigma = np.maximum(running_sigma(time_s[1:], rises, time_s, NOISE_SAMPLES // 2) / np.sqrt(2), floor)
    miss = flat - running_median(flat)
    return np.where(np.abs(miss) > OUTLIER_SIGMAS * sigma, miss, 0.0)


def _rough_rate(time_s: Floats, level: Floats, reach: int) -> Floats:
    """Slopes over three gaps have less noise, unless burns come so often that most of them hold one."""
    near = _median_slope(time_s, level, 1, reach)
    if len(time_s) <= FEWEST_SAMPLES:
        return near
    far = _median_slope(time_s, level, 3, reach)
    near_miss, far_miss = (
        running_median(np.abs(np.diff(level) - r * np.diff(time_s)), reach) for r in (near, far)
    )
    return np.where(2 * near_miss < far_miss, near, far)


def _median_slope(time_s: Floats, level: Floats, lag: int, reach: int) -> Floats:
    slopes = np.pad((level[lag:] - level[:-lag]) / (time_s[lag:] - time_s[:-lag]), lag // 2, mode="reflect")
    return running_mean(running_median(slopes, reach), np.ones_like(slopes), reach // 2)


def _scatter(series: ElementSeries, floor: float) -> Floats:
    time_s, sums, room_after = series.time_s, series.sums, series.room[1]
    table = np.empty((len(WIDTHS), len(SPANS), len(time_s)))
    burst = np.ones(len(time_s))
    for row, width in enumerate(WIDTHS):
        for column, span in enumerate(SPANS):
            first = np.flatnonzero(room_after >= 2 * width + span - 1)
            late = first + width + span - 1
            steps = (sums[late + width] - sums[late] - sums[first + width] + sums[first]) / width
            if row == column == 0:
                table[0, 0] = running_sigma(time_s[late], steps, time_s, NOISE_SAMPLES) + floor
                burst = running_sigma(time_s[late], steps, time_s, BURST_SAMPLES) / table[0, 0]
            elif len(first) >= FEWEST_SAMPLES + 2 * (width + span):
                # Overlapping samples share their errors, so wide steps need more of them.
                count = NOISE_SAMPLES + 4 * (2 * width + span)
                table[row, column] = running_sigma(time_s[late], steps, time_s, count) + floor
            elif column:
                table[row, column] = table[row, column - 1] * span / SPANS[column - 1]
            else:
                table[row, 0] = 2 * table[row - 1, 0]
    return np.maximum.accumulate(table, axis=1) * np.maximum(burst / LEAST_BURST, 1.0)
