"""The sheets of an Excel or OpenDocument workbook, as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time

from core.formats import limits
from core.formats.content import Reading
from core.formats.decoding import plain_text
from core.formats.tables.cells import Row
from core.model.errors import InputError

_CELL = re.compile(rb"<(?:\w+:)?c [^>]{0,200}?\br=[\"']([A-Z]{1,3})(\d{1,9})")


def sheets(data: bytes, reading: Reading) -> Iterator[tuple[str, list[Row]]]:
    from python_calamine import CalamineWorkbook

    try:
        _require_small_sheets(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }
    except InputError:
        raise
    except BaseException as error:
        # A panic in the library's Rust arrives as a BaseException.
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise InputError(
            f"The workbook is damaged or locked ({error})", "Save it again, or as CSV."
        ) from None
    for name, grid in grids.items():
        yield name, [(number, list(map(_text, cells))) for number, cells in reading.counted(grid, len(grid))]


def _require_small_sheets(data: bytes) -> None:
    """The library fills the whole rectangle up to the farthest cell, however empty."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                cells = _CELL.findall(archive.read(name)) or [(b"A", b"1")]
                letters = max({column for column, _ in cells}, key=lambda column: (len(column), column))
                width = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
                height = max(int(row) for _, row in cells)
                limits.require_within(width * height, limits.TABLE_CELLS, "cells in a table")


def _text(cell: object) -> str:
    if isinstance(cell, datetime | time):
        return cell.isoformat()
    if isinstance(cell, date):
        return f"{cell.isoformat()}T00:00:00"
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return plain_text(str(cell)).strip()
