"""How far apart the candidates would appear in a track, beside the noise and their own uncertainty."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from core.dynamics.trajectory import Trajectory
from core.measurements.model import MeasurementModel
from core.model.arrays import Flags, Floats
from core.model.kinds import is_circular

SIGMA_DRAG, SIGMA_RADIATION = 0.15, 0.03  # of the forces to come, as shares
SETTLED = 0.95
DRAWS = 200


@dataclass(frozen=True, eq=False)
class Expected:
    """What one candidate predicts, in units of the noise: its `offset` from the leader's prediction, and the
    effect of each of its independent errors, as the columns of `spread`.
    """

    offset: Floats
    spread: Floats
    line_m: Floats

    def take(self, rows: Flags) -> "Expected":
        return replace(self, offset=self.offset[rows], spread=self.spread[rows], line_m=self.line_m[rows])


def expected(model: MeasurementModel, trajectories: list[Trajectory], noise_scale: float) -> list[Expected]:
    rows, sigma = model.observations, model.sigma * noise_scale
    predictions = [model.predict(trajectory) for trajectory in trajectories]
    circular = is_circular(rows.kind)
    found = []
    for trajectory, prediction in zip(trajectories, predictions, strict=True):
        offset = prediction.value - predictions[0].value
        offset = np.where(circular, (offset + np.pi) % (2 * np.pi) - np.pi, offset) * prediction.on_sky
        by_orbit = np.einsum("ni,nij->nj", prediction.by_state, trajectory.partials(rows.time_s))
        spread = np.hstack(
            [
                by_orbit[:, :6] @ _root(trajectory.orbit.covariance),
                by_orbit[:, 6:] * [SIGMA_DRAG, SIGMA_RADIATION],
                prediction.by_bias * [bias.sigma for bias in model.biases],
            ]
        )
        found.append(Expected(offset / sigma, spread / sigma[:, None], prediction.line_m))
    return found


def separation_sigma(candidates: list[Expected]) -> float:
    """From the leader to its nearest rival, as √(8 × Bhattacharyya's distance).

    Between predictions of one covariance that is their distance in sigmas. It also counts a difference of
    covariance: two long thin clouds that cross hardly overlap.
    """
    leader, *rivals = candidates
    squares = []
    for rival in rivals:
        whitening, log_width = _whitening(np.hstack([leader.spread, rival.spread]) / np.sqrt(2))
        unlike = 2 * log_width - _whitening(leader.spread)[1] - _whitening(rival.spread)[1]
        squares.append(np.sum((whitening @ rival.offset) ** 2) + 4 * max(unlike, 0.0))
    return float(np.sqrt(min(squares)))


def chance_to_settle(candidates: list[Expected], weights: Floats) -> float:
    """That the track by itself would give the true candidate 95 % or more, from seeded draws.

    `weights` say how often each is the true one. The track starts from even odds: a candidate that already
    leads must not make a useless track look decisive.
    """
    rows, errors = candidates[0].spread.shape
    own, noise = np.hsplit(_normal_draws(errors + rows), [errors])
    tracks = np.array([each.offset + own @ each.spread.T + noise for each in candidates])
    log_chance = np.empty((len(candidates), DRAWS, len(candidates)))
    for k, each in enumerate(candidates):
        whitening, log_width = _whitening(each.spread)
        misses = (tracks - each.offset) @ whitening.T
        log_chance[..., k] = -log_width - np.sum(misses**2, axis=-1) / 2
    chance = np.exp(log_chance - log_chance.max(axis=-1, keepdims=True))
    of_truth = np.einsum("kdk->kd", chance) / chance.sum(axis=-1)
    return float(np.average(np.mean(of_truth >= SETTLED, axis=1), weights=weights))


@cache
def _normal_draws(count: int) -> Floats:
    return np.random.default_rng(0).standard_normal((DRAWS, count))


def _whitening(spread: Floats) -> tuple[Floats, float]:
    """The inverse root of I + spread spreadᵀ, and the logarithm of the root's determinant."""
    root = np.linalg.qr(np.vstack([np.eye(len(spread)), spread.T])).R
    return np.linalg.inv(root.T), float(np.log(np.abs(np.diag(root))).sum())


def _root(covariance: Floats | None) -> Floats:
    if covariance is None:
        return np.zeros((6, 6))
    sigma = np.sqrt(np.diag(covariance)) + 1e-30
    values, vectors = np.linalg.eigh(covariance / np.outer(sigma, sigma))
    return sigma[:, None] * vectors * np.sqrt(np.maximum(values, 0.0))
