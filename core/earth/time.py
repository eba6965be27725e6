"""Dates in any time scale, to and from the seconds of TT since J2000 that the rest of the product uses.

Every function but `parse_time` and `format_utc` takes arrays as well as numbers.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.earth.constants import DAY_S, J2000_JD, J2000_MJD
from core.earth.leap_seconds import LEAP_SECONDS
from core.earth.orientation import ut1_minus_tai_s
from core.model.arrays import Flags, Floats, Ints

SCALES = ("UTC", "TAI", "TT", "GPS", "TDB", "UT1")
TT_MINUS_TAI_S = 32.184
TAI_MINUS_GPS_S = 19.0

_UNIX_MJD = 40_587
_DATE = re.compile(
    r"\s*(\d{4})[-/](?:(\d{1,2})[-/](\d{1,2})|(\d{3}))"
    r"(?:(?:T|\s+)(\d{1,2}):(\d{1,2})(?::(\d{1,2}(?:\.\d*)?))?)?\s*Z?\s*",
    re.IGNORECASE | re.ASCII,
)


class TimeError(ValueError):
    """A date that cannot be read or does not exist. `index` is its place among those given."""

    def __init__(self, problem: str, index: int = 0):
        super().__init__(problem)
        self.index = index


def parse_time(text: str, scale: str = "UTC") -> float:
    return float(parse_times([text], scale)[0])


def parse_times(texts: Sequence[str], scale: str = "UTC") -> Floats:
    """Reads 2017-07-12T09:44:26.5Z and 2017-193T09:44:26.5. Seconds, time of day and Z may be left out."""
    fields = _fields_in_columns(texts)
    year, month, day, day_of_year, hour, minute, second = _fields_of_each(texts) if fields is None else fields
    try:
        by_number = month + day == 0
        mjd = _calendar_mjd(year, np.where(by_number, 1, month), np.where(by_number, 1, day))
        days_in_year = _calendar_mjd(year, 12, 31) - mjd + 1
        _require(~by_number | ((day_of_year >= 1) & (day_of_year <= days_in_year)), "no such day of the year")
        return _from_clock(mjd + np.maximum(day_of_year - 1, 0), hour, minute, second, scale)
    except TimeError as error:
        raise TimeError(f"{texts[error.index]!r} is not a date: {error}", error.index) from None


def from_calendar(
    year: ArrayLike,
    month: ArrayLike,
    day: ArrayLike,
    hour: ArrayLike = 0,
    minute: ArrayLike = 0,
    second: ArrayLike = 0.0,
    scale: str = "UTC",
) -> Any:
    hours, minutes, seconds = map(np.asarray, (hour, minute, second))
    return _from_clock(_calendar_mjd(year, month, day), hours, minutes, seconds, scale)


def from_julian(jd1: ArrayLike, jd2: ArrayLike = 0.0, scale: str = "UTC") -> Any:
    """The Julian date is jd1 + jd2. A UTC day's fraction counts 86,400 s, with or without a leap second."""
    whole1, part1 = np.divmod(np.subtract(jd1, J2000_JD - J2000_MJD), 1.0)
    whole2, part2 = np.divmod(jd2, 1.0)
    carry, part = np.divmod(part1 + part2, 1.0)
    return _from_day(whole1 + whole2 + carry, part * DAY_S, scale)


def from_unix(unix_s: ArrayLike) -> Any:
    days, seconds = np.divmod(unix_s, DAY_S)
    return _from_day(days + _UNIX_MJD, seconds, "UTC")


def to_unix(time_s: ArrayLike) -> Any:
    mjd, seconds = to_day(time_s)
    return (mjd - _UNIX_MJD) * DAY_S + np.minimum(seconds, DAY_S)


def to_day(time_s: ArrayLike, scale: str = "UTC") -> tuple[Any, Any]:
    """The modified Julian day and the seconds into it, which pass 86,400 during a leap second."""
    time_s = np.asarray(time_s, float)
    if scale != "UTC":
        days, seconds = np.divmod(time_s - tt_minus_scale_s(time_s, scale) + DAY_S / 2, DAY_S)
        return days + (J2000_MJD - 0.5), seconds
    mjd, tai_seconds = to_day(time_s, "TAI")
    before_midnight = tai_seconds < LEAP_SECONDS.table.on_day(mjd)
    mjd = mjd - before_midnight
    return mjd, tai_seconds + before_midnight * DAY_S - LEAP_SECONDS.table.on_day(mjd)


def format_utc(time_s: float, decimals: int = 3) -> str:
    return format_times([time_s], "UTC", decimals)[0] + "Z"


