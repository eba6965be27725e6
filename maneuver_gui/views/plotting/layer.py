"""A clipped sheet of pyqtgraph items, which are filled again whenever the view changes.

The items are given pixels, not data. Times of 10⁹ s zoomed to milliseconds need more digits than Qt's SVG
writer keeps, and pens of true width stay in proportion on a dense screen and in an exported PNG.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from core.model.arrays import Floats

NO_PEN = QPen(Qt.PenStyle.NoPen)
# A longer line is drawn as a hairline: thick, it would blot, and take Qt a tenth of a second to stroke.
MOST_THICK_PIXELS = 7000
TEXT_MARGIN_PIXELS = 2


def text_box(text: str, font: QFont) -> QRectF:
    """The room that `Layer.text` takes, about the origin."""
    size = QFontMetricsF(font).size(0, f" {text} ")
    box = QRectF(0, 0, size.width() + 2 * TEXT_MARGIN_PIXELS, size.height() + 2 * TEXT_MARGIN_PIXELS)
    return box.translated(-box.center())


class Layer(pg.GraphicsWidget):
    """Within `redrawn`, each call shows one item above those before it. Items are kept and used again."""

    def __init__(self) -> None:
        super().__init__()
        self.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape)
        self.setEnabled(False)  # or a point would keep a click from the plot beneath it
        self.shown: list[Any] = []
        self._made: dict[object, list[Any]] = defaultdict(list)
        self._spare: dict[object, Iterator[Any]] = {}

    @contextmanager
    def redrawn(self) -> Iterator[None]:
        self.shown, self._spare = [], {kind: iter(list(items)) for kind, items in self._made.items()}
        yield
        for spare in self._spare.values():
            for item in spare:
                item.hide()

    def line(self, x: Floats, y: Floats, pen: QPen, connect: str = "finite") -> None:
        """NaN breaks the line."""
        if np.isfinite(x + y).sum() < 2:
            return
        steps = np.hypot(np.diff(np.clip(x, 0, self.width())), np.diff(np.clip(y, 0, self.height())))
        if np.nansum(steps[:: 2 if connect == "pairs" else 1]) > MOST_THICK_PIXELS:
            pen = QPen(pen)
            pen.setWidthF(0)
        self._next(pg.PlotCurveItem).setData(x, y, pen=pen, connect=connect, antialias=True)

    def area(self, x: Floats, y: Floats, fill: QColor, rim: QPen) -> None:
        item = self._next(QGraphicsPathItem)
        item.setPath(pg.arrayToQPath(x, y))
        item.setBrush(fill)
        item.setPen(rim)

    def segments(self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, pen: QPen) -> None:
        ends = np.column_stack(np.broadcast_arrays(*np.atleast_1d(x0, y0, x1, y1))).astype(float)
        ends = ends[np.isfinite(ends).all(axis=1)]
        self.line(ends[:, ::2].ravel(), ends[:, 1::2].ravel(), pen, "pairs")

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        size: float,
        fill: QColor,
        rim: QPen = NO_PEN,
        symbol: str = "o",
    ) -> None:
        if not np.size(x):
            return
        rim = QPen(rim)
        rim.setCosmetic(True)  # or it is scaled with the symbol
        item = self._next(pg.ScatterPlotItem)
        # Given a pen or a brush, even an equal one, it would render its symbol anew.
        same = (item.opts["pen"], item.opts["brush"].color()) == (rim, fill)
        look = {} if same else {"pen": rim, "brush": fill}
        item.setData(*np.atleast_1d(x, y), size=size, symbol=symbol, antialias=True, **look)

    def specks(self, x: Floats, y: Floats, size: int, fill: QColor) -> None:
        """Many points, as the shortest of lines: a `ScatterPlotItem` runs Python code for each point."""
        ends = np.add.outer(x, (-size / 2, size / 2)).ravel()
        pen = QPen(fill, size, c=Qt.PenCapStyle.FlatCap)
        self._next(_specks_item).setData(ends, np.repeat(y, 2), pen=pen, connect="pairs", antialias=False)

    def band(self, x: Floats, lower: Floats, upper: Floats, fill: QColor) -> None:
        """NaN breaks the band."""
        known = np.isfinite(x + lower + upper)
        if known.sum() > 1:
            item = self._next(_band_item)
            for curve, y in zip(item.curves, (lower, upper), strict=True):
                curve.blockSignals(True)
                curve.setData(x, np.where(known, y, np.nan), connect="finite")
            item.updatePath()
            item.setBrush(fill)

    def bars(self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, fill: QColor) -> None:
        corners = np.column_stack(np.broadcast_arrays(*np.atleast_1d(x0, y0, x1, y1))).astype(float)
        left, top, right, bottom = corners[np.isfinite(corners).all(axis=1)].T
        if len(left):
            self._next(_bar_item).setOpts(x0=left, x1=right, y0=top, y1=bottom, brush=fill, pen=NO_PEN)

    def image(self, rows: np.ndarray, area: QRectF, **options: Any) -> None:
        """Rows run from the top. `options` are those of `ImageItem.setImage`."""
        item = self._next(pg.ImageItem)
        item.setImage(rows, autoLevels=False, axisOrder="row-major", **options)
        item.setRect(area)

    def text(
        self,
        text: str,
        corner: QPointF,
        font: QFont,
        colour: QColor | str,
        fill: QColor | None = None,
        rim: QPen = NO_PEN,
    ) -> None:
        """Drawn as typed, with its top left at `corner`."""
        item = self._next(_text_item)
        item.fill, item.border = pg.mkBrush(fill), rim
        item.setFont(font)
        item.setText("\n".join(f" {line} " for line in text.split("\n")), colour)
        item.setPos(corner)
        item.update()

    def _next(self, make: Callable[[], Any]) -> Any:
        item = next(self._spare.get(make, iter(())), None)
        if item is None:
            item = make()
            item.setParentItem(self)
            self._made[make].append(item)
        item.setZValue(len(self.shown))
        item.show()
        self.shown.append(item)
        return item


def _specks_item() -> Any:
    item = pg.PlotCurveItem()
    item.setSegmentedLineMode("on")
    return item


def _band_item() -> Any:
    return pg.FillBetweenItem(pg.PlotCurveItem(), pg.PlotCurveItem())


def _bar_item() -> Any:
    return pg.BarGraphItem(x0=[0], x1=[0], y0=[0], y1=[0])


def _text_item() -> Any:
    item = pg.TextItem()
    item.textItem.document().setDocumentMargin(TEXT_MARGIN_PIXELS)
    return item
