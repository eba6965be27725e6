"""Find where a level breaks: the clearest steps first, and then those that they hid."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.earth.constants import DAY_S
from core.methods.element_history.series import SPANS, WIDTHS, ElementSeries, learned
from core.model.arrays import Flags, Floats, Ints
from core.model.progress import Progress

BREAK_SIGMAS = 3.5
SUSPECT_SIGMAS = 2.5  # at first, frequent burns inflate the noise that they are judged by
LONGEST_LAG_S = 12 * DAY_S
LESSONS = 3  # times that the noise and the drift are learned again, without the breaks found so far
MOST_ROUNDS = 200


@dataclass(frozen=True, eq=False)
class Breaks:
    """Each lies between the sets `before` and `after`, and says nothing of any sets between those."""

    before: Ints
    after: Ints

    def __len__(self) -> int:
        return len(self.before)

    def taken(self, which: Flags) -> "Breaks":
        return Breaks(self.before[which], self.after[which])

    def gaps(self, sets: int) -> Flags:
        edges = np.bincount(self.before, minlength=sets) - np.bincount(self.after, minlength=sets)
        return np.cumsum(edges)[:-1] > 0

    @classmethod
    def of_runs(cls, broken: Flags) -> "Breaks":
        edges = np.diff(broken.astype(np.int64), prepend=0, append=0)
        return cls(np.flatnonzero(edges > 0), np.flatnonzero(edges < 0))


def find_breaks(
    time_s: Floats, level: Floats, floor: float, progress: Progress
) -> tuple[ElementSeries, Breaks]:
    series = learned(time_s, level, floor)
    for lesson in range(LESSONS):
        progress.report(lesson / LESSONS, "Learning the noise of the element sets")
        suspects = _all_breaks(series, SUSPECT_SIGMAS + (BREAK_SIGMAS - SUSPECT_SIGMAS) * lesson / LESSONS)
        series = learned(time_s, level, floor, suspects.gaps(len(time_s)))
    breaks = _all_breaks(series, BREAK_SIGMAS)
    return series.with_broken(breaks.gaps(len(time_s))), breaks


def _all_breaks(series: ElementSeries, least_sigmas: float) -> Breaks:
    count = len(series.time_s)
    before, after = np.empty((2, 0), np.int64)
    open_sets: Ints = np.arange(count - 1)
    for _ in range(MOST_ROUNDS):
        series = series.with_broken(Breaks(before, after).gaps(count))
        found, open_sets = _clearest(series, open_sets, least_sigmas)
        if not len(found):
            break
        before, after = np.append(before, found.before), np.append(after, found.after)
    return Breaks(np.sort(before), np.sort(after))


def _clearest(series: ElementSeries, open_sets: Ints, least_sigmas: float) -> tuple[Breaks, Ints]:
    """Each step that is the clearest within its reach, and the sets that are still worth another look."""
    time_s, count = series.time_s, len(series.time_s)
    spans, before = (each.ravel() for each in np.meshgrid(SPANS, open_sets))
    possible = series.room[1][before] > spans
    before, after = before[possible], (before + spans)[possible]
    possible = (after - before == 1) | (time_s[after] - time_s[before] < LONGEST_LAG_S)
    before, after = before[possible], after[possible]
    measured = series.across(before, after)
    # Of two spans that hold the same step, the shorter is the better account.
    sigmas = np.abs(measured.step) / measured.sigma / (after - before) ** 0.1

    clearest, ends, order = np.zeros(count), np.zeros(count, np.int64), np.argsort(sigmas)
    clearest[before[order]], ends[before[order]] = sigmas[order], after[order]
    reach = WIDTHS[-1] + SPANS[-1]
    windows = sliding_window_view(np.pad(clearest, reach), 2 * reach + 1)
    starts = np.flatnonzero((windows.argmax(axis=1) == reach) & (clearest > least_sigmas))
    return Breaks(starts, ends[starts]), np.flatnonzero(windows.max(axis=1)[:-1] > least_sigmas)
