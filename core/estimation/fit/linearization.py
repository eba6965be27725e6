"""One trajectory of an arc, set against the data: the point about which a fit is linear."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation.fit.arc import Arc
from core.estimation.fit.burns import BURN_SIZE, FreeBurn, burn_design
from core.estimation.fit.tracking import Tracking, WhitenedResiduals
from core.model.arrays import Floats, Ints
from core.model.progress import SILENT, Progress

_LINEAR_SHARE_OF_RADIUS = 2e-4
_LINEAR_ERROR_SIGMAS = 0.3


@dataclass(frozen=True, eq=False)
class Linearization:
    """`parameters` are the arc's and then each burn's, as propagated, with no process noise.

    To first order the residuals at any other parameters are `innovation - design @ parameters`.
    """

    arc: Arc
    time_s: Floats
    burns: tuple[FreeBurn, ...]
    parameters: Floats
    trajectory: Trajectory
    comparison: WhitenedResiduals

    @cached_property
    def _partials(self) -> Floats:
        return self.trajectory.partials(self.time_s)

    @cached_property
    def _by_trajectory(self) -> Floats:
        return np.einsum("ni,nij->nj", self.comparison.by_state, self._partials)

    @property
    def by_epoch_state(self) -> Floats:
        return self._by_trajectory[:, :6]

    @cached_property
    def design(self) -> Floats:
        design = self._design(self.time_s, self.comparison.by_state, self._by_trajectory)
        design[:, self.arc.biases] = self.comparison.by_bias
        return design

    @cached_property
    def innovation(self) -> Floats:
        return self.comparison.residual + self.design @ self.parameters

    def columns_of(self, burn: int) -> slice:
        return slice(self.arc.size + BURN_SIZE * burn, self.arc.size + BURN_SIZE * (burn + 1))

    def state_design(self, time_s: Floats) -> Floats:
        """(n, 6, parameters): the state's partials at these times."""
        by_state, by_trajectory = np.tile(np.eye(6), (len(time_s), 1)), self.trajectory.partials(time_s)
        return self._design(np.repeat(time_s, 6), by_state, by_trajectory.reshape(-1, 8)).reshape(
            len(time_s), 6, -1
        )

    def nonlinearity(self, parameters: Floats, rows: Ints) -> float:
        """Under 1 while these rows, at these parameters, are within the range of the linearization."""
        if not len(rows):
            return 0.0
        step = parameters - self.parameters
        step[self.first_order_only] = 0.0
        probes = np.minimum(
            np.searchsorted(self._probe_times_s, self.time_s[rows]), len(self._probe_design) - 1
        )
        shift_m = np.linalg.norm(self._probe_design @ step, axis=-1)[probes]
        sigmas_per_m = np.linalg.norm(self.comparison.by_state[rows, :3], axis=-1)
        error_sigmas = sigmas_per_m * shift_m**2 / (2 * self.comparison.distance_m[rows])
        radius_m = np.linalg.norm(self.arc.orbit.position_m)
        by_geometry = np.sqrt(error_sigmas.max() / _LINEAR_ERROR_SIGMAS)
        return float(max(by_geometry, shift_m.max() / (_LINEAR_SHARE_OF_RADIUS * radius_m)))

    def with_process_noise(self, process_noise: float) -> "Linearization":
        arc, parameters = replace(self.arc, process_noise=process_noise), self.parameters.copy()
        parameters[arc.drag.start : arc.radiation + 1] *= self.arc.force_sigmas / arc.force_sigmas
        return replace(self, arc=arc, parameters=parameters)

    def with_burn_priors(self, burns: Sequence[FreeBurn]) -> "Linearization":
        """The same burns as propagated, under other priors."""
        parameters = np.concatenate([self.parameters[: self.arc.size], *(b.parameters for b in burns)])
        return replace(self, burns=tuple(burns), parameters=parameters)

    def effect_of(self, burn: FreeBurn, dv_rtn_m_s: Floats) -> Floats:
        """On each row's computed value, of this delta-v at that burn's time."""
        by_state = self.comparison.by_state
        return burn_design(burn, self.trajectory, self.time_s, by_state, self.by_epoch_state)[0] @ dv_rtn_m_s

    def as_if(self, burns: Sequence[FreeBurn]) -> "Linearization":
        """With the residuals that other burns would leave, to first order. The trajectory stays as it was."""
        residual = self.comparison.residual.copy()
        for sign, changed in ((1, set(self.burns) - set(burns)), (-1, set(burns) - set(self.burns))):
            for burn in sorted(changed, key=lambda burn: burn.epoch_s):
                residual += sign * self.effect_of(burn, burn.dv_rtn_m_s)
        return replace(self.with_burn_priors(burns), comparison=replace(self.comparison, residual=residual))

    @cached_property
    def first_order_only(self) -> Ints:
        """The parameters that act only to first order."""
        slack = [[3, 4][burn.moves :] for burn in self.burns]
        own = [self.columns_of(index).start + offset for index, part in enumerate(slack) for offset in part]
        return np.array([*range(self.arc.size)[self.arc.process_noise_columns], *own], int)

    @cached_property
    def _probe_times_s(self) -> Floats:
        """The last time tag in each eighth of a period that has any."""
        eighth = np.floor((self.time_s - self.time_s[0]) / (self.arc.period_s / 8))
        return self.time_s[np.append(np.diff(eighth) > 0, True)]

    @cached_property
    def _probe_design(self) -> Floats:
        return self.state_design(self._probe_times_s)[:, :3]

    def _design(self, time_s: Floats, by_state: Floats, by_trajectory: Floats) -> Floats:
        of_burns = [
            burn_design(b, self.trajectory, time_s, by_state, by_trajectory[:, :6])[1] for b in self.burns
        ]
        return np.hstack([self.arc.design(self.trajectory, time_s, by_trajectory), *of_burns])


def linearize(
    arc: Arc,
    tracking: Tracking,
    burns: Sequence[FreeBurn] = (),
    parameters: Floats | None = None,
    earlier: Linearization | None = None,
    progress: Progress = SILENT,
) -> Linearization:
    """`parameters` start with the arc's, which default to the prior. An earlier trajectory lends its air."""
    propagated = np.zeros(arc.size) if parameters is None else parameters[: arc.size].copy()
    propagated[arc.process_noise_columns] = 0.0
    start_s, end_s = tracking.span_s
    trajectory = propagate(
        arc.orbit_for(propagated),
        min(start_s, arc.start_s),
        max([end_s, *(burn.end_s for burn in burns)]),
        arc.forces,
        burns=burns,
        drag=arc.drag_for(propagated),
        radiation_scale=arc.radiation_for(propagated),
        atmosphere=earlier.trajectory.atmosphere if earlier else None,
        progress=progress.muted(),
    )
    every = np.concatenate([propagated, *(burn.parameters for burn in burns)])
    return Linearization(
        arc,
        tracking.time_s,
        tuple(burns),
        every,
        trajectory,
        tracking.compare(trajectory, propagated[arc.biases]),
    )
