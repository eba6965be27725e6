"""Errors beside their stated sigmas, as a plot and as a row of a table."""

from collections.abc import Callable

import numpy as np

from core.model.arrays import Floats
from core.model.chart import Axis, Plot, Series
from core.report.numbers import Unit, significant

RUN_AXIS = Axis("Seed of the run")
HEADER = ("Quantity", "RMSE", "Mean error", "Stated σ (RMS)", "Within 3σ", "Median error in σ")
HONEST = "Honest error bars hold 99.7 % within 3σ, with a median error of 0.67σ."


def rms(values: Floats, axis: int | None = None) -> Floats:
    return np.sqrt(np.mean(np.square(values), axis=axis))


def share(part: float) -> str:
    return f"{100 * part:.1f} %"


def against_bounds(
    label: str, unit_for: Callable[[float], Unit], x: Floats, error: Floats, sigma: Floats
) -> Plot:
    unit = unit_for(float(rms(error)))
    bound = 3 * sigma * unit.per_si
    series = (
        Series("Stated 3σ", x, -bound, "band", 0, y_upper=bound),
        Series("Error", x, error * unit.per_si, "points", 1),
    )
    return Plot(Axis(f"{label} ({unit.name})"), series)


def error_row(label: str, unit_for: Callable[[float], Unit], error: Floats, sigma: Floats) -> tuple[str, ...]:
    unit = unit_for(float(rms(error)))
    sizes = (
        f"{significant(float(v) * unit.per_si)} {unit.name}" for v in (rms(error), error.mean(), rms(sigma))
    )
    sigmas = in_sigmas(error, sigma)
    return label, *sizes, share(float(np.mean(sigmas <= 3))), f"{np.median(sigmas):.2f}"


def in_sigmas(error: Floats, sigma: Floats) -> Floats:
    return np.abs(error) / np.maximum(sigma, 1e-15)
