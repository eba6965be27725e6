"""Ephemerides from rows of states, and one ephemeris from many."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.earth.constants import EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S
from core.formats.content import Reading
from core.formats.conventions import Frame
from core.formats.names import Identity
from core.formats.orbits.states import covariances_in_gcrf
from core.model.arrays import Flags, Floats, Ints
from core.model.inputs import LONGEST_STEP_RAD, Ephemeris

_SAME_INSTANT_S = 1e-6


def _ephemeris_of(name: str, time_s: Floats, states: Floats, breaks_s: Sequence[float] | Floats) -> Ephemeris:
    """Sorts rows of position, or of position and velocity, and drops those that merely repeat.

    A segment starts where a time repeats with another state, as across an impulse, after a hole, and at each
    of `breaks_s`.
    """
    _, firsts = np.unique(np.column_stack([time_s, states]), axis=0, return_index=True)
    kept = np.sort(firsts)
    if time_s[0] > time_s[-1]:
        kept = kept[::-1]  # written backward, so the state after an impulse came first
    kept = kept[np.argsort(time_s[kept], kind="stable")]
    time_s, states = time_s[kept], states[kept]
    repeats = np.flatnonzero(np.diff(time_s) < _SAME_INSTANT_S) + 1
    breaks = np.searchsorted(time_s, np.add(breaks_s, _SAME_INSTANT_S), "right") - 1
    breaks = breaks[(breaks > 0) & (breaks < len(time_s) - 1)]
    starts = np.unique(np.concatenate([[0], repeats, breaks, _after_holes(time_s, states[:, :3])]))
    velocity_m_s = states[:, 3:] if states.shape[1] == 6 else None
    return Ephemeris(name, time_s, states[:, :3], velocity_m_s, tuple(map(int, starts)))


def _after_holes(time_s: Floats, position_m: Floats) -> Ints:
    """The rows after steps that are both unusual and too long for a polynomial to span."""
    step_s, rate_rad_s = np.diff(time_s), np.sqrt(EARTH_GM_M3_S2 / np.linalg.norm(position_m, axis=1) ** 3)
    is_long = step_s * np.maximum(rate_rad_s[1:], rate_rad_s[:-1]) >= LONGEST_STEP_RAD
    return np.flatnonzero(is_long & (step_s > 1.5 * np.median(step_s if len(step_s) else 0.0))) + 1


def add_ephemeris(
    reading: Reading,
    identity: Identity,
    time_s: Floats,
    states: Floats,
    breaks_s: Sequence[float] | Floats = (),
    printed_m: Floats | None = None,
) -> Ephemeris:
    """From GCRF states, and the positions as printed. The result is the object's last ephemeris."""
    ephemeris = _ephemeris_of(identity.name, time_s, states, breaks_s)
    if printed_m is not None:
        ephemeris = replace(ephemeris, resolution_m=_resolution_m(printed_m))
    reading.skip("A state repeats another", len(states) - len(ephemeris.time_s))
    if states.shape[1] == 6 and not velocities_fit(time_s, states):
        reading.note("The velocities do not fit the positions: check their unit and their frame.")
    reading.of(identity).ephemerides.append(ephemeris)
    reading.counts["states" if states.shape[1] == 6 else "positions"] += len(ephemeris.time_s)
    reading.counts["segments"] += len(ephemeris.segment_starts)
    return ephemeris


def _resolution_m(printed_m: Floats) -> float:
    """The last digit's place in the largest coordinates, which a fixed number of digits makes coarsest."""
    largest_m = np.abs(printed_m).max(axis=1)
    largest_m = largest_m[largest_m >= np.median(largest_m)]
    for step_m in (1e3, 1e2, 1e1, 1.0, 0.1):
        if np.all(np.abs(largest_m / step_m - np.round(largest_m / step_m)) < 1e-4):
            return step_m
    return 0.0


