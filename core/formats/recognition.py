"""Which format a file is in, judged by its content alone, and the reader for it."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from core.formats import ccsds, limits, sp3, tle, truth
from core.formats.ccsds import Entry
from core.formats.columns import is_known
from core.formats.content import FileContent, Reading, Unusable
from core.formats.decoding import decode
from core.formats.observation_table import read_table
from core.formats.oem import read_oem
from core.formats.opm import read_opm
from core.formats.questions import UnclearColumns
from core.formats.table import table_in_text
from core.formats.tdm import read_tdm
from core.formats.unpacking import RawFile, files_under, unpack
from core.model.errors import InputError
from core.model.progress import SILENT, Progress

_START_CHARACTERS = 100_000
_KEY_VALUE = re.compile(r"^[ \t]*CCSDS_[A-Z]{3}_VERS[ \t]*=", re.MULTILINE | re.IGNORECASE)
_MESSAGE_READERS = {"TDM": read_tdm, "OPM": read_opm, "OEM": read_oem}
_LINE_FORMATS: tuple[tuple[str, re.Pattern[str], Callable[[str, Reading], None]], ...] = (
    ("SP3", sp3.SIGNATURE, sp3.read_sp3),
    ("TLE", tle.SIGNATURE, tle.read_tle),
)


class Unrecognized(InputError):
    def __init__(self, problem: str = "The file is in no format that can be read"):
        formats = "CCSDS TDM, OPM, OEM or OMM, TLE, SP3, STK .e, SpaceX, GMAT .gmd, IOD, or a table"
        super().__init__(problem, f"Give {formats}.")


def read_files(
    paths: Iterable[str | os.PathLike[str]],
    columns: Mapping[str, str] | None = None,
    progress: Progress = SILENT,
    tolerant: bool = False,
) -> Iterator[FileContent]:
    """A stranger in a folder or an archive is named and passed over. So is a bad element set, if `tolerant`."""
    files = files_under(paths)
    for number, (path, named) in enumerate(files):
        part = progress.part(number / len(files), (number + 1) / len(files))
        yield from read_path(path, named, columns, part, tolerant)


def read_path(
    path: Path, named: bool, columns: Mapping[str, str] | None, progress: Progress, tolerant: bool = False
) -> Iterator[FileContent]:
    """One file, or each member of an archive."""
    for file in unpack(path, named, progress):
        yield read_file(file, Reading(file.path, progress, columns or {}, tolerant))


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
    text, code_page = decode(file.data)
    start = text[:_START_CHARACTERS].lstrip()
    if not start or "\0" in start:
        raise Unrecognized("The file is not text" if start else "The file is empty")
    limits.require_within(text.count("\n"), limits.LINES, "lines in a file")
    if code_page:
        reading.note(f"The file is not in UTF-8, and was read as {code_page}: check its accented names.")
    if start.startswith("<"):
        from core.formats.ccsds_xml import xml_entries

        return _read_messages(xml_entries(text, reading), "XML", reading)
    if re.match(r"\{|\[\s*[{\]]", start):
        return _read_json(text, reading)
    if _KEY_VALUE.search(start):
        return _read_messages(ccsds.key_value_entries(text, reading), "key-value", reading)
    for name, signature, read in _LINE_FORMATS:
        if signature.search(start):
            reading.formats[name] = None
            return read(text, reading)
    table = table_in_text(text, partial(is_known, reading=reading), reading)
    if table is None:
        raise Unrecognized
    return read_table(table, reading)


def _read_messages(entries: Iterator[Entry], notation: str, reading: Reading) -> None:
    """A file may hold several messages. Whatever stands before the first is a title."""
    opening = next((entry for entry in entries if ccsds.VERSION_KEY.fullmatch(entry[1])), None)
    if opening is None:
        raise Unrecognized("The XML is not a CCSDS message")

    def body() -> Iterator[Entry]:
        nonlocal opening
        opening = None
        for entry in entries:
            if entry[1].startswith("CCSDS_") and ccsds.VERSION_KEY.fullmatch(entry[1]):
                opening = entry
                return
            yield entry

    while opening is not None:
        line, key, version = opening
        message = key.split("_")[1]
        reading.formats[" ".join(filter(None, ("CCSDS", message, version[:8], f"({notation})")))] = None
        if message in _MESSAGE_READERS:
            _MESSAGE_READERS[message](body(), line, reading)
            continue
        with reading.unless_unusable(1):
            for _ in body():
                pass
            raise Unusable(f"A CCSDS {message} is not supported", "Give a TDM, OPM, OEM or OMM.", line=line)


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
    raise Unrecognized("The JSON holds neither OMM records nor the truth of a simulation")
