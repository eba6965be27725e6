"""What a TDM's metadata say about its values: the path, the time tag, units, delays and corrections."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from core.earth.constants import SPEED_OF_LIGHT_M_S
from core.formats import values
from core.formats.ccsds import kvn
from core.formats.ccsds.kvn import Block
from core.formats.content import Reading, Unusable
from core.formats.conventions import Clock, frame_named
from core.formats.names import Identity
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

# Each data type that can be used, with its correction.
USABLE_KEYS = {
    "ANGLE_1": "CORRECTION_ANGLE_1",
    "ANGLE_2": "CORRECTION_ANGLE_2",
    "RANGE": "CORRECTION_RANGE",
    "DOPPLER_INSTANTANEOUS": "CORRECTION_DOPPLER",
    "DOPPLER_INTEGRATED": "CORRECTION_DOPPLER",
    **{f"RECEIVE_FREQ{suffix}": "CORRECTION_RECEIVE" for suffix in ("", "_1", "_2", "_3", "_4", "_5")},
}
_FREQUENCY_KEYS = tuple(key for key in USABLE_KEYS if key.startswith("RECEIVE_FREQ"))

_SHARE_BEFORE_THE_TAG = {"START": 0.0, "MIDDLE": 0.5, "END": 1.0}
_METRES_PER_RANGE_UNIT = {"KM": 1e3, "M": 1.0, "S": SPEED_OF_LIGHT_M_S}
_ROWS_AT_ONCE = 100_000


@dataclass
class Records:
    """The lines of one data type, as text."""

    key: str
    lines: list[int] = field(default_factory=list)
    epochs: list[str] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)

    def add(self, line: int, text: str) -> None:
        fields = text.split(None, 1) or [""]
        if ":" in fields[-1]:
            fields = kvn.with_date_joined(text).split(None, 1)
        if len(fields) != 2:
            raise values.cut_off(f"{self.key} needs a time and a value", line)
        self.lines.append(line)
        self.epochs.append(fields[0])
        self.numbers.append(fields[1])

    def in_unit(self, unit: str) -> Floats:
        if any("[" in text for text in self.numbers):
            rows = zip(self.numbers, self.lines, strict=True)
            return np.array([kvn.quantity(text, unit, self.key, line) for text, line in rows])
        return values.numbers(self.numbers, self.key, self.lines)


def read_records(meta: Block, records: dict[str, Records], reading: Reading) -> None:
    path = meta.text("PATH", "2,1").replace(" ", "").split(",")
    heard = [key for key in ("RECEIVE_FREQ", f"RECEIVE_FREQ_{path[-1]}") if key in records and len(path) == 2]
    sent = [f"TRANSMIT_FREQ{rate}_{path[0]}" for rate in ("", "_RATE")] if heard else []
    wanted = {*USABLE_KEYS.keys() - _FREQUENCY_KEYS, *heard, *sent}
    usable = {key: found for key, found in records.items() if key in wanted}
    for key, found in records.items():
        if key not in usable:
            why = (
                "is used only on a one-way path" if key in USABLE_KEYS else "is a data type that is not used"
            )
            reading.skip(f"{key} {why}", len(found.lines))
    if not usable:
        reading.time_scales[meta.text("TIME_SYSTEM").upper()] = None
        names = [meta.text(key) for key in meta.texts if key.startswith("PARTICIPANT")]
        reading.note(
            f"A segment with the participants {', '.join(names)} holds no angles, range, range rate "
            "or one-way frequency."
        )
        return
    with reading.unless_unusable(sum(len(found.lines) for found in usable.values())):
        segment = _TdmSegment(meta, usable, reading, meta.clock(reading), _path(meta, usable, reading))
        for keys, read in (
            (("ANGLE_1", "ANGLE_2"), segment.read_angles),
            (("RANGE",), segment.read_range),
            (("DOPPLER_INSTANTANEOUS",), segment.read_instantaneous_doppler),
            (("DOPPLER_INTEGRATED",), segment.read_integrated_doppler),
            (heard, segment.read_frequencies),
        ):
            if count := sum(len(usable[key].lines) for key in keys if key in usable):
                with reading.unless_unusable(count):
                    read()
        for key in ("CORRECTION_RECEIVE", "CORRECTION_TRANSMIT"):
            if key in meta and not heard and meta.text("CORRECTIONS_APPLIED", "").upper() != "YES":
                reading.note(
                    f"{key} was not added: it corrects frequencies, and the segment has none to use."
                )
        if meta.text("DATA_QUALITY", "").upper() == "DEGRADED":
            reading.note(f"The producer marks data from {segment.link.receiver} as degraded.")


def _path(meta: Block, usable: dict[str, Records], reading: Reading) -> list[int]:
    """The participants' numbers, in the order that the signal reaches them."""
    if meta.choice("MODE", ("SEQUENTIAL", "SINGLE_DIFF"), "SEQUENTIAL") == "SINGLE_DIFF":
        raise Unusable(
            "Differenced data are not supported", "Give each path's own data.", line=meta.line_of("MODE")
        )
    if "PATH" not in meta:
        reading.note("With no PATH, participant 1 was taken as the sensor and participant 2 as the object.")
        return [2, 1] if all(key.startswith("ANGLE") or "FREQ" in key for key in usable) else [1, 2, 1]
    text, line = meta.text("PATH"), meta.line_of("PATH")
    if not re.fullmatch(r"\d(\s*,\s*\d)+", text, re.ASCII):
        raise InputError(f"PATH is {values.quoted(text)}", "List the participants, as in 1,2,1.", line=line)
    path = list(map(int, text.split(",")))
    if len(path) > 3:
        raise Unusable(
            f"The path {text} goes through a relay", "Only one- to three-way data are used.", line=line
        )
    for number in path:
        if f"PARTICIPANT_{number}" not in meta:
            raise InputError(f"PATH needs PARTICIPANT_{number}, which is missing", "Add it.", line=line)
    return path


