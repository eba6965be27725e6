"""Operators' maneuver logs, and reports scored against them."""

from dataclasses import dataclass

import numpy as np

from core.analysis.past_burns import with_past_burns
from core.earth.constants import DAY_S
from core.model.inputs import Inputs

FOUND_WITHIN_S = 1.5 * DAY_S


@dataclass(frozen=True)
class Log:
    """In time order. The size of the normal part is NaN where it is not logged."""

    epoch_s: np.ndarray
    normal_m_s: np.ndarray


def read_log(path):
    """Any log that `--habits` reads."""
    burns = with_past_burns(Inputs(), [path]).past_burns
    normal_m_s = [abs(burn.dv_rtn_m_s[2]) if burn.dv_rtn_m_s else burn.size_m_s or np.nan for burn in burns]
    return Log(np.array([burn.epoch_s for burn in burns]), np.array(normal_m_s))


def paired(found_s, logged_s):
    """For each report, in the order given, the event that it finds or −1; and the number of events.

    Burns under a day apart are one event, which as many reports within 36 hours may find as it has burns.
    """
    if not len(logged_s):
        return np.full(len(found_s), -1), 0
    event = np.cumsum(np.diff(logged_s, prepend=logged_s[0]) >= DAY_S)
    room, events = np.bincount(event), []
    for epoch_s in found_s:
        nearest = np.argmin(np.abs(logged_s - epoch_s))
        finds = abs(logged_s[nearest] - epoch_s) < FOUND_WITHIN_S and room[event[nearest]] > 0
        room[event[nearest]] -= finds
        events.append(event[nearest] if finds else -1)
    return np.array(events, int), len(room)


def scores(found_s, logged_s, span_s):
    """Precision, recall and F1 within the span."""
    found_s, logged_s = (
        np.array([t for t in each if span_s[0] < t < span_s[1]]) for each in (found_s, logged_s)
    )
    events, count = paired(found_s, logged_s)
    found, false = len(set(events[events >= 0])), np.sum(events < 0)
    return found / max(found + false, 1), found / count, 2 * found / (found + false + count)
