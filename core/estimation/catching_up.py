"""A first burn for a track so far along the orbit from its prediction that no linear step would reach it."""

from dataclasses import dataclass, replace

import numpy as np

from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation.burns import FreeBurn
from core.estimation.fit import Fit
from core.estimation.flight import fly
from core.model.arrays import Floats, Ints
from core.model.errors import FlightError
from core.model.progress import Progress

_FAR = 30.0  # times the range over which a flight's partials hold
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
    """With a transverse burn that brings the flight abreast of these rows: the event's own, or a new one."""
    if fit.flight.nonlinearity(fit.parameters, rows) < _FAR:
        return fit
    when_s, flight = float(fit.flight.time_s[rows[0]]), fit.flight
    own = [burn for burn in flight.burns if burn.event == event and burn.end_s < when_s]
    others = [burn for burn in flight.burns if burn not in own[:1]]
    burn = own[0] if own else FreeBurn((since_s + when_s) / 2, np.zeros(3), event=event)
    try:
        for _ in range(_MOST_STEPS):
            velocity_m_s = flight.trajectory.states(when_s)[3:]
            by_dv_s = (
                flight.trajectory.burn_partials(burn, when_s)[:3, 1]
                @ velocity_m_s
                / (velocity_m_s @ velocity_m_s)
            )
            if abs(by_dv_s) * np.linalg.norm(velocity_m_s) < fit.arc.period_s / 2:
                return fit  # too soon after the burn for it to have drifted
            lead_s = _lead_s(Fit(fit.tracking, flight), rows, progress)
            burn = replace(burn, dv_rtn_m_s=burn.dv_rtn_m_s + np.array([0, lead_s / by_dv_s, 0]))
            burns = sorted([*others, burn], key=lambda each: each.epoch_s)
            flight = fly(fit.arc, fit.tracking, burns, flight.parameters, flight, progress)
            if abs(lead_s) < fit.arc.period_s / 100:
                break
    except FlightError:
        return fit
    return Fit(fit.tracking, flight)


def _lead_s(fit: Fit, rows: Ints, progress: Progress) -> float:
    """How long the satellite is ahead of the flight, within half a revolution."""
    track, half_s = fit.tracking.take(np.isin(np.arange(len(fit.tracking)), rows)), fit.arc.period_s / 2
    start_s, end_s = track.span_s
    around = propagate(
        fit.flight.trajectory.orbit_at(start_s),
        start_s - 1.1 * half_s,
        end_s + 1.1 * half_s,
        replace(fit.arc.forces, drag=False),
        partials=False,
    )
    biases, best_s = fit.flight.parameters[fit.arc.biases], 0.0

    def miss(lead_s: float) -> float:
        progress.check()
        return float(np.abs(track.compare(_Ahead(around, lead_s), biases).residual).sum())

    for count in (_GRID, *[9] * _REFINEMENTS):
        best_s = min(best_s + np.linspace(-half_s, half_s, count), key=miss)
        half_s *= 2 / (count - 1)
    return float(best_s)
