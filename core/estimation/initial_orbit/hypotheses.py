"""Rough orbits, fitted in equinoctial elements, in which an error of period stays linear for many turns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.dynamics.elements import from_equinoctial, state_of
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.earth.constants import EARTH_GM_M3_S2, EARTH_RADIUS_M
from core.measurements.model import MeasurementModel
from core.model.arrays import Floats, Ints
from core.model.errors import PropagationError
from core.model.orbit import ForceModel, Orbit
from core.model.progress import Progress

# The prior: the spread of each component of the eccentricity vector is one of these two.
NEAR_CIRCLE, ANY_SHAPE = 0.01, 0.4
GREATEST_ECCENTRICITY = 0.97

_FORCES = ForceModel(gravity_degree=8, solid_tides=False, drag=False, radiation_pressure=False)
_UNMODELLED_DRIFT_M_S = 0.02  # the other forces and small burns, which widen the noise of distant tracks
_OUTLIER_SIGMAS = 5.0
_MOST_ITERATIONS, _PATIENCE = 50, 12
_LONGEST_STEP = np.array([0.3, 0.2, 0.2, 0.3, 0.3, 0.5])  # mean motion as a share of itself
_LOWEST_PERIGEE_M = EARTH_RADIUS_M + 100e3
_WORST_RMS = 10.0
_MOST_HYPOTHESES, _HOPELESS_COST = 6, 25.0


@dataclass(frozen=True, eq=False)
class OrbitHypothesis:
    """`root` is the square root of the elements' information."""

    arc: "ObservedArc"
    elements: Floats
    spread: float
    misfit: float
    root: Floats

    @property
    def orbit(self) -> Orbit:
        return self.arc.orbit(self.elements)

    @property
    def rms(self) -> float:
        return math.sqrt(self.misfit / len(self.arc.model.observations))

    def cost(self, noise_scale: float) -> float:
        """−2 ln of the evidence, by Laplace's approximation, with the period's prior uniform in its log."""
        volume = np.log(np.abs(np.diag(self.root))).sum() + math.log(self.elements[0])
        return self.misfit / noise_scale**2 + 2 * volume + 4 * math.log(self.spread)

    def is_like(self, other: "OrbitHypothesis") -> bool:
        apart = self.elements - other.elements
        apart[5] = math.remainder(apart[5], math.tau)
        return self.spread == other.spread and float(np.linalg.norm(self.root @ apart)) < 3


