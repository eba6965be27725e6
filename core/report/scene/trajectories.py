"""An event's candidates, each propagated from its own fit, beside the orbit with no maneuver."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.dynamics.element_sets import orbit_from_elements
from core.dynamics.elements import period_s
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.earth.constants import DAY_S
from core.model.errors import AnalysisError, PropagationError
from core.model.inputs import Inputs
from core.model.orbit import Burn, Orbit, ThrustProfile
from core.model.progress import Progress
from core.model.result import Candidate, Event, Result
from core.report.charts.marks import candidate_mark
from core.report.palette import TRUTH

LONGEST_FOLLOW_S = 10 * DAY_S
MOST_REVOLUTIONS = 50


@dataclass(frozen=True, eq=False)
class Account:
    """What one candidate, the smoother or the truth says that the thrusters did."""

    label: str
    colour: int
    burns: tuple[Burn, ...] = ()
    thrust: ThrustProfile | None = None
    is_truth: bool = False
    index: int | None = None  # among the event's candidates
    fit: Candidate | None = None
    firings: tuple[Burn, ...] = ()  # of the result's thrust arcs

    @property
    def span_s(self) -> tuple[float, float]:
        edges_s = [edge_s for burn in (*self.burns, *self.firings) for edge_s in (burn.start_s, burn.end_s)]
        if self.thrust is not None:
            edges_s += [float(self.thrust.time_s[0]), float(self.thrust.time_s[-1])]
        return min(edges_s), max(edges_s)


@dataclass(frozen=True, eq=False)
class Trajectories:
    start_s: float
    end_s: float
    period_s: float
    ballistic: Trajectory
    propagated: tuple[tuple[Account, Trajectory], ...]


def propagate_accounts(
    inputs: Inputs,
    result: Result,
    event_index: int,
    candidates: tuple[int, ...],
    progress: Progress,
    partials: bool = False,
) -> Trajectories:
    """From before the first burn until past the event's last observation, where rivals go on parting."""
    event = result.events[event_index] if result.events and candidates else None
    orbit = _ballistic_orbit(inputs, result, event)
    period = float(period_s(orbit.state))
    reach_s = _thrust_reach_s(inputs, result, event, period)
    accounts = list(_estimates(result, event, candidates, _firings(result, *reach_s)))
    if accounts:
        accounts += _truth(inputs, None if accounts[0].thrust or accounts[0].firings else event)
    start_s, end_s = _span_s(accounts, event, orbit, period)
    for arc in result.thrust_arcs:  # thrust that goes on must not seem to stop
        if arc.start_s < reach_s[0] < arc.end_s:
            start_s = max(start_s, reach_s[0])
        if arc.start_s < reach_s[1] < arc.end_s or (arc.ongoing and arc.end_s > start_s):
            end_s = min(end_s, reach_s[1], arc.end_s)

    def follow(start: Orbit, burns: tuple[Burn, ...] = (), **options: Any) -> Trajectory:
        return propagate(
            start, start_s, end_s, result.forces, burns=burns, progress=progress.muted(), **options
        )

    if accounts and accounts[0].firings:
        orbit = follow(orbit, accounts[0].firings, partials=False).orbit_at(start_s)
    ballistic = follow(orbit, partials=False)
    propagated: list[tuple[Account, Trajectory]] = []
    for done, account in enumerate(accounts):
        progress.report(done / len(accounts), "Propagating the candidates")
        own = account.fit.orbit_before if account.fit else None
        try:
            trajectory = follow(
                own or ballistic.orbit_at(start_s),
                account.burns + account.firings,
                thrust=account.thrust,
                partials=partials and own is not None,
                atmosphere=ballistic.atmosphere,
            )
        except PropagationError:
            if not propagated:
                raise
        else:
            propagated.append((account, trajectory))
    return Trajectories(start_s, end_s, period, ballistic, tuple(propagated))


def _estimates(
    result: Result, event: Event | None, candidates: tuple[int, ...], firings: tuple[Burn, ...]
) -> Iterator[Account]:
    if result.thrust is not None and result.thrust.spans_s:
        smoothed = result.thrust.smoothed
        profile = result.thrust.profile or ThrustProfile(smoothed.time_s, smoothed.acceleration_m_s2)
        yield Account("With thrust", 0, thrust=profile)
    elif event is not None:
        for index in candidates:
            mark, fit = candidate_mark(event, index), event.candidates[index]
            borrowed = fit.orbit_before is None and event.answer.orbit_before is not None
            label = mark.label + " (approximate)" * borrowed
            yield Account(label, mark.colour, fit.maneuvers, index=index, fit=fit, firings=firings)
    elif firings:
        yield Account("With thrust", 0, firings=firings)


