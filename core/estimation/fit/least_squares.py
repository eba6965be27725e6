"""Batch least squares under Gaussian priors and process noise, in square-root form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg import qr, solve_triangular

from core.estimation.fit.arc import Arc
from core.estimation.fit.burns import FreeBurn, ThrustPart
from core.estimation.fit.element_space import displaced
from core.estimation.fit.linearization import Linearization, ReferencePath, leg_of, linearize
from core.estimation.fit.partials import RowPartials
from core.estimation.fit.process_noise import NoiseAtTimes, combined
from core.estimation.fit.shooting import burns_within
from core.estimation.fit.tracking import Tracking
from core.estimation.fit.whitening import Whitening, reduced_tracks, whitening_of
from core.model.arrays import Floats, Ints
from core.model.errors import PropagationError
from core.model.orbit import Burn, Orbit
from core.model.progress import SILENT, Progress
from core.model.scan import NoiseLevels

_MOST_LINEARIZATIONS = 10
_LINEAR_SHARE_OF_RADIUS, _LINEAR_ERROR_SIGMAS = 5e-4, 0.3
_SETTLED = 0.35  # of the range over which the partials hold
_SHORTEST_STEP = 1 / 10


def triangle(rows: Floats) -> Floats:
    """R of a QR decomposition, with as many rows as columns."""
    upper = np.zeros((rows.shape[1],) * 2)
    if len(rows):
        found = qr(rows, mode="raw", check_finite=False)[1]
        upper[: len(found)] = found
    return upper


@dataclass(frozen=True, eq=False)
class Fit:
    """The best parameters and process noise for the kept rows, to first order about a reference."""

    tracking: Tracking
    linearization: Linearization

    @property
    def arc(self) -> Arc:
        return self.linearization.arc

    @cached_property
    def whitening(self) -> Whitening:
        tracks = reduced_tracks(self.tracking, self.linearization.rows, self.linearization.path)
        return whitening_of(tracks, replace(self.arc.levels, spacecraft=1.0))

    @cached_property
    def whitened(self) -> Floats:
        """[A z] of the rows and then of the priors, whose errors are all unit normals."""
        design = self.linearization.design
        rows = self.whitening(np.column_stack([design, self.linearization.innovation]))
        return np.vstack([rows, np.eye(design.shape[1], design.shape[1] + 1)])

    @cached_property
    def root(self) -> Floats:
        """[R z; 0 e]: the parameters solve R u = z, and e² is the cost."""
        return triangle(self.whitened)

    @cached_property
    def parameters(self) -> Floats:
        return solve_triangular(self.root[:-1, :-1], self.root[:-1, -1], check_finite=False)

    @property
    def cost(self) -> float:
        """The sum of squares of the weighted residuals, the parameters and the process noise."""
        return float(self.root[-1, -1] ** 2)

    @property
    def log_evidence(self) -> float:
        """The log density of the kept rows in units of their stated noise, without its factors of 2π."""
        return self.log_occam - self.cost / 2

    @property
    def log_occam(self) -> float:
        """The share of the priors' volume that the data leave."""
        return self.whitening.log_determinant - float(np.log(np.abs(np.diag(self.root)[:-1])).sum())

    @cached_property
    def whitened_residual(self) -> Floats:
        return self.whitened[:, -1] - self.whitened[:, :-1] @ self.parameters

    @cached_property
    def residual(self) -> Floats:
        """Of every row, kept or not, in units of its stated noise. Tracks' offsets and drifts are left in."""
        model = self.linearization
        noise = self.noise_mean(model.path.noise_at_tracks)[self.tracking.track_index]
        return model.innovation - model.design @ self.parameters - np.sum(model.rows.by_epoch * noise, axis=1)

    @property
    def wrms(self) -> float:
        kept = self.residual[self.tracking.kept]
        return float(np.sqrt(np.mean(kept**2))) if len(kept) else 0.0

    @cached_property
    def thrust(self) -> tuple[ThrustPart, ...]:
        """As fitted."""
        return self._thrust_for(1.0)

    @property
    def burns(self) -> tuple[FreeBurn, ...]:
        return tuple(part for part in self.thrust if isinstance(part, FreeBurn))

    def covariance_of(self, design: Floats) -> Floats:
        """Of quantities that have these partials by the parameters."""
        half = solve_triangular(self.root[:-1, :-1], design.T, trans="T", check_finite=False)
        return half.T @ half

    def part_covariance(self, part: ThrustPart) -> Floats:
        """Of the parameters of one of the linearization's parts of the thrust."""
        return self.covariance_of(np.eye(len(self.parameters))[self.linearization.columns_of(part)])

    def noise_mean(self, noise: NoiseAtTimes) -> Floats:
        """(times, 6): the fitted process noise, as changes of the epoch state."""
        return noise.mean(self.whitening.tracks.noise, self._noise_weights, self.arc.levels)

    def deviations(self, at: RowPartials, noise: NoiseAtTimes) -> Floats:
        """(times, 6): of the fitted states from the reference's."""
        model = self.linearization
        from_noise = np.einsum("tij,tj->ti", at.by_epoch.reshape(-1, 6, 6), self.noise_mean(noise))
        return (model.design_of(at) @ self.parameters + model.prior_of(at)).reshape(-1, 6) + from_noise

    def states_at(self, time_s: Floats) -> Floats:
        path = self.linearization.path
        deviations = self.deviations(RowPartials.of_states(path.trajectory, time_s), path.noise.at(time_s))
        return displaced(path.trajectory.states(time_s), deviations)

    def covariances(self, at: RowPartials, time_s: Floats) -> Floats:
        """(times, k, k): of k rows at each of these times."""
        count, size, whitening = len(time_s), len(at.time_s) // len(time_s), self.whitening
        noise = self.linearization.path.noise.at(time_s).rows(at.by_epoch.reshape(count, size, 6))
        seen = whitening.solve(combined(whitening.tracks.noise.covariances(noise), self.arc.levels))
        design = self.linearization.design_of(at) - seen.T @ self.whitened[: len(seen), :-1]
        half = solve_triangular(self.root[:-1, :-1], design.T, trans="T", check_finite=False)

        def blocks(left: Floats, right: Floats) -> Floats:
            return left.reshape(count, size, -1) @ right.reshape(count, size, -1).mT

        prior = (
            blocks(noise.drag, noise.drag),
            blocks(noise.radiation, noise.radiation),
            blocks(noise.walk, noise.by_epoch),
        )
        return _positive(combined(prior, self.arc.levels) - blocks(seen.T, seen.T) + blocks(half.T, half.T))

    def orbits_at(self, time_s: Floats) -> tuple[Orbit, ...]:
        """With their covariances, and with the fitted drag and radiation pressure in the spacecraft."""
        covariances = self.covariances(RowPartials.of_states(self.linearization.trajectory, time_s), time_s)
        craft = self.arc.spacecraft_for(self.parameters)
        return tuple(
            Orbit(float(when_s), state[:3], state[3:], covariance, craft)
            for when_s, state, covariance in zip(time_s, self.states_at(time_s), covariances, strict=True)
        )

    def orbit_at(self, time_s: float) -> Orbit:
        return self.orbits_at(np.array([time_s]))[0]

    def using(self, tracking: Tracking) -> "Fit":
        """The same rows under other weights."""
        return Fit(tracking, self.linearization)

    def with_burns(self, burns: Sequence[FreeBurn]) -> "Fit":
        return Fit(self.tracking, self.linearization.with_burns(burns))

    def with_thrust(self, parts: Sequence[ThrustPart]) -> "Fit":
        return Fit(self.tracking, self.linearization.with_thrust(parts))

    def with_arc(self, arc: Arc) -> "Fit":
        """Under other priors about the same orbit."""
        return Fit(self.tracking, replace(self.linearization, arc=arc))

    def with_levels(self, levels: NoiseLevels) -> "Fit":
        return self.with_arc(replace(self.arc, levels=levels))

    def without_event(self, event: int | None = None) -> "Fit":
        """To first order, for residuals and evidence only. None is all of the thrust."""
        others = [burn for burn in self.linearization.burns if burn.event != event]
        return self.with_thrust(()) if event is None else self.with_burns(others)

    def nonlinearity(self, rows: Ints) -> float:
        """Under 1 while the fitted path, at these rows, is within the range of the reference's partials."""
        return float(self._row_nonlinearity[rows].max(initial=0.0))

    @cached_property
    def leg_nonlinearity(self) -> Floats:
        """Likewise for each leg: at its start, at its kept rows, and from its start to its end."""
        model, path, kept = self.linearization, self.linearization.path, self.tracking.kept
        # What only the next node can take up, such as the process noise, is no fault of this leg's.
        at, propagated = path.at_nodes, _firings(self.thrust)
        scales = self.arc.scales_for(self.parameters) - [leg.scales for leg in path.legs]
        transition = at.by_epoch.reshape(-1, 6, 6)
        changed = (at.effect(propagated) - at.effect(model.trajectory.burns)).reshape(-1, 6, 1)
        summed = np.linalg.solve(transition, np.dstack([at.by_scales.reshape(-1, 6, 2), changed]))
        own = np.einsum(
            "lik,lk->li", np.diff(summed, axis=0), np.column_stack([scales, np.ones(len(scales))])
        )
        start = np.linalg.solve(transition[:-1], self._node_deviations[:-1, :, None])[..., 0]
        shifts_m = np.linalg.norm(
            [self._node_deviations[:-1, :3], np.einsum("lij,lj->li", transition[1:, :3], start + own)],
            axis=-1,
        )
        found = shifts_m.max(axis=0) / self._linear_range_m
        np.maximum.at(found, self._leg_of_row[kept], self._row_nonlinearity[kept])
        return found

    @property
    def converged(self) -> bool:
        return bool(self.leg_nonlinearity.max() < 1)

    def relinearized(self, share: float = 1.0, progress: Progress = SILENT) -> "Fit":
        """About the fitted path, or this share of the way to it. Legs that are near enough stay."""
        model, arc, path = self.linearization, self.arc, self.linearization.path
        thrust = self._thrust_for(share)
        burns, fitted_scales = _firings(thrust), arc.scales_for(self.parameters)
        starts = np.array([leg.trajectory.orbit.state for leg in path.legs])
        states, legs = displaced(starts, share * self._node_deviations[:-1]), list(path.legs)
        for index, span_s in enumerate(pairwise(path.nodes_s.tolist())):
            old = legs[index]
            if (
                self.leg_nonlinearity[index] > _SETTLED / 2
                or old.trajectory.burns
                or burns_within(burns, span_s)
            ):
                scales = old.scales + share * (fitted_scales - old.scales)
                legs[index] = leg_of(
                    arc, self.tracking, span_s, states[index], scales, burns, old, progress=progress
                )
        biases = model.bias_sigmas + share * (self.parameters[arc.biases] - model.bias_sigmas)
        path = ReferencePath(arc, self.tracking, legs, burns)
        return Fit(self.tracking, Linearization.of(arc, self.tracking, path, biases).with_thrust(thrust))

    @cached_property
    def _noise_weights(self) -> Floats:
        return self.whitening.solve(self.whitened_residual[: len(self.whitening.root)], transposed=True)

    @cached_property
    def _node_deviations(self) -> Floats:
        return self.deviations(self.linearization.path.at_nodes, self.linearization.path.noise_at_nodes)

    @property
    def _linear_range_m(self) -> float:
        return _LINEAR_SHARE_OF_RADIUS * float(np.linalg.norm(self.arc.orbit.position_m))

    @cached_property
    def _leg_of_row(self) -> Ints:
        return np.searchsorted(self.linearization.path.nodes_s[1:-1], self.tracking.time_s, "right")

    @cached_property
    def _row_nonlinearity(self) -> Floats:
        """A row is taken to lie as far off as its leg's node, carried on at the node's rate."""
        model, leg = self.linearization, self._leg_of_row
        position_m, velocity_m_s = np.linalg.norm(self._node_deviations.reshape(-1, 2, 3), axis=-1)[leg].T
        since_s = np.minimum(self.tracking.time_s - model.path.nodes_s[leg], self.arc.period_s / np.pi)
        shift_m = np.hypot(position_m, velocity_m_s * since_s)
        sigmas_per_m = np.linalg.norm(model.comparison.by_state[:, :3], axis=-1) / self.tracking.inflation
        error_sigmas = sigmas_per_m * shift_m**2 / (2 * model.comparison.distance_m)
        return np.maximum(np.sqrt(error_sigmas / _LINEAR_ERROR_SIGMAS), shift_m / self._linear_range_m)

    def _thrust_for(self, share: float) -> tuple[ThrustPart, ...]:
        model, span_s = self.linearization, (self.arc.start_s, float(self.tracking.time_s[-1]))
        return tuple(
            part.having(self.parameters[model.columns_of(part)], span_s, share) for part in model.thrust
        )


