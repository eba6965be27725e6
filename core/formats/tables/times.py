"""The times in a table: ISO, day of year, Julian dates, and dates as spreadsheets write them."""

import re
from collections.abc import Sequence

import numpy as np

from core.earth.constants import DAY_S
from core.earth.time import from_julian, from_unix
from core.formats import values
from core.formats.conventions import Clock, clock_named
from core.formats.tables.columns import CALENDAR_ROLES, TIME_ROLES, Columns
from core.formats.tables.roles import DATE_ORDERS
from core.formats.tables.zones import ZONE, agreed_zone, ahead_s
from core.model.arrays import Floats, Ints
from core.model.errors import InputError

_FLAGS = re.IGNORECASE | re.ASCII
_ORIGINS_JD = {"jd": 0.0, "mjd": 2_400_000.5, "excel": 2_415_018.5}
_COUNTED = (*_ORIGINS_JD, "unix")
_CLOCK = r"(?:[T_ ,:]+(\d{1,2}):(\d\d)(?::(\d\d?(?:[.,]\d*)?))?\s*([AP]\.?M\.?)?)?"
_ZONE = r"\s*([A-Z]{0,4}\s*(?:[+-]\d[\d:]{0,4})?)"
_WRITTEN = re.compile(
    rf"(\d{{4}}[-/: ]\d{{3}}|\w{{1,9}}[-/. ]+\w{{1,9}}[-/., ]+\d{{1,4}}){_CLOCK}{_ZONE}", _FLAGS
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d*)?)Z?", _FLAGS)
_ISO = re.compile(r"\d{4}-(\d\d-\d\d|\d{3})[T ]\d\d:\d\d:\d\d(\.\d*)?Z?", re.ASCII)
_TIME_OF_DAY = re.compile(rf"\d{{1,2}}:[\d:.,]+ ?([AP]\.?M\.?)?{_ZONE}", _FLAGS)
_SCALE_IN_TITLE = re.compile(r"\b(TAI|TT|TDB|GPS time|GPST|UT1)\b")
_ALL_TIMES = re.compile(r"\b(times|time ?zone|zone|timestamps)\b[a-z\s:=(]{0,24}$", _FLAGS)
_UTC = re.compile(r"\b(Z|UTC?|GMT)\b(?! ?[+-] ?\d)", _FLAGS)
_CLOCK_DIGITS = "hhmmss"
_GPS_ORIGIN_JD = 2_444_244.5


def times_of(columns: Columns) -> Floats:
    role = next(role for role in TIME_ROLES if role in columns)
    cells, lines = _cells(columns, role), columns.table.lines
    values.require(np.array(list(map(bool, cells))), "The row has no time", lines)
    if role == "gps_seconds":
        return _from_gps_weeks(columns)
    numeric = role in _COUNTED or (
        values.is_number(cells[0].replace(",", ".")) and not _COMPACT.fullmatch(cells[0])
    )
    time_s = np.empty(len(cells))
    if numeric:
        given = columns.table.numbers(columns.index(role))
        values.require(np.abs(given) < 1e11, "The time is absent or absurd", lines)
        for clock, zone_s, rows in _clocks(columns, role):
            time_s[rows] = _from_numbers(given[rows], columns, role, clock) - zone_s
        return values.checked_times(time_s, lines)
    if all(map(_ISO.fullmatch, cells)):
        texts, own_zone_s = cells, np.where([cell[-1] == "Z" for cell in cells], 0.0, np.nan)
    else:
        texts, own_zone_s = _as_iso(cells, columns, role)
    for clock, zone_s, rows in _clocks(columns, role, zoned=not np.isnan(own_zone_s).any()):
        time_s[rows] = clock.times([texts[row] for row in rows.tolist()], lines[rows])
        time_s[rows] -= np.nan_to_num(own_zone_s[rows], nan=zone_s)
    return time_s


