"""The filter's states, and its equations linearized about a stretch of trajectory."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.earth.constants import EARTH_GM_M3_S2
from core.estimation.thrust.influence import Influence
from core.estimation.thrust.polynomial import Polynomial
from core.estimation.thrust.problem import Reference
from core.measurements.curvature import curvature
from core.model.arrays import Floats
from core.model.kinds import has_site

# The states: the departure from the reference, two factors on forces, the biases, and the polynomial.
ORBIT, DRAG, RADIATION, FIRST_BIAS = slice(0, 6), 6, 7, 8


@dataclass(frozen=True)
class Tuning:
    """With no polynomial there is no acceleration. `plain` is the filter as the paper prints it.

    The highest derivative strays, in one time scale, by `process_noise` times the prior of the next. The
    priors of each axis are the polynomial's times its weight.
    """

    polynomial: Polynomial | None
    process_noise: float = 0.0
    plain: bool = False
    axis_weights: tuple[float, ...] = (1.0, 1.0, 1.0)

    @cached_property
    def sigmas_m_s2(self) -> Floats:
        """Of the polynomial's states: three axes for each derivative."""
        if self.polynomial is None:
            return np.empty(0)
        return np.outer(self.polynomial.sigmas_m_s2, self.axis_weights).ravel()

    @cached_property
    def noise_m_s2_per_root_s(self) -> Floats | None:
        if self.polynomial is None or self.plain or not self.process_noise:
            return None
        return self.process_noise * math.pi * self.sigmas_m_s2[-3:] / math.sqrt(self.polynomial.time_scale_s)


class FilterStretch:
    """Cell c starts at `edges_s[c]`, and rows `first_row[e]` to `first_row[e + 1]` lie at edge e.

    Over a cell the orbit's departure becomes `step[c] @ states + offset[c]`, and the derivatives are moved on
    by `shift[c]`. A row's innovation is `value − partials @ states`.
    """

    def __init__(self, reference: Reference, tuning: Tuning, also_at_s: Floats):
        model, prediction, background = reference.model, reference.prediction, reference.background
        time_s = model.observations.time_s
        self.influence = influence = Influence(reference.trajectory, np.union1d(time_s, also_at_s))
        self.edges_s, self.lengths_s = influence.edges_s, np.diff(influence.edges_s)
        self.states = reference.trajectory.states(self.edges_s)
        self.first_row = np.append(np.searchsorted(time_s, self.edges_s), len(time_s)).tolist()

        effects = [
            influence.inverse_transition[:-1],
            influence.drag[..., None],
            influence.radiation[..., None],
        ]
        effects.append(np.zeros((len(self.lengths_s), 6, len(model.biases))))
        self._polynomial = tuning.polynomial
        self.shift: Floats | None = None
        if polynomial := tuning.polynomial:
            self.shift = polynomial.shifts(self.lengths_s)
            mean_terms = polynomial.terms(self.lengths_s) / np.arange(1, polynomial.order + 2)
            by_derivative = influence.push[polynomial.in_rtn][:, :, None] * mean_terms[:, None, :, None]
            effects.append(by_derivative.reshape(len(mean_terms), 6, len(tuning.sigmas_m_s2)))
        self.step = influence.transition[1:] @ np.concatenate(effects, axis=2)

        drag_scale = background.drag.scale[np.searchsorted(background.drag.edges_s, influence.middles_s)]
        reference_effect = (
            influence.drag * drag_scale[:, None] + influence.radiation * background.radiation_scale
        )
        if thrust := reference.thrust:
            mean_m_s2 = influence.cell_means(thrust.time_s, thrust.acceleration_m_s2)
            reference_effect += np.einsum("cij,cj->ci", influence.push[thrust.in_rtn], mean_m_s2)
        self.offset = -np.einsum("cij,cj->ci", influence.transition[1:], reference_effect)

        unseen = np.zeros((len(time_s), 2)), np.zeros((len(time_s), len(tuning.sigmas_m_s2)))
        self.partials = np.hstack([prediction.by_state, unseen[0], prediction.by_bias, unseen[1]])
        self.value = (prediction.residual + prediction.by_bias @ background.biases).tolist()
        self.variance = (model.sigma**2).tolist()
        self.curvature = curvature(model.observations.kind, prediction)
        self.bend, self.metric = self._nonlinearity(reference)

    def second_order(self, row: int, orbit_root: Floats) -> tuple[float, float]:
        """Mean ½ tr(CP) and variance ½ tr(CPCP) of what a row's curvature C adds over a covariance P."""
        bent = self.curvature[row] @ (orbit_root @ orbit_root.T)
        return bent.trace() / 2, abs(np.vdot(bent, bent.T)) / 2

    def orbit_roots(self, last_root: Floats) -> Floats:
        """The orbit's rows of a covariance root at the last edge, carried back to each edge."""
        others = np.repeat(last_root[None, 6:], len(self.lengths_s), axis=0)
        if polynomial := self._polynomial:
            count = 3 * (polynomial.order + 1)
            back = polynomial.shifts(self.edges_s[:-1] - self.edges_s[-1])
            derivatives = back @ last_root[-count:].reshape(polynomial.order + 1, -1)
            others[:, -count:] = derivatives.reshape(len(others), count, last_root.shape[1])
        inverse = self.influence.inverse_transition
        undone = np.concatenate(
            [-inverse[1:] @ self.step[:, :, 6:] @ others, inverse[-1:] @ last_root[ORBIT]]
        )
        return self.influence.transition @ np.cumsum(undone[::-1], axis=0)[::-1]

    def _nonlinearity(self, reference: Reference) -> tuple[list[float], Floats]:
        """A departure δ puts a row's linearization off by about `bend × (metric @ δ²)`."""
        seen, by_state = reference.model.observations, reference.prediction.by_state
        radius_m = np.linalg.norm(self.states[self.influence.edge_at(seen.time_s), :3], axis=1)
        rate_rad_s = np.sqrt(EARTH_GM_M3_S2 / radius_m**3)
        per_m = np.linalg.norm(by_state[:, :3], axis=1) + rate_rad_s * np.linalg.norm(by_state[:, 3:], axis=1)
        near_m = np.where(
            has_site(seen.kind), np.minimum(reference.prediction.distance_m, radius_m), radius_m
        )
        metric = np.repeat(np.column_stack([np.ones(len(seen)), rate_rad_s**-2]), 3, axis=1)
        return (per_m / near_m).tolist(), metric
