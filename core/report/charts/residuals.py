"""What the fit left over: against time, and against the normal distribution."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from core.model.arrays import Flags
from core.model.chart import Axis, Chart, Plot, Series
from core.model.observations import Kind
from core.model.result import Residuals
from core.report.charts.marks import TIME_AXIS
from core.report.numbers import capitalized, residual_unit
from core.report.palette import GREY

_MOST_QUANTILES = 1000


def residual_chart(
    residuals: Residuals | None,
    title: str = "Residuals",
    sensor: int | str | None = None,
    kind: Kind | int | None = None,
) -> Chart | None:
    """A plot for each kind of measurement and a series for each sensor, or just the one named."""
    if residuals is None:
        return None
    rows = np.ones(len(residuals.id), bool)
    if sensor is not None:
        names = np.array(residuals.sensor_names)
        rows &= names[residuals.sensor] == sensor if isinstance(sensor, str) else residuals.sensor == sensor
    if kind is not None:
        rows &= residuals.kind == kind
    plots = tuple(
        _kind_plot(residuals, Kind(int(each)), rows & (residuals.kind == each))
        for each in np.unique(residuals.kind[rows])
    )
    caption = "Measured minus computed, against bands of the stated noise."
    return Chart(title, TIME_AXIS, plots, caption) if plots else None


def residual_distribution_charts(residuals: Residuals | None) -> tuple[Chart, ...]:
    """A histogram and a normal quantile plot of the kept residuals, in units of their noise."""
    if residuals is None or residuals.kept.sum() < 2:
        return ()
    weighted = np.sort((residuals.value / residuals.sigma)[residuals.kept])
    count = len(weighted)
    reach = max(4.0, float(np.percentile(np.abs(weighted), 99.5)))
    counts, edges = np.histogram(
        weighted, bins=int(np.clip(np.sqrt(count), 4, 20)) * 2, range=(-reach, reach)
    )
    grid = np.linspace(-reach, reach, 201)
    expected = count * (edges[1] - edges[0]) * np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi)
    bars = Series("Residuals", (edges[1:] + edges[:-1]) / 2, counts.astype(float), "bars")
    histogram = Plot(Axis("Count"), (bars, Series("Expected", grid, expected, colour=1)))

    # Thinned evenly in quantile, so that the tails, where a fault shows, keep every point.
    normal = NormalDist()
    limit = normal.inv_cdf(1 - 0.5 / count)
    thinned = [int(normal.cdf(z) * count) for z in np.linspace(-limit, limit, _MOST_QUANTILES)]
    ranks = np.arange(count) if count <= _MOST_QUANTILES else np.unique(thinned)
    quantiles = np.array([normal.inv_cdf((rank + 0.5) / count) for rank in ranks])
    ends = quantiles[[0, -1]]
    series = (
        Series("Residuals", quantiles, weighted[ranks], "points"),
        Series("Expected", ends, ends, colour=1),
    )
    return (
        Chart("Histogram", Axis("Residual (σ)"), (histogram,)),
        Chart("Normal quantiles", Axis("Normal quantile (σ)"), (Plot(Axis("Residual (σ)"), series),)),
    )


def _kind_plot(residuals: Residuals, kind: Kind, rows: Flags) -> Plot:
    """In the measurement's own unit where one band of noise fits every row, and in sigmas otherwise."""
    sigma = residuals.sigma[rows]
    if sigma.max() <= 1.05 * sigma.min():
        unit = residual_unit(kind, float(sigma.min()))
        unit_name, values, one_sigma = unit.name, residuals.value * unit.per_si, sigma.mean() * unit.per_si
    else:
        unit_name, values, one_sigma = "σ", residuals.value / residuals.sigma, 1.0

    def points(label: str, chosen: Flags, colour: int) -> Series:
        return Series(
            label, residuals.time_s[chosen], values[chosen], "points", colour, ids=residuals.id[chosen]
        )

    ends_s = np.array([residuals.time_s[rows].min(), residuals.time_s[rows].max()])
    edge = np.full(2, one_sigma)
    series = [Series(f"±{n}σ", ends_s, -n * edge, "band", GREY, y_upper=n * edge) for n in (3, 1)]
    for sensor in np.unique(residuals.sensor[rows & residuals.kept]):
        series.append(
            points(
                residuals.sensor_names[sensor],
                rows & residuals.kept & (residuals.sensor == sensor),
                int(sensor),
            )
        )
    if np.any(rows & ~residuals.kept):
        series.append(replace(points("Rejected by the fit", rows & ~residuals.kept, GREY), style="crosses"))
    return Plot(Axis(f"{capitalized(kind.label)} ({unit_name})"), tuple(series))
