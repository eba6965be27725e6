"""One plot of a chart: it paints its data, and turns the mouse's gestures into signals."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetricsF, QPainter, QPolygonF
from PySide6.QtWidgets import QGraphicsItem

from core.model.arrays import Flags, Floats, Ints
from core.model.chart import Axis, Plot, Series
from core.report.ticks import Ticks, ticks
from maneuver_gui.views.plotting.frame import Scale, Viewport
from maneuver_gui.views.plotting.heat_painter import draw_heat_map
from maneuver_gui.views.plotting.ink import Ink, pen
from maneuver_gui.views.plotting.mark_painter import (
    REACH_PIXELS,
    Highlight,
    Target,
    draw_backdrop,
    draw_marks,
    draw_window,
)
from maneuver_gui.views.plotting.series_painter import draw_series, shown_points

X, Y = 0, 1
TICK_SPACING_PIXELS = (85, 24)


class PlotBox(pg.ViewBox):
    """Dragging pans, unless it `traces` an outline. The wheel zooms x, or y over the y axis."""

    clicked = Signal(object, QPointF, bool)  # this box, the pixel, and whether Ctrl was held
    traced = Signal(object, QPolygonF, bool)  # this box, the pixels dragged over, and whether the drag ended
    moved = Signal(object)  # this box, panned or zoomed by hand

    def __init__(self, ink: Ink) -> None:
        super().__init__(enableMenu=False, defaultPadding=0.0)
        self.disableAutoRange()
        self.ink = ink
        self.plot = Plot(Axis(""))
        self.x_axis = Axis("")
        self.whole_x = False
        self.highlight = Highlight()
        self.tagged = True
        self.traces = False
        self.y_by_hand = False
        self.targets: list[Target] = []
        self._trace: QPolygonF | None = None
        self.set_cached(True)
        self.sigRangeChanged.connect(self._repaint)
        self.sigRangeChangedManually.connect(self._tell_moved)

    def set_cached(self, cached: bool) -> None:
        """The cache lets the crosshair move without a repaint. It must be off to export vectors."""
        modes = QGraphicsItem.CacheMode
        self.setCacheMode(modes.DeviceCoordinateCache if cached else modes.NoCache)

    @property
    def frame(self) -> Viewport:
        (x_low, x_high), (y_low, y_high) = self.viewRange()
        width, height = max(self.width(), 1.0), max(self.height(), 1.0)
        return Viewport(
            Scale(self.x_axis, x_low, x_high, 0, width), Scale(self.plot.y_axis, y_low, y_high, height, 0)
        )

    def ticks(self, dimension: int) -> Ticks:
        scale = (self.frame.x, self.frame.y)[dimension]
        most = abs(scale.end - scale.start) / TICK_SPACING_PIXELS[dimension]
        found = ticks(scale.axis, scale.low, scale.high, most, whole=dimension == X and self.whole_x)
        least_gap = QFontMetricsF(self.ink.font).height() * scale.per_pixel
        while len(found) > 1 and np.diff([place for place, _ in found]).min() < 0.85 * least_gap:
            found = found[::2]
        return found

    def paint(self, painter: QPainter, *_: Any) -> None:
        frame, plot, ink, highlight = self.frame, self.plot, self.ink, self.highlight
        painter.setClipRect(self.rect(), Qt.ClipOperation.IntersectClip)
        painter.fillRect(self.rect(), ink.theme.surface)
        self._draw_grid(painter, frame)
        if plot.heat_map is not None:
            draw_heat_map(painter, plot.heat_map, frame)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        draw_backdrop(painter, plot.marks, frame, ink, highlight)
        for series in sorted(plot.series, key=self._depth):
            draw_series(painter, series, frame, ink, bold=highlight.holds(series.candidate))
        if highlight.window is not None:
            draw_window(painter, highlight.window, frame, ink)
        self.targets = draw_marks(painter, plot.marks, frame, ink, highlight, self.tagged)

    def _depth(self, series: Series) -> tuple[bool, ...]:
        chosen = self.highlight.holds(series.candidate)
        selected = chosen and series.candidate == self.highlight.selected
        return series.style != "band", series.style in ("dashed", "crosses"), chosen, selected

    def _draw_grid(self, painter: QPainter, frame: Viewport) -> None:
        painter.setPen(pen(self.ink.theme.grid, 0))
        for place, _ in self.ticks(X):
            x = (place - frame.x.low) / frame.x.per_pixel
            painter.drawLine(QLineF(x, 0, x, frame.height))
        for place, _ in self.ticks(Y):
            y = (frame.y.high - place) / frame.y.per_pixel
            painter.drawLine(QLineF(0, y, frame.width, y))
        painter.setPen(pen(self.ink.theme.border, 0))
        painter.drawRect(QRectF(0, 0, frame.width - 1, frame.height - 1))

    def _repaint(self) -> None:
        self.update()

    def _tell_moved(self) -> None:
        self.moved.emit(self)

    # What lies under the mouse

    def mark_at(self, pixel: QPointF) -> int | None:
        return next((target.selects for target in self.targets if target.box.contains(pixel)), None)

    def id_at(self, pixel: QPointF) -> int | None:
        ids, x, y = self._selectable()
        distance = np.nan_to_num(np.hypot(x - pixel.x(), y - pixel.y()), nan=np.inf)
        return int(ids[distance.argmin()]) if len(ids) and distance.min() <= REACH_PIXELS else None

    def ids_within(self, outline: QPolygonF) -> Ints:
        ids, x, y = self._selectable()
        box = outline.boundingRect()
        near = (
            (x >= max(box.left(), 0))
            & (x <= min(box.right(), self.width()))
            & (y >= box.top())
            & (y <= box.bottom())
        )
        return np.unique(ids[near][_enclosed(outline, x[near], y[near])])

    def _selectable(self) -> tuple[Ints, Floats, Floats]:
        rows = [
            (each.ids, *shown_points(each, self.frame)) for each in self.plot.series if each.ids is not None
        ]
        ids, x, y = (
            np.concatenate(column) for column in zip((np.empty(0, np.int64), [], []), *rows, strict=True)
        )
        return ids, x, y

    # Gestures. pyqtgraph passes `axis` when they begin over an axis.

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            axis = Y
        super().wheelEvent(event, self._moved_axis(axis))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            traces = self.traces and axis is None and event.button() == Qt.MouseButton.LeftButton
            self._trace = QPolygonF([QPointF(event.buttonDownPos())]) if traces else None
        if self._trace is not None:
            event.accept()
            self._trace.append(QPointF(event.pos()))
            self.traced.emit(self, self._trace, event.isFinish())
        elif event.button() != Qt.MouseButton.RightButton:
            super().mouseDragEvent(event, self._moved_axis(axis))

    def mouseClickEvent(self, event: Any) -> None:
        pixel = self.mapFromScene(event.scenePos())
        if event.button() == Qt.MouseButton.LeftButton and self.rect().contains(pixel):
            event.accept()
            self.clicked.emit(
                self, QPointF(pixel), bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
            )

    def _moved_axis(self, axis: int | None) -> int | None:
        """Over the data only x moves, and y follows. A heat map moves both ways."""
        if axis is None and self.plot.heat_map is None:
            return X
        self.y_by_hand |= axis != X
        return axis


def _enclosed(outline: QPolygonF, x: Floats, y: Floats) -> Flags:
    """By the even-odd rule, a row of pixels at a time."""
    corners = pg.functions.ndarray_from_qpolygonf(outline)
    (x0, y0), (x1, y1) = corners.T, np.roll(corners, 1, axis=0).T
    inside = np.zeros(len(x), bool)
    rows = np.round(y)
    for row in np.unique(rows):
        cut = (y0 > row) != (y1 > row)
        crossings = np.sort(x0[cut] + (row - y0[cut]) / (y1[cut] - y0[cut]) * (x1[cut] - x0[cut]))
        inside[rows == row] = np.searchsorted(crossings, x[rows == row]) % 2 == 1
    return inside
