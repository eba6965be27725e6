"""Draw a series, thinned to what the pixels can show, so that 100,000 points cost little more than 1,000."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from core.model.arrays import Floats
from core.model.chart import Series
from maneuver_gui.views.plotting.frame import SCATTERED, Viewport, bar_width, in_view
from maneuver_gui.views.plotting.ink import Ink, draw_line, draw_segments, pen, polygon

LINE_WIDTH = 1.6
BOLD_WIDTH = 2.6
BAND_OPACITY = 0.18
BOLD_BAND_OPACITY = 0.42
MOST_ROUND_POINTS = 1200
EDGE_PIXELS = 4.0


def draw_series(painter: QPainter, series: Series, frame: Viewport, ink: Ink, bold: bool = False) -> None:
    colour = ink.colour(series.colour)
    x, y = frame.x.pixel(series.x), frame.y.pixel(series.y)
    rows = in_view(series, x, -EDGE_PIXELS, frame.width + EDGE_PIXELS)
    if series.y_error is not None:
        lower, upper = (frame.y.pixel(series.y + sign * series.y_error)[rows] for sign in (-1, 1))
        _draw_error_bars(painter, x[rows], lower, upper, ink.colour(series.colour, 0.6))
    if series.style in SCATTERED:
        _draw_scattered(painter, series, x[rows], y[rows], frame, colour)
    elif series.style == "bars":
        _draw_bars(painter, series, frame, ink)
    elif series.style == "band":
        upper = frame.y.pixel(series.y if series.y_upper is None else series.y_upper)
        fill = ink.colour(series.colour, BOLD_BAND_OPACITY if bold else BAND_OPACITY)
        _draw_band(painter, x[rows], y[rows], upper[rows], fill)
    elif rows.any():
        first, last = np.flatnonzero(rows)[[0, -1]]
        x, y = x[first : last + 1], y[first : last + 1]
        if series.style == "steps":
            x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        line_pen = pen(colour, BOLD_WIDTH if bold else LINE_WIDTH, series.style == "dashed")
        draw_line(painter, *thinned_line(x, y, frame.width), line_pen)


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


def _draw_band(painter: QPainter, x: Floats, lower: Floats, upper: Floats, colour: QColor) -> None:
    if len(x) < 2:
        return
    firsts, _ = _column_runs(x, lower + upper)
    x, lower, upper = x[firsts], np.maximum.reduceat(lower, firsts), np.minimum.reduceat(upper, firsts)
    known = np.isfinite(x + lower + upper)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    for run in np.split(np.arange(len(x)), np.flatnonzero(~known)):
        run = run[known[run]]
        painter.drawPolygon(polygon(np.append(x[run], x[run[::-1]]), np.append(lower[run], upper[run[::-1]])))


def _draw_bars(painter: QPainter, series: Series, frame: Viewport, ink: Ink) -> None:
    half = 0.45 * bar_width(series)
    base = float(frame.y.pixel(0.0))
    for left, right, top in zip(
        frame.x.pixel(series.x - half), frame.x.pixel(series.x + half), frame.y.pixel(series.y), strict=True
    ):
        if np.isfinite(left + top):
            bar = QRectF(left, top, max(right - left, 1.0), base - top).normalized()
            painter.fillRect(bar, ink.colour(series.colour, 0.7))


def _draw_error_bars(painter: QPainter, x: Floats, lower: Floats, upper: Floats, colour: QColor) -> None:
    if len(x):
        firsts, _ = _column_runs(x, lower + upper)
        lower, upper = np.maximum.reduceat(lower, firsts), np.minimum.reduceat(upper, firsts)
        known = np.isfinite(lower + upper)
        draw_segments(painter, x[firsts][known], lower[known], x[firsts][known], upper[known], pen(colour, 0))


def _draw_scattered(
    painter: QPainter, series: Series, x: Floats, y: Floats, frame: Viewport, colour: QColor
) -> None:
    inside = (y >= 0) & (y <= frame.height)
    if series.ids is not None:
        for beyond, edge, outward in ((y < 0, 1.0, -1), (y > frame.height, frame.height - 1, 1)):
            tips = 4.0 * np.unique(np.round(x[beyond] / 4))
            level = np.full(len(tips), edge)
            for side in (-4, 4):
                draw_segments(painter, tips, level, tips + side, level - 5 * outward, pen(colour, 0))
    x, y = _distinct(x[inside], y[inside], cell=1 if inside.sum() <= MOST_ROUND_POINTS else 2)
    few = len(x) <= MOST_ROUND_POINTS
    if series.style == "crosses" and few:
        for arm in (-3.0, 3.0):
            draw_segments(painter, x - 3, y - arm, x + 3, y + arm, pen(colour, 1.3 if len(x) < 200 else 0))
        return
    dot = pen(colour, (7.0 if len(series.x) < 40 else 4.5) if few else 2.0)
    dot.setCapStyle(Qt.PenCapStyle.RoundCap if few else Qt.PenCapStyle.SquareCap)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, few)
    painter.setOpacity(0.85)
    painter.setPen(dot)
    painter.drawPoints(polygon(x, y))
    painter.restore()


def _distinct(x: Floats, y: Floats, cell: int) -> tuple[Floats, Floats]:
    """One point for each square of `cell` pixels that holds any."""
    if not len(x):
        return x, y
    column, row = ((x + EDGE_PIXELS) / cell).astype(np.intp), (y / cell).astype(np.intp)
    occupant = np.full((column.max() + 1, row.max() + 1), -1, np.int32)
    occupant[column, row] = np.arange(len(x))
    kept = occupant[occupant >= 0]
    return x[kept], y[kept]