def format_times(times_s: ArrayLike, scale: str = "UTC", decimals: int = 3) -> list[str]:
    """As 2017-07-12T09:44:26.000, with no letter for the zone."""
    mjd, seconds = to_day(np.atleast_1d(times_s), scale)
    if not len(mjd):
        return []
    ticks_per_s = 10**decimals
    ticks = np.round(seconds * ticks_per_s).astype(np.int64)
    next_day = ticks >= _day_length_s(mjd, scale) * ticks_per_s
    whole_s, fraction = np.divmod(np.where(next_day, 0, ticks), ticks_per_s)
    minutes = np.minimum(whole_s // 60, 1439)
    unix_minutes = (mjd + next_day - _UNIX_MJD).astype(np.int64) * 1440 + minutes
    starts = np.datetime_as_string(unix_minutes.astype("datetime64[m]")).tolist()
    layout = f"{{}}:{{:02d}}.{{:0{decimals}d}}" if decimals else "{}:{:02d}"
    return list(map(layout.format, starts, (whole_s - minutes * 60).tolist(), fraction.tolist()))


def tt_minus_scale_s(time_s: Floats, scale: str) -> Any:
    """For the scales that have no leaps."""
    match scale:
        case "TT":
            return 0.0
        case "TAI":
            return TT_MINUS_TAI_S
        case "GPS":
            return TT_MINUS_TAI_S + TAI_MINUS_GPS_S
        case "UT1":
            return TT_MINUS_TAI_S - ut1_minus_tai_s(time_s)
        case "TDB":
            import erfa

            return -erfa.dtdb(J2000_JD, time_s / DAY_S, 0.0, 0.0, 0.0, 0.0)
    raise ValueError(f"the time scale {scale!r} is not one of {', '.join(SCALES)}")


def _from_day(mjd: Any, seconds: Any, scale: str) -> Any:
    midnight_s = (mjd - J2000_MJD) * DAY_S
    if scale == "UTC":
        return midnight_s + (seconds + LEAP_SECONDS.table.on_day(mjd) + TT_MINUS_TAI_S)
    return midnight_s + (seconds + tt_minus_scale_s(midnight_s + seconds, scale))


def _from_clock(mjd: Any, hour: Any, minute: Any, second: Any, scale: str) -> Any:
    seconds = hour * 3600.0 + minute * 60.0 + second
    in_last_minute = (hour == 23) & (minute == 59)
    minute_s = 60 + in_last_minute * (_day_length_s(mjd, scale) - DAY_S)
    on_the_clock = (
        (hour >= 0) & (hour < 24) & (minute >= 0) & (minute < 60) & (second >= 0) & (second < minute_s)
    )
    _require(on_the_clock | ((hour == 24) & (seconds == DAY_S)), "no such time of day")
    return _from_day(mjd + (hour == 24), seconds - (hour == 24) * DAY_S, scale)


def _day_length_s(mjd: Any, scale: str) -> Any:
    leaps = LEAP_SECONDS.table
    return DAY_S + (leaps.on_day(mjd + 1) - leaps.on_day(mjd) if scale == "UTC" else 0.0)


def _calendar_mjd(year: ArrayLike, month: ArrayLike, day: ArrayLike) -> Ints:
    years, months, days = (np.asarray(field).astype(np.int64) for field in (year, month, day))
    month_start = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    first, following = ((month_start + ahead).astype("datetime64[D]").astype(np.int64) for ahead in (0, 1))
    _require((months >= 1) & (months <= 12) & (days >= 1) & (days <= following - first), "no such day")
    return first + days - 1 + _UNIX_MJD


def _require(valid: Flags, problem: str) -> None:
    if not np.all(valid):
        raise TimeError(problem, int(np.argmin(valid)))


def _fields_of_each(texts: Sequence[str]) -> Floats:
    fields = np.empty((len(texts), _DATE.groups))
    for index, text in enumerate(texts):
        if not (match := _DATE.fullmatch(text)):
            raise TimeError(f"{text[:60]!r} is not a date such as 2017-07-12T09:44:26", index)
        fields[index] = [float(field) for field in match.groups("0")]
    return fields.T


def _fields_in_columns(texts: Sequence[str]) -> Floats | None:
    """The same fields at array speed, if every date is laid out like the first."""
    if len(texts) < 16 or not (match := _DATE.fullmatch(texts[0])) or len(set(map(len, texts))) > 1:
        return None
    characters = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8).reshape(len(texts), -1)
    digits = characters - np.uint8(ord("0"))
    is_digit = digits[0] < 10
    if np.any(digits[:, is_digit] > 9) or np.any(characters[:, ~is_digit] != characters[0, ~is_digit]):
        return None
    fields = np.zeros((_DATE.groups, len(texts)))
    for group, field in enumerate(fields, 1):
        if match[group]:
            exponent = len(match[group].partition(".")[0])
            for column in filter(is_digit.__getitem__, range(*match.span(group))):
                exponent -= 1
                field += digits[:, column] * 10.0**exponent
    return fields
