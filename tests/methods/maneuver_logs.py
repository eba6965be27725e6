"""Operators' maneuver logs, and reports scored against them."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from core.earth.constants import DAY_S
from core.earth.time import parse_time

FOUND_WITHIN_S = 1.5 * DAY_S
CHINA_S = 8 * 3600.0


@dataclass(frozen=True)
class Log:
    """In time order. The size of the normal part is NaN where it is not logged."""

    epoch_s: np.ndarray
    normal_m_s: np.ndarray


def read_log(path):
    """The International DORIS Service's format, Fengyun's, or lines of `epoch[,normal m/s]` in UTC."""
    rows = []
    for line in filter(str.strip, path.read_text().splitlines()):
        if stamps := re.findall(r'"(\S+) CST"', line):
            rows.append((np.mean([parse_time(stamp) for stamp in stamps]) - CHINA_S, np.nan))
        elif line[0].isdigit():
            stamp, _, normal = line.partition(",")
            rows.append((parse_time(stamp), abs(float(normal or "nan"))))
        else:
            rows += _doris_burns(line.split())
    return Log(*np.reshape(sorted(rows), (-1, 2)).T)


def _doris_burns(words):
    """After the start and the end may come burns of 15 numbers: the epoch, the duration, and then delta-v."""
    burns = [words[k : k + 15] for k in range(11, len(words) - 14, 15)]
    return [(_epoch_s(*burn[:4]), abs(float(burn[8]))) for burn in burns] or [(_epoch_s(*words[1:5]), np.nan)]


def _epoch_s(year, day, hour, minute):
    moment = datetime(int(year), 1, 1) + timedelta(int(day) - 1, hours=int(hour), minutes=int(minute))
    return parse_time(moment.isoformat())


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
