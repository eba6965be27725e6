"""Two- and three-line element sets, also where they have lost their trailing or doubled spaces."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np

from core.earth.constants import DAY_S
from core.earth.time import from_julian, to_day
from core.formats import values
from core.formats.ccsds.kvn import one_line
from core.formats.content import Reading
from core.formats.names import ALPHA_5, Identity, catalog_number, designator
from core.formats.orbits.elements import OTHER_THEORY, add_element_sets
from core.model.errors import InputError
from core.model.inputs import ElementSets

_FLAGS = re.ASCII | re.IGNORECASE
_NUMBER = r"(?P<number>[A-HJ-NP-Z]\d{4}|\d{1,5})"
_PACKED = r"[+-]?\d{5}[+\- 0]\d|[+-]?\d{4,5}-\d\d"  # a mantissa after an implied point, then an exponent
_FIRST = re.compile(
    rf"1 +{_NUMBER}[A-Z]? +(?P<id>.{{0,10}}?) *(?P<year>\d\d)(?P<day>\d{{3}}\.\d+| +\d{{1,2}}\.\d+)"
    rf" +[+-]?\d?\.\d+ *(?:{_PACKED}) *(?P<bstar>{_PACKED})(?: +(?P<theory>\d))? +(?P<end>\d{{1,5}})(?: .*)?",
    _FLAGS,
)
_ANGLE = r" +(\d{1,3}\.\d+)"
_SECOND = re.compile(
    rf"2 +{_NUMBER}{_ANGLE * 2} +(\d{{7}}){_ANGLE * 2} +(\d{{1,2}}\.\d{{8}})"
    r"(?P<end> {0,5}\d{0,6})(?: .*)?",
    _FLAGS,
)
_LOOKS_LIKE = re.compile(rf"([12]) +{_NUMBER}[A-Z]?( .*)?", _FLAGS)
SIGNATURE = re.compile(
    rf"^[ \t]*1[ \t]+{_NUMBER}[A-Z]?[ \t].{{0,30}}\d\.\d{{6,}}[ \t]+[+-]?\d?\.\d", _FLAGS | re.MULTILINE
)

# A rule, a heading between rules, or a label with its value.
_BANNER = re.compile(r"^[\W_]+$|^([^\w\s])\1\1|([-=*_~#+])\2\2$|:(\s|$)")

_WIDTH = 69
# Old sets leave these blank where they are zero: the columns, and what belongs in them.
_BLANK_FIELDS = {"1": ((33, " .00000000"), (44, " 00000-0"), (53, " 00000-0")), "2": ((26, "0000000"),)}
_CHECKSUM_WEIGHTS = bytes(
    int(chr(code)) if chr(code) in "0123456789" else chr(code) == "-" for code in range(256)
)
_JULIAN_DATE_OF_ORDINAL_0 = 1_721_424.5
_ORDINAL_OF_MJD_0 = date(1858, 11, 17).toordinal()
_UNCATALOGED = 99_999
_NAME_WIDTH = 24


@dataclass(frozen=True)
class _TleRecord:
    line: int
    identity: Identity
    year_start_jd: float
    day: float
    elements: tuple[float, ...]
    checksums_hold: bool
    theory: str


def read_tle(text: str, reading: Reading) -> None:
    reading.frames["TEME"] = reading.time_scales["UTC"] = None
    sets = _trusted(_sets(text, reading), reading)
    if sets:
        start_jd, day = np.array([(each.year_start_jd, each.day) for each in sets]).T
        elements = np.array([each.elements for each in sets])
        identities, lines = [each.identity for each in sets], [each.line for each in sets]
        add_element_sets(reading, identities, from_julian(start_jd, day - 1), elements, lines)


def _sets(text: str, reading: Reading) -> list[_TleRecord]:
    sets: list[_TleRecord] = []
    name, name_line = "", 0
    first: tuple[int, str] | None = None
    for number, line in reading.numbered_lines(text.replace("\t", " ")):
        line = line.lstrip()
        if line.startswith("#"):
            continue
        match = _LOOKS_LIKE.fullmatch(line)
        kind = match[1] if match else ""
        if first and kind != "2":
            reading.malformed(values.cut_off("this element set has no line 2", first[0]))
            first = None
        if kind == "1":
            first = number, line
        elif kind == "2":
            try:
                sets.append(_set(name if first and name_line else "", first, (number, line)))
            except InputError as error:
                reading.malformed(error)
            first, name_line = None, 0
        else:
            is_name = line.startswith("0 ") or not _BANNER.search(line)
            reading.skip("Lines that are neither a name nor elements", bool(name_line) + (not is_name))
            name, name_line = " ".join(line.removeprefix("0 ").split()), number * is_name
    if first:
        reading.malformed(values.cut_off("this element set has no line 2", first[0]))
    reading.skip("Lines that are neither a name nor elements", bool(name_line))
    return sets


def _set(name: str, first: tuple[int, str] | None, second: tuple[int, str]) -> _TleRecord:
    if first is None:
        raise values.cut_off("this element set has no line 1", second[0])
    one, two = _fields(_FIRST, *first), _fields(_SECOND, *second)
    identity = _identity(name, one["number"], one["id"])
    if identity.catalog_number != catalog_number(two["number"]):
        problem = f"Line 1 is of object {one['number']}, but line 2 is of {two['number']}"
        raise InputError(problem, "A line may be missing between them.", line=second[0])
    day = float(one["day"])
    if not 0 <= day < 368:
        raise InputError(f"The epoch is on day {day:.0f} of its year", "Correct or remove it.", line=first[0])
    start_jd = date(values.full_year(int(one["year"])), 1, 1).toordinal() + _JULIAN_DATE_OF_ORDINAL_0
    inclination, node, eccentricity, perigee, anomaly, motion = map(float, two.groups()[1:7])
    elements = (motion, eccentricity / 1e7, inclination, node, perigee, anomaly, _unpacked(one["bstar"]))
    checksums_hold = _checksum_holds(one) and _checksum_holds(two)
    return _TleRecord(first[0], identity, start_jd, day, elements, checksums_hold, one["theory"] or "0")


@lru_cache(maxsize=1 << 16)
def _identity(name: str, number: str, launch: str) -> Identity:
    return Identity(name, designator(launch) or "", catalog_number(number))


def _fields(layout: re.Pattern[str], number: int, line: str) -> re.Match[str]:
    line = line[: 2 * _WIDTH]
    match = layout.fullmatch(line)
    if not match and len(line) >= _WIDTH - 1:
        for start, zeros in _BLANK_FIELDS[line[0]]:
            given = line[start : start + len(zeros)].lstrip()
            line = line[:start] + zeros[: len(zeros) - len(given)] + given + line[start + len(zeros) :]
        match = layout.fullmatch(line)
    if not match:
        problem = f"Line {line[0]} of the element set is cut off or malformed"
        raise InputError(problem, "Fetch it again, or remove the set.", line=number)
    return match


def _unpacked(text: str) -> float:
    sign, mantissa, exponent = re.split(r"(\d{4,5})", text, maxsplit=1)
    return float(f"{sign}0.{mantissa}e{exponent.strip()}")


def _checksum_holds(match: re.Match[str]) -> bool:
    """Spaces do not count, so it survives their loss. A line of 68 columns has none to check."""
    line = match.string[: match.end("end")].rstrip()
    if len(line) == _WIDTH - 1 and _in_columns(line):
        return True
    return _checksum(line[:-1]) == int(line[-1])


def _checksum(text: str) -> int:
    return sum(text.encode("ascii", "replace").translate(_CHECKSUM_WEIGHTS)) % 10


def _in_columns(line: str) -> bool:
    return line[61] == line[63] == " " != line[62] if line[0] == "1" else line[54] == "."


def _trusted(sets: list[_TleRecord], reading: Reading) -> list[_TleRecord]:
    """A failed checksum marks damage, unless the producer evidently does not compute them."""
    reading.refuse(OTHER_THEORY.format("SGP4-XP"), [each.line for each in sets if each.theory == "4"])
    sets = [each for each in sets if each.theory != "4"]
    failed = [each.line for each in sets if not each.checksums_hold]
    if 2 * len(failed) > len(sets):
        reading.note(f"Checksums fail, first at line {failed[0]}: the elements were edited or are damaged.")
        return sets
    reading.refuse("The checksum of an element set fails", failed)
    return [each for each in sets if each.checksums_hold]


def write_tle(sets: ElementSets, object_name: str, object_id: str = "", number: int | None = None) -> str:
    """Three lines a set. An object with no catalog number that five characters can hold gets 99999."""
    if number is None or number >= (10 + len(ALPHA_5)) * 10_000:
        number = _UNCATALOGED
    spelled = (
        f"{number:05d}" if number < 100_000 else f"{ALPHA_5[number // 10_000 - 10]}{number % 10_000:04d}"
    )
    launch = (designator(object_id) or "")[2:].replace("-", "")
    name = one_line(object_name, _NAME_WIDTH) or "UNKNOWN"
    lines = ["0 " + name if re.match(r"[012]( |$)|#", name) else name] * (3 * len(sets.epoch_s))
    for row, epoch_s in enumerate(sets.epoch_s):
        angles_rad = (sets.inclination_rad, sets.node_rad, sets.perigee_rad, sets.mean_anomaly_rad)
        inclination, node, perigee, anomaly = (
            f"{np.degrees(a[row]).round(4) % 360:8.4f}" for a in angles_rad
        )
        drag = _packed(sets.bstar_per_earth_radius[row])
        eccentricity = min(round(sets.eccentricity[row] * 1e7), 9_999_999)
        motion = sets.mean_motion_rad_s[row] * DAY_S / (2 * np.pi)
        first = f"1 {spelled}U {launch:<8} {_epoch_text(epoch_s)}  .00000000  00000+0 {drag} 0  999"
        second = (
            f"2 {spelled} {inclination} {node} {eccentricity:07d} {perigee} {anomaly} {motion:11.8f}    0"
        )
        lines[3 * row + 1 : 3 * row + 3] = (f"{line}{_checksum(line)}" for line in (first, second))
    return "\n".join(lines) + "\n"


def _epoch_text(epoch_s: float) -> str:
    mjd, seconds = to_day(epoch_s)
    days, ticks = divmod(round(float(seconds) / DAY_S * 1e8), 10**8)
    day = date.fromordinal(int(mjd) + days + _ORDINAL_OF_MJD_0)
    if not 1957 <= day.year < 2057:
        raise InputError(f"A TLE cannot hold the year {day.year}", "Export an OEM instead.")
    return f"{day:%y%j}.{ticks:08d}"


def _packed(value: float) -> str:
    if abs(value) < 1e-10:
        return " 00000+0"
    mantissa, exponent = f"{abs(value):.4e}".split("e")
    return f"{'-' if value < 0 else ' '}{mantissa.replace('.', '')}{int(exponent) + 1:+d}"
