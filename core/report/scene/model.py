"""An event in three dimensions, sampled so finely that a view only has to interpolate and project."""

from dataclasses import dataclass

import numpy as np

from core.earth.constants import EARTH_ROTATION_RAD_S
from core.model.arrays import Floats
from core.model.result import Event
from core.report.rivals import ranking

DIRECTIONS = ("Radial", "Along-track", "Normal")


@dataclass(frozen=True, eq=False)
class DeltaV:
    """A burn: where it happens, and its direction as a unit vector."""

    label: str
    epoch_s: float
    position: Floats
    direction: Floats


@dataclass(frozen=True, eq=False)
class Path:
    """One account of the trajectory. It leaves the ballistic orbit at `parts_s`.

    `offset_m` is from that orbit, as `offsets_m` gives it. `covariance_m2` is the position's, in RTN, with
    its nine elements in a row, and NaN where it is not known.
    """

    label: str
    colour: int
    parts_s: float
    position: Floats
    offset_m: Floats
    covariance_m2: Floats
    burns: tuple[DeltaV, ...] = ()
    is_truth: bool = False
    thrust_m_s2: Floats | None = None  # continuous, in GCRF, at each of the scene's times


@dataclass(frozen=True, eq=False)
class Station:
    """A sensor on the ground or in orbit, with the start and end (n, 2) of each of its tracks."""

    name: str
    position: Floats
    tracks_s: Floats


@dataclass(frozen=True, eq=False)
class Scene:
    """Positions are GCRF in Earth radii, one row at each of the evenly spaced `time_s`."""

    object_name: str
    time_s: Floats
    period_s: float
    earth_to_gcrf: Floats
    sun_direction: Floats
    ballistic: Floats
    rtn_to_gcrf: Floats  # at the leading path, with the nine elements in a row
    paths: tuple[Path, ...] = ()
    stations: tuple[Station, ...] = ()

    @property
    def propagated(self) -> Floats:
        """Where the leading account puts the satellite."""
        return next((path.position for path in self.paths if not path.is_truth), self.ballistic)

    @property
    def focus_s(self) -> float:
        """The moment to show first: that of the leading burn, or the middle of the thrust."""
        if not self.paths:
            return float(self.time_s[0] + self.time_s[-1]) / 2
        leading = self.paths[0]
        if leading.thrust_m_s2 is not None and leading.thrust_m_s2.any() and not leading.burns:
            thrusting_s = self.time_s[leading.thrust_m_s2.any(axis=1)]
            return float(thrusting_s[len(thrusting_s) // 2])
        return leading.burns[0].epoch_s if leading.burns else leading.parts_s

    @property
    def has_ellipsoids(self) -> bool:
        return any(np.isfinite(path.covariance_m2).any() for path in self.paths)

    @property
    def is_geostationary(self) -> bool:
        return abs(self.period_s * EARTH_ROTATION_RAD_S / (2 * np.pi) - 1) < 0.05

    @property
    def moments_s(self) -> Floats:
        """The epoch of every burn and the middle of every track, in order."""
        tracks_s = [middle_s for station in self.stations for middle_s in station.tracks_s.mean(axis=1)]
        burns_s = [burn.epoch_s for path in self.paths if not path.is_truth for burn in path.burns]
        moments_s = np.union1d(tracks_s, burns_s)
        return moments_s[(self.time_s[0] <= moments_s) & (moments_s <= self.time_s[-1])]

    def at(self, rows: Floats, time_s: float | Floats) -> Floats:
        """Interpolate any of the arrays of rows."""
        row, share = self._locate(time_s)
        return rows[row] + share[..., None] * (rows[row + 1] - rows[row])

    def earth_at(self, time_s: float | Floats) -> Floats:
        """The rotation (..., 3, 3) from Earth-fixed axes to GCRF."""
        row, _ = self._locate(time_s)
        angle = EARTH_ROTATION_RAD_S * (time_s - self.time_s[row])
        spin = np.zeros((*np.shape(angle), 3, 3))
        spin[..., 0, 0] = spin[..., 1, 1] = np.cos(angle)
        spin[..., 1, 0], spin[..., 0, 1], spin[..., 2, 2] = np.sin(angle), -np.sin(angle), 1.0
        return self.earth_to_gcrf[row] @ spin

    def _locate(self, time_s: float | Floats) -> tuple[np.ndarray, np.ndarray]:
        steps = (np.asarray(time_s) - self.time_s[0]) / (self.time_s[1] - self.time_s[0])
        row = np.clip(steps, 0, len(self.time_s) - 2).astype(int)
        return row, np.asarray(steps - row)


def contenders(event: Event) -> tuple[int, ...]:
    """The answer, then the other rivals that have a row in the table."""
    if not event.detected:
        return ()
    return tuple(dict.fromkeys([event.adopted, *(rival.lead for rival in ranking(event).shown)]))
