"""Pens, lines and labels in pixels, shared by the charts and the 3D view. Text is always drawn as typed."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QPolygonF

from core.model.arrays import Floats
from core.report import palette
from maneuver_gui.appearance.theme import Theme

CENTRED = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
# A longer line is drawn as a hairline: thick, it would blot, and take Qt a tenth of a second to stroke.
MOST_THICK_PIXELS = 7000


@dataclass(frozen=True)
class Ink:
    theme: Theme
    font: QFont

    def colour(self, index: int, opacity: float = 1.0) -> QColor:
        return tinted(palette.colour(index, self.theme.dark), opacity)

    @property
    def bold(self) -> QFont:
        font = QFont(self.font)
        font.setBold(True)
        return font


def small_font(font: QFont) -> QFont:
    small = QFont(font)
    if font.pointSizeF() > 0:
        small.setPointSizeF(max(8.0, 0.9 * font.pointSizeF()))
    return small


def tinted(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def pen(colour: QColor | str, width: float = 1.0, dashed: bool = False) -> QPen:
    result = QPen(QColor(colour), width)
    result.setCapStyle(Qt.PenCapStyle.FlatCap)
    if dashed:
        result.setDashPattern([4.0, 3.0])
    return result


def polygon(x: Floats, y: Floats) -> QPolygonF:
    points = pg.functions.create_qpolygonf(len(x))
    if len(x):
        pg.functions.ndarray_from_qpolygonf(points)[:] = np.column_stack([x, y])
    return points


def draw_line(painter: QPainter, x: Floats, y: Floats, line_pen: QPen) -> None:
    """NaN breaks the line."""
    if len(x) < 2:
        return
    device = painter.device()
    steps = np.hypot(np.diff(np.clip(x, 0, device.width())), np.diff(np.clip(y, 0, device.height())))
    if np.nansum(steps) > MOST_THICK_PIXELS:
        line_pen = QPen(line_pen)
        line_pen.setWidthF(0)
    painter.strokePath(pg.arrayToQPath(x, y, connect="finite"), line_pen)


def draw_segments(painter: QPainter, x0: Floats, y0: Floats, x1: Floats, y1: Floats, line_pen: QPen) -> None:
    if len(x0):
        x, y = np.column_stack([x0, x1]).ravel(), np.column_stack([y0, y1]).ravel()
        painter.strokePath(pg.arrayToQPath(x, y, connect="pairs"), line_pen)


def draw_dot(painter: QPainter, centre: QPointF, radius: float, fill: QColor | str, rim: QPen) -> None:
    painter.setPen(rim)
    painter.setBrush(QColor(fill))
    painter.drawEllipse(centre, radius, radius)


def draw_tag(
    painter: QPainter, box: QRectF, text: str, colour: QColor | str, fill: QColor | str, rim: QPen
) -> None:
    painter.setPen(rim)
    painter.setBrush(QColor(fill))
    painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
    painter.setPen(QColor(colour))
    painter.drawText(box, CENTRED, text)


def one_line(text: str) -> str:
    return " ".join(text.split())


def free_place(choices: Iterable[QRectF], bounds: QRectF, taken: Iterable[QRectF]) -> QRectF | None:
    """The first choice that, once pushed inside the bounds, covers nothing taken."""
    taken = list(taken)
    for box in choices:
        box.moveLeft(max(bounds.left(), min(box.left(), bounds.right() - box.width())))
        box.moveTop(max(bounds.top(), min(box.top(), bounds.bottom() - box.height())))
        if not any(box.intersects(other) for other in taken):
            return box
    return None
