"""What the residuals say of the noise: outliers, a scale larger than stated, and correlation in time."""

from dataclasses import dataclass, replace

import numpy as np

from core.estimation.fit.least_squares import Fit
from core.estimation.fit.tracking import Tracking
from core.estimation.priors import OUTLIER_SIGMAS
from core.model.arrays import Flags, Floats, Ints
from core.model.observations import Kind

_MAD_TO_SIGMA = 1.4826
_LEAST_ROWS = 12
_SIGNIFICANT, _WORTH_SAYING = 3.0, 1.15
_UNEXPLAINED_RATIO = 3.0  # of the residuals to the scatter from one point to the next
_LEAST_KEPT_SHARE = 0.6


@dataclass(frozen=True)
class ChannelNoise:
    """Of one sensor's one kind, in units of its stated noise. `scatter` is from one point to the next."""

    scale: float = 1.0
    inflation: float = 1.0  # of the error of a mean, by correlation
    scatter: float = 1.0

    @property
    def sigma_inflation(self) -> float:
        return self.scale * self.inflation


def robust_sigma(values: Floats) -> float:
    return float(_MAD_TO_SIGMA * np.median(np.abs(values))) if len(values) else 0.0


def channel_noises(tracking: Tracking, residual: Floats, rows: Flags) -> dict[int, ChannelNoise]:
    """Only what the residuals show beyond chance counts: a channel as good as stated is left alone."""
    noises = {}
    for channel in np.unique(tracking.channel[rows & tracking.observed]).tolist():
        own = np.flatnonzero(rows & (tracking.channel == channel))
        if len(own) >= _LEAST_ROWS:
            noises[channel] = _noise(residual[own], tracking.track[own])
    return noises


def inflated(tracking: Tracking, noises: dict[int, ChannelNoise]) -> Tracking:
    sigma_inflation = tracking.sigma_inflation.copy()
    for channel, noise in noises.items():
        sigma_inflation[tracking.channel == channel] = noise.sigma_inflation
    return replace(tracking, sigma_inflation=sigma_inflation)


def outliers(tracking: Tracking, residual: Floats, rows: Flags) -> Flags:
    """Those of the rows that lie far outside the stated noise, and outside the rest of their channel's."""
    outlying = np.zeros(len(tracking), bool)
    for channel in np.unique(tracking.channel[rows & tracking.observed]):
        own = rows & (tracking.channel == channel)
        outlying |= own & (np.abs(residual) > OUTLIER_SIGMAS * max(robust_sigma(residual[own]), 1.0))
    return outlying


def explains(fit: Fit) -> bool:
    """Noise larger than stated is still noise. Residuals far above their own scatter are not."""
    tracking = fit.tracking
    if not fit.converged or tracking.kept.mean() < _LEAST_KEPT_SHARE:
        return False
    kept = np.flatnonzero(tracking.kept)
    kept = kept[np.lexsort((kept, tracking.channel[kept]))]
    scatter = (
        _scatter(fit.residual[kept], np.diff(tracking.track[kept]) == 0) if tracking.observed.any() else 1.0
    )
    known = fit.parameters[: fit.arc.size]
    plausible = known @ known < 4 * len(known) + 100
    return bool(plausible and fit.wrms < _UNEXPLAINED_RATIO * max(scatter, 1.0))


def noise_warnings(fit: Fit) -> tuple[str, ...]:
    tracking, warnings = fit.tracking, []
    for channel, noise in channel_noises(tracking, fit.residual, tracking.kept).items():
        factor = float(tracking.sigma_inflation[tracking.channel == channel].max())
        sensor, kind = divmod(channel, len(Kind))
        faults = [f"{noise.scale:.1f} times the stated noise"] if noise.scale >= _WORTH_SAYING else []
        faults += ["correlated in time"] if noise.inflation >= _WORTH_SAYING else []
        if faults and Kind(kind).has_site:
            name = tracking.model.observations.sensor_names[sensor]
            done = f"Their weight was cut, which widens the error bars by up to {factor:.1f} times."
            remedy = done if factor > 1.05 else "The error bars are too small."
            warnings.append(
                f"The {Kind(kind).label} residuals of {name} are {' and '.join(faults)}. {remedy}"
            )
    return tuple(warnings)


def _noise(residual: Floats, track: Ints) -> ChannelNoise:
    count, variance = len(residual), float(np.mean(residual**2)) + 1e-30
    scale = np.sqrt(variance) if variance > 1 + _SIGNIFICANT * np.sqrt(2 / count) else 1.0
    # Geyer's initial positive sequence, within tracks, if the first lag is significant.
    correlation = 0.0
    for lag in range(1, min(count // 4, 400)):
        same = track[lag:] == track[:-lag]
        term = float((residual[lag:] * residual[:-lag]) @ same / count / variance)
        if term < (_SIGNIFICANT / np.sqrt(count) if lag == 1 else 0.0) or not same.any():
            break
        correlation += 2 * term
    inflation = max(np.sqrt(variance * (1 + correlation)) / scale, 1.0) if correlation else 1.0
    return ChannelNoise(float(scale), float(inflation), _scatter(residual, np.diff(track) == 0))


def _scatter(residual: Floats, neighbours: Flags) -> float:
    """From second differences, which a smooth misfit hardly touches."""
    bends = np.diff(residual, 2)[neighbours[1:] & neighbours[:-1]]
    return robust_sigma(bends) / np.sqrt(6) if len(bends) >= 3 else 1.0
