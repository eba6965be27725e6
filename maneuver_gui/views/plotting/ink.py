"""Colours, fonts and pens, shared by the charts and the 3D view."""

from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPen

from core.report import palette
from maneuver_gui.appearance.theme import Theme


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
