"""The ILRS's Consolidated Prediction Format, versions 1 and 2, for Earth satellites."""

import re

import numpy as np

from core.earth.constants import MJD_ORIGIN_JD
from core.earth.time import from_julian
from core.formats import values
from core.formats.content import Reading, Unusable
from core.formats.conventions import frame_named
from core.formats.laser.records import Record, records_in, target_of
from core.formats.orbits.segments import add_ephemeris
from core.formats.orbits.states import states_in_gcrf

SIGNATURE = re.compile(r"^[ \t]*H1[ \t]+CPF[ \t]+\d", re.IGNORECASE | re.MULTILINE)

_FRAMES = {0: "ITRF", 1: "TOD", 2: "EME2000"}
_UNUSED = re.compile("H[3-59]|[2-7]0")


def read_cpf(text: str, reading: Reading) -> None:
    headers: dict[str, Record] = {}
    positions: list[Record] = []
    for record in records_in(text, SIGNATURE, reading):
        if record.type in ("H1", "H2") and not positions:
            headers[record.type] = record
        elif record.type == "10" and "H2" in headers:
            positions.append(record)
        elif record.type == "99" and positions:
            with reading.unless_unusable(len(positions)):
                _add_positions(headers["H1"], headers["H2"], positions, reading)
            positions = []
        elif not _UNUSED.fullmatch(record.type):
            raise record.out_of_place("CPF")
    if positions or not (reading.objects or reading.refusal):
        raise values.cut_off("it lacks its positions or its last record, 99", text.rstrip().count("\n") + 1)


def _add_positions(first: Record, second: Record, positions: list[Record], reading: Reading) -> None:
    name = first.text(10 if first.number(2, "The version") >= 2 else 9, "The target's name")
    identity = target_of(name, second.text(1, "The ILRS id"), second.text(3, "The catalog number"))
    code = second.number(19, "The frame")
    if code not in _FRAMES or any(each.number(1, "The direction") for each in positions):
        problem = "Only geocentric positions at a common epoch are read"
        raise Unusable(problem, "Give the prediction of an Earth satellite.", line=second.line)
    if second.number(21, "The flag of the centre of mass"):
        reading.note("The positions are the reflector's, and not those of the centre of mass.")
    lines = [each.line for each in positions]
    words = [each.text(place, "A coordinate") for each in positions for place in (2, 3, 5, 6, 7)]
    given = values.numbers(words, "A time or a coordinate", lines).reshape(-1, 5)
    values.require(np.all(np.abs(given[:, :2]) < 2e5, axis=1), "There is no such day or time of day", lines)
    reading.time_scales["UTC"] = None
    time_s = values.checked_times(from_julian(MJD_ORIGIN_JD + given[:, 0]) + given[:, 1], lines)
    frame = frame_named(_FRAMES[int(code)], reading, second.line)
    add_ephemeris(reading, identity, time_s, states_in_gcrf(frame, time_s, given[:, 2:], lines))
