"""A posterior as the curves and heat maps that the analyst sees."""

import numpy as np

from core.estimation.priors import KIND_CHANCES
from core.estimation.scan import burn_prior
from core.estimation.scan.minima import Minima
from core.estimation.scan.posterior import Trials, impulse_trials
from core.model.arrays import Floats
from core.model.result import Landscape, ManeuverKind, Surface

_ZOOM_CELLS = 500
_SURFACE_CELLS = 96
_DECADES_SHOWN = 12.0
_UNLIKELY_SHARE = 1e-4


def landscape(minima: Minima, span_s: tuple[float, float] | None = None) -> Landscape:
    """WRMS and delta-v are those of the best impulse at each epoch; the density counts every kind of burn."""
    posterior = minima.posterior
    weigher, impulses = posterior.weigher, posterior.trials[0]
    whole_s, (start_s, end_s) = weigher.scan.window_s, weigher.window_s
    if span_s is None and weigher.window_s == whole_s:
        epoch_s = impulses.epoch_s
    else:
        first_s, last_s = np.clip(span_s or whole_s, *whole_s)
        epoch_s = impulse_trials(weigher, (first_s, max(last_s, first_s + 1e-3)), _ZOOM_CELLS).epoch_s
    information, vector, log_evidence = weigher.weigh("impulse", epoch_s, np.zeros(len(epoch_s)))
    precision, pull = weigher.mixture("impulse").matched(log_evidence)
    dv_m_s = np.linalg.solve(information + precision, (vector + pull)[..., None])[..., 0]

    chance = KIND_CHANCES["impulse"] / sum(KIND_CHANCES[trials.kind] for trials in posterior.trials)
    log_density = (
        burn_prior.log_sum(log_evidence, axis=1) + weigher.corrections(epoch_s) - posterior.log_bayes_factor
    )
    time_s = epoch_s[:, 0]
    allowed = (time_s >= start_s) & (time_s <= end_s)
    density = np.exp(np.where(allowed, np.minimum(log_density, 300), -np.inf)) * chance / (end_s - start_s)
    density += allowed * _other_density(minima, time_s)
    return Landscape(time_s, density, weigher.scanner.wrms(information, vector, dv_m_s), dv_m_s)


def surfaces(minima: Minima) -> tuple[Surface, ...]:
    return tuple(_surface(minima, trials) for trials in minima.posterior.trials if trials.kind != "impulse")


def _other_density(minima: Minima, time_s: Floats) -> Floats:
    """Of finite burns and pairs: their mass around each epoch, over the width that the epoch stands for."""
    posterior, edges_s = (
        minima.posterior,
        np.concatenate([time_s[:1], (time_s[1:] + time_s[:-1]) / 2, time_s[-1:]]),
    )
    # Cells differ in width, and a point narrower than they are would show their edges.
    around_s = np.array(
        [edges_s[np.maximum(np.arange(len(time_s)) - 1, 0)], np.append(edges_s[2:], edges_s[-1])]
    )
    density = np.zeros(len(time_s))
    for trials in posterior.trials[1:]:
        share = posterior.shares(trials) / trials.epoch_s.shape[1]
        some = share > 1e-12
        for centre_s, width_s in zip(trials.epoch_s[some].T, trials.width_s[some].T, strict=True):
            knots_s = np.concatenate([centre_s - width_s / 2, centre_s + width_s / 2])
            order = np.argsort(knots_s)
            level = np.cumsum(np.concatenate([share[some] / width_s, -share[some] / width_s])[order])
            if len(order):
                mass = np.append(0.0, np.cumsum(np.maximum(level[:-1], 0) * np.diff(knots_s[order])))
                before, after = np.interp(around_s, knots_s[order], mass)
                density += (after - before) / (around_s[1] - around_s[0])
    return density


def _surface(minima: Minima, trials: Trials) -> Surface:
    """Over the region that holds this kind's mass. Peaks narrower than a pixel are drawn into it."""
    weigher, kind = minima.posterior.weigher, trials.kind
    points = _plane_points(kind, trials.epoch_s, trials.duration_s)
    weight = np.exp(trials.log_mass - trials.log_mass.max())
    period_s, (first_s, last_s) = weigher.scan.period_s, minima.posterior.focus_s
    limits = [
        (first_s, last_s),
        (first_s, last_s) if kind == "pair" else (1.0, burn_prior.longest_burn_s(period_s)),
    ]
    x_s, y_s = (
        _axis(values, weight, period_s / 16, limit) for values, limit in zip(points.T, limits, strict=True)
    )
    x, y = (grid.ravel() for grid in np.meshgrid(x_s, y_s))
    if kind == "pair":
        log_density = weigher.log_density(kind, np.sort(np.column_stack([x, y])), 0 * x)
    else:
        log_density = weigher.log_density(kind, (x + y / 2)[:, None], y)
    strongest = np.argsort(-trials.log_mass)[:2000]
    column, row = (
        np.round((p - axis[0]) / (axis[1] - axis[0])).astype(int)
        for p, axis in zip(points[strongest].T, (x_s, y_s), strict=True)
    )
    inside = (np.minimum(column, row) >= 0) & (np.maximum(column, row) < _SURFACE_CELLS)
    peaks = weigher.log_density(kind, trials.epoch_s[strongest], trials.duration_s[strongest])
    np.maximum.at(log_density, (row * _SURFACE_CELLS + column)[inside], peaks[inside])
    if kind == "pair":
        log_density[y < x] = -np.inf
    decades = np.maximum((log_density - log_density.max()) / np.log(10), -_DECADES_SHOWN)
    return Surface(
        kind,
        x_s,
        y_s,
        decades.reshape(_SURFACE_CELLS, -1),
        _marks(minima, kind) or (tuple(points[strongest[np.argmax(peaks)]].tolist()),),
    )


def _marks(minima: Minima, kind: ManeuverKind) -> tuple[tuple[float, float], ...]:
    marks = []
    for minimum in minima.ranked:
        burns = minimum.estimate.burns
        if kind == "pair" and len(burns) == 2:
            marks.append((burns[0].epoch_s, burns[1].epoch_s))
        if kind == "finite" and burns[0].duration_s > 0:
            marks.append((burns[0].start_s, burns[0].duration_s))
    return tuple(marks)


def _plane_points(kind: ManeuverKind, epoch_s: Floats, duration_s: Floats) -> Floats:
    return epoch_s if kind == "pair" else np.column_stack([epoch_s[:, 0] - duration_s / 2, duration_s])


def _axis(values: Floats, weight: Floats, margin: float, limits: tuple[float, float]) -> Floats:
    order = np.argsort(values)
    low, high = np.interp(
        [_UNLIKELY_SHARE, 1 - _UNLIKELY_SHARE], np.cumsum(weight[order]) / weight.sum(), values[order]
    ).tolist()
    margin += (high - low) / 8
    low, high = max(low - margin, min(limits[0], low)), min(high + margin, max(limits[1], high))
    return np.linspace(low, max(high, low + 1.0), _SURFACE_CELLS)
