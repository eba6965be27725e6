"""One table of observations from many: sorted, without duplicates, numbered, and cut into tracks."""

import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from core.formats.names import name_key
from core.formats.tracking.series import UNNUMBERED, occurrence
from core.model.arrays import Floats, Ints
from core.model.kinds import has_site
from core.model.observations import GREATEST_GAP_S, NO_OBSERVATIONS, NO_TRANSMITTER, Observations
from core.model.progress import Progress

GREATEST_LENGTH_S, GREATEST_LENGTH_OF_FIXES_S = 3600.0, 1800.0

_ID_BITS = 48  # so that a spreadsheet's 15 digits and JSON's numbers hold an id exactly
_SAME_TIME_S = 1e-5


def merged(
    parts: Sequence[Observations],
    proper_name: Callable[[str], str],
    dropped: Counter[str],
    progress: Progress,
) -> Observations:
    """The result does not depend on the order of the parts. Rows that have an id keep it."""
    if not parts:
        return NO_OBSERVATIONS
    rows = _concatenated(parts, proper_name)
    progress.check()
    tick = np.round(rows.time_s / _SAME_TIME_S).astype(np.int64)
    identical = (rows.value.round(11), rows.transmitter, rows.kind, rows.sensor, tick)
    order = np.lexsort((rows.id == UNNUMBERED, *identical))
    progress.check()
    repeats = np.all([column[order][1:] == column[order][:-1] for column in identical], axis=0)
    dropped["observations that repeat others"] += int(repeats.sum())
    kept = order[np.concatenate([[True], ~repeats])]
    kept = kept[np.argsort(rows.time_s[kept], kind="stable")]
    rows = rows.take(kept)
    progress.check()
    ids = _ids(rows, tick[kept])
    progress.check()
    return replace(rows, id=ids)


def cut_into_tracks(rows: Observations, apart: Ints | int = 0) -> Observations:
    """By sensor and time. Rows that differ in `apart` never share a track."""
    if not len(rows):
        return rows
    longest_s = np.where(has_site(rows.kind), GREATEST_LENGTH_S, GREATEST_LENGTH_OF_FIXES_S)
    source = rows.sensor + apart * len(rows.sensor_names)
    return replace(rows, track=track_numbers(rows.time_s, source, longest_s))


def track_numbers(time_s: Floats, sensor: Ints, longest_s: Floats | float = GREATEST_LENGTH_S) -> Ints:
    """For rows in time order. A run ends at a gap, and a long run is cut into equal tracks."""
    order = np.argsort(sensor, kind="stable")
    ordered_s = time_s[order]
    starts_run = np.ones(len(order), bool)
    starts_run[1:] = (np.diff(sensor[order]) != 0) | (np.diff(ordered_s) > GREATEST_GAP_S)
    run = np.cumsum(starts_run) - 1
    start_s = ordered_s[starts_run]
    length_s = np.maximum(ordered_s[np.roll(starts_run, -1)] - start_s, 1.0)
    pieces = np.ceil(length_s / np.broadcast_to(longest_s, len(order))[order][starts_run])
    piece = np.minimum((ordered_s - start_s[run]) * (pieces / length_s)[run] // 1, pieces[run] - 1)
    starts_track = starts_run | (np.diff(piece, prepend=0) != 0)
    rank_in_time = np.argsort(np.argsort(order[starts_track]))
    numbers = np.empty(len(order), np.int64)
    numbers[order] = rank_in_time[np.cumsum(starts_track) - 1] + 1
    return numbers


def _concatenated(parts: Sequence[Observations], proper_name: Callable[[str], str]) -> Observations:
    names = sorted({proper_name(name) for part in parts for name in part.sensor_names})
    index_of = {name: index for index, name in enumerate(names)}
    renumbered = []
    for part in parts:
        # The last entry is where NO_TRANSMITTER, being -1, looks itself up.
        index = np.array([*(index_of[proper_name(name)] for name in part.sensor_names), NO_TRANSMITTER])
        renumbered.append(replace(part, sensor=index[part.sensor], transmitter=index[part.transmitter]))
    return Observations.concatenated(tuple(names), renumbered)


def _ids(rows: Observations, tick: Ints) -> Ints:
    """A hash of time, sensor and kind, so that an exclusion outlives the adding or removing of files."""
    digests = b"".join(hashlib.sha256(name_key(name).encode()).digest()[:8] for name in rows.sensor_names)
    state = _mixed(np.frombuffer(digests, "<u8")[rows.sensor] ^ tick.astype(np.uint64))
    state = _mixed(state + rows.kind.astype(np.uint64))
    numbered = rows.id != UNNUMBERED
    ids = np.where(numbered, rows.id, (state >> np.uint64(64 - _ID_BITS)).astype(np.int64))
    numbered_first = np.argsort(~numbered, kind="stable")
    while (clashes := occurrence(ids[numbered_first])).any():
        ids[numbered_first] += clashes
    return ids


def _mixed(state: np.ndarray) -> np.ndarray:
    """The finalizer of SplitMix64."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))
