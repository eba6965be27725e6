"""Draw a `Chart` with matplotlib, as vectors."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from core.model.arrays import Floats, Ints
from core.model.chart import Axis, Chart, HeatMap, Mark, Plot, Series
from core.report.charts.legend import (
    FILL_OPACITIES,
    LegendEntry,
    entries_by_plot,
    mark_style,
    tag_of,
    tagged_once,
)
from core.report.palette import GREY, colour
from core.report.pdf import paper
from core.report.pdf.tags import add_tags
from core.report.ticks import axis_title, ticks

_LEFT_PT, _RIGHT_PT, _BOTTOM_PT, _GAP_PT, _LEGEND_ROW_PT, _COLOUR_BAR_PT = 50.0, 8.0, 27.0, 7.0, 11.0, 46.0
_MOST_POINTS = 4000  # of a series; more are thinned to what print can resolve
_MOST_LEGEND_ENTRIES = 20
_MANY_LINES = 20


def natural_height_pt(chart: Chart) -> float:
    return min(45 + (135 if len(chart.plots) == 1 else 72 * len(chart.plots)), 560)


def chart_svg(chart: Chart, width_pt: float, height_pt: float) -> str:
    heights = np.array([plot.height for plot in chart.plots])
    with paper.sheet(width_pt, height_pt) as figure:
        stack = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=list(heights))[:, 0]
        plots = list(tagged_once(chart.plots))
        for axes, plot in zip(stack, plots, strict=True):
            _draw(axes, plot, chart.x_axis)
        legend = [entry for entries in entries_by_plot(chart) for entry in entries]
        top_pt = 4 + _LEGEND_ROW_PT * _add_legend(figure, legend, width_pt)
        right_pt = _RIGHT_PT + _COLOUR_BAR_PT * any(plot.heat_map for plot in chart.plots)
        each_pt = (height_pt - top_pt - _BOTTOM_PT - _GAP_PT * (len(stack) - 1)) / len(stack)
        for axes, plot, tall_pt in zip(stack, chart.plots, each_pt * heights / heights.mean(), strict=True):
            _label_axis(axes, "y", plot.y_axis, min(tall_pt / 15, 7), tall_pt)
        left_pt = _left_margin_pt(list(stack))
        across_pt = width_pt - left_pt - right_pt
        figure.subplots_adjust(
            left_pt / width_pt,
            _BOTTOM_PT / height_pt,
            1 - right_pt / width_pt,
            1 - top_pt / height_pt,
            hspace=_GAP_PT / each_pt,
        )
        _label_axis(stack[-1], "x", chart.x_axis, across_pt / 42, across_pt)
        for axes, plot in zip(stack, plots, strict=True):
            add_tags(axes, [(mark.label, _anchor(axes, mark)) for mark in plot.marks if tag_of(mark)])
        figure.align_ylabels(stack)
        return paper.svg(figure)


def _anchor(axes: Axes, mark: Mark) -> tuple[float, float]:
    """A point's own place, the top of a vertical line, and the left end of a horizontal one."""
    left, top = axes.get_xlim()[0], axes.get_ylim()[1]
    return left if mark.x is None else mark.x, top if mark.y is None else min(mark.y, top)


def _left_margin_pt(stack: list[Axes]) -> float:
    digits = max((len(tick.get_text()) for axes in stack for tick in axes.get_yticklabels()), default=0)
    lines = 1 + max(axes.get_ylabel().count("\n") for axes in stack)
    return max(_LEFT_PT, 11 + 4.4 * digits + 8.6 * lines)


def legend_handle(entry: LegendEntry) -> Artist:
    ink = colour(entry.colour)
    if entry.style in FILL_OPACITIES:
        return Patch(facecolor=(ink, FILL_OPACITIES[entry.style]), linewidth=0)
    marker = {"points": "o", "crosses": "x", "sensor": "^", "arrow": ">", "upright": "|"}.get(entry.style)
    if marker:
        return Line2D([], [], color=ink, linestyle="", marker=marker, markersize=7 if marker == "|" else 3.6)
    width = 0.5 if entry.style == "thin" else 1.2
    return Line2D([], [], color=ink, linestyle=(0, (4, 2)) if entry.style == "dashed" else "-", lw=width)


def _draw(axes: Axes, plot: Plot, x_axis: Axis) -> None:
    axes.set(xscale="log" if x_axis.log else "linear", yscale="log" if plot.y_axis.log else "linear")
    if plot.heat_map is not None:
        _heat_map(axes, plot.heat_map)
    for series in plot.series:
        _series(axes, series)
    crowded = sum(mark_style(mark) == "upright" for mark in plot.marks) > _MANY_LINES
    for mark in plot.marks:
        _mark(axes, mark, crowded, plot.y_axis.limits[1] if plot.y_axis.limits else math.inf)


