"""A stretch of time before the data: its starting orbit and its forces, each with how well it is known.

Every parameter is counted in sigmas from its prior. They lie in this order: the epoch state, the factors on
drag and radiation pressure, and the sensors' biases. Process noise has no parameters: it is a covariance.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky

from core.dynamics.elements import period_s
from core.dynamics.forces import default_forces
from core.estimation import priors
from core.model.arrays import Floats
from core.model.orbit import ForceModel, Orbit, Spacecraft
from core.model.scan import NoiseLevels

SCALES = slice(6, 8)


def with_wide_covariance(orbit: Orbit, share: float = priors.WIDE_SHARE) -> Orbit:
    sizes = np.repeat([np.linalg.norm(orbit.position_m), np.linalg.norm(orbit.velocity_m_s)], 3)
    return replace(orbit, covariance=np.diag((share * sizes) ** 2))


@dataclass
class Counter:
    """The work done on an arc, in a unit that repeats exactly from run to run."""

    linearizations: int = 0


@dataclass(frozen=True, eq=False)
class Arc:
    orbit: Orbit
    forces: ForceModel
    end_s: float
    bias_count: int = 0
    levels: NoiseLevels = field(default_factory=NoiseLevels)
    counter: Counter = field(default_factory=Counter)

    @classmethod
    def of(cls, orbit: Orbit, end_s: float, bias_count: int, forces: ForceModel | None = None) -> "Arc":
        known = orbit if orbit.covariance is not None else with_wide_covariance(orbit)
        return cls(known, forces or default_forces(orbit), end_s, bias_count)

    @property
    def start_s(self) -> float:
        return self.orbit.epoch_s

    @cached_property
    def period_s(self) -> float:
        return period_s(self.orbit.state)

    @property
    def biases(self) -> slice:
        return slice(SCALES.stop, self.size)

    @property
    def size(self) -> int:
        return SCALES.stop + self.bias_count

    @cached_property
    def state_root(self) -> Floats:
        return cholesky(self.orbit.covariance, lower=True)

    @property
    def scale_sigmas(self) -> Floats:
        """Of the factors on drag and on radiation pressure."""
        assumed = self.orbit.spacecraft.assumed
        return (
            np.array([priors.DRAG_SIGMA[assumed], priors.RADIATION_SIGMA[assumed]]) * self.levels.spacecraft
        )

    def scales_for(self, parameters: Floats) -> Floats:
        return 1 + self.scale_sigmas * parameters[SCALES]

    def spacecraft_for(self, parameters: Floats) -> Spacecraft:
        """With the drag and the radiation pressure that these parameters amount to."""
        craft, (drag, radiation) = self.orbit.spacecraft, np.maximum(self.scales_for(parameters), 0).tolist()
        return replace(
            craft,
            drag_coefficient=craft.drag_coefficient * drag,
            radiation_coefficient=craft.radiation_coefficient * radiation,
        )
