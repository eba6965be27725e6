"""The white noise of a smooth series, from its divided differences."""

import numpy as np

from core.model.arrays import Floats

_ORDERS = (2, 4, 6, 8, 10)
_LEAST_DIFFERENCES = 12
_MOST_WINDOWS = 20_000
_LONGEST_STEP = 3.5  # in usual steps; a window with a longer one spans a gap
_STILL_FALLING = 0.7
_SIGMA_PER_MEDIAN = 1.4826


def scatter(time_s: Floats, value: Floats) -> tuple[float, bool] | None:
    """The noise of values (n, k) in time order, and whether it is white. None if they are too few.

    A difference of high order cancels a smooth curve and leaves noise as it is. So the estimate falls with
    the order until it reaches the noise; if it is still falling at the last, it is only an upper bound.
    """
    step_s = np.diff(time_s)
    if not np.any(step_s > 0):
        return None
    regular = (step_s > 0) & (step_s <= _LONGEST_STEP * np.median(step_s[step_s > 0]))
    breaks, sigmas = np.append(0, np.cumsum(~regular)), []
    for order in _ORDERS:
        firsts = np.flatnonzero(breaks[order:] == breaks[: max(len(breaks) - order, 0)])
        if len(firsts) * value.shape[1] < _LEAST_DIFFERENCES:
            break
        rows = firsts[:: len(firsts) // _MOST_WINDOWS + 1, None] + np.arange(order + 1)
        node = (time_s[rows] - time_s[rows[:, :1]]) / np.ptp(time_s[rows], axis=1, keepdims=True)
        weight = 1 / np.prod(node[:, :, None] - node[:, None] + np.eye(order + 1), axis=2)
        weight /= np.linalg.norm(weight, axis=1, keepdims=True)
        differences = np.einsum("nr,nrk->nk", weight, value[rows] - value[rows[:, :1]])
        sigmas.append(_SIGMA_PER_MEDIAN * float(np.median(np.abs(differences))))
    if not sigmas:
        return None
    return min(sigmas), len(sigmas) > 1 and sigmas[-1] > _STILL_FALLING * sigmas[-2]
