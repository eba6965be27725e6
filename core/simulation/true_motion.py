"""Propagate a scenario's truth once; draw what the analyst is given as often as wanted."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.measurements.model import MeasurementModel
from core.model.arrays import Floats
from core.model.inputs import Ephemeris, Inputs, Truth
from core.model.observations import Observations
from core.model.orbit import Orbit
from core.model.progress import SILENT, Progress
from core.simulation.checks import check
from core.simulation.errors import drawn_observations, drawn_orbit
from core.simulation.main_engine import as_flown, inertial_thrust
from core.simulation.scenario import Scenario, is_telescope
from core.simulation.tracking import planned_observations

TRUTH_ROWS_A_REVOLUTION = 30
OBSERVER_ROWS_A_REVOLUTION = 90
FEWEST_ROWS = 8
OBSERVER_MARGIN_S = 600.0
BEFORE_IMPULSE_S = 1e-3


@dataclass(frozen=True, eq=False)
class TrueMotion:
    """`exact` holds the measurements of faultless sensors."""

    scenario: Scenario
    trajectory: Trajectory
    truth: Truth
    observer_ephemerides: tuple[Ephemeris, ...]
    exact: Observations
    on_sky: Floats

    def observed(self, seed: int = 0) -> Inputs:
        """One draw of the noise, the biases and the prior orbit, along the path already propagated."""
        random = np.random.default_rng(seed)
        return Inputs(
            object_name=self.scenario.object_name,
            orbits=(drawn_orbit(self.scenario, random),),
            observations=drawn_observations(self.scenario, self.exact, self.on_sky, random),
            sensors=tuple(
                s if is_telescope(s) else replace(s, whole_path=False) for s in self.scenario.sensors
            ),
            observer_ephemerides=self.observer_ephemerides,
            truth=self.truth,
        )


def true_motion(scenario: Scenario, progress: Progress = SILENT) -> TrueMotion:
    check(scenario)
    progress.report(0.0, "Propagating the truth")
    burns, thrust = scenario.burns, scenario.thrust
    if scenario.specific_impulse_s is not None and any(burn.duration_s for burn in burns):
        thrust = inertial_thrust(scenario, scenario.specific_impulse_s, progress.muted())
        burns = tuple(burn for burn in burns if not burn.duration_s)
    trajectory = propagate(
        scenario.orbit,
        scenario.start_s,
        scenario.end_s,
        scenario.forces,
        burns=burns,
        thrust=thrust,
        drag=scenario.drag,
        partials=False,
        progress=progress.part(0.0, 0.5),
    )
    propagated = (
        _observer(scenario, name, orbit, progress.muted()) for name, orbit in scenario.observer_orbits
    )
    observers = (*scenario.observer_ephemerides, *propagated)
    planned = planned_observations(scenario, trajectory, observers, progress.part(0.5, 0.9))
    progress.report(0.9, "Measuring")
    measured = MeasurementModel(planned, scenario.sensors, observers).predict(trajectory)
    if thrust is not None and thrust is not scenario.thrust:
        burns = tuple(as_flown(burn, thrust, trajectory) for burn in scenario.burns)
    ephemeris = _tabulated(scenario.object_name, replace(trajectory, burns=burns), TRUTH_ROWS_A_REVOLUTION)
    truth = Truth(replace(scenario.orbit, covariance=None), burns, scenario.thrust, ephemeris)
    return TrueMotion(
        scenario, trajectory, truth, observers, replace(planned, value=measured.value), measured.on_sky
    )


def _observer(scenario: Scenario, name: str, orbit: Orbit, progress: Progress) -> Ephemeris:
    start_s, end_s = scenario.start_s - OBSERVER_MARGIN_S, scenario.end_s + OBSERVER_MARGIN_S
    trajectory = propagate(orbit, start_s, end_s, scenario.forces, partials=False, progress=progress)
    return _tabulated(name, trajectory, OBSERVER_ROWS_A_REVOLUTION)


def _tabulated(name: str, trajectory: Trajectory, rows_a_revolution: int) -> Ephemeris:
    """An ephemeris with a new segment at each burn's edges, and rows close enough for the perigee."""
    step_s = 2 * np.pi / _greatest_turn_rate(trajectory) / rows_a_revolution
    burn_edges_s = (edge for burn in trajectory.burns for edge in (burn.start_s, burn.end_s))
    edges_s = sorted({trajectory.start_s, *burn_edges_s, trajectory.end_s})
    segments = []
    for start_s, end_s in pairwise(edges_s):
        last_s = end_s if end_s == trajectory.end_s else end_s - min(BEFORE_IMPULSE_S, (end_s - start_s) / 2)
        offsets_s = np.linspace(0, last_s - start_s, max(int((end_s - start_s) / step_s) + 2, FEWEST_ROWS))
        segments.append(start_s + np.unique(offsets_s.round(3)))  # files hold whole milliseconds
    time_s = np.concatenate(segments)
    states = trajectory.states(time_s)
    starts = np.cumsum([0, *map(len, segments[:-1])])
    position_m, velocity_m_s = states[:, :3].round(4), states[:, 3:].round(7)
    return Ephemeris(
        name, time_s, position_m, velocity_m_s, tuple(map(int, starts)), trajectory.orbit.spacecraft
    )


def _greatest_turn_rate(trajectory: Trajectory) -> float:
    states = trajectory.states(trajectory.node_times_s)
    return float(np.max(np.linalg.norm(states[:, 3:], axis=1) / np.linalg.norm(states[:, :3], axis=1)))
