"""The scan's inner loops: what the data say of each trial burn, and its evidence under each Gaussian."""

import math

import numpy as np

from core.dynamics.kernels.compiler import inner, kernel
from core.model.arrays import Floats

# A burn with observations during it is cut into this many impulses, as far as who sees them goes.
_PIECES = 16


@inner
def _jump(node_s: Floats, series: Floats, time_s: float, sign: float, jump: Floats) -> None:
    """Adds the polynomial of the piece that holds this time."""
    piece = min(max(int(np.searchsorted(node_s, time_s)) - 1, 0), len(node_s) - 2)
    share = (time_s - node_s[piece]) / (node_s[piece + 1] - node_s[piece])
    for entry in range(18):
        value = 0.0
        for power in range(series.shape[2] - 1, -1, -1):
            value = value * share + series[piece, entry, power]
        jump[entry] += sign * value


@inner
def _add_square(
    squares: Floats, first: int, last: int, total: Floats, product: Floats, information: Floats
) -> None:
    """Adds Cᵀ (S[first] − S[last]) C: the rows between two tags see the sum C of the jumps so far."""
    for a in range(len(information)):
        for i in range(6):
            value = 0.0
            for j in range(6):
                value += (squares[first, i, j] - (squares[last, i, j] if last >= 0 else 0.0)) * total[a, j]
            product[i] = value
        for b in range(len(information)):
            for i in range(6):
                information[a, b] += product[i] * total[b, i]


@inner
def _subtract_overlap(absorbed: Floats, information: Floats) -> None:
    """Takes out the part of the burns' effect that the other parameters can mimic."""
    for a in range(len(absorbed)):
        for b in range(a + 1):
            overlap = 0.0
            for q in range(absorbed.shape[1]):
                overlap += absorbed[a, q] * absorbed[b, q]
            information[a, b] -= overlap
            information[b, a] = information[a, b]


@kernel
def reduce_trials(
    node_s: Floats,
    series: Floats,
    integrals: Floats,
    tag_s: Floats,
    squares: Floats,
    projections: Floats,
    misfits: Floats,
    epoch_s: Floats,
    duration_s: Floats,
    information: Floats,
    vector: Floats,
) -> None:
    """Fills A and g, with which a trial's cost is the unburnt one − 2 gᵀΔv + Δvᵀ A Δv. Both come zeroed."""
    size, rank = vector.shape[1], projections.shape[2]
    jump, product, total, absorbed = np.empty(18), np.empty(6), np.empty((size, 6)), np.empty((size, rank))
    for trial in range(len(epoch_s)):
        total[:], absorbed[:], seen_from = 0.0, 0.0, -1
        for burn in range(epoch_s.shape[1]):
            start_s = max(epoch_s[trial, burn] - duration_s[trial] / 2, node_s[0])
            length_s = min(epoch_s[trial, burn] + duration_s[trial] / 2, node_s[-1]) - start_s
            watched = np.searchsorted(tag_s, start_s) < np.searchsorted(tag_s, start_s + length_s)
            pieces = _PIECES if watched else 1
            for piece in range(pieces):
                from_s, step_s = start_s + length_s * piece / pieces, length_s / pieces
                jump[:] = 0.0
                if length_s > 0:
                    _jump(node_s, integrals, from_s + step_s, 1 / length_s, jump)
                    _jump(node_s, integrals, from_s, -1 / length_s, jump)
                else:
                    _jump(node_s, series, from_s, 1.0, jump)
                tag = np.searchsorted(tag_s, from_s + step_s / 2)
                if 0 <= seen_from < tag:
                    _add_square(squares, seen_from, tag, total, product, information[trial])
                seen_from = tag
                for axis in range(3):
                    column = 3 * burn + axis
                    for i in range(6):
                        entry = jump[3 * i + axis]
                        total[column, i] += entry
                        vector[trial, column] += entry * misfits[tag, i]
                        for q in range(rank):
                            absorbed[column, q] += entry * projections[tag, i, q]
        _add_square(squares, seen_from, -1, total, product, information[trial])
        _subtract_overlap(absorbed, information[trial])


@kernel
def weigh_trials(
    information: Floats, vector: Floats, precision: Floats, pull: Floats, log_evidence: Floats, mean: Floats
) -> None:
    """Fills ½ vᵀM⁻¹v − ½ log|M| for M = A + Λ and v = g + Λμ; and M⁻¹v too, unless `mean` is empty."""
    size = vector.shape[1]
    lower, pivot, solved = np.empty((size, size)), np.empty(size), np.empty(size)
    for trial in range(len(vector)):
        for part in range(len(precision)):
            determinant, square = 1.0, 0.0
            for i in range(size):
                diagonal, value = (
                    information[trial, i, i] + precision[part, i, i],
                    vector[trial, i] + pull[part, i],
                )
                # Rounding can leave A a little short of positive where the data say nothing.
                floor = 1e-14 * abs(diagonal) + 1e-4 * precision[part, i, i]
                for j in range(i):
                    entry = information[trial, i, j] + precision[part, i, j]
                    for k in range(j):
                        entry -= lower[i, k] * lower[j, k] * pivot[k]
                    lower[i, j] = entry / pivot[j]
                    diagonal -= lower[i, j] * entry
                    value -= lower[i, j] * solved[j]
                pivot[i], solved[i] = max(abs(diagonal), floor), value
                determinant *= pivot[i]
                square += value * value / pivot[i]
            log_evidence[trial, part] = (square - math.log(determinant)) / 2
            if len(mean):
                for i in range(size - 1, -1, -1):
                    value = solved[i] / pivot[i]
                    for j in range(i + 1, size):
                        value -= lower[j, i] * mean[trial, part, j]
                    mean[trial, part, i] = value
