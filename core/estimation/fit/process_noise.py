"""What the force model gets wrong, as a covariance of the epoch state that each time sees.

An acceleration a over a short cell of time acts as a change Φ⁻¹ [0; a] dt of the epoch state for all later
times. The errors of drag and of radiation pressure are shares of those forces, and Gauss-Markov processes.
The rest is a random walk of the velocity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.dynamics.kernels.segments import BY_DRAG, BY_RADIATION
from core.dynamics.trajectory import Trajectory
from core.earth.constants import DAY_S
from core.earth.frames import rtn_axes
from core.earth.space_weather import SPACE_WEATHER, indices_at
from core.earth.time import to_day
from core.estimation import priors
from core.model.arrays import Floats, Ints
from core.model.scan import NoiseLevels

_NODES_PER_CELL = 4
_MOST_PIECES = 100
_DRAG_PIECES_A_MEMORY, _RADIATION_PIECES_A_MEMORY = 2, 4


@dataclass(frozen=True, eq=False)
class NoiseRows:
    """Linear functions of the process noise at its usual level.

    Row i is `by_epoch[i]` times the change of the epoch state up to `time_s[i]`. `drag` and `radiation` are
    its partials by independent unit normals, and `walk` is `by_epoch` times the random walk's covariance.
    """

    time_s: Floats
    by_epoch: Floats
    drag: Floats
    radiation: Floats
    walk: Floats

    def covariances(self, other: "NoiseRows") -> tuple[Floats, Floats, Floats]:
        """With other rows, by source."""
        earlier = self.time_s[:, None] <= other.time_s
        walk = np.where(earlier, self.walk @ other.by_epoch.T, self.by_epoch @ other.walk.T)
        return self.drag @ other.drag.T, self.radiation @ other.radiation.T, walk


@dataclass(frozen=True, eq=False)
class NoiseAtTimes:
    """The change of the epoch state up to each time: (times, 6, normals), and the walk's (times, 6, 6)."""

    time_s: Floats
    drag: Floats
    radiation: Floats
    walk: Floats

    def rows(self, by_epoch: Floats, used: np.ndarray | slice = slice(None)) -> NoiseRows:
        """For partials (times, k, 6), flattened, of which some may be `used`."""
        count = by_epoch.shape[0] * by_epoch.shape[1]
        parts = (by_epoch, by_epoch @ self.drag, by_epoch @ self.radiation, by_epoch @ self.walk)
        time_s = np.repeat(self.time_s, by_epoch.shape[1])
        return NoiseRows(time_s[used], *(part.reshape(count, -1)[used] for part in parts))

    def mean(self, rows: NoiseRows, weights: Floats, levels: NoiseLevels) -> Floats:
        """(times, 6): the covariance with these rows, times their weights."""
        earlier = rows.time_s <= self.time_s[:, None]
        walk = (earlier * weights) @ rows.walk + np.einsum(
            "tij,tj->ti", self.walk, (~earlier * weights) @ rows.by_epoch
        )
        return combined(
            (self.drag @ (weights @ rows.drag), self.radiation @ (weights @ rows.radiation), walk), levels
        )


def combined(covariances: tuple[Floats, Floats, Floats], levels: NoiseLevels) -> Floats:
    drag, radiation, walk = covariances
    return levels.drag**2 * drag + levels.radiation**2 * radiation + levels.gravity**2 * walk


@dataclass(frozen=True, eq=False)
class _Process:
    """Shares that hold over pieces of time. `summed` (cells + 1, 6, k) is the running effect of k of them."""

    summed: Floats
    edges: Ints  # of the pieces, among those of the cells
    root: Floats  # of the covariance between the pieces

    def at(self, cell: Ints, share: Floats) -> Floats:
        reached, at_edges = _between(self.summed, cell, share), self.summed[self.edges]
        piece = np.clip(np.searchsorted(self.edges, cell, "right") - 1, 0, len(self.root) - 1)
        whole = np.diff(at_edges, axis=0)[..., None] * self.root[:, None, None]
        before = np.cumsum(whole, axis=0) - whole
        found = before[piece] + (reached - at_edges[piece])[..., None] * self.root[piece][:, None, None]
        return found.reshape(len(cell), 6, -1)


