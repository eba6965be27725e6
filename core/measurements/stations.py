"""Where the sensors are when they measure. None of this depends on the trajectory."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.dynamics.interpolation import ephemeris_states
from core.earth.constants import EARTH_ROTATION_RAD_S
from core.earth.frames import horizon_axes, rotation_to_gcrf, site_states
from core.earth.time import format_utc
from core.measurements.motion import Motion, Rows
from core.model.arrays import Flags, Floats, Ints
from core.model.errors import InputError
from core.model.inputs import Ephemeris
from core.model.observations import Sensor, Site

# An observer's acceleration is the change of its velocity over this long on either side.
DIFFERENCE_S = 0.25
# A clock error may carry a time tag this far past the end of an observer's ephemeris.
OVERHANG_S = 2.0


def turning_with_earth(vectors: Floats) -> Floats:
    """The rate of change of (n, 3) vectors that are fixed to the Earth."""
    return EARTH_ROTATION_RAD_S * vectors @ np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 0]])


@dataclass(frozen=True, eq=False)
class Stations:
    """One sensor a row. `horizon` is (n, 3, 3) with east, north and up as rows, and zero off the ground."""

    motion: Motion
    horizon: Floats
    height_m: Floats
    raw_atmosphere: Flags

    def take(self, rows: Rows) -> "Stations":
        return Stations(
            self.motion.take(rows), self.horizon[rows], self.height_m[rows], self.raw_atmosphere[rows]
        )


class Network:
    """The sensors, in the order in which the observations number them."""

    def __init__(
        self, names: Sequence[str], sensors: Sequence[Sensor], observer_ephemerides: Sequence[Ephemeris]
    ):
        self._names = names
        self._sensors = {sensor.name: sensor for sensor in sensors}
        self._ephemerides = {each.object_name: each for each in observer_ephemerides}

    def sensor(self, index: int) -> Sensor:
        name = self._names[index]
        if name not in self._sensors:
            raise InputError(
                f"The tracks name a sensor, {name}, that is not described",
                f"Add a row named {name} to the table of sensors, with its site and its noise.",
            )
        return self._sensors[name]

    def locate(self, sensor: Ints, time_s: Floats, wanted: Flags) -> Stations:
        """Each wanted row's sensor at that row's time. The other rows are left zero."""
        count = len(time_s)
        vectors, horizon = np.zeros((3, count, 3)), np.zeros((count, 3, 3))
        height_m, raw_atmosphere = np.zeros(count), np.zeros(count, bool)
        for index in np.unique(sensor[wanted]):
            described = self.sensor(index)
            rows = np.flatnonzero(wanted & (sensor == index))
            times_s, of_row = np.unique(time_s[rows], return_inverse=True)
            if described.site is None:
                vectors[:, rows] = _orbiting(self._ephemeris(described.name), times_s)[:, of_row]
                continue
            vectors[:, rows] = _grounded(described.site, times_s)[:, of_row]
            horizon[rows] = _horizon_axes(described.site, times_s)[of_row]
            height_m[rows], raw_atmosphere[rows] = described.site.height_m, described.raw_atmosphere
        return Stations(Motion(*vectors), horizon, height_m, raw_atmosphere)

    def _ephemeris(self, name: str) -> Ephemeris:
        if name not in self._ephemerides:
            raise InputError(
                f"Sensor {name} has neither a site nor an ephemeris",
                f"Give its latitude, longitude and height or, if it is a satellite, an OEM of object {name}.",
            )
        return self._ephemerides[name]


def _grounded(site: Site, time_s: Floats) -> Floats:
    states = site_states(site, time_s)
    return np.stack([states[:, :3], states[:, 3:], turning_with_earth(states[:, 3:])])


def _horizon_axes(site: Site, time_s: Floats) -> Floats:
    return horizon_axes(site) @ rotation_to_gcrf("ITRF", time_s).transpose(0, 2, 1)


def _orbiting(ephemeris: Ephemeris, time_s: Floats) -> Floats:
    first_s, last_s = _covering_segments(ephemeris, time_s)
    covered_s = np.clip(time_s, first_s, last_s)
    before_s = np.maximum(covered_s - DIFFERENCE_S, first_s)
    after_s = np.minimum(covered_s + DIFFERENCE_S, last_s)
    before, states, after = (ephemeris_states(ephemeris, each) for each in (before_s, covered_s, after_s))
    acceleration = (after - before)[:, 3:] / (after_s - before_s)[:, None]
    covered, overhang_s = Motion(states[:, :3], states[:, 3:], acceleration), time_s - covered_s
    return np.stack([covered.position_after(overhang_s), covered.velocity_after(overhang_s), acceleration])


def _covering_segments(ephemeris: Ephemeris, time_s: Floats) -> tuple[Floats, Floats]:
    """The first and the last time of the segment that covers each of the times, which are in order."""
    starts = np.array(ephemeris.segment_starts)
    firsts_s, lasts_s = ephemeris.time_s[starts], ephemeris.time_s[np.append(starts[1:], 0) - 1]
    outside_s = np.maximum(firsts_s - time_s[:, None], time_s[:, None] - lasts_s)
    outside_s[:, lasts_s <= firsts_s] = np.inf
    missed_s = time_s[outside_s.min(axis=1) > OVERHANG_S]
    if len(missed_s):
        raise InputError(
            f"The ephemeris of observer {ephemeris.object_name} ({format_utc(firsts_s[0], 0)} to "
            f"{format_utc(lasts_s[-1], 0)}) does not cover its tracks from {format_utc(missed_s[0], 0)} to "
            f"{format_utc(missed_s[-1], 0)}",
            "Give an ephemeris that covers those times without a gap, or exclude those tracks.",
        )
    segment = outside_s.argmin(axis=1)
    return firsts_s[segment], lasts_s[segment]
