"""An object's habits: how often it maneuvers, by how much, and which maneuvers break with that."""

from collections.abc import Sequence

import numpy as np

from core.earth.constants import DAY_S
from core.model.arrays import Floats
from core.model.elements import Pattern
from core.model.orbit import Burn

YEAR_S = 365.25 * DAY_S
FEWEST_FOR_A_HABIT = 4
RECENT = 6  # intervals that set the present rhythm, since drag follows the solar cycle
CAMPAIGN_S = 3 * DAY_S  # burns this close together are one operation
ALIKE_FACTOR = 2.0
RARE_SHARE = 0.1
EARLY_SHARE = 0.2  # of the rhythm at the time
LAPSED_INTERVALS = 3.0


def pattern_of(burns: Sequence[Burn], start_s: float, end_s: float) -> Pattern:
    """`burns` are in time order. A habit that has lapsed gives no date for the next."""
    epoch_s, size_m_s = np.array([b.epoch_s for b in burns]), np.array([b.size_m_s for b in burns])
    dv_per_year_m_s = float(size_m_s.sum() * YEAR_S / (end_s - start_s))
    opening = np.flatnonzero(np.diff(epoch_s, prepend=-np.inf) > CAMPAIGN_S)
    if len(opening) < FEWEST_FOR_A_HABIT:
        return Pattern(None, float(np.median(size_m_s)) if burns else None, dv_per_year_m_s, None)

    intervals_s = np.diff(epoch_s[opening])
    rhythm_s = float(np.median(intervals_s[-RECENT:]))
    lapsed = end_s > epoch_s[opening[-1]] + LAPSED_INTERVALS * rhythm_s
    early = [
        int(opening[k + 1])
        for k in range(FEWEST_FOR_A_HABIT - 1, len(intervals_s))
        if intervals_s[k] < EARLY_SHARE * np.quantile(intervals_s[max(k - RECENT, 0) : k], 0.25)
    ]
    return Pattern(
        float(np.median(intervals_s)),
        float(np.median(size_m_s)),
        dv_per_year_m_s,
        None if lapsed else float(epoch_s[opening[-1]] + rhythm_s),
        tuple(sorted({*early, *_of_a_rare_kind(np.array([b.dv_rtn_m_s for b in burns]))})),
    )


def _of_a_rare_kind(dv_rtn_m_s: Floats) -> list[int]:
    """Two burns are alike in size, in their main axis and, along the track, in sign."""
    log_size = np.log(np.linalg.norm(dv_rtn_m_s, axis=1) + 1e-12)
    transverse, normal = dv_rtn_m_s[:, 1], dv_rtn_m_s[:, 2]
    direction = np.where(np.abs(normal) > np.abs(transverse), 0, np.sign(transverse))
    alike = (direction[:, None] == direction) & (np.abs(log_size[:, None] - log_size) < np.log(ALIKE_FACTOR))
    rare = alike.sum(axis=1) - 1 < RARE_SHARE * (len(alike) - 1)
    # Where most burns are one of a kind, there is no habit to break.
    return np.flatnonzero(rare).tolist() if rare.mean() < 0.5 else []
