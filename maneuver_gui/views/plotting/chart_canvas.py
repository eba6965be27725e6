"""A chart's plots, stacked on one x axis, under one crosshair."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetricsF, QKeyEvent, QMouseEvent, QPainter, QPolygonF, QResizeEvent

from core.model.chart import Axis, Chart
from core.report.exports.spreadsheets import chart_csv
from core.report.ticks import axis_title
from maneuver_gui.appearance.theme import Theme
from maneuver_gui.views.plotting.frame import Range, counts_along_x, fitted_y_range, home_x_range
from maneuver_gui.views.plotting.heat_painter import COLOUR_BAR_PIXELS, draw_colour_bar
from maneuver_gui.views.plotting.ink import CENTRED, Ink, one_line, pen, small_font, tinted
from maneuver_gui.views.plotting.legend import Legend, entries_by_plot
from maneuver_gui.views.plotting.mark_painter import Highlight
from maneuver_gui.views.plotting.plot_box import PlotBox, X, Y
from maneuver_gui.views.plotting.readout import draw_readout, readout

Tool = Literal["span", "lasso"]

NO_CHART = Chart("", Axis(""), ())
MARGIN_PIXELS = 4
DEEPEST_ZOOM = 1e-9  # of the whole range
KEY_ZOOMS = {Qt.Key.Key_Plus: 0.5, Qt.Key.Key_Equal: 0.5, Qt.Key.Key_Minus: 2.0}
KEY_PANS = {Qt.Key.Key_Left: -0.2, Qt.Key.Key_Right: 0.2}


def _same_scale(one: Axis, other: Axis) -> bool:
    return (one.label, one.log) == (other.label, other.log)


class TickLabels(pg.AxisItem):
    """Words the ticks of a box, which draws their grid itself."""

    def __init__(self, box: PlotBox, dimension: int) -> None:
        super().__init__(("bottom", "left")[dimension], maxTickLength=0)
        self._box, self._dimension = box, dimension
        self.setPen(pg.mkPen(None))
        self.setStyle(autoExpandTextSpace=False, autoReduceTextSpace=False, hideOverlappingLabels=30)
        self.linkToView(box)

    def generateDrawSpecs(self, painter: QPainter) -> Any:
        self._tickLevels = [self._box.ticks(self._dimension)]
        return super().generateDrawSpecs(painter)

    def place(self, area: QRectF, ink: Ink) -> None:
        self.setTickFont(ink.font)
        self.setTextPen(ink.theme.muted)
        if self._dimension == Y:
            self.setWidth(area.width())
        else:
            self.setHeight(area.height())
        self.setGeometry(area)


class ChartCanvas(pg.GraphicsView):
    mark_selected = Signal(int)
    mark_overlaid = Signal(int)  # clicked with Ctrl
    point_clicked = Signal(object)  # its id
    points_lassoed = Signal(object)  # their ids
    x_clicked = Signal(float)
    span_dragged = Signal(float, float)
    zoomed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(160, 90)
        self.chart = NO_CHART
        self.describe_x: Callable[[float], str] | None = None  # replaces the usual readout
        self._ink = Ink(theme, small_font(self.font()))
        self._rows: list[tuple[PlotBox, TickLabels, TickLabels]] = []
        self._legends: list[Legend] = []
        self._highlight = Highlight()
        self._tool: Tool | None = None
        self._armed = False
        self.home_range: Range = (0.0, 1.0)
        self.x_range = self.home_range
        self.reading = ""  # what the crosshair says
        self._mouse: QPointF | None = None
        self._trace: QPolygonF | None = None
        self.set_theme(theme)

    @property
    def boxes(self) -> list[PlotBox]:
        return [box for box, _, _ in self._rows[: len(self.chart.plots)]]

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
        while len(self._rows) < len(chart.plots):
            self._add_row()
        self.chart, self.home_range = chart, home_x_range(chart)
        whole_x = counts_along_x(chart)
        tagged: set[tuple[str, float | None]] = set()
        for box, plot in zip(self.boxes, chart.plots, strict=True):
            box.y_by_hand &= keep_zoom and _same_scale(box.plot.y_axis, plot.y_axis)
            tags = {(mark.label, mark.x) for mark in plot.marks if mark.selects is not None}
            box.plot, box.x_axis, box.tagged = plot, chart.x_axis, not tags <= tagged
            box.whole_x = whole_x
            tagged |= tags
        self._show_x(*(x_range or self.home_range))
        self.setAccessibleName(chart.title)
        self._restyle()

    def set_theme(self, theme: Theme) -> None:
        self._ink = Ink(theme, small_font(self.font()))
        self.setBackground(theme.surface)
        self._restyle()

    def set_highlight(self, highlight: Highlight) -> None:
        if highlight != self._highlight:
            self._highlight = highlight
            self._restyle()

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
        self._lay_out()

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

    # Layout and painting

    def _add_row(self) -> None:
        box = PlotBox(self._ink)
        box.moved.connect(self._follow)
        box.clicked.connect(self._click)
        box.traced.connect(self._follow_trace)
        self._rows.append((box, TickLabels(box, X), TickLabels(box, Y)))
        for item in self._rows[-1]:
            self.addItem(item)

    def _restyle(self) -> None:
        for index, (box, x_labels, y_labels) in enumerate(self._rows):
            box.ink, box.highlight = self._ink, self._highlight
            box.setVisible(index < len(self.chart.plots))
            y_labels.setVisible(index < len(self.chart.plots))
            x_labels.setVisible(index == len(self.chart.plots) - 1)
            box.update()
        self._lay_out()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if hasattr(self, "_trace"):  # pyqtgraph resizes while it is being built
            self._lay_out()

    def _lay_out(self) -> None:
        if not self.chart.plots:
            return
        metrics = QFontMetricsF(self._ink.font)
        line = round(metrics.height()) + 3
        widest = max(
            (metrics.horizontalAdvance(text) for box in self.boxes for _, text in box.ticks(Y)), default=0
        )
        left = max(16 * np.ceil((widest + 12) / 16), 48)  # in steps, so that a pan does not shake the plots
        heated = any(plot.heat_map is not None for plot in self.chart.plots)
        width = max(self.width() - left - (COLOUR_BAR_PIXELS + MARGIN_PIXELS if heated else 22), 10)
        self._legends = [
            Legend(axis_title(box.plot.y_axis, *box.viewRange()[Y]), entries, width, self._ink)
            for box, entries in zip(self.boxes, entries_by_plot(self.chart), strict=True)
        ]
        headers = [round(legend.height) + MARGIN_PIXELS for legend in self._legends]
        shares = np.array([plot.height for plot in self.chart.plots])
        heights = np.maximum((self.height() - sum(headers) - 2 * line) * shares // shares.sum(), 10)
        bottom = 0
        for (box, x_labels, y_labels), header, height in zip(self._rows, headers, heights, strict=False):
            top, bottom = bottom + header, bottom + header + height
            box.setGeometry(QRectF(left, top, width, height))
            y_labels.place(QRectF(0, top, left, height), self._ink)
            x_labels.place(QRectF(left, bottom, width, line + 2), self._ink)
        self.viewport().update()

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        if not self.chart.plots:
            return
        ink = self._ink
        painter.setClipRect(self.rect())  # Qt's SVG writer would keep the clip of the last item
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for box, legend in zip(self.boxes, self._legends, strict=True):
            legend.draw(painter, box.pos() - QPointF(0, legend.height + 1))
            if box.plot.heat_map is not None:
                draw_colour_bar(painter, box.plot.heat_map, box.geometry(), ink)
        last, line = self.boxes[-1].geometry(), QFontMetricsF(ink.font).height() + 2
        painter.setFont(ink.font)
        painter.setPen(pen(ink.theme.text))
        title = one_line(axis_title(self.chart.x_axis, *self.x_range))
        painter.drawText(QRectF(0, last.bottom() + line, last.left() + last.right(), line), CENTRED, title)
        if self._trace is not None:
            painter.setPen(pen(ink.theme.accent, 1.4))
            painter.setBrush(tinted(ink.theme.accent, 0.15))
            painter.drawPolygon(self._trace)
        elif self._mouse is not None:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(pen(tinted(ink.theme.muted, 0.8), 0))
            x, y = self._mouse.x(), self._mouse.y()
            for area in (box.geometry() for box in self.boxes):
                painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
                if area.contains(self._mouse):
                    painter.drawLine(QLineF(area.left(), y, area.right(), y))
            draw_readout(painter, self.reading, self._mouse, QRectF(self.rect()), ink)

    def draw(self, painter: QPainter) -> None:
        """The chart as it stands, without the crosshair, for export."""
        self._mouse = None
        for box in self.boxes:
            box.set_cached(False)
        self.render(painter, QRectF(self.rect()), self.rect())
        for box in self.boxes:
            box.set_cached(True)

    # The mouse

    def mousePressEvent(self, event: QMouseEvent) -> None:
        shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        for box in self.boxes:
            box.traces = self._tool is not None and (self._armed or shifted)
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._hover(event.position())

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._hover(QPointF(-1, -1))

    def _hover(self, position: QPointF) -> None:
        box = next((box for box in self.boxes if box.geometry().contains(position)), None)
        self._mouse, text, cursor = None, "", Qt.CursorShape.ArrowCursor
        if box is not None:
            self._mouse, pixel, frame = position, position - box.pos(), box.frame
            text = (
                self.describe_x(frame.x.value(pixel.x()))
                if self.describe_x
                else readout(box.plot, frame, pixel)
            )
            cursor = (
                Qt.CursorShape.CrossCursor
                if box.mark_at(pixel) is None
                else Qt.CursorShape.PointingHandCursor
            )
        self.viewport().setCursor(cursor)
        self.viewport().update()
        self.reading = text

    def _click(self, box: PlotBox, pixel: QPointF, with_control: bool) -> None:
        if (index := box.mark_at(pixel)) is not None:
            (self.mark_overlaid if with_control else self.mark_selected).emit(index)
        elif (point_id := box.id_at(pixel)) is not None:
            self.point_clicked.emit(point_id)
        else:
            self.x_clicked.emit(box.frame.x.value(pixel.x()))

    def _follow_trace(self, box: PlotBox, trace: QPolygonF, ended: bool) -> None:
        left, right = sorted(min(max(end.x(), 0.0), box.width()) for end in (trace.first(), trace.last()))
        if ended:
            self._trace = None
            if self._tool == "lasso":
                self.points_lassoed.emit(box.ids_within(trace))
            elif left < right:
                self.span_dragged.emit(box.frame.x.value(left), box.frame.x.value(right))
        elif self._tool == "lasso":
            self._trace = trace.translated(box.pos())
        else:
            top, bottom = self.boxes[0].geometry().top(), self.boxes[-1].geometry().bottom()
            self._trace = QPolygonF(QRectF(box.pos().x() + left, top, right - left, bottom - top))
        self.viewport().update()
