"""Tests a track against what a fit predicts for it, the fit's uncertainty included."""

from dataclasses import dataclass, replace

import numpy as np

from core.estimation.fit.least_squares import Fit, converge
from core.estimation.fit.noise import OUTLIER_SIGMAS, channel_noises
from core.estimation.fit.tracking import Tracking
from core.model.arrays import Floats, Ints
from core.model.progress import SILENT, Progress

# A track is boiled down to the six numbers that an orbit can change, so its surprise is χ² with six degrees.
INNOVATION_LIMIT = 35.0  # once in 200,000 tracks
AGREEING = 20.0
_LEAST_SCREENED_ROWS = 12
_MOST_INFLATION = 6.0  # over a track's own scatter: beyond that a misfit is no noise
_TOO_FAR_TO_SCREEN = 8.0  # there the curvature of a track's residuals would pass for noise
_PLAINLY_NOISY = 1.8
_LOOSE_SHARE_OF_RADIUS = 1e-4
_BAD_TRACK_ODDS = 0.01


@dataclass(frozen=True, eq=False)
class TrackTest:
    """A fit with one more track, and by how much that track raised the cost beyond its own scatter."""

    fit: Fit
    innovation_chi2: float


def try_track(fit: Fit, rows: Ints, progress: Progress = SILENT) -> TrackTest:
    """To first order; and in the full model where that could tell otherwise."""
    trial = judged(fit, screened(fit, rows), rows)
    if trial.fit.converged or (trial.innovation_chi2 > INNOVATION_LIMIT and not _is_loose(fit, rows)):
        return trial
    settled = converge(trial.fit, progress)
    return judged(fit, rescreened(settled, rows), rows) if settled.converged else TrackTest(trial.fit, np.inf)


def judged(before: Fit, after: Fit, rows: Ints) -> TrackTest:
    kept = rows[after.tracking.kept[rows]]
    left = _off_orbit(after, kept, after.tracking.weight[kept])
    return TrackTest(after, max(after.cost - before.cost - float(left @ left), 0.0))


def screened(fit: Fit, rows: Ints) -> Fit:
    """With a track's rows added: but for those that its own others belie, and weighted by its own noise."""
    plain = fit.adding(_with_usual_noise(fit.tracking, rows))
    if plain.linearization.nonlinearity(plain.parameters, rows) > _TOO_FAR_TO_SCREEN:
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
    return fit.adding(replace(tracking, kept=tracking.kept | own, sigma_inflation=sigma_inflation))


def rescreened(fit: Fit, rows: Ints) -> Fit:
    """A track screened far from the trajectory is screened again near it."""
    return screened(without_rows(fit, rows), rows)


def without_rows(fit: Fit, rows: Ints) -> Fit:
    kept = fit.tracking.kept.copy()
    kept[rows] = False
    return fit.using(fit.tracking.keeping(kept))


def most_telling_track(fit: Fit) -> tuple[int, float]:
    """The kept track whose removal lowers the cost most, and its surprise to the others."""
    tracking, found = fit.tracking, []
    for number, rows in tracking.track_rows.items():
        if len(kept := rows[tracking.kept[rows]]):
            weight = tracking.weight[kept, None]
            basis = _orbit_basis(fit, kept, weight[:, 0]).T
            residual = basis @ (fit.residual[kept] * weight[:, 0])
            shares, axes = np.linalg.eigh(
                fit.covariance_of(basis @ (fit.linearization.design[kept] * weight))
            )
            found.append((float(np.sum((residual @ axes) ** 2 / np.maximum(1 - shares, 1e-9))), number))
    innovation_chi2, number = max(found)
    return number, innovation_chi2


def bad_track_log_odds(innovation_chi2: float) -> float:
    """That a track is off by just as much as it looks, in six ways of its own, against its being sound."""
    return innovation_chi2 / 2 - bad_track_cost(innovation_chi2)


def bad_track_cost(innovation_chi2: float) -> float:
    return float(3 * np.log1p(innovation_chi2 / 6) + 3 - np.log(_BAD_TRACK_ODDS))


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
    return np.linalg.qr(fit.linearization.by_epoch_state[rows] * weight[:, None])[0]


def _off_orbit(fit: Fit, rows: Ints, weight: Floats) -> Floats:
    """The part of a track's weighted residuals that no change of orbit can remove."""
    basis, residual = _orbit_basis(fit, rows, weight), fit.residual[rows] * weight
    return residual - basis @ (basis.T @ residual)


def _is_loose(fit: Fit, rows: Ints) -> bool:
    by_position = fit.linearization.state_design(fit.linearization.time_s[rows[-1:]])[0, :3]
    radius_m = np.linalg.norm(fit.arc.orbit.position_m)
    return bool(np.trace(fit.covariance_of(by_position)) > (_LOOSE_SHARE_OF_RADIUS * radius_m) ** 2)