class ProcessNoise:
    """Along a trajectory, from its epoch on. `scales` are the factors on the stated drag and radiation."""

    def __init__(self, trajectory: Trajectory, scales: Floats):
        self._forces = trajectory.forces
        nodes_s = trajectory.node_times_s[::_NODES_PER_CELL]
        self._edges_s = np.union1d(
            nodes_s[nodes_s > trajectory.epoch_s], [trajectory.epoch_s, trajectory.end_s]
        )
        self._length_s = np.diff(self._edges_s)
        partials = trajectory.partials(self._edges_s)
        inverse = np.linalg.inv(partials[..., :6])
        forced = np.diff(inverse @ partials[..., [BY_DRAG, BY_RADIATION]], axis=0) * scales
        self._drag, self._radiation = forced[..., 0], forced[..., 1]
        # A cell's push is taken at its end, where the partials are at hand.
        self._by_velocity, self._velocity_by = inverse[1:, :, 3:], partials[1:, 3:, :6]
        self._axes = rtn_axes(trajectory.states(self._edges_s[1:]))

    def at(self, time_s: Floats) -> NoiseAtTimes:
        cell = np.clip(np.searchsorted(self._edges_s, time_s) - 1, 0, len(self._length_s) - 1)
        share = np.clip((time_s - self._edges_s[cell]) / self._length_s[cell], 0, 1)
        drag, radiation = (
            np.concatenate(
                [np.zeros((len(cell), 6, 0)), *(each.at(cell, share) for each in processes)], axis=-1
            )
            for processes in (self._drag_processes, self._radiation_processes)
        )
        return NoiseAtTimes(time_s, drag, radiation, _between(self._walk, cell, share))

    @cached_property
    def _walk(self) -> Floats:
        pushes = self._by_velocity @ self._axes * priors.GRAVITY_M_S_PER_ROOT_DAY
        return _running(pushes @ pushes.mT * (self._length_s / DAY_S)[:, None, None])

    @cached_property
    def _drag_processes(self) -> tuple[_Process, ...]:
        if not self._forces.drag:
            return ()
        radial, normal = self._axes[..., 0], self._axes[..., 2]
        pole = np.eye(3)[0 if abs(normal[0, 2]) > 0.7 else 2]
        across = np.cross(pole, normal)
        phases = np.stack([np.sum(radial * np.cross(normal, across), 1), np.sum(radial * across, 1)], axis=-1)
        phases = (phases / np.linalg.norm(across, axis=1, keepdims=True))[:, None]
        wind = self._by_velocity @ normal[..., None] * self._speed_m_s(self._drag)[:, None, None]
        drag = self._drag[..., None]
        periodic = np.dstack(
            [priors.ONCE_A_REVOLUTION_SHARE * drag * phases, priors.WIND_SHARE * wind * phases]
        )
        weather = weather_factor(self._edges_s[1:])[:, None, None]
        return (
            self._process(priors.DRAG_SHARE * drag * weather, priors.DRAG_MEMORY_S, _DRAG_PIECES_A_MEMORY),
            self._process(periodic * weather, priors.ONCE_A_REVOLUTION_MEMORY_S, _DRAG_PIECES_A_MEMORY),
        )

    @cached_property
    def _radiation_processes(self) -> tuple[_Process, ...]:
        if not self._forces.radiation_pressure:
            return ()
        effects = priors.RADIATION_SHARE * self._by_velocity * self._speed_m_s(self._radiation)[:, None, None]
        return (self._process(effects, priors.RADIATION_MEMORY_S, _RADIATION_PIECES_A_MEMORY),)

    def _speed_m_s(self, effect: Floats) -> Floats:
        """The change of speed that a force gives in each cell."""
        return np.linalg.norm(np.einsum("cij,cj->ci", self._velocity_by, effect), axis=1)

    def _process(self, effects: Floats, memory_s: float, pieces_a_memory: int) -> _Process:
        first_s, last_s = self._edges_s[[0, -1]]
        count = int(np.clip(round((last_s - first_s) / memory_s * pieces_a_memory), 1, _MOST_PIECES))
        edges = np.unique(np.searchsorted(self._edges_s, np.linspace(first_s, last_s, count + 1)))
        middle_s = (self._edges_s[edges[1:]] + self._edges_s[edges[:-1]]) / 2
        return _Process(_running(effects), edges, gauss_markov_root(middle_s, memory_s))


def gauss_markov_root(time_s: Floats, memory_s: float) -> Floats:
    """L, with L Lᵀ = exp(−|tᵢ − tⱼ| / memory), for times in order."""
    fresh = np.sqrt(-np.expm1(-2 * np.diff(time_s, prepend=-np.inf) / memory_s))
    return np.tril(np.exp(-np.abs(time_s[:, None] - time_s) / memory_s)) * fresh


def weather_factor(time_s: Floats) -> Floats:
    """On the density's error: √(1 + ap/20), and more where the weather was not measured."""
    unknown = to_day(time_s)[0] > SPACE_WEATHER.table.last_measured_mjd
    factor = np.sqrt(1 + recent_ap(time_s) / priors.DOUBLING_AP)
    return factor * np.where(unknown, priors.UNKNOWN_WEATHER_FACTOR, 1.0)


def recent_ap(time_s: Floats) -> Floats:
    """The greatest of the last nine hours, which still heat the air."""
    return indices_at(time_s).ap[:, 1:5].max(axis=1)


def _running(values: Floats) -> Floats:
    return np.concatenate([np.zeros_like(values[:1]), np.cumsum(values, axis=0)])


def _between(values: Floats, cell: Ints, share: Floats) -> Floats:
    return values[cell] + share[:, None, None] * (values[cell + 1] - values[cell])
