"""The part of a plot that is in view: from data to pixels, and the ranges that fit the data."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from core.model.arrays import Flags, Floats
from core.model.chart import Axis, Chart, Plot, Series
from core.report.charts.legend import tag_of

Range = tuple[float, float]

SCATTERED = ("points", "crosses")
HOME_MARGIN = 0.02
FAR_PIXELS = 1e6  # Qt's rasterizer overflows on coordinates much beyond this


def scaled(axis: Axis, values: Any) -> Any:
    """Places along an axis: the values themselves, or their exponents. Zero then lies far below the axis."""
    return np.log10(np.maximum(values, 1e-300)) if axis.log else np.asarray(values, float)


@dataclass(frozen=True)
class Scale:
    """One axis, from `low` at the pixel `start` to `high` at the pixel `end`."""

    axis: Axis
    low: float
    high: float
    start: float
    end: float

    @property
    def per_pixel(self) -> float:
        return (self.high - self.low) / (abs(self.end - self.start) or 1.0)

    def pixel(self, values: Any) -> Any:
        share = (scaled(self.axis, values) - self.low) / (self.high - self.low)
        return np.clip(self.start + share * (self.end - self.start), -FAR_PIXELS, FAR_PIXELS)

    def value(self, pixel: float) -> float:
        place = self.low + (pixel - self.start) / (self.end - self.start) * (self.high - self.low)
        return 10**place if self.axis.log else place


@dataclass(frozen=True)
class Viewport:
    x: Scale
    y: Scale

    @property
    def width(self) -> float:
        return self.x.end

    @property
    def height(self) -> float:
        return self.y.start


def home_x_range(chart: Chart) -> Range:
    axis = chart.x_axis
    if axis.limits:
        return _spread(axis, scaled(axis, axis.limits), 0.0)
    extents: list[Any] = []
    for plot in chart.plots:
        if plot.heat_map is not None:
            return _spread(axis, cell_edges(plot.heat_map.x), 0.0)
        for series in plot.series:
            half_bar = bar_width(series) / 2 if series.style == "bars" else 0.0
            extents += [_extent(axis, series.x + shift) for shift in {-half_bar, half_bar}]
        extents.append(
            _extent(axis, [mark.x for mark in plot.marks if mark.x is not None and mark.x_end is None])
        )
    return _spread(axis, np.concatenate([[], *extents]), HOME_MARGIN)


def counts_along_x(chart: Chart) -> bool:
    """Whether x takes whole numbers only, as a filter's order or a run's seed does."""
    columns = [series.x for plot in chart.plots for series in plot.series]
    return bool(columns) and all(np.array_equal(x, np.round(x)) for x in columns)


def fitted_y_range(plot: Plot, x_axis: Axis, x_range: Range, zoomed: bool) -> Range:
    """The axis's own limits. Without them, or inside them once zoomed, what the data in view need."""
    axis = plot.y_axis
    limits = _spread(axis, scaled(axis, axis.limits), 0.0) if axis.limits else (-np.inf, np.inf)
    if axis.limits and (plot.is_map or not zoomed):
        return limits
    if plot.heat_map is not None:
        return _spread(axis, cell_edges(plot.heat_map.y), 0.0)
    levels: list[float | None]
    levels = [mark.y for mark in plot.marks if mark.y is not None and mark.x is None and not zoomed]
    points = [mark for mark in plot.marks if mark.y is not None and mark.x is not None]
    levels += [mark.y for mark in points if x_range[0] <= scaled(x_axis, mark.x) <= x_range[1]]
    extents = [_extent(axis, levels)]
    for series in plot.series:
        # Observations that a fit left out may be far out. They are shown at the edge instead.
        if not (series.style == "crosses" and series.ids is not None and len(plot.series) > 1):
            rows = in_view(series, scaled(x_axis, series.x), *x_range)
            extents += [_extent(axis, values[rows]) for values in _heights(series)]
    low, high = _spread(axis, np.clip(np.concatenate(extents), *limits), 0.08)
    if any(map(tag_of, points)):
        high += 0.25 * (high - low)
    return low, high


def in_view(series: Series, x: Floats, low: float, high: float) -> Flags:
    """The points between the bounds and, of a line, the ends of each segment that crosses them."""
    rows = (x >= low) & (x <= high)
    if series.style not in (*SCATTERED, "bars"):
        crossing = (np.maximum(x[:-1], x[1:]) >= low) & (np.minimum(x[:-1], x[1:]) <= high)
        rows[:-1] |= crossing
        rows[1:] |= crossing
    return rows


def bar_width(series: Series) -> float:
    gaps = np.diff(np.unique(series.x))
    return float(gaps.min()) if len(gaps) else 1.0


def cell_edges(centres: Floats) -> Floats:
    half = np.ptp(centres) / (2 * (len(centres) - 1)) if len(centres) > 1 else 0.5
    return np.array([centres[0] - half, centres[-1] + half])


def _heights(series: Series) -> list[Floats]:
    error = 0.0 if series.y_error is None else series.y_error
    heights: list[Floats] = [series.y - error, series.y + error]
    if series.y_upper is not None:
        heights.append(series.y_upper)
    return [*heights, np.zeros(len(series.y))] if series.style == "bars" else heights


def _extent(axis: Axis, values: Any) -> Floats:
    values = np.asarray(values, float)
    values = values[np.isfinite(values) & (values > 0 if axis.log else True)]
    return scaled(axis, [values.min(), values.max()] if len(values) else [])


def _spread(axis: Axis, places: Floats, margin: float) -> Range:
    places = places[np.isfinite(places)]
    low, high = (float(places.min()), float(places.max())) if len(places) else (0.0, 1.0)
    if high - low <= 1e-13 * abs(high):
        half = 60.0 if axis.is_time else 0.5 if axis.log else 0.05 * abs(high) or 1.0
        return low - half, high + half
    return low - margin * (high - low), high + margin * (high - low)
