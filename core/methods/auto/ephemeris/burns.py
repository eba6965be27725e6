"""Finds the runs of velocity residuals that stand out of the noise, and fits a burn to each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.dynamics.propagation import propagate
from core.earth.frames import rtn_axes
from core.estimation.fit.noise import robust_sigma
from core.methods.auto.ephemeris.velocity_residuals import VelocityResiduals
from core.model.arrays import Floats
from core.model.orbit import Orbit, Spacecraft
from core.model.result import Landscape, Maneuver
from core.model.scan import BurnPrior

STANDING_OUT, _STILL_RAISED = 9.0, 3.0  # sigmas of a sum of velocity residuals
_LEAST_SUMS = 12  # that do not overlap, to tell their noise from
_MOST_ROWS_SUMMED = 256
_TAIL_DEGREES = 15  # force models differ with heavier tails than a Gaussian's
_SAMPLES_PER_STEP = 16
_GRID, _REFINEMENTS = 21, 6
_LONGER_FITS_BETTER = 16.0
_MOST_LEFT_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class Finding:
    """`explained_m_s` is the burn's share of the residuals in `rows`. It `fits` if it leaves little."""

    rows: slice
    maneuver: Maneuver
    probability: float
    explained_m_s: Floats
    landscape: Landscape
    fits: bool


