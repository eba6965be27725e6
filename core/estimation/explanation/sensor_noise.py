"""The sensors' errors beyond their stated noise: their prior, and their likeliest levels given residuals.

Sensors that measure one quantity share their levels, unless one of them plainly differs.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from core.estimation import priors
from core.estimation.fit.tracking import Tracking
from core.estimation.fit.whitening import SHAPE_LEVELS, track_shapes
from core.model.arrays import Flags, Floats, Ints
from core.model.kinds import Kind
from core.model.scan import SensorNoise

_LEAST_SHARE, _STEP, _MOST_LEVELS = 0.25, 1.2, 30  # of the stated noise; between the levels tried
_LEAST_TRACKS = 3  # with fewer, an offset is a bad track or a burn
_CHANCE_SIGMAS, _COARSE_STEP = 3.0, 4.0


@lru_cache(maxsize=4)
def sensor_noise_cost(tracking: Tracking) -> float:
    """Minus the log prior of the tracking's learnt noise."""
    cost = 0.0
    for rows in _by_quantity(tracking) if tracking.noise else ():
        firsts = rows[np.unique(tracking.channel[rows], return_index=True)[1]]
        for levels in tracking.learnt_sigmas[:, firsts]:
            own = _cost(levels / np.median(tracking.sigma[rows]))
            differing = (levels[:, None] != levels) @ (own - np.log(priors.OWN_SENSOR_ERROR_ODDS))
            cost += min(own.sum(), (own + differing).min())
    return float(cost)


def likeliest_noise(tracking: Tracking, residual: Floats) -> tuple[SensorNoise, ...]:
    """As if these residuals, in units of the stated noise, were the errors themselves."""
    found, names = [], tracking.model.observations.sensor_names
    for rows in _by_quantity(tracking):
        if len(rows := rows[tracking.kept[rows]]) and _exceeds_stated(tracking, residual, rows):
            channels, levels = _levels(tracking, residual, rows)
            found += [
                SensorNoise(names[channel // len(Kind)], channel % len(Kind), *own)
                for channel, own in zip(channels.tolist(), levels.tolist(), strict=True)
                if any(own)
            ]
    return tuple(found)


def coarse_noises(tracking: Tracking, error: Floats) -> Iterator[tuple[SensorNoise, ...]]:
    """Offsets of each size up to that of these errors, in stated sigmas, for all sensors of a quantity."""
    names = tracking.model.observations.sensor_names
    for rows in _by_quantity(tracking):
        if len(np.unique(tracking.track[rows])) < _LEAST_TRACKS:
            continue
        channels, stated = np.unique(tracking.channel[rows]).tolist(), float(np.median(tracking.sigma[rows]))
        size, largest = 2 * stated, np.median(np.abs(error[rows]) * tracking.sigma[rows])
        while (size := size * _COARSE_STEP) < _COARSE_STEP * largest:
            yield tuple(
                SensorNoise(names[each // len(Kind)], each % len(Kind), size / 3, size) for each in channels
            )


def _by_quantity(tracking: Tracking) -> Iterator[Ints]:
    kinds = tracking.channel % len(Kind)
    for quantity in dict.fromkeys(kind.quantity for kind in Kind):
        own: Flags = tracking.observed & np.isin(kinds, [kind for kind in Kind if kind.quantity is quantity])
        if own.any():
            yield np.flatnonzero(own)


def _cost(shares: Floats) -> Floats:
    """Of levels in units of the stated noise."""
    tail = priors.SENSOR_ERROR_TAIL * np.log(np.maximum(shares, 1.0))
    return (shares > 0) * (tail - np.log(priors.SENSOR_ERROR_ODDS))


def _exceeds_stated(tracking: Tracking, residual: Floats, rows: Ints) -> bool:
    """Whether any channel's points, or its tracks' means, are larger than by chance."""
    group, channel = tracking.group[rows], np.unique(tracking.channel[rows], return_inverse=True)[1]
    count = np.bincount(group)[group]
    means = np.bincount(group, residual[rows])[group] ** 2 / count
    for squares, weight in ((residual[rows] ** 2, np.ones(len(rows))), (means, 1 / count)):
        freedom = np.bincount(channel, weight)
        if np.any(np.bincount(channel, squares * weight) > freedom + _CHANCE_SIGMAS * np.sqrt(2 * freedom)):
            return True
    return False


def _levels(tracking: Tracking, residual: Floats, rows: Ints) -> tuple[Ints, Floats]:
    """The channels, and each one's floor, offset, drift and curvature."""
    sigma, stated = tracking.sigma[rows], np.median(tracking.sigma[rows])
    error = residual[rows] * sigma
    top = max(np.abs(error).max(), stated)
    count = int(min(np.log(top / (_LEAST_SHARE * sigma.min())) / np.log(_STEP) + 2, _MOST_LEVELS))
    grid = np.append(0.0, np.geomspace(_LEAST_SHARE * sigma.min(), top, count))
    prior = _cost(grid / stated)
    channels, channel = np.unique(tracking.channel[rows], return_inverse=True)
    _, firsts, group = np.unique(tracking.group[rows], return_index=True, return_inverse=True)
    to_channel = np.eye(len(channels))[channel[firsts]]
    has_tracks = len(np.unique(tracking.track[rows])) >= _LEAST_TRACKS

    # Minus the log likelihood by floor and channel; and what each level of a track's errors adds to it.
    plain, extra = np.empty((len(grid), len(channels))), np.zeros((3, len(grid), len(grid), len(channels)))
    weight = np.zeros(len(tracking))
    weight[rows] = 1 / np.hypot(sigma, np.median(np.abs(error)))
    shapes = [shape[rows] for shape in track_shapes(tracking, weight)] if has_tracks else []
    for index, floor in enumerate(grid):
        own = 1 / np.hypot(sigma, floor)
        plain[index], total = (
            np.bincount(channel, (error * own) ** 2 / 2 - np.log(own)),
            np.bincount(group, own**2),
        )
        for shape, (level, share) in zip(shapes, SHAPE_LEVELS, strict=False):
            variance = (share * grid[:, None]) ** 2 * total * (np.bincount(group, shape**2) > 0.5)
            along = np.bincount(group, shape * error * own) ** 2
            extra[level - 1, index] += (
                (np.log1p(variance) - along * variance / (1 + variance)) @ to_channel / 2
            )

    def best(plain: Floats, extra: Floats) -> tuple[Floats, Ints]:
        """Each column's least cost with the prior, and the levels' places in the grid."""
        costs = extra + prior[:, None]
        total = plain + prior[:, None] + costs.min(axis=2).sum(axis=0)
        floor, columns = total.argmin(axis=0), np.arange(plain.shape[1])
        return total.min(axis=0), np.vstack([floor, costs.argmin(axis=2)[:, floor, columns]]).T

    own_cost, own_places = best(plain, extra)
    _, (shared,) = best(plain.sum(axis=-1, keepdims=True), extra.sum(axis=-1, keepdims=True))
    shared_cost = plain[shared[0]] + extra[np.arange(3), shared[0], shared[1:]].sum(axis=0)
    differs = own_cost - np.log(priors.OWN_SENSOR_ERROR_ODDS) * shared.any() < shared_cost
    return channels, grid[np.where(differs[:, None], own_places, shared)]
