"""The IOD lines of amateur observers, and their list of sites. Blank digits at a field's end are zeros."""

import re
from dataclasses import dataclass, replace

import numpy as np

from core.earth.constants import DAY_S
from core.formats import values
from core.formats.content import Reading, Unusable
from core.formats.conventions import Frame, clock_named
from core.formats.names import Identity, catalog_number, designator
from core.formats.tables.sensors import checked_site
from core.formats.tracking.series import MeasuredSeries, SignalPath, add_series, add_sky_angles
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.observations import Kind, Sensor, Site

_FLAGS = re.ASCII | re.IGNORECASE
_START = (
    r"[ \t]*(?P<number>[A-Z\d]\d{4})(?P<launch>[ \t]+\d\d[ \t]*\d{3}(?:[ \t]?[A-Z]{1,3})?)?"
    r"[ \t]+(?P<site>\w{4})[ \t]+(?:[A-Z][ \t]+)?(?P<time>(?:19|20)\d{6,15})"
)
SIGNATURE = re.compile(rf"^{_START}[ \t]+\d\d[ \t]", _FLAGS | re.MULTILINE)
LINE = re.compile(rf"{_START}(?P<rest>\s.*)?", _FLAGS)
_POSITION = re.compile(
    r"\s+(?:(?P<sigma_time>\d\d)\s+)?(?P<layout>[1-7])(?P<equinox>[0-6])?\s+"
    r"(?P<first>\d{1,7}) *(?P<sign>[+-])(?P<second>\d{1,6})(?:\s+(?P<sigma>\d\d))?(?:\s.*)?",
    _FLAGS,
)
_NO_POSITION = re.compile(r"(\s+\d\d)?(\s+[1-7][0-6]?)?(\s+[A-Z].*|\s{20}.*)?", _FLAGS)
_STATUS = re.compile(r"\s*\w{4}\s+[CO]\s+\d{8,17}", _FLAGS)
# How each layout writes its two angles, and the unit of its uncertainty in degrees.
_LAYOUTS = {
    "1": ("HHMMSSs", "DDMMSS", 1 / 3600),
    "2": ("HHMMmmm", "DDMMmm", 1 / 60),
    "3": ("HHMMmmm", "DDdddd", 1.0),
    "4": ("DDDMMSS", "DDMMSS", 1 / 3600),
    "5": ("DDDMMmm", "DDMMmm", 1 / 60),
    "6": ("DDDdddd", "DDdddd", 1.0),
    "7": ("HHMMSSs", "DDdddd", 1.0),
}
_EQUINOX_YEARS = {"1": 1855, "2": 1875, "3": 1900, "4": 1950, "6": 2050}
_HORIZON = "horizon"
_SAME_PASS_S = 300.0

_DECIMAL = r"[ \t]+([+-]?\d+(?:\.\d*)?)"
_SITE = rf"[ \t]*(\w{{4}})[ \t]+[A-Z]{{2,3}}{_DECIMAL * 3}([ \t].*)?"
SITES_SIGNATURE = re.compile(rf"^(?=[ \t]*\d{{4}}){_SITE}$", _FLAGS | re.MULTILINE)


@dataclass(frozen=True)
class _Sighting:
    line: int
    time: str
    numbers: tuple[float, float, float, float]  # both angles and their noise in degrees, and the time's noise


def read_iod(text: str, reading: Reading) -> None:
    groups: dict[tuple[SignalPath, str], list[_Sighting]] = {}
    for number, line in reading.numbered_lines(text):
        if line.lstrip().startswith("#"):
            continue
        if not (match := LINE.fullmatch(line)):
            is_status = _STATUS.fullmatch(line)
            reading.skip(
                "A station's status holds no position" if is_status else "Lines that are not IOD lines"
            )
        elif position := _POSITION.fullmatch(match["rest"] or ""):
            with reading.unless_unusable(1):
                sighting = _sighting(number, match["time"], position)
                axes = _HORIZON if position["layout"] in "456" else position["equinox"] or "0"
                identity = Identity("", designator(re.sub(r"\s", "", match["launch"] or "")) or "")
                link = SignalPath(
                    replace(identity, catalog_number=catalog_number(match["number"])), match["site"]
                )
                groups.setdefault((link, axes), []).append(sighting)
        elif _NO_POSITION.fullmatch(match["rest"] or ""):
            reading.skip("A line holds no position")
        else:
            problem = f"The position in {values.quoted(match['rest'].strip())} is cut off or malformed"
            raise InputError(problem, "Correct or remove the line.", line=number)
    for (link, axes), sightings in groups.items():
        _add(link, axes, sightings, reading)


