"""Climbs and descents: runs of element sets in which the orbit changes faster than nature can change it."""

from dataclasses import dataclass

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history import FEWEST_SETS
from core.methods.element_history.breaks import Breaks
from core.methods.element_history.catalog import thinned
from core.methods.element_history.channels import HIGHEST_DRAG_M, MeanOrbits
from core.methods.element_history.natural import RADIUS_M, tidal_m_s
from core.methods.element_history.robust import running_median
from core.model.arrays import Floats

LEAST_THRUST_M_S2 = 0.02 / DAY_S
LEAST_RAMP_M_S, LEAST_RAMP_TIDES = 2.0, 20.0
FEWEST_GAPS, FEWEST_LIKE_GAPS = 7, 2  # a shorter run is a burn, unless its rate is that of a longer one
FEWEST_ONGOING_GAPS = 3  # of one that the end of the data cuts short
LIKE_RATE = 2.0
DRAG_MARGIN = 4.0  # a storm or a change of attitude multiplies the predicted drag by less
BALLISTIC_RANGE_M2_KG = (0.03, 10.0)  # credited to an object, whatever its decay shows


@dataclass(frozen=True)
class Ramp:
    """Thrust from the set `first` to the set `last`."""

    first: int
    last: int


def find_ramps(orbits: MeanOrbits) -> list[Ramp]:
    """In time order. A coast of too few sets to search goes with the ramps on its sides."""
    daily = thinned(orbits)
    gaps_s, rise_m_s = np.diff(daily.time_s), np.diff(daily.level_m_s)
    rate_m_s2 = rise_m_s / gaps_s
    beyond_m_s2 = np.where(rise_m_s > 0, rate_m_s2, np.minimum(rate_m_s2 + _most_drag_m_s(daily) / gaps_s, 0))
    least_m_s = max(LEAST_RAMP_M_S, LEAST_RAMP_TIDES * tidal_m_s(daily.axis_m))

    runs = []
    for sign in (1, -1):
        steady_m_s2 = running_median(sign * beyond_m_s2, 1)
        moving = Breaks.of_runs(steady_m_s2 > LEAST_THRUST_M_S2)
        for first, last in zip(moving.before.tolist(), moving.after.tolist(), strict=True):
            first, last = _trimmed(sign * rate_m_s2, first, last)
            usual_m_s2 = np.median(sign * rate_m_s2[first:last])
            steady_m_s = np.median(steady_m_s2[first:last]) * gaps_s[first:last].sum()
            # Burns on a few of the days are not steady thrust.
            steady = usual_m_s2 * gaps_s[first:last].sum() > sign * rise_m_s[first:last].sum() / 2
            if steady and steady_m_s > least_m_s and last - first >= FEWEST_LIKE_GAPS:
                runs.append((first, last, usual_m_s2))
    rates_m_s2 = np.array(
        [
            rate
            for first, last, rate in runs
            if last - first >= (FEWEST_ONGOING_GAPS if last == len(gaps_s) else FEWEST_GAPS)
        ]
    )
    number = np.searchsorted(orbits.time_s, daily.time_s).tolist()
    found = [
        Ramp(number[first], number[last])
        for first, last, rate in sorted(runs)
        if np.any(np.abs(np.log(rates_m_s2 / rate)) < np.log(LIKE_RATE))
    ]
    return _closed_up(found, orbits.level_m_s)


def _trimmed(rate_m_s2: Floats, first: int, last: int) -> tuple[int, int]:
    """Without the gaps at its ends in which the orbit hardly moves."""
    moving = np.flatnonzero(
        rate_m_s2[first:last] >= min(np.median(rate_m_s2[first:last]) / 4, rate_m_s2[first:last].max())
    )
    return first + int(moving[0]), first + int(moving[-1]) + 1


def _most_drag_m_s(orbits: MeanOrbits) -> Floats:
    """In each gap. Where the air matters and is not predicted, any fall may be its work."""
    unit_m_s = np.diff(orbits.drag_m_s)
    if not unit_m_s.all():
        perigee_m = (orbits.semi_major_axis_m * (1 - orbits.sets.eccentricity))[1:]
        return np.where(perigee_m < RADIUS_M + HIGHEST_DRAG_M, np.inf, 0.0)
    ballistic = np.median(-np.diff(orbits.level_m_s) / unit_m_s)
    return DRAG_MARGIN * np.clip(ballistic, *BALLISTIC_RANGE_M2_KG) * unit_m_s


def _closed_up(ramps: list[Ramp], level_m_s: Floats) -> list[Ramp]:
    closed: list[Ramp] = []
    for ramp in ramps:
        previous = closed[-1] if closed else Ramp(0, 0)
        first = previous.last if ramp.first - previous.last < FEWEST_SETS - 1 else ramp.first
        rise_m_s, earlier_m_s = (level_m_s[each.last] - level_m_s[each.first] for each in (ramp, previous))
        if closed and first == previous.last and rise_m_s * earlier_m_s > 0:
            first = closed.pop().first
        closed.append(Ramp(first, ramp.last))
    if closed and len(level_m_s) - closed[-1].last < FEWEST_SETS:
        left_m_s = level_m_s[-1] - level_m_s[closed[-1].last]
        if abs(left_m_s) > LEAST_RAMP_M_S / 2:
            closed[-1] = Ramp(closed[-1].first, len(level_m_s) - 1)
    return closed
