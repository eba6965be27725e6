"""The CCSDS Orbit Mean-Elements Message, also as CelesTrak's and Space-Track's JSON and CSV."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.formats import values
from core.formats.ccsds import kvn
from core.formats.ccsds.kvn import COVARIANCE_UNITS, SPACECRAFT_KEYS, Block, Entry
from core.formats.content import Reading, Unusable
from core.formats.conventions import Clock, bare, clock_named, require_earth
from core.formats.names import Identity
from core.formats.orbits.elements import OTHER_THEORY, add_element_sets
from core.formats.tables.cells import CellTable, is_blank
from core.model.errors import InputError

_ELEMENT_UNITS = {
    "MEAN_MOTION": "rev/day",
    "ECCENTRICITY": "",
    "INCLINATION": "deg",
    "RA_OF_ASC_NODE": "deg",
    "ARG_OF_PERICENTER": "deg",
    "MEAN_ANOMALY": "deg",
    "BSTAR": "1/ER",
}
_KEYS = {
    *kvn.OBJECT_KEYS,
    *_ELEMENT_UNITS,
    *SPACECRAFT_KEYS,
    *COVARIANCE_UNITS,
    *("MEAN_ELEMENT_THEORY", "EPOCH", "SEMI_MAJOR_AXIS", "GM", "COV_REF_FRAME"),
    *("EPHEMERIS_TYPE", "CLASSIFICATION_TYPE", "NORAD_CAT_ID", "ELEMENT_SET_NO", "REV_AT_EPOCH"),
    *("BTERM", "AGOM", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT"),
}
_SGP4 = {"SGP", "SGP4", "SGPSGP4", "SDP4", "SGP4SDP4", "TLE"}
_EPOCH_IN_JSON = re.compile(r'"EPOCH"\s*:', re.IGNORECASE)


def key_of(header: str) -> str:
    return re.sub(r"[\s-]+", "_", header.strip().upper())


def is_omm_key(header: str) -> bool:
    return key_of(header) in _KEYS


def holds_omm(names: Iterable[str]) -> bool:
    return {"EPOCH", "MEAN_MOTION"} <= set(map(key_of, names))


def omm_block(entries: Iterable[Entry], line: int) -> Block:
    block = Block(line)
    for entry in entries:
        if entry[1] in _KEYS:
            block.add(entry)
        elif not kvn.is_remark(entry[1]) and entry[1] not in ("META_START", "META_STOP"):
            raise kvn.unknown_keyword(entry, "OMM")
    return block


def read_omm_json(records: list[Any], text: str, reading: Reading) -> None:
    blocks, line, position = [], 1, 0
    places = _EPOCH_IN_JSON.finditer(text)
    for _, record in reading.counted(records, len(records)):
        if place := next(places, None):
            line, position = line + text.count("\n", position, place.start()), place.start()
        if not isinstance(record, dict):
            raise InputError("An entry of the JSON is not an OMM record", "Remove it.", line=line)
        texts = {key_of(key): str(value).strip() for key, value in record.items() if value not in (None, "")}
        blocks.append(Block(line, texts))
    read_omms(blocks, reading)


def read_omm_table(table: CellTable, reading: Reading) -> None:
    columns: dict[str, Sequence[str]] = {}
    for index, key in enumerate(map(key_of, table.headers)):
        columns[key] = table.plain_numbers(index) if key in _ELEMENT_UNITS else table.columns[index]
    blocks = [
        Block(line, {key: cell for key, cell in zip(columns, cells, strict=True) if not is_blank(cell)})
        for line, *cells in zip(table.lines.tolist(), *columns.values(), strict=True)
    ]
    read_omms(blocks, reading)


@dataclass(frozen=True)
class _OmmRecord:
    line: int
    identity: Identity
    epoch: str
    elements: list[float]


def read_omms(blocks: Sequence[Block], reading: Reading) -> None:
    """All of a file's messages at once, since a catalog has tens of thousands."""
    by_clock: dict[Clock, list[_OmmRecord]] = {}
    for _, block in reading.counted(blocks, len(blocks)):
        if not block.texts and len(blocks) > 1:
            reading.skip("A message is empty")
            continue
        try:
            with reading.unless_unusable(1):
                _require_sgp4(block, reading)
                clock = clock_named(block.text("TIME_SYSTEM", "UTC"), reading, block.line_of("TIME_SYSTEM"))
                found = _set(block, reading)
                by_clock.setdefault(clock, []).append(found)
        except InputError as error:
            reading.malformed(error)
    for clock, sets in by_clock.items():
        lines = [each.line for each in sets]
        epoch_s = clock.times([each.epoch for each in sets], lines)
        elements = np.array([each.elements for each in sets])
        add_element_sets(reading, [each.identity for each in sets], epoch_s, elements, lines)


def _require_sgp4(block: Block, reading: Reading) -> None:
    """JSON and CSV leave out what is the same for every TLE."""
    reading.seen_objects[block.identity().label] = None
    require_earth(block.text("CENTER_NAME", "EARTH"), block.line_of("CENTER_NAME"))
    frame, theory = block.text("REF_FRAME", "TEME").upper(), block.text("MEAN_ELEMENT_THEORY", "SGP4")
    reading.frames[frame] = None
    if block.text("EPHEMERIS_TYPE", "0") == "4":
        theory = "SGP4-XP"
    remedy = "Give a TLE, an OPM or an ephemeris."
    if bare(theory) not in _SGP4:
        raise Unusable(OTHER_THEORY.format(theory), remedy, line=block.line_of("MEAN_ELEMENT_THEORY"))
    if bare(frame) not in ("TEME", "TEMEOFDATE"):
        raise Unusable(f"SGP4 elements are in TEME, not {frame}", remedy, line=block.line_of("REF_FRAME"))
    if "SEMI_MAJOR_AXIS" in block and "MEAN_MOTION" not in block:
        problem = "SGP4 elements need MEAN_MOTION, and these have SEMI_MAJOR_AXIS"
        raise Unusable(problem, remedy, line=block.line_of("SEMI_MAJOR_AXIS"))


def _set(block: Block, reading: Reading) -> _OmmRecord:
    elements = [
        block.number(key, unit, 0.0 if key == "BSTAR" else None) for key, unit in _ELEMENT_UNITS.items()
    ]
    if "BSTAR" not in block:
        reading.note("BSTAR is not given, and was taken as zero.")
    if "CX_X" in block:
        reading.skip("The covariance of mean elements is not used")
    epoch, line = block.text("EPOCH").replace(",", "."), block.line_of("EPOCH")
    if "EPOCH_MICROSECONDS" in block and "." not in epoch:  # Space-Track's older records
        epoch += f".{block.text('EPOCH_MICROSECONDS'):0>6}"
    if epoch.count(":") < 2:
        problem = f"The epoch {values.quoted(epoch)} has no seconds: a spreadsheet may have cut them off"
        raise InputError(problem, "Fetch the file again.", line=line)
    return _OmmRecord(line, block.identity(), epoch, elements)
