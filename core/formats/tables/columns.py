"""Which column of a table holds what, and the question to ask when that is not clear."""

import re
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from core.formats import values
from core.formats.content import Reading
from core.formats.questions import UnclearColumns
from core.formats.tables.cells import CellTable, is_blank
from core.formats.tables.neighbours import joined, may_be_part
from core.formats.tables.roles import (
    DATE_ORDERS,
    IGNORE,
    ROLES,
    SCALES,
    SEXAGESIMAL,
    Meaning,
    meaning_of,
    unit_named,
    words_of,
)
from core.formats.tables.zones import ahead_s
from core.model.arrays import Floats
from core.model.errors import InputError

CALENDAR_ROLES = ("year", "month", "day", "hour", "minute", "second")
TIME_ROLES = ("time", *DATE_ORDERS, "jd", "mjd", "excel", "unix", "gps_seconds", "date", "year")
MEASURED_ROLES = ("ra", "dec", "azimuth", "elevation", "range", "range_rate", "frequency", "doppler_shift")

# An unknown header with one of these words may change the answer, so it is asked about, not passed over.
_TELLING_WORD = re.compile(
    r"ra|dec|az|el|lat|lon|alt|rng|range.*|doppler|azimuth|elevation|declination|ascension|latitude|longitude"
    r"|height|altitude|sigma.*|noise|bias|star|atmos.*|refraction|aberration|frame|scale|units?|offset|delay"
    r"|freq(uency)?|equinox"
)
_HARMLESS_WORD = re.compile(
    r"mag|magnitude|rcs|snr|min|minimum|max|maximum|mask|sun|solar|moon|residuals?|pixel|plate"
)
_ANGULAR_RATE = re.compile("(ra|dec|declination|az|azimuth|el|elevation) (rate|dot)")
_SEXAGESIMAL = re.compile(
    r"([NSEW+-]?)\s*(\d{1,3})\s*([:hd°º ])\s*(\d{1,2}(?:[.,]\d+)?)"
    r"\s*(?:[:m'′’ ]\s*(?:(\d{1,2}(?:[.,]\d*)?)\s*(?:[s\"″”]|'')?)?)?"
    r"\s*([NSEW]?)",
    re.ASCII,
)
_DECORATED = re.compile(r"([NSEW]?)\s*([+-]?\d+(?:[.,]\d*)?)\s*(°?)\s*([NSEW]?)", re.ASCII)
_WITH_SIDE = re.compile(r"[NSEW]?\s*[+-]?[\d.,]+\s*[NSEW]?")
_WITH_UNIT = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?) ?([^\d\s.,:°][^\d:]{0,12})")
_PACKING = {"hh.mmss": 1e4, "dd.mmss": 1e4, "hhmmss": 1, "ddmmss": 1, "ddmm.mm": 100}  # to make it ddmmss
_DATE_ALONE = re.compile(r"\w{1,9}[-/. ]+\w{1,9}[-/., ]+\d{1,4}(T00:00:00)?|\d{8}|\d{4}[-/]\d{3}", re.ASCII)
_HEMISPHERES = {"latitude": "NS", "dec": "NS", "longitude": "EW"}


