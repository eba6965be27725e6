"""The forms that the smoother tries for the thrust. Each has parameters with unit normal priors."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.estimation.thrust.influence import Response
from core.estimation.thrust.polynomial import HIGHEST_ORDER, REMAINDER_TERMS, Polynomial
from core.model.arrays import Floats
from core.model.orbit import ThrustProfile

RANDOM_WALK_STEPS = 96
# A switch's partial is the response to a pulse this long.
PULSE_S = 1.0
LEAST_SLIP_SHARE = 0.005
# One thruster gives nearly the same acceleration each time; several need not.
SPREADS = (0.01, 1.0)


@dataclass(frozen=True, eq=False)
class Smooth:
    """A polynomial, plus a random walk of `random_walk_m_s2` over the span, for what is irregular."""

    span_s: tuple[float, float]
    polynomial: Polynomial
    random_walk_m_s2: float = 0.0

    @property
    def in_rtn(self) -> bool:
        return self.polynomial.in_rtn

    @property
    def scale_m_s2(self) -> float:
        return max(self.polynomial.scale_m_s2, self.random_walk_m_s2)

    def columns(self, response: Response) -> Floats:
        return response.to_thrust(*self._basis, self.in_rtn).reshape(len(response.edge), -1)

    def profile(self, parameters: Floats) -> ThrustProfile:
        time_s, basis = self._basis
        return ThrustProfile(time_s, basis @ parameters.reshape(-1, 3), self.in_rtn)

    @cached_property
    def _basis(self) -> tuple[Floats, Floats]:
        polynomial = self.polynomial
        if polynomial.order == HIGHEST_ORDER:
            polynomial = replace(polynomial, order=HIGHEST_ORDER + REMAINDER_TERMS)
        if not self.random_walk_m_s2:
            return polynomial.basis(*self.span_s)
        start_s, end_s = self.span_s
        time_s, terms = polynomial.basis(start_s, end_s, at_least=2 * RANDOM_WALK_STEPS)
        steps = RANDOM_WALK_STEPS * (time_s - start_s) / (end_s - start_s)
        ramps = np.clip(steps[:, None] - np.arange(RANDOM_WALK_STEPS), 0, 1)
        return time_s, np.hstack([terms, ramps * self.random_walk_m_s2 / np.sqrt(RANDOM_WALK_STEPS)])


@dataclass(frozen=True, eq=False)
class Switched:
    """Steady thrust within each of `spans_s` (spans, 2), and none between.

    The parameters are a level that all spans share, each span's departure from it, whose prior is `spread`
    times as large, and, once `levels_m_s2` (spans, 3) are known, a slip of each switch in time.
    """

    spans_s: Floats
    scale_m_s2: float
    spread: float
    in_rtn: bool
    levels_m_s2: Floats | None = None
    arc_s: tuple[float, float] = (-np.inf, np.inf)

    @property
    def half_lengths_s(self) -> Floats:
        return np.repeat(np.diff(self.spans_s) / 2, 2)

    @property
    def slip_sigmas_s(self) -> Floats:
        """Small near the arc's ends, where a slip has no effect to first order but a great one inward."""
        inside_s = np.abs(self.spans_s.reshape(-1, 1) - self.arc_s).min(axis=1)
        return np.minimum(self.half_lengths_s, 3 * inside_s + LEAST_SLIP_SHARE * self.half_lengths_s)

    def columns(self, response: Response) -> Floats:
        count = len(response.edge)
        time_s, on = boxes(self.spans_s)
        by_level = response.to_thrust(time_s, on @ self._mixing, self.in_rtn).reshape(count, -1)
        if self.levels_m_s2 is None:
            return by_level
        by_slip = []
        for side, sign in enumerate((-1, 1)):
            pulses = boxes(self.spans_s[:, side, None] + [-PULSE_S / 2, PULSE_S / 2])
            by_pulse = response.to_thrust(*pulses, self.in_rtn)
            by_slip.append(sign * np.einsum("nsa,sa->ns", by_pulse, self.levels_m_s2) / PULSE_S)
        return np.hstack([by_level, np.stack(by_slip, axis=2).reshape(count, -1) * self.slip_sigmas_s])

    def levels(self, parameters: Floats) -> Floats:
        return self._mixing @ parameters[: 3 * self._mixing.shape[1]].reshape(-1, 3)

    def slips_s(self, parameters: Floats) -> Floats:
        if self.levels_m_s2 is None:
            return np.zeros_like(self.spans_s)
        return (parameters[-self.spans_s.size :] * self.slip_sigmas_s).reshape(-1, 2)

    def profile(self, parameters: Floats) -> ThrustProfile:
        time_s, on = boxes(np.sort(self.spans_s + self.slips_s(parameters), axis=None).reshape(-1, 2))
        return ThrustProfile(time_s, on @ self.levels(parameters), self.in_rtn)

    @cached_property
    def _mixing(self) -> Floats:
        count = len(self.spans_s)
        return self.scale_m_s2 * np.column_stack([np.ones(count), self.spread * np.eye(count)])


def boxes(spans_s: Floats) -> tuple[Floats, Floats]:
    """Times, and for each span a function that is 1 within it."""
    return np.repeat(spans_s.ravel(), 2), np.kron(np.eye(len(spans_s)), [[0.0], [1.0], [1.0], [0.0]])


Shape = Smooth | Switched
