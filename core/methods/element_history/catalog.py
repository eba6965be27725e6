"""Which element sets to believe."""

from dataclasses import fields

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.channels import MeanOrbits, taken
from core.methods.element_history.natural import GM_M3_S2, RADIUS_M
from core.methods.element_history.robust import running_median
from core.methods.element_history.series import outlier_misses
from core.model.arrays import Flags, Floats, Ints
from core.model.inputs import ElementSets

# Sets closer than this were fitted to nearly the same tracks, and share their errors.
LEAST_SPACING_S = 0.15 * DAY_S
# A catalog's errors and its lag last for days however often it publishes, and the search counts in sets.
USUAL_SPACING_S, FEWEST_THINNED = 0.6 * DAY_S, 60
# Below this mean height, the decay changes faster than a catalog's fit or a density model can follow.
REENTRY_HEIGHT_M = 220e3


def distinct_sets(sets: ElementSets) -> ElementSets:
    """Without copies under a new epoch, and with only the latest of sets that come within hours."""
    columns = np.column_stack([getattr(sets, field.name) for field in fields(ElementSets)])
    sets = taken(sets, np.append(True, np.any(np.diff(columns[:, 1:7], axis=0) != 0, axis=1)))
    return taken(sets, len(sets.epoch_s) - 1 - _spaced(-sets.epoch_s[::-1], LEAST_SPACING_S)[::-1])


def thinned(orbits: MeanOrbits) -> MeanOrbits:
    """To about a set a day, with the latest. Chosen from the start, so that later data change no choice."""
    time_s = orbits.time_s
    spacing_s = min(USUAL_SPACING_S, (time_s[-1] - time_s[0]) / FEWEST_THINNED)
    return orbits.taken(np.union1d(_spaced(time_s, spacing_s), [len(time_s) - 1]))


def _spaced(time_s: Floats, spacing_s: float) -> Ints:
    kept, last_s = [], -np.inf
    for index, epoch_s in enumerate(time_s.tolist()):
        if epoch_s - last_s >= spacing_s:
            kept.append(index)
            last_s = epoch_s
    return np.array(kept)


def outlying(orbits: MeanOrbits) -> Flags:
    return outlier_misses(orbits.time_s, orbits.level_m_s, orbits.level_floor_m_s) != 0


def before_reentry(sets: ElementSets) -> int:
    """How many sets precede the last fall through `REENTRY_HEIGHT_M`."""
    height_m = running_median(np.cbrt(GM_M3_S2 / sets.mean_motion_rad_s**2)) - RADIUS_M
    return int(np.max(np.flatnonzero(height_m > REENTRY_HEIGHT_M), initial=-1)) + 1