@dataclass(frozen=True, eq=False)
class ObservedArc:
    """The observations taken in so far."""

    model: MeasurementModel
    epoch_s: float
    progress: Progress

    def orbit(self, elements: Floats) -> Orbit:
        state = state_of(from_equinoctial(elements))
        return Orbit(self.epoch_s, state[:3], state[3:])

    def propagate(self, elements: Floats, partials: bool = True) -> Trajectory:
        if not math.hypot(*elements[1:3]) < GREATEST_ECCENTRICITY:
            raise PropagationError("The orbit is not closed")
        progress = self.progress.muted()
        return propagate(
            self.orbit(elements), *self.model.span_s, _FORCES, partials=partials, progress=progress
        )

    def fit(self, elements: Floats, spread: float) -> OrbitHypothesis | None:
        """Gauss–Newton. The misfit may rise for a while: that is the quick way along a curved valley."""
        prior, elements = np.eye(6)[1:3] / spread, above_ground(elements)
        best, step, setbacks = None, np.zeros(6), 0
        for _ in range(_MOST_ITERATIONS):
            try:
                residual, design = self._linearize(elements + step)
            except PropagationError:
                if best is None:
                    return None
                step, setbacks = step / 3, setbacks + 1
            else:
                elements = elements + step
                misfit, weight = self._robust(residual)
                misfit += float(np.sum((prior @ elements) ** 2))
                scale = np.array([elements[0], 1, 1, 1, 1, 1])
                # Short steps are preferred, so that what the data leave open stays as it is.
                matrix = np.vstack([design * weight[:, None], prior, np.diag(1 / scale)])
                q, root = np.linalg.qr(matrix)
                gain = q.T @ np.concatenate([residual * weight, -prior @ elements, np.zeros(6)])
                setbacks = 0 if best is None or misfit < 0.9 * best.misfit else setbacks + 1
                if best is None or misfit < best.misfit:
                    best = OrbitHypothesis(self, elements, spread, misfit, root)
                if gain @ gain < 0.01 + 1e-3 * misfit:
                    break
                step = np.linalg.solve(root, gain)
                step /= max(1.0, np.max(np.abs(step) / scale / _LONGEST_STEP))
            if setbacks > _PATIENCE:
                break
        return best

    def _linearize(self, elements: Floats) -> tuple[Floats, Floats]:
        """Residuals and their design matrix, in units of the widened noise."""
        trajectory, time_s = self.propagate(elements), self.model.observations.time_s
        predicted = self.model.predict(trajectory)
        nudges = 1e-7 * np.array([elements[0], 1, 1, 1, 1, 1])
        ahead, behind = (state_of(from_equinoctial(elements + side * np.diag(nudges))) for side in (1, -1))
        by_epoch_state = np.einsum("ni,nij->nj", predicted.by_state, trajectory.transition(time_s))

        drift_m = _UNMODELLED_DRIFT_M_S * np.abs(time_s - self.epoch_s)
        unmodelled = np.linalg.norm(predicted.by_state * np.repeat([1, elements[0]], 3), axis=1) * drift_m
        biased = predicted.by_bias**2 @ np.array([bias.sigma for bias in self.model.biases]) ** 2
        sigma = np.sqrt(self.model.sigma**2 + unmodelled**2 + biased)
        return predicted.residual / sigma, by_epoch_state @ (ahead - behind).T / (2 * nudges) / sigma[:, None]

    def _robust(self, residual: Floats) -> tuple[float, Floats]:
        """Cauchy's loss and weights. An outlier is judged by its own track, which may all be far off."""
        limit = np.empty(len(residual))
        for rows in self._series:
            limit[rows] = _OUTLIER_SIGMAS * max(1.0, np.sort(np.abs(residual[rows]))[len(rows) // 2])
        excess = (residual / limit) ** 2
        return float(np.sum(limit**2 * np.log1p(excess))), 1 / np.sqrt(1 + excess)

    @cached_property
    def _series(self) -> list[Ints]:
        seen = self.model.observations
        _, series = np.unique([seen.track, seen.kind], axis=1, return_inverse=True)
        return [np.flatnonzero(series == number) for number in range(series.max() + 1)]


def above_ground(elements: Floats) -> Floats:
    """The same orbit, made rounder if its perigee is too low to be propagated through."""
    eccentricity = math.hypot(*elements[1:3])
    greatest = 1 - _LOWEST_PERIGEE_M / np.cbrt(EARTH_GM_M3_S2 / elements[0] ** 2)
    share = greatest / eccentricity if 0 < greatest < eccentricity < 1 else 1.0
    return elements * [1, share, share, 1, 1, 1]


def likeliest(fits: Iterable[OrbitHypothesis | None]) -> list[OrbitHypothesis]:
    """Those that fit and are worth pursuing, best first, without doubles."""
    fitting = [fit for fit in fits if fit is not None and fit.rms < _WORST_RMS]
    if not fitting:
        return []
    noise_scale = max(1.0, min(fit.rms for fit in fitting))
    fitting.sort(key=lambda fit: fit.cost(noise_scale))
    kept: list[OrbitHypothesis] = []
    for fit in fitting:
        hopeful = fit.cost(noise_scale) < fitting[0].cost(noise_scale) + _HOPELESS_COST
        if hopeful and not any(map(fit.is_like, kept)):
            kept.append(fit)
    return kept[:_MOST_HYPOTHESES]
