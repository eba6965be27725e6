"""One object's motion from sighting to sighting, to first order about its ballistic path.

The state is the deviation from that path, the factors on drag and radiation pressure, and the sensors'
biases. A deviation is taken along the curve of the orbit, so it is linear over hundreds of kilometres.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag, cholesky, solve_triangular

from core.association.sightings import Sighting
from core.dynamics.trajectory import Trajectory
from core.earth.constants import EARTH_RADIUS_M
from core.estimation import priors
from core.estimation.fit.arc import Arc
from core.estimation.fit.element_space import ElementSpace, transfer
from core.estimation.fit.process_noise import ProcessNoise
from core.model.arrays import Floats, Ints
from core.model.kinds import Kind
from core.model.scan import BurnPrior

START = -1  # stands for the orbit's epoch among the sightings' indices

_NOISE_LEVEL = 2.0  # the filter does not learn the levels, and errs on the wide side
_CELLS_A_REVOLUTION, _MOST_CELLS = 24, 16
# Spaced by the golden ratio, so that no period of the orbit resonates with them.
_SHARES_OF_GAP = (np.arange(21) * (np.sqrt(5) - 1) / 2 + 0.26) % 1
_SHARES_OF_CELL = _SHARES_OF_GAP[:5]
_SIZE_RATIO = 3.0
# The share of the radius by which the linear model errs at a deviation of one radian: with J2, and anywhere.
_FLATTENING_ERROR, _LEAST_ERROR = 2e-3, 1e-4


@dataclass(frozen=True, eq=False)
class Measurement:
    """`value` is `design` times the state, plus unit normals. `offset` is the sighting's own deviation."""

    design: Floats
    value: Floats
    offset: Floats
    log_density: float


@dataclass(frozen=True, eq=False)
class Transition:
    """From one sighting to a later one."""

    matrix: Floats
    process_noise: Floats


