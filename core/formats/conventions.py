"""The names that files give to frames and time scales."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.earth import frames
from core.earth.time import SCALES
from core.formats import values
from core.formats.content import Reading, Unusable
from core.model.arrays import Floats
from core.model.errors import InputError

# Names are compared without case or punctuation.
_FRAMES = {
    "GCRF": r"GCR[FS]\d?|ICR[FS]\d?",
    "EME2000": r"(EME|J|MJ|MEME|EMEJ|EARTHMJ|FK5J?)2(000|K)(EQ)?|MEME|MEMEOFJ2000",
    "MOD": r"MOD(EARTH)?|MEANOF(DATE|EPOCH)|MOE(EARTH)?",
    "TOD": r"TOD(EARTH)?|TRUEOF(DATE|EPOCH)|TOE(EARTH)?",
    "TEME": r"TEME(OF(DATE|EPOCH))?",
    "ITRF": r"ITR[FS]?\d{0,4}|IG[SB]\d\d|WGS84|ECEF|ECF|(EARTH)?FIXED(EARTH)?",
}
_OF_AN_EPOCH = r".*OFEPOCH|[MT]OE(EARTH)?"
_UNSUPPORTED_FRAMES = (
    r"TDR|GRC|GTOD|EFG|PEF|TIRS|CIRS|MCI|.*1950.*|.*ECLIP.*|ALIGN.*|.*(MOON|MARS|CB)(ME|PA|IAUPOLE)?|MOON.*|IAU.*"
    r"|DTRF\d+|TRUEOFREF|(RTN|RSW|RIC|QSW|TNW|NTW|VNC|LVLH|VVLH|NSW|PQW|SEZ|EQW)(INERTIAL|ROTATING)?"
)
# Each scale by the one that it follows, and the seconds that it runs behind that one.
_OTHER_SCALES = {
    "TDT": ("TT", 0.0),
    "UTCG": ("UTC", 0.0),
    "GMT": ("UTC", 0.0),
    "GPST": ("GPS", 0.0),
    "GAL": ("GPS", 0.0),
    "QZS": ("GPS", 0.0),
    "IRN": ("GPS", 0.0),
    "BDT": ("GPS", 14.0),
    "GLO": ("UTC", 0.0),
}
_UNSUPPORTED_SCALES = {
    "GMST",
    "MET",
    "MRT",
    "SCLK",
    "TCB",
    "TCG",
    "BEIDOU",
    "GALILEO",
    "GLONASS",
    "NAVIC",
    "ET",
}


def bare(name: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", name.upper())


@dataclass(frozen=True)
class Frame:
    """One of `core.earth.frames`, held still at an epoch if it has one."""

    name: str
    epoch_s: float | None = None

    def rotation(self, time_s: Floats) -> Floats:
        return frames.rotation_to_gcrf(self.name, self._oriented_at(time_s))

    def spin_rad_s(self, time_s: Floats) -> Floats:
        return frames.spin_rad_s(self.name, time_s) if self.epoch_s is None else np.zeros((len(time_s), 3))

    def _oriented_at(self, time_s: Floats) -> Floats:
        return time_s if self.epoch_s is None else np.full_like(time_s, self.epoch_s)


def is_frame(name: str) -> bool:
    return any(re.fullmatch(pattern, bare(name)) for pattern in _FRAMES.values())


def frame_named(name: str, reading: Reading, line: int | None, epoch_s: float | None = None) -> Frame:
    reading.frames[name.upper()] = None
    remedy = f"Convert the data to one of {', '.join(frames.FRAMES)}."
    if epoch_s is None and re.fullmatch(_OF_AN_EPOCH, bare(name)):
        raise InputError(f"The frame {name} needs an epoch, and none is given", remedy, line=line)
    for frame, pattern in _FRAMES.items():
        if re.fullmatch(pattern, bare(name)):
            return Frame(frame, epoch_s if frame in ("MOD", "TOD", "TEME") else None)
    if re.fullmatch(_UNSUPPORTED_FRAMES, bare(name)):
        raise Unusable(f"The frame {name} is not supported", remedy, line=line)
    raise InputError(f"The frame {values.quoted(name)} is unknown", remedy, line=line)


@dataclass(frozen=True)
class Clock:
    """Reads dates on one time scale."""

    scale: str = "UTC"
    behind_s: float = 0.0

    def times(self, texts: Sequence[str], lines: values.Lines) -> Floats:
        return values.times(texts, self.scale, lines) + self.behind_s

    def time(self, text: str, line: int) -> float:
        return float(self.times([text], [line])[0])


def clock_named(name: str, reading: Reading, line: int | None) -> Clock:
    key = bare(name)
    reading.time_scales[name.upper()] = None
    if key in SCALES or key in _OTHER_SCALES:
        return Clock(*_OTHER_SCALES.get(key, (key, 0.0)))
    remedy = f"Convert the times to one of {', '.join(SCALES)}."
    if key in _UNSUPPORTED_SCALES:
        raise Unusable(f"The time scale {name} is not supported", remedy, line=line)
    raise InputError(f"The time scale {values.quoted(name)} is unknown", remedy, line=line)


def require_earth(centre: str, line: int | None) -> None:
    if bare(centre) not in ("EARTH", "399"):
        raise Unusable(
            f"The central body is {centre}, not the Earth",
            "Only Earth satellites can be analyzed.",
            line=line,
        )
