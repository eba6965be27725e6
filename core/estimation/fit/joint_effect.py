"""Thrust of unknown form, of which a fit holds only the effect."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from core.dynamics.trajectory import Trajectory
from core.estimation import priors
from core.estimation.fit.partials import RowPartials
from core.model.arrays import Floats
from core.model.orbit import Burn

# Spaced by the golden ratio, so that no period of the orbit resonates with them.
_SHARES = (np.arange(24) * (np.sqrt(5) - 1) / 2 + 0.5) % 1


@dataclass(frozen=True)
class FirstOrderThrust:
    """Never propagated: the reference takes up its effect at the next node."""

    start_s: float
    end_s: float
    size_m_s: float

    @property
    def firings(self) -> tuple[Burn, ...]:
        return ()

    def having(self, parameters: Floats, span_s: tuple[float, float], share: float = 1.0) -> Self:
        return self


@dataclass(frozen=True)
class JointEffect(FirstOrderThrust):
    """Any burns of about this size between two nodes, as a change of all six elements at the second."""

    def root(self, trajectory: Trajectory) -> Floats:
        """The change of the epoch state by its parameters."""
        return (
            joint_effect_roots(trajectory, np.array([self.start_s]), np.array([self.end_s]))[0]
            * self.size_m_s
        )

    def columns(self, rows: RowPartials) -> Floats:
        return (rows.time_s >= self.end_s)[:, None] * (rows.by_epoch @ self.root(rows.trajectory))


@dataclass(frozen=True)
class Steering(FirstOrderThrust):
    """How a long burn of this size departs from a constant acceleration in RTN: early against late.

    A main engine may hold its direction in inertial axes, and its acceleration grows as it spends mass.
    """

    event: int

    def columns(self, rows: RowPartials) -> Floats:
        half_s = (self.end_s - self.start_s) / 2
        early, late = rows.by_burns(
            tuple(Burn(self.start_s + k * half_s, np.zeros(3), half_s) for k in (0.5, 1.5))
        )
        return (late - early) * self.size_m_s * priors.STEERING_SHARE


def joint_effect_roots(trajectory: Trajectory, start_s: Floats, end_s: Floats) -> Floats:
    """(gaps, 6, 6): roots of the covariance that a burn of 1 m/s anywhere in each gives the epoch state."""
    time_s = start_s[:, None] + (end_s - start_s)[:, None] * _SHARES
    jumps = trajectory.epoch_jumps(time_s) * priors.JOINT_EFFECT_SHAPE_RTN / np.sqrt(len(_SHARES))
    return np.asarray(np.linalg.qr(jumps.mT.reshape(len(time_s), -1, 6), mode="r")).mT
