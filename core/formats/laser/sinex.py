"""SINEX: stations' positions and velocities, and the eccentricities of their instruments."""

import re
from collections.abc import Iterator

import numpy as np

from core.earth.constants import DAY_S, YEAR_S
from core.earth.time import from_calendar
from core.formats import values
from core.formats.content import Reading, Unusable
from core.model.errors import InputError
from core.model.stations import StationRecord

SIGNATURE = re.compile(r"^[ \t]*%=SNX", re.IGNORECASE | re.MULTILINE)

_FLAGS = re.ASCII | re.IGNORECASE
_TIME = r"(\d{2,4}:\d{3}:\d{5})"
_SPAN = rf"(\w{{4}}) +(\w+) +(\S+) +\w +{_TIME} +{_TIME}"
_OFFSET = r" *([+-]?\d*\.\d+)"  # a wide one touches the one before it
_LAYOUTS = {
    "SOLUTION/EPOCHS": re.compile(rf"{_SPAN}( .*)?", _FLAGS),
    "SITE/ECCENTRICITY": re.compile(rf"{_SPAN} +(XYZ|UNE){_OFFSET * 3}( .*)?", _FLAGS),
    "SOLUTION/ESTIMATE": re.compile(
        rf"\d+ +(STA|VEL)([XYZ]) +(\w{{4}}) +(\w+) +(\S+) +{_TIME} +(\S+) +\d +(\S+) +\S+", _FLAGS
    ),
}
_COORDINATE = re.compile(r"\S+ +(STA|VEL)[XYZ]\b", _FLAGS)
_UNITS = {"STA": ("m", 1.0), "VEL": ("m/y", 1 / YEAR_S)}
_ALWAYS_S = (-1e10, 1e10)
_FASTEST_M_S = 10 / YEAR_S

Solution = tuple[str, str, str]  # the site's code, its point and the solution's number


def read_sinex(text: str, reading: Reading) -> None:
    spans: dict[Solution, tuple[float, float]] = {}
    estimates: dict[Solution, dict[str, float]] = {}
    origins: dict[Solution, tuple[int, float]] = {}  # the line and the epoch of each position
    eccentricities = []
    for block, line, fields in _rows(text, reading):
        if block == "SOLUTION/ESTIMATE":
            what, axis, code, point, number, epoch, unit, value = fields
            if unit.lower() != _UNITS[what][0]:
                problem = f"{what}{axis} has the unit {values.quoted(unit)}"
                raise InputError(problem, f"Give it in {_UNITS[what][0]}.", line=line)
            given = values.number(value, what + axis, line) * _UNITS[what][1]
            estimates.setdefault((code, point, number), {})[what + axis] = given
            origins.setdefault((code, point, number), (line, _time_s(epoch, 0.0)))
            continue
        code, point, number, start, end, *rest = fields
        span_s = _time_s(start, _ALWAYS_S[0]), _time_s(end, _ALWAYS_S[1])
        if block == "SOLUTION/EPOCHS":
            spans[code, point, number] = span_s
        else:
            x, y, z = (values.number(word, "The eccentricity", line) for word in rest[1:4])
            values.require(np.abs([x, y, z]) < 1e5, "The eccentricity is absurdly large", [line] * 3)
            eccentricities.append(StationRecord(code, point, span_s, (x, y, z), rest[0]))
    markers = [
        _marker(key, each, *origins[key], spans.get(key, _ALWAYS_S)) for key, each in estimates.items()
    ]
    if not markers and not eccentricities:
        raise Unusable(
            "The SINEX file holds neither stations nor eccentricities", "Give one such as SLRF2020."
        )
    reading.stations += markers + eccentricities
    reading.counts.update({"station positions": len(markers), "eccentricities": len(eccentricities)})


def _rows(text: str, reading: Reading) -> Iterator[tuple[str, int, tuple[str, ...]]]:
    """The block, the line and the fields of each row that is used."""
    block, number = "", 1
    for number, line in reading.numbered_lines(text):
        line = " ".join(line.upper().split())
        if not block and line.startswith("+") and re.fullmatch(r"\+\w+/\w+( \w+)*", line):
            block = line[1:].split()[0]
        elif block and line.startswith(f"-{block}"):
            block = ""
        elif block in _LAYOUTS and not line.startswith(("*", "#")):
            if match := _LAYOUTS[block].fullmatch(line):
                yield block, number, match.groups("")
            elif block != "SOLUTION/ESTIMATE" or _COORDINATE.match(line):
                problem = f"The line is cut off, or is not a row of {block}"
                raise InputError(problem, "Correct it, or fetch the file again.", line=number)
    if block:
        raise values.cut_off(f"-{block} is missing", number)


def _time_s(text: str, unstated_s: float) -> float:
    year, day, second = map(int, text.split(":"))
    if not (year or day or second):
        return unstated_s
    year += 0 if year > 100 else 2000 if year <= 50 else 1900
    return float(from_calendar(year, 1, 1, scale="TT")) + (day - 1) * DAY_S + second


def _marker(
    key: Solution, given: dict[str, float], line: int, epoch_s: float, span_s: tuple[float, float]
) -> StationRecord:
    if absent := [axis for axis in "XYZ" if f"STA{axis}" not in given]:
        raise values.cut_off(f"STA{absent[0]} of the station {key[0]} is missing", line)
    x, y, z, vx, vy, vz = (given.get(what + axis, 0.0) for what in _UNITS for axis in "XYZ")
    if not 6.3e6 < np.linalg.norm([x, y, z]) < 6.4e6 or np.linalg.norm([vx, vy, vz]) > _FASTEST_M_S:
        raise InputError(f"The station {key[0]} is not at rest on the ground", "Correct it.", line=line)
    return StationRecord(key[0], key[1], span_s, (x, y, z), "", epoch_s, (vx, vy, vz))
