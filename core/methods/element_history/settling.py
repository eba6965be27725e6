"""Make one break of each burn, wide enough to hold every set that lags it.

A catalog fits each set to the days of tracking before it. For that long after a burn the sets creep up to the
new orbit, or overshoot it, and may break several times. The phase tells that from a second burn.
"""

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.breaks import LONGEST_LAG_S, Breaks
from core.methods.element_history.phase import STALE_S, Jumps, PhaseTrack
from core.methods.element_history.robust import running_median
from core.model.arrays import Flags, Floats

CLEAR_SIGMAS = 8.0
AGREEING_SIGMAS = 3.0
SLACK_S = 0.15 * DAY_S
NEIGHBOURS = 4  # clear burns on either side, from which the catalog's habits are taken
QUIET_GAPS, QUIET_S = 4, 3 * DAY_S  # after both, the sets have come to rest
ALONE_SHARE = 0.25
KEPT_EPOCH_S = 1.0 * DAY_S
MARGIN = 1.3  # the tail of a lag hides in the noise


def settled(track: PhaseTrack, pieces: Breaks) -> Breaks:
    if not len(pieces):
        return pieces
    breaks = _joined(track, pieces)
    return _widened(track.with_broken(breaks.gaps(len(track.speed.time_s))), breaks)


def usual_of_clear(jumps: Jumps, durations_s: Floats) -> Floats:
    """At each break, the median of some duration over the clear burns around it."""
    clear = (jumps.sigmas > CLEAR_SIGMAS) & (jumps.sigma_crossing_s < DAY_S) & (durations_s < LONGEST_LAG_S)
    if not clear.any():
        return np.zeros(len(durations_s))
    return np.interp(jumps.end_s, jumps.end_s[clear], running_median(durations_s[clear], NEIGHBOURS))


def _joined(track: PhaseTrack, pieces: Breaks) -> Breaks:
    """Each piece takes in as many of the following as one burn, before the first showed, explains."""
    time_s, alone = track.speed.time_s, track.across(pieces.before, pieces.after)
    rest_s = time_s[pieces.before[1:]] - time_s[pieces.after[:-1]]
    soon = (pieces.before[1:] - pieces.after[:-1] <= QUIET_GAPS) | (rest_s < QUIET_S)
    stands = _stands_alone(pieces, alone)
    follows, complete = soon & ~stands[1:], stands & (pieces.after - pieces.before == 1)
    before, after, first = [], [], 0
    while first < len(pieces):
        last = first
        while last < len(follows) and follows[last]:
            if time_s[pieces.before[last + 1]] - alone.changed_s[first] > LONGEST_LAG_S:
                break
            last += 1
        if last > first:
            ends = pieces.after[first : last + 1]
            jumps = track.across(np.full(len(ends), pieces.before[first]), ends)
            misses = jumps.miss_sigmas(jumps.unchanged_s - STALE_S, jumps.changed_s, SLACK_S)
            agrees = misses < AGREEING_SIGMAS
            if complete[first]:  # a drift in the days after must not eat into it
                agrees &= np.abs(jumps.crossing_s - alone.crossing_s[first]) < KEPT_EPOCH_S
            last = first + int(np.max(np.flatnonzero(agrees), initial=0))
        before.append(pieces.before[first])
        after.append(pieces.after[last])
        first = last + 1
    return Breaks(np.array(before), np.array(after))


def _stands_alone(pieces: Breaks, jumps: Jumps) -> Flags:
    """A clear step after a rest, whose own phase points to its own gap."""
    rested = np.append(True, pieces.before[1:] > pieces.after[:-1])
    timely = jumps.miss_sigmas(jumps.unchanged_s - 0.5 * DAY_S, jumps.changed_s, SLACK_S) < 1
    return rested & timely & (jumps.sigma_crossing_s < ALONE_SHARE * DAY_S)


def _widened(track: PhaseTrack, breaks: Breaks) -> Breaks:
    """From the burn until the sets have usually settled, but with one set left between two breaks."""
    time_s, jumps = track.speed.time_s, track.across(breaks.before, breaks.after)
    burn_s = np.clip(jumps.crossing_s, jumps.unchanged_s - STALE_S, jumps.changed_s)
    # A gap in the history is no lag: the last unsettled set bounds it.
    settling_s = usual_of_clear(jumps, time_s[breaks.after - 1] - burn_s)
    latest = np.append(breaks.before[1:], len(time_s) - 1)
    after = np.clip(np.searchsorted(time_s, burn_s + MARGIN * settling_s), breaks.after, latest)
    before = np.clip(np.searchsorted(time_s, burn_s) - 1, np.append(0, after[:-1]), breaks.before)
    return Breaks(before, after)
