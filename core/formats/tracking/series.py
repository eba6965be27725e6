"""Measurements from a file's conventions into ours, checked on the way."""

from dataclasses import dataclass, field, replace

import numpy as np

from core.earth.frames import rotate
from core.formats.content import Reading
from core.formats.conventions import Frame
from core.formats.names import Identity
from core.formats.values import require
from core.model.arrays import Flags, Floats, Ints
from core.model.observations import NO_TRANSMITTER, Kind, Observations

UNNUMBERED = -1  # the id of a row until it joins an analysis


@dataclass(frozen=True)
class MeasuredSeries:
    """Values of one kind in SI, with their lines, and further `columns` of `Observations`."""

    time_s: Floats
    value: Floats
    lines: Ints
    sigma: Floats | None = None
    columns: dict[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.time_s)

    def take(self, rows: Ints | Flags) -> "MeasuredSeries":
        sigma = None if self.sigma is None else self.sigma[rows]
        columns = {name: column[rows] for name, column in self.columns.items()}
        return MeasuredSeries(self.time_s[rows], self.value[rows], self.lines[rows], sigma, columns)


@dataclass(frozen=True)
class SignalPath:
    """Who measured what, and how."""

    target: Identity
    receiver: str
    transmitter: str | None = None
    tagged_at_transmit: bool = False
    count_start_s: float = 0.0
    count_end_s: float = 0.0
    range_modulus_m: float = 0.0


def add_series(reading: Reading, link: SignalPath, kind: Kind, series: MeasuredSeries) -> None:
    count = len(series)
    if not count:
        return
    _require_possible(kind, series)
    names = [link.receiver]
    # An angle depends on the way down alone, unless its time tag is that of the way up.
    two_way = link.transmitter is not None and (link.tagged_at_transmit or kind.may_be_round_trip)
    if two_way and link.transmitter != link.receiver:
        names.append(str(link.transmitter))
    value = series.value % (2 * np.pi) if kind.is_circular else series.value
    rows = Observations.of(
        tuple(names),
        series.time_s,
        np.full(count, int(kind)),
        value,
        id=np.full(count, UNNUMBERED),
        track=np.searchsorted(reading.segment_lines, series.lines, "right"),
        sigma=np.full(count, np.nan) if series.sigma is None else series.sigma,
        transmitter=np.full(count, len(names) - 1 if two_way else NO_TRANSMITTER),
        count_start_s=np.full(count, link.count_start_s),
        count_end_s=np.full(count, link.count_end_s),
        tagged_at_transmit=np.full(count, link.tagged_at_transmit),
        range_modulus_m=np.full(count, link.range_modulus_m if kind == Kind.RANGE else 0.0),
        **series.columns,
    )
    reading.of(link.target).observations.append(rows)
    reading.seen_sensors.update(dict.fromkeys(filter(None, names)))
    reading.counts[kind.label] += count


def add_sky_angles(
    reading: Reading, link: SignalPath, frame: Frame, ascension: MeasuredSeries, declination: MeasuredSeries
) -> None:
    _require_possible(Kind.RIGHT_ASCENSION, ascension)
    _require_possible(Kind.DECLINATION, declination)
    if frame.name != "GCRF":
        ascension, declination = _paired(reading, ascension, declination)
        direction = rotate(frame.rotation(ascension.time_s), unit_vectors(ascension.value, declination.value))
        around, up = angles_of(direction)
        ascension, declination = replace(ascension, value=around), replace(declination, value=up)
    add_series(reading, link, Kind.RIGHT_ASCENSION, ascension)
    add_series(reading, link, Kind.DECLINATION, declination)


def add_mount_angles(
    reading: Reading, link: SignalPath, x: MeasuredSeries, y: MeasuredSeries, x_is_east: bool
) -> None:
    """The angles of an X/Y mount: X east and Y north, or else X south and Y east."""
    require(np.abs(x.value) <= np.pi, "The X angle is beyond 180°", x.lines)
    require(np.abs(y.value) <= Kind.ELEVATION.limits[1], "The Y angle is beyond 90°", y.lines)
    x, y = _paired(reading, x, y)
    up, along_x, along_y = unit_vectors(x.value, y.value).T
    north, east = (along_y, along_x) if x_is_east else (-along_x, along_y)
    azimuth, elevation = angles_of(np.column_stack([north, east, up]))
    reading.note("X/Y mount angles were turned into azimuth and elevation.")
    add_series(reading, link, Kind.AZIMUTH, replace(x, value=azimuth))
    add_series(reading, link, Kind.ELEVATION, replace(y, value=elevation))


def unit_vectors(around_rad: Floats, up_rad: Floats) -> Floats:
    level = np.cos(up_rad)
    return np.column_stack([level * np.cos(around_rad), level * np.sin(around_rad), np.sin(up_rad)])


def angles_of(direction: Floats) -> tuple[Floats, Floats]:
    x, y, z = direction.T
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))


def _paired(
    reading: Reading, first: MeasuredSeries, second: MeasuredSeries
) -> tuple[MeasuredSeries, MeasuredSeries]:
    _, in_first, in_second = np.intersect1d(
        _time_and_turn(first), _time_and_turn(second), return_indices=True
    )
    alone = len(first) + len(second) - 2 * len(in_first)
    reading.skip("One angle of a pair cannot be converted without the other", alone)
    return first.take(in_first), second.take(in_second)


def _time_and_turn(series: MeasuredSeries) -> np.ndarray:
    """A key that pairs the second value at one time with the other series' second value at that time."""
    return series.time_s + 1j * occurrence(series.time_s)


def occurrence(keys: np.ndarray) -> Ints:
    """How many equal keys come before each."""
    order = np.argsort(keys, kind="stable")
    earlier = np.empty(len(keys), np.int64)
    earlier[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return earlier


def _require_possible(kind: Kind, series: MeasuredSeries) -> None:
    least, greatest = kind.limits
    fault = "is absurdly large" if least < 0 else "is negative or absurdly large"
    if least > 0:
        fault = f"is not between {least:g} and {greatest:g} {kind.unit}"
    if kind.is_angle:
        fault = f"is beyond {np.degrees(greatest):.0f}°"
    valid = (series.value >= least) & (series.value <= greatest)
    require(valid, f"The {kind.label} {fault}", series.lines, "Check its unit, or remove it.")
