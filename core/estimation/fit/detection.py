"""Tests a track against what a fit predicts for it, the fit's uncertainty included."""

from dataclasses import dataclass, replace

import numpy as np

from core.estimation.fit.least_squares import Fit
from core.estimation.fit.noise import channel_noises
from core.estimation.fit.tracking import Tracking
from core.estimation.priors import OUTLIER_SIGMAS
from core.model.arrays import Floats, Ints

# A track is boiled down to the six numbers that an orbit can change, so its surprise is χ² with six degrees.
INNOVATION_LIMIT = 35.0  # once in 200,000 tracks
_LEAST_SCREENED_ROWS = 12
_MOST_INFLATION = 6.0  # over a track's own scatter: beyond that a misfit is no noise
_TOO_FAR_TO_SCREEN = 8.0  # there the curvature of a track's residuals would pass for noise
_PLAINLY_NOISY = 1.8


@dataclass(frozen=True, eq=False)
class TrackTest:
    """A fit with one more track, and by how much that track raised the cost beyond its own scatter."""

    fit: Fit
    innovation_chi2: float


def judged(before: Fit, after: Fit, rows: Ints) -> TrackTest:
    kept = rows[after.tracking.kept[rows]]
    left = _off_orbit(after, kept, after.tracking.weight[kept])
    return TrackTest(after, max(after.cost - before.cost - float(left @ left), 0.0))


def screened(fit: Fit, rows: Ints) -> Fit:
    """With a track's rows added: but for those that its own others belie, and weighted by its own noise."""
    plain = fit.using(_with_usual_noise(fit.tracking, rows))
    if plain.nonlinearity(rows) > _TOO_FAR_TO_SCREEN:
        return plain
    tracking, kept = fit.tracking, _without_outliers(plain, rows)
    left = _off_orbit(fit, kept, np.ones(len(kept)))
    own, residual, sigma_inflation = (
        np.zeros(len(tracking), bool),
        fit.residual.copy(),
        tracking.sigma_inflation.copy(),
    )
    own[kept], residual[kept] = True, left * np.sqrt(len(kept) / max(len(kept) - 6, 1))
    # A short track says little of its noise, so the same sensor's other tracks have their say as well.
    alike = tracking.kept & np.isin(tracking.channel, tracking.channel[rows])
    for sample in (own, own | alike):
        for channel, noise in channel_noises(tracking, residual, sample).items():
            part = rows[tracking.channel[rows] == channel]
            factor = min(noise.sigma_inflation, _MOST_INFLATION * max(noise.scatter, 1.0))
            sigma_inflation[part] = np.maximum(sigma_inflation[part], factor)
    if (
        len(kept) >= _LEAST_SCREENED_ROWS
        and (scale := np.sqrt(np.mean(residual[kept] ** 2))) > _PLAINLY_NOISY
    ):
        sigma_inflation[rows] = np.maximum(
            sigma_inflation[rows], min(scale, _MOST_INFLATION) * (alike.sum() < 2 * len(rows))
        )
    return fit.using(replace(tracking, kept=tracking.kept | own, sigma_inflation=sigma_inflation))


def _without_outliers(fit: Fit, rows: Ints) -> Ints:
    """Rosner's test: the worst points are peeled off one by one, so that none can hide behind another."""
    kept = sound = rows
    while len(kept) >= max(_LEAST_SCREENED_ROWS, 0.75 * len(rows)):
        weight = fit.tracking.weight[kept]
        basis, residual = _orbit_basis(fit, kept, weight), fit.residual[kept] * weight
        left = residual - basis @ (basis.T @ residual)
        squares = left**2 / np.maximum(1 - (basis**2).sum(axis=1), 1e-3)
        if squares.max() < OUTLIER_SIGMAS**2:
            break
        variance_of_rest = (left @ left - squares.max()) / (len(kept) - 7)
        kept = np.delete(kept, np.argmax(squares))
        if squares.max() > OUTLIER_SIGMAS**2 * variance_of_rest:
            sound = kept
    return sound


def _with_usual_noise(tracking: Tracking, rows: Ints) -> Tracking:
    kept, sigma_inflation = tracking.kept.copy(), tracking.sigma_inflation.copy()
    for channel in np.unique(tracking.channel[rows]):
        earlier = tracking.sigma_inflation[tracking.kept & (tracking.channel == channel)]
        sigma_inflation[rows[tracking.channel[rows] == channel]] = np.median(
            earlier if len(earlier) else sigma_inflation[rows]
        )
    kept[rows] = True
    return replace(tracking, kept=kept, sigma_inflation=sigma_inflation)


def _orbit_basis(fit: Fit, rows: Ints, weight: Floats) -> Floats:
    return np.linalg.qr(fit.linearization.rows.by_epoch[rows] * weight[:, None])[0]


def _off_orbit(fit: Fit, rows: Ints, weight: Floats) -> Floats:
    """The part of a track's weighted residuals that no change of orbit can remove."""
    basis, residual = _orbit_basis(fit, rows, weight), fit.residual[rows] * weight
    return residual - basis @ (basis.T @ residual)