def with_covariances(
    ephemeris: Ephemeris, triangles: Floats, axes: Frame | str, time_s: Floats, reading: Reading, line: int
) -> Ephemeris:
    """Adds lower triangles (n, 21) in SI. Rows of zeros stand for no covariance."""
    assert ephemeris.velocity_m_s is not None
    given = triangles.any(axis=1)
    reading.skip("A covariance of zeros was taken as unknown", np.count_nonzero(~given))
    if not given.any():
        return ephemeris
    time_s = time_s[given]
    # Straight lines between the rows are close enough to orient a covariance.
    columns = np.hstack([ephemeris.position_m, ephemeris.velocity_m_s]).T
    states = np.column_stack([np.interp(time_s, ephemeris.time_s, column) for column in columns])
    matrices = covariances_in_gcrf(triangles[given], axes, time_s, states, reading, line)
    reading.counts["covariances"] += len(time_s)
    added = replace(ephemeris, covariance_time_s=time_s, covariance=matrices)
    all_times_s, all_matrices = _covariances([ephemeris, added])
    return replace(ephemeris, covariance_time_s=all_times_s, covariance=all_matrices)


def velocities_fit(time_s: Floats, states: Floats) -> bool:
    """Whether each step is the mean velocity times its duration, to within what the path's bending allows."""
    step_s = np.diff(time_s)[:, None]
    moved_m = np.diff(states[:, :3], axis=0)
    miss_m = np.linalg.norm(moved_m - step_s * (states[1:, 3:] + states[:-1, 3:]) / 2, axis=1)
    radius_m = np.maximum(np.linalg.norm(states[1:, :3], axis=1), 1.0)
    turn_rad = np.abs(step_s[:, 0]) * (np.sqrt(EARTH_GM_M3_S2 / radius_m**3) + 2 * EARTH_ROTATION_RAD_S)
    telling = (turn_rad > 0) & (turn_rad < 1)
    allowed_m = radius_m * turn_rad * (turn_rad**2 / 3 + 1e-3) + 2.0
    return bool(2 * np.sum(telling & (miss_m > allowed_m)) <= telling.sum())


@dataclass(frozen=True)
class _Segment:
    time_s: Floats
    states: Floats

    def take(self, rows: Flags) -> "_Segment":
        return _Segment(self.time_s[rows], self.states[rows])


def joined(parts: Sequence[Ephemeris], name: str, dropped: Counter[str]) -> Ephemeris:
    """Where segments overlap, the one that starts later holds: it is taken to be the newer."""
    if len(parts) == 1:
        return replace(parts[0], object_name=name)
    with_velocity = all(part.velocity_m_s is not None for part in parts)
    segments = [segment for part in parts for segment in _segments(part, with_velocity)]
    kept: list[_Segment] = []
    for segment in sorted(segments, key=lambda segment: (segment.time_s[0], segment.time_s[-1])):
        start_s, end_s = segment.time_s[[0, -1]]
        overlapped: list[_Segment] = []
        while kept and (kept[-1].time_s[-1] > start_s + _SAME_INSTANT_S or kept[-1].time_s[0] >= start_s):
            overlapped.insert(0, kept.pop())
        before = [older.take(older.time_s < start_s) for older in overlapped]
        after = [older.take(older.time_s > end_s) for older in overlapped]
        kept += [piece for piece in (*before, segment, *after) if len(piece.time_s)]
    lengths = [len(segment.time_s) for segment in kept]
    dropped["ephemeris states that a later segment overlaps"] += sum(len(p.time_s) for p in parts) - sum(
        lengths
    )
    states = np.concatenate([segment.states for segment in kept])
    return Ephemeris(
        name,
        np.concatenate([segment.time_s for segment in kept]),
        states[:, :3],
        states[:, 3:] if with_velocity else None,
        tuple(map(int, np.cumsum([0, *lengths[:-1]]))),
        min((part.spacecraft for part in parts), key=lambda spacecraft: spacecraft.assumed),
        *_covariances(parts),
        max(part.resolution_m for part in parts),
    )


def _segments(part: Ephemeris, with_velocity: bool) -> list[_Segment]:
    states = part.position_m
    if with_velocity and part.velocity_m_s is not None:
        states = np.hstack([states, part.velocity_m_s])
    cuts = list(part.segment_starts[1:])
    return list(map(_Segment, np.split(part.time_s, cuts), np.split(states, cuts)))


def _covariances(parts: Sequence[Ephemeris]) -> tuple[Floats | None, Floats | None]:
    times = [part.covariance_time_s for part in parts if part.covariance_time_s is not None]
    matrices = [part.covariance for part in parts if part.covariance is not None]
    if not times:
        return None, None
    order = np.argsort(np.concatenate(times), kind="stable")
    return np.concatenate(times)[order], np.concatenate(matrices)[order]
