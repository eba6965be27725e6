"""An object's habits: what its past burns say of the next one's delta-v and timing.

Past maneuvers of like size and direction form one habit, whose chance is its share of them. The plain prior
keeps a share for surprises. The time of day and the place in the orbit each get a kernel density on the
circle, which counts only as far as it would have foretold each past burn from those before.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.earth.constants import DAY_S
from core.estimation import priors
from core.model.arrays import Floats
from core.model.scan import BurnPrior, Direction, PastBurn, ReducedScan

_AXES: tuple[Direction, ...] = ("radial", "transverse", "normal")
_CIRCLE_RAD = np.linspace(0, 2 * np.pi, 721)
_SIDEREAL_DAY_S = 86164.0905
_LIKE_SIZE_RATIO = 2.5
_SHARP_SHARE = 1 / 12  # of a cycle: a vaguer epoch says nothing of the timing
_HIGH_PERIOD_S = DAY_S / 4

Burns = tuple[PastBurn, ...]  # one maneuver: a burn, or a pair


@dataclass(frozen=True, eq=False)
class Cycle:
    """A rate of burns round a day of `length_s`, or with None round the orbit. Its mean is one."""

    length_s: float | None
    log_rate: Floats
    log_evidence: float  # against an even rate


@dataclass(frozen=True, eq=False)
class Timing:
    cycles: tuple[Cycle, ...]

    def log_rate(self, epoch_s: Floats, scan: ReducedScan) -> Floats:
        found = np.zeros(len(epoch_s))
        for cycle in self.cycles:
            if cycle.length_s is not None:
                angle_rad = 2 * np.pi * epoch_s / cycle.length_s
            elif scan.place_rad is not None:
                angle_rad = np.interp(epoch_s, scan.node_s, scan.place_rad)
            else:
                continue
            found += np.interp(angle_rad % (2 * np.pi), _CIRCLE_RAD, cycle.log_rate)
        return found


@dataclass(frozen=True, eq=False)
class Habit:
    """`share` is of all maneuvers. Without the delta-v's mean, a size and a direction may still be known."""

    share: float
    burn_count: int
    direction: Direction
    timing: Timing
    size_m_s: float | None
    mean_m_s: Floats | None = None
    covariance: Floats | None = None


@lru_cache(maxsize=8)
def habits_of(prior: BurnPrior, period_s: float) -> tuple[float, tuple[Habit, ...]]:
    """The share that is kept for surprises, and the habits that divide the rest."""
    maneuvers = list(_maneuvers(remembered(prior)))
    surprise = max(
        priors.SURPRISE_COUNT / (priors.SURPRISE_COUNT + len(maneuvers)), priors.LEAST_SURPRISE_SHARE
    )
    alike: dict[Hashable, list[Burns]] = defaultdict(list)
    firsts: dict[Direction, list[PastBurn]] = defaultdict(list)
    for burns in maneuvers:
        alike[tuple(map(_kind, burns))].append(burns)
        firsts[direction_of(burns[0])].append(burns[0])
    timings = {direction: _timing(burns, period_s) for direction, burns in firsts.items()}
    habits = (
        _habit(group, (1 - surprise) * len(group) / len(maneuvers), timings[direction_of(group[0][0])])
        for group in alike.values()
    )
    return surprise, tuple(habits)


def remembered(prior: BurnPrior) -> Burns:
    """The past burns that the analyst's own bounds allow."""
    allowed = {"any": _AXES, "in-plane": _AXES[:2]}.get(prior.direction, (prior.direction,))
    return tuple(
        burn
        for burn in prior.past
        if direction_of(burn) in (*allowed, prior.direction)
        and ((size_m_s := size_of(burn)) is None or prior.smallest_m_s <= size_m_s <= prior.largest_m_s)
    )


def size_of(burn: PastBurn) -> float | None:
    return burn.size_m_s if burn.dv_rtn_m_s is None else float(np.linalg.norm(burn.dv_rtn_m_s))


def direction_of(burn: PastBurn) -> Direction:
    return burn.direction if burn.dv_rtn_m_s is None else _AXES[int(np.argmax(np.abs(burn.dv_rtn_m_s)))]


def _maneuvers(burns: Burns) -> Iterator[Burns]:
    """Two burns with none other near are a pair."""
    apart_s = np.diff([burn.epoch_s for burn in burns])
    for run in np.split(np.arange(len(burns)), np.flatnonzero(apart_s > priors.LONGEST_SEPARATION_S) + 1):
        own = tuple(burns[index] for index in run)
        yield from [own] if len(own) == 2 else zip(own)


