"""A burn as parameters of a fit, and what every part of the thrust has in common."""

from dataclasses import dataclass, field, replace
from typing import Protocol, Self

import numpy as np

from core.earth.frames import rtn_axes
from core.estimation.fit.partials import RowPartials
from core.model.arrays import Floats
from core.model.orbit import Burn

WIDE_DV_M_S = 100.0


class ThrustPart(Protocol):
    """Thrust with parameters of its own, each of which has a unit normal prior."""

    @property
    def start_s(self) -> float: ...

    @property
    def end_s(self) -> float: ...

    @property
    def size_m_s(self) -> float: ...

    @property
    def firings(self) -> tuple[Burn, ...]:
        """What is to be propagated. The rest of its effect is only ever taken to first order."""

    def columns(self, rows: RowPartials) -> Floats:
        """The rows' partials by its parameters."""

    def having(self, parameters: Floats, span_s: tuple[float, float], share: float = 1.0) -> Self:
        """Moved this share of the way to these parameters, and kept within the span."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FreeBurn(Burn):
    """Its delta-v is solved for under a Gaussian prior, whose covariance is `dv_root @ dv_root.T`.

    The epoch and the duration may each slip by about their `slack`, to first order, so that their
    uncertainty reaches the other parameters. With `moves` they really move, and the slack only damps each
    step. Burns that belong to one maneuver share an `event` number.
    """

    dv_root: Floats = field(default_factory=lambda: WIDE_DV_M_S * np.eye(3))
    dv_mean_m_s: Floats = field(default_factory=lambda: np.zeros(3))
    epoch_slack_s: float = 0.0
    duration_slack_s: float = 0.0
    moves: bool = False
    event: int = 0

    @property
    def firings(self) -> tuple[Burn, ...]:
        return (self,)

    def columns(self, rows: RowPartials) -> Floats:
        """By delta-v, epoch and duration."""
        found = np.zeros((len(rows.time_s), 5))
        found[:, :3] = rows.by_burns((self,))[0] @ self.dv_root
        if self.epoch_slack_s or self.duration_slack_s:
            by_epoch, by_duration = timing_partials((self,), rows)
            found[:, 3], found[:, 4] = (
                by_epoch[0] * self.epoch_slack_s,
                by_duration[0] * self.duration_slack_s,
            )
        return found

    def having(self, parameters: Floats, span_s: tuple[float, float], share: float = 1.0) -> "FreeBurn":
        dv_m_s = self.dv_mean_m_s + self.dv_root @ parameters[:3]
        burn = replace(self, dv_rtn_m_s=self.dv_rtn_m_s + share * (dv_m_s - self.dv_rtn_m_s))
        if not self.moves:
            return burn
        duration_s = max(self.duration_s + share * self.duration_slack_s * parameters[4], self.duration_s / 2)
        epoch_s = self.epoch_s + share * self.epoch_slack_s * parameters[3]
        epoch_s = min(max(epoch_s, span_s[0] + duration_s / 2), span_s[1])
        return replace(burn, epoch_s=float(epoch_s), duration_s=float(duration_s))


def timing_partials(burns: tuple[Burn, ...], rows: RowPartials) -> tuple[Floats, Floats]:
    """(burns, n) each: by the epoch and by the duration, with delta-v held. All are finite, or one is not."""
    if not burns[0].duration_s:
        by_epoch = (rows.time_s >= burns[0].epoch_s) * (rows.by_epoch @ _delay_jump(burns[0], rows))
        return by_epoch[None], np.zeros((1, len(by_epoch)))
    dv_m_s = np.array([burn.dv_rtn_m_s for burn in burns])[..., None]
    start_s, end_s = np.array([(burn.start_s, burn.end_s) for burn in burns]).T
    by_start, by_end = ((rows.by_impulses(time_s) @ dv_m_s)[..., 0] for time_s in (start_s, end_s))
    whole, length_s = (np.array(rows.by_burns(burns)) @ dv_m_s)[..., 0], (end_s - start_s)[:, None]
    return (by_end - by_start) / length_s, ((by_end + by_start) / 2 - whole) / length_s


def _delay_jump(burn: Burn, rows: RowPartials) -> Floats:
    """A later impulse has had less time to move the satellite, and its axes have turned."""
    trajectory = rows.trajectory
    epoch_s = min(burn.epoch_s, trajectory.end_s)
    state = trajectory.states(epoch_s, before_impulses=True)
    dv_m_s = rtn_axes(state) @ burn.dv_rtn_m_s
    turning_rad_s = np.cross(state[:3], state[3:]) / (state[:3] @ state[:3])
    return np.linalg.solve(trajectory.transition(epoch_s), [*-dv_m_s, *np.cross(turning_rad_s, dv_m_s)])
