"""Which format a file is in, judged by its content alone, and the reader for it."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from core.formats import limits, maneuver_logs, truth, values
from core.formats.ccsds import kvn, omm
from core.formats.ccsds.cdm import read_cdm
from core.formats.ccsds.kvn import Block, Entry
from core.formats.ccsds.ocm import read_ocm
from core.formats.ccsds.oem import read_oem
from core.formats.ccsds.opm import read_opm
from core.formats.ccsds.tdm import read_tdm
from core.formats.content import FileContent, Reading, Unusable
from core.formats.decoding import decode
from core.formats.endings import check_ending
from core.formats.laser import cpf, crd, sinex
from core.formats.orbits import earth_explorer, sp3, spacex, stk
from core.formats.questions import UnclearColumns
from core.formats.tables.astronomical import FITS_SIGNATURE, astronomical_format, astronomical_table
from core.formats.tables.cells import CellTable, table_in_text, table_of
from core.formats.tables.columns import is_known
from core.formats.tables.observation_table import read_table
from core.formats.tables.workbook import sheets
from core.formats.tracking import amateur, gmd
from core.formats.unpacking import RawFile, files_under, unpack
from core.model.errors import InputError
from core.model.progress import SILENT, Progress

_START_CHARACTERS = 100_000
_KEY_VALUE = re.compile(r"^[ \t]*CCSDS_[A-Z]{3}_VERS[ \t]*=", re.MULTILINE | re.IGNORECASE)
_KEY_VALUE_BODY = re.compile(r"^[ \t]*(TIME_SYSTEM|OBJECT_NAME|EPOCH)[ \t]*=", re.MULTILINE | re.IGNORECASE)
_MESSAGE_READERS = {"TDM": read_tdm, "OPM": read_opm, "OEM": read_oem, "OCM": read_ocm, "CDM": read_cdm}
_LINE_FORMATS: tuple[tuple[str, re.Pattern[str], Callable[[str, Reading], None]], ...] = (
    ("ILRS CRD", crd.SIGNATURE, crd.read_crd),
    ("ILRS CPF", cpf.SIGNATURE, cpf.read_cpf),
    ("SINEX", sinex.SIGNATURE, sinex.read_sinex),
    ("SP3", sp3.SIGNATURE, sp3.read_sp3),
    ("STK ephemeris", stk.SIGNATURE, stk.read_stk),
    ("SpaceX ephemeris", spacex.SIGNATURE, spacex.read_spacex),
    ("GMAT tracking data", gmd.SIGNATURE, gmd.read_gmd),
)


class Unrecognized(InputError):
    def __init__(self, problem: str = "The file is in no format that can be read", remedy: str = ""):
        formats = (
            "CCSDS TDM, OPM, OEM, OMM, OCM or CDM, TLE, SP3, STK .e, SpaceX, Copernicus .EOF, GMAT .gmd, "
            "IOD, ILRS CRD or CPF, SINEX, or a table"
        )
        super().__init__(problem, remedy or f"Give {formats}.")


def read_files(
    paths: Iterable[str | os.PathLike[str]],
    columns: Mapping[str, str] | None = None,
    progress: Progress = SILENT,
    whole_path: bool | None = None,
) -> Iterator[FileContent]:
    """A stranger in a folder or archive is named and passed over."""
    files = files_under(paths)
    for number, (path, named) in enumerate(files):
        part = progress.part(number / len(files), (number + 1) / len(files))
        yield from read_path(path, named, columns, part, whole_path=whole_path)


def read_path(
    path: Path,
    named: bool,
    columns: Mapping[str, str] | None,
    progress: Progress,
    tolerant: bool = False,
    whole_path: bool | None = None,
) -> Iterator[FileContent]:
    """One file, or each member of an archive. If `tolerant`, a bad element set is counted and passed over."""
    for file in unpack(path, named, progress):
        yield read_file(file, Reading(file.path, progress, columns or {}, tolerant, whole_path))


def read_file(file: RawFile, reading: Reading) -> FileContent:
    reading.report(0.0)
    try:
        with _located(file.path), reading.unless_unusable(1):
            _read(file, reading)
    except (Unrecognized, UnclearColumns) as error:
        if file.named or (isinstance(error, UnclearColumns) and sum(map(bool, error.guesses.values())) > 1):
            raise
        reading = Reading(file.path, formats={"not recognized": None})
        reading.skip("The file is in no format that can be read")
    return reading.content(hashlib.sha256(file.data).hexdigest())


@contextmanager
def _located(path: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.file = error.file or path
        raise


def _read(file: RawFile, reading: Reading) -> None:
    if file.is_workbook:
        return _read_workbook(file.data, reading)
    if file.data.startswith(FITS_SIGNATURE):
        return _read_astronomical(file.data, "FITS", reading)
    text, code_page = decode(file.data)
    start = text[:_START_CHARACTERS].lstrip()
    if not start or "\0" in start:
        raise Unrecognized("The file is not text" if start else "The file is empty")
    limits.require_within(text.count("\n"), limits.LINES, "lines in a file")
    if code_page:
        reading.note(f"The file was read as {code_page}: check its accented names.")
    if re.match(r"<(!doctype\s+)?html", start, re.IGNORECASE):
        raise Unrecognized("The file is a web page", "Download the data that it links to, or log in first.")
    if format_name := astronomical_format(start):
        return _read_astronomical(text, format_name, reading)
    if start.startswith("<"):
        from core.formats.ccsds.xml import xml_entries

        if earth_explorer.SIGNATURE.search(start):
            reading.formats["Earth Explorer orbit"] = None
            return earth_explorer.read_earth_explorer(xml_entries(text, reading), reading)
        return _read_messages(xml_entries(text, reading), "XML", reading)
    if re.match(r"\{|\[\s*[{\]]", start):
        return _read_json(text, reading)
    _read_lines(text, start, reading)
    return check_ending(text, reading)


def _read_lines(text: str, start: str, reading: Reading) -> None:
    if _KEY_VALUE.search(start):
        return _read_messages(kvn.key_value_entries(text, reading), "key-value", reading)
    for name, signature, read in _LINE_FORMATS:
        if signature.search(start):
            reading.formats[name] = None
            return read(text, reading)
    if any(signature.search(start) for signature in amateur.SIGNATURES):
        return amateur.read_report(text, reading)
    if any(signature.search(start) for signature in maneuver_logs.SIGNATURES):
        raise Unrecognized(
            "The file is a maneuver log", "Give it with --habits, or Edit ▸ Learn habits from."
        )
    if _KEY_VALUE_BODY.search(start):
        problem = "The file has CCSDS keywords, but no line that says which message it is"
        raise Unrecognized(problem, "Start it with a line such as CCSDS_OPM_VERS = 2.0.")
    table = table_in_text(text, partial(_is_header, reading=reading), reading)
    if table is None:
        raise Unrecognized
    return _read_table(table, reading)


def _is_header(text: str, reading: Reading) -> bool:
    return is_known(text, reading) or omm.is_omm_key(text)


def _read_table(table: CellTable, reading: Reading) -> None:
    if omm.holds_omm(table.headers):
        reading.formats["OMM (table)"] = None
        return omm.read_omm_table(table, reading)
    return read_table(table, reading)


def _read_astronomical(content: bytes | str, format_name: str, reading: Reading) -> None:
    reading.formats[format_name] = None
    try:
        table = astronomical_table(content, format_name)
    except InputError as error:  # in a folder, this may be an image
        raise Unrecognized(error.problem, error.remedy) from None
    _read_table(table, reading)


def _read_workbook(data: bytes, reading: Reading) -> None:
    """Of several sheets, those with hardly a known header are named and passed over."""
    is_header = partial(_is_header, reading=reading)
    tables = {name: table_of(rows, is_header, reading) for name, rows in sheets(data, reading) if rows}
    found = {name: table for name, table in tables.items() if table}
    found = {name: table for name, table in found.items() if sum(map(is_header, table.headers)) > 1} or found
    if not found:
        raise Unrecognized("The workbook holds no table")
    for name in tables:
        if name not in found:
            reading.skip(f"The sheet {values.quoted(name)} holds no known table")
            continue
        try:
            _read_table(found[name], reading)
        except InputError as error:
            error.problem += f", on the sheet {values.quoted(name)}" * (len(tables) > 1)
            raise


def _read_messages(entries: Iterator[Entry], notation: str, reading: Reading) -> None:
    """A file may hold several messages. Whatever stands before the first is a title."""
    opening = next((entry for entry in entries if kvn.VERSION_KEY.fullmatch(entry[1])), None)
    if opening is None:
        raise Unrecognized("The XML is not a CCSDS message")

    def body() -> Iterator[Entry]:
        nonlocal opening
        opening = None
        for entry in entries:
            if entry[1].startswith("CCSDS_") and kvn.VERSION_KEY.fullmatch(entry[1]):
                opening = entry
                return
            yield entry

    mean_elements: list[Block] = []
    while opening is not None:
        line, key, version = opening
        message = key.split("_")[1]
        reading.formats[" ".join(filter(None, ("CCSDS", message, version[:8], f"({notation})")))] = None
        if message == "OMM":
            mean_elements.append(omm.omm_block(body(), line))
            continue
        if message in _MESSAGE_READERS:
            _MESSAGE_READERS[message](body(), line, reading)
            continue
        with reading.unless_unusable(1):
            for _ in body():
                pass
            remedy = "Give a TDM, OPM, OEM, OMM, OCM or CDM."
            raise Unusable(f"A CCSDS {message} is not supported", remedy, line=line)
    omm.read_omms(mean_elements, reading)


def _read_json(text: str, reading: Reading) -> None:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        problem = f"The JSON is cut off or malformed: {error.msg}"
        raise InputError(problem, "Fetch or export it again.", line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError(
            "The JSON is nested too deeply, or has an absurd number", "Export it again."
        ) from None
    if isinstance(document, dict) and document.get("format") == truth.FORMAT:
        reading.formats["truth of a simulation"] = None
        return truth.read_truth(document, reading)
    records = document if isinstance(document, list) else [document]
    if not records or any(isinstance(record, dict) and omm.holds_omm(record) for record in records):
        reading.formats["OMM (JSON)"] = None
        return omm.read_omm_json(records, text, reading)
    raise Unrecognized("The JSON holds neither OMM records nor the truth of a simulation")
