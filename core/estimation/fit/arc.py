"""A stretch of trajectory before the data: its starting orbit and its forces, each with how well it is known.

Every parameter is counted in sigmas from its prior. They lie in this order: the epoch state, the drag (all
along, then piece by piece), radiation pressure, the sensors' biases, and the wander.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky

from core.dynamics.elements import period_s
from core.dynamics.forces import default_forces
from core.dynamics.trajectory import Trajectory
from core.earth.constants import DAY_S
from core.earth.frames import rtn_axes
from core.earth.space_weather import SPACE_WEATHER, indices_at
from core.earth.time import to_day
from core.model.arrays import Floats
from core.model.orbit import DragProfile, ForceModel, Orbit, Spacecraft

DRAG_PIECE_S = DAY_S / 2
_MOST_PIECES = 60
_DRAG_SIGMA, _DRAG_PIECE_SIGMA, _RADIATION_SIGMA = 0.3, 0.17, 0.1
_UNKNOWN_CRAFT_SIGMA = 2.0  # of a surface force, when the areas and the mass are guesses
_UNKNOWN_WEATHER = 3.0  # times as unsure, since a storm may have gone unrecorded
STORM_AP = 48.0  # Kp 5
WIDE_SHARE = 3e-3  # of the radius and the speed, for an orbit with no covariance
# Forces that the model lacks, as a random walk of the velocity in RTN.
_PROCESS_NOISE_M_S_PER_ROOT_DAY = np.array([3e-4, 3e-5, 3e-4])


def with_wide_covariance(orbit: Orbit, share: float = WIDE_SHARE) -> Orbit:
    sizes = np.repeat([np.linalg.norm(orbit.position_m), np.linalg.norm(orbit.velocity_m_s)], 3)
    return replace(orbit, covariance=np.diag((share * sizes) ** 2))


@dataclass(frozen=True, eq=False)
class Arc:
    """`wander` multiplies the allowance for forces that the model lacks, and for misstated areas and mass."""

    orbit: Orbit
    forces: ForceModel
    end_s: float
    bias_count: int = 0
    process_noise: float = 1.0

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

    @cached_property
    def drag_edges_s(self) -> Floats:
        return self._edges_s(DRAG_PIECE_S) if self.forces.drag else np.array([self.start_s])

    @cached_property
    def greatest_ap(self) -> Floats:
        """In each piece of drag, and in the hours before it, which still heat the air."""
        edges_s = self.drag_edges_s
        times_s = np.linspace(edges_s[:-1] - DRAG_PIECE_S / 2, edges_s[1:], 7)
        return indices_at(times_s.ravel()).ap[:, 1].reshape(times_s.shape).max(axis=0)

    @cached_property
    def drag_by_parameter(self) -> Floats:
        """(pieces, 1 + pieces): each piece's factor on the drag, by one sigma of each parameter."""
        if not self.forces.drag:
            return np.zeros((0, 0))
        assumed = self.orbit.spacecraft.assumed
        # Density models miss by far more in a storm than on a quiet day.
        piecewise = _DRAG_PIECE_SIGMA * (1 + assumed) * np.hypot(1, 2.5 * self.greatest_ap / STORM_AP)
        piecewise *= np.where(
            to_day(self.drag_edges_s[1:])[0] > SPACE_WEATHER.table.last_measured_mjd, _UNKNOWN_WEATHER, 1
        )
        throughout = np.full(
            len(piecewise), max(_UNKNOWN_CRAFT_SIGMA * assumed, _DRAG_SIGMA * self.process_noise)
        )
        return np.column_stack([throughout, np.diag(piecewise * np.sqrt(self.process_noise))])

    @property
    def radiation_sigma(self) -> float:
        return max(
            _UNKNOWN_CRAFT_SIGMA * self.orbit.spacecraft.assumed, _RADIATION_SIGMA * self.process_noise
        )

    @cached_property
    def process_noise_times_s(self) -> Floats:
        edges_s = self._edges_s(DAY_S)
        return (edges_s[1:] + edges_s[:-1]) / 2

    @property
    def drag(self) -> slice:
        return slice(6, 6 + self.drag_by_parameter.shape[1])

    @property
    def radiation(self) -> int:
        return self.drag.stop

    @property
    def biases(self) -> slice:
        return slice(self.radiation + 1, self.radiation + 1 + self.bias_count)

    @property
    def process_noise_columns(self) -> slice:
        return slice(self.biases.stop, self.biases.stop + 5 * len(self.process_noise_times_s))

    @property
    def size(self) -> int:
        return self.process_noise_columns.stop

    @cached_property
    def state_root(self) -> Floats:
        return cholesky(self.orbit.covariance, lower=True)

    def orbit_for(self, parameters: Floats) -> Orbit:
        state = self.orbit.state + self.state_root @ parameters[:6]
        return replace(self.orbit, position_m=state[:3], velocity_m_s=state[3:], covariance=None)

    def drag_for(self, parameters: Floats) -> DragProfile | None:
        if not self.forces.drag:
            return None
        return DragProfile(self.drag_edges_s[1:-1], 1 + self.drag_by_parameter @ parameters[self.drag])

    def radiation_for(self, parameters: Floats) -> float:
        return float(1 + self.radiation_sigma * parameters[self.radiation])

    def spacecraft_for(self, parameters: Floats) -> Spacecraft:
        """With the mean drag and the radiation pressure that these parameters amount to."""
        drag, craft = self.drag_for(parameters), self.orbit.spacecraft
        return replace(
            craft,
            drag_coefficient=craft.drag_coefficient * (max(float(drag.scale.mean()), 0.0) if drag else 1.0),
            radiation_coefficient=craft.radiation_coefficient * max(self.radiation_for(parameters), 0.0),
        )

    @property
    def force_sigmas(self) -> Floats:
        """Those of the drag's parameters and then of radiation pressure."""
        drag = [*self.drag_by_parameter[:1, :1].ravel(), *np.diag(self.drag_by_parameter[:, 1:])]
        return np.array([*drag, self.radiation_sigma])

    def design(self, trajectory: Trajectory, time_s: Floats, by_trajectory: Floats) -> Floats:
        """Rows' partials by every parameter but the biases, from those by the trajectory's own eight."""
        by_epoch_state, design = by_trajectory[:, :6], np.zeros((len(time_s), self.size))
        design[:, :6] = by_epoch_state @ self.state_root
        design[:, self.radiation] = by_trajectory[:, 7] * self.radiation_sigma
        if self.forces.drag:
            edges_s = np.minimum(self.drag_edges_s, trajectory.end_s)
            partials = trajectory.partials(edges_s)
            epoch_shifts = np.linalg.solve(partials[..., :6], partials[..., 6:7])[..., 0]
            passed = time_s[:, None] > edges_s
            passed[:, -1] = False
            by_drag_until = np.where(passed, by_epoch_state @ epoch_shifts.T, by_trajectory[:, 6:7])
            design[:, self.drag] = np.diff(by_drag_until, axis=1) @ self.drag_by_parameter
        jumps = self._process_noise_jumps(trajectory)
        seen = np.repeat(time_s[:, None] > self.process_noise_times_s, jumps.shape[-1], axis=1)
        design[:, self.process_noise_columns] = seen * (by_epoch_state @ np.hstack(list(jumps)))
        return design

    def _process_noise_jumps(self, trajectory: Trajectory) -> Floats:
        """Impulses at unknown phases of the orbit: three of velocity, and the offsets that they turn into."""
        time_s = np.minimum(self.process_noise_times_s, trajectory.end_s)
        radial, transverse, normal = np.moveaxis(rtn_axes(trajectory.states(time_s)), -1, 0)
        step_days = max(self.end_s - self.start_s, 1.0) / len(time_s) / DAY_S
        kick_r, kick_t, kick_n = self.process_noise * _PROCESS_NOISE_M_S_PER_ROOT_DAY * np.sqrt(step_days)
        radian_s, zero = self.period_s / (2 * np.pi), np.zeros_like(radial)
        jumps = [
            np.hstack([zero, kick_r * radial]),
            np.hstack([zero, kick_t * transverse]),
            np.hstack([zero, kick_n * normal]),
            np.hstack([radian_s * radial, -transverse]) * kick_r,  # eccentricity, with the period unchanged
            np.hstack([radian_s * normal, zero]) * kick_n,
        ]
        return np.linalg.solve(trajectory.transition(time_s), np.stack(jumps, axis=-1))

    def _edges_s(self, step_s: float) -> Floats:
        pieces = int(np.clip(round((self.end_s - self.start_s) / step_s), 1, _MOST_PIECES))
        return np.linspace(self.start_s, self.end_s, pieces + 1)
