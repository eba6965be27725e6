"""SpaceX's published ephemerides, in the "modified ITC" layout: EME2000, UTC and kilometres."""

import re
from pathlib import PurePath

from core.formats import values
from core.formats.content import Reading
from core.formats.conventions import clock_named, frame_named
from core.formats.names import Identity
from core.formats.orbits.segments import add_ephemeris, with_covariances
from core.formats.orbits.states import states_in_gcrf
from core.model.errors import InputError

_FLAGS = re.ASCII | re.IGNORECASE
_EPOCH = re.compile(r"(\d{4}|\d\d)(\d{3})(\d\d)(\d\d)(\d\d(?:\.\d*)?)", _FLAGS)
SIGNATURE = re.compile(
    r"^[ \t]*(UVW|RTN|RSW|RIC|EME2000|J2000|MEME)[ \t]*\n\s*(\d\d)?\d{11}(\.\d*)?[ \t]", _FLAGS | re.MULTILINE
)
_STOP = re.compile(r"ephemeris_stop:\s*(\d{4}-\d\d-\d\d\s+\d\d:\d\d:\d\d)", _FLAGS)
_FILE_NAME = re.compile(r"MEME_(\d{1,9})_([^_]+)_", _FLAGS)
_STATE_WORDS, _COVARIANCE_WORDS = 7, 21


def read_spacex(text: str, reading: Reading) -> None:
    header = SIGNATURE.search(text)
    assert header is not None
    axes_line = text.count("\n", 0, header.start()) + 1
    lines, records = _records(text, axes_line, reading)
    clock = clock_named("UTC", reading, None)
    time_s = clock.times([_iso(record[0]) for record in records], lines)
    if (stop := _STOP.search(text, 0, header.start())) and clock.time(stop[1], 1) > time_s.max() + 1:
        reading.note("The states end before ephemeris_stop: the file may be cut off.")
    numbers = [word for record in records for word in record[1:]]
    given = values.numbers(numbers, "A value", lines).reshape(len(records), -1)
    # Only the file's name says which satellite this is.
    named = _FILE_NAME.match(PurePath(reading.path).name)
    identity = Identity(named[2], "", int(named[1])) if named else Identity()
    with reading.unless_unusable(len(records)):
        states = states_in_gcrf(frame_named("EME2000", reading, None), time_s, given[:, :6] * 1e3, lines)
        ephemeris = add_ephemeris(reading, identity, time_s, states)
        if given[:, 6:].any():
            with reading.unless_unusable(len(records)):
                ephemeris = with_covariances(
                    ephemeris, given[:, 6:] * 1e6, header[1], time_s, reading, axes_line
                )
                reading.of(identity).ephemerides[-1] = ephemeris


def _records(text: str, axes_line: int, reading: Reading) -> tuple[list[int], list[list[str]]]:
    """The words of each state and its covariance, with the line that it starts on."""
    lines: list[int] = []
    records: list[list[str]] = []
    for number, line in reading.numbered_lines(text):
        words = line.split()
        if number <= axes_line or words[0].startswith("#"):
            continue
        if _EPOCH.fullmatch(words[0]):
            lines.append(number)
            records.append(words)
        elif records:
            records[-1] += words
    if not records:
        raise values.cut_off("there are no states", axes_line)
    width = _STATE_WORDS + _COVARIANCE_WORDS * (len(records[0]) > _STATE_WORDS)
    for number, record in zip(lines, records, strict=True):
        if len(record) != width:
            problem = f"The record is cut off or malformed: it has {len(record)} of its {width} fields"
            raise InputError(problem, "Fetch the file again.", line=number)
    return lines, records


def _iso(epoch: str) -> str:
    match = _EPOCH.fullmatch(epoch)
    assert match is not None
    year, day, hour, minute, second = match.groups()
    return f"{year if len(year) == 4 else values.full_year(int(year))}-{day}T{hour}:{minute}:{second}"
