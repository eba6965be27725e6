"""What the crosshair says of any plot."""

import numpy as np
from PySide6.QtCore import QPointF

from core.model.chart import Plot
from core.report.ticks import reading
from maneuver_gui.views.plotting.frame import SCATTERED, Viewport
from maneuver_gui.views.plotting.heat_map import value_at
from maneuver_gui.views.plotting.ink import Ink, one_line, pen, tinted
from maneuver_gui.views.plotting.layer import Layer, text_box
from maneuver_gui.views.plotting.marks import REACH_PIXELS
from maneuver_gui.views.plotting.series import shown_points

OFFSET_PIXELS = 14
MOST_VALUES = 5


def readout(plot: Plot, frame: Viewport, pixel: QPointF) -> str:
    """The point under the mouse, or else each line at that x, or else the place itself."""
    x, y = frame.x.value(pixel.x()), frame.y.value(pixel.y())
    found: list[tuple[str, float]] = []
    nearest = REACH_PIXELS
    for series in plot.series:
        if series.style == "band" or not len(series.x):
            continue
        if series.style in SCATTERED:
            across, down = shown_points(series, frame)
            distance = np.nan_to_num(np.hypot(across - pixel.x(), down - pixel.y()), nan=np.inf)
            if distance[row := distance.argmin()] < nearest:
                nearest, x, found = distance[row], series.x[row], [(series.label, series.y[row])]
        elif nearest == REACH_PIXELS and series.x[0] <= x <= series.x[-1] and np.all(np.diff(series.x) >= 0):
            if series.style in ("line", "dashed"):
                found.append((series.label, np.interp(x, series.x, series.y)))
            else:
                row = (
                    np.abs(series.x - x).argmin()
                    if series.style == "bars"
                    else np.searchsorted(series.x, x) - 1
                )
                found.append((series.label, series.y[max(row, 0)]))

    where = reading(frame.x.axis, x, frame.x.per_pixel)
    named = len(found) > 1 or nearest < REACH_PIXELS
    values = ", ".join(
        f"{label if named else ''} {reading(frame.y.axis, value, frame.y.per_pixel)}".strip()
        for label, value in found[:MOST_VALUES] or [("", y)]
    )
    parts = [
        where if frame.x.axis.is_time else f"{frame.x.axis.label}: {where}",
        f"{plot.y_axis.label}: {values}",
    ]
    if plot.heat_map is not None and np.isfinite(heat := value_at(plot.heat_map, x, y)):
        parts.append(f"{plot.heat_map.label}: {heat:.3g}")
    return "\n".join(map(one_line, parts))


def show_readout(layer: Layer, text: str, mouse: QPointF, ink: Ink) -> None:
    """A card beside the mouse, on whichever side has room."""
    card = text_box(text, ink.font)
    card.moveTopLeft(mouse + QPointF(OFFSET_PIXELS, OFFSET_PIXELS))
    if card.right() > layer.width():
        card.moveLeft(max(mouse.x() - OFFSET_PIXELS - card.width(), 0))
    if card.bottom() > layer.height():
        card.moveTop(max(mouse.y() - OFFSET_PIXELS - card.height(), 0))
    theme = ink.theme
    layer.text(text, card.topLeft(), ink.font, theme.text, tinted(theme.surface, 0.95), pen(theme.border))