def _series(axes: Axes, series: Series) -> None:
    ink, x, y = colour(series.colour), series.x, series.y
    if series.style == "band":
        x, y, upper = _envelope(x, y, y if series.y_upper is None else series.y_upper)
        axes.fill_between(x, y, upper, color=ink, alpha=0.17, linewidth=0)
    elif series.style == "bars":
        width = 0.9 * np.diff(np.unique(x)).min() if len(np.unique(x)) > 1 else 0.8
        axes.bar(x, y, width, color=ink, alpha=0.75, linewidth=0)
    elif series.style in ("points", "crosses"):
        rows, crossed = _distinct(x, y), series.style == "crosses"
        size = 3.6 if len(rows) < 80 else 2.2 if len(rows) < 1500 else 1.3
        look: dict[str, Any] = {"marker": "x" if crossed else "o", "markeredgewidth": 0.7 * crossed}
        axes.plot(x[rows], y[rows], linestyle="", color=ink, markersize=size + crossed, **look)
    else:
        dashes = (0, (4, 2)) if series.style == "dashed" else "-"
        steps = "steps-post" if series.style == "steps" else "default"
        width_pt = 0.3 if series.style == "thin" else _line_width_pt(y)
        axes.plot(x, y, color=ink, linestyle=dashes, drawstyle=steps, linewidth=width_pt)
    if series.y_error is not None:
        every = slice(None, None, 1 + len(x) // _MOST_POINTS)
        error = np.abs(series.y_error[every])
        axes.errorbar(x[every], y[every], error, fmt="none", ecolor=ink, elinewidth=0.5, alpha=0.7)


def _line_width_pt(y: Floats) -> float:
    """Finer for a line that turns so often that it would fill the plot."""
    turns = np.count_nonzero(np.diff(np.sign(np.diff(y[np.isfinite(y)]))))
    return 0.9 if turns < 250 else 0.45


def _mark(axes: Axes, mark: Mark, crowded: bool, top: float) -> None:
    ink = colour(mark.colour)
    if mark.x is None:
        axes.axhline(mark.y or 0.0, color=ink, linestyle=(0, (4, 2)), linewidth=0.7)
    elif mark.x_end is not None:
        # The edge keeps a track of seconds visible on an axis of days.
        axes.axvspan(
            mark.x, mark.x_end, facecolor=(ink, 0.12), edgecolor=(ink, 0.3), linewidth=0.5, zorder=0.8
        )
    elif mark.y is None and crowded and mark.colour == GREY:
        axes.axvline(mark.x, color=ink, linewidth=0.3, alpha=0.55, zorder=1.5)
    elif mark.y is None:
        axes.axvline(mark.x, color=ink, linestyle=(0, (4, 2)), linewidth=0.8, zorder=1.5)
    else:
        y = min(mark.y, top)  # as on screen, a point above the scale stays at its edge
        axes.plot(mark.x, y, "o", color=ink, zorder=4, markersize=4.6, mec="white", mew=0.5)


def _heat_map(axes: Axes, heat: HeatMap) -> None:
    def edges(centres: Floats) -> tuple[float, float]:
        half = np.ptp(centres) / max(len(centres) - 1, 1) / 2 or 0.5
        return centres[0] - half, centres[-1] + half

    extent = (*edges(heat.x), *edges(heat.y))
    image = axes.imshow(
        heat.values, "viridis", origin="lower", aspect="auto", extent=extent, interpolation="nearest"
    )
    axes.grid(False)
    axes.figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label=heat.label)


def _add_legend(figure: Figure, entries: list[LegendEntry], width_pt: float) -> int:
    """Above the plots. Returns its number of rows."""
    if not entries:
        return 0
    names = [paper.label(entry.label) for entry in entries][:_MOST_LEGEND_ENTRIES]
    room_pt = width_pt - _LEFT_PT
    widths_pt = np.array([25 + paper.CHARACTER_PT * len(name) for name in names])
    columns = len(names)
    while columns > 1 and sum(part.max() for part in np.array_split(widths_pt, columns)) > room_pt:
        columns -= 1
    handles = [legend_handle(entry) for entry in entries[: len(names)]]
    anchor = (_LEFT_PT / width_pt - 0.006, 1)
    figure.legend(handles, names, ncols=columns, loc="upper left", bbox_to_anchor=anchor, borderpad=0.2)
    return math.ceil(len(names) / columns)


def _label_axis(axes: Axes, name: str, axis: Axis, most_ticks: float, length_pt: float) -> None:
    scale = axes.xaxis if name == "x" else axes.yaxis
    low, high = axis.limits or (axes.get_xlim() if name == "x" else axes.get_ylim())
    if axis.is_time and high - low > 1e6 and np.ptp(scale.get_data_interval()) == 0:
        low, high = (low + high) / 2 + np.array([-60, 60])  # matplotlib pads a lone time by years
    first, last = np.log10([low, high]) if axis.log else (low, high)
    places = ticks(axis, float(first), float(last), most_ticks)
    scale.set_ticks([10**at if axis.log else at for at, _ in places], [text for _, text in places])
    scale.set_ticks([], minor=True)
    dated = np.clip(
        np.sort(scale.get_data_interval()), low, high
    )  # without the margins, which may be other days
    title = axis_title(axis, *dated) if name == "x" else axis.label
    scale.set_label_text(textwrap.fill(title, max(int(length_pt / 3.6), 12)))
    axes.set(**{f"{name}lim": (low, high)})


def _distinct(x: Floats, y: Floats) -> Ints:
    """The rows to draw: of many points, one in each speck of the plot, so that no outlier is lost."""
    rows = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    if len(rows) <= _MOST_POINTS:
        return rows
    across, up = (
        ((values - values.min()) / (np.ptp(values) or 1) * cells).astype(int)
        for values, cells in ((x[rows], 350), (y[rows], 80))
    )
    return rows[np.unique(across * 1000 + up, return_index=True)[1]]


def _envelope(x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
    """matplotlib simplifies long lines, but not filled shapes."""
    starts = np.arange(0, len(x), 1 + len(x) // _MOST_POINTS)
    if len(starts) == len(x):
        return x, lower, upper
    return x[starts], np.fmin.reduceat(lower, starts), np.fmax.reduceat(upper, starts)