def fit_orbit(
    arc: Arc, tracking: Tracking, burns: Sequence[FreeBurn] = (), progress: Progress = SILENT
) -> Fit:
    """From the prior orbit and these burns, in one go. Ask the result whether it `converged`."""
    return converge(Fit(tracking, linearize(arc, tracking, burns, progress=progress)), progress)


def converge(fit: Fit, progress: Progress = SILENT, most_linearizations: int = _MOST_LINEARIZATIONS) -> Fit:
    """Gauss-Newton, with shorter steps once one has failed to bring the reference nearer."""
    best, share, limit = fit, 1.0, _SETTLED
    for _ in range(most_linearizations):
        if _is_settled(fit, limit) or share < _SHORTEST_STEP:
            break
        try:
            trial = fit.relinearized(share, progress)
            nearer = trial.leg_nonlinearity.max() < 0.7 * fit.leg_nonlinearity.max() or trial.converged
        except (PropagationError, np.linalg.LinAlgError):
            share /= 3
            continue
        # What a full step has not removed, another will not.
        limit = 1.0 if trial.leg_nonlinearity.max() > 0.7 * fit.leg_nonlinearity.max() else _SETTLED
        fit, share = trial, min(2 * share, 1.0) if nearer else max(share / 2, 0.25)
        best = min(best, fit, key=lambda each: each.leg_nonlinearity.max())
    return fit if fit.converged else best


