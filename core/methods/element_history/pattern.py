"""An object's habits: how often it maneuvers, by how much, and which maneuvers break with that."""

from collections.abc import Sequence

import numpy as np

from core.earth.constants import DAY_S
from core.model.arrays import Floats, Ints
from core.model.elements import Habit, Pattern
from core.model.orbit import Burn

YEAR_S = 365.25 * DAY_S
FEWEST_FOR_A_HABIT = 4
RECENT = 6  # intervals that set the present rhythm, since drag follows the solar cycle
CAMPAIGN_S = 3 * DAY_S  # burns this close together are one operation
ALIKE_FACTOR = 2.0
RARE_SHARE = 0.1
EARLY_SHARE = 0.2  # of the rhythm at the time
LAPSED_INTERVALS = 3.0


def pattern_of(burns: Sequence[Burn], labels: Sequence[str], start_s: float, end_s: float) -> Pattern:
    """`burns` are in time order, and `labels` name their kinds. The next due is the earliest of any kind."""
    if not burns:
        return Pattern(None, None, 0.0, None)
    epoch_s, size_m_s = np.array([b.epoch_s for b in burns]), np.array([b.size_m_s for b in burns])
    kinds, unusual = [], set()
    for label in dict.fromkeys(labels):
        own = np.flatnonzero(np.array(labels) == label)
        kinds.append(_habit(label, epoch_s[own], size_m_s[own], start_s, end_s))
        unusual |= set(own[_early(epoch_s[own])].tolist())
    whole = _habit("", epoch_s, size_m_s, start_s, end_s)
    if whole.usual_interval_s is not None:
        unusual |= set(_of_a_rare_kind(np.array([b.dv_rtn_m_s for b in burns])))
    return Pattern(
        whole.usual_interval_s,
        whole.usual_size_m_s,
        whole.dv_per_year_m_s,
        min((kind.next_due_s for kind in kinds if kind.next_due_s is not None), default=None),
        tuple(sorted(unusual)),
        tuple(sorted(kinds, key=lambda kind: -kind.dv_per_year_m_s)),
    )


def _habit(label: str, epoch_s: Floats, size_m_s: Floats, start_s: float, end_s: float) -> Habit:
    """One that has lapsed, or that has no rhythm, gives no date for the next."""
    opened_s, interval_s, due_s = epoch_s[_openings(epoch_s)], None, None
    if len(opened_s) >= FEWEST_FOR_A_HABIT:
        intervals_s = np.diff(opened_s)
        interval_s, rhythm_s = float(np.median(intervals_s)), float(np.median(intervals_s[-RECENT:]))
        regular = np.mean(np.abs(np.log(intervals_s[-RECENT:] / rhythm_s)) < np.log(ALIKE_FACTOR)) > 0.5
        if regular and end_s < opened_s[-1] + LAPSED_INTERVALS * rhythm_s:
            due_s = float(opened_s[-1] + rhythm_s)
    a_year_m_s = float(size_m_s.sum() * YEAR_S / (end_s - start_s))
    return Habit(label, len(epoch_s), interval_s, float(np.median(size_m_s)), a_year_m_s, due_s)


def _openings(epoch_s: Floats) -> Ints:
    return np.flatnonzero(np.diff(epoch_s, prepend=-np.inf) > CAMPAIGN_S)


def _early(epoch_s: Floats) -> list[int]:
    opening = _openings(epoch_s)
    intervals_s = np.diff(epoch_s[opening])
    return [
        int(opening[k + 1])
        for k in range(FEWEST_FOR_A_HABIT - 1, len(intervals_s))
        if intervals_s[k] < EARLY_SHARE * np.quantile(intervals_s[max(k - RECENT, 0) : k], 0.25)
    ]


def _of_a_rare_kind(dv_rtn_m_s: Floats) -> list[int]:
    """Two burns are alike in size, in their main axis and, along the track, in sign."""
    log_size = np.log(np.linalg.norm(dv_rtn_m_s, axis=1) + 1e-12)
    transverse, normal = dv_rtn_m_s[:, 1], dv_rtn_m_s[:, 2]
    direction = np.where(np.abs(normal) > np.abs(transverse), 0, np.sign(transverse))
    alike = (direction[:, None] == direction) & (np.abs(log_size[:, None] - log_size) < np.log(ALIKE_FACTOR))
    rare = alike.sum(axis=1) - 1 < RARE_SHARE * (len(alike) - 1)
    # Where most burns are one of a kind, there is no habit to break.
    return np.flatnonzero(rare).tolist() if rare.mean() < 0.5 else []
