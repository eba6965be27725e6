"""A pyqtgraph legend that takes as many columns as fit its width."""

import html
import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF

from core.report.charts.legend import FILL_OPACITIES, LegendEntry
from maneuver_gui.views.plotting.ink import Ink, one_line, pen
from maneuver_gui.views.plotting.layer import NO_PEN

ROW_PIXELS = 20  # pyqtgraph's sample is this square
SPACING_PIXELS = 4
GAP_PIXELS = 4
LONGEST_LABEL_PIXELS = 260
SYMBOLS = {
    "points": ("o", 7),
    "crosses": ("x", 8),
    "upright": ("|", 13),
    "sensor": ("t1", 10),
    "arrow": ("t2", 10),
}


class Legend(pg.LegendItem):
    def __init__(self) -> None:
        super().__init__(horSpacing=SPACING_PIXELS, pen=NO_PEN)
        self.layout.setContentsMargins(0, 0, 0, 0)
        self.setEnabled(False)  # a click on a sample would hide only the sample
        self.entries: Sequence[LegendEntry] = ()
        self._shown: object = None

    def fill(self, entries: Sequence[LegendEntry], width: float, ink: Ink, most_rows: int = 3) -> None:
        """With a `width` of 0 it is one column."""
        texts = _texts(entries, ink)
        widths = _widths(texts, ink)
        columns = max(len(entries), 1)
        while columns > 1 and _width(widths, columns) > width:
            columns -= 1
        count = len(entries) if len(entries) <= most_rows * columns else most_rows * columns - 1
        if count < len(entries):
            texts[count:] = [f"and {len(entries) - count} more"]
        shown = (tuple(entries), columns, ink)
        if shown != self._shown:
            self._shown, self.entries = shown, entries
            if (columns, len(texts)) != (self.columnCount, len(self.items)):
                self._make_rows(columns, len(texts))
            for index, text in enumerate(texts):
                self._write(index, entries[index] if index < count else None, text, ink)
            self.size = (_width(widths[: len(texts)], columns), ROW_PIXELS * math.ceil(len(texts) / columns))
            self.layout.activate()
            self.resize(*self.size)

    def fill_beside(self, entries: Sequence[LegendEntry], taken: float, width: float, ink: Ink) -> float:
        """Beside a title that has `taken` some of the width, or below it. Gives the height of both."""
        beside = _width(_widths(_texts(entries, ink), ink), math.ceil(len(entries) / 2) or 1) <= width - taken
        self.fill(entries, width - taken * beside, ink)
        return float(max(self.height() + ROW_PIXELS * (not beside and bool(entries)), ROW_PIXELS))

    def _make_rows(self, columns: int, count: int) -> None:
        self.clear()
        self.columnCount = columns
        for index in range(count):
            sample, label = pg.ItemSample(None), pg.LabelItem(justify="left")
            label.item.document().setDocumentMargin(0)
            row, column = divmod(index, columns)
            self.items.append((sample, label))
            self.layout.addItem(sample, row, 2 * column)
            self.layout.addItem(label, row, 2 * column + 1, Qt.AlignmentFlag.AlignVCenter)

    def _write(self, index: int, entry: LegendEntry | None, text: str, ink: Ink) -> None:
        sample, label = self.items[index]
        sample.item = _sample(entry, ink)
        sample.update()
        label.item.setFont(ink.font)
        label.setText(html.escape(text), color=ink.theme.muted)
        label.setMinimumWidth(label.itemRect().width() + GAP_PIXELS)
        label.setMaximumHeight(label.itemRect().height())


def _texts(entries: Sequence[LegendEntry], ink: Ink) -> list[str]:
    metrics, elide = QFontMetricsF(ink.font), Qt.TextElideMode.ElideRight
    return [metrics.elidedText(one_line(entry.label), elide, LONGEST_LABEL_PIXELS) for entry in entries]


def _widths(texts: list[str], ink: Ink) -> list[float]:
    around = ROW_PIXELS + 2 * SPACING_PIXELS + GAP_PIXELS
    return [around + QFontMetricsF(ink.font).horizontalAdvance(text) for text in texts]


def _width(widths: list[float], columns: int) -> float:
    return sum(max(widths[column::columns], default=0) for column in range(columns))


def _sample(entry: LegendEntry | None, ink: Ink) -> Any:
    """An empty item in the entry's style, for the legend to take its sample from."""
    if entry is None:
        return pg.PlotCurveItem(pen=NO_PEN)
    colour = ink.colour(entry.colour, FILL_OPACITIES.get(entry.style, 1.0))
    if entry.style in ("line", "thin", "steps", "dashed"):
        width = 0.7 if entry.style == "thin" else 1.8
        return pg.PlotCurveItem(pen=pen(colour, width, entry.style == "dashed"), antialias=True)
    symbol, size = SYMBOLS.get(entry.style, ("s", 11))
    return pg.ScatterPlotItem(symbol=symbol, size=size, brush=colour, pen=NO_PEN, antialias=True)
