"""Leaves out the points that their own tracks belie, and takes back those that now fit."""

import numpy as np

from core.estimation.explanation.context import Context
from core.estimation.explanation.model import Explanation
from core.estimation.fit.noise import robust_sigma
from core.estimation.priors import OUTLIER_SIGMAS

_LEAST_POINTS = 5  # with fewer, a point is judged by the fit alone


def judged(explanation: Explanation, context: Context) -> Explanation:
    tracking, residual = explanation.fit.tracking, explanation.fit.residual
    in_use = tracking.track_is_kept[tracking.track_index] & tracking.observed
    suspect = in_use & (~tracking.kept | (np.abs(residual) > OUTLIER_SIGMAS))
    if not suspect.any():
        return explanation
    # Against a robust line through the track, an outlier shows whatever else the fit has got wrong.
    left = residual.copy()
    for group in np.unique(tracking.group[in_use & np.isin(tracking.channel, tracking.channel[suspect])]):
        if len(rows := np.flatnonzero(tracking.group == group)) >= _LEAST_POINTS:
            left[rows] = _off_the_line(tracking.time_s[rows], residual[rows])
    outlying = np.zeros(len(tracking), bool)
    for channel in np.unique(tracking.channel[suspect]):
        own = in_use & (tracking.channel == channel)
        outlying |= own & (
            np.minimum(np.abs(left), np.abs(residual)) > OUTLIER_SIGMAS * max(robust_sigma(left[own]), 1.0)
        )
    choices = (np.where(in_use, ~rows, tracking.kept) for rows in (outlying, outlying & ~tracking.kept))
    new = [tracking.keeping(kept) for kept in choices if not np.array_equal(kept, tracking.kept)]
    return context.best([explanation, *(explanation.having(explanation.fit.using(each)) for each in new)])


def _off_the_line(time_s: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Theil's line: the median slope between points half the track apart."""
    half, since_s = len(values) // 2, time_s - time_s[0]
    slope = np.median((values[half:] - values[:-half]) / np.maximum(since_s[half:] - since_s[:-half], 1e-6))
    level = values - slope * since_s
    return level - np.median(level)
