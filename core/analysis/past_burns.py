"""An object's past burns, from earlier results and operators' logs."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from core.earth.time import parse_time
from core.estimation.past import as_far_as_sure, burns_found
from core.formats.content import Reading
from core.formats.decoding import decode
from core.formats.maneuver_logs import COLUMNS, read_log
from core.formats.recognition import Unrecognized, read_file
from core.formats.unpacking import RawFile, unpack
from core.model.errors import InputError
from core.model.inputs import Inputs, Source
from core.model.progress import SILENT, Progress
from core.model.scan import PastBurn
from core.project import is_saved_analysis, open_analysis

_SAME_BURN_S = 60.0
_REMEDY = (
    "Give a saved analysis, a JSON result, an IDS or Fengyun maneuver log, an OPM or OCM with maneuvers, "
    f"or a table of {', '.join(COLUMNS)}."
)


def with_past_burns(
    inputs: Inputs, paths: Iterable[str | PathLike[str]], progress: Progress = SILENT
) -> Inputs:
    """A burn that an earlier file gave too counts once."""
    for path in map(Path, paths):
        for file in _files(path, progress):
            source, burns = _read(file, Reading(file.path, progress))
            known = inputs.past_burns
            new = [burn for burn in burns if not any(_are_one(burn, other) for other in known)]
            inputs = replace(
                inputs,
                past_burns=tuple(sorted([*known, *new], key=lambda burn: burn.epoch_s)),
                sources=(*(each for each in inputs.sources if each != source), source),
            )
    return inputs


def _files(path: Path, progress: Progress) -> Iterable[RawFile]:
    if is_saved_analysis(path) and path.is_file():
        return [RawFile(str(path), b"", named=True)]
    return unpack(path, True, progress)


def _are_one(burn: PastBurn, other: PastBurn) -> bool:
    return abs(burn.epoch_s - other.epoch_s) < _SAME_BURN_S + 3 * math.hypot(
        burn.sigma_epoch_s, other.sigma_epoch_s
    )


def _read(file: RawFile, reading: Reading) -> tuple[Source, list[PastBurn]]:
    try:
        is_saved = is_saved_analysis(file.path)
        burns = _of_saved(file.path, reading) if is_saved else _of_text(file, reading)
    except InputError as error:
        error.file = error.file or file.path
        raise
    if not burns:
        raise InputError("The file holds no burn that is sure enough to learn from", _REMEDY, file.path)
    reading.counts["past burns"] = len(burns)
    digest = hashlib.sha256(Path(file.path).read_bytes() if is_saved else file.data).hexdigest()
    epochs_s = [burn.epoch_s for burn in burns]
    source = reading.content(digest).source
    return replace(source, span_s=(min(epochs_s), max(epochs_s)), gives_habits=True), burns


def _of_saved(path: str, reading: Reading) -> list[PastBurn]:
    """With the past that it was given itself, so that one analysis hands all on to the next."""
    analysis = open_analysis(path)
    reading.formats["saved analysis"] = reading.seen_objects[analysis.inputs.object_name] = None
    given, found = analysis.inputs.past_burns, burns_found(analysis.result) if analysis.result else ()
    return [*given, *(burn for burn in found if not any(_are_one(burn, other) for other in given))]


def _of_text(file: RawFile, reading: Reading) -> list[PastBurn]:
    text = "" if file.is_workbook else decode(file.data)[0]
    if text.lstrip().startswith("{"):
        reading.formats["JSON result"] = None
        try:
            return list(_of_json(json.loads(text), reading))
        except (KeyError, IndexError, TypeError, ValueError, RecursionError, OverflowError):
            raise InputError("The JSON is not a whole result of Maneuver Analyst", _REMEDY) from None
    if "CCSDS_" not in text[:2000] and (burns := read_log(text, reading)) is not None:
        return burns
    try:
        content = read_file(file, Reading(file.path, reading.progress))
    except Unrecognized:
        raise InputError("The file is neither a result nor a maneuver log", _REMEDY) from None
    reading.formats[content.source.format] = None
    reading.seen_objects |= dict.fromkeys(content.source.objects)
    return [
        PastBurn(burn.epoch_s, tuple(burn.dv_rtn_m_s.tolist()))
        for data in content.objects
        for burn in data.announced
    ]


def _of_json(result: dict[str, Any], reading: Reading) -> Iterator[PastBurn]:
    reading.seen_objects[str(result["object"])] = None
    for event in (event for event in result["events"] if event["candidates"]):
        answer = event["candidates"][event["adopted"]]
        places_rad = answer.get("places_in_orbit_rad") or [None] * len(answer["burns"])
        for burn, place_rad in zip(answer["burns"], places_rad, strict=True):
            past = PastBurn(
                parse_time(burn["epoch"]),
                _vector(burn["dv_rtn_m_s"]),
                _vector(burn["sigma_dv_rtn_m_s"]),
                sigma_epoch_s=_number(burn["sigma_epoch_s"]),
                place_rad=None if place_rad is None else float(place_rad),
            )
            yield from as_far_as_sure(past, event["status"], event["probability"], burn["probability"])


def _vector(given: list[float | None]) -> tuple[float, ...]:
    radial, transverse, normal = map(_number, given)
    return radial, transverse, normal


def _number(given: float | None) -> float:
    """JSON holds an unbounded σ as null."""
    return math.inf if given is None else float(given)
