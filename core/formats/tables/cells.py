"""A table of cells as people save it: any separator, a title above the header, blank rows, decimal commas."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from core.formats import limits, values
from core.formats.content import Reading
from core.formats.tables.roles import words_of
from core.formats.tables.zones import ZONE
from core.model.arrays import Floats, Ints
from core.model.errors import InputError

Row = tuple[int, list[str]]  # a line number and its cells
Recognizer = Callable[[str], bool]

HEADER_WITHIN_ROWS = 60
_SEPARATORS = ",;\t| "
_BLANKS = {"", "-", "--", "—", "–", "n/a", "na", "null", "none"}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{group} '’]\d{{3}})+(\{mark}\d*)?")
    for mark, group in (".,", ",.")
}
_DECIMAL = {mark: re.compile(rf"[+-]?\d*\{mark}\d+([ed][+-]?\d+)?", re.IGNORECASE) for mark in ".,"}
_UNIT_WORD = re.compile(
    r"deg(rees?)?|[mu]?rad|arc(sec|min)|[kcm]?m|ft|ms|sec|min|hours?|[kmg]?hz|utc?|gmt|tai|tt|gps|local|time"
    r"|[nsew]|north|south|east|west|j2000|icr[fs]|mon|([ydhmst]|point){1,16}"
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True, eq=False)
class CellTable:
    title: str
    header_line: int
    headers: tuple[str, ...]
    columns: tuple[Sequence[str], ...]
    lines: Ints
    separator: str

    def preview(self, rows: int = 8) -> tuple[tuple[str, ...], ...]:
        return tuple(islice(zip(*self.columns, strict=True), rows))

    def numbers(self, index: int) -> Floats:
        """NaN where a cell is blank."""
        texts = self.plain_numbers(index)
        rows = [row for row, text in enumerate(texts) if text]
        found = np.full(len(texts), np.nan)
        found[rows] = values.numbers([texts[row] for row in rows], self.headers[index], self.lines[rows])
        return found

    def plain_numbers(self, index: int) -> list[str]:
        """With decimal points, no separators of thousands, and nothing in a blank cell."""
        texts = ["" if is_blank(cell) else cell for cell in self.columns[index]]
        if (self.separator and "," in self._decimal_marks) or re.search("[, '’]", "".join(texts)):
            rows = zip(texts, self.lines.tolist(), strict=True)
            return [self._plain(text, self.headers[index], line) for text, line in rows]
        return texts

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that some cell uses beyond doubt."""
        cells = [cell for column in self.columns for cell in column[:2000] if not _EITHER.fullmatch(cell)]
        marks = {
            mark
            for mark in ".,"
            if any(
                mark in cell and (_DECIMAL[mark].fullmatch(cell) or _GROUPED[mark].fullmatch(cell))
                for cell in cells
            )
        }
        return marks or (
            {","} if self.separator == ";" and not any("." in cell for cell in self._doubtful()) else set()
        )

    def _doubtful(self) -> Iterator[str]:
        return (cell for column in self.columns for cell in column[:2000] if _EITHER.fullmatch(cell))

    def _plain(self, text: str, what: str, line: int) -> str:
        marks = self._decimal_marks
        if _EITHER.fullmatch(text) and (marks != {","} if "," in text else marks == {","}):
            sign = "comma" if "," in text else "point"
            problem = f"{what} is {text}, where the {sign} may mark decimals or thousands"
            raise InputError(
                problem, "Save the table with one decimal mark and no separator of thousands.", line=line
            )
        for mark in ".,":
            if _DECIMAL[mark].fullmatch(text):
                return text.replace(",", ".")
        for mark in ".,":
            if _GROUPED[mark].fullmatch(text):
                return re.sub(rf"[^\d+\-\{mark}]", "", text).replace(",", ".")
        return text


def is_blank(cell: str) -> bool:
    return not cell or (len(cell) < 5 and cell.lower() in _BLANKS)


def table_in_text(text: str, is_known: Recognizer, reading: Reading) -> CellTable | None:
    """Takes the separator under which most headers are known, and then that with the most even rows."""
    start = "\n".join(text[:200_000].split("\n")[:HEADER_WITHIN_ROWS])

    def merit(separator: str) -> tuple[bool, int, int]:
        try:
            rows = list(_rows(start, separator))
        except InputError:
            return False, 0, 0
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        known = max(
            (sum(map(is_known, cells[: limits.TABLE_COLUMNS])) for _, cells in rows if len(cells) > 1),
            default=0,
        )
        if separator == " ":  # prose has known words too
            known = max(
                (count for _, cells in rows if 2 * (count := sum(map(is_known, cells[:50]))) > len(cells)),
                default=0,
            )
        return known > 1 and separator != " ", known, max(widths.values(), default=0) * (separator != " ")

    separator = max(_SEPARATORS, key=merit)
    _, known, even_rows = merit(separator)
    if known < 2 and even_rows < 2:
        return None
    rows = (row for _, row in reading.counted(_rows(text, separator), text.count("\n") + 1))
    try:
        return table_of(rows, is_known, reading, separator)
    except InputError:
        if known < 2:
            return None  # uneven rows under no known header were never a table
        raise


