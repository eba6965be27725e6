"""A burn as parameters of a fit."""

from dataclasses import dataclass, field, replace

import numpy as np

from core.dynamics.trajectory import Trajectory
from core.earth.frames import rtn_axes
from core.model.arrays import Floats
from core.model.orbit import Burn

BURN_SIZE = 5  # delta-v, epoch and duration
WIDE_DV_M_S = 100.0


@dataclass(frozen=True, eq=False, kw_only=True)
class FreeBurn(Burn):
    """Its delta-v is solved for under a Gaussian prior, whose covariance is `dv_root @ dv_root.T`.

    The epoch and the duration may each slip by about their `slack`, to first order, so that their doubt
    reaches the other parameters. With `moves` the epoch really moves, and its slack only damps each step.
    Burns that belong to one maneuver share an `event` number.
    """

    dv_root: Floats = field(default_factory=lambda: WIDE_DV_M_S * np.eye(3))
    dv_mean_m_s: Floats = field(default_factory=lambda: np.zeros(3))
    epoch_slack_s: float = 0.0
    duration_slack_s: float = 0.0
    moves: bool = False
    event: int = 0

    @property
    def parameters(self) -> Floats:
        return np.append(np.linalg.solve(self.dv_root, self.dv_rtn_m_s - self.dv_mean_m_s), [0.0, 0.0])

    def having(self, parameters: Floats) -> "FreeBurn":
        epoch_s = self.epoch_s + self.moves * self.epoch_slack_s * parameters[3]
        return replace(self, epoch_s=epoch_s, dv_rtn_m_s=self.dv_mean_m_s + self.dv_root @ parameters[:3])


def epoch_jumps(trajectory: Trajectory, time_s: Floats) -> Floats:
    """Φ⁻¹ [0; R]: the change of the epoch state that has the effect of a unit impulse at each time."""
    axes = rtn_axes(trajectory.states(time_s))
    return np.linalg.solve(
        trajectory.transition(time_s), np.concatenate([np.zeros_like(axes), axes], axis=-2)
    )


def burn_design(
    burn: FreeBurn, trajectory: Trajectory, time_s: Floats, by_state: Floats, by_epoch_state: Floats
) -> tuple[Floats, Floats]:
    """Rows' partials by the burn's delta-v in m/s, and by its five parameters."""
    if not (seeing := time_s >= burn.start_s).any():
        return np.zeros((len(time_s), 3)), np.zeros((len(time_s), BURN_SIZE))
    over, during = time_s >= burn.end_s, seeing & (time_s < burn.end_s)
    end_s = min(burn.end_s, trajectory.end_s)
    whole = np.linalg.solve(trajectory.transition(end_s), trajectory.burn_partials(burn, end_s))
    by_dv = np.where(over[:, None], by_epoch_state @ whole, 0.0)
    if during.any():
        by_dv[during] = np.einsum(
            "ni,nij->nj", by_state[during], trajectory.burn_partials(burn, time_s[during])
        )
    if burn.duration_s > 0:
        first, last = epoch_jumps(trajectory, np.array([burn.start_s, end_s])) @ burn.dv_rtn_m_s
        by_start, by_end = seeing * (by_epoch_state @ first), over * (by_epoch_state @ last)
        by_epoch = (by_end - by_start) / burn.duration_s
        by_duration = ((by_end + by_start) / 2 - by_dv @ burn.dv_rtn_m_s) / burn.duration_s
    else:
        by_epoch, by_duration = over * (by_epoch_state @ _delay_jump(burn, trajectory)), np.zeros(len(time_s))
    columns = [by_dv @ burn.dv_root, by_epoch * burn.epoch_slack_s, by_duration * burn.duration_slack_s]
    return by_dv, np.column_stack(columns)


def _delay_jump(burn: Burn, trajectory: Trajectory) -> Floats:
    """A later impulse has had less time to move the satellite, and its axes have turned."""
    state = trajectory.states(burn.epoch_s, before_impulses=True)
    dv_m_s = rtn_axes(state) @ burn.dv_rtn_m_s
    turning_rad_s = np.cross(state[:3], state[3:]) / (state[:3] @ state[:3])
    return np.linalg.solve(trajectory.transition(burn.epoch_s), [*-dv_m_s, *np.cross(turning_rad_s, dv_m_s)])
