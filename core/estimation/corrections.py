"""Ordinary mistakes in input files, and how each is undone.

A correction is written `WHAT=HOW`, with `@SENSOR` after it where it is for one sensor alone.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.earth.constants import DAY_S
from core.earth.frames import rotate, rotation_to_gcrf
from core.earth.time import to_day
from core.estimation import priors
from core.model.arrays import Flags, Floats
from core.model.diagnosis import Cause
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.kinds import Kind, is_range
from core.model.observations import Observations, Sensor, Site

_FOOT_M = 0.3048
_SCALES = {"gps": "GPS time", "tai": "TAI", "tt": "TT"}
_FRAMES = {
    "tod": "the true equator and equinox of date",
    "mod": "the mean equator and equinox of date",
    "teme": "TEME",
}
_SITES = {
    "west": "The longitude{of} may have the wrong sign: east is positive.",
    "south": "The latitude{of} may have the wrong sign: north is positive.",
    "swapped": "The latitude and the longitude{of} may be swapped.",
    "feet": "The height{of} may be in feet, not metres.",
    "km": "The height{of} may be in kilometres, not metres.",
}
_UNITS = {
    "hours": "The right ascensions{of} may be in hours, not degrees.",
    "km": "The ranges and range rates{of} may be in kilometres, though read as metres.",
    "m": "The ranges and range rates{of} may be in metres, though read as kilometres.",
    "doppler-sign": "The range rates{of} may have the wrong sign: receding is positive.",
}
_OTHER_OBJECT = "No track agrees with the orbit, so it may be another object's."
FORMS = (
    f"time=SECONDS or {'|'.join(_SCALES)}, angles={'|'.join(_FRAMES)}, orbit={'|'.join(_FRAMES)}|drop, "
    f"site={'|'.join(_SITES)} or unit={'|'.join(_UNITS)}"
)


@dataclass(frozen=True)
class Correction:
    what: str
    how: str
    sensor: str = ""

    @classmethod
    def parse(cls, text: str, inputs: Inputs) -> "Correction":
        head, _, sensor = text.partition("@")
        what, _, how = (word.strip().lower() for word in head.partition("="))
        correction = cls(what, how, sensor)
        if replace(correction, sensor="") not in (*NAMED, DROP_ORBIT) and not (
            what == "time" and _is_seconds(how)
        ):
            raise InputError(f"There is no correction {text!r}", f"Give {FORMS}.")
        if sensor and (what == "orbit" or sensor not in inputs.observations.sensor_names):
            names = ", ".join(inputs.observations.sensor_names)
            raise InputError(
                f"The correction {text!r} names no sensor that it can apply to", f"The sensors are: {names}."
            )
        return correction

    def __str__(self) -> str:
        return f"{self.what}={self.how}" + f"@{self.sensor}" * bool(self.sensor)

    @property
    def cause(self) -> Cause:
        causes: dict[str, Cause] = {"time": "time", "site": "site", "unit": "unit"}
        return "orbit" if self == DROP_ORBIT else causes.get(self.what, "frame")

    @property
    def odds(self) -> float:
        of_time = priors.TIME_SCALE_ODDS if self.how in _SCALES else priors.TIME_ZONE_ODDS
        odds = {
            "time": of_time,
            "frame": priors.FRAME_ODDS,
            "site": priors.SITE_ODDS,
            "unit": priors.UNIT_ODDS,
        }
        return odds.get(self.cause, priors.OTHER_OBJECT_ODDS)

    @property
    def text(self) -> str:
        """The mistake, as a sentence."""
        of = f" of {self.sensor}" if self.sensor else " of each sensor" * (self.what == "site")
        match self.what:
            case "time" if self.how in _SCALES:
                return f"The time tags{of} may be in {_SCALES[self.how]}, not UTC."
            case "time":
                hours = -float(self.how) / priors.HOUR_S
                side = "ahead of" if hours > 0 else "behind"
                return f"The time tags{of} may be local time, {abs(hours):g} h {side} UTC."
            case "angles":
                return f"The angles{of} may be in {_FRAMES[self.how]}, not J2000."
            case "orbit":
                return (
                    _OTHER_OBJECT
                    if self == DROP_ORBIT
                    else f"The orbit may be in {_FRAMES[self.how]}, not J2000."
                )
        return (_SITES if self.what == "site" else _UNITS)[self.how].format(of=of)

    def applied(self, inputs: Inputs) -> Inputs:
        if self == DROP_ORBIT:
            return replace(inputs, orbits=(), element_sets=None, ephemeris=None)
        if self.what == "orbit":
            turns = [
                np.kron(np.eye(2), rotation_to_gcrf(self.how.upper(), orbit.epoch_s))
                for orbit in inputs.orbits
            ]
            orbits = (
                replace(
                    orbit,
                    position_m=turn[:3, :3] @ orbit.position_m,
                    velocity_m_s=turn[3:, 3:] @ orbit.velocity_m_s,
                    covariance=None if orbit.covariance is None else turn @ orbit.covariance @ turn.T,
                )
                for orbit, turn in zip(inputs.orbits, turns, strict=True)
            )
            return replace(inputs, orbits=tuple(orbits))
        if self.what == "site":
            return replace(inputs, sensors=tuple(self._moved(sensor) for sensor in inputs.sensors))
        seen = inputs.observations
        rows = (
            seen.sensor == seen.sensor_names.index(self.sensor) if self.sensor else np.ones(len(seen), bool)
        )
        if self.what == "time":
            seen = replace(seen, time_s=seen.time_s + rows * self.shift_s(seen.time_s))
            return replace(inputs, observations=seen.take(np.argsort(seen.time_s, kind="stable")))
        value = _turned(seen, rows, self.how.upper()) if self.what == "angles" else self._rescaled(seen, rows)
        return replace(inputs, observations=replace(seen, value=value))

    def shift_s(self, time_s: Floats) -> Floats:
        """What a correction of time adds to each tag."""
        if self.how not in _SCALES:
            return np.full(len(time_s), float(self.how))
        (utc_day, utc_s), (day, clock_s) = to_day(time_s), to_day(time_s, self.how.upper())
        return np.round((utc_day - day) * DAY_S + utc_s - clock_s, 3)

    def _moved(self, sensor: Sensor) -> Sensor:
        if sensor.site is None or self.sensor not in ("", sensor.name):
            return sensor
        site, longitude_rad = sensor.site, (sensor.site.longitude_rad + np.pi) % (2 * np.pi) - np.pi
        changes: dict[str, dict[str, Any]] = {
            "west": {"longitude_rad": -longitude_rad},
            "south": {"latitude_rad": -site.latitude_rad},
            "swapped": {"latitude_rad": longitude_rad, "longitude_rad": site.latitude_rad},
            "feet": {"height_m": site.height_m * _FOOT_M},
            "km": {"height_m": site.height_m * 1000},
        }
        moved: Site = replace(site, **changes[self.how])
        return (
            replace(sensor, site=moved)
            if abs(moved.latitude_rad) <= np.pi / 2 and moved.height_m < 1e4
            else sensor
        )

    def _rescaled(self, seen: Observations, rows: Flags) -> Floats:
        is_rate = seen.kind == Kind.RANGE_RATE
        kinds, factor = {
            "hours": (seen.kind == Kind.RIGHT_ASCENSION, 15.0),
            "km": (is_range(seen.kind) | is_rate, 1e3),
            "m": (is_range(seen.kind) | is_rate, 1e-3),
            "doppler-sign": (is_rate, -1.0),
        }[self.how]
        return np.where(rows & kinds, seen.value * factor, seen.value)


DROP_ORBIT = Correction("orbit", "drop")
NAMED = tuple(
    Correction(what, how)
    for what, hows in (
        ("time", _SCALES),
        ("angles", _FRAMES),
        ("orbit", _FRAMES),
        ("site", _SITES),
        ("unit", _UNITS),
    )
    for how in hows
)
TIME_ZONES = tuple(Correction("time", f"{-1800 * half:+d}") for half in range(-24, 29) if half)


def _is_seconds(text: str) -> bool:
    try:
        return abs(float(text)) <= 366 * DAY_S
    except ValueError:
        return False


def _turned(seen: Observations, rows: Flags, frame: str) -> Floats:
    """Pairs of right ascension and declination, from that frame into GCRF."""
    keys = seen.time_s + 1j * seen.track
    across, up = (
        np.flatnonzero(rows & (seen.kind == kind)) for kind in (Kind.RIGHT_ASCENSION, Kind.DECLINATION)
    )
    _, first, second = np.intersect1d(keys[across], keys[up], return_indices=True)
    across, up, value = across[first], up[second], seen.value.copy()
    if len(up):
        flat = np.cos(value[up])
        line = np.column_stack(
            [flat * np.cos(value[across]), flat * np.sin(value[across]), np.sin(value[up])]
        )
        x, y, z = rotate(rotation_to_gcrf(frame, seen.time_s[up]), line).T
        value[across], value[up] = np.arctan2(y, x) % (2 * np.pi), np.arctan2(z, np.hypot(x, y))
    return value
