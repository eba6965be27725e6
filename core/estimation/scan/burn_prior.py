"""What is believed of a maneuver before the data, and delta-v integrated out under that belief.

Its epoch is uniform in the window. It is one impulse, one finite burn or two burns, with the chances in
`priors.KIND_CHANCES`. Delta-v is a mixture of Gaussians: log-uniform in size, and mostly transverse, normal
or radial, or in any direction. A finite burn's length, and the time between two burns, are log-uniform,
with soft ends. Where the object's past is known, its `habits` take most of the chance.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.earth.constants import DAY_S
from core.estimation import priors
from core.estimation.scan.habits import Habit, Timing, habits_of
from core.estimation.scan.kernels import weigh_trials
from core.model.arrays import Floats
from core.model.scan import BurnPrior, Direction

_SIZE_RATIOS = {1: 2.5, 2: 4.0}  # between neighbouring Gaussians, by the number of burns
_BOUND_SOFTNESS, _GREATEST_PENALTY = 0.05, 40.0
_GREATEST_OFF_AXIS_SHARE = 0.35


def longest_burn_s(period_s: float) -> float:
    return min(DAY_S, 4 * period_s)


def separation_density(separation_s: Floats, period_s: float) -> Floats:
    """Per second, of the time between two burns. Half of all pairs are timed to opposite or like phases."""

    def shape(time_s: Floats) -> Floats:
        halves = 2 * time_s / period_s
        off = (halves - np.maximum(np.round(halves), 1)) / priors.HALF_ORBIT_SIGMA
        timed = 1 + np.exp(-(off**2) / 2) / (np.sqrt(2 * np.pi) * priors.HALF_ORBIT_SIGMA)
        return (
            timed * np.exp(-((time_s / priors.LONGEST_SEPARATION_S) ** 2)) / (np.abs(time_s) + period_s / 4)
        )

    grid_s = np.linspace(0, 3 * priors.LONGEST_SEPARATION_S, 4000)
    return shape(separation_s) / np.trapezoid(shape(grid_s), grid_s)


@dataclass(frozen=True, eq=False)
class Mixture:
    """Gaussians over the delta-v of one burn or two. An announced burn's comes last, with its own epoch."""

    prior: BurnPrior
    log_weight: Floats
    mean_m_s: Floats
    precision: Floats
    longest_s: Floats
    planned_s: Floats  # (announced, 2): the epoch and its sigma
    timings: tuple[tuple[slice, Timing], ...] = ()  # of the Gaussians that stand for habits

    def log_evidence(
        self,
        information: Floats,
        vector: Floats,
        epoch_s: Floats | None = None,
        duration_s: Floats | None = None,
    ) -> Floats:
        """(trials, Gaussians): each one's weight times the data's likelihood, relative to no burn.

        With durations it includes their density per unit of log duration.
        """
        limited = (self.prior.smallest_m_s, self.prior.largest_m_s, self.prior.direction) != _USUAL_LIMITS
        pull = np.einsum("cij,cj->ci", self.precision, self.mean_m_s)
        found, mean_m_s = np.empty((len(vector), len(pull))), np.empty((len(vector) * limited, *pull.shape))
        weigh_trials(information, vector, self.precision, pull, found, mean_m_s)
        found += (
            self.log_weight + (np.linalg.slogdet(self.precision)[1] - (pull * self.mean_m_s).sum(axis=1)) / 2
        )
        if limited:
            found -= self._penalty(mean_m_s)
        if duration_s is not None:
            reach = np.log1p(self.longest_s / priors.SHORTEST_BURN_S)
            found -= np.log1p((duration_s[:, None] / self.longest_s) ** 6) + np.log(reach)
        if len(self.planned_s) and epoch_s is not None:
            late = (epoch_s[:, None] - self.planned_s[:, 0]) / self.planned_s[:, 1]
            found[:, -len(self.planned_s) :] -= late**2 / 2
        return found

    def matched(self, log_evidence: Floats) -> tuple[Floats, Floats]:
        """The precision and pull of one Gaussian for each trial, which acts like the mixture there."""
        share = np.exp(log_evidence - log_evidence.max(axis=1, keepdims=True))
        share /= share.sum(axis=1, keepdims=True)
        pull = np.einsum("cij,cj->ci", self.precision, self.mean_m_s)
        return np.tensordot(share, self.precision, 1), share @ pull

    def moments(self, information: Floats, vector: Floats, log_evidence: Floats) -> tuple[Floats, Floats]:
        """The posterior mean and covariance of each trial's delta-v."""
        best = np.argsort(-log_evidence, axis=1)[:, :8]
        share = np.take_along_axis(log_evidence, best, axis=1)
        share = np.exp(share - share[:, :1])
        share /= share.sum(axis=1, keepdims=True)
        covariances = np.linalg.inv(information[:, None] + self.precision[best])
        pulled = vector[:, None] + np.einsum("ncij,ncj->nci", self.precision[best], self.mean_m_s[best])
        means = np.linalg.solve(information[:, None] + self.precision[best], pulled[..., None])[..., 0]
        mean = np.einsum("nc,nci->ni", share, means)
        apart = means - mean[:, None]
        return mean, np.einsum("nc,ncij->nij", share, covariances + apart[..., None] * apart[..., None, :])

    def waste_cost(self, information: Floats, vector: Floats, log_evidence: Floats) -> Floats:
        """Of pairs, at the best delta-v of each. Nobody tilts the plane only to tilt it back."""
        precision = information + self.precision[np.argmax(log_evidence, axis=1)]
        dv_m_s = np.linalg.solve(precision, vector[..., None]).reshape(-1, 2, 3)
        (first, second), normal = dv_m_s[..., 2].T, information[:, 2::3, 2::3]
        alike = np.clip(normal[:, 0, 1] / np.sqrt(np.abs(normal[:, 0, 0] * normal[:, 1, 1]) + 1e-300), -1, 1)
        net_m_s = np.sqrt(np.abs(first**2 + second**2 + 2 * alike * first * second))
        spent_m_s = np.linalg.norm(dv_m_s, axis=-1).sum(axis=1) + 1e-300
        return priors.WASTE_COST * ((np.abs(first) + np.abs(second) - net_m_s) / spent_m_s) ** 2

    def _penalty(self, mean_m_s: Floats) -> Floats:
        """A Gaussian's tails reach past any bound, so the analyst's bounds also act on the best delta-v."""
        burns_m_s = mean_m_s.reshape(*mean_m_s.shape[:2], -1, 3)
        size_m_s, prior = np.linalg.norm(burns_m_s, axis=-1).sum(axis=-1) + 1e-12, self.prior
        excess = np.zeros(size_m_s.shape)
        if prior.largest_m_s != _USUAL_LIMITS[1]:
            excess += np.maximum(np.log(size_m_s / prior.largest_m_s), 0)
        if prior.smallest_m_s > _USUAL_LIMITS[0]:
            excess += np.maximum(np.log(prior.smallest_m_s / size_m_s), 0)
        off_axis = np.max([sigmas for _, sigmas in priors.SHAPES[prior.direction]], axis=0) < 0.5
        astray = np.linalg.norm(burns_m_s * off_axis, axis=-1).sum(axis=-1) / size_m_s
        excess += np.maximum(astray - _GREATEST_OFF_AXIS_SHARE, 0)
        return _GREATEST_PENALTY * np.tanh((excess / _BOUND_SOFTNESS) ** 2 / (2 * _GREATEST_PENALTY))


