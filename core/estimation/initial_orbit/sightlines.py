"""Pairs of angles, as rays from a sensor in GCRF. Light time and refraction are too small to matter here."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from core.measurements.motion import Rows
from core.measurements.stations import Network
from core.model.arrays import Floats, Ints
from core.model.inputs import Ephemeris
from core.model.kinds import is_circular
from core.model.observations import Kind, Observations, Sensor

_WIDEST_SWEEP_RAD, _LONGEST_WINDOW_S = 0.4, 3 * 3600.0


@dataclass(frozen=True, eq=False)
class Sightlines:
    """In time order. `range_m` is NaN where the track did not measure it."""

    time_s: Floats
    track: Ints
    sensor: Ints
    origin: Floats  # (n, 6): the sensor's position and velocity
    direction: Floats
    range_m: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def middle_s(self) -> float:
        return float(self.time_s[len(self) // 2])

    def take(self, rows: Rows) -> "Sightlines":
        return Sightlines(*(getattr(self, field.name)[rows] for field in fields(self)))

    def window(self, number: int) -> "Sightlines | None":
        """The start of a track, short enough for a parabola to follow. Tracks with none are not counted."""
        for first in np.sort(np.unique(self.track, return_index=True)[1]):
            since_s = self.time_s - self.time_s[first]
            later = (self.sensor == self.sensor[first]) & (since_s >= 0) & (since_s <= _LONGEST_WINDOW_S)
            own = later & (self.track == self.track[first])
            lines = self.take(own if since_s[own].any() else later)
            lines = lines.take(np.unique(lines.time_s, return_index=True)[1])
            near = np.cumprod(lines.direction @ lines.direction[0] > np.cos(_WIDEST_SWEEP_RAD))
            if len(lines) > 1 and (number := number - 1) < 0:
                return lines.take(slice(max(int(near.sum()), 2)))
        return None


def sightlines(seen: Observations, sensors: Sequence[Sensor], observers: Sequence[Ephemeris]) -> Sightlines:
    first, second = _pairs(seen)
    time_s, track, sensor = seen.time_s[first], seen.track[first], seen.sensor[first]
    stations = Network(seen.sensor_names, sensors, observers).locate(
        sensor, time_s, np.ones(len(first), bool)
    )
    around, above = seen.value[first], seen.value[second]
    direction = np.column_stack(
        [np.cos(above) * np.cos(around), np.cos(above) * np.sin(around), np.sin(above)]
    )
    local = seen.kind[first] == Kind.AZIMUTH
    direction[local] = np.einsum("ni,nij->nj", direction[local], stations.horizon[local][:, [1, 0, 2]])
    origin = np.hstack([stations.motion.position_m, stations.motion.velocity_m_s])

    range_m, ranges = np.full(len(first), np.nan), seen.take(seen.kind == Kind.RANGE)
    for number in np.intersect1d(ranges.track, track):
        own, rows = ranges.track == number, track == number
        range_m[rows] = np.interp(time_s[rows], ranges.time_s[own], ranges.value[own], np.nan, np.nan)
    return Sightlines(time_s, track, sensor, origin, direction, range_m)


def _pairs(seen: Observations) -> tuple[Ints, Ints]:
    """The rows of each right ascension or azimuth, and of the declination or elevation measured with it."""
    order = np.lexsort((seen.kind, seen.track, seen.time_s))
    first, second = order[:-1], order[1:]
    paired = is_circular(seen.kind[first])
    paired &= seen.kind[second] == np.where(
        seen.kind[first] == Kind.AZIMUTH, Kind.ELEVATION, Kind.DECLINATION
    )
    paired &= seen.track[second] == seen.track[first]
    paired &= seen.time_s[second] == seen.time_s[first]
    return first[paired], second[paired]
