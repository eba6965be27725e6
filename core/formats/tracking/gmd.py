"""GMAT's tracking data (.gmd): kilometres and degrees, received at TAI days from JD 2430000."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from core.earth.time import from_julian
from core.formats import values
from core.formats.content import Reading, Unusable
from core.formats.conventions import frame_named
from core.formats.names import Identity
from core.formats.orbits.segments import add_ephemeris
from core.formats.orbits.states import states_in_gcrf
from core.formats.tracking.series import (
    MeasuredSeries,
    SignalPath,
    add_mount_angles,
    add_series,
    add_sky_angles,
)
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.observations import Kind, Sensor

_FLAGS = re.ASCII | re.IGNORECASE
SIGNATURE = re.compile(
    r"^[ \t]*(%[ \t]*GMAT Internal Measurement|\d[\d.]*([ED]\+?0*4)?[ \t]+[A-Z]\w+[ \t]+9\d{3}[ \t]+[{\w])",
    _FLAGS | re.MULTILINE,
)
_RECORD = re.compile(r"\s*(\d\S*)\s+([A-Z]\w*)\s+\d+\s+(?:\{([^}]*)\})?(.*)", _FLAGS)
_ORIGIN_JD = 2_430_000.0
_ANGLE_PAIRS = (
    ("AZIMUTH", "ELEVATION"),
    ("RIGHTASCENSION", "DECLINATION"),
    ("XEAST", "YNORTH"),
    ("XSOUTH", "YEAST"),
)
_FORMER_NAMES = {"RANGE_KM": "RANGE", "DOPPLER_RANGERATE": "RANGERATE"}
# How many fields follow the participants. A range rate has its band and its count interval first.
_FIELDS = {"RANGE": 1, "RANGE_SKIN": 1, "RANGERATE": 3, "GPS_POSVEC": 3}
_FIELDS |= {name: 1 for pair in _ANGLE_PAIRS for name in pair}


@dataclass
class _Records:
    lines: list[int] = field(default_factory=list)
    epochs: list[str] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)

    def time_s(self) -> Floats:
        whole, part = values.days(self.epochs, self.lines)
        return values.checked_times(from_julian(whole + _ORIGIN_JD, part, "TAI"), self.lines)

    def given(self) -> Floats:
        return values.numbers(self.numbers, "The value", self.lines)

    def series(self, si_per_unit: float) -> MeasuredSeries:
        return MeasuredSeries(self.time_s(), self.given() * si_per_unit, np.array(self.lines, np.int64))


def read_gmd(text: str, reading: Reading) -> None:
    reading.time_scales["TAI"] = None
    for path, by_type in _by_path(text, reading).items():
        with reading.unless_unusable(sum(len(records.lines) for records in by_type.values())):
            if len(path) == 1:
                _read_positions(path[0], by_type["GPS_POSVEC"], reading)
            else:
                _read_tracks(path, by_type, reading)


def _by_path(text: str, reading: Reading) -> dict[tuple[str, ...], dict[str, _Records]]:
    found: dict[tuple[str, ...], dict[str, _Records]] = {}
    started = False
    for number, line in reading.numbered_lines(text):
        match = _RECORD.fullmatch(line)
        if not match and (not started or line.lstrip().startswith(("%", "#"))):
            continue
        started = True
        if not match:
            raise _malformed(line, number)
        name, fields = _FORMER_NAMES.get(match[2].upper(), match[2].upper()), match[4].split()
        if name not in _FIELDS:
            reading.skip(f"{match[2]} is a data type that is not used")
            continue
        path = (*(match[3] or "").replace(",", " ").split(), *fields[: -_FIELDS[name]])
        is_position = name == "GPS_POSVEC"
        if len(fields) < _FIELDS[name] or not path or is_position != (len(path) == 1):
            raise _malformed(line, number)
        if match[3] is None and len(path) > 2:
            raise _malformed(line, number)
        by_type = found.setdefault(path, {})
        records = by_type.get(name) or by_type.setdefault(name, _Records())
        records.lines.append(number)
        records.epochs.append(match[1])
        records.numbers += fields[-2:] if name == "RANGERATE" else fields[-_FIELDS[name] :]
    return found


def _malformed(line: str, number: int) -> InputError:
    problem = f"The line {values.quoted(line.strip())} is cut off, or is not a GMAT record"
    return InputError(problem, "Correct it, or start it with %.", line=number)


def _read_positions(receiver: str, records: _Records, reading: Reading) -> None:
    time_s, frame = records.time_s(), frame_named("ITRF", reading, None)
    position_m = states_in_gcrf(frame, time_s, records.given().reshape(-1, 3) * 1e3, records.lines)
    add_ephemeris(reading, Identity(receiver), time_s, position_m)


def _read_tracks(path: tuple[str, ...], by_type: dict[str, _Records], reading: Reading) -> None:
    """The path is a station and its target, or else transmitter, target and receiver."""
    if len(path) > 3:
        raise Unusable(
            f"The path {' '.join(path)} goes through a relay", "Only two- and three-way data are used."
        )
    link = SignalPath(Identity(path[1]), path[2] if len(path) == 3 else path[0], path[0])
    if "RANGE" in by_type or "RANGERATE" in by_type:
        reading.note("GMAT gives the signal's whole path: its Range and RangeRate were halved.")
        reading.claims[Sensor(link.receiver, whole_path=False)] = None
    for name, si_per_unit in (("RANGE", 1e3 / 2), ("RANGE_SKIN", 1e3)):
        if name in by_type:
            add_series(reading, link, Kind.RANGE, by_type[name].series(si_per_unit))
    if records := by_type.get("RANGERATE"):
        interval_s, rate_km_s = records.given().reshape(-1, 2).T
        values.require(
            (interval_s >= 0) & (interval_s <= 86_400), "The count interval is absurd", records.lines
        )
        rates = MeasuredSeries(records.time_s(), rate_km_s * 1e3 / 2, np.array(records.lines))
        for length_s in np.unique(interval_s).tolist():
            counted = replace(link, count_start_s=-length_s)
            add_series(reading, counted, Kind.RANGE_RATE, rates.take(interval_s == length_s))
    for names in _ANGLE_PAIRS:
        if not by_type.keys().isdisjoint(names):
            first, second = (by_type.get(name, _Records()).series(np.pi / 180) for name in names)
            _add_angles(names[0], link, first, second, reading)


def _add_angles(
    first_name: str, link: SignalPath, first: MeasuredSeries, second: MeasuredSeries, reading: Reading
) -> None:
    if first_name == "AZIMUTH":
        add_series(reading, link, Kind.AZIMUTH, first)
        add_series(reading, link, Kind.ELEVATION, second)
    elif first_name == "RIGHTASCENSION":
        add_sky_angles(reading, link, frame_named("EME2000", reading, None), first, second)
    else:
        add_mount_angles(reading, link, first, second, x_is_east=first_name == "XEAST")