def _from_gps_weeks(columns: Columns) -> Floats:
    if "gps_week" not in columns:
        raise columns.question("No column was recognized as the GPS week", columns.unknown(), "gps_week")
    week, seconds = (columns.table.numbers(columns.index(role)) for role in ("gps_week", "gps_seconds"))
    lines, remedy = columns.table.lines, "Give the week from 1980, without its rollovers."
    values.require((week >= 1024) & (week < 1e4), "The GPS week is absent, or has rolled over", lines, remedy)
    values.require((seconds >= 0) & (seconds <= 7 * DAY_S), "The seconds are not within a week", lines)
    columns.reading.time_scales["GPS"] = None
    return from_julian(_GPS_ORIGIN_JD + 7 * week, 0.0, "GPS") + seconds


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
    if _is_dated(columns) and _CLOCK_DIGITS in re.sub(r"\W", " ", columns.header(role).lower()).split():
        cells = [re.sub(r"^(\d?\d)(\d\d)(\d\d\b)", r"\1:\2:\3", _six_digits(cell)) for cell in cells]
    if role != "date" and _is_dated(columns) and _TIME_OF_DAY.fullmatch(cells[0]):
        return [f"{date} {time}" for date, time in zip(_dates(columns), cells, strict=True)]
    return cells


def _six_digits(cell: str) -> str:
    """A spreadsheet drops the leading zeros."""
    return re.sub(r"^\d+(?![\d:])", lambda digits: digits[0].zfill(6), cell)


def _is_dated(columns: Columns) -> bool:
    return "date" in columns or "year" in columns


def _dates(columns: Columns) -> list[str]:
    if "date" in columns:
        year_last = columns.meaning("date").order.endswith("y")
        digits = r"^(\d\d)(\d\d)(\d{4})$" if year_last else r"^(\d{4})(\d\d)(\d\d)$"
        return [re.sub(digits, r"\1-\2-\3", date.removesuffix("T00:00:00")) for date in columns.texts("date")]
    rows = zip(*map(columns.texts, CALENDAR_ROLES[:3]), strict=True)
    return [
        f"{year}-{month}-{day}" if "month" in columns else f"{year}-{day:0>3}" for year, month, day in rows
    ]


def _clocks(columns: Columns, role: str, zoned: bool = False) -> list[tuple[Clock, float, Ints]]:
    """Each time scale, how far its zone is ahead, and its rows. Times that are `zoned` name their own."""
    meanings = [columns.meaning(each) for each in (role, "date") if each in columns]
    stated = next((each.zone or each.unit for each in meanings if each.zone or each.unit), "").upper()
    names = np.array([_as_zone(name).upper() or stated for name in columns.texts("time_scale")])
    lines, reading = columns.table.lines, columns.reading
    if stated not in ("", "?"):
        offsets = {name: ahead_s(name) or name.replace("GMT", "UTC") for name in {*names.tolist(), stated}}
        agree = np.array([offsets[name] == offsets[stated] for name in names.tolist()])
        values.require(agree, f"The row's time scale is not the header's {stated}", lines)
    elif zoned or role == "unix":
        names = np.where(np.isin(names, ("", "?")), "UTC", names)
    elif "" in names:
        names = np.where(names == "", _zone_in_title(columns, role), names)
    clocks: list[tuple[Clock, float, Ints]] = []
    for name in np.unique(names).tolist():
        rows, zone_s = np.flatnonzero(names == name), ahead_s(name)
        if zone_s is None and (name == "?" or agreed_zone(name) or name == "LOCAL"):
            where = "time_scale" if name != "?" else role
            reason = f"The zone of the times in {values.quoted(columns.header(where))} is not clear"
            question = columns.question(reason, [columns.index(where)], f"{role}:utc+2")
            if where != role:
                question.remedy = "Write each zone as its offset, such as UTC+2."
            raise question
        if zone_s:
            reading.note(f"The times are in {name}, which was taken as {zone_s / 3600:+g} h from UTC.")
        clocks.append(
            (
                clock_named(name if zone_s is None else "UTC", reading, int(lines[rows[0]])),
                zone_s or 0.0,
                rows,
            )
        )
    return clocks


def _as_zone(cell: str) -> str:
    """A spreadsheet drops the plus of an offset."""
    return f"+{cell}" if cell[:1].isdigit() else "UTC" if _UTC.fullmatch(cell) else cell


