"""Tables of sensors, and one sensor from what several files say of it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from core.earth.frames import geodetic
from core.formats import values
from core.formats.ccsds.kvn import one_line
from core.formats.tables.cells import is_blank
from core.formats.tables.columns import Columns
from core.formats.tables.roles import ROLES
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.observations import Sensor, Site

SITE_ROLES = {"latitude", "latitude_south", "longitude", "longitude_west", "height", "x", "y", "z"}
# The field of `Sensor` that each role fills, and the unit that it is written in.
_QUANTITIES = {
    "sigma_angle": ("sigma_angle_rad", "arcsec"),
    "sigma_range": ("sigma_range_m", "m"),
    "sigma_range_rate": ("sigma_range_rate_m_s", "m/s"),
    "sigma_frequency": ("sigma_frequency_hz", "hz"),
    "bias_range": ("bias_range_m", "m"),
    "sigma_bias_range": ("sigma_bias_range_m", "m"),
    "bias_range_rate": ("bias_range_rate_m_s", "m/s"),
    "sigma_bias_range_rate": ("sigma_bias_range_rate_m_s", "m/s"),
    "sigma_bias_angle": ("sigma_bias_angle_rad", "arcsec"),
    "bias_time": ("bias_time_s", "s"),
    "sigma_bias_time": ("sigma_bias_time_s", "s"),
}
# Likewise, with the words for true and for false. The first of each is the one written.
_SWITCHES = {
    "star_referenced": ("star_referenced", ("yes", "y", "true", "1"), ("no", "n", "false", "0")),
    "atmosphere": ("raw_atmosphere", ("raw", "uncorrected"), ("removed", "corrected", "vacuum")),
    "two_way": ("whole_path", ("whole", "full"), ("half", "halved")),
}
_ANGLE_NOISE_ROLES = ("sigma_first_angle", "sigma_second_angle")
SENSOR_ROLES = {*SITE_ROLES, *_QUANTITIES, *_SWITCHES, *_ANGLE_NOISE_ROLES}
_LOWEST_M, HIGHEST_M = -1_000.0, 100_000.0
_COUNTED_TOWARD = (
    r"(positive|\+|\b{0}(itude|g|gitude)?s?\b)[a-z ]{{0,16}}\W*\b{1}|\b{1}\w*\W+(is )?(positive|{0})"
)
_UNSTATED = Sensor("")


def read_sensors(columns: Columns, roles: set[str]) -> None:
    lines, reading = columns.table.lines, columns.reading
    names = columns.texts(
        "name" if "name" in columns and ("sensor" not in columns or "sigma_angle" in roles) else "sensor"
    )
    values.require(np.array(list(map(bool, names)), bool), "The sensor has no name", lines)
    settings: dict[str, Sequence[Any]] = {"site": _sites(columns, roles)}
    for role in roles & _QUANTITIES.keys():
        settings[_QUANTITIES[role][0]] = _quantities(columns, role)
    for role in roles & _SWITCHES.keys():
        settings[_SWITCHES[role][0]] = _switches(columns, role)
    found: dict[str, Sensor] = {}
    for row, name in enumerate(names):
        sensor = Sensor(
            name, **{key: column[row] for key, column in settings.items() if column[row] is not None}
        )
        found[name] = combined(found.get(name, sensor), sensor, line=int(lines[row]))
    reading.sensors += found.values()
    reading.counts["sensors"] += len(found)


def _quantities(columns: Columns, role: str) -> list[float | None]:
    given = columns.in_si(role)
    if role == "sigma_angle" and any(other in columns for other in _ANGLE_NOISE_ROLES):
        columns.reading.note("A sensor has one noise for both angles: the larger was taken.")
        given = np.fmax.reduce([given, *map(columns.in_si, _ANGLE_NOISE_ROLES)])
    label, lines = ROLES[role].label.lower(), columns.table.lines
    largest = np.pi if "angle" in role else 1e7
    values.require(~(np.abs(given) > largest), f"The {label} is absurdly large", lines, "Check its unit.")
    if role.startswith("sigma_bias"):
        values.require(~(given < 0), f"The {label} is negative", lines)
    elif role.startswith("sigma"):
        values.require(
            ~(given < 1e-15), f"The {label} is not above zero", lines, "Correct it, or leave it blank."
        )
    return [None if math.isnan(value) else value for value in given.tolist()]


def _switches(columns: Columns, role: str) -> list[bool | None]:
    _, true, false = _SWITCHES[role]
    words = [text.lower() for text in columns.texts(role)]
    for word, line in zip(words, columns.table.lines.tolist(), strict=True):
        if word not in (*true, *false, "unknown") and not is_blank(word):
            remedy = f"Give {true[0]} or {false[0]}, or leave it blank."
            raise InputError(f"{columns.header(role)} is {values.quoted(word)}", remedy, line=line)
    return [word in true if word in true + false else None for word in words]


def _sites(columns: Columns, roles: set[str]) -> list[Site | None]:
    lines = columns.table.lines
    if "x" in roles and "x" in columns and "latitude" not in columns:
        given = np.column_stack([columns.in_si(axis) for axis in "xyz"])
        whole = np.abs(given).max(axis=1) < 1e9
        place = np.full_like(given, np.nan)
        place[whole] = np.column_stack(geodetic(given[whole]))
    else:
        place = given = geodetic_columns(columns)
    absent = np.asarray(np.isnan(given).all(axis=1))
    complete = absent | ~np.isnan(place).any(axis=1)
    if not complete.all() and np.isnan(given).all(axis=0).any() and columns.unknown():
        raise columns.question("The sites lack a column for latitude, longitude or height", columns.unknown())
    remedy = "Give latitude_deg, longitude_deg and height_m, or none of them for a satellite."
    values.require(complete, "The sensor's site is incomplete", lines, remedy)
    rows = zip(absent, place.tolist(), lines.tolist(), strict=True)
    return [
        None if none else checked_site(Site(north, east, up), line) for none, (north, east, up), line in rows
    ]


def geodetic_columns(columns: Columns) -> Floats:
    """Latitude north, longitude east and height, (n, 3)."""
    angles = []
    for role, side in (("latitude", "south"), ("longitude", "west")):
        own = f"{role}_{side}" if f"{role}_{side}" in columns else role
        given = columns.in_si(own)
        if own in columns and columns.index(own) not in columns.picked:
            header, reason = values.quoted(columns.header(own)), ""
            if own != role and np.any(given < 0):
                reason = f"The column {header} has negative values, which may be {side} or the opposite"
            elif own == role and re.search(_COUNTED_TOWARD.format(role[:3], side), columns.table.title, re.I):
                reason = f"The title speaks of {side}, but the column {header} does not"
            if reason:
                raise columns.question(reason, [columns.index(own)], f'{role}" or "...={role}_{side}')
        angles.append(given if own == role else -given)
    return np.column_stack([*angles, columns.in_si("height")])


def checked_site(site: Site, line: int) -> Site:
    for valid, problem in (
        (abs(site.latitude_rad) <= np.pi / 2, "The latitude is beyond 90°"),
        (abs(site.longitude_rad) <= 2 * np.pi, "The longitude is beyond 360°"),
        (_LOWEST_M < site.height_m < HIGHEST_M, f"The height of {site.height_m:.6g} m is not on the ground"),
    ):
        if not valid:
            raise InputError(problem, "Check the column and its unit.", line=line)
    return site


def statements(sensor: Sensor) -> dict[str, Any]:
    """The fields that say something of it."""
    given = ((field.name, getattr(sensor, field.name)) for field in fields(Sensor)[1:])
    return {name: value for name, value in given if value != getattr(_UNSTATED, name)}


def combined(first: Sensor, second: Sensor, file: str | None = None, line: int | None = None) -> Sensor:
    """Two descriptions may complete each other, but not disagree."""
    known, new = statements(first), statements(second)
    if differing := [name for name in new if known.get(name, new[name]) != new[name]]:
        problem = f"The sensor {second.name} is described twice, with different values of {differing[0]}"
        raise InputError(problem, "Keep one description, or give two sensors different names.", file, line)
    return replace(first, **new)


def write_sensors(sensors: Iterable[Sensor]) -> str:
    """Only the columns that some sensor fills."""
    rows = list(map(_cells, sensors))
    headers = [
        header
        for header in _cells(_UNSTATED)
        if header in ("name", "latitude_deg", "longitude_deg", "height_m") or any(row[header] for row in rows)
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, headers, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _cells(sensor: Sensor) -> dict[str, str]:
    name, site, stated = one_line(sensor.name), sensor.site, statements(sensor)
    cells = {
        "name": "'" + name if name.startswith(("=", "+", "-", "@", "#")) else name,
        "latitude_deg": f"{math.degrees(site.latitude_rad):.13g}" if site else "",
        "longitude_deg": f"{math.degrees(site.longitude_rad):.13g}" if site else "",
        "height_m": f"{site.height_m:.13g}" if site else "",
    }
    for role, (field, unit) in _QUANTITIES.items():
        size = (ROLES[role].units or {})[unit]
        cells[f"{role}_{unit.replace('/', '_')}"] = f"{stated[field] / size:.13g}" if field in stated else ""
    for role, (field, true, false) in _SWITCHES.items():
        cells[role] = (true if stated[field] else false)[0] if field in stated else ""
    return cells
