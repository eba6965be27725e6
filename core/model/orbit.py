"""Orbits, the forces on them, and what thrusters do to them."""

from dataclasses import dataclass

import numpy as np

from core.model.arrays import Floats


@dataclass(frozen=True)
class Spacecraft:
    """What the surface forces act on. `assumed` marks these defaults standing in for unknown values."""

    mass_kg: float = 1000.0
    drag_area_m2: float = 10.0
    drag_coefficient: float = 2.2
    radiation_area_m2: float = 10.0
    radiation_coefficient: float = 1.3
    assumed: bool = False


@dataclass(frozen=True, eq=False)
class Orbit:
    """A state at an epoch, with its 6×6 covariance if that is known."""

    epoch_s: float
    position_m: Floats
    velocity_m_s: Floats
    covariance: Floats | None = None
    spacecraft: Spacecraft = Spacecraft(assumed=True)

    @property
    def state(self) -> Floats:
        return np.concatenate([self.position_m, self.velocity_m_s])


@dataclass(frozen=True)
class ForceModel:
    """Which forces act. `core.dynamics.forces.default_forces` chooses them from an orbit."""

    gravity_degree: int = 70
    solid_tides: bool = True
    sun_and_moon: bool = True
    drag: bool = True
    radiation_pressure: bool = True


@dataclass(frozen=True, eq=False)
class Burn:
    """A burn by its midpoint. A finite one has a constant acceleration in the turning RTN axes."""

    epoch_s: float
    dv_rtn_m_s: Floats
    duration_s: float = 0.0

    @property
    def start_s(self) -> float:
        return self.epoch_s - self.duration_s / 2

    @property
    def end_s(self) -> float:
        return self.epoch_s + self.duration_s / 2

    @property
    def size_m_s(self) -> float:
        return float(np.linalg.norm(self.dv_rtn_m_s))


@dataclass(frozen=True, eq=False)
class ThrustProfile:
    """Acceleration (n, 3) against time, linear between the rows and zero outside them."""

    time_s: Floats
    acceleration_m_s2: Floats
    in_rtn: bool = False


@dataclass(frozen=True, eq=False)
class DragProfile:
    """Factors on the modelled drag: `scale[k]` holds between `edges_s[k - 1]` and `edges_s[k]`.

    The first and last factors extend without limit, so there is one more of them than of edges.
    """

    edges_s: Floats
    scale: Floats
