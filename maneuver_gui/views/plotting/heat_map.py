"""A heat map as a pyqtgraph image, and its colour bar."""

import html
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from core.model.arrays import Floats, Ints
from core.model.chart import HeatMap
from maneuver_gui.views.plotting.frame import Viewport, cell_edges
from maneuver_gui.views.plotting.ink import Ink
from maneuver_gui.views.plotting.layer import Layer

COLOUR_BAR_PIXELS = 76


class ColourBar(pg.ColorBarItem):
    def __init__(self) -> None:
        super().__init__(width=12, colorMap=_viridis(), interactive=False, colorMapMenu=False)
        self.layout.setContentsMargins(8, 0, 0, 0)
        self.axis.setStyle(maxTickLevel=0, hideOverlappingLabels=False)
        self.axis.enableAutoSIPrefix(False)

    def place(self, heat_map: HeatMap, beside: QRectF, ink: Ink) -> None:
        self.setLevels(_levels(heat_map))
        self.axis.setTickFont(ink.font)
        self.axis.label.setFont(ink.font)
        self.axis.setTextPen(ink.theme.muted)
        self.axis.setLabel(html.escape(heat_map.label))
        self.setGeometry(QRectF(beside.right(), beside.top(), COLOUR_BAR_PIXELS - 6, beside.height()))


def show_heat_map(layer: Layer, heat_map: HeatMap, frame: Viewport) -> None:
    values = heat_map.values
    # Where cells outnumber pixels each pixel takes its largest, so that a narrow peak cannot fall between.
    for dimension, centres, scale in ((0, heat_map.y, frame.y), (1, heat_map.x, frame.x)):
        edges = np.linspace(scale.low, scale.high, max(round(abs(scale.end - scale.start)), 1) + 1)
        cells = _cells(centres, edges)
        padded = np.pad(
            values, [(1, 1) if each == dimension else (0, 0) for each in (0, 1)], constant_values=np.nan
        )
        values = np.fmax.reduceat(padded, cells + 1, axis=dimension).take(range(len(cells) - 1), dimension)
    levels = _levels(heat_map)
    layer.image(
        np.clip(values[::-1], *levels),
        QRectF(0, 0, frame.width, frame.height),
        levels=levels,
        lut=_viridis().getLookupTable(nPts=256),
    )


@cache
def _viridis() -> Any:
    return pg.colormap.get("viridis")


def value_at(heat_map: HeatMap, x: float, y: float) -> float:
    row, column = int(_cells(heat_map.y, np.array(y))), int(_cells(heat_map.x, np.array(x)))
    inside = 0 <= row < len(heat_map.y) and 0 <= column < len(heat_map.x)
    return float(heat_map.values[row, column]) if inside else np.nan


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