_USUAL_LIMITS = BurnPrior().smallest_m_s, BurnPrior().largest_m_s, BurnPrior().direction


@lru_cache(maxsize=16)
def mixture(
    prior: BurnPrior, period_s: float, window_length_s: float = DAY_S, burn_count: int = 1
) -> Mixture:
    surprise_share, habits = habits_of(prior, period_s)
    sizes = size_grid(prior, _SIZE_RATIOS[burn_count])
    parts, timings = _aimed(surprise_share, prior.direction, *sizes, period_s, burn_count), []
    for habit in (habit for habit in habits if habit.burn_count == burn_count):
        own = _habitual(habit, sizes, period_s)
        timings.append((slice(len(parts), len(parts) + len(own)), habit.timing))
        parts += own
    if prior.announced:
        parts = [part._replace(weight=part.weight * (1 - priors.PLAN_CHANCE)) for part in parts]
    planned = prior.announced if burn_count == 1 else ()
    planned_s = np.array([(b.epoch_s, max(period_s / 100, b.duration_s / 2)) for b in planned]).reshape(-1, 2)
    for burn, (_, sigma_s) in zip(planned, planned_s, strict=True):
        weight = priors.PLAN_CHANCE / len(planned) * window_length_s / (np.sqrt(2 * np.pi) * sigma_s)
        covariance = (priors.PLAN_ERROR * max(burn.size_m_s, prior.smallest_m_s)) ** 2 * np.eye(3)
        longest = max(2 * burn.duration_s, 4 * priors.SHORTEST_BURN_S)
        parts.append(_Gaussian(weight, np.asarray(burn.dv_rtn_m_s, float), covariance, longest))
    weights, means, covariances, longest_s = map(np.array, zip(*parts, strict=True))
    precision = np.ascontiguousarray(np.linalg.inv(covariances))
    return Mixture(prior, np.log(weights), means, precision, longest_s, planned_s, tuple(timings))


