"""An event's candidates, propagated from one ballistic orbit so that only the thrust tells them apart."""

from collections.abc import Iterator
from dataclasses import dataclass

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
from core.model.result import Event, Result
from core.report.numbers import percent, rank_mark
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

    @property
    def span_s(self) -> tuple[float, float]:
        edges_s = [edge_s for burn in self.burns for edge_s in (burn.start_s, burn.end_s)]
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
    inputs: Inputs, result: Result, event_index: int, candidates: tuple[int, ...], progress: Progress
) -> Trajectories:
    """From before the first burn until past the event's last observation, where rivals go on parting."""
    event = result.events[event_index] if result.events else None
    accounts = list(_estimates(result, event, candidates))
    orbit = _ballistic_orbit(inputs, result, event if accounts else None)
    period = float(period_s(orbit.state))
    if accounts:
        accounts += _truth(inputs, None if accounts[0].thrust else event)
    start_s, end_s = _span_s(accounts, event, orbit, period)

    ballistic = propagate(orbit, start_s, end_s, result.forces, partials=False, progress=progress.muted())
    propagated: list[tuple[Account, Trajectory]] = []
    for done, account in enumerate(accounts):
        progress.report(done / len(accounts), "Propagating the candidates")
        try:
            trajectory = propagate(
                ballistic.orbit_at(start_s),
                start_s,
                end_s,
                result.forces,
                burns=account.burns,
                thrust=account.thrust,
                partials=False,
                atmosphere=ballistic.atmosphere,
                progress=progress.muted(),
            )
        except PropagationError:
            if not propagated:
                raise
        else:
            propagated.append((account, trajectory))
    return Trajectories(start_s, end_s, period, ballistic, tuple(propagated))


def _estimates(result: Result, event: Event | None, candidates: tuple[int, ...]) -> Iterator[Account]:
    if result.thrust is not None and result.thrust.spans_s:
        smoothed = result.thrust.smoothed
        profile = result.thrust.profile or ThrustProfile(smoothed.time_s, smoothed.acceleration_m_s2)
        yield Account("With thrust", 0, thrust=profile)
    elif event is not None:
        for index in candidates:
            candidate = event.candidates[index]
            standing = "picked" if candidate.hand_picked else percent(candidate.probability)
            yield Account(f"After {rank_mark(index)} ({standing})", index, candidate.maneuvers)


def _truth(inputs: Inputs, event: Event | None) -> Iterator[Account]:
    if (truth := inputs.truth) is not None:
        start_s, end_s = event.window_s if event else (-np.inf, np.inf)
        burns = tuple(burn for burn in truth.burns if burn.end_s >= start_s and burn.start_s <= end_s)
        if burns or truth.thrust is not None:
            yield Account("Truth", TRUTH, burns, truth.thrust, is_truth=True)


def _ballistic_orbit(inputs: Inputs, result: Result, event: Event | None) -> Orbit:
    if result.thrust is not None and result.thrust.spans_s:
        smoothed = result.thrust.smoothed
        first = Orbit(float(smoothed.time_s[0]), smoothed.position_m[0], smoothed.velocity_m_s[0])
        return result.initial_orbit or first
    if event is None:
        if orbit := result.orbit or result.initial_orbit:
            return orbit
    else:
        for candidate in (event.answer, *event.candidates):
            if candidate.orbit_before is not None:
                return candidate.orbit_before
    if (sets := inputs.element_sets) is not None:
        earlier_s = sets.epoch_s[sets.epoch_s < (event.answer.maneuvers[0].start_s if event else np.inf)]
        return orbit_from_elements(sets, float(earlier_s[-1] if len(earlier_s) else sets.epoch_s[0]))
    raise AnalysisError("This result holds no orbit to draw", "Run the automatic method to fit one.")


def _span_s(accounts: list[Account], event: Event | None, orbit: Orbit, period: float) -> tuple[float, float]:
    if not accounts:
        return orbit.epoch_s - max(2 * period, DAY_S), orbit.epoch_s
    first_s = min(account.span_s[0] for account in accounts)
    last_s = max(account.span_s[1] for account in accounts)
    if accounts[0].thrust is not None or event is None:
        return first_s, last_s
    observed_until_s = event.answer.orbit.epoch_s if event.answer.orbit else event.window_s[1]
    follow_s = min(
        max(1.3 * (observed_until_s - last_s), 2 * period), MOST_REVOLUTIONS * period, LONGEST_FOLLOW_S
    )
    return first_s - max(period / 2, 0.06 * follow_s), last_s + follow_s
