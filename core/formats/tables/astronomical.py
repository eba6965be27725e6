"""FITS, ECSV and VOTable tables, read by astropy, as cells under headers that carry their units."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from core.formats import limits, values
from core.formats.tables.cells import CellTable, distinct_headers
from core.formats.tables.roles import CLOCK_ROLES, SCALES, meaning_of
from core.model.errors import InputError

FITS_SIGNATURE = b"SIMPLE  ="
_SIGNATURES = {"ECSV": re.compile(r"# %ECSV "), "VOTable": re.compile(r"(?s)<.{0,2000}?\bVOTABLE\b")}
_ASTROPY_FORMATS = {"FITS": "fits", "ECSV": "ascii.ecsv", "VOTable": "votable"}
_UNITS = ("deg", "m", "m/s", "Hz")
_CONVENTIONS = re.compile(r"<(?:\w+:)?(?:COOSYS|TIMESYS)\b[^>]{0,500}>")
_REACHES_OUT = re.compile(r"<!ENTITY|<(\w+:)?STREAM\b[^>]*\bhref\b")


def astronomical_format(start: str) -> str | None:
    return next((name for name, signature in _SIGNATURES.items() if signature.match(start)), None)


def astronomical_table(content: bytes | str, format_name: str) -> CellTable:
    """The file's first table. Rows are numbered from 1 in place of lines."""
    from astropy.table import Table

    settings: dict[str, Any] = {}
    title, source = "", content
    if format_name == "FITS":
        settings = {"astropy_native": True, "unit_parse_strict": "silent"}
    elif isinstance(content, str) and format_name == "VOTable":
        if _REACHES_OUT.search(content):
            problem = "The VOTable declares entities or refers to another file, and neither is ever followed"
            raise InputError(problem, "Save it with its data inside.")
        title = " ".join(_CONVENTIONS.findall(content)).replace("_", " ")
        source = re.sub(r"^<\?xml[^>]*>", "", content.lstrip()).encode()
        settings = {"table_id": 0, "use_names_over_ids": True}
    try:
        with warnings.catch_warnings(action="ignore"):
            stream = io.BytesIO(source) if isinstance(source, bytes) else source.lstrip().split("\n")
            table = Table.read(stream, format=_ASTROPY_FORMATS[format_name], **settings)
            limits.require_within(len(table.columns), limits.TABLE_COLUMNS, "columns in a table")
            limits.require_within(len(table) * len(table.columns), limits.TABLE_CELLS, "cells in a table")
            scale = [*re.findall(r'timescale="(\w+)"', title), str(table.meta.get("TIMESYS", ""))][0]
            columns = [each for name in table.colnames for each in _columns(name, table[name], scale)]
    except InputError:
        raise
    except Exception as error:  # the library raises many kinds on a damaged file
        problem = f"The {format_name} file is damaged or holds no table ({values.quoted(str(error))})"
        raise InputError(problem, "Save it again, or as CSV.") from None
    title += "".join(
        f" {key} {table.meta[key]}" for key in ("RADESYS", "EQUINOX", "comments") if key in table.meta
    )
    headers = tuple(distinct_headers([header for header, _ in columns]))
    return CellTable(title, 1, headers, tuple(cells for _, cells in columns), np.arange(len(table)) + 1, "")


def _columns(name: str, column: Any, scale: str) -> Iterator[tuple[str, list[str]]]:
    from astropy.coordinates import SkyCoord
    from astropy.time import Time

    if isinstance(column, Time):
        own = column if column.scale in SCALES else column.tt
        yield f"time {own.scale}", Time(own, precision=7).isot.tolist()
    elif isinstance(column, SkyCoord):
        if column.frame.name not in ("icrs", "gcrs", "fk5", "fk4"):
            raise InputError(f"The column {name} is in the frame {column.frame.name}", "Give it in ICRS.")
        sky = column if column.frame.name == "gcrs" else column.icrs
        yield from (("ra icrf deg", _texts(sky.ra.deg)), ("dec icrf deg", _texts(sky.dec.deg)))
    elif column.ndim == 1:
        yield _with_unit(name, column, scale)


def _with_unit(name: str, column: Any, scale: str) -> tuple[str, list[str]]:
    meaning, unit, data = meaning_of(name), getattr(column, "unit", None), np.ma.asarray(column)
    if meaning and meaning.role in (*CLOCK_ROLES, "jd", "mjd"):
        return f"{name} {scale * (not meaning.unit)}", _texts(data)
    if not unit or data.dtype.kind not in "fiu":
        return name, _texts(data)
    known = next((each for each in _UNITS if unit.is_equivalent(each)), None)
    if known is None:
        return (name if meaning and meaning.unit else f"{name} {unit}"), _texts(data)
    if meaning and meaning.unit:  # the name has a unit too, which yields to the declared one
        name = f"{meaning.role} {meaning.frame}"
    return f"{name} {known}", _texts(data.astype(float) * unit.to(known))


def _texts(data: Any) -> list[str]:
    cells = (cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in data.tolist())
    return ["" if cell is None or cell != cell else str(cell).strip() for cell in cells]
