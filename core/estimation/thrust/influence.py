"""How an acceleration at any moment shows in later measurements, to first order about a trajectory.

An acceleration a over a short cell of time has the effect of a change Φ⁻¹ [0; a] dt of the state at the
epoch, which only the measurements beyond that cell see.
"""

from dataclasses import dataclass

import numpy as np

from core.dynamics.trajectory import Trajectory
from core.earth.frames import rtn_axes
from core.model.arrays import Floats, Ints

DRAG_COLUMN, RADIATION_COLUMN = 6, 7


class Influence:
    """A trajectory cut into cells, at the given times and wherever between them its accuracy asks.

    `push[in_rtn]` is (cells, 6, 3), and `drag` and `radiation` are (cells, 6): the change of the epoch state
    that is worth a unit of acceleration, or of the force's factor, over each cell.
    """

    def __init__(self, trajectory: Trajectory, time_s: Floats):
        self.trajectory = trajectory
        self.edges_s = _with_nodes(np.unique(time_s), trajectory.node_times_s[::2])
        self.middles_s = self.edges_s[:-1] + np.diff(self.edges_s) / 2
        partials = trajectory.partials(self.edges_s)
        self.transition = partials[:, :, :6]
        self.inverse_transition = np.linalg.inv(self.transition)
        forced = np.diff(self.inverse_transition @ partials[:, :, [DRAG_COLUMN, RADIATION_COLUMN]], axis=0)
        self.drag, self.radiation = forced[:, :, 0], forced[:, :, 1]
        inertial = np.linalg.inv(trajectory.transition(self.middles_s))[:, :, 3:]
        inertial *= np.diff(self.edges_s)[:, None, None]
        self.push = {False: inertial, True: inertial @ rtn_axes(trajectory.states(self.middles_s))}

    def edge_at(self, time_s: Floats | float) -> Ints:
        return np.searchsorted(self.edges_s, time_s)

    def cell_means(self, time_s: Floats, values: Floats) -> Floats:
        """Of columns that are linear between the rows at `time_s`, and zero outside them."""
        bounds_s = np.union1d(self.edges_s, time_s[(time_s > self.edges_s[0]) & (time_s < self.edges_s[-1])])
        lengths_s = np.diff(bounds_s)
        areas = lengths_s[:, None] * interpolated(time_s, values, bounds_s[:-1] + lengths_s / 2)
        if len(bounds_s) > len(self.edges_s):
            areas = np.add.reduceat(areas, np.searchsorted(bounds_s, self.edges_s[:-1]))
        return areas / np.diff(self.edges_s)[:, None]


def _with_nodes(time_s: Floats, nodes_s: Floats) -> Floats:
    """The times, and the nodes that lie where the times are further apart than the nodes."""
    inside = (nodes_s[:-1] > time_s[0]) & (nodes_s[:-1] < time_s[-1])
    nodes_s, spacing_s = nodes_s[:-1][inside], np.diff(nodes_s)[inside]
    return np.union1d(time_s, nodes_s[np.diff(time_s)[np.searchsorted(time_s, nodes_s) - 1] > spacing_s])


def interpolated(time_s: Floats, values: Floats, at_s: Floats) -> Floats:
    """Columns that are linear between their rows and zero outside them. At a step, the earlier value."""
    row = np.clip(np.searchsorted(time_s, at_s), 1, len(time_s) - 1)
    length_s = time_s[row] - time_s[row - 1]
    share = np.divide(at_s - time_s[row - 1], length_s, out=np.zeros(len(at_s)), where=length_s > 0)
    inside = (at_s >= time_s[0]) & (at_s <= time_s[-1])
    return (inside * (1 - share))[:, None] * values[row - 1] + (inside * share)[:, None] * values[row]


@dataclass(frozen=True, eq=False)
class Response:
    """Partials of rows in time order, `by_epoch` (n, 6) by the epoch state. `edge` is each row's time."""

    influence: Influence
    edge: Ints
    by_epoch: Floats

    @classmethod
    def of(cls, influence: Influence, time_s: Floats, by_state: Floats) -> "Response":
        edge = influence.edge_at(time_s)
        return cls(influence, edge, np.einsum("ni,nij->nj", by_state, influence.transition[edge]))

    def to_thrust(self, time_s: Floats, basis: Floats, in_rtn: bool) -> Floats:
        """(n, functions, 3): to each piecewise-linear function of time, as a thrust along each axis."""
        return self._summed(self.influence.push[in_rtn], self.influence.cell_means(time_s, basis))

    def to_drag(self, edges_s: Floats) -> Floats:
        """(n, pieces): to the drag factor between these edges."""
        piece = np.searchsorted(edges_s, self.influence.middles_s)
        return self._summed(self.influence.drag[:, :, None], np.eye(len(edges_s) + 1)[piece])[:, :, 0]

    def to_radiation(self) -> Floats:
        radiation = self.influence.radiation[:, :, None]
        return self._summed(radiation, np.ones((len(radiation), 1)))[:, :, 0]

    def _summed(self, effects: Floats, weights: Floats) -> Floats:
        """Each row's response to Σ effects[c] × weights[c], over the cells between the epoch and the row."""

        axes, functions = effects.shape[2], weights.shape[1]
        response = np.zeros((len(self.edge), functions, axes))
        at_epoch = self.influence.edge_at(self.influence.trajectory.epoch_s)
        effects = np.ascontiguousarray(effects.transpose(1, 2, 0))
        for function in np.flatnonzero(weights.any(axis=0)):
            first, last = np.flatnonzero(weights[:, function])[[0, -1]]
            running = np.zeros((6, axes, last - first + 2))
            cells = slice(first, last + 1)
            np.cumsum(effects[..., cells] * weights[cells, function], axis=2, out=running[..., 1:])
            running -= running.take([at_epoch - first], axis=2, mode="clip")
            seen = running.take(self.edge - first, axis=2, mode="clip")
            response[:, function] = np.einsum("ni,ian->na", self.by_epoch, seen)
        return response