@dataclass
class _TdmSegment:
    meta: Block
    records: dict[str, Records]
    reading: Reading
    clock: Clock
    path: list[int]

    @property
    def link(self) -> SignalPath:
        *transmitters, target, receiver = (self.meta.text(f"PARTICIPANT_{number}") for number in self.path)
        at_transmit = self.meta.choice("TIMETAG_REF", ("RECEIVE", "TRANSMIT"), "RECEIVE") == "TRANSMIT"
        return SignalPath(Identity(target), receiver, transmitters[0] if transmitters else None, at_transmit)

    def read_angles(self) -> None:
        angle_type, line = self.meta.text("ANGLE_TYPE").upper(), self.meta.line_of("ANGLE_TYPE")
        first, second = (self._series(key, "deg", np.pi / 180) for key in ("ANGLE_1", "ANGLE_2"))
        if angle_type == "AZEL":
            add_series(self.reading, self.link, Kind.AZIMUTH, first)
            add_series(self.reading, self.link, Kind.ELEVATION, second)
        elif angle_type in ("XEYN", "XSYE"):
            if first.columns or second.columns:
                problem = "X/Y angles have a correction without CORRECTIONS_APPLIED"
                raise Unusable(problem, "Add it, as YES or NO.", line=self.meta.line)
            add_mount_angles(self.reading, self.link, first, second, x_is_east=angle_type == "XEYN")
        elif angle_type == "RADEC":
            if "REFERENCE_FRAME" not in self.meta:
                self.reading.note(
                    "With no REFERENCE_FRAME, right ascension and declination were taken as ICRF."
                )
            name, line = self.meta.text("REFERENCE_FRAME", "ICRF"), self.meta.line_of("REFERENCE_FRAME")
            add_sky_angles(self.reading, self.link, frame_named(name, self.reading, line), first, second)
            self._claim_aberration()
        else:
            remedy = "Give AZEL, RADEC, XEYN or XSYE."
            raise Unusable(f"The angle type {values.quoted(angle_type)} is not supported", remedy, line=line)

    def read_range(self) -> None:
        unit = self.meta.choice("RANGE_UNITS", (*_METRES_PER_RANGE_UNIT, "RU"), "KM")
        if unit == "RU":
            problem = "Range units (RU) are defined outside the file"
            raise Unusable(problem, "Convert the ranges to km or s.", line=self.meta.line_of("RANGE_UNITS"))
        if self.meta.text("RANGE_MODE", "").upper() == "ONE_WAY" and len(self.path) == 3:
            problem = "RANGE_MODE is ONE_WAY, but the path is not"
            raise Unusable(problem, "Correct one of them.", line=self.meta.line_of("RANGE_MODE"))
        metres_per_unit = _METRES_PER_RANGE_UNIT[unit]
        series = self._series("RANGE", unit.lower(), metres_per_unit)
        modulus_m = self.meta.non_negative("RANGE_MODULUS", unit.lower(), 0.0) * metres_per_unit
        range_m = series.value - self._delay_m(unit)
        link = replace(self.link, range_modulus_m=modulus_m if modulus_m < 1e10 else 0.0)
        if link.range_modulus_m:
            range_m = np.where(range_m < 0, range_m % modulus_m, range_m)
        add_series(self.reading, link, Kind.RANGE, replace(series, value=range_m))

    def read_instantaneous_doppler(self) -> None:
        add_series(
            self.reading, self.link, Kind.RANGE_RATE, self._series("DOPPLER_INSTANTANEOUS", "km/s", 1e3)
        )

    def read_integrated_doppler(self) -> None:
        link = self._counted("DOPPLER_INTEGRATED")
        add_series(self.reading, link, Kind.RANGE_RATE, self._series("DOPPLER_INTEGRATED", "km/s", 1e3))

    def read_frequencies(self) -> None:
        for key in filter(self.records.__contains__, _FREQUENCY_KEYS):
            link = self._counted(key) if "INTEGRATION_INTERVAL" in self.meta else self.link
            series = self._series(key, "Hz", 1.0)
            received_hz = series.value + self.meta.number("FREQ_OFFSET", "Hz", 0.0)
            if np.all(np.abs(received_hz) < Kind.FREQUENCY.limits[0]):
                problem = f"{key} holds only offsets from a carrier"
                raise Unusable(problem, "Give the carrier as FREQ_OFFSET.", line=int(series.lines[0]))
            columns = series.columns | {"onboard": self._transmitted_hz(series.time_s)}
            add_series(
                self.reading, link, Kind.FREQUENCY, replace(series, value=received_hz, columns=columns)
            )

    def _transmitted_hz(self, time_s: Floats) -> Floats:
        """The latest that is stated, with any ramp since; NaN if none is."""
        sent, ramps = (self.records.get(f"TRANSMIT_FREQ{rate}_{self.path[0]}") for rate in ("", "_RATE"))
        if sent is None:
            return np.full(len(time_s), np.nan)
        since_s, frequency_hz = self._latest(sent, "Hz", time_s)
        if not self._corrections_applied():
            frequency_hz = frequency_hz + self.meta.number("CORRECTION_TRANSMIT", "Hz", 0.0)
        if ramps is None:
            return frequency_hz
        ramp_s = np.sort(self.clock.times(ramps.epochs, ramps.lines))
        knots_s = np.append(ramp_s, max(ramp_s[-1], time_s.max()) + 1)
        swept_hz = np.append(0.0, np.cumsum(np.diff(knots_s) * self._latest(ramps, "Hz/s", ramp_s)[1]))
        return frequency_hz + np.interp(time_s, knots_s, swept_hz) - np.interp(since_s, knots_s, swept_hz)

    def _latest(self, found: Records, unit: str, time_s: Floats) -> tuple[Floats, Floats]:
        """The time and the value of the last record at or before each time, or else of the first."""
        stated_s = self.clock.times(found.epochs, found.lines)
        order = np.argsort(stated_s)
        latest = order[np.maximum(np.searchsorted(stated_s[order], time_s, "right") - 1, 0)]
        return stated_s[latest], found.in_unit(unit)[latest]

    def _counted(self, data_key: str) -> SignalPath:
        if absent := [key for key in ("INTEGRATION_INTERVAL", "INTEGRATION_REF") if key not in self.meta]:
            raise Unusable(f"{data_key} comes without {absent[0]}", "Add it.", line=self.meta.line)
        interval_s = self.meta.non_negative("INTEGRATION_INTERVAL", "s")
        values.require(
            np.array([interval_s <= 86_400]),
            "INTEGRATION_INTERVAL is longer than a day",
            [self.meta.line_of("INTEGRATION_INTERVAL")],
        )
        before = _SHARE_BEFORE_THE_TAG[self.meta.choice("INTEGRATION_REF", tuple(_SHARE_BEFORE_THE_TAG))]
        return replace(self.link, count_start_s=-before * interval_s, count_end_s=(1 - before) * interval_s)

    def _series(self, key: str, unit: str, si_per_unit: float) -> MeasuredSeries:
        """Corrected, and tagged at the antenna rather than at the electronics behind it."""
        found = self.records.get(key, Records(key))
        value, lines = found.in_unit(unit), np.array(found.lines, np.int64)
        time_s = np.empty(len(lines))
        for start in range(0, len(lines), _ROWS_AT_ONCE):
            self.reading.progress.check()
            rows = slice(start, start + _ROWS_AT_ONCE)
            time_s[rows] = self.clock.times(found.epochs[rows], lines[rows])
        correction = self.meta.number(USABLE_KEYS[key], unit, 0.0)
        columns = {}
        if correction and self._corrections_applied() is None:
            self.reading.note(
                f"{USABLE_KEYS[key]} comes without CORRECTIONS_APPLIED, so the fit solves for whether it was."
            )
            columns["doubtful_correction"] = np.full(len(lines), correction * si_per_unit)
        elif correction and not self._corrections_applied():
            self.reading.note(f"{USABLE_KEYS[key]} had not been applied, and was added.")
            value = value + correction
        if self.link.tagged_at_transmit:
            time_s += self._delay_s("TRANSMIT", self.path[0])
        else:
            time_s -= self._delay_s("RECEIVE", self.path[-1])
        return MeasuredSeries(time_s, value * si_per_unit, lines, columns=columns)

    def _corrections_applied(self) -> bool | None:
        if "CORRECTIONS_APPLIED" not in self.meta:
            return None
        return self.meta.choice("CORRECTIONS_APPLIED", ("YES", "NO")) == "YES"

    def _claim_aberration(self) -> None:
        """One number cannot correct two angles, so aberration that is still in them is left to the model."""
        if self._corrections_applied() is None:
            return
        if self.meta.number("CORRECTION_ABERRATION_YEARLY", "deg", 0.0):
            self.reading.claims[
                Sensor(self.link.receiver, star_referenced=not self._corrections_applied())
            ] = None
        elif (
            self.meta.number("CORRECTION_ABERRATION_DIURNAL", "deg", 0.0) and not self._corrections_applied()
        ):
            self.reading.note("CORRECTION_ABERRATION_DIURNAL was not added: the light-time model covers it.")

    def _delay_s(self, side: str, participant: int) -> float:
        key = f"{side}_DELAY_{participant}"
        delay_s = self.meta.non_negative(key, "s", 0.0)
        values.require(np.array([delay_s < 100]), f"{key} is absurdly long", [self.meta.line_of(key)])
        return delay_s

    def _delay_m(self, unit: str) -> float:
        """What the electronics along the path add to a range."""
        delay_s = sum(self._delay_s("TRANSMIT", participant) for participant in self.path[:-1])
        delay_s += sum(self._delay_s("RECEIVE", participant) for participant in self.path[1:])
        if not delay_s:
            return 0.0
        whole = unit == "S" if self.reading.whole_path is None else self.reading.whole_path
        legs = 1 if whole else len(self.path) - 1
        if len(self.path) == 3 and self.reading.whole_path is None:
            share = "the whole" if whole else "half the"
            self.reading.note(
                f"The delays were applied as if the ranges are {share} path: if not, give --two-way."
            )
        self.reading.note(f"Transmit and receive delays of {delay_s * 1e6:.6g} µs were taken off the ranges.")
        return delay_s * SPEED_OF_LIGHT_M_S / legs