def findings(residuals: VelocityResiduals, prior: BurnPrior, craft: Spacecraft) -> Iterator[Finding]:
    """From short strong burns to long weak ones. Each run is taken out before longer sums are tried."""
    z = np.where(residuals.known[:, None], residuals.residual_m_s / residuals.sigma_m_s, 0.0)
    unsearched, count = z.copy(), 1
    while count <= max(min(len(z) // _LEAST_SUMS, _MOST_ROWS_SUMMED), 1):
        level = np.abs(_sums(unsearched, count) / _sum_noise(z, count)).max(axis=1)
        raised = np.convolve(level > _STILL_RAISED, np.ones(count + 2))[1 : len(z) + 1] > 0
        edges = np.flatnonzero(np.diff(np.pad(raised & residuals.known, 1).astype(int))).reshape(-1, 2)
        for first, end in edges.tolist():
            if level[min(first, len(level) - 1) : max(end - count + 1, first + 1)].max() > STANDING_OUT:
                rows = slice(first, end)
                length = min(end - first, max(len(z) // _LEAST_SUMS, 1))
                sigma_inflation = np.maximum(_sum_noise(z, length) / np.sqrt(length), 1.0)
                yield _ResidualRun(
                    residuals, rows, unsearched[rows] * residuals.sigma_m_s[rows], sigma_inflation, craft
                ).finding(prior)
                unsearched[rows] = 0.0
        count *= 2


def smallest_visible_m_s(residuals: VelocityResiduals, prior: BurnPrior) -> float:
    return max(
        2 * STANDING_OUT * float(np.median(residuals.sigma_m_s[residuals.known, 1])), prior.smallest_m_s / 2
    )


def _sums(z: Floats, count: int) -> Floats:
    total = np.cumsum(np.vstack([np.zeros(3), z]), axis=0)
    return total[count:] - total[:-count]


def _sum_noise(z: Floats, count: int) -> Floats:
    return np.array([max(robust_sigma(column), np.sqrt(count) / 2) for column in _sums(z, count).T])


class _ResidualRun:
    """The velocity residuals that any burn within some rows would cause, against the real ones."""

    def __init__(
        self,
        residuals: VelocityResiduals,
        rows: slice,
        residual_m_s: Floats,
        sigma_inflation: Floats,
        craft: Spacecraft,
    ):
        self.rows, self.row_count = rows, len(residuals.time_s)
        self.sigma_m_s, self.residual_m_s = residuals.sigma_m_s[rows] * sigma_inflation, residual_m_s
        self.node_s = residuals.time_s[rows.start - 1 : rows.stop + 1]
        state = residuals.states[rows.start - 1]
        start = Orbit(self.node_s[0], state[:3], state[3:], None, craft)
        propagated = propagate(start, self.node_s[0], self.node_s[-1], residuals.forces)
        shares = (np.arange(_SAMPLES_PER_STEP) + 0.5) / _SAMPLES_PER_STEP
        sample_s = self.node_s[:-1, None] + np.diff(self.node_s)[:, None] * shares
        thrust = np.linalg.inv(propagated.transition(sample_s))[..., 3:] @ rtn_axes(
            propagated.states(sample_s)
        )
        transition, axes = propagated.transition(self.node_s), rtn_axes(propagated.states(self.node_s))
        kicked = np.linalg.inv(transition)[..., 3:] @ axes

        def response(own: slice, other: slice) -> Floats:
            """The impulse at one end of each step that moves its other end as thrust within it does."""
            reach = transition[other, :3]
            return np.linalg.inv(reach @ kicked[own])[:, None] @ reach[:, None] @ thrust

        before, after = response(slice(1, None), slice(None, -1)), response(slice(None, -1), slice(1, None))
        self.response = np.concatenate([before[:-1], after[1:]], axis=1)  # (rows, samples, 3, 3)
        self.sample_s = np.hstack([sample_s[:-1], sample_s[1:]])
        self.width_s = (
            np.repeat(
                np.column_stack([np.diff(self.node_s)[:-1], np.diff(self.node_s)[1:]]), _SAMPLES_PER_STEP, 1
            )
            / _SAMPLES_PER_STEP
        )

    def design(self, epoch_s: float, duration_s: float) -> Floats:
        """(rows, 3, 3): each velocity residual by the burn's delta-v."""
        length_s = np.maximum(duration_s, self.width_s.max())
        start_s, end_s = self.sample_s - self.width_s / 2, self.sample_s + self.width_s / 2
        elapsed_s = np.minimum(end_s, epoch_s + length_s / 2) - np.maximum(start_s, epoch_s - length_s / 2)
        return np.einsum("rs,rsij->rij", np.maximum(elapsed_s, 0) / length_s, self.response)

    def solve(self, epoch_s: float, duration_s: float) -> tuple[float, Floats]:
        design = (self.design(epoch_s, duration_s) / self.sigma_m_s[..., None]).reshape(-1, 3)
        measured = (self.residual_m_s / self.sigma_m_s).ravel()
        dv_m_s = np.linalg.lstsq(design, measured)[0]
        return float(np.sum((measured - design @ dv_m_s) ** 2)), dv_m_s

    def best(self, lasting: bool) -> tuple[float, float, float]:
        """The least cost, with its epoch and duration, on ever finer grids of the start and the end."""
        first_s, last_s = self.node_s[[0, -1]]
        centre_s, half_s = np.full(2, (first_s + last_s) / 2), (last_s - first_s) / 2
        for refinement in range(_REFINEMENTS):
            offsets_s = np.linspace(-half_s, half_s, _GRID if not (refinement and lasting) else 9)
            starts_s, ends_s = np.clip(centre_s[:, None] + offsets_s, first_s, last_s)
            spans_s = (
                [(a, b) for a in starts_s for b in ends_s if b >= a]
                if lasting
                else [(a, a) for a in starts_s]
            )
            cost, *centre = min((self.solve((a + b) / 2, b - a)[0], a, b) for a, b in spans_s)
            centre_s, half_s = np.array(centre), 1.5 * (offsets_s[1] - offsets_s[0])
        return cost, float(centre_s.mean()), float(centre_s[1] - centre_s[0])

    def finding(self, prior: BurnPrior) -> Finding:
        impulse, finite = self.best(False), self.best(True)
        scale = max(finite[0] / max(self.residual_m_s.size - 5, 1), 1.0)
        _, epoch_s, duration_s = finite if impulse[0] - finite[0] > _LONGER_FITS_BETTER * scale else impulse
        dv_m_s = self.solve(epoch_s, duration_s)[1]
        covariance = scale * self._covariance(epoch_s, duration_s, dv_m_s)
        step_s = float(np.diff(self.node_s).max())
        maneuver = Maneuver(
            epoch_s,
            dv_m_s,
            duration_s,
            sigma_epoch_s=float(np.hypot(np.sqrt(covariance[3, 3]), step_s / 100)),
            dv_covariance=covariance[:3, :3] + np.eye(3) * (1e-3 * np.linalg.norm(dv_m_s)) ** 2,
            probability=1.0,
            sigma_duration_s=float(
                np.hypot(np.sqrt(covariance[4, 4]), step_s / 50) if duration_s else step_s / 2
            ),
            unobservable=() if duration_s else ("duration",),
        )
        explained_m_s = self.design(epoch_s, duration_s) @ dv_m_s
        return Finding(
            self.rows,
            maneuver,
            self._probability(maneuver, prior),
            explained_m_s,
            self._landscape(maneuver),
            self._fits(maneuver, explained_m_s),
        )

    def _fits(self, burn: Maneuver, explained_m_s: Floats) -> bool:
        """Not where the producer changes its forces or blends two solutions, nor at the file's very end."""
        left, whole = (
            np.sum((residuals / self.sigma_m_s) ** 2)
            for residuals in (self.residual_m_s - explained_m_s, self.residual_m_s)
        )
        measured = np.any(np.abs(burn.dv_rtn_m_s) > _STILL_RAISED * burn.sigma_dv_rtn_m_s)
        return bool(measured and left - _STILL_RAISED * self.residual_m_s.size < _MOST_LEFT_SHARE * whole)

    def _covariance(self, epoch_s: float, duration_s: float, dv_m_s: Floats) -> Floats:
        """Of delta-v, epoch and duration. Neither time can be less sure than the run is long."""
        step_s, span_s = self.width_s.max() / 2, self.node_s[-1] - self.node_s[0]
        by_epoch = self.design(epoch_s + step_s, duration_s) - self.design(epoch_s - step_s, duration_s)
        by_duration = self.design(epoch_s, duration_s + step_s) - self.design(epoch_s, duration_s - step_s)
        by_times = np.dstack([by_epoch @ dv_m_s, by_duration @ dv_m_s]) / (2 * step_s)
        design = (
            np.dstack([self.design(epoch_s, duration_s), by_times]) / self.sigma_m_s[..., None]
        ).reshape(-1, 5)
        half = np.linalg.pinv(np.vstack([design, np.diag([1e-3, 1e-3, 1e-3, 3 / span_s, 3 / span_s])]))
        return half @ half.T

    def _probability(self, burn: Maneuver, prior: BurnPrior) -> float:
        """From the residuals' plain sum, which is nil where an ephemeris merely jumps between solutions."""
        sigma_m_s = np.sqrt((self.sigma_m_s**2).sum(axis=0))
        z = float(
            np.max(np.minimum(np.abs(self.residual_m_s.sum(axis=0)), np.abs(burn.dv_rtn_m_s)) / sigma_m_s)
        )
        misfit_m_s = np.abs(self.residual_m_s).sum(axis=0).max() - np.abs(self.residual_m_s.sum(axis=0)).max()
        if misfit_m_s > 2 * burn.size_m_s + 3 * self.sigma_m_s.sum(axis=0).max():
            return 0.0
        log_noise = np.log(0.39) - (_TAIL_DEGREES + 1) / 2 * np.log1p(z**2 / _TAIL_DEGREES)
        spread = 2 * max(np.log(prior.largest_m_s / prior.smallest_m_s), 1.0) * max(z, 1.0)
        too_small = np.log1p((prior.smallest_m_s / 2 / max(burn.size_m_s, 1e-12)) ** 12)
        log_odds = (
            np.log(prior.odds * len(self.residual_m_s) / self.row_count / spread) - log_noise - too_small
        )
        return float(np.exp(-np.logaddexp(0, -log_odds)))

    def _landscape(self, burn: Maneuver) -> Landscape:
        near_s = burn.epoch_s + burn.sigma_epoch_s * np.linspace(-5, 5, 41)
        epoch_s = np.union1d(
            np.linspace(self.node_s[0], self.node_s[-1], 121)[1:-1], np.clip(near_s, *self.node_s[[0, -1]])
        )
        costs, dvs_m_s = zip(*(self.solve(when_s, burn.duration_s) for when_s in epoch_s), strict=True)
        density = np.exp(-(((epoch_s - burn.epoch_s) / burn.sigma_epoch_s) ** 2) / 2) / (
            np.sqrt(2 * np.pi) * burn.sigma_epoch_s
        )
        return Landscape(
            epoch_s, density, np.sqrt(np.array(costs) / self.residual_m_s.size), np.array(dvs_m_s)
        )
