"""The times in a table: ISO, day of year, Julian dates, and dates as spreadsheets write them."""

import re

import numpy as np

from core.earth.constants import DAY_S
from core.earth.time import from_julian, from_unix
from core.formats import values
from core.formats.conventions import Clock, clock_named
from core.formats.tables.columns import CALENDAR_ROLES, TIME_ROLES, Columns
from core.model.arrays import Floats, Ints
from core.model.errors import InputError

_FLAGS = re.IGNORECASE | re.ASCII
_ORIGINS_JD = {"jd": 0.0, "mjd": 2_400_000.5, "excel": 2_415_018.5}
_COUNTED = (*_ORIGINS_JD, "unix")
_CLOCK = r"(?:[T_ ,:]+(\d{1,2}):(\d\d)(?::(\d\d?(?:[.,]\d*)?))?\s*([AP]M)?)?"
_ZONE = r"\s*(?:Z|UTC|GMT|UT)?\s*(?:([+-])(\d\d):?(\d\d)?)?"
_WRITTEN = re.compile(
    rf"(\d{{4}}[-/: ]\d{{3}}|\w{{1,9}}[-/. ]+\w{{1,9}}[-/., ]+\d{{1,4}}){_CLOCK}{_ZONE}", _FLAGS
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d*)?)Z?", _FLAGS)
_ISO = re.compile(r"\d{4}-(\d\d-\d\d|\d{3})[T ]\d\d:\d\d:\d\d(\.\d*)?Z?", re.ASCII)
_TIME_OF_DAY = re.compile(r"\d{1,2}:[\d:.,]+ ?([AP]M|Z)?", _FLAGS)
_SCALE_IN_TITLE = re.compile(r"\b(TAI|TT|TDB|GPS time|GPST|UT1|[Ll]ocal time)\b")


def times_of(columns: Columns) -> Floats:
    role = next(role for role in TIME_ROLES if role in columns)
    cells, lines = _cells(columns, role), columns.table.lines
    values.require(np.array(list(map(bool, cells))), "The row has no time", lines)
    numeric = role in _COUNTED or (
        values.is_number(cells[0].replace(",", ".")) and not _COMPACT.fullmatch(cells[0])
    )
    time_s = np.empty(len(cells))
    if numeric:
        given = columns.table.numbers(columns.index(role))
        values.require(np.abs(given) < 1e11, "The time is absent or absurd", lines)
        for clock, rows in _clocks(columns, role):
            time_s[rows] = _from_numbers(given[rows], columns, role, clock)
        return values.checked_times(time_s, lines)
    texts, ahead_s = (cells, 0.0) if all(map(_ISO.fullmatch, cells)) else _as_iso(cells, columns, role)
    for clock, rows in _clocks(columns, role):
        time_s[rows] = clock.times([texts[row] for row in rows.tolist()], lines[rows])
    return time_s - ahead_s


def _cells(columns: Columns, role: str) -> list[str]:
    """Each row's date and time of day, from however many columns hold them."""
    cells = columns.texts(role)
    if role == "year":
        if absent := [part for part in CALENDAR_ROLES[2:] if part not in columns]:
            raise columns.question(
                f"No column was recognized as the {absent[0]}", columns.unknown(), absent[0]
            )
        rows = zip(_dates(columns), *map(columns.texts, CALENDAR_ROLES[3:]), strict=True)
        return [f"{date} {hour}:{minute:0>2}:{second}" for date, hour, minute, second in rows]
    if (
        role == "date"
        and len(cells) > 1
        and columns.unknown()
        and all(c.endswith("T00:00:00") for c in cells)
    ):
        raise columns.question("No column was recognized as the time of day", columns.unknown(), "time:utc")
    if role != "date" and _is_dated(columns) and _TIME_OF_DAY.fullmatch(cells[0]):
        return [f"{date} {time}" for date, time in zip(_dates(columns), cells, strict=True)]
    return cells


def _is_dated(columns: Columns) -> bool:
    return "date" in columns or "year" in columns


def _dates(columns: Columns) -> list[str]:
    if "date" in columns:
        return [date.removesuffix("T00:00:00") for date in columns.texts("date")]
    rows = zip(*map(columns.texts, CALENDAR_ROLES[:3]), strict=True)
    return [
        f"{year}-{month}-{day}" if "month" in columns else f"{year}-{day:0>3}" for year, month, day in rows
    ]


