"""The epoch scan: a fit reduced to sums, from which any trial burn costs one small solve."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg import qr

from core.dynamics.trajectory import Trajectory
from core.earth.constants import EARTH_GM_M3_S2
from core.estimation.fit.burns import epoch_jumps
from core.estimation.fit.least_squares import Fit
from core.estimation.scan.kernels import reduce_trials, weigh_trials
from core.model.arrays import Floats, Ints
from core.model.orbit import Burn
from core.model.scan import ReducedScan

_NODES_PER_TURN = 48
_STENCIL = 6
_ROUNDING = (
    4e-15  # keeps HᵀH above what is subtracted from it, where the other parameters mimic a burn wholly
)
_MOST_TAGS, _TAGS_BESIDE_BURN = 1500, 150


def reduce_fit(fit: Fit, window_s: tuple[float, float], without: Collection[int] = ()) -> ReducedScan:
    """For a burn in the window that takes the place of the fit's burns numbered in `without`."""
    linearization, kept = fit.linearization, fit.tracking.kept
    time_s, weight = linearization.time_s[kept], fit.tracking.weight[kept, None]
    innovation, others = linearization.innovation, np.ones(len(linearization.parameters), bool)
    for index in without:
        burn = linearization.burns[index]
        innovation = innovation + linearization.effect_of(burn, burn.dv_mean_m_s)
        others[linearization.columns_of(index)] = False
    size = int(others.sum())
    stacked = np.vstack([linearization.design[np.ix_(kept, others)] * weight, np.eye(size)])
    basis = qr(stacked, mode="economic", overwrite_a=True, check_finite=False)[0]
    residual = np.append(innovation[kept] * weight[:, 0], np.zeros(size))
    for _ in range(2):  # the second pass removes the rounding of the first
        residual -= basis @ (basis.T @ residual)

    # Orthonormal partials keep the sums well scaled; the jumps take on the rest.
    by_jump, scaling = np.linalg.qr(
        np.vstack([linearization.by_epoch_state[kept] * weight, np.zeros((6, 6))])
    )
    firsts = _tag_rows(time_s, window_s, [linearization.burns[index] for index in without])
    beside = np.column_stack([by_jump[: len(time_s)], residual[: len(time_s)], basis[: len(time_s)]])
    edges = [*firsts, np.searchsorted(time_s, window_s[1], "right"), len(time_s)]
    sums = np.array([by_jump[first:end].T @ beside[first:end] for first, end in pairwise(edges)])
    sums = np.cumsum(sums[::-1], axis=0)[::-1]
    node_s = _nodes_s(linearization.trajectory, window_s)
    return ReducedScan(
        period_s=linearization.arc.period_s,
        node_s=node_s,
        jumps=scaling @ epoch_jumps(linearization.trajectory, node_s),
        tag_s=time_s[firsts],
        squares=sums[..., :6] * (1 + _ROUNDING),
        projections=np.ascontiguousarray(sums[..., 7:]),
        misfits=np.ascontiguousarray(sums[..., 6]),
        ballistic_cost=float(residual @ residual),
        row_count=len(time_s),
        noise_scale=float(np.sqrt(np.mean(weight**-2.0))),
        corrections=np.empty((0, 3)),
        start=linearization.arc.orbit,
        end_s=float(linearization.time_s[-1]),
        process_noise=linearization.arc.process_noise,
    )