@dataclass
class Columns:
    table: CellTable
    reading: Reading
    meanings: dict[int, Meaning]
    picked: set[int] = field(default_factory=set)  # by the analyst

    def __contains__(self, role: str) -> bool:
        return any(meaning.role == role for meaning in self.meanings.values())

    def index(self, role: str) -> int:
        return next(index for index, meaning in self.meanings.items() if meaning.role == role)

    def meaning(self, role: str) -> Meaning:
        return self.meanings[self.index(role)]

    def header(self, role: str) -> str:
        return self.table.headers[self.index(role)]

    def texts(self, role: str) -> list[str]:
        """Blank where the table has no such column. An apostrophe guards text from a spreadsheet."""
        if role not in self:
            return [""] * len(self.table.lines)
        return [
            cell[1:] if cell[:1] == "'" != cell[-1:] else cell
            for cell in self.table.columns[self.index(role)]
        ]

    def in_si(self, role: str) -> Floats:
        """NaN where a cell is blank, or the table has no such column."""
        if role not in self:
            return np.full(len(self.table.lines), np.nan)
        index, units = self.index(role), ROLES[role].units or {}
        unit, cells = self.meanings[index].unit, self.table.columns[index]
        if (given := self._with_own_units(role)) is not None:
            return given
        if "deg" in units and re.search(
            r"[:h°º NSW]|\dE$|^E|\dd\d+m", "\n".join(cells).replace("N/A", ""), re.MULTILINE
        ):
            given, unit = self._written_out(role, SEXAGESIMAL.get(unit, unit))
            if all(_WITH_SIDE.fullmatch(cell) or is_blank(cell) for cell in cells):
                given = self._unpacked(role, given)
        else:
            given = self._unpacked(role, self.table.numbers(index))
        if np.isnan(given).all():
            return given
        return given * units[unit or self._evident_unit(role, given[~np.isnan(given)])]

    def question(self, reason: str, unclear: list[int], example: str = "ROLE:UNIT") -> UnclearColumns:
        headers = self.table.headers
        guesses = {header: str(self.meanings.get(index, "")) for index, header in enumerate(headers)}
        named = tuple(headers[index] for index in unclear)
        question = UnclearColumns(reason, headers, self.table.preview(), guesses, named, example)
        question.line = self.table.header_line
        return question

    def unknown(self) -> list[int]:
        return [index for index in range(len(self.table.headers)) if index not in self.meanings]

    def name_the_unused(self, used: set[str]) -> None:
        for index, header in enumerate(self.table.headers):
            role = self.meanings[index].role if index in self.meanings else ""
            if role not in used and role != IGNORE:
                cells = sum(not is_blank(cell) for cell in self.table.columns[index])
                self.reading.skip(f"The column {values.quoted(header)} is not used", cells)

    def _with_own_units(self, role: str) -> Floats | None:
        """In SI, if every cell has a unit after its number, as in 2393 m."""
        cells, index = self.texts(role), self.index(role)
        filled = [row for row, cell in enumerate(cells) if not is_blank(cell)]
        numbers, sizes = [""] * len(cells), np.ones(len(cells))
        for row in filled:
            match = _WITH_UNIT.fullmatch(cells[row])
            if not match or (unit := unit_named(match[2], role)) is None or unit in SEXAGESIMAL:
                return None
            if self.meaning(role).unit not in ("", unit):
                reason = f"The column {values.quoted(self.header(role))} holds values in {unit}"
                raise self.question(reason, [index], f"{role}:{unit}")
            numbers[row], sizes[row] = match[1], (ROLES[role].units or {})[unit]
        columns = (*self.table.columns[:index], numbers, *self.table.columns[index + 1 :])
        return replace(self.table, columns=columns).numbers(index) * sizes if filled else None

    def _unpacked(self, role: str, given: Floats) -> Floats:
        """In hours or degrees, where the column packs minutes and seconds into one number."""
        unit, header = self.meaning(role).unit, values.quoted(self.header(role))
        if unit not in SEXAGESIMAL or np.isnan(given).all():
            return given
        size, plain = np.abs(given), SEXAGESIMAL[unit]
        # With no digit beyond the degrees, ddmmss has been used for a plain angle as well.
        may_be_plain = _PACKING.get(unit) == 1 and np.nanmax(size) <= 360
        if unit not in _PACKING or (may_be_plain and self.index(role) not in self.picked):
            reason = f"The column {header} holds plain numbers, which may be decimal or packed"
            packed = "hh.mmss" if plain == "hours" else "dd.mmss"
            raise self.question(reason, [self.index(role)], f'{role}:{plain}" or "...={role}:{packed}')
        whole, rest = np.divmod(np.round(size * _PACKING[unit], 8), 10_000)
        minutes, seconds = (rest / 100, 0 * rest) if unit == "ddmm.mm" else np.divmod(rest, 100)
        problem = f"{header} has 60 or more minutes or seconds"
        values.require(~((minutes >= 60) | (seconds > 60)), problem, self.table.lines, "Check its layout.")
        return np.sign(given) * (whole + minutes / 60 + seconds / 3600)

    def _evident_unit(self, role: str, given: Floats) -> str:
        largest = np.abs(given).max()
        in_degrees = {
            "ra": largest > 24,
            "azimuth": largest > 2 * np.pi,
            "dec": largest > np.pi / 2 or self._has_degrees("ra"),
            "elevation": largest > np.pi / 2 or self._has_degrees("azimuth"),
            "latitude": largest > np.pi / 2 or self._has_degrees("longitude"),
            "longitude": largest > 2 * np.pi or self._has_degrees("latitude"),
        }
        if role in ("x", "y", "z"):
            radius = np.nanmax(np.abs([self.table.numbers(self.index(a)) for a in "xyz" if a in self]))
            return "m" if radius > 1e6 else "km"
        if role in ("vx", "vy", "vz") and "x" in self and not self.meaning("x").unit:
            return self._evident_unit("x", given) + "/s"
        if in_degrees.get(role.removesuffix("_west").removesuffix("_south")) or not largest:
            return "deg" if "deg" in (ROLES[role].units or ()) else next(iter(ROLES[role].units or ()))
        if role == "height" and (largest > 9 or np.all(given % 1 == 0)):
            self.reading.note(f"The column {values.quoted(self.header(role))} was taken to be in metres.")
            return "m"
        units = [unit for unit in ROLES[role].units or () if unit not in SEXAGESIMAL]
        reason = f"The column {values.quoted(self.header(role))} has no unit ({', '.join(units)})"
        raise self.question(reason, [self.index(role)], f"{role}:UNIT")

    def _has_degrees(self, role: str) -> bool:
        """Whether the other angle of a pair shows that they are not in radians."""
        if role not in self:
            return False
        if unit := self.meaning(role).unit:
            return unit in ("deg", "hours", *SEXAGESIMAL)
        most = np.pi / 2 if role == "latitude" else 2 * np.pi
        cells = (cell.replace(",", ".") for cell in self.texts(role) if not is_blank(cell))
        return any(
            not values.is_number(cell) or abs(values.number(cell, role, None)) > most for cell in cells
        )

    def _written_out(self, role: str, unit: str) -> tuple[Floats, str]:
        """Angles in sexagesimal, or with a degree sign or a hemisphere. Right ascension is then in hours."""
        given, units = np.full(len(self.table.lines), np.nan), set()
        for row, (cell, line) in enumerate(zip(self.texts(role), self.table.lines.tolist(), strict=True)):
            if not is_blank(cell):
                given[row], mark = _angle(cell, _HEMISPHERES.get(role, ""), self.header(role), line)
                units.add(
                    {"h": "hours", "°": "deg", ":": unit or ("hours" if role == "ra" else "deg")}.get(
                        mark, unit
                    )
                )
        if role != "ra":
            units = {each or "deg" for each in units}
        if len(units) > 1 or not units <= {"", "deg", "hours" if role == "ra" else "deg"}:
            reason = f"The column {values.quoted(self.header(role))} mixes units or ways of writing an angle"
            raise self.question(reason, [self.index(role)], f"{role}:deg")
        found = units.pop() if units else unit
        if found == "hours":
            values.require(
                ~(np.abs(given) > 24),
                "The right ascension is beyond 24 h",
                self.table.lines,
                f'If it is in degrees, give --column "{self.header(role)}=ra:deg".',
            )
        return given, found


