"""The acceleration as a polynomial in t/T, whose k-th derivative is carried times Tᵏ (Zhou et al., 2022)."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag

from core.model.arrays import Floats

HIGHEST_ORDER = 10
# Data that call for the highest order may want more, so the smoother adds these terms for what it leaves out.
REMAINDER_TERMS = 2
# The paper fits one polynomial to twice its time scale. An arc a little longer than that is not cut for it.
PIECE_TIME_SCALES = 2.0
PIECE_SLACK = 0.1
# The smoother's pieces share a level, with this wide a prior, which carries a steady thrust over a gap.
SHARED_LEVEL_SCALES = 10.0
# A polynomial is propagated as straight lines this long, in time scales.
ROW_TIME_SCALES = 0.01
# Data that call for a high order are sharp enough to tell such lines from the curve.
FINE_ORDER, FINE_ROWS = 7, 1500
FACTORIALS = np.array([math.factorial(order) for order in range(HIGHEST_ORDER + REMAINDER_TERMS + 1)], float)


@dataclass(frozen=True)
class Polynomial:
    """The prior of the k-th scaled derivative is `scale_m_s2` × πᵏ, as for a sine of period 2T."""

    order: int
    time_scale_s: float
    scale_m_s2: float = 1.0
    in_rtn: bool = False

    @property
    def sigmas_m_s2(self) -> Floats:
        return self.scale_m_s2 * np.pi ** np.arange(self.order + 1)

    def terms(self, elapsed_s: Floats) -> Floats:
        """(n, order + 1): what each scaled derivative adds to the acceleration this much later."""
        return (elapsed_s[:, None] / self.time_scale_s) ** np.arange(self.order + 1) / FACTORIALS[
            : self.order + 1
        ]

    def shifts(self, elapsed_s: Floats) -> Floats:
        """(n, order + 1, order + 1): the derivatives' transition matrices."""
        orders = np.arange(self.order + 1)
        return np.triu(self.terms(elapsed_s)[:, np.abs(orders - orders[:, None])])

    def restarts_s(self, start_s: float, end_s: float) -> Floats:
        """Where the polynomial starts afresh. A constant never needs to."""
        pieces = math.ceil((end_s - start_s) / (PIECE_TIME_SCALES * self.time_scale_s) - PIECE_SLACK)
        return np.linspace(start_s, end_s, max(pieces, 1) + 1)[1:-1] if self.order > 0 else np.empty(0)

    def rows_s(self, start_s: float, end_s: float, at_least: int = 1) -> Floats:
        lines = math.ceil((end_s - start_s) / (ROW_TIME_SCALES * self.time_scale_s)) if self.order > 1 else 1
        return np.linspace(start_s, end_s, max(lines, at_least) + 1)

    def basis(self, start_s: float, end_s: float, at_least: int = 1) -> tuple[Floats, Floats]:
        """Times, and at those each piece's terms about its middle, times their priors."""
        pieces = list(pairwise([start_s, *self.restarts_s(start_s, end_s), end_s]))
        at_least = max(at_least, FINE_ROWS if self.order >= FINE_ORDER else 1)
        rows_s = [self.rows_s(*piece, math.ceil(at_least / len(pieces))) for piece in pieces]
        blocks = [self.terms(each - (each[0] + each[-1]) / 2) * self.sigmas_m_s2 for each in rows_s]
        terms = block_diag(*blocks)
        if len(pieces) > 1:
            terms = np.column_stack([terms, np.full(len(terms), SHARED_LEVEL_SCALES * self.scale_m_s2)])
        return np.concatenate(rows_s), terms