@dataclass(frozen=True, eq=False)
class Scanner:
    """Gives each trial's A and g: its cost is the ballistic one − 2 gᵀΔv + Δvᵀ A Δv."""

    scan: ReducedScan

    def __call__(self, epoch_s: Floats, duration_s: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """`epoch_s` is (trials,) or, for two burns in time order, (trials, 2)."""
        epochs_s = np.array(epoch_s, float, order="C").reshape(len(epoch_s), -1)
        count, size = len(epochs_s), 3 * epochs_s.shape[1]
        information, vector = np.zeros((count, size, size)), np.zeros((count, size))
        durations_s = np.zeros(count) + duration_s
        reduce_trials(*self._tables, epochs_s, durations_s, information, vector)
        return information, vector

    def sharing(self, scan: ReducedScan) -> "Scanner":
        """For a scan with the same sums, without building the tables again."""
        scanner = Scanner(scan)
        vars(scanner)["_tables"] = self._tables
        return scanner

    def wrms(self, information: Floats, vector: Floats, dv_m_s: Floats) -> Floats:
        """Under the stated noise. It counts the priors' share of the cost too, which is small."""
        drop = np.einsum("ni,ni->n", dv_m_s, 2 * vector - np.einsum("nij,nj->ni", information, dv_m_s))
        cost = np.maximum(self.scan.ballistic_cost - drop, 0.0)
        return np.sqrt(cost / self.scan.row_count) * self.scan.noise_scale

    @cached_property
    def _tables(self) -> tuple[Floats, ...]:
        """The jumps as a polynomial in each piece between nodes, their integrals likewise, and the sums."""
        scan = self.scan
        node_s, step_s = scan.node_s, np.diff(scan.node_s)
        first = np.clip(np.arange(len(step_s)) - _STENCIL // 2 + 1, 0, len(node_s) - _STENCIL)
        near = first[:, None] + np.arange(_STENCIL)
        shares = (node_s[near] - node_s[:-1, None]) / step_s[:, None]
        powers = np.cumprod(np.dstack([np.ones_like(shares), *[shares] * (_STENCIL - 1)]), axis=-1)
        series = scan.jumps.reshape(-1, 18)[near].swapaxes(1, 2) @ np.linalg.inv(powers).swapaxes(1, 2)
        rising = series * (step_s[:, None, None] / np.arange(1, _STENCIL + 1))
        whole = rising.sum(axis=-1)
        integrals = np.dstack([np.cumsum(whole, axis=0) - whole, rising])
        arrays = node_s, series, integrals, scan.tag_s, scan.squares, scan.projections, scan.misfits
        return tuple(np.require(array, float, ["C", "W"]) for array in arrays)


def compile_kernels() -> None:
    """By one call of each, on arrays of the usual types."""
    line, plane, solid = np.zeros(0), np.zeros((0, 3)), np.zeros((0, 6, 6))
    reduce_trials(line, solid, solid, line, solid, solid, plane, plane, line, solid, plane)
    weigh_trials(solid, plane, solid, plane, plane, solid)


def resolves(scan: ReducedScan, fit: Fit, burns: Sequence[Burn]) -> bool:
    """Whether the scan has every time tag around these burns, so that it knows which rows see them."""
    tag_s = np.unique(fit.linearization.time_s[fit.tracking.kept])
    tag_s = tag_s[(tag_s >= scan.window_s[0]) & (tag_s <= scan.window_s[1])]
    return bool(np.isin(tag_s[_beside(tag_s, burns, _TAGS_BESIDE_BURN // 5)], scan.tag_s).all())


def _beside(tag_s: Floats, burns: Sequence[Burn], count: int) -> Ints:
    edges = np.searchsorted(tag_s, [edge_s for burn in burns for edge_s in (burn.start_s, burn.end_s)])
    return np.intersect1d(edges[:, None] + np.arange(-count, count), np.arange(len(tag_s)))


def _tag_rows(time_s: Floats, window_s: tuple[float, float], burns: Sequence[Burn]) -> Ints:
    """The first row at each time tag in the window. Of too many, some stay: after gaps and beside burns."""
    tag_s, firsts = np.unique(time_s, return_index=True)
    inside = (tag_s >= window_s[0]) & (tag_s <= window_s[1])
    tag_s, firsts = tag_s[inside], firsts[inside]
    if len(firsts) <= _MOST_TAGS:
        return firsts
    after_gaps = np.argsort(-np.diff(tag_s, prepend=-np.inf), kind="stable")[: _MOST_TAGS // 4]
    evenly = np.arange(0, len(firsts), -(-2 * len(firsts) // _MOST_TAGS))
    return firsts[np.unique(np.concatenate([after_gaps, evenly, _beside(tag_s, burns, _TAGS_BESIDE_BURN)]))]


def _nodes_s(trajectory: Trajectory, window_s: tuple[float, float]) -> Floats:
    """Closer where the orbit turns faster."""
    time_s = trajectory.node_times_s
    time_s = np.array(
        [window_s[0], *time_s[(time_s > window_s[0]) & (time_s < window_s[1])][::2], window_s[1]]
    )
    turns_per_s = (
        np.sqrt(EARTH_GM_M3_S2 / np.linalg.norm(trajectory.states(time_s)[:, :3], axis=-1) ** 3) / math.tau
    )
    turns = np.append(0.0, np.cumsum(np.diff(time_s) * (turns_per_s[1:] + turns_per_s[:-1]) / 2))
    return np.interp(np.linspace(0, turns[-1], _STENCIL + int(_NODES_PER_TURN * turns[-1])), turns, time_s)