def _angle(cell: str, hemispheres: str, what: str, line: int) -> tuple[float, str]:
    """The value, and how it is marked: h, °, a colon for bare sexagesimal, or nothing."""
    if match := _DECORATED.fullmatch(cell):
        before, digits, mark, after = match.groups()
        value = values.number(digits.replace(",", "."), what, line)
    elif match := _SEXAGESIMAL.fullmatch(cell):
        before, whole, mark, *parts, after = match.groups()
        minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
        if minutes >= 60 or seconds > 60:
            raise InputError(
                f"{what} is {values.quoted(cell)}, with 60 or more minutes or seconds",
                "Correct it.",
                line=line,
            )
        value, mark = (
            int(whole) + minutes / 60 + seconds / 3600,
            "h" if mark == "h" else ":" if mark in ": " else "°",
        )
    else:
        return values.number(cell.replace(",", "."), what, line), ""
    side = before + after
    if side not in ("", "+", "-", *hemispheres) or (side and value < 0):
        raise InputError(
            f"{what} is {values.quoted(cell)}, whose sign is unclear", "Give one sign.", line=line
        )
    return -value if side in ("-", "S", "W") else value, mark


def is_known(header: str, reading: Reading) -> bool:
    return _chosen(header, reading) is not None or meaning_of(header) is not None


def columns_of(table: CellTable, reading: Reading) -> Columns:
    def meaning_here(header: str) -> Meaning | None:
        choice = _chosen(header, reading)
        return meaning_of(header) if choice is None else _meaning_chosen(header, choice)

    table = joined(table, lambda header: _chosen(header, reading) is not None, meaning_here)
    columns = Columns(table, reading, {})
    picked = columns.picked
    for index, header in enumerate(table.headers):
        if (choice := _chosen(header, reading)) is not None:
            reading.used_columns[header] = choice
            picked.add(index)
        if meaning := meaning_here(header):
            columns.meanings[index] = meaning
    _settle_calendar(columns, picked)
    _settle_date(columns)
    timed = any(role in columns for role in TIME_ROLES)
    if not (timed or "name" in columns or "sensor" in columns):
        coded = (index for index in columns.unknown() if words_of(table.headers[index]) in (["id"], ["code"]))
        columns.meanings |= dict.fromkeys(islice(coded, 1), Meaning("name"))
    for index, meaning in list(columns.meanings.items()):
        if index not in picked:
            columns.meanings[index] = replace(meaning, role=_role_in_context(meaning, columns, timed))
    _settle_rivals(columns, picked)
    for index in columns.unknown():
        words = words_of(table.headers[index])
        telling = any(map(_TELLING_WORD.fullmatch, words)) and not any(map(_HARMLESS_WORD.fullmatch, words))
        if telling and not _ANGULAR_RATE.match(" ".join(words)) and any(table.columns[index]):
            raise columns.question(
                f"The column {values.quoted(table.headers[index])} is not understood", [index]
            )
        if may_be_part(table, index, columns.meanings):
            reason = f"The column {values.quoted(table.headers[index])} may be part of the value beside it"
            question = columns.question(reason, [index])
            question.remedy = (
                f'Join the two in one column, or drop it with --column "{table.headers[index]}=ignore".'
            )
            raise question
    return columns


