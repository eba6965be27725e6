"""The CCSDS Orbit Ephemeris Message."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from core.formats import values
from core.formats.ccsds import kvn
from core.formats.ccsds.kvn import COVARIANCE_UNITS, SPACECRAFT_KEYS, Block, Entry
from core.formats.content import Reading, Unusable
from core.formats.conventions import Clock, Frame
from core.formats.orbits.segments import add_ephemeris, with_covariances
from core.formats.orbits.states import LOWER_TRIANGLE, states_in_gcrf
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.inputs import Ephemeris

_META_KEYS = {
    *kvn.OBJECT_KEYS,
    *("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME"),
    *("INTERPOLATION", "INTERPOLATION_DEGREE"),
}
# NASA gives the space station's mass and areas this way. No other comment is read.
_SPACECRAFT_COMMENT = re.compile(rf"({'|'.join(SPACECRAFT_KEYS)})\s*=\s*(\d+(?:\.\d*)?)", re.IGNORECASE)
_SAME_TIME_S = 1e-3


@dataclass
class _Covariance:
    block: Block
    terms: list[float] = field(default_factory=list)

    def triangle(self) -> Floats:
        if not self.terms:
            return self.block.covariance_triangle()
        if len(self.terms) != len(COVARIANCE_UNITS):
            problem = f"The covariance has {len(self.terms)} terms"
            raise InputError(problem, "It needs the 21 of its lower triangle.", line=self.block.line)
        return np.array(self.terms) * 1e6


@dataclass
class _OemSegment:
    meta: Block
    spacecraft: Block
    lines: list[int] = field(default_factory=list)
    epochs: list[str] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)
    covariances: list[_Covariance] = field(default_factory=list)

    def add_state(self, line: int, text: str) -> None:
        fields = text.split()
        if len(fields) in (8, 11):
            fields = kvn.with_date_joined(text).split()
        if len(fields) not in (7, 10):
            problem = f"The line is cut off or malformed: it has {len(fields)} fields"
            raise InputError(problem, "A state is an epoch and six or nine numbers.", line=line)
        self.lines.append(line)
        self.epochs.append(fields[0])
        self.numbers += fields[1:7]

    def add_to_covariance(self, entry: Entry) -> None:
        line, key, text = entry
        if key == "EPOCH":
            self.covariances.append(_Covariance(Block(line)))
        if not self.covariances or key not in ("", "EPOCH", "COV_REF_FRAME", *COVARIANCE_UNITS):
            raise kvn.unknown_keyword(entry, "OEM")
        if key:
            self.covariances[-1].block.add(entry)
        else:
            self.covariances[-1].terms += [
                values.number(term, "A covariance term", line) for term in text.split()
            ]


def read_oem(entries: Iterable[Entry], line: int, reading: Reading) -> None:
    segments: list[_OemSegment] = []
    section = "header"
    for entry in entries:
        line, key, text = entry
        if not key and section == "states":
            segments[-1].add_state(line, text)
        elif key == "META_START" and section in ("header", "states"):
            segments.append(_OemSegment(Block(line), Block(line)))
            section = "META"
        elif key == "COVARIANCE_START" and section == "states":
            section = "COVARIANCE"
        elif key == f"{section}_STOP":
            section = "states"
        elif kvn.is_remark(key):
            if segments and (match := _SPACECRAFT_COMMENT.fullmatch(text)):
                segments[-1].spacecraft.texts[match[1].upper()] = match[2]
        elif section == "META" and key in _META_KEYS:
            segments[-1].meta.add(entry)
        elif section == "COVARIANCE":
            segments[-1].add_to_covariance(entry)
        else:
            raise kvn.unknown_keyword(entry, "OEM")
    if section != "states":
        raise values.cut_off(
            "there is no segment" if section == "header" else f"{section}_STOP is missing", line
        )
    if not segments[-1].lines:
        raise values.cut_off("the last segment has no states", line)
    for segment in segments:
        reading.progress.check()
        with reading.unless_unusable(len(segment.lines)):
            _read_segment(segment, reading)


def _read_segment(segment: _OemSegment, reading: Reading) -> None:
    meta, lines = segment.meta, np.array(segment.lines)
    if not segment.lines:
        return
    given = values.numbers(segment.numbers, "A component of the state", lines).reshape(-1, 6) * 1e3
    frame, clock = meta.earth_frame_and_clock(reading)
    time_s = clock.times(segment.epochs, lines)
    _note_early_end(meta, clock, time_s, reading)
    useable = np.ones(len(time_s), bool)
    for key, side in (("USEABLE_START_TIME", 1), ("USEABLE_STOP_TIME", -1)):
        if key in meta:
            useable &= side * (time_s - meta.time(key, clock)) > -_SAME_TIME_S
    if not useable.any():
        raise Unusable("No state lies in the useable span", "Correct the span.", line=meta.line)
    states = states_in_gcrf(frame, time_s[useable], given[useable], lines[useable])
    reading.skip("States outside the useable span", np.sum(~useable))
    ephemeris = add_ephemeris(reading, meta.identity(), time_s[useable], states, printed_m=given[useable, :3])
    if segment.spacecraft.texts:
        reading.note("The spacecraft's mass and areas were taken from the comments.")
        ephemeris = replace(ephemeris, spacecraft=segment.spacecraft.spacecraft(reading))
    reading.of(meta.identity()).ephemerides[-1] = _with_covariances(ephemeris, segment, frame, clock, reading)


def _note_early_end(meta: Block, clock: Clock, time_s: Floats, reading: Reading) -> None:
    """An OEM has no closing line, and many that are published were shortened on purpose."""
    step_s = np.abs(np.diff(time_s)).max(initial=1.0)
    if "STOP_TIME" in meta and meta.time("STOP_TIME", clock) > time_s.max() + step_s:
        reading.note(
            f"The states end before STOP_TIME on line {meta.line_of('STOP_TIME')}: the file may be cut off."
        )


def _with_covariances(
    ephemeris: Ephemeris, segment: _OemSegment, frame: Frame, clock: Clock, reading: Reading
) -> Ephemeris:
    by_axes: dict[Frame | str, list[_Covariance]] = {}
    for covariance in segment.covariances:
        covariance.block.texts["REF_FRAME"] = segment.meta.text("REF_FRAME")
        by_axes.setdefault(covariance.block.covariance_frame(frame), []).append(covariance)
    for axes, group in by_axes.items():
        lines = [covariance.block.line for covariance in group]
        time_s = clock.times([covariance.block.text("EPOCH") for covariance in group], lines)
        triangles = np.array([covariance.triangle() for covariance in group])
        with reading.unless_unusable(len(group)):
            ephemeris = with_covariances(ephemeris, triangles, axes, time_s, reading, lines[0])
    return ephemeris


def write_oem(
    ephemeris: Ephemeris, object_id: str = "", *, comments: Sequence[str] = (), created_s: float | None = None
) -> str:
    """A covariance goes with the segment that covers it. Of two at an impulse, the first is from before."""
    if ephemeris.velocity_m_s is None:
        raise InputError("An OEM needs velocities, and this ephemeris has none")
    lines = kvn.header_lines("OEM", comments, created_s)
    epochs = kvn.utc_texts(ephemeris.time_s)
    states_km = np.hstack([ephemeris.position_m, ephemeris.velocity_m_s]) / 1e3
    layout = "{} " + " ".join(["{:.9f}"] * 3 + ["{:.12f}"] * 3)
    starts = ephemeris.segment_starts
    covariances = _covariance_lines(ephemeris)
    for segment, (first, end) in enumerate(zip(starts, (*starts[1:], len(epochs)), strict=True)):
        lines += ["", "META_START", *kvn.object_lines(ephemeris.object_name, object_id)]
        lines += [
            f"START_TIME = {epochs[first]}",
            f"STOP_TIME = {epochs[end - 1]}",
            "INTERPOLATION = LAGRANGE",
        ]
        lines += [f"INTERPOLATION_DEGREE = {max(1, min(7, end - first - 1))}", "META_STOP", ""]
        if not ephemeris.spacecraft.assumed:
            spacecraft = ephemeris.spacecraft
            lines += [
                f"COMMENT {key}={getattr(spacecraft, name):.6f}" for key, (name, _) in SPACECRAFT_KEYS.items()
            ]
        lines += [layout.format(epochs[row], *states_km[row].tolist()) for row in range(first, end)]
        if segment in covariances:
            lines += ["", "COVARIANCE_START", *covariances[segment], "COVARIANCE_STOP"]
    return "\n".join(lines) + "\n"


def _covariance_lines(ephemeris: Ephemeris) -> dict[int, list[str]]:
    time_s, matrices = ephemeris.covariance_time_s, ephemeris.covariance
    if time_s is None or matrices is None:
        return {}
    later_starts_s = ephemeris.time_s[list(ephemeris.segment_starts[1:])]
    repeated_next = np.append(np.diff(time_s) == 0, False)
    segments = np.where(
        repeated_next, *(np.searchsorted(later_starts_s, time_s, side) for side in ("left", "right"))
    )
    lines: dict[int, list[str]] = {}
    for segment, epoch, matrix in zip(segments.tolist(), kvn.utc_texts(time_s), matrices, strict=True):
        rows = np.split(matrix[LOWER_TRIANGLE] / 1e6, np.cumsum(range(1, 6)))
        texts = [" ".join(f"{term:.15e}" for term in row) for row in rows]
        lines.setdefault(segment, []).extend([f"EPOCH = {epoch}", "COV_REF_FRAME = GCRF", *texts])
    return lines
