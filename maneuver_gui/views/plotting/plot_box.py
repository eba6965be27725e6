"""One plot of a chart: it shows its data, and turns the mouse's gestures into signals."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QFontMetricsF, QPolygonF

from core.model.arrays import Flags, Floats, Ints
from core.model.chart import Axis, Plot, Series
from core.report.ticks import Ticks, ticks
from maneuver_gui.views.plotting.frame import Scale, Viewport
from maneuver_gui.views.plotting.heat_map import show_heat_map
from maneuver_gui.views.plotting.ink import Ink
from maneuver_gui.views.plotting.layer import Layer
from maneuver_gui.views.plotting.marks import (
    REACH_PIXELS,
    Highlight,
    Target,
    show_backdrop,
    show_marks,
    show_window,
)
from maneuver_gui.views.plotting.series import show_series, shown_points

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
        self.layer = Layer()
        self.traces = False
        self.y_by_hand = False
        self.targets: list[Target] = []
        self._trace: QPolygonF | None = None
        self.sigRangeChangedManually.connect(self._tell_moved)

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

    def redraw(self) -> None:
        layer, frame, plot, ink, highlight = self.layer, self.frame, self.plot, self.ink, self.highlight
        self.setBorder(ink.theme.border)
        layer.setGeometry(self.geometry())
        with layer.redrawn():
            if plot.heat_map is not None:
                show_heat_map(layer, plot.heat_map, frame)
            show_backdrop(layer, plot.marks, frame, ink, highlight)
            for series in sorted(plot.series, key=self._depth):
                show_series(layer, series, frame, ink, bold=highlight.holds(series.candidate))
            if highlight.window is not None:
                show_window(layer, highlight.window, frame, ink)
            self.targets = show_marks(layer, plot.marks, frame, ink, highlight)

    def _depth(self, series: Series) -> tuple[bool, ...]:
        chosen = self.highlight.holds(series.candidate)
        selected = chosen and series.candidate == self.highlight.selected
        return series.style != "band", series.style in ("dashed", "crosses"), chosen, selected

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
        """Over the data only x moves, and y follows. A map moves both ways."""
        if axis is None and self.plot.heat_map is None and not self.plot.is_map:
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
