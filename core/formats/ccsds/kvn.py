"""What the CCSDS messages share: key-value lines, blocks of keywords, units, and the header."""

import re
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from core.earth.time import format_times, from_unix
from core.formats import values
from core.formats.content import Reading
from core.formats.conventions import Clock, Frame, clock_named, frame_named, require_earth
from core.formats.names import Identity, catalog_number
from core.formats.orbits.states import LOWER_TRIANGLE
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.orbit import Spacecraft

# A line number, a keyword in capitals, and its value. A line of bare data has the keyword "".
Entry = tuple[int, str, str]

VERSION_KEY = re.compile(r"CCSDS_([A-Z]{3})_VERS")
HEADER_KEYS = {"CREATION_DATE", "ORIGINATOR", "MESSAGE_ID", "CLASSIFICATION"}
OBJECT_KEYS = {"OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM"}
STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
STATE_UNITS = ("km",) * 3 + ("km/s",) * 3
COVARIANCE_UNITS = {
    f"C{STATE_KEYS[row]}_{STATE_KEYS[column]}": ("km**2", "km**2/s", "km**2/s**2")[row // 3 + column // 3]
    for row, column in zip(*LOWER_TRIANGLE, strict=True)
}
SPACECRAFT_KEYS = {
    "MASS": ("mass_kg", "kg"),
    "SOLAR_RAD_AREA": ("radiation_area_m2", "m**2"),
    "SOLAR_RAD_COEFF": ("radiation_coefficient", ""),
    "DRAG_AREA": ("drag_area_m2", "m**2"),
    "DRAG_COEFF": ("drag_coefficient", ""),
}

_LONGEST_LINE = 254
_UNIT = re.compile(r"([^\[]*)\[([^\]]*)\]")
# For each of the standard's units, the spellings and other units that are understood, by their size in it.
_CONVERSIONS: dict[str, dict[str, float]] = {
    "km": {"m": 1e-3},
    "km/s": {"m/s": 1e-3},
    "km/s2": {"m/s2": 1e-3},
    "m": {"km": 1e3},
    "m/s": {"km/s": 1e3},
    "km2": {"m2": 1e-6},
    "km2/s": {"m2/s": 1e-6},
    "km2/s2": {"m2/s2": 1e-6},
    "deg": {"rad": 180 / np.pi},
    "rev/day": {"rev/d": 1.0},
    "": {"n/a": 1.0, "nd": 1.0},
}


def key_value_entries(text: str, reading: Reading) -> Iterator[Entry]:
    for number, line in reading.numbered_lines(text):
        key, equals, value = line.partition("=")
        key = key.strip().upper()
        if key.startswith("COMMENT"):
            yield number, "COMMENT", line.lstrip()[len("COMMENT") :].strip(" =\t")
        elif key.startswith("#"):
            continue
        elif equals:
            yield number, key, value.strip()
        elif key.endswith(("_START", "_STOP")):
            yield number, key, ""
        else:
            yield number, "", line


def with_date_joined(text: str) -> str:
    """Some producers put a space in place of the T."""
    return re.sub(r"(?<=\d)\s+(?=\d\d?:)", "T", text, count=1)


def quantity(text: str, unit: str, what: str, line: int | None) -> float:
    """The number in the standard's `unit`, whichever unit the brackets name."""
    if "[" not in text or not (match := _UNIT.fullmatch(text)):
        return values.number(text, what, line)
    expected, given = (re.sub(r"[*^\s]", "", name.lower().replace("²", "2")) for name in (unit, match[2]))
    factor = 1.0 if given in (expected, "") else _CONVERSIONS.get(expected, {}).get(given)
    if factor is None:
        remedy = f"Give it in {unit}." if unit else "It takes no unit."
        raise InputError(f"{what} has the unit {values.quoted(match[2])}", remedy, line=line)
    return values.number(match[1], what, line) * factor


@dataclass
class Block:
    """Keywords that belong together, each with its line."""

    line: int
    texts: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)

    def add(self, entry: Entry) -> None:
        line, key, value = entry
        if not value:
            return
        if self.texts.setdefault(key, value) != value:
            raise InputError(f"{key} is given twice, with different values", "Remove one.", line=line)
        self.lines[key] = line

    def __contains__(self, key: str) -> bool:
        return key in self.texts

    def line_of(self, key: str) -> int:
        return self.lines.get(key, self.line)

    def text(self, key: str, default: str | None = None) -> str:
        text = self.texts.get(key, default)
        if text is None:
            raise values.cut_off(f"{key} is missing", max(self.lines.values(), default=self.line))
        return text.strip("\"'‘’“”")

    def number(self, key: str, unit: str = "", default: float | None = None) -> float:
        if default is not None and key not in self:
            return default
        return quantity(self.text(key), unit, key, self.line_of(key))

    def non_negative(self, key: str, unit: str = "", default: float | None = None) -> float:
        value = self.number(key, unit, default)
        if not 0 <= value < 1e40:
            raise InputError(f"{key} is negative or absurdly large", "Correct it.", line=self.line_of(key))
        return value

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        text = self.text(key, default).upper()
        if text not in choices:
            remedy = f"It must be one of {', '.join(choices)}."
            raise InputError(f"{key} is {values.quoted(text)}", remedy, line=self.line_of(key))
        return text

    def time(self, key: str, clock: Clock) -> float:
        return clock.time(self.text(key), self.line_of(key))

    def clock(self, reading: Reading) -> Clock:
        return clock_named(self.text("TIME_SYSTEM"), reading, self.line_of("TIME_SYSTEM"))

    def identity(self) -> Identity:
        number = catalog_number(self.text("NORAD_CAT_ID", ""))
        return Identity(self.text("OBJECT_NAME", ""), self.text("OBJECT_ID", ""), number)

    def cataloged_identity(self) -> Identity:
        """As an OCM or a CDM gives it. Another catalog's number is only a name."""
        name, entry = self.text("OBJECT_NAME", ""), self.text("OBJECT_DESIGNATOR", "")
        is_satcat = re.search("SATCAT|CSPOC|JSPOC|NORAD|18", self.text("CATALOG_NAME", "SATCAT").upper())
        number = catalog_number(entry) if is_satcat else None
        return Identity(name or entry * (number is None), self.text("INTERNATIONAL_DESIGNATOR", ""), number)

    def earth_frame_and_clock(self, reading: Reading) -> tuple[Frame, Clock]:
        reading.seen_objects[self.identity().label] = None
        require_earth(self.text("CENTER_NAME"), self.line_of("CENTER_NAME"))
        clock = self.clock(reading)
        epoch_s = self.time("REF_FRAME_EPOCH", clock) if "REF_FRAME_EPOCH" in self else None
        return frame_named(self.text("REF_FRAME"), reading, self.line_of("REF_FRAME"), epoch_s), clock

    def covariance_frame(self, state_frame: Frame) -> Frame | str:
        name = self.text("COV_REF_FRAME", "")
        return state_frame if name.upper() in ("", self.text("REF_FRAME", "").upper()) else name

    def covariance_triangle(self) -> Floats:
        return np.array([self.number(key, unit) for key, unit in COVARIANCE_UNITS.items()]) * 1e6

    def spacecraft(self, reading: Reading) -> Spacecraft:
        given = {
            name: self.non_negative(key, unit) for key, (name, unit) in SPACECRAFT_KEYS.items() if key in self
        }
        if not given.get("mass_kg"):
            if any(given.values()):
                reading.note("Areas and coefficients are not used, since the spacecraft's mass is not given.")
            return Spacecraft(assumed=True)
        if absent := [key for key in SPACECRAFT_KEYS if key not in self]:
            reading.note(f"Typical values stand in for {', '.join(absent)}.")
        return Spacecraft(**given, assumed=bool(absent))


