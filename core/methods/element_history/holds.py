"""Station keeping: stretches in which an element stays put although nature would have carried it away."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.earth.constants import DAY_S
from core.methods.element_history.breaks import Breaks
from core.methods.element_history.robust import running_median
from core.model.arrays import Floats

STEP_S = 2 * DAY_S
WINDOWS = (15, 30, 60, 120, 240)  # in steps
BOX_SHARE = 0.4  # of nature's work in a window, within which the element must stay
FEWEST_SETS_A_WINDOW = 10


@dataclass(frozen=True)
class Hold:
    """From the set `first` to the set `last`."""

    first: int
    last: int


def find_holds(time_s: Floats, seen_m_s: Floats, natural_m_s: Floats, least_m_s: float) -> list[Hold]:
    """`seen_m_s` (sets, axes) is the element, and `natural_m_s` the running sum of nature's work on it.

    A window counts if that work passes `least_m_s`, which must exceed the errors of the prediction.
    """
    grid_s = np.linspace(time_s[0], time_s[-1], int((time_s[-1] - time_s[0]) / STEP_S) + 2)
    seen_m_s = np.column_stack([running_median(axis) for axis in seen_m_s.T])
    seen, natural = (
        np.array([np.interp(grid_s, time_s, axis) for axis in each.T]) for each in (seen_m_s, natural_m_s)
    )
    number = np.minimum(np.searchsorted(time_s, grid_s), len(time_s) - 1)
    held = np.zeros(len(grid_s) - 1, bool)
    for steps in {min(steps, len(held)) for steps in WINDOWS if len(held) >= WINDOWS[0]}:
        box_m_s = np.linalg.norm(np.ptp(sliding_window_view(seen, steps + 1, axis=1), axis=2), axis=0)
        work_m_s = np.linalg.norm(natural[:, steps:] - natural[:, :-steps], axis=0)
        watched = number[steps:] - number[:-steps] >= FEWEST_SETS_A_WINDOW
        holding = watched & (work_m_s > least_m_s) & (box_m_s < BOX_SHARE * work_m_s)
        held |= np.convolve(holding, np.ones(steps)) > 0

    # This rises while more than half of nature's work is undone, and falls while less is.
    pushed = np.diff(natural, axis=1)
    push_m_s = np.linalg.norm(pushed, axis=0) + 1e-15
    undone_m_s = np.append(
        0.0, np.cumsum(push_m_s / 2 - np.sum(np.diff(seen, axis=1) * pushed, axis=0) / push_m_s)
    )
    runs = Breaks.of_runs(held)
    ends = (number[list(_trimmed(undone_m_s, *run))] for run in zip(runs.before, runs.after, strict=True))
    return [Hold(int(first), int(last)) for first, last in ends if last > first]


def _trimmed(undone_m_s: Floats, first: int, last: int) -> tuple[int, int]:
    """Without the drift at either end that lasts longer than any between two of the burns."""
    low, high = (first + int(find(undone_m_s[first : last + 1])) for find in (np.argmin, np.argmax))
    if high <= low:
        return first, last
    inner_m_s = undone_m_s[low : high + 1]
    cycle_m_s = np.max(np.maximum.accumulate(inner_m_s) - inner_m_s)
    before = np.flatnonzero(undone_m_s[first : low + 1] <= undone_m_s[low] + cycle_m_s)
    after = np.flatnonzero(undone_m_s[high : last + 1] >= undone_m_s[high] - cycle_m_s)
    return first + int(before[0]), high + int(after[-1])
