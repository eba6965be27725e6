"""STK's ephemeris file (.e). It does not name its object."""

import re
from dataclasses import dataclass, field

import numpy as np

from core.earth.constants import DAY_S
from core.earth.time import from_julian, tt_minus_scale_s
from core.formats import values
from core.formats.ccsds.kvn import Block, unknown_keyword
from core.formats.content import Reading, Unusable
from core.formats.conventions import Frame, bare, clock_named, frame_named, require_earth
from core.formats.names import Identity
from core.formats.orbits.segments import add_ephemeris, with_covariances
from core.formats.orbits.states import LOWER_TRIANGLE, follows_orbit, states_in_gcrf
from core.model.arrays import Floats
from core.model.inputs import Ephemeris

SIGNATURE = re.compile(r"^[ \t]*stk\.v\.\d", re.IGNORECASE | re.MULTILINE)

_KEYS = re.compile(
    r"SCENARIOEPOCH|CENTRALBODY|(COVARIANCE)?COORDINATESYSTEM(EPOCH)?|DISTANCEUNIT|TIME(FORMAT|SCALE)"
    r"|COVARIANCEFORMAT|NUMBEROF\w+|\w*INTERPOLATION\w+|BLOCKINGFACTOR|MESSAGELEVEL|COMPUTEVELOCITY"
    r"|SMOOTHDATA|TRENDINGCONTROLSTEP"
)
_TABLES = re.compile(
    r"(EPHEMERIS|COVARIANCE)\w*(TIME|EC[IF])\w*|STATEERRORTRANSITION|\w+(BOUNDARY|CONTROL)TIMES"
)
_CARTESIAN = re.compile(r"EPHEMERIS(EC[IF])?TIMEPOS(VEL(ACC)?)?")
_METRES_PER_UNIT = {
    "M|METERS?": 1.0,
    "KM|KILOMETERS?": 1e3,
    "FT|FEET": 0.3048,
    "KFT|KILOFEET": 304.8,
    "NM|NAUTICALMILES?": 1852.0,
    "MI|(STATUTE)?MILES?": 1609.344,
}
_ELAPSED_S = {"EPSEC": 1.0, "EPMIN": 60.0, "EPHR": 3600.0, "EPDAY": DAY_S, "EPDAYS": DAY_S}
_JULIAN = {"JDATE": (0.0, "UTC"), "MODJDATE": (2_400_000.5, "UTC"), "JED": (0.0, "TT"), "JDTDB": (0.0, "TDB")}
_DATED = {
    "UTCG": "UTC",
    "ISOYMD": "UTC",
    "ISOYD": "UTC",
    "TAIG": "TAI",
    "TDTG": "TT",
    "TDBG": "TDB",
    "GPSG": "GPS",
}
_GREGORIAN = re.compile(
    r"(\d\d?)\s+([A-Z]{3})[A-Z]*\s+(\d{4})\s+(\d\d?) *: *(\d\d?) *: *([\d.]+)", re.IGNORECASE | re.ASCII
)


@dataclass
class _Table:
    """Words rather than lines, since a covariance runs over several."""

    line: int
    words: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def add(self, line: int, text: str) -> None:
        words = (_GREGORIAN.sub(_iso, text) if ":" in text else text).replace('"', " ").split()
        self.words += words
        self.lines += [line] * len(words)

    def rows(self, width: int) -> tuple[list[str], Floats, list[int]]:
        """Each row's time, its `width` numbers and its line."""
        lines = self.lines[:: width + 1]
        starts_a_line = np.diff(self.lines, prepend=0)[:: width + 1] > 0
        problem = f"The row is cut off or malformed: it needs a time and {width} numbers"
        values.require(np.append(starts_a_line[1:], len(self.words) % (width + 1) == 0), problem, lines)
        numbers = [word for k, word in enumerate(self.words) if k % (width + 1)]
        return self.words[:: width + 1], values.numbers(numbers, "A value", lines).reshape(-1, width), lines


