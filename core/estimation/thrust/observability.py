"""The rank and the condition number of the observability matrix, as the measurements come in."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.estimation.fit.least_squares import triangle
from core.estimation.thrust.influence import Response
from core.estimation.thrust.polynomial import Polynomial
from core.estimation.thrust.problem import Problem, Reference
from core.model.arrays import Flags, Floats, Ints

CHECKS_A_PIECE = 150


@dataclass(frozen=True, eq=False)
class Observability:
    """Of the orbit and the polynomial, from the start of the polynomial's piece up to each time.

    `rank` is numerical, and `condition` is NaN until it is full. `resolved` counts the combinations of the
    polynomial's states that the data fix better than the prior does, whatever the orbit.
    """

    time_s: Floats
    rank: Ints
    condition: Floats
    resolved: Ints
    states: int


def observability(
    problem: Problem, reference: Reference, kept: Flags, polynomial: Polynomial
) -> Observability:
    """The rows are H Φ over the noise, and each state is in units of its prior, so that no unit matters."""
    time_s, weight = reference.model.observations.time_s[kept], 1 / reference.model.sigma[kept, None]
    by_state, influence = reference.prediction.by_state[kept] * weight, reference.influence
    edges_s = [problem.span_s[0], *polynomial.restarts_s(*problem.span_s), problem.span_s[1]]
    checks = []
    for start_s, end_s in pairwise(edges_s):
        if (rows := (time_s > start_s) & (time_s <= end_s)).any():
            response = Response.of(influence, time_s[rows], by_state[rows])
            rows_s = polynomial.rows_s(start_s, end_s)
            terms = polynomial.terms(rows_s - start_s) * polynomial.sigmas_m_s2
            by_thrust = response.to_thrust(rows_s, terms, polynomial.in_rtn).reshape(rows.sum(), -1)
            by_orbit = response.by_epoch @ influence.inverse_transition[influence.edge_at(start_s)]
            checks += _checks(time_s[rows], np.hstack([by_orbit @ problem.state_root, by_thrust]))
    check_s, rank, condition, resolved = map(np.array, zip(*checks, strict=True))
    return Observability(check_s, rank, condition, resolved, 9 + 3 * polynomial.order)


def _checks(time_s: Floats, matrix: Floats) -> list[tuple[float, int, float, int]]:
    """At each of the first time tags, and ever more seldom after."""
    ends = np.flatnonzero(np.diff(time_s, append=np.inf)) + 1
    ends = ends[np.unique(np.rint((len(ends) - 1) * np.linspace(0, 1, CHECKS_A_PIECE) ** 2).astype(int))]
    width = matrix.shape[1]
    upper: Floats = np.zeros((width, width))
    checks = []
    for first, end in pairwise([0, *ends]):
        upper = triangle(np.vstack([upper, matrix[first:end]]))
        strengths = np.linalg.svd(upper, compute_uv=False)
        rank = int(np.sum(strengths > width * np.finfo(float).eps * strengths[0]))
        condition = strengths[0] / strengths[-1] if rank == width else np.nan
        resolved = int(np.sum(np.linalg.svd(upper[6:, 6:], compute_uv=False) > 1))
        checks.append((float(time_s[end - 1]), rank, condition, resolved))
    return checks
