"""Draw a heat map and its colour bar."""

from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetricsF, QImage, QPainter

from core.model.arrays import Floats, Ints
from core.model.chart import Axis, HeatMap
from core.report.ticks import ticks
from maneuver_gui.views.plotting.frame import Viewport, cell_edges
from maneuver_gui.views.plotting.ink import CENTRED, LEFT, Ink, pen

COLOUR_BAR_PIXELS = 72


def draw_heat_map(painter: QPainter, heat_map: HeatMap, frame: Viewport) -> None:
    values = heat_map.values
    # Where cells outnumber pixels each pixel takes its largest, so that a narrow peak cannot fall between.
    for dimension, centres, scale in ((0, heat_map.y, frame.y), (1, heat_map.x, frame.x)):
        edges = np.linspace(scale.low, scale.high, max(round(abs(scale.end - scale.start)), 1) + 1)
        cells = _cells(centres, edges)
        padded = np.pad(
            values, [(1, 1) if each == dimension else (0, 0) for each in (0, 1)], constant_values=np.nan
        )
        values = np.fmax.reduceat(padded, cells + 1, axis=dimension).take(range(len(cells) - 1), dimension)
    painter.drawImage(QRectF(0, 0, frame.width, frame.height), _image(values[::-1], *_levels(heat_map)))


def value_at(heat_map: HeatMap, x: float, y: float) -> float:
    row, column = int(_cells(heat_map.y, np.array(y))), int(_cells(heat_map.x, np.array(x)))
    inside = 0 <= row < len(heat_map.y) and 0 <= column < len(heat_map.x)
    return float(heat_map.values[row, column]) if inside else np.nan


def draw_colour_bar(painter: QPainter, heat_map: HeatMap, beside: QRectF, ink: Ink) -> None:
    low, high = _levels(heat_map)
    bar = QRectF(beside.right() + 10, beside.top(), 12, beside.height())
    painter.drawImage(bar, _image(np.linspace(high, low, 256)[:, None], low, high))
    painter.setFont(ink.font)
    painter.setPen(pen(ink.theme.muted))
    metrics = QFontMetricsF(ink.font)
    for value, text in ticks(Axis(""), low, high, bar.height() / 30):
        y = bar.bottom() - (value - low) / (high - low) * bar.height()
        painter.drawText(QRectF(bar.right() + 4, y - 10, 40, 20), LEFT, text)
    painter.save()
    painter.translate(QPointF(beside.right() + COLOUR_BAR_PIXELS - metrics.height(), bar.center().y()))
    painter.rotate(-90)
    painter.drawText(QRectF(-300, 0, 600, metrics.height()), CENTRED, heat_map.label)
    painter.restore()


def _cells(centres: Floats, places: Floats) -> Ints:
    """The cell that holds each place: -1 before the first, and their number after the last."""
    low, high = cell_edges(centres)
    return np.clip(np.floor((places - low) / ((high - low) or 1.0) * len(centres)), -1, len(centres)).astype(
        int
    )


def _levels(heat_map: HeatMap) -> tuple[float, float]:
    known = heat_map.values[np.isfinite(heat_map.values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    return (low, high) if high > low else (high - 1, high)


@cache
def _colours() -> np.ndarray:
    """Viridis as 32-bit pixels, then a clear one for NaN."""
    table = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=True)
    return np.append(np.ascontiguousarray(table).view(np.uint32), np.uint32(0))


def _image(values: Floats, low: float, high: float) -> QImage:
    shades = np.where(np.isnan(values), 256, np.clip(255 * (values - low) / (high - low), 0, 255))
    pixels = np.ascontiguousarray(_colours()[shades.astype(np.intp)])
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()
