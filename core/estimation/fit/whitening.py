"""Turns the rows' errors into independent unit normals: first the sensors', then the process noise.

Of each track, an orbit can change only six combinations of the rows. So the process noise is a covariance
between those, and the rest of the track keeps the sensor's noise alone.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.sparse import csr_array

from core.estimation.fit.linearization import ReferencePath
from core.estimation.fit.partials import RowPartials
from core.estimation.fit.process_noise import combined
from core.estimation.fit.tracking import Tracking
from core.model.arrays import Floats
from core.model.scan import NoiseLevels

_JITTER = 1e-14  # of each variance, against rounding
# For each polynomial of a track's error: which of the sensor's sigmas it has, and what share of that.
SHAPE_LEVELS = ((1, 1.0), (2, 1.0), (3, 1.0), (3, 1 / 2), (3, 1 / 3), (3, 1 / 4))


class ReducedTracks:
    """`basis` (m, n) takes whitened rows to the m reduced ones, of which `track` gives each one's index."""

    def __init__(self, tracking: Tracking, rows: RowPartials, path: ReferencePath):
        self.weight = tracking.weight
        self.shapes, variance = track_error_shapes(tracking)
        self.shape_shares = variance / (1 + variance)
        self.shrinking = 1 - 1 / np.sqrt(1 + variance)
        self.log_determinant = float(np.log(self.weight[tracking.kept]).sum() - np.log1p(variance).sum() / 2)

        by_epoch, count = self.whitened(rows.by_epoch), len(tracking.track_rows)
        self.partials, used = np.zeros((count, 6, 6)), np.zeros((count, 6), bool)
        entries = np.zeros((len(tracking), 6))
        for index, own in enumerate(tracking.track_rows.values()):
            if len(own := own[tracking.kept[own]]):
                basis, upper = np.linalg.qr(by_epoch[own])
                rank = len(upper)
                entries[own, :rank], self.partials[index, :rank], used[index, :rank] = basis, upper, True
        places = (6 * tracking.track_index[:, None] + np.arange(6)).ravel()
        every = csr_array(
            (entries.ravel(), places, 6 * np.arange(len(tracking) + 1)), (len(tracking), 6 * count)
        )
        self.basis, self.track = every.T.tocsr()[used.ravel()], np.nonzero(used)[0]
        self.noise = path.noise_at_tracks.rows(self.partials, used.ravel())
        self.covariances = self.noise.covariances(self.noise)
        # The walk's terms nearly cancel late in an arc, and their rounding must not make a variance negative.
        sigmas = np.sqrt(np.diagonal(path.noise_at_tracks.walk, axis1=1, axis2=2))[self.track]
        terms = np.sum(np.abs(self.noise.by_epoch) * sigmas, axis=1) ** 2
        self.covariances[2][np.diag_indices(len(terms))] += np.finfo(float).eps * terms

    def whitened(self, columns: Floats) -> Floats:
        """Of (n, k) in units of the stated noise. Rows that are not kept become zero."""
        return self.without_track_errors(columns * self.weight[:, None])

    def without_track_errors(self, weighted: Floats) -> Floats:
        """Shrinks each of a track's polynomials to a unit normal. It is its own transpose."""
        if not len(self.shrinking):
            return weighted
        return weighted - self.shapes.T @ (self.shrinking[:, None] * (self.shapes @ weighted))

    def split(self, columns: Floats) -> tuple[Floats, Floats]:
        """The reduced rows (m, k), and what they leave of the whitened ones (n, k)."""
        whitened = self.whitened(columns)
        reduced = self.basis @ whitened
        return reduced, whitened - self.basis.T @ reduced


def track_shapes(tracking: Tracking, weight: Floats, count: int = len(SHAPE_LEVELS)) -> list[Floats]:
    """Weighted polynomials in time, orthonormal within each group of rows; or zero where it has too few."""
    group, shapes = (
        tracking.group,
        [weight / np.sqrt(np.bincount(tracking.group, weight**2) + 1e-300)[tracking.group]],
    )
    since_s = tracking.time_s - tracking.track_times_s[tracking.track_index]
    for _ in range(1, count):
        shape = shapes[-1] * since_s
        whole = np.bincount(group, shape**2)
        for earlier in shapes[::-1]:
            shape = shape - earlier * np.bincount(group, earlier * shape)[group]
        left = np.bincount(group, shape**2)
        shapes.append(shape / np.sqrt(np.where(left > 1e-8 * whole + 1e-6, left, np.inf))[group])
    return shapes


def track_error_shapes(tracking: Tracking) -> tuple[csr_array, Floats]:
    """Orthonormal rows (k, n), one for each polynomial by which a track may be off, and their variances."""
    sigmas = tracking.learnt_sigmas
    orders = [order for order, (level, _) in enumerate(SHAPE_LEVELS) if sigmas[level].any()]
    if not orders:
        return csr_array((0, len(tracking))), np.empty(0)
    weight, group = tracking.weight / tracking.sigma, tracking.group
    count, shapes = group.max() + 1, track_shapes(tracking, weight, orders[-1] + 1)
    variance: Floats = np.concatenate(
        [
            np.bincount(group, (weight * sigmas[level] * share) ** 2) * (np.bincount(group, shape**2) > 0.5)
            for shape, (level, share) in zip(shapes, SHAPE_LEVELS, strict=False)
        ]
    )
    places = (
        (count * np.arange(len(shapes))[:, None] + group).ravel(),
        np.tile(np.arange(len(group)), len(shapes)),
    )
    rows = csr_array((np.concatenate(shapes), places), (len(variance), len(group)))
    return rows[variance > 0], variance[variance > 0]


@dataclass(frozen=True, eq=False)
class Whitening:
    tracks: ReducedTracks
    levels: NoiseLevels

    @cached_property
    def root(self) -> Floats:
        """L, with L Lᵀ the covariance of the reduced rows."""
        covariance = combined(self.tracks.covariances, self.levels)
        np.fill_diagonal(covariance, 1 + covariance.diagonal() * (1 + _JITTER * len(covariance)))
        return cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)

    @property
    def log_determinant(self) -> float:
        return self.tracks.log_determinant - float(np.log(self.root.diagonal()).sum())

    def solve(self, reduced: Floats, transposed: bool = False) -> Floats:
        return solve_triangular(self.root, reduced, int(transposed), lower=True, check_finite=False)

    def __call__(self, columns: Floats) -> Floats:
        """(m + n, k): whitened for every error."""
        reduced, rest = self.tracks.split(columns)
        return np.vstack([self.solve(reduced), rest])

    def transposed(self, whitened: Floats) -> Floats:
        """(n, k): the transpose of that map, short of each row's own weight."""
        reduced, rest = np.split(whitened, [len(self.root)])
        basis = self.tracks.basis
        return self.tracks.without_track_errors(rest + basis.T @ (self.solve(reduced, True) - basis @ rest))


reduced_tracks = lru_cache(maxsize=3)(ReducedTracks)
whitening_of = lru_cache(maxsize=4)(Whitening)