def _settle_calendar(columns: Columns, picked: set[int]) -> None:
    """The parts of a date count only beside a year. Without one, a day is a whole date."""
    has_year = "year" in columns
    for index, meaning in list(columns.meanings.items()):
        if index in picked:
            continue
        if has_year and words_of(columns.table.headers[index]) == ["doy"]:
            columns.meanings[index] = Meaning("day")
        elif not has_year and meaning.role == "day":
            columns.meanings[index] = Meaning("date")
        elif not has_year and meaning.role in CALENDAR_ROLES:
            del columns.meanings[index]
    if has_year and "day" not in columns and columns.index("year") not in picked:
        del columns.meanings[columns.index("year")]


def _settle_date(columns: Columns) -> None:
    """Of two columns of times, one that holds only dates is the date of the other."""
    timed = [index for index, meaning in columns.meanings.items() if meaning.role in ("time", *DATE_ORDERS)]
    dates = [i for i in timed if all(map(_DATE_ALONE.fullmatch, filter(None, columns.table.columns[i])))]
    if len(timed) == 2 and len(dates) == 1 and "date" not in columns:
        columns.meanings[dates[0]] = replace(columns.meanings[dates[0]], role="date")


def _role_in_context(meaning: Meaning, columns: Columns, timed: bool) -> str:
    """Elevation and altitude each mean an angle to some and a height to others."""
    if meaning.role == "elevation" and not meaning.unit and "azimuth" not in columns and not timed:
        return "height"
    if meaning.role == "height" and not meaning.unit and "azimuth" in columns and "elevation" not in columns:
        return "elevation"
    return meaning.role


def _settle_rivals(columns: Columns, picked: set[int]) -> None:
    """Of two columns with one role the analyst's holds. A second name or time is only a label."""
    holder: dict[str, int] = {}
    for index in sorted(columns.meanings, key=lambda index: index not in picked):
        role = columns.meanings[index].role
        first = holder.setdefault(role, index)
        if first == index or role == IGNORE:
            continue
        spare_time = role in TIME_ROLES and columns.meanings[first].unit and columns.meanings[index].unit
        if index in picked or not (first in picked or role in ("object", "sensor") or spare_time):
            names = " and ".join(values.quoted(columns.table.headers[each]) for each in (first, index))
            raise columns.question(f"The columns {names} seem to hold the same thing", [index, first])
        columns.meanings[index] = Meaning(IGNORE)
        spare, kept = (values.quoted(columns.table.headers[each]) for each in (index, first))
        columns.reading.note(f"The column {spare} was passed over for {kept}.")


def _chosen(header: str, reading: Reading) -> str | None:
    choices = reading.chosen_columns
    if not choices or header in choices:
        return choices.get(header)
    return next(
        (choice for name, choice in choices.items() if words_of(name) == words_of(header) != []), None
    )


def _meaning_chosen(header: str, choice: str) -> Meaning:
    role, given_unit, frame = [*(part.strip().lower() for part in re.split(r":(?!\d)", choice)), "", ""][:3]
    role = role.replace("-", "_")
    if role not in ROLES:
        raise InputError(f"A column cannot hold {values.quoted(role)}", f"Give one of {', '.join(ROLES)}.")
    zone = given_unit if ROLES[role].units == SCALES and ahead_s(given_unit) is not None else ""
    unit = unit_named(given_unit, role) if given_unit and not zone else ""
    if unit is None:
        units = ", ".join(ROLES[role].units or ())
        raise InputError(
            f"{role} cannot be in {values.quoted(given_unit)}",
            f"Give one of {units}." if units else "It takes no unit.",
        )
    own = meaning_of(header) or Meaning(role)
    if not given_unit:
        unit, zone = own.unit if own.unit in (ROLES[role].units or ()) else "", own.zone
    return Meaning(role, unit, frame or own.frame, DATE_ORDERS.get(role, own.order), zone)
