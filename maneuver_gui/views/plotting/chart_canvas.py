"""A chart's plots, stacked on one x axis, under one crosshair."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetricsF, QKeyEvent, QMouseEvent, QPainter, QPolygonF

from core.model.chart import Axis, Chart
from core.report.charts.legend import LegendEntry, entries_by_plot, tagged_once
from core.report.exports.spreadsheets import chart_csv
from core.report.ticks import axis_title
from maneuver_gui.appearance.theme import Theme
from maneuver_gui.views.plotting.axes import PlotAxis
from maneuver_gui.views.plotting.canvas import Canvas
from maneuver_gui.views.plotting.frame import HOME_MARGIN, Range, counts_along_x, fitted_y_range, home_x_range
from maneuver_gui.views.plotting.heat_map import COLOUR_BAR_PIXELS, ColourBar
from maneuver_gui.views.plotting.ink import one_line, pen, tinted
from maneuver_gui.views.plotting.layer import Layer, text_box
from maneuver_gui.views.plotting.legend import ROW_PIXELS, Legend
from maneuver_gui.views.plotting.marks import Highlight
from maneuver_gui.views.plotting.plot_box import PlotBox, X, Y
from maneuver_gui.views.plotting.readout import readout, show_readout
from maneuver_gui.widgets.parts import button

Tool = Literal["span", "lasso"]

NO_CHART = Chart("", Axis(""), ())
RIGHT_PIXELS = 24
WIDEST_MAP = 1.3  # of its true width
DEEPEST_ZOOM = 1e-9  # of the whole range
KEY_ZOOMS = {Qt.Key.Key_Plus: 0.5, Qt.Key.Key_Equal: 0.5, Qt.Key.Key_Minus: 2.0}
KEY_PANS = {Qt.Key.Key_Left: -0.2, Qt.Key.Key_Right: 0.2}


def _same_scale(one: Axis, other: Axis) -> bool:
    return (one.label, one.log) == (other.label, other.log)


class PlotRow:
    """A plot with its axes, and above it its legend and the link that enlarges it."""

    def __init__(self, canvas: Canvas, enlarge: Callable[[], None]) -> None:
        self.box = PlotBox(canvas.ink)
        self.x_axis, self.y_axis = PlotAxis(self.box, X), PlotAxis(self.box, Y)
        self.legend = Legend()
        self.colour_bar: ColourBar | None = None
        self.items: list[pg.GraphicsWidget] = [
            self.box,
            self.box.layer,
            self.x_axis,
            self.y_axis,
            self.legend,
        ]
        for item in self.items:
            canvas.addItem(item)
        self.enlarge = button(
            "", enlarge, "Give this plot the room of the others, or bring them back.", "link"
        )
        self.enlarge.setParent(canvas)
        self.enlarge.setFont(canvas.ink.font)

    def place(self, area: QRectF, last: bool) -> None:
        box, heat_map = self.box, self.box.plot.heat_map
        self.legend.setPos(area.right() - self.legend.width(), area.top() - self.legend.height())
        if box.plot.is_map and (x_limits := box.x_axis.limits) and (y_limits := box.plot.y_axis.limits):
            true_width = area.height() * np.ptp(x_limits) / np.ptp(y_limits)
            spare = max(area.width() - WIDEST_MAP * true_width, 0) // 2
            area = area.adjusted(spare, 0, -spare, 0)
        box.setGeometry(area)
        box.redraw()
        self.y_axis.place(QRectF(0, area.top(), area.left(), area.height()))
        self.x_axis.place(QRectF(area.left(), area.bottom(), area.width(), ROW_PIXELS * last), last)
        if heat_map is not None and self.colour_bar is None:
            self.colour_bar = ColourBar()
            box.scene().addItem(self.colour_bar)
            self.items.append(self.colour_bar)
        if self.colour_bar is not None:
            self.colour_bar.setVisible(heat_map is not None)
            if heat_map is not None:
                self.colour_bar.place(heat_map, area, box.ink)


class ChartCanvas(Canvas):
    mark_selected = Signal(int)
    mark_overlaid = Signal(int)  # clicked with Ctrl
    point_clicked = Signal(object)  # its id
    points_lassoed = Signal(object)  # their ids
    x_clicked = Signal(float)
    span_dragged = Signal(float, float)
    zoomed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.setMinimumSize(160, 90)
        self.chart = NO_CHART
        self.describe_x: Callable[[float], str] | None = None  # replaces the usual readout
        self.rows: list[PlotRow] = []
        self.enlarged: int | None = None  # the plot that is shown alone
        self._entries: list[list[LegendEntry]] = []
        self._titles, self._pointer = Layer(), Layer()
        for depth, layer in enumerate((self._titles, self._pointer), 1):
            layer.setZValue(depth)
            self.addItem(layer)
        self._highlight = Highlight()
        self._tool: Tool | None = None
        self._armed = self._tracing = self._settling = False
        self.home_range: Range = (0.0, 1.0)
        self.x_range = self.home_range
        self.reading = ""  # what the crosshair says

    @property
    def boxes(self) -> list[PlotBox]:
        """Those in view."""
        return [row.box for row in self.rows[: len(self._entries)]]

    @property
    def title(self) -> str:
        return self.chart.title

    def csv_writer(self) -> Callable[[], str]:
        return partial(chart_csv, self.chart)

    @property
    def is_zoomed(self) -> bool:
        return self.x_range[1] - self.x_range[0] < (1 - 1e-6) * (self.home_range[1] - self.home_range[0])

    def set_chart(self, chart: Chart, keep_zoom: bool = False) -> None:
        keep_zoom = keep_zoom and _same_scale(chart.x_axis, self.chart.x_axis)
        x_range = self.x_range if keep_zoom and self.is_zoomed else None
        if len(chart.plots) != len(self.chart.plots) or chart.title != self.chart.title:
            self.enlarged = None
        shown = chart if self.enlarged is None else replace(chart, plots=(chart.plots[self.enlarged],))
        self.chart, self.home_range, self._entries = chart, home_x_range(chart), entries_by_plot(shown)
        while len(self.rows) < len(shown.plots):
            self._add_row()
        for index, row in enumerate(self.rows):
            for item in row.items:
                item.setVisible(index < len(shown.plots))
            row.enlarge.setVisible(index < len(shown.plots) and len(chart.plots) > 1)
            row.enlarge.setText("Show alone" if self.enlarged is None else "Show every plot")
            row.enlarge.adjustSize()
        whole_x = counts_along_x(chart)
        for box, plot in zip(self.boxes, tagged_once(shown.plots), strict=True):
            box.y_by_hand &= keep_zoom and _same_scale(box.plot.y_axis, plot.y_axis)
            box.plot, box.x_axis, box.whole_x = plot, chart.x_axis, whole_x
        self.setAccessibleName(chart.title)
        self._show_x(*(x_range or self.home_range))

    def set_highlight(self, highlight: Highlight) -> None:
        if highlight != self._highlight:
            self._highlight = highlight
            self.redraw()

    def set_tool(self, tool: Tool | None, armed: bool = False) -> None:
        """What a drag does with Shift held or, once armed, without."""
        self._tool, self._armed = tool, armed

    # Zoom

    def zoom_to(self, low: float, high: float) -> None:
        self._show_x(low, high)
        self.zoomed.emit()

    def _show_x(self, low: float, high: float) -> None:
        """As much of this range as lies within the chart."""
        first, last = self.home_range
        least = max(DEEPEST_ZOOM * (last - first), 0.01 if self.chart.x_axis.is_time else 1e-12 * abs(last))
        width = min(max(high - low, least), last - first)
        low = min(max((low + high - width) / 2, first), last - width)
        self.x_range = (float(low), float(low + width))
        for box in self.boxes:
            box.setXRange(*self.x_range, padding=0)
            if not box.y_by_hand:
                box.setYRange(*fitted_y_range(box.plot, box.x_axis, self.x_range, self.is_zoomed), padding=0)
        self.redraw()

    def reset_zoom(self) -> None:
        for box in self.boxes:
            box.y_by_hand = False
        self.zoom_to(*self.home_range)

    def _follow(self, box: PlotBox) -> None:
        self.zoom_to(*box.viewRange()[X])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, (low, high) = Qt.Key(event.key()), self.x_range
        if key == Qt.Key.Key_Home:
            self.reset_zoom()
        elif key in KEY_ZOOMS or key in KEY_PANS:
            centre = (low + high) / 2 + KEY_PANS.get(key, 0.0) * (high - low)
            half = KEY_ZOOMS.get(key, 1.0) * (high - low) / 2
            self.zoom_to(centre - half, centre + half)
        else:
            event.ignore()

    # Layout

    def _add_row(self) -> None:
        row = PlotRow(self, partial(self._enlarge, len(self.rows)))
        row.box.moved.connect(self._follow)
        row.box.clicked.connect(self._click)
        row.box.traced.connect(self._follow_trace)
        self.rows.append(row)

    def _enlarge(self, index: int) -> None:
        self.enlarged = index if self.enlarged is None else None
        self.set_chart(self.chart, keep_zoom=True)

    def redraw(self) -> None:
        rows, ink = self.rows[: len(self._entries)], self.ink
        if not rows or not self.isVisible():
            return
        for box in self.boxes:
            box.ink, box.highlight = ink, self._highlight
        left = self._left_margin()
        heated = any(box.plot.heat_map is not None for box in self.boxes)
        width = max(self.width() - left - (COLOUR_BAR_PIXELS if heated else RIGHT_PIXELS), 10)
        titles = [self._y_title(box, width) for box in self.boxes]
        headers = []
        for row, title, entries in zip(rows, titles, self._entries, strict=True):
            taken = text_box(title, ink.bold).width() + (0 if row.enlarge.isHidden() else row.enlarge.width())
            headers.append(row.legend.fill_beside(entries, taken + 8, width, ink) + 2)
        x_title = self.x_title()
        shares = np.array([box.plot.height for box in self.boxes])
        room = self.height() - sum(headers) - ROW_PIXELS * (2 if x_title else 1) + 2
        heights = np.maximum(room * shares // shares.sum(), 10)
        self._titles.setGeometry(QRectF(self.rect()))
        self._pointer.setGeometry(QRectF(self.rect()))
        with self._titles.redrawn():
            bottom = 0
            for row, title, header, height in zip(rows, titles, headers, heights, strict=True):
                self._titles.text(title, QPointF(left - 6, bottom + 2), ink.bold, ink.theme.text)
                row.enlarge.move(round(left + text_box(title, ink.bold).width() - 2), round(bottom + 2))
                row.place(QRectF(left, bottom + header, width, height), row is rows[-1])
                bottom += header + height
            corner = QPointF(left + width / 2 + text_box(x_title, ink.font).left(), bottom + ROW_PIXELS - 3)
            self._titles.text(x_title, corner, ink.font, ink.theme.text)
        if left != self._left_margin() and not self._settling:  # the ticks depend on the heights just set
            self._settling = True
            self.redraw()
        self._settling = False

    def x_title(self) -> str:
        """Its dates leave out the margins, which may be other days."""
        (first, last), axis = self.home_range, self.chart.x_axis
        margin = (last - first) * HOME_MARGIN / (1 + 2 * HOME_MARGIN) * (1 + 1e-6)
        return one_line(axis_title(axis, *np.clip(self.x_range, first + margin, last - margin)))

    def _y_title(self, box: PlotBox, width: float) -> str:
        title = one_line(axis_title(box.plot.y_axis, *box.viewRange()[Y]))
        return QFontMetricsF(self.ink.bold).elidedText(title, Qt.TextElideMode.ElideRight, width)

    def _left_margin(self) -> float:
        """In steps, so that a pan does not shake the plots."""
        metrics = QFontMetricsF(self.ink.font)
        widths = (metrics.horizontalAdvance(text) for box in self.boxes for _, text in box.ticks(Y))
        return max(16 * math.ceil((max(widths, default=0) + 12) / 16), 48)

    def draw(self, painter: QPainter) -> None:
        self._hover(QPointF(-1, -1))
        super().draw(painter)

    # The mouse

    def mousePressEvent(self, event: QMouseEvent) -> None:
        shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        for box in self.boxes:
            box.traces = self._tool is not None and (self._armed or shifted)
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if not self._tracing:
            self._hover(event.position())

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._hover(QPointF(-1, -1))

    def _hover(self, position: QPointF) -> None:
        box = next((box for box in self.boxes if box.geometry().contains(position)), None)
        self.reading, cursor = "", Qt.CursorShape.ArrowCursor
        with self._pointer.redrawn():
            if box is not None:
                pixel, frame, area = position - box.pos(), box.frame, box.geometry()
                self.reading = (
                    self.describe_x(frame.x.value(pixel.x()))
                    if self.describe_x
                    else readout(box.plot, frame, pixel)
                )
                on_mark = box.mark_at(pixel) is not None
                cursor = Qt.CursorShape.PointingHandCursor if on_mark else Qt.CursorShape.CrossCursor
                x, y = position.x() + 0.5, position.y() + 0.5
                hairs = [(x, each.y(), x, each.geometry().bottom()) for each in self.boxes]
                hairs.append((area.left(), y, area.right(), y))
                x0, y0, x1, y1 = np.transpose(hairs)
                self._pointer.segments(x0, y0, x1, y1, pen(tinted(self.ink.theme.muted, 0.7), 0))
                show_readout(self._pointer, self.reading, position, self.ink)
        self.viewport().setCursor(cursor)

    def _click(self, box: PlotBox, pixel: QPointF, with_control: bool) -> None:
        if (index := box.mark_at(pixel)) is not None:
            (self.mark_overlaid if with_control else self.mark_selected).emit(index)
        elif (point_id := box.id_at(pixel)) is not None:
            self.point_clicked.emit(point_id)
        else:
            self.x_clicked.emit(box.frame.x.value(pixel.x()))

    def _follow_trace(self, box: PlotBox, trace: QPolygonF, ended: bool) -> None:
        left, right = sorted(min(max(end.x(), 0.0), box.width()) for end in (trace.first(), trace.last()))
        self._tracing, accent = not ended, self.ink.theme.accent
        with self._pointer.redrawn():
            if self._tracing and self._tool == "lasso":
                corners = pg.functions.ndarray_from_qpolygonf(trace) + box.pos().toTuple()
                x, y = np.vstack([corners, corners[0]]).T
                self._pointer.line(x, y, pen(accent, 1.4))
            elif self._tracing:
                top, bottom = self.boxes[0].y(), self.boxes[-1].geometry().bottom()
                self._pointer.bars(box.x() + left, top, box.x() + right, bottom, tinted(accent, 0.2))
        if ended and self._tool == "lasso":
            self.points_lassoed.emit(box.ids_within(trace))
        elif ended and left < right:
            self.span_dragged.emit(box.frame.x.value(left), box.frame.x.value(right))
