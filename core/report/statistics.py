"""Figures that summarize a fit."""

from collections.abc import Iterator

import numpy as np

from core.model.arrays import Flags, Floats
from core.model.observations import Kind, Observations
from core.model.result import Residuals, Result
from core.report.rivals import leading_event


def result_wrms(result: Result) -> float | None:
    if result.residuals is not None:
        return result.residuals.wrms
    index = leading_event(result)
    return result.events[index].answer.wrms if index is not None and result.events[index].detected else None


def residual_groups(residuals: Residuals) -> Iterator[tuple[int, Kind, Flags]]:
    """Each sensor and kind of measurement that occurs, with its rows."""
    for sensor in np.unique(residuals.sensor):
        own = residuals.sensor == sensor
        for kind in np.unique(residuals.kind[own]):
            yield int(sensor), Kind(int(kind)), own & (residuals.kind == kind)


def weighted_squares(residuals: Residuals, seen: Observations) -> Floats:
    """(residual / σ)² of each observation; NaN where the fit did not keep it."""
    squares = np.full(len(seen), np.nan)
    _, rows, places = np.intersect1d(seen.id, residuals.id[residuals.kept], return_indices=True)
    squares[rows] = (residuals.value / residuals.sigma)[residuals.kept][places] ** 2
    return squares


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else np.nan


def lag_one_correlation(values: Floats) -> float:
    """Near zero for white noise; near one when something systematic is left in the residuals."""
    power = values @ values
    return float(values[1:] @ values[:-1] / power) if len(values) > 4 and power > 0 else np.nan
