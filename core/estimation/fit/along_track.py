"""A first burn for a track so far along the orbit from its prediction that no linear step would reach it."""

from dataclasses import dataclass, replace

import numpy as np

from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.linearization import linearize
from core.model.arrays import Floats, Ints
from core.model.errors import PropagationError
from core.model.progress import Progress

_FAR = 30.0  # times the range over which a trajectory's partials hold
_MOST_STEPS = 3
_GRID, _REFINEMENTS = 60, 3


@dataclass(frozen=True)
class _Ahead:
    trajectory: Trajectory
    lead_s: float

    def states(self, time_s: Floats) -> Floats:
        return self.trajectory.states(time_s + self.lead_s)

    def accelerations(self, time_s: Floats) -> Floats:
        return self.trajectory.accelerations(time_s + self.lead_s)


def caught_up(fit: Fit, rows: Ints, event: int, since_s: float, progress: Progress) -> Fit:
    """With a transverse burn, the event's own or a new one, that brings the orbit abreast of these rows."""
    if fit.linearization.nonlinearity(fit.parameters, rows) < _FAR:
        return fit
    when_s, linearization = float(fit.linearization.time_s[rows[0]]), fit.linearization
    own = [burn for burn in linearization.burns if burn.event == event and burn.end_s < when_s]
    others = [burn for burn in linearization.burns if burn not in own[:1]]
    burn = own[0] if own else FreeBurn((since_s + when_s) / 2, np.zeros(3), event=event)
    try:
        for _ in range(_MOST_STEPS):
            velocity_m_s = linearization.trajectory.states(when_s)[3:]
            by_dv_s = (
                linearization.trajectory.burn_partials(burn, when_s)[:3, 1]
                @ velocity_m_s
                / (velocity_m_s @ velocity_m_s)
            )
            if abs(by_dv_s) * np.linalg.norm(velocity_m_s) < fit.arc.period_s / 2:
                return fit  # too soon after the burn for it to have drifted
            lead_s = _lead_s(Fit(fit.tracking, linearization), rows, progress)
            burn = replace(burn, dv_rtn_m_s=burn.dv_rtn_m_s + np.array([0, lead_s / by_dv_s, 0]))
            burns = sorted([*others, burn], key=lambda each: each.epoch_s)
            linearization = linearize(
                fit.arc, fit.tracking, burns, linearization.parameters, linearization, progress
            )
            if abs(lead_s) < fit.arc.period_s / 100:
                break
    except PropagationError:
        return fit
    return Fit(fit.tracking, linearization)


def _lead_s(fit: Fit, rows: Ints, progress: Progress) -> float:
    """How long the satellite is ahead of the trajectory, within half a revolution."""
    track, half_s = fit.tracking.take(np.isin(np.arange(len(fit.tracking)), rows)), fit.arc.period_s / 2
    start_s, end_s = track.span_s
    around = propagate(
        fit.linearization.trajectory.orbit_at(start_s),
        start_s - 1.1 * half_s,
        end_s + 1.1 * half_s,
        replace(fit.arc.forces, drag=False),
        partials=False,
    )
    biases, best_s = fit.linearization.parameters[fit.arc.biases], 0.0

    def miss(lead_s: float) -> float:
        progress.check()
        return float(np.abs(track.compare(_Ahead(around, lead_s), biases).residual).sum())

    for count in (_GRID, *[9] * _REFINEMENTS):
        best_s = min(best_s + np.linspace(-half_s, half_s, count), key=miss)
        half_s *= 2 / (count - 1)
    return float(best_s)
