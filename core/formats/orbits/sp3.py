"""SP3 precise orbits, versions a to d."""

import re
from dataclasses import dataclass, field

import numpy as np

from core.formats import values
from core.formats.content import Reading
from core.formats.conventions import Frame, bare, clock_named, frame_named, is_frame
from core.formats.names import Identity
from core.formats.orbits.segments import add_ephemeris, velocities_fit
from core.formats.orbits.states import states_in_gcrf
from core.model.arrays import Floats
from core.model.errors import InputError

_FLAGS = re.ASCII | re.IGNORECASE
_DATE = r"(\d{4})\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d*\.?\d+|\d+\.)"
SIGNATURE = re.compile(rf"^[ \t]*#[a-d ]?[PV ]?\s*{_DATE}\s+(\d+)(.*)\n\s*##", _FLAGS | re.MULTILINE)
_EPOCH = re.compile(rf"\*\s*{_DATE}", _FLAGS)
# A number that fills its 14 columns touches the one before it.
_COORDINATE = r"\s*([+-]?\d*\.(?:\d{6,}?(?=\s|[+-]|\d{7}\.|$)|\d+(?=\s)))"
_RECORD = re.compile(rf"[PV]\s*([A-Z]?)\s*(\d{{1,3}})(?=[\s+-]){_COORDINATE * 3}(.*)", _FLAGS)
_INERTIAL_OR_ALIEN = r"ICRF.*|GCR.*|.*2000|J2K|EME.*|INERT.*|TOD|MOD|TEME|.*1950"
_ABSENT_KM = 999_999.0


@dataclass
class _Satellite:
    epochs: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    positions: list[tuple[str, ...]] = field(default_factory=list)
    velocities: dict[int, tuple[str, ...]] = field(default_factory=dict)  # by the row of the position


def read_sp3(text: str, reading: Reading) -> None:
    header = SIGNATURE.search(text)
    assert header is not None
    header_line = text.count("\n", 0, header.start()) + 1
    satellites: dict[str, _Satellite] = {}
    epochs: list[str] = []
    of_day_s: list[float] = []
    epoch_lines: list[int] = []
    scale, scale_line, ended, number = "", header_line, False, header_line
    for number, line in reading.numbered_lines(text):
        line = line.lstrip().upper()
        if number < header_line or line.startswith(("/*", "#", "+", "%/*", "%F", "%I", "EP", "EV")):
            continue
        ended = line.startswith("EOF")
        if line.startswith("%C"):
            given = "".join(line.split()[3:4])
            if given.strip("C") and scale not in ("", given):
                raise InputError("The time scale changes within the file", "Split it there.", line=number)
            scale, scale_line = (given, number) if given.strip("C") else (scale, scale_line)
        elif match := _EPOCH.fullmatch(line):
            year, month, day, hour, minute, second = match.groups()
            epochs.append(f"{year}-{month:0>2}-{day:0>2}")
            # Laser-ranging centres write minute 60 and hour 24.
            of_day_s.append(int(hour) * 3600 + int(minute) * 60 + float(second))
            epoch_lines.append(number)
        elif epochs and (match := _RECORD.fullmatch(line)):
            _add_record(satellites, match, len(epochs) - 1, number, reading)
        elif not ended:
            problem = f"The line {values.quoted(line)} is cut off, or is not an SP3 record"
            raise InputError(problem, "Fetch the file again.", line=number)
    if not ended and len(epochs) < int(header[7]):
        raise values.cut_off(f"it has {len(epochs):,} of its {int(header[7]):,} epochs, and no EOF", number)
    with reading.unless_unusable(sum(len(satellite.lines) for satellite in satellites.values())):
        frame = _frame(header[8], reading, header_line)
        clock = clock_named(scale or "GPS", reading, scale_line)
        values.require(np.array(of_day_s) <= 86_401, "There is no such time of day", epoch_lines)
        time_s = clock.times(epochs, epoch_lines) + of_day_s
        for name, satellite in satellites.items():
            reading.progress.check()
            reading.seen_objects[name] = None
            with reading.unless_unusable(len(satellite.lines)):
                _add_satellite(name, satellite, time_s[satellite.epochs], frame, reading)


def _add_record(
    satellites: dict[str, _Satellite], match: re.Match[str], epoch: int, line: int, reading: Reading
) -> None:
    name = f"{match[1] or 'G'}{int(match[2]):02d}"
    satellite = satellites.get(name) or satellites.setdefault(name, _Satellite())
    if match.string[0] == "P":
        satellite.epochs.append(epoch)
        satellite.lines.append(line)
        satellite.positions.append(match.group(3, 4, 5))
        if "M" in match[6]:
            reading.counts[f"epochs at which {name} is flagged as maneuvering"] += 1
    elif satellite.epochs[-1:] == [epoch]:
        satellite.velocities[len(satellite.epochs) - 1] = match.group(3, 4, 5)
    else:
        reading.skip("A velocity comes without its position")


def _frame(description: str, reading: Reading, line: int) -> Frame:
    """The standard's frames are all Earth-fixed, under many names; a few producers write inertial ones."""
    words = description.split()
    named = [word for word in words if is_frame(word) or re.fullmatch(_INERTIAL_OR_ALIEN, bare(word))]
    if named:
        return frame_named(named[0], reading, line)
    reading.frames[f"{''.join(words[1:2])} (taken as ITRF)".strip()] = None
    return Frame("ITRF")


def _add_satellite(name: str, satellite: _Satellite, time_s: Floats, frame: Frame, reading: Reading) -> None:
    if not satellite.lines:
        return
    position_km = np.array(satellite.positions, float)
    velocity_dm_s = np.zeros_like(position_km)
    if satellite.velocities:
        velocity_dm_s[list(satellite.velocities)] = np.array(list(satellite.velocities.values()), float)
    known, moving = (
        rows.any(axis=1) & (np.abs(rows) < _ABSENT_KM).all(axis=1) for rows in (position_km, velocity_dm_s)
    )
    reading.skip("A position is marked as bad or absent", np.sum(~known))
    if not known.any():
        return
    time_s, given = time_s[known], np.hstack([position_km * 1e3, velocity_dm_s / 10])[known]
    if not moving[known].all():
        reading.skip("Velocities are given for only some of a satellite's epochs", moving[known].sum())
        given = given[:, :3]
    elif not velocities_fit(time_s, given):
        reading.skip("Velocities do not fit the positions, and may not be in dm/s", len(given))
        given = given[:, :3]
    states = states_in_gcrf(frame, time_s, given, np.array(satellite.lines)[known])
    add_ephemeris(reading, Identity(name), time_s, states)