def _sighting(line: int, time: str, position: re.Match[str]) -> _Sighting:
    if len(time) < len("YYYYMMDDHHMMSS"):
        raise Unusable("A time is not given to the second", "Complete it.", line=line)
    first_layout, second_layout, sigma_unit_deg = _LAYOUTS[position["layout"]]
    first, second = _degrees(position["first"], first_layout), _degrees(position["second"], second_layout)
    if not (first <= 360 and second <= 90):
        raise Unusable(f"The angles on line {line} are out of range", "Correct them.", line=line)
    sigma_deg, sigma_s = (
        _uncertainty(position["sigma"]) * sigma_unit_deg,
        _uncertainty(position["sigma_time"]),
    )
    date = values.calendar_text(
        time[:4], time[4:6], time[6:8], time[8:10], time[10:12], f"{time[12:14]}.{time[14:]}"
    )
    return _Sighting(line, date, (first, -second if position["sign"] == "-" else second, sigma_deg, sigma_s))


def _degrees(digits: str, layout: str) -> float:
    """NaN for minutes or seconds past 60."""
    digits, total = digits.ljust(len(layout), "0"), 0.0
    for letter, size_deg in (("H", 1.0), ("D", 1.0), ("M", 1 / 60), ("S", 1 / 3600)):
        whole, part = (
            "".join(d for d, c in zip(digits, layout, strict=True) if c == case)
            for case in (letter, letter.lower())
        )
        value = float(f"0{whole}.{part}")
        total += value * size_deg if size_deg == 1 or value <= 60 else np.nan
    return total * (15 if layout[0] == "H" else 1)


def _uncertainty(code: str | None) -> float:
    """The digits MX stand for M × 10^(X − 8)."""
    return int(code[0]) * 10.0 ** (int(code[1]) - 8) if code and code[0] != "0" else np.nan


def _add(link: SignalPath, axes: str, sightings: list[_Sighting], reading: Reading) -> None:
    sightings = sorted(sightings, key=lambda each: each.time)
    lines = np.array([each.line for each in sightings])
    time_s = clock_named("UTC", reading, None).times([each.time for each in sightings], lines)
    *angles_deg, sigma_s = np.array([each.numbers for each in sightings]).T
    around, up, sigma = np.radians(angles_deg)
    level = np.maximum(np.cos(up), 1e-3)
    smear_s = np.nan_to_num(sigma_s)
    sigma_around = np.hypot(sigma, smear_s * _rate(time_s, np.unwrap(around)) * level)
    first = MeasuredSeries(time_s, around, lines, sigma_around / level if axes == _HORIZON else sigma_around)
    second = MeasuredSeries(time_s, up, lines, np.hypot(sigma, smear_s * _rate(time_s, up)))
    reading.note("Each angle's noise is its line's uncertainty of position, with the motion in that of time.")
    if axes == _HORIZON:
        add_series(reading, link, Kind.AZIMUTH, first)
        add_series(reading, link, Kind.ELEVATION, second)
        return
    reading.claims[Sensor(link.receiver, star_referenced=True)] = None
    add_sky_angles(reading, link, _frame(axes, reading), first, second)


def _rate(time_s: Floats, angle_rad: Floats) -> Floats:
    """From the neighbours in the same pass; zero for a lone sighting."""
    step_s = np.diff(time_s)
    near = (step_s > 0) & (step_s < _SAME_PASS_S)
    between = np.abs(np.diff(angle_rad)) * near / np.where(near, step_s, 1.0)
    return np.maximum(np.append(between, 0.0), np.append(0.0, between))


def _frame(equinox: str, reading: Reading) -> Frame:
    if equinox == "5":
        reading.frames["EME2000"] = None
        return Frame("EME2000")
    year = _EQUINOX_YEARS.get(equinox)
    reading.frames[f"equinox of {year or 'date'}"] = None
    return Frame("MOD", year and (year - 2000) * 365.2422 * DAY_S)


def _add_site(sites: dict[str, set[Site]], name: str, site: Site, line: int) -> None:
    try:
        checked_site(site, line)
    except InputError as error:
        raise Unusable(
            f"{error.problem}, for the site {name} on line {line}", error.remedy, line=line
        ) from None
    sites.setdefault(name, set()).add(site)


def read_sites(text: str, reading: Reading) -> None:
    sites: dict[str, set[Site]] = {}
    for number, line in reading.numbered_lines(text):
        if match := re.fullmatch(_SITE, line, _FLAGS):
            latitude_deg, longitude_deg, height_m = map(float, match.group(2, 3, 4))
            site = Site(float(np.radians(latitude_deg)), float(np.radians(longitude_deg)), height_m)
            with reading.unless_unusable(1):
                _add_site(sites, match[1], site, number)
        elif (sites or re.match(r"\s*\d{4}\s", line)) and not line.lstrip().startswith("#"):
            layout = "a number, initials, latitude, longitude and height"
            reading.skip(f"Line {number}, {values.quoted(line)}, is not {layout}")
    for name, places in sites.items():
        if len(places) > 1:
            reading.skip(f"The site {name} is given different places", len(places))
        else:
            reading.sensors.append(Sensor(name, places.pop()))
            reading.counts["sensors"] += 1
