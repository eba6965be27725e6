"""The epoch scan: a fit reduced to sums, from which any trial burn costs one small solve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import dpotri, dpstrf
from scipy.sparse import csr_array

from core.dynamics.places import place_in_orbit_rad
from core.dynamics.trajectory import Trajectory
from core.earth.constants import EARTH_GM_M3_S2
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.tracking import Tracking
from core.estimation.fit.whitening import Whitening
from core.estimation.scan.kernels import STENCIL, reduce_trials, sum_jumps, weigh_trials
from core.model.arrays import Floats, Ints
from core.model.orbit import Burn
from core.model.scan import ReducedScan

_NODES_PER_TURN = 48
_ROUNDING = 2e-14  # keeps HᵀH above what is subtracted from it, where other errors mimic a burn wholly
_UNTOUCHED = 1e-12
_MOST_TAGS, _TAGS_BESIDE_BURN = 100, 30


def reduce_fit(fit: Fit, window_s: tuple[float, float], event: int | None = None) -> ReducedScan:
    """For a burn in the window that takes the place of the fit's burns of this event."""
    replaced = [burn for burn in fit.linearization.burns if burn.event == event]
    fit = fit.without_event(event) if replaced and event is not None else fit
    model, tracking, whitening = fit.linearization, fit.tracking, fit.whitening
    basis = qr(fit.whitened[:, :-1], mode="economic", check_finite=False)[0]
    residual = fit.whitened[:, -1].copy()
    for _ in range(2):  # the second pass removes the rounding of the first
        residual -= basis @ (basis.T @ residual)
    explicit = whitening.transposed(np.column_stack([residual, basis])[: -basis.shape[1]])

    # Orthonormal partials keep the sums well scaled; the jumps take on the rest.
    weighted = np.vstack([model.rows.by_epoch * tracking.weight[:, None], np.zeros((6, 6))])
    by_jump, scaling = np.linalg.qr(weighted)
    by_jump, tag_s = by_jump[:-6], _tags_s(tracking, window_s, replaced)
    tag = np.searchsorted(tag_s, tracking.time_s, "right") - 1 + (tracking.time_s > window_s[1])
    places, starts = (6 * np.maximum(tag, 0)[:, None] + np.arange(6)).ravel(), 6 * np.arange(len(tag) + 1)
    entries = (by_jump * (tag >= 0)[:, None]).ravel()
    summing = csr_array((entries, places, starts), (len(tag), 6 * (len(tag_s) + 1))).T.tocsr()
    parts = summing @ np.column_stack([by_jump, explicit]), _noise_projections(whitening, summing)
    sums = np.cumsum(np.hstack(parts).reshape(len(tag_s) + 1, 6, -1)[::-1], axis=0)[::-1]
    node_s = _nodes_s(model.trajectory, window_s)
    return ReducedScan(
        period_s=fit.arc.period_s,
        node_s=node_s,
        jumps=scaling @ model.trajectory.epoch_jumps(node_s),
        tag_s=tag_s,
        squares=sums[..., :6] * (1 + _ROUNDING),
        projections=_compressed(sums[..., 7:]),
        misfits=np.ascontiguousarray(sums[..., 6]),
        ballistic_cost=float(residual @ residual),
        row_count=int(tracking.kept.sum()),
        noise_scale=float(np.sqrt(np.mean(tracking.inflation[tracking.kept] ** 2))),
        corrections=np.empty((0, 3)),
        start=fit.arc.orbit,
        end_s=float(tracking.time_s[-1]),
        levels=fit.arc.levels,
        sensor_noise=tracking.noise if np.all(tracking.sigma_inflation == 1) else None,
        place_rad=np.unwrap(place_in_orbit_rad(model.trajectory.states(node_s))),
        fitted_s=np.array([(burn.epoch_s, burn.duration_s) for burn in replaced]) if replaced else None,
    )


def _noise_projections(whitening: Whitening, summing: csr_array) -> Floats:
    """Of each tag's sums, on the tracks' errors and on the process noise, as far as each mimics a burn."""
    tracks = whitening.tracks
    on_shapes = (summing @ tracks.shapes.T).toarray()
    shrunk = csr_array(on_shapes * tracks.shrinking) @ tracks.shapes
    on_reduced = (summing - shrunk) @ tracks.basis.T
    inverse = dpotri(whitening.root, lower=True)[0]
    # With pivoting, since the process noise leaves many combinations of the rows untouched.
    root, order, rank, _ = dpstrf(np.eye(len(inverse)) - inverse, tol=_UNTOUCHED, lower=True)
    absorbed = np.tril(root)[np.argsort(order), :rank]
    return np.hstack([on_shapes * np.sqrt(tracks.shape_shares), on_reduced @ absorbed])


