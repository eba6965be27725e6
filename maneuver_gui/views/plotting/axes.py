"""The axis of a plot: pyqtgraph's grid and labels, at the ticks that the report uses too."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from maneuver_gui.views.plotting.plot_box import PlotBox, Y

OVERHANG_PIXELS = 30  # of a label at the very end


class PlotAxis(pg.AxisItem):
    def __init__(self, box: PlotBox, dimension: int) -> None:
        super().__init__(("bottom", "left")[dimension])
        self._box, self._dimension = box, dimension
        self._theme: object = None
        self.enableAutoSIPrefix(False)
        self.setPen(pg.mkPen(None))
        self.setStyle(autoExpandTextSpace=False, autoReduceTextSpace=False, tickAlpha=255)
        self.setGrid(255)
        self.setZValue(box.zValue() - 1)
        self.linkToView(box)

    def place(self, area: QRectF, labelled: bool = True) -> None:
        ink = self._box.ink
        if ink.theme is not self._theme:
            self._theme = ink.theme
            self.setTickFont(ink.font)
            self.setTextPen(ink.theme.muted)
            self.setTickPen(ink.theme.grid)
        if self._dimension == Y:
            self.setWidth(area.width())
        else:
            self.setHeight(area.height())
        self.setGeometry(area)
        self.setTicks([[(at, text if labelled else "") for at, text in self._box.ticks(self._dimension)]])

    def boundingRect(self) -> QRectF:
        reach = OVERHANG_PIXELS
        area: QRectF = super().boundingRect()
        return area.adjusted(-reach, -reach, reach, reach)