class _Gaussian(NamedTuple):
    weight: float
    mean_m_s: Floats
    covariance: Floats
    longest_s: float


def _aimed(
    share: float, direction: Direction, sizes_m_s: Floats, chances: Floats, period_s: float, burn_count: int
) -> list[_Gaussian]:
    """About zero, for each size and each shape of this direction."""
    parts = []
    for chance, sigmas in priors.SHAPES[direction]:
        aimed = max(sigmas[1:]) == 1
        correlations = [0.0, priors.ALIKE_CORRELATION] if burn_count == 2 and aimed else [0.0]
        for correlation in correlations:
            between = correlation + (1 - correlation) * np.eye(burn_count)
            parts += [
                _Gaussian(
                    share * chance / len(correlations) * size_chance,
                    np.zeros(3 * burn_count),
                    np.kron(between, shape_covariance(sigmas, size_m_s)),
                    _longest_s(size_m_s, sigmas[2] > 0.5, period_s),
                )
                for size_m_s, size_chance in zip(sizes_m_s, chances, strict=True)
            ]
    return parts


def _habitual(habit: Habit, any_size: tuple[Floats, Floats], period_s: float) -> list[_Gaussian]:
    # A habit's share is of all maneuvers, and each mixture is weighed by its own kinds' chance.
    pair_chance = priors.KIND_CHANCES["pair"]
    share = habit.share / (pair_chance if habit.burn_count == 2 else 1 - pair_chance)
    if habit.mean_m_s is None or habit.covariance is None:
        sizes_m_s, chances = any_size if habit.size_m_s is None else (np.array([habit.size_m_s]), np.ones(1))
        return _aimed(share, habit.direction, sizes_m_s, chances, period_s, habit.burn_count)
    longest_s = _longest_s(2 * float(np.linalg.norm(habit.mean_m_s)), habit.direction == "normal", period_s)
    return [_Gaussian(share, habit.mean_m_s, habit.covariance, longest_s)]


def _longest_s(size_m_s: float, is_normal: bool, period_s: float) -> float:
    limit_s = priors.LONGEST_NORMAL_PERIODS * period_s if is_normal else longest_burn_s(period_s)
    return min(max(size_m_s / priors.WEAKEST_THRUST_M_S2, 4 * priors.SHORTEST_BURN_S), limit_s)


def size_grid(prior: BurnPrior, ratio: float) -> tuple[Floats, Floats]:
    """Sizes in m/s about this ratio apart, and the chance of each."""

    def between(low_m_s: float, high_m_s: float, chance: float) -> Floats:
        span = np.log(high_m_s / low_m_s)
        count = max(1, round(span / np.log(ratio)))
        return np.array([low_m_s * np.exp(span * (np.arange(count) + 0.5) / count), [chance / count] * count])

    grid = between(prior.smallest_m_s, prior.largest_m_s, 1.0)
    if prior.main_engine:
        tail = between(prior.largest_m_s, priors.MAIN_ENGINE_M_S, priors.MAIN_ENGINE_CHANCE)
        grid = np.hstack([grid, tail])
    return grid[0], grid[1]


def shape_covariance(sigmas: tuple[float, float, float], size_m_s: float) -> Floats:
    stray_m_s = min(priors.STRAY_M_S, size_m_s / 3) * (np.array(sigmas) < 0.5)
    return np.diag((size_m_s * np.array(sigmas)) ** 2 + stray_m_s**2)


def log_sum(values: Floats, axis: int | None = None) -> Floats:
    """log Σ exp, without the half second that importing scipy.special takes."""
    top = np.max(values, axis=axis, keepdims=True, initial=-1e300)
    return np.log(np.exp(values - top).sum(axis=axis) + 1e-300) + np.squeeze(top, axis)