def read_stk(text: str, reading: Reading) -> None:
    header, tables = _sections(text, reading)
    name = next((name for name in tables if name.startswith("EPHEMERIS") and tables[name].words), None)
    if name is None:
        raise Unusable("The file holds no states", "Export it again.", line=header.line)
    table = tables.pop(name)
    with reading.unless_unusable(len(set(table.lines))):
        require_earth(header.text("CENTRALBODY", "Earth"), header.line_of("CENTRALBODY"))
        if not (layout := _CARTESIAN.fullmatch(name)):
            problem = f"Only Cartesian states are read, and these are {name}"
            raise Unusable(problem, "Export them as EphemerisTimePosVel.", line=table.line)
        epochs, given, lines = table.rows(9 if layout[3] else 6 if layout[2] else 3)
        # STK itself reads no more than the stated number.
        count = int(min(header.non_negative("NUMBEROFEPHEMERISPOINTS", default=0.0), len(lines))) or len(
            lines
        )
        reading.skip("States beyond NumberOfEphemerisPoints", len(lines) - count)
        frame = _frame(header, "COORDINATESYSTEM", "J2000" if layout[1] == "ECI" else "Fixed", reading)
        time_s = _times(epochs[:count], lines[:count], header, reading)
        states = states_in_gcrf(frame, time_s, given[:count, :6] * _unit_m(header), lines[:count])
        breaks = tables.pop("SEGMENTBOUNDARYTIMES", _Table(0))
        breaks_s = _times(breaks.words, breaks.lines, header, reading) if breaks.words else ()
        ephemeris = add_ephemeris(
            reading, Identity(), time_s, states, breaks_s, given[:count, :3] * _unit_m(header)
        )
        if "COVARIANCETIMEPOSVEL" in tables and tables["COVARIANCETIMEPOSVEL"].words and layout[2]:
            table = tables.pop("COVARIANCETIMEPOSVEL")
            with reading.unless_unusable(len(table.words) // 22):
                ephemeris = _with_covariances(ephemeris, table, header, frame, reading)
            reading.of(Identity()).ephemerides[-1] = ephemeris
    for name, table in tables.items():
        reading.skip(f"Lines of {name} are not used", len(set(table.lines)))


def _sections(text: str, reading: Reading) -> tuple[Block, dict[str, _Table]]:
    header: Block | None = None
    tables: dict[str, _Table] = {}
    table, number = None, 1
    for number, line in reading.numbered_lines(text):
        line = line.partition("#")[0].strip()
        if table and not line[:1].isalpha():
            table.add(number, line)
            continue
        key, rest = [*line.split(None, 1), "", ""][:2]
        key, name = key.upper(), (rest if key.upper() == "BEGIN" else key).upper()
        if header is None:
            header = Block(number) if (key, name) == ("BEGIN", "EPHEMERIS") else None
        elif key == "END":
            if rest.upper() == "EPHEMERIS":
                return header, tables
            table = None
        elif _KEYS.fullmatch(key):
            header.add((number, key, rest))
        elif _TABLES.fullmatch(name):
            table = tables.setdefault(name, _Table(number))
        elif table and key.startswith(("NAN", "INF")):
            table.add(number, line)
        elif key:
            raise unknown_keyword((number, key, rest), "STK ephemeris", comment="#")
    if header is None:
        raise Unusable("The STK file is not an ephemeris", "Give a .e file.")
    stated, found = (
        header.number("NUMBEROFEPHEMERISPOINTS", default=np.inf),
        next(iter(tables.values()), None),
    )
    if len(tables) == 1 and found and len(set(found.lines)) == stated:
        return header, tables
    raise values.cut_off("END Ephemeris is missing", number)


def _iso(match: re.Match[str]) -> str:
    day, month, year, hour, minute, second = match.groups()
    whole, point, part = second.partition(".")
    date = f"{year}-{values.MONTHS.get(month.upper(), month):0>2}-{day:0>2}"
    return f"{date}T{hour:0>2}:{minute:0>2}:{whole.lstrip('0'):0>2}{point}{part}"


def _epoch_s(header: Block, key: str, reading: Reading) -> float:
    line = header.line_of(key)
    if key not in header:
        problem = "The times count from a ScenarioEpoch that the file does not give"
        raise Unusable(problem, "Add it, as in ScenarioEpoch 1 Jan 2003 00:00:00.0.", line=line)
    text = re.sub(r"\s*UTCG?$", "", _GREGORIAN.sub(_iso, header.text(key)), flags=re.IGNORECASE)
    if values.is_number(text):
        return float(_julian([text], [line], "JDATE", reading)[0])
    return clock_named("UTC", reading, line).time(text, line)


def _times(texts: list[str], lines: list[int], header: Block, reading: Reading) -> Floats:
    given, line = header.text("TIMEFORMAT", "EpSec"), header.line_of("TIMEFORMAT")
    form = bare(given)
    if form in _DATED:
        return clock_named(_DATED[form], reading, line).times(texts, lines)
    if form in _JULIAN:
        return _julian(texts, lines, form, reading)
    if form not in _ELAPSED_S:
        raise Unusable(
            f"The TimeFormat {values.quoted(given)} is not supported", "Export as EpSec.", line=line
        )
    epoch_s = _epoch_s(header, "SCENARIOEPOCH", reading)
    time_s = values.checked_times(
        epoch_s + values.numbers(texts, "The time", lines) * _ELAPSED_S[form], lines
    )
    if header.choice("TIMESCALE", ("TAI", "TDB"), "TAI") == "TDB":
        return time_s + tt_minus_scale_s(time_s, "TDB") - tt_minus_scale_s(np.array(epoch_s), "TDB")
    return time_s


def _julian(texts: list[str], lines: list[int], form: str, reading: Reading) -> Floats:
    origin_jd, scale = _JULIAN[form]
    reading.time_scales[scale] = None
    whole, part = values.days(texts, lines)
    return values.checked_times(from_julian(whole + origin_jd, part, scale), lines)


def _frame(header: Block, key: str, default: str, reading: Reading) -> Frame:
    name, line = header.text(key, default), header.line_of(key)
    if key not in header and default == "Fixed":
        reading.note("With no CoordinateSystem, the states were taken as Earth-fixed, as STK does.")
    if name.upper().startswith(("AWB", "CUSTOM")):
        raise Unusable(f"The frame {name} is defined outside the file", "Export in ICRF.", line=line)
    has_epoch = "EPOCH" in name.upper() and f"{key}EPOCH" in header
    epoch_s = _epoch_s(header, f"{key}EPOCH", reading) if has_epoch else None
    return frame_named("ICRF" if bare(name) == "INERTIAL" else name, reading, line, epoch_s)


def _unit_m(header: Block) -> float:
    name = header.text("DISTANCEUNIT", "Meters")
    for spellings, size_m in _METRES_PER_UNIT.items():
        if re.fullmatch(spellings, bare(name)):
            return size_m
    problem = f"The DistanceUnit {values.quoted(name)} is not supported"
    raise Unusable(problem, "Export in Meters.", line=header.line_of("DISTANCEUNIT"))


def _with_covariances(
    ephemeris: Ephemeris, table: _Table, header: Block, frame: Frame, reading: Reading
) -> Ephemeris:
    epochs, triangles, lines = table.rows(21)
    order = header.choice("COVARIANCEFORMAT", ("LOWERTRIANGULAR", "LT", "UPPERTRIANGULAR", "UT"), "LT")
    if order.startswith("U"):
        place = np.zeros((6, 6), int)
        place[np.triu_indices(6)] = range(21)
        triangles = triangles[:, place.T[LOWER_TRIANGLE]]
    key = "COVARIANCECOORDINATESYSTEM"
    axes: Frame | str = header.text(key, "") or frame
    if isinstance(axes, str) and not follows_orbit(axes):
        axes = _frame(header, key, "", reading)
    time_s = _times(epochs, lines, header, reading)
    return with_covariances(ephemeris, triangles * _unit_m(header) ** 2, axes, time_s, reading, table.line)