def _clocks(columns: Columns, role: str) -> list[tuple[Clock, Ints]]:
    stated = columns.meaning(role).unit or (columns.meaning("date").unit if "date" in columns else "")
    names = np.array([name.upper() or stated.upper() for name in columns.texts("time_scale")])
    lines, reading = columns.table.lines, columns.reading
    if stated:
        values.require(
            names == stated.upper(), f"The row's time scale is not the header's {stated.upper()}", lines
        )
    elif "" in names:
        if match := _SCALE_IN_TITLE.search(columns.table.title):
            header = values.quoted(columns.header(role))
            reason = f"The title speaks of {match[0]}, but the column {header} names no time scale"
            raise columns.question(reason, [columns.index(role)], f"{role}:SCALE")
        if role != "unix" and not columns.texts(role)[0].endswith("Z"):
            reading.note("The table names no time scale: its times were taken as UTC.")
    groups = [(name, np.flatnonzero(names == name)) for name in np.unique(names).tolist()]
    return [(clock_named(name or "UTC", reading, int(lines[rows[0]])), rows) for name, rows in groups]


def _from_numbers(given: Floats, columns: Columns, role: str, clock: Clock) -> Floats:
    """Below 51544 (the year 2000), a count of days may be a spreadsheet's or GMAT's as well as an MJD."""
    form = role
    if role not in _COUNTED:
        evident = {"jd": (2.4e6, 2.6e6), "mjd": (51_544, 88_000)}
        form = next(
            (name for name, (least, most) in evident.items() if least <= given.min() <= given.max() < most),
            "",
        )
        if not form or (
            role != "date" and _is_dated(columns)
        ):  # beside a date they may be seconds of the day
            header = values.quoted(columns.header(role))
            reason = f"The column {header} holds numbers, which may be jd, mjd, excel or unix time"
            raise columns.question(reason, [columns.index(role)], "mjd:utc")
        columns.reading.note(f"The times were taken as {form.upper()}.")
    if form == "unix":
        return from_unix(given)
    values.require(np.abs(given) < 1e7, "The date is not between 1957 and 2200", columns.table.lines)
    return from_julian(given, _ORIGINS_JD[form], clock.scale) + clock.behind_s


def _as_iso(cells: list[str], columns: Columns, role: str) -> tuple[list[str], Floats]:
    """Also how far each time's zone is ahead."""
    matches = []
    for cell, line in zip(cells, columns.table.lines.tolist(), strict=True):
        match = _WRITTEN.fullmatch(_COMPACT.sub(r"\1-\2-\3T\4:\5:\6", cell[:80]))
        if not match or not match[2]:
            problem = f"{values.quoted(cell)} is not a date with a time of day"
            raise InputError(problem, "Write it as 2017-07-12T09:44:26.5.", line=line)
        matches.append(match)
    dates = [re.split(r"[-/.,: ]+", match[1]) for match in matches]
    day_first = _is_day_first(dates, cells[0], columns, role)
    if not any(match[4] for match in matches):
        columns.reading.note("The times have no seconds: a spreadsheet may have cut them off.")
    texts, ahead_s = [], []
    for date, match, line in zip(dates, matches, columns.table.lines.tolist(), strict=True):
        hour, minute, second, half, sign, zone_hours, zone_minutes = match.groups("")[1:]
        hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
        texts.append(f"{_iso_date(date, day_first, line)}T{hours}:{minute}:{second.replace(',', '.') or 0}")
        ahead_s.append(int(f"{sign}1") * (int(zone_hours or 0) * 60 + int(zone_minutes or 0)) * 60.0)
    values.require(np.abs(ahead_s) < DAY_S, "The time zone does not exist", columns.table.lines)
    return texts, np.array(ahead_s)


def _is_day_first(dates: list[list[str]], sample: str, columns: Columns, role: str) -> bool:
    pairs = [
        (int(date[0]), int(date[1])) for date in dates if len(date[0]) < 3 and (date[0] + date[1]).isdigit()
    ]
    if role in ("time_day_first", "time_month_first") or not pairs:
        return role != "time_month_first"
    if any(first > 12 for first, _ in pairs) or re.match(r"\d+\.\d+\.", sample):
        return True
    if any(second > 12 for _, second in pairs) or all(first == second for first, second in pairs):
        return False
    reason = f"The date {values.quoted(sample)} may have its day or its month first"
    raise columns.question(reason, [columns.index(role)], 'time_day_first" or "...=time_month_first')


def _iso_date(parts: list[str], day_first: bool, line: int) -> str:
    if len(parts) == 2:
        return "-".join(parts)
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[1].isalpha() or (day_first and not parts[0].isalpha()):
        day, month, year = parts
    else:
        month, day, year = parts
    if len(year) != 4:
        raise InputError(
            f"The date {'-'.join(parts)} has no year of four digits", "Write it as 2017-07-12.", line=line
        )
    return f"{year}-{values.MONTHS.get(month[:3].upper(), month)}-{day}"
