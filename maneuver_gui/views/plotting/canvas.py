"""What a chart and the 3D view share: a pyqtgraph view in pixels, with a theme, that can be exported."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QPainter, QResizeEvent, QShowEvent

from maneuver_gui.appearance.theme import Theme
from maneuver_gui.views.plotting.ink import Ink, small_font


class Canvas(pg.GraphicsView):
    def __init__(self, theme: Theme) -> None:
        super().__init__(background=theme.surface)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        self.ink = Ink(theme, small_font(self.font()))
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.redraw)

    def redraw(self) -> None:
        """Fill the items for the present size, theme and content."""
        raise NotImplementedError

    def redraw_soon(self) -> None:
        """Several changes then make one frame."""
        self._soon.start()

    def set_theme(self, theme: Theme) -> None:
        if theme is not self.ink.theme:
            self.ink = Ink(theme, self.ink.font)
            self.setBackground(theme.surface)
            self.redraw()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.isVisible():
            self.redraw()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()

    def draw(self, painter: QPainter) -> None:
        """For export: points are drawn as shapes, not from pyqtgraph's cache of pixels."""
        scatters = [item for item in self.scene().items() if isinstance(item, pg.ScatterPlotItem)]
        for item in scatters:
            item.setExportMode(True, {"antialias": True})
        self.render(painter, QRectF(self.rect()), self.rect())
        for item in scatters:
            item.setExportMode(False)
