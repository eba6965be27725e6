"""The scan's inner loops: what the data say of each trial burn, and its evidence under each Gaussian."""

import math

import numpy as np

from core.dynamics.kernels.compiler import inner, kernel
from core.model.arrays import Floats, Ints

# A burn with observations during it is cut into this many impulses, as far as who sees them goes.
_PIECES = 12
_SLOTS = 4093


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
def _cut(
    node_s: Floats,
    series: Floats,
    integrals: Floats,
    tag_s: Floats,
    epoch_s: float,
    duration_s: float,
    jumps: Floats,
    tags: Ints,
) -> int:
    """A burn as jumps, each with the first tag that sees it. Returns how many."""
    start_s = max(epoch_s - duration_s / 2, node_s[0])
    length_s = min(epoch_s + duration_s / 2, node_s[-1]) - start_s
    tags[0], jumps[0] = np.searchsorted(tag_s, start_s), 0.0
    if length_s <= 0:
        _jump(node_s, series, start_s, 1.0, jumps[0])
        return 1
    count, from_s = 1, start_s
    if np.searchsorted(tag_s, start_s + length_s) > tags[0]:
        for piece in range(_PIECES):
            tag = np.searchsorted(tag_s, start_s + length_s * (piece + 0.5) / _PIECES)
            if piece and tag != tags[count - 1]:
                to_s = start_s + length_s * piece / _PIECES
                _jump(node_s, integrals, to_s, 1 / length_s, jumps[count - 1])
                _jump(node_s, integrals, from_s, -1 / length_s, jumps[count - 1])
                jumps[count], count, from_s = 0.0, count + 1, to_s
            tags[count - 1] = tag
    _jump(node_s, integrals, start_s + length_s, 1 / length_s, jumps[count - 1])
    _jump(node_s, integrals, from_s, -1 / length_s, jumps[count - 1])
    return count


@inner
def _coupling(
    squares: Floats, projections: Floats, first: int, second: int, known: Floats, keys: Ints
) -> int:
    """The slot in `known` of S − W Wᵀ for jumps seen from two tags on. Neighbouring trials share most."""
    key = first * len(squares) + second
    slot = (first * 61 + second) % len(keys)
    if keys[slot] != key:
        keys[slot] = key
        for i in range(6):
            for j in range(6):
                mimicked = 0.0
                for q in range(projections.shape[2]):
                    mimicked += projections[first, i, q] * projections[second, j, q]
                known[slot, i, j] = squares[max(first, second), i, j] - mimicked
    return slot


@inner
def _add_block(
    left: Floats, middle: Floats, right: Floats, row: int, column: int, mirror: bool, information: Floats
) -> None:
    """Adds Jᵀ M K to a 3×3 block, and its transpose to the mirrored block."""
    for b in range(3):
        for i in range(6):
            product = 0.0
            for j in range(6):
                product += middle[i, j] * right[3 * j + b]
            for a in range(3):
                information[row + a, column + b] += left[3 * i + a] * product
                if mirror:
                    information[column + b, row + a] += left[3 * i + a] * product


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
    """Fills A and g, with which a trial's cost is the ballistic one − 2 gᵀΔv + Δvᵀ A Δv. Both come zeroed."""
    jumps, tags, firsts = (
        np.empty((2 * _PIECES, 18)),
        np.empty(2 * _PIECES, np.int64),
        np.empty(2 * _PIECES, np.int64),
    )
    known, keys = np.empty((_SLOTS, 6, 6)), np.full(_SLOTS, -1)
    for trial in range(len(epoch_s)):
        count = 0
        for burn in range(epoch_s.shape[1]):
            firsts[count:] = 3 * burn
            count += _cut(
                node_s,
                series,
                integrals,
                tag_s,
                epoch_s[trial, burn],
                duration_s[trial],
                jumps[count:],
                tags[count:],
            )
        for one in range(count):
            for entry in range(18):
                vector[trial, firsts[one] + entry % 3] += jumps[one, entry] * misfits[tags[one], entry // 3]
            for other in range(one, count):
                slot = _coupling(squares, projections, tags[one], tags[other], known, keys)
                _add_block(
                    jumps[one],
                    known[slot],
                    jumps[other],
                    firsts[one],
                    firsts[other],
                    other > one,
                    information[trial],
                )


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
