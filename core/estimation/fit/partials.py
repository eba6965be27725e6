"""Linear functions of the state at given times, and how they respond to the orbit, the forces and thrust."""

from functools import cached_property

import numpy as np

from core.dynamics.kernels.segments import BY_DRAG, BY_RADIATION
from core.dynamics.trajectory import Trajectory
from core.estimation.fit.shooting import OFFSET
from core.model.arrays import Floats
from core.model.orbit import Burn


class RowPartials:
    """Row i is `by_state[i]` times the state at `time_s[i]`, along a reference trajectory."""

    def __init__(self, trajectory: Trajectory, time_s: Floats, by_state: Floats):
        self.trajectory, self.time_s, self.by_state = trajectory, time_s, by_state
        times_s, of_row = np.unique(time_s, return_inverse=True)
        every = np.einsum("ni,nij->nj", by_state, trajectory.partials(times_s)[of_row])
        self.by_epoch, self.by_scales, self._offset = (
            every[:, :6],
            every[:, [BY_DRAG, BY_RADIATION]],
            every[:, OFFSET],
        )
        self._by_dv: dict[tuple[float, float], Floats] = {}

    @classmethod
    def of_states(cls, trajectory: Trajectory, time_s: Floats) -> "RowPartials":
        """Six rows a time."""
        return cls(trajectory, np.repeat(time_s, 6), np.tile(np.eye(6), (len(time_s), 1)))

    @cached_property
    def reference(self) -> Floats:
        """The reference's own deviation from the prior orbit, its burns included."""
        return self._offset + self.effect(self.trajectory.burns)

    def effect(self, burns: tuple[Burn, ...]) -> Floats:
        by_dv = self.by_burns(burns)
        return sum(
            (each @ burn.dv_rtn_m_s for each, burn in zip(by_dv, burns, strict=True)), 0 * self._offset
        )

    def by_burns(self, burns: tuple[Burn, ...]) -> list[Floats]:
        """(n, 3) for each: by its delta-v in RTN."""
        keys = [(burn.start_s, burn.end_s) for burn in burns]
        if new := [key for key in keys if key not in self._by_dv]:
            self._by_dv.update(zip(new, self._by_spans(*np.array(new).T), strict=True))
        return [self._by_dv[key] for key in keys]

    def by_impulses(self, time_s: Floats) -> Floats:
        """(impulses, n, 3)."""
        jumps = self.trajectory.epoch_jumps(np.clip(time_s, self.trajectory.epoch_s, self.trajectory.end_s))
        return (self.time_s >= time_s[:, None])[..., None] * (self.by_epoch @ jumps)

    def _by_spans(self, start_s: Floats, end_s: Floats) -> Floats:
        found, lasting = self.by_impulses(start_s), np.flatnonzero(end_s - start_s > 1e-3)
        if not len(lasting):
            return found
        limits_s = self.trajectory.epoch_s, self.trajectory.end_s
        first_s, last_s = (np.clip(each[lasting], *limits_s) for each in (start_s, end_s))
        during = (self.time_s > first_s[:, None]) & (self.time_s < last_s[:, None])
        burn, row = np.nonzero(during)
        sums = self.trajectory.summed_epoch_jumps(np.concatenate([first_s, last_s, self.time_s[row]]))
        at_first, at_last, at_row = np.split(sums, [len(lasting), 2 * len(lasting)])
        by_thrust = (self.time_s >= last_s[:, None])[..., None] * (self.by_epoch @ (at_last - at_first))
        by_thrust[burn, row] = np.einsum("ni,nij->nj", self.by_epoch[row], at_row - at_first[burn])
        found[lasting] = by_thrust / (end_s - start_s)[lasting, None, None]
        return found
