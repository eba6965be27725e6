"""The orbit, the surface forces and the biases as parameters, and the data linearized about a trajectory."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from core.dynamics.atmosphere import Atmosphere
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation import priors
from core.estimation.fit.process_noise import gauss_markov_root, weather_factor
from core.estimation.thrust.influence import Influence, Response
from core.estimation.thrust.regression import Regression
from core.measurements.model import MeasurementModel, Prediction
from core.model.arrays import Flags, Floats
from core.model.errors import InputError
from core.model.orbit import DragProfile, ForceModel, Orbit, ThrustProfile
from core.model.progress import Progress

# The thrust is carried this far past the data, for the signals' light time.
MARGIN_S = 2.0


@dataclass(frozen=True, eq=False)
class Background:
    """Everything that is estimated but the thrust. The smoother knows it by its `parameters` too."""

    orbit: Orbit
    drag: DragProfile
    radiation_scale: float
    biases: Floats
    parameters: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class Problem:
    """The data and the priors. The drag has a factor for the whole arc, and process noise in pieces.

    The background's parameters have unit normal priors. In order: the epoch state, the drag of the arc and
    of each piece, radiation pressure, and the biases.
    """

    orbit: Orbit
    forces: ForceModel
    model: MeasurementModel

    @property
    def sigma_drag(self) -> float:
        return priors.DRAG_SIGMA[self.orbit.spacecraft.assumed]

    @property
    def sigma_radiation(self) -> float:
        return priors.RADIATION_SIGMA[self.orbit.spacecraft.assumed]

    def drag_noise_at(self, time_s: float) -> float:
        """The process noise of the factor on drag (1σ), which grows in a storm."""
        return float(self._drag_noise[np.searchsorted(self.drag_edges_s, time_s)])

    @cached_property
    def span_s(self) -> tuple[float, float]:
        first_s, last_s = self.model.span_s
        return min(first_s, self.orbit.epoch_s) - MARGIN_S, max(last_s, self.orbit.epoch_s) + MARGIN_S

    @cached_property
    def state_root(self) -> Floats:
        return covariance_root(self.orbit)

    @cached_property
    def bias_sigmas(self) -> Floats:
        return np.array([bias.sigma for bias in self.model.biases])

    @cached_property
    def drag_edges_s(self) -> Floats:
        start_s, end_s = self.span_s
        pieces = round((end_s - start_s) / priors.DRAG_MEMORY_S) if self.forces.drag else 1
        return np.linspace(start_s, end_s, max(pieces, 1) + 1)[1:-1]

    @property
    def size(self) -> int:
        return 6 + self._drag_root.shape[1] + 1 + len(self.model.biases)

    def background(self, parameters: Floats) -> Background:
        state, drag, radiation, biases = np.split(parameters, np.cumsum([6, self._drag_root.shape[1], 1]))
        state = self.orbit.state + self.state_root @ state
        return Background(
            replace(self.orbit, position_m=state[:3], velocity_m_s=state[3:]),
            DragProfile(self.drag_edges_s, 1 + self._drag_root @ drag),
            1 + self.sigma_radiation * float(radiation[0]),
            np.array([bias.prior for bias in self.model.biases]) + self.bias_sigmas * biases,
            parameters,
        )

    def columns(self, response: Response, by_bias: Floats) -> Floats:
        return np.hstack(
            [
                response.by_epoch @ self.state_root,
                response.to_drag(self.drag_edges_s) @ self._drag_root,
                response.to_radiation() * self.sigma_radiation,
                by_bias * self.bias_sigmas,
            ]
        )

    def propagate(
        self,
        background: Background,
        thrust: ThrustProfile | None,
        span_s: tuple[float, float],
        atmosphere: Atmosphere | None,
        progress: Progress,
    ) -> Trajectory:
        return propagate(
            background.orbit,
            *span_s,
            self.forces,
            thrust=thrust,
            drag=background.drag,
            radiation_scale=background.radiation_scale,
            atmosphere=atmosphere,
            progress=progress.muted(),
        )

    @cached_property
    def _drag_middles_s(self) -> Floats:
        edges_s = np.array([self.span_s[0], *self.drag_edges_s, self.span_s[1]])
        return (edges_s[1:] + edges_s[:-1]) / 2

    @cached_property
    def _drag_noise(self) -> Floats:
        return priors.DRAG_SHARE * weather_factor(self._drag_middles_s) if self.forces.drag else np.zeros(1)

    @cached_property
    def _drag_root(self) -> Floats:
        noise = self._drag_noise[:, None] * gauss_markov_root(self._drag_middles_s, priors.DRAG_MEMORY_S)
        return np.column_stack([np.full(len(noise), self.sigma_drag), noise])


@dataclass(frozen=True, eq=False)
class Reference:
    """A trajectory by a background and a thrust, with what it predicts of some of the data."""

    background: Background
    thrust: ThrustProfile | None
    trajectory: Trajectory
    model: MeasurementModel
    prediction: Prediction

    @property
    def normalized(self) -> Floats:
        return self.prediction.residual / self.model.sigma

    @cached_property
    def influence(self) -> Influence:
        return Influence(self.trajectory, np.append(self.model.observations.time_s, self.trajectory.epoch_s))


class Linearized:
    """The kept rows, over their noise, as a linear function of the whole background and the whole thrust.

    The trajectory's own thrust is added back into the values, so that any other form of thrust can be fitted.
    """

    def __init__(self, problem: Problem, reference: Reference, kept: Flags, sigma: Floats):
        self.problem, self.kept, self.sigma = problem, kept, sigma
        weight, prediction = 1 / sigma[:, None], reference.prediction
        self._all = Response.of(
            reference.influence, reference.model.observations.time_s, prediction.by_state * weight
        )
        self._columns = problem.columns(self._all, prediction.by_bias * weight)
        self._values = prediction.residual / sigma + self._effect(reference.thrust)
        self._values += self._columns @ reference.background.parameters
        self.response = Response(reference.influence, self._all.edge[kept], self._all.by_epoch[kept])
        self.coasting = Regression(self._columns[kept], self._values[kept])

    def expected(self, parameters: Floats, thrust: ThrustProfile | None) -> Floats:
        """The normalized residuals, kept or not, of a trajectory by these."""
        return self._values - self._columns @ parameters - self._effect(thrust)

    def _effect(self, thrust: ThrustProfile | None) -> Floats | float:
        if thrust is None:
            return 0.0
        return np.einsum(
            "naa->n", self._all.to_thrust(thrust.time_s, thrust.acceleration_m_s2, thrust.in_rtn)
        )


def covariance_root(orbit: Orbit) -> Floats:
    """By Cholesky's method on the correlations, since metres and metres a second differ widely in size."""
    covariance = np.zeros((6, 6)) if orbit.covariance is None else orbit.covariance
    if np.isfinite(covariance).all() and np.all(np.diag(covariance) > 0):
        sigma = np.sqrt(np.diag(covariance))
        correlation = covariance / np.outer(sigma, sigma)
        if np.linalg.eigvalsh(correlation)[0] > 100 * np.finfo(float).eps:
            return sigma[:, None] * np.linalg.cholesky(correlation)
    raise InputError(
        "The orbit's covariance is singular: it claims that some part of the state is known exactly",
        "Give a positive definite covariance, or none, for which a wide one is assumed.",
    )
