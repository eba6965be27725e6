"""Numbers and dates from text, with errors that name the line."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

import numpy as np

from core.earth.time import TimeError, from_calendar, parse_times
from core.model.arrays import Flags, Floats, Ints
from core.model.errors import InputError

Lines = Sequence[int] | Ints

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)
_MONTH_NAMES = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"
MONTHS = {name: str(number) for number, name in enumerate(_MONTH_NAMES.split(), 1)}
_LARGEST = 1e100  # leaves room to change units and to square
_EARLIEST_S, _LATEST_S = from_calendar(1957, 1, 1, scale="TT"), from_calendar(2200, 1, 1, scale="TT")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def number(text: str, what: str, line: int | None) -> float:
    text = text.strip()
    value = float(text.lower().replace("d", "e")) if is_number(text) else math.nan
    if not abs(value) < _LARGEST:
        remedy = "Write it with a decimal point and no comma." if "," in text else "Correct or remove it."
        raise InputError(f"{what} is {quoted(text)}, which is not a usable number", remedy, line=line)
    return value


def numbers(texts: Sequence[str], what: str, lines: Lines) -> Floats:
    """`lines` has one entry for each equal share of the texts."""
    with suppress(ValueError):
        values = np.array(texts, float)
        if np.all(np.abs(values) < _LARGEST):
            return values
    on_a_line = len(texts) // len(lines)
    return np.array([number(text, what, int(lines[k // on_a_line])) for k, text in enumerate(texts)])


def days(texts: Sequence[str], lines: Lines) -> tuple[Floats, Floats]:
    """Whole days and their fractions, since one float holds a Julian date only to 40 µs."""
    given = numbers(texts, "The time", lines)
    require(np.abs(given) < 1e7, "The date is not between 1957 and 2200", lines)
    exact = [Decimal(text.lower().replace("d", "e")) for text in texts]
    return np.array([int(day) for day in exact], float), np.array([day % 1 for day in exact], float)


def times(texts: Sequence[str], scale: str, lines: Lines) -> Floats:
    try:
        time_s = parse_times(texts, scale)
    except TimeError as error:
        raise InputError(str(error), "Correct or remove it.", line=int(lines[error.index])) from None
    return checked_times(time_s, lines)


def calendar_text(year: str, month: str, day: str, hour: str, minute: str, second: str) -> str:
    return f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}:{minute:0>2}:{float(second):012.9f}"


def checked_times(time_s: Floats, lines: Lines) -> Floats:
    require((time_s >= _EARLIEST_S) & (time_s < _LATEST_S), "The date is not between 1957 and 2200", lines)
    return time_s


def require(valid: Flags, problem: str, lines: Lines, remedy: str = "Correct or remove it.") -> None:
    if not np.all(valid):
        raise InputError(problem, remedy, line=int(lines[int(np.argmin(valid))]))


def quoted(text: str) -> str:
    return repr(text if len(text) <= 50 else text[:50] + "…")


def cut_off(missing: str, line: int | None) -> InputError:
    return InputError(f"The file is cut off or incomplete: {missing}", "Fetch or export it again.", line=line)


def full_year(two_digits: int) -> int:
    """The first satellite flew in 1957."""
    return two_digits + (1900 if two_digits >= 57 else 2000)
