"""Which tracks come after a burn, by their WRMS against the reference orbit (section 2.1)."""

import numpy as np

from core.model.arrays import Flags, Floats, Ints
from core.model.options import Options

_HOUR_S = 3600.0
_BAD_TRACK_RATIO = 3.0


def track_wrms(weighted_residual: Floats, kind: Ints) -> float:
    """Equation 2 for one track, in the kind of measurement where it is greatest."""
    counts = np.bincount(kind)
    return float(np.sqrt(np.max(np.bincount(kind, weighted_residual**2) / np.maximum(counts, 1))))


def after_burn(wrms: Floats, start_s: Floats, options: Options) -> Flags:
    """Of tracks in time order: the first above the primary threshold, and all that follow it.

    A small burn has barely shown by the track before. That one counts too if it is above the secondary
    threshold and within the look-back.
    """
    triggers = np.flatnonzero(wrms > options["primary_threshold"])
    if not len(triggers):
        return np.zeros(len(wrms), bool)
    recent = start_s >= start_s[triggers[0]] - options["look_back_h"] * _HOUR_S
    return np.logical_or.accumulate(
        (wrms > options["primary_threshold"]) | recent & (wrms > options["secondary_threshold"])
    )


def was_a_bad_track(flagged_wrms: Floats, options: Options) -> bool:
    """A burn's effect lasts. Here two tracks running are back on the orbit after one that was far off it."""
    limit = min(options["primary_threshold"], flagged_wrms.max() / _BAD_TRACK_RATIO)
    return len(flagged_wrms) > 2 and bool(np.all(flagged_wrms[-2:] < limit))
