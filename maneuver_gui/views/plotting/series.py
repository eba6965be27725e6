"""A series as pyqtgraph items, thinned to what the pixels can show.

pyqtgraph's own downsampling needs evenly spaced x and does not thin points. `tests/benchmarks/views.py`
gives the stalls with and without the thinning here.
"""

import numpy as np

from core.model.arrays import Floats
from core.model.chart import Series
from maneuver_gui.views.plotting.frame import SCATTERED, Viewport, bar_width, in_view
from maneuver_gui.views.plotting.ink import Ink, pen
from maneuver_gui.views.plotting.layer import Layer

LINE_WIDTH = 1.8
BOLD_WIDTH = 2.8
BAND_OPACITY = 0.18
BOLD_BAND_OPACITY = 0.42
MOST_LARGE_POINTS = 1200
SPECK_PIXELS = 4
EDGE_PIXELS = 4.0


def show_series(layer: Layer, series: Series, frame: Viewport, ink: Ink, bold: bool = False) -> None:
    x, y = frame.x.pixel(series.x), frame.y.pixel(series.y)
    rows = in_view(series, x, -EDGE_PIXELS, frame.width + EDGE_PIXELS)
    if not rows.any() and series.style != "bars":
        return
    if series.y_error is not None and rows.any():
        lower, upper = (frame.y.pixel(series.y + sign * series.y_error)[rows] for sign in (-1, 1))
        at, lower, upper = _envelope(x[rows], lower, upper)
        layer.segments(at, lower, at, upper, pen(ink.colour(series.colour, 0.6), 0))
    if series.style in SCATTERED:
        _show_scattered(layer, series, x[rows], y[rows], frame, ink)
    elif series.style == "bars":
        left, right = (frame.x.pixel(series.x + share * bar_width(series)) for share in (-0.45, 0.45))
        layer.bars(left, y, np.maximum(right, left + 1), frame.y.pixel(0.0), ink.colour(series.colour, 0.7))
    elif series.style == "band":
        upper = frame.y.pixel(series.y if series.y_upper is None else series.y_upper)
        fill = ink.colour(series.colour, BOLD_BAND_OPACITY if bold else BAND_OPACITY)
        layer.band(*_envelope(x[rows], y[rows], upper[rows]), fill)
    else:
        first, last = np.flatnonzero(rows)[[0, -1]]
        x, y = x[first : last + 1], y[first : last + 1]
        if series.style == "steps":
            x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        width = 0 if series.style == "thin" else BOLD_WIDTH if bold else LINE_WIDTH
        line_pen = pen(ink.colour(series.colour), width, series.style == "dashed")
        layer.line(*thinned_line(x, y, frame.width), line_pen)


def shown_points(series: Series, frame: Viewport) -> tuple[Floats, Floats]:
    """Where each point is drawn. An observation that is off the scale stays at the edge, within reach."""
    return frame.x.pixel(series.x), np.clip(frame.y.pixel(series.y), EDGE_PIXELS, frame.height - EDGE_PIXELS)


def thinned_line(x: Floats, y: Floats, width: float) -> tuple[Floats, Floats]:
    """Of each run of points in one column of pixels keep the first, the extremes and the last."""
    if len(x) <= 4 * width:
        return x, y
    firsts, lasts = _column_runs(x, y)
    heights = (y[firsts], np.minimum.reduceat(y, firsts), np.maximum.reduceat(y, firsts), y[lasts])
    # In the order of travel, so that a smooth curve does not double back.
    rising = heights[0] <= heights[3]
    second, third = np.where(rising, heights[1], heights[2]), np.where(rising, heights[2], heights[1])
    return (
        np.column_stack([x[firsts], x[firsts], x[lasts], x[lasts]]).ravel(),
        np.column_stack([heights[0], second, third, heights[3]]).ravel(),
    )


def _column_runs(x: Floats, y: Floats) -> tuple[np.ndarray, np.ndarray]:
    column = np.where(np.isfinite(x + y), np.floor(x), -np.inf)
    firsts = np.flatnonzero(np.append(True, column[1:] != column[:-1]))
    return firsts, np.append(firsts[1:], len(x)) - 1


def _envelope(x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
    """The widest bounds in each column of pixels."""
    if len(x) < MOST_LARGE_POINTS:
        return x, lower, upper
    firsts, _ = _column_runs(x, lower + upper)
    return x[firsts], np.maximum.reduceat(lower, firsts), np.minimum.reduceat(upper, firsts)


def _show_scattered(layer: Layer, series: Series, x: Floats, y: Floats, frame: Viewport, ink: Ink) -> None:
    colour = ink.colour(series.colour, 0.85)
    if series.ids is not None:
        for beyond, edge, head in (
            (y < 0, EDGE_PIXELS, "t1"),
            (y > frame.height, frame.height - EDGE_PIXELS, "t"),
        ):
            tips = 4.0 * np.unique(np.round(x[beyond] / 4))
            layer.points(tips, np.full(len(tips), edge), 7, colour, symbol=head)
    inside = (y >= 0) & (y <= frame.height)
    dense = inside.sum() > MOST_LARGE_POINTS
    x, y = thinned_points(x[inside], y[inside], cell=SPECK_PIXELS - 1 if dense else 1)
    size, crossed = 8 if len(series.x) < 40 else 5, series.style == "crosses"
    if dense and not crossed:
        layer.specks(x, y, SPECK_PIXELS, ink.colour(series.colour))
    else:
        layer.points(x, y, size + 3 * crossed, colour, symbol="x" if crossed else "o")


def thinned_points(x: Floats, y: Floats, cell: int) -> tuple[Floats, Floats]:
    """One point for each square of `cell` pixels that holds any."""
    if not len(x):
        return x, y
    column, row = ((x + EDGE_PIXELS) / cell).astype(np.intp), (y / cell).astype(np.intp)
    occupant = np.full((column.max() + 1, row.max() + 1), -1, np.int32)
    occupant[column, row] = np.arange(len(x))
    kept = occupant[occupant >= 0]
    return x[kept], y[kept]