class RelativeMotion:
    def __init__(
        self,
        arc: Arc,
        trajectory: Trajectory,
        sightings: Sequence[Sighting],
        prior: BurnPrior,
        channels: Ints,
    ):
        """The arc's last biases are undeclared ones, in these `channels`."""
        self._sensor_of_bias = channels // len(Kind)
        self.arc, self.trajectory, self.sightings, self.prior = arc, trajectory, sightings, prior
        self._time_s = np.array([*(each.time_s for each in sightings), arc.start_s])
        self.states = trajectory.states(self._time_s)
        self._partials = np.tile(np.eye(arc.size), (len(self._time_s), 1, 1))
        self._partials[:, :6, :8] = trajectory.partials(self._time_s)
        self._noise = ProcessNoise(trajectory, np.ones(2)).at(self._time_s)
        self._grid_s = np.union1d(trajectory.node_times_s, [trajectory.end_s + 1.0])
        self._grid_jumps = trajectory.epoch_jumps(self._grid_s)
        self._steps: dict[tuple[int, int], Transition] = {}
        self._measurements: dict[int, Measurement] = {}
        seen = np.array([each.state for each in sightings])
        self._maps, self._offsets = transfer(self.states[:-1], seen, np.zeros(len(seen)))

    @cached_property
    def sizes_m_s(self) -> Floats:
        least, most = self.prior.smallest_m_s, self.prior.largest_m_s
        return np.geomspace(least, most, int(np.log(most / least) / np.log(_SIZE_RATIO)) + 1)

    def covariance_with(self, of_state: Floats, biased_sensor: int = -1) -> Floats:
        undeclared = (self._sensor_of_bias == biased_sensor) * priors.BIAS_IN_NOISES
        stated = np.ones(self.arc.bias_count - len(undeclared))
        return block_diag(of_state, np.diag(np.concatenate([self.arc.scale_sigmas, stated, undeclared]) ** 2))

    def alternatives(self, of_state: Floats) -> list[tuple[float, Floats]]:
        """Odds and covariances: with sound sensors, and with each one biased."""
        biased = (self.covariance_with(of_state, sensor) for sensor in np.unique(self._sensor_of_bias))
        return [(1.0, self.covariance_with(of_state)), *((priors.BIAS_ODDS, each) for each in biased)]

    def wide_covariance(self, index: int) -> Floats:
        """Of an object of which nothing is known but that it is a neighbour."""
        space = ElementSpace(self.states[index][None])
        root = space.jacobian(space.origin)[0] * np.append(space.origin[0, 0], np.ones(5)) * priors.WIDE_SHARE
        return root @ root.T

    def measurement(self, index: int) -> Measurement:
        if index not in self._measurements:
            seen, across, step = self.sightings[index], self._maps[index], self._offsets[index]
            sizes = np.linalg.norm(seen.state.reshape(2, 3), axis=1)
            error = _FLATTENING_ERROR * (EARTH_RADIUS_M / sizes[0]) ** 2 + _LEAST_ERROR
            spread = seen.by_state * np.repeat(sizes, 3) * error * (step[:3] @ step[:3]) / sizes[0] ** 2
            root = cholesky(np.eye(6) + spread @ spread.T, lower=True)
            rows = np.column_stack(
                [seen.by_state @ across, np.zeros((6, 2)), seen.by_bias, seen.residual + seen.by_state @ step]
            )
            rows = solve_triangular(root, rows, lower=True)
            log_density = seen.log_rest - float(np.log(root.diagonal()).sum())
            offset = np.pad(np.linalg.solve(across, step), (0, self.arc.size - 6))
            self._measurements[index] = Measurement(rows[:, :-1], rows[:, -1], offset, log_density)
        return self._measurements[index]

    def step(self, earlier: int, later: int) -> Transition:
        if (earlier, later) not in self._steps:
            transition = np.linalg.solve(self._partials[earlier].T, self._partials[later].T).T
            noise = np.zeros_like(transition)
            noise[:6, :6] = self._process_noise(earlier, later)
            self._steps[earlier, later] = Transition(transition, noise)
        return self._steps[earlier, later]

    def _process_noise(self, earlier: int, later: int) -> Floats:
        """Each force's error as the white noise that has the same effect over a long time."""
        noise, to_state = self._noise, self._partials[later, :6, :6]
        gap_s = max(self._time_s[later] - self._time_s[earlier], 1.0)
        covariance = to_state @ (noise.walk[later] - noise.walk[earlier]) @ to_state.T
        for summed, memory_s in (
            (noise.drag, priors.DRAG_MEMORY_S),
            (noise.radiation, priors.RADIATION_MEMORY_S),
        ):
            root = to_state @ (summed[later] - summed[earlier])
            covariance += root @ root.T * max(2 * memory_s / gap_s, 1.0)
        return _NOISE_LEVEL**2 * covariance

    def burn_share(self, earlier: int, later: int) -> float:
        """Of the arc, and so of the odds of a burn, that lies between two sightings."""
        return float(
            max(self._time_s[later] - self._time_s[earlier], 1.0) / (self._grid_s[-1] - self._grid_s[0])
        )

    def burns(self, earlier: int, later: int) -> tuple[Floats, Floats]:
        """(k, 6, 6): the covariance that 1 m/s in the gap adds, by epoch and shape; and each one's chance.

        The last is the joint effect of several burns, which also stands for one that showed late.
        """
        start_s, end_s, period_s = self._time_s[earlier], self._time_s[later], self.arc.period_s
        cells = int(np.clip(np.ceil((end_s - start_s) / period_s * _CELLS_A_REVOLUTION), 1, _MOST_CELLS))
        shares, since_s = (
            (np.arange(cells)[:, None] + _SHARES_OF_CELL) / cells,
            min(start_s, end_s - period_s / 2),
        )
        to_state = self._partials[later, :6, :6]
        jumps = to_state @ self._jumps(start_s + (end_s - start_s) * shares)
        by_axis = jumps.transpose(0, 3, 2, 1) @ jumps.transpose(0, 3, 1, 2) / len(_SHARES_OF_CELL)
        chances, shapes = map(np.array, zip(*priors.SHAPES[self.prior.direction], strict=True))
        single = (shapes**2 @ by_axis.reshape(cells, 3, 36)).reshape(-1, 6, 6)
        joint = (
            to_state
            @ self._jumps(since_s + (end_s - since_s) * _SHARES_OF_GAP)
            * priors.JOINT_EFFECT_SHAPE_RTN
        )
        several = 1 - priors.KIND_CHANCES["impulse"]
        chances = np.append(np.tile(chances, cells) / cells * (1 - several), several)
        return np.concatenate([single, (joint @ joint.mT).mean(axis=0)[None]]), chances

    def _jumps(self, time_s: Floats) -> Floats:
        place = np.interp(time_s, self._grid_s, np.arange(len(self._grid_s)))
        before = np.minimum(place.astype(int), len(self._grid_s) - 2)
        share = (place - before)[..., None, None]
        return self._grid_jumps[before] * (1 - share) + self._grid_jumps[before + 1] * share