def _zone_in_title(columns: Columns, role: str) -> str:
    """It is taken only where the title calls it that of the times. Any other mention is asked about."""
    title = columns.table.title
    scale, mention, zone = _SCALE_IN_TITLE.search(title), ZONE.search(title), agreed_zone(title)
    if (
        mention
        and zone != "?"
        and not (scale or _UTC.search(title))
        and _ALL_TIMES.search(title[: mention.start()])
    ):
        return zone.upper()
    if found := scale or mention:
        header = values.quoted(columns.header(role))
        reason = f"The title speaks of {found[0]}, but the column {header} names no time scale"
        raise columns.question(reason, [columns.index(role)], f"{role}:{'SCALE' if scale else 'utc+2'}")
    columns.reading.note("The table names no time scale: its times were taken as UTC.")
    return "UTC"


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
    """Also how far each time's own zone is ahead, or NaN."""
    matches = []
    for cell, line in zip(cells, columns.table.lines.tolist(), strict=True):
        match = _WRITTEN.fullmatch(_COMPACT.sub(r"\1-\2-\3T\4:\5:\6", cell[:80]))
        if not match or not match[2]:
            problem = f"{values.quoted(cell)} is not a date with a time of day"
            raise InputError(problem, "Write it as 2017-07-12T09:44:26.5.", line=line)
        matches.append(match)
    dates = [re.split(r"[-/.,: ]+", match[1]) for match in matches]
    order = _date_order(dates, cells[0], columns, role)
    if not any(match[4] for match in matches):
        columns.reading.note("The times have no seconds: a spreadsheet may have cut them off.")
    texts, zones_s = [], []
    for date, match, line in zip(dates, matches, columns.table.lines.tolist(), strict=True):
        hour, minute, second, half, zone = match.groups("")[1:]
        if half and int(hour) > 12 and half[0] in "Aa":
            raise InputError(f"The hour {hour} is not in the morning", "Correct it.", line=line)
        hours = int(hour) % 12 + 12 * (half[0] in "Pp") if half else int(hour)
        texts.append(f"{_iso_date(date, order)}T{hours}:{minute}:{second.replace(',', '.') or 0}")
        zone_s = np.nan if not zone.strip() else 0.0 if _UTC.fullmatch(zone.strip()) else ahead_s(zone)
        if zone_s is None:
            problem = f"The time zone {values.quoted(zone)} does not exist, or is not one place's"
            raise InputError(problem, "Write it as +02:00, or name a time scale in the header.", line=line)
        zones_s.append(zone_s)
    return texts, np.array(zones_s)


def _date_order(dates: list[list[str]], sample: str, columns: Columns, role: str) -> str:
    """As stated, or else the only order, such as dmy, in which every date can be read."""
    roles = [each for each in ("date", role) if each in columns]
    if stated := next((columns.meaning(each).order for each in roles if columns.meaning(each).order), ""):
        return stated
    unclear = {
        tuple(date) for date in dates if len(date) == 3 and not (len(date[0]) == 4 and date[0].isdigit())
    }
    possible = [order for order in DATE_ORDERS.values() if all(_fits(date, order) for date in unclear)]
    if "dmy" in possible and re.match(r"\d+\.\d+\.", sample):
        possible = [order for order in possible if order != "mdy"]
    if len({tuple(_iso_date(date, order) for date in unclear) for order in possible}) > 1:
        first = " or its ".join({"d": "day", "m": "month", "y": "year"}[order[0]] for order in possible)
        answers = '" or "...='.join(name for name, order in DATE_ORDERS.items() if order in possible)
        reason = f"The date {values.quoted(sample)} may have its {first} first"
        raise columns.question(reason, [columns.index(roles[0])], answers)
    return (possible or ["dmy"])[0]


def _fits(date: Sequence[str], order: str) -> bool:
    year, month, day = (date[order.index(part)] for part in "ymd")
    month = values.MONTHS.get(month[:3].upper(), month)
    if not (year + month + day).isdigit() or len(year) not in (2, 4):
        return False
    return 1 <= int(month) <= 12 and 1 <= int(day) <= 31


def _iso_date(date: Sequence[str], order: str) -> str:
    if len(date) == 2:
        return "-".join(date)
    order = "ymd" if len(date[0]) == 4 and date[0].isdigit() and order[0] != "y" else order
    year, month, day = (date[order.index(part)] for part in "ymd")
    if len(year) == 2 and year.isdigit():
        year = str(values.full_year(int(year)))
    return f"{year}-{values.MONTHS.get(month[:3].upper(), month)}-{day}"