def _rows(text: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        # A date and a time of day stay in one cell, as do a header and its unit.
        text = re.sub(
            r"(?<=\d-\d\d) (?=\d\d:)", "T", re.sub(r"(?<=\w) (?=[(\[])", "", text.replace("\t", " "))
        )
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            yield reader.line_num, list(filter(None, cells)) if separator == " " else cells
    except csv.Error as error:
        raise InputError(
            f"The table is malformed: {error}", "Check its quotes.", line=reader.line_num
        ) from None


def table_of(
    rows: Iterable[Row], is_known: Recognizer, reading: Reading, separator: str = ""
) -> CellTable | None:
    filled = (row for row in rows if any(row[1]))
    start = list(islice(filled, HEADER_WITHIN_ROWS))
    for _, cells in start:
        limits.require_within(len(cells), limits.TABLE_COLUMNS, "columns in a table")
    found = _header_index(start, is_known)
    if found is None:
        return None
    above, below = (start[:found], start[found + 1 :]) if found >= 0 else ([], start)
    header_line, headers = start[found] if found >= 0 else (start[0][0], [""] * len(start[0][1]))
    if separator == " " and headers[0] == "#":
        headers = headers[1:]
    printed = headers
    if below and _are_units(below[0][1]):
        units = below.pop(0)[1] + [""] * len(headers)
        headers = list(map(_with_unit, headers, units))
    lines, body = _body([*below, *filled], printed, separator, reading)
    columns = list(zip(*body, strict=True)) if body else [()] * len(headers)
    kept = [index for index, header in enumerate(headers) if header or any(columns[index])]
    return CellTable(
        " ".join(cell for _, cells in above for cell in cells),
        header_line,
        tuple(distinct_headers([headers[index].lstrip("# ") or f"column {index + 1}" for index in kept])),
        tuple(columns[index] for index in kept),
        np.array(lines, np.int64),
        separator,
    )


def _header_index(rows: list[Row], is_known: Recognizer) -> int | None:
    """-1 for a table that has no header."""
    known = [sum(map(is_known, cells)) if sum(map(bool, cells)) > 1 else 0 for _, cells in rows]
    if max(known, default=0) > 1:
        return known.index(max(known))
    widths = [len(cells) if sum(map(bool, cells)) > 1 else 0 for _, cells in rows]
    width, count = Counter(widths).most_common(1)[0] if rows else (0, 0)
    if width < 2 or count < 2 or not any(values.is_number(cell.replace(",", ".")) for cell in rows[-1][1]):
        return None
    first = widths.index(width)
    return -1 if any(map(values.is_number, rows[first][1])) else first


def _with_unit(header: str, unit: str) -> str:
    plain_header, plain_unit = (" ".join(words_of(text)) for text in (header, unit))
    if re.search(r"[+-] ?\d", unit):  # a zone
        return f"{header} {unit}"
    repeated = not plain_unit or plain_header.endswith(f" {plain_unit}")
    return header if repeated else f"{header} {unit}".strip()


def _are_units(cells: list[str]) -> bool:
    return all(_UNIT_WORD.fullmatch(word) for cell in cells for word in words_of(ZONE.sub(" ", cell[:80])))


def _body(
    rows: list[Row], headers: list[str], separator: str, reading: Reading
) -> tuple[list[int], list[list[str]]]:
    width = len(headers)
    limits.require_within(len(rows) * width, limits.TABLE_CELLS, "cells in a table")
    lines, body = [], []
    ragged = any(len(cells) < width for _, cells in rows[:-1] if sum(map(bool, cells)) > 1)
    for line, cells in rows:
        if cells == headers or (cells[0].startswith("#") and not cells[0][1:2].isdigit()):
            continue
        if len(cells) != width:
            _check_width(
                line,
                cells,
                headers,
                separator == " " or (line == rows[-1][0] and len(rows) > 1 and not ragged),
            )
            cells = (cells + [""] * width)[:width]
        lines.append(line)
        body.append(cells)
    return lines, body


def _check_width(line: int, cells: list[str], headers: list[str], must_be_full: bool) -> None:
    """Blank cells may be left off the end of a row, but a lone short last row was cut off."""
    problem = f"The row has {len(cells)} cells under {len(headers)} headers"
    if any(cells[len(headers) :]):
        raise InputError(
            problem, "Put quotes around a cell that holds the separator, or a decimal comma.", line=line
        )
    if must_be_full and any(headers[len(cells) :]):
        raise InputError(problem, "Complete it or remove it: the file may be cut off.", line=line)


def distinct_headers(headers: list[str]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for header in map(" ".join, map(str.split, headers)):
        seen[header] += 1
        yield header if seen[header] == 1 else f"{header} #{seen[header]}"
