"""One run: what a worker is given, what it answers, and by how much that misses the truth."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.analysis.running import analyze
from core.earth.frames import rtn_axes
from core.model.arrays import Floats
from core.model.chart import Chart, Table
from core.model.inputs import Inputs
from core.model.observations import Track
from core.model.orbit import Orbit
from core.model.progress import Progress
from core.model.result import Maneuver
from core.model.thrust import ThrustEstimates
from core.simulation.true_motion import TrueMotion

CHARTED_TIMES = 150
SETTLING_SHARE = 0.25  # of the arc, after which a filter counts as settled


@dataclass(frozen=True, eq=False)
class Trial:
    seed: int
    tracks_after: int
    inputs: Inputs
    method: str
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Answer:
    """The little of a result that is judged."""

    explained: bool
    burns: tuple[Maneuver, ...]
    orbit: Orbit | None
    filtered: ThrustEstimates | None


@dataclass(frozen=True, eq=False)
class StateError:
    """Of position and velocity, in RTN. A covariance gives the sigmas and the normalized error squared."""

    error: Floats
    sigma: Floats | None = None
    nees: float | None = None


@dataclass(frozen=True, eq=False)
class StateErrors:
    """Errors (times, 9) of position, velocity and acceleration in GCRF, at some of the time tags.

    The mean squares are over every time tag, and over those of the settled filter.
    """

    time_s: Floats
    error: Floats
    sigma: Floats
    nees: Floats
    mean_square: Floats
    settled_mean_square: Floats


@dataclass(frozen=True, eq=False)
class TrialOutcome:
    """A run with no result found no burn, and is not `explained`."""

    seed: int
    tracks_after: int
    explained: bool = False
    burns: tuple[Maneuver, ...] = ()
    first: StateError | None = None
    last: StateError | None = None
    history: StateErrors | None = None


@dataclass(frozen=True, eq=False)
class StudyFindings:
    sentences: tuple[str, ...] = ()
    figures: dict[str, float] = field(default_factory=dict)
    charts: tuple[Chart, ...] = ()
    tables: tuple[Table, ...] = ()

    def __add__(self, other: "StudyFindings") -> "StudyFindings":
        return StudyFindings(
            self.sentences + other.sentences,
            self.figures | other.figures,
            self.charts + other.charts,
            self.tables + other.tables,
        )


def answer(trial: Trial, progress: Progress) -> Answer:
    result = analyze(trial.inputs, trial.method, trial.options, progress)
    filtered = result.thrust.filtered if result.thrust else None
    return Answer(result.explained, result.maneuvers, result.orbit, filtered)


def tracks_after_burns(motion: TrueMotion) -> list[Track]:
    last_s = max((burn.end_s for burn in motion.scenario.burns), default=np.inf)
    return [track for track in motion.exact.tracks() if track.start_s > last_s]


def judged(motion: TrueMotion, trial: Trial, got: Answer | None) -> TrialOutcome:
    if got is None:
        return TrialOutcome(trial.seed, trial.tracks_after)
    return TrialOutcome(
        trial.seed,
        trial.tracks_after,
        got.explained,
        got.burns,
        _state_error(motion, trial.inputs.orbits[0]),
        _state_error(motion, got.orbit) if got.orbit else None,
        _history(motion, got.filtered) if got.filtered else None,
    )


def _true_states(motion: TrueMotion, time_s: Floats | float) -> Floats:
    """A clock error may put a time tag just outside the trajectory."""
    return motion.trajectory.states(np.clip(time_s, motion.trajectory.start_s, motion.trajectory.end_s))


def _state_error(motion: TrueMotion, orbit: Orbit) -> StateError:
    true = _true_states(motion, orbit.epoch_s)
    axes = np.kron(np.eye(2), rtn_axes(true))
    error = (orbit.state - true) @ axes
    if orbit.covariance is None:
        return StateError(error)
    covariance = axes.T @ orbit.covariance @ axes
    return StateError(error, np.sqrt(np.diag(covariance)), float(_nees(error, covariance)))


def _history(motion: TrueMotion, got: ThrustEstimates) -> StateErrors:
    true = _true_states(motion, got.time_s)
    error = np.hstack([got.position_m, got.velocity_m_s, got.acceleration_m_s2])
    error -= np.hstack([true, _true_thrust_m_s2(motion, got.time_s, true)])
    sigma = np.hstack([np.sqrt(np.diagonal(got.state_covariance, 0, 1, 2)), got.sigma_acceleration_m_s2])
    shown = np.unique(np.linspace(0, len(error) - 1, CHARTED_TIMES).round().astype(np.int64))
    return StateErrors(
        got.time_s[shown],
        error[shown],
        sigma[shown],
        _nees(error[shown, :6], got.state_covariance[shown]),
        np.mean(error**2, axis=0),
        np.mean(error[int(SETTLING_SHARE * len(error)) :] ** 2, axis=0),
    )


def _true_thrust_m_s2(motion: TrueMotion, time_s: Floats, states: Floats) -> Floats:
    inertial, turning = np.zeros((2, len(time_s), 3))
    if (thrust := motion.scenario.thrust) is not None:
        propagated = [np.interp(time_s, thrust.time_s, axis, 0, 0) for axis in thrust.acceleration_m_s2.T]
        (turning if thrust.in_rtn else inertial)[:] = np.column_stack(propagated)
    for burn in motion.truth.burns:
        if burn.duration_s:
            turning[(burn.start_s <= time_s) & (time_s < burn.end_s)] += burn.dv_rtn_m_s / burn.duration_s
    return inertial + np.einsum("nij,nj->ni", rtn_axes(states), turning)


def _nees(error: Floats, covariance: Floats) -> Floats:
    sigma = np.sqrt(np.diagonal(covariance, 0, -2, -1)) + 1e-30
    correlation = covariance / sigma[..., None] / sigma[..., None, :] + 1e-14 * np.eye(6)
    return np.sum(error / sigma * np.linalg.solve(correlation, (error / sigma)[..., None])[..., 0], axis=-1)
