"""A trajectory as the integrator leaves it, and its value at any time."""

from typing import NamedTuple

import numpy as np

from core.dynamics.kernels.compiler import inner, kernel
from core.dynamics.kernels.lanes import NODES
from core.model.arrays import Floats, Ints

BY_DRAG, BY_RADIATION, PARTIAL_COLUMNS = 6, 7, 8
# Only the first two terms reach a segment's end, so a shortened series is still continuous.
_PARTIAL_TERMS = 8
BASIS_SHAPE = (3, NODES + 2)


class Segments(NamedTuple):
    """One row a segment. A backward segment starts at its later end, and its length is negative."""

    start_s: Floats
    length_s: Floats
    state: Floats  # (n, 2, 3, 1): position and velocity at the start
    state_series: Floats  # (n, terms, 3, 1): the acceleration, in Legendre polynomials
    partials: Floats  # (n, 2, 3, columns)
    partials_series: Floats  # (n, terms, 3, columns)


def empty_segments(count: int, columns: int) -> Segments:
    shapes = (), (), (2, 3, 1), (NODES, 3, 1), (2, 3, columns), (_PARTIAL_TERMS, 3, columns)
    return Segments(*(np.empty((count, *shape)) for shape in shapes))


@kernel
def evaluate(start: Floats, series: Floats, row: Ints, length_s: Floats, share: Floats, out: Floats) -> None:
    """Fills `out` (n, 2 or 3, k) with position, velocity and acceleration, a `share` into each `row`."""
    terms, width = series.shape[1:]
    basis = np.empty(BASIS_SHAPE)
    for k in range(len(row)):
        segment, length = row[k], length_s[k]
        fill_basis(share[k], terms, basis)
        for column in range(width):
            acceleration = gain = drift = 0.0
            for term in range(terms):
                coefficient = series[segment, term, column]
                acceleration += basis[0, term] * coefficient
                gain += basis[1, term] * coefficient
                drift += basis[2, term] * coefficient
            position, velocity = start[segment, 0, column], start[segment, 1, column]
            out[k, 0, column] = position + length * (share[k] * velocity + length * drift)
            out[k, 1, column] = velocity + length * gain
            if out.shape[1] > 2:
                out[k, 2, column] = acceleration


@inner
def fill_basis(share: float, terms: int, basis: Floats) -> None:
    """Rows of Pₙ(2s − 1) and its first and second integrals from 0, by ∫Pₙ ds = (Pₙ₊₁ − Pₙ₋₁)/(4n + 2)."""
    x = 2 * share - 1
    basis[0, 0], basis[0, 1], basis[1, 0], basis[2, 0] = 1.0, x, share, share * share / 2
    for n in range(1, terms + 1):
        basis[0, n + 1] = (2 * n + 1) / (n + 1) * x * basis[0, n] - n / (n + 1) * basis[0, n - 1]
        basis[1, n] = (basis[0, n + 1] - basis[0, n - 1]) / (4 * n + 2)
    for n in range(1, terms):
        basis[2, n] = (basis[1, n + 1] - basis[1, n - 1]) / (4 * n + 2)