def unknown_keyword(entry: Entry, message: str, comment: str = "COMMENT") -> InputError:
    """It may change what the numbers mean, so it cannot be passed over."""
    line, key, value = entry
    if not key:
        problem = f"The line {values.quoted(value.strip())} is cut off or out of place in this {message}"
        return InputError(problem, f"Correct it, or start it with {comment}.", line=line)
    problem = f"The keyword {values.quoted(key)} is unknown or out of place in this {message}"
    return InputError(
        problem, f"Correct it or, if it does not change the data, start it with {comment}.", line=line
    )


def is_remark(key: str) -> bool:
    return key == "COMMENT" or key in HEADER_KEYS or key.startswith("USER_DEFINED")


def one_line(text: str, longest: int = 200) -> str:
    """Users' text without anything that a reader could take for the end of a line."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:longest].rstrip()


def header_lines(message: str, comments: Iterable[str], created_s: float | None) -> list[str]:
    created_s = from_unix(time.time()) if created_s is None else created_s
    width = _LONGEST_LINE - len("COMMENT ")
    texts = [one_line(comment, len(comment)) for comment in comments]
    return [
        f"CCSDS_{message}_VERS = 2.0",
        *(f"COMMENT {text[start : start + width]}" for text in texts for start in range(0, len(text), width)),
        f"CREATION_DATE = {format_times(created_s, 'UTC', 0)[0]}",
        "ORIGINATOR = MANEUVER ANALYST",
    ]


def value_text(name: str) -> str:
    """Brackets would be read as a unit."""
    return one_line(name).replace("[", "(").replace("]", ")") or "UNKNOWN"


def object_lines(object_name: str, object_id: str) -> list[str]:
    return [
        f"OBJECT_NAME = {value_text(object_name)}",
        f"OBJECT_ID = {value_text(object_id)}",
        "CENTER_NAME = EARTH",
        "REF_FRAME = GCRF",
        "TIME_SYSTEM = UTC",
    ]


def utc_texts(time_s: Floats | float) -> list[str]:
    return format_times(time_s, "UTC", 6)