def _is_settled(fit: Fit, limit: float) -> bool:
    """The reference must have these very burns, and times that move must have come to rest."""
    model = fit.linearization
    spans_s = [
        [(b.start_s, b.end_s) for b in burns] for burns in (_firings(model.thrust), model.trajectory.burns)
    ]
    if sorted(spans_s[0]) != sorted(spans_s[1]) or fit.leg_nonlinearity.max() > limit:
        return False
    for old, new in zip(model.thrust, fit.thrust, strict=True):
        if (old.start_s, old.end_s) != (new.start_s, new.end_s):
            timing = slice(3, 6)
            steps, variances = (
                fit.parameters[model.columns_of(old)][timing],
                fit.part_covariance(old).diagonal()[timing],
            )
            if np.any(steps**2 > 0.1 * variances):
                return False
    return True


def _firings(parts: Sequence[ThrustPart]) -> tuple[Burn, ...]:
    return tuple(burn for part in parts for burn in part.firings)


def _positive(covariances: Floats) -> Floats:
    """Rounding in a difference of large variances can turn a small one negative."""
    sigmas = np.sqrt(np.abs(np.diagonal(covariances, axis1=1, axis2=2))) + 1e-300
    scale = sigmas[:, :, None] * sigmas[:, None]
    variances, axes = np.linalg.eigh(covariances / scale)
    return (axes * np.maximum(np.abs(variances), 1e-13)[:, None]) @ axes.mT * scale
