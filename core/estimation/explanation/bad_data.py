"""What the rows that a fit leaves out add to its score: their likelihood as bad data, and its odds."""

from math import lgamma

import numpy as np

from core.estimation import priors
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.whitening import track_shapes
from core.model.arrays import Floats

_SCALE_COST = 1.5  # nats, for a size that the data chose among many


def bad_data_terms(fit: Fit) -> tuple[float, float]:
    """The log density of the outliers and the bad tracks, and their log prior."""
    tracking = fit.tracking
    if tracking.kept.all():
        return 0.0, _outlier_prior(0, len(tracking))
    residual, is_kept = fit.residual / tracking.inflation, tracking.track_is_kept
    in_bad_track = ~is_kept[tracking.track_index]
    outlying = ~tracking.kept & ~in_bad_track
    density = -np.log(tracking.inflation[~tracking.kept]).sum() - _free_cost(residual[outlying]).sum()
    if in_bad_track.any():
        # Another object's track is off by an offset and a slope. What is left of it has a scale of its own.
        group, count = tracking.group, np.bincount(tracking.group)
        shapes = track_shapes(tracking, 1 / tracking.inflation, 2)
        along: Floats = np.array([np.bincount(group, shape * residual) for shape in shapes])
        left = residual - sum(shape * amount[group] for shape, amount in zip(shapes, along, strict=True))
        freedom = count - sum(np.bincount(group, shape**2) for shape in shapes)
        variance = np.bincount(group, left**2) / np.maximum(freedom, 0.5)
        rest = (
            np.minimum(freedom * variance, freedom * (1 + np.log(np.maximum(variance, 1))) + 2 * _SCALE_COST)
            / 2
        )
        costs = np.minimum(along**2 / 2, _free_cost(along) + _SCALE_COST).sum(axis=0) + rest
        density -= costs[np.bincount(group, in_bad_track) > 0].sum()
        # Bad tracks are spread widely, so few of them lie near the orbit.
        largest = np.ones(len(is_kept))
        np.maximum.at(largest, tracking.track_index, np.abs(along).max(axis=0)[group])
        density -= np.maximum(np.log(priors.BAD_TRACK_SIGMAS / largest[~is_kept]), 0).sum()
    follows = np.append(False, ~is_kept[:-1])
    odds = np.where(follows, priors.NEXT_BAD_TRACK_ODDS, priors.BAD_TRACK_ODDS)
    odds[np.flatnonzero(is_kept).max(initial=-1) + 1 :] = priors.BAD_LAST_TRACK_ODDS
    return float(density), float(np.log(odds[~is_kept]).sum()) + _outlier_prior(
        int(outlying.sum()), len(tracking)
    )


def _free_cost(values: Floats) -> Floats:
    """Minus the log density of each under a Gaussian of just its size."""
    return np.log(np.maximum(np.abs(values), 1.0)) + 0.5


def _outlier_prior(count: int, rows: int) -> float:
    """Of these very rows being the outliers, with the rate integrated out."""
    bad, among = priors.OUTLIERS_AMONG
    return (
        lgamma(count + bad)
        + lgamma(rows - count + among)
        - lgamma(rows + bad + among)
        - (lgamma(bad) + lgamma(among) - lgamma(bad + among))
    )
