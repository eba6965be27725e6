"""The scan's inner loops: what the data say of each trial burn, and its evidence under each Gaussian."""

import math

import numpy as np

from core.dynamics.kernels.compiler import inner, kernel
from core.model.arrays import Floats, Ints

# A burn with observations during it is cut into this many impulses, as far as who sees them goes.
_PIECES = 12
STENCIL = 6  # nodes to a polynomial
_GAUSS_POINTS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 4 / 9), (0.5 + math.sqrt(0.15), 5 / 18))


@inner
def _piece(node_s: Floats, time_s: float) -> int:
    return min(max(int(np.searchsorted(node_s, time_s)) - 1, 0), len(node_s) - 2)


@inner
def _add_jump(
    node_s: Floats, at_nodes: Floats, piece: int, time_s: float, scale: float, jump: Floats
) -> None:
    """By Lagrange's polynomial through the nodes about this piece."""
    first = min(max(piece - STENCIL // 2 + 1, 0), len(node_s) - STENCIL)
    for node in range(first, first + STENCIL):
        above, below = scale, 1.0
        for other in range(first, first + STENCIL):
            if other != node:
                above *= time_s - node_s[other]
                below *= node_s[node] - node_s[other]
        weight = above / below
        for entry in range(18):
            jump[entry] += weight * at_nodes[node, entry]


@inner
def _add_integral(
    node_s: Floats, at_nodes: Floats, summed: Floats, time_s: float, scale: float, jump: Floats
) -> None:
    """Of the jumps, from the first node to this time."""
    piece = _piece(node_s, time_s)
    since_s = time_s - node_s[piece]
    for entry in range(18):
        jump[entry] += scale * summed[piece, entry]
    for share, weight in _GAUSS_POINTS:
        _add_jump(node_s, at_nodes, piece, node_s[piece] + share * since_s, scale * weight * since_s, jump)


@kernel
def sum_jumps(node_s: Floats, at_nodes: Floats, summed: Floats) -> None:
    """Fills their integral up to each node. It comes zeroed."""
    for node in range(1, len(node_s)):
        _add_integral(node_s, at_nodes, summed, node_s[node], 1.0, summed[node])


@inner
def _cut(
    node_s: Floats,
    at_nodes: Floats,
    summed: Floats,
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
        _add_jump(node_s, at_nodes, _piece(node_s, start_s), start_s, 1.0, jumps[0])
        return 1
    count, from_s = 1, start_s
    if np.searchsorted(tag_s, start_s + length_s) > tags[0]:
        for piece in range(_PIECES):
            tag = np.searchsorted(tag_s, start_s + length_s * (piece + 0.5) / _PIECES)
            if piece and tag != tags[count - 1]:
                to_s = start_s + length_s * piece / _PIECES
                _add_integral(node_s, at_nodes, summed, to_s, 1 / length_s, jumps[count - 1])
                _add_integral(node_s, at_nodes, summed, from_s, -1 / length_s, jumps[count - 1])
                jumps[count], count, from_s = 0.0, count + 1, to_s
            tags[count - 1] = tag
    _add_integral(node_s, at_nodes, summed, start_s + length_s, 1 / length_s, jumps[count - 1])
    _add_integral(node_s, at_nodes, summed, from_s, -1 / length_s, jumps[count - 1])
    return count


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
    at_nodes: Floats,
    summed: Floats,
    tag_s: Floats,
    couplings: Floats,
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
    for trial in range(len(epoch_s)):
        count = 0
        for burn in range(epoch_s.shape[1]):
            firsts[count:] = 3 * burn
            count += _cut(
                node_s,
                at_nodes,
                summed,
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
                _add_block(
                    jumps[one],
                    couplings[tags[one], :, tags[other]],
                    jumps[other],
                    firsts[one],
                    firsts[other],
                    other > one,
                    information[trial],
                )


@inner
def _eliminate(
    information: Floats, vector: Floats, prior: Floats, rows: Floats, pivots: Floats, factors: Floats
) -> None:
    """Gaussian elimination of [M v] in its upper triangle. The last axis runs over the prior's Gaussians."""
    size, count = pivots.shape
    for i in range(size):
        for j in range(i, size + 1):
            entry = information[i, j] if j < size else vector[i]
            for part in range(count):
                rows[i, j, part] = entry + prior[i, j, part]
    for i in range(size):
        for part in range(count):
            # Rounding can leave A a little short of positive where the data say nothing.
            floor = 1e-14 * abs(information[i, i]) + 1e-4 * prior[i, i, part]
            pivots[i, part] = max(abs(rows[i, i, part]), floor)
        for k in range(i + 1, size):
            for part in range(count):
                factors[part] = rows[i, k, part] / pivots[i, part]
            for j in range(k, size + 1):
                later, own = rows[k, j], rows[i, j]
                for part in range(count):
                    later[part] -= factors[part] * own[part]


@kernel
def weigh_trials(
    information: Floats, vector: Floats, precision: Floats, pull: Floats, log_evidence: Floats, mean: Floats
) -> None:
    """Fills ½ vᵀM⁻¹v − ½ log|M| for M = A + Λ and v = g + Λμ; and M⁻¹v too, unless `mean` is empty.

    The Gaussians are the innermost loop, so that the processor takes several at once.
    """
    count, size = pull.shape
    prior, rows = np.empty((size, size + 1, count)), np.empty((size, size + 1, count))
    pivots, factors = np.empty((size, count)), np.empty(count)
    squares, determinants = np.empty(count), np.empty(count)
    for part in range(count):
        for i in range(size):
            for j in range(size + 1):
                prior[i, j, part] = precision[part, i, j] if j < size else pull[part, i]
    for trial in range(len(vector)):
        _eliminate(information[trial], vector[trial], prior, rows, pivots, factors)
        squares[:], determinants[:] = 0.0, 1.0
        for i in range(size):
            for part in range(count):
                squares[part] += rows[i, size, part] ** 2 / pivots[i, part]
                determinants[part] *= pivots[i, part]
        for part in range(count):
            log_evidence[trial, part] = (squares[part] - math.log(determinants[part])) / 2
        for part in range(count if len(mean) else 0):
            for i in range(size - 1, -1, -1):
                value = rows[i, size, part]
                for j in range(i + 1, size):
                    value -= rows[i, j, part] * mean[trial, part, j]
                mean[trial, part, i] = value / pivots[i, part]