def _thrust_reach_s(
    inputs: Inputs, result: Result, event: Event | None, period: float
) -> tuple[float, float]:
    """The span whose thrust is propagated: around the event's burns, or else from an arc's start."""
    if event is not None:
        epochs_s = [burn.epoch_s for candidate in event.candidates for burn in candidate.maneuvers]
        return min(epochs_s) - _longest_s(period), max(epochs_s) + _longest_s(period)
    first_s = _drawn_arc_s(inputs, result) if result.thrust_arcs else 0.0
    return first_s, first_s + _longest_s(period)


def _firings(result: Result, first_s: float, last_s: float) -> tuple[Burn, ...]:
    cut = [
        (burn, max(burn.start_s, first_s), min(burn.end_s, last_s))
        for arc in result.thrust_arcs
        for burn in arc.firings()
    ]
    return tuple(
        Burn((start_s + end_s) / 2, burn.dv_rtn_m_s * (end_s - start_s) / burn.duration_s, end_s - start_s)
        for burn, start_s, end_s in cut
        if end_s - start_s > 1e-3
    )


def _drawn_arc_s(inputs: Inputs, result: Result) -> float:
    """The start of the first arc of a fit to tracks, or of the latest in a history of element sets."""
    return result.thrust_arcs[0 if result.initial_orbit or inputs.element_sets is None else -1].start_s


def _truth(inputs: Inputs, event: Event | None) -> list[Account]:
    if (truth := inputs.truth) is None:
        return []
    start_s, end_s = event.window_s if event else (-np.inf, np.inf)
    burns = tuple(burn for burn in truth.burns if burn.end_s >= start_s and burn.start_s <= end_s)
    return [Account("Truth", TRUTH, burns, truth.thrust, is_truth=True)] if burns or truth.thrust else []


def _ballistic_orbit(inputs: Inputs, result: Result, event: Event | None) -> Orbit:
    if result.thrust is not None and result.thrust.spans_s:
        smoothed = result.thrust.smoothed
        first = Orbit(float(smoothed.time_s[0]), smoothed.position_m[0], smoothed.velocity_m_s[0])
        return result.initial_orbit or first
    if event is None:
        if orbit := result.initial_orbit if result.thrust_arcs else result.orbit or result.initial_orbit:
            return orbit
    else:
        for candidate in (event.answer, *event.candidates):
            if candidate.orbit_before is not None:
                return candidate.orbit_before
    if (sets := inputs.element_sets) is not None:
        thrust_s = _drawn_arc_s(inputs, result) if result.thrust_arcs else np.inf
        earlier_s = sets.epoch_s[sets.epoch_s < (event.answer.maneuvers[0].start_s if event else thrust_s)]
        return orbit_from_elements(sets, float(earlier_s[-1] if len(earlier_s) else sets.epoch_s[0]))
    if result.orbit is not None:
        return result.orbit
    raise AnalysisError("This result holds no orbit to draw", "Run the automatic method to fit one.")


def _span_s(accounts: list[Account], event: Event | None, orbit: Orbit, period: float) -> tuple[float, float]:
    if not accounts:
        return orbit.epoch_s - max(2 * period, DAY_S), orbit.epoch_s
    first_s = min(account.span_s[0] for account in accounts)
    last_s = max(account.span_s[1] for account in accounts)
    if accounts[0].thrust is not None:
        return first_s, last_s
    observed_until_s = last_s
    if event is not None:
        observed_until_s = event.answer.orbit.epoch_s if event.answer.orbit else event.window_s[1]
    follow_s = min(
        max(1.3 * (observed_until_s - last_s), observed_until_s - last_s + period, 2 * period),
        _longest_s(period),
    )
    return first_s - max(period / 2, 0.06 * follow_s), last_s + follow_s


def _longest_s(period: float) -> float:
    return min(MOST_REVOLUTIONS * period, LONGEST_FOLLOW_S)