def _kind(burn: PastBurn) -> Hashable:
    size_m_s = size_of(burn)
    sign = burn.dv_rtn_m_s and max(burn.dv_rtn_m_s, key=abs) > 0
    return direction_of(burn), sign, size_m_s and round(np.log(size_m_s) / np.log(_LIKE_SIZE_RATIO))


def _habit(group: Sequence[Burns], share: float, timing: Timing) -> Habit:
    first = group[0]
    directions = set(map(direction_of, first))
    direction: Direction = directions.pop() if len(directions) == 1 else "any"
    sizes_m_s = [size_m_s for burns in group for burn in burns if (size_m_s := size_of(burn))]
    size_m_s = float(np.mean(sizes_m_s)) if sizes_m_s else None
    if any(burn.dv_rtn_m_s is None for burn in first):
        return Habit(share, len(first), direction, timing, size_m_s)
    dv_m_s = np.array([[burn.dv_rtn_m_s for burn in burns] for burns in group], float).reshape(len(group), -1)
    apart_m_s = dv_m_s - dv_m_s.mean(axis=0)
    covariance = np.mean([_kernel(burns) for burns in group], axis=0) + apart_m_s.T @ apart_m_s / len(group)
    return Habit(share, len(first), direction, timing, size_m_s, dv_m_s.mean(axis=0), covariance)


def _kernel(burns: Burns) -> Floats:
    """How the next such maneuver may differ from this one. The burns of a pair grow together."""
    dv_m_s = np.array([burn.dv_rtn_m_s for burn in burns], float)
    size_m_s = np.linalg.norm(dv_m_s, axis=1, keepdims=True)
    variances = (priors.HABIT_AIM_SHARE * size_m_s) ** 2 + np.minimum(priors.STRAY_M_S, size_m_s / 3) ** 2
    variances = variances + np.square([burn.sigma_dv_rtn_m_s for burn in burns])
    return np.diag(variances.ravel()) + priors.HABIT_SIZE_SHARE**2 * np.outer(dv_m_s, dv_m_s)


def _timing(burns: Sequence[PastBurn], period_s: float) -> Timing:
    """In a high orbit the clocks and the place say much the same, so only the best of them counts."""
    places = [
        b.place_rad for b in burns if b.place_rad is not None and b.sigma_epoch_s < _SHARP_SHARE * period_s
    ]
    epoch_s = np.array([burn.epoch_s for burn in burns if burn.sigma_epoch_s < _SHARP_SHARE * DAY_S])
    cycles = _cycle(None, np.array(places)), _cycle(DAY_S, 2 * np.pi * epoch_s / DAY_S)
    if period_s < _HIGH_PERIOD_S:
        return Timing(cycles)
    sidereal = _cycle(_SIDEREAL_DAY_S, 2 * np.pi * epoch_s / _SIDEREAL_DAY_S)
    return Timing((max(*cycles, sidereal, key=lambda cycle: cycle.log_evidence),))


def _cycle(length_s: float | None, angle_rad: Floats) -> Cycle:
    """The mean over an even rate and each width of kernel, each weighted by its evidence."""
    count, even = len(angle_rad), priors.SURPRISE_COUNT
    rates, log_weights = [np.ones(len(_CIRCLE_RAD))], [0.0]
    for width_rad in np.radians(priors.HABIT_WIDTHS_DEG):
        from_earlier = np.tril(_von_mises(angle_rad[:, None] - angle_rad, width_rad), -1).sum(axis=1)
        foretold = np.log((even + from_earlier) / (even + np.arange(count))).sum()
        log_weights.append(foretold + np.log(priors.TIMING_HABIT_ODDS / len(priors.HABIT_WIDTHS_DEG)))
        rates.append(
            (even + _von_mises(_CIRCLE_RAD[:, None] - angle_rad, width_rad).sum(axis=1)) / (even + count)
        )
    log_evidence = float(np.logaddexp.reduce(log_weights))
    return Cycle(length_s, np.log(np.exp(np.array(log_weights) - log_evidence) @ rates), log_evidence)


def _von_mises(apart_rad: Floats, width_rad: float) -> Floats:
    return np.exp(np.cos(apart_rad) / width_rad**2) / np.i0(1 / width_rad**2)
