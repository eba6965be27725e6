"""Columns that are only part of a value: a sign, a hemisphere, AM or PM, minutes and seconds.

Each is joined to the column that it belongs to. One that may be such a part, but is not clearly so, is asked
about.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from core.formats import values
from core.formats.tables.cells import CellTable, is_blank
from core.formats.tables.roles import ANGLE_ROLES, CLOCK_ROLES, Meaning, meaning_of, words_of

_OF = r"(ra|dec?|decl|lat(itude)?|lon(g(itude)?)?|az|el|time|utc?)?"
_UNNAMED = r"column\d+"
_MINUTES = re.compile(rf"{_OF}(m|mm|(arc)?min(ute)?s?)\d?")
_SECONDS = re.compile(rf"{_OF}(s|ss|(arc)?sec(ond)?s?)\d?")
_HOURS = re.compile(r"(utc?|time)?(h|hh|hr|hours?)(utc?)?")
_SIDE = re.compile(rf"{_OF}(ns|sn|ew|we|hemi(sphere)?|hem|dir(ection)?|ref|side|northsouth|eastwest|)\d?")
_SIGN = re.compile(rf"{_OF}(sign|sgn|){_OF}\d?")
_SIDES = {"latitude": "n|s|north|south", "dec": "n|s|north|south", "longitude": "e|w|east|west"}
_HALF_DAY = r"[ap]\.?m\.?"
_PART_IN_CELLS = re.compile(rf"[+-]|{_HALF_DAY}|{_SIDES['dec']}|{_SIDES['longitude']}", re.IGNORECASE)
_PART_IN_HEADER = re.compile(
    r"sign|sgn|hemi(sphere)?|zone|dst|ms|msec|millis(ec(ond)?s?)?|[un]s|(micro|nano)sec(ond)?s?|frac(tion)?(al)?"
    r"|subsec(ond)?s?|(arc)?(min(ute)?|sec(ond)?)s?|exponent|multiplier|factor|leap"
)


def joined(
    table: CellTable, is_chosen: Callable[[str], bool], meaning: Callable[[str], Meaning | None]
) -> CellTable:
    """The table with each part joined to its column. A column whose role the analyst chose is no part."""
    headers, columns = list(table.headers), list(table.columns)

    def is_part(index: int, header: re.Pattern[str], cells: str) -> bool:
        if not 0 <= index < len(headers) or is_chosen(headers[index]):
            return False
        bare = "".join(words_of(headers[index]))
        named = header.fullmatch(bare) or (header in (_SIDE, _SIGN) and re.fullmatch(_UNNAMED, bare))
        return bool(named) and _all(cells, columns[index])

    def join(index: int, part: int, layout: str, change: Callable[[str], str] = str) -> int:
        rows = zip(columns[index], columns[part], strict=True)
        columns[index] = [layout.format(own, change(more)) if own and more else own for own, more in rows]
        del headers[part], columns[part]
        return index - (part < index)

    index = 0
    while index < len(headers):
        role = (meaning(headers[index]) or Meaning("")).role
        is_hour = _HOURS.fullmatch("".join(words_of(headers[index]))) and _is_dated(headers)
        if (
            (role in ANGLE_ROLES or is_hour)
            and is_part(index + 1, _MINUTES, r"[\d.,]+")
            and _all(r"[+-]?\d+", columns[index])
        ):
            for part in (_MINUTES, _SECONDS):
                if is_part(index + 1, part, r"[\d.,]+"):
                    columns[index + 1] = [cell or "0" for cell in columns[index + 1]]
                    join(index, index + 1, "{}:{:0>2}")
            headers[index] = "time " + "utc" * ("ut" in headers[index].lower()) if is_hour else headers[index]
        if role in ANGLE_ROLES and is_part(index - 1, _SIGN, "[+-]"):
            index = join(index, index - 1, "{1}{0}")
        for side in (index + 1, index - 1) if role in _SIDES else ():
            if is_part(side, _SIDE, _SIDES[role]):
                index = join(index, side, "{} {}", lambda word: word[0].upper())
                break
        if (role in CLOCK_ROLES or is_hour) and is_part(index + 1, re.compile(".*"), _HALF_DAY):
            join(index, index + 1, "{} {}", lambda half: half.replace(".", ""))
        index += 1
    return replace(table, headers=tuple(map(str.strip, headers)), columns=tuple(columns))


def may_be_part(table: CellTable, index: int, meanings: dict[int, Meaning]) -> bool:
    """Whether a column that is not understood may change the meaning of the one beside it."""
    before, after = (meanings.get(index + side, Meaning("")).role for side in (-1, 1))
    cells, words = table.columns[index], words_of(table.headers[index])
    if not any(cells):
        return False
    if len(words) <= 2 and all(_PART_IN_HEADER.fullmatch(word) or word.isdigit() for word in words) and words:
        return bool(before or after)
    if _all(_PART_IN_CELLS.pattern, cells):
        is_sign = _all("[+-]", cells)
        return after in ANGLE_ROLES if is_sign else bool({before, after} & {*_SIDES, "longitude_west"})
    whole_degrees = before in ANGLE_ROLES and _all(r"[+-]?\d+", table.columns[index - 1])
    filled = [cell.replace(",", ".") for cell in cells if not is_blank(cell)]
    return whole_degrees and all(values.is_number(c) and 0 <= values.number(c, "", None) < 60 for c in filled)


def _all(pattern: str, cells: Sequence[str]) -> bool:
    """Whether some cell is filled, and all that are match."""
    matches = re.compile(pattern, re.IGNORECASE | re.ASCII).fullmatch
    return any(cells) and all(matches(cell) for cell in cells if cell)


def _is_dated(headers: list[str]) -> bool:
    roles = {found.role for header in headers if (found := meaning_of(header))}
    return "date" in roles and "year" not in roles