def _compressed(projections: Floats) -> Floats:
    """With the same products, and no more columns than rows."""
    flat = projections.reshape(-1, projections.shape[-1])
    if flat.shape[1] > 1.5 * len(flat):
        flat = np.asarray(np.linalg.qr(flat.T, mode="r")).T
    return np.ascontiguousarray(flat).reshape(len(projections), 6, -1)


@dataclass(frozen=True, eq=False)
class Scanner:
    """Gives each trial's A and g: its cost is the ballistic one − 2 gᵀΔv + Δvᵀ A Δv."""

    scan: ReducedScan

    def __call__(self, epoch_s: Floats, duration_s: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """`epoch_s` is (trials,) or, for two burns in time order, (trials, 2)."""
        epochs_s = np.array(epoch_s, float, order="C").reshape(len(epoch_s), -1) - self.scan.node_s[0]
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
        """The nodes, the jumps there and their integrals; the tags, S − W Wᵀ for any two, and the misfits.

        Times count from the first node, so that their differences keep their digits.
        """
        scan = self.scan
        node_s, at_nodes = scan.node_s - scan.node_s[0], np.array(scan.jumps.reshape(-1, 18), float)
        sum_jumps(node_s, at_nodes, summed := np.zeros_like(at_nodes))
        count, flat = len(scan.squares), scan.projections.reshape(6 * len(scan.squares), -1)
        couplings = -(flat @ flat.T).reshape(count, 6, count, 6)
        for tag, squares in enumerate(scan.squares):
            couplings[: tag + 1, :, tag] += squares
            couplings[tag, :, :tag] += squares[:, None]
        return node_s, at_nodes, summed, scan.tag_s - scan.node_s[0], couplings, np.array(scan.misfits, float)


def compile_kernels() -> None:
    """By one call of each, on arrays of the usual types."""
    line, plane, solid = np.zeros(0), np.zeros((0, 3)), np.zeros((0, 6, 6))
    sum_jumps(line, plane, plane)
    reduce_trials(line, plane, plane, line, np.zeros((0, 6, 0, 6)), plane, plane, line, solid, plane)
    weigh_trials(solid, plane, solid, plane, plane, solid)


def resolves(scan: ReducedScan, fit: Fit, burns: Sequence[Burn]) -> bool:
    """Whether the scan has the first time tag after each edge of these burns, and so knows who sees them."""
    tag_s = _kept_tags_s(fit.tracking, scan.window_s)
    return bool(np.isin(tag_s[_beside(tag_s, burns, 0)], scan.tag_s).all())


def _kept_tags_s(tracking: Tracking, window_s: tuple[float, float]) -> Floats:
    tag_s = np.unique(tracking.time_s[tracking.kept])
    return tag_s[(tag_s >= window_s[0]) & (tag_s <= window_s[1])]


def _beside(tag_s: Floats, burns: Sequence[Burn], count: int) -> Ints:
    edges = np.searchsorted(tag_s, [edge_s for burn in burns for edge_s in (burn.start_s, burn.end_s)])
    return np.intersect1d(edges[:, None] + np.arange(-count, count + 1), np.arange(len(tag_s)))


def _tags_s(tracking: Tracking, window_s: tuple[float, float], burns: Sequence[Burn]) -> Floats:
    """The time tags in the window. Of too many, some stay: each track's first, and those beside the burns."""
    tag_s = _kept_tags_s(tracking, window_s)
    if len(tag_s) <= _MOST_TAGS:
        return tag_s
    kept_s, tracks = tracking.time_s[tracking.kept], tracking.track[tracking.kept]
    firsts = np.flatnonzero(np.isin(tag_s, kept_s[np.unique(tracks, return_index=True)[1]]))
    evenly = np.arange(0, len(tag_s), -(-2 * len(tag_s) // _MOST_TAGS))
    return tag_s[np.unique(np.concatenate([firsts, evenly, _beside(tag_s, burns, _TAGS_BESIDE_BURN)]))]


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
    return np.interp(np.linspace(0, turns[-1], STENCIL + int(_NODES_PER_TURN * turns[-1])), turns, time_s)
