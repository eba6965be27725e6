"""The strip above a plot, with the name of its y axis and its legend. Lying outside, it hides no data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from core.model.chart import Chart, Mark, Plot
from maneuver_gui.views.plotting.ink import LEFT, Ink, draw_dot, one_line, pen, tinted

SAMPLE_PIXELS = 20
GAP_PIXELS = 12
LONGEST_LABEL_PIXELS = 220
MOST_ROWS = 3
FILL_OPACITIES = {"band": 0.24, "inner band": 0.45, "bars": 0.7}


@dataclass(frozen=True)
class LegendEntry:
    """`style` is a series' style, "upright" for a vertical line, or "inner band" for a band on a band."""

    label: str
    style: str
    colour: int


def entries_by_plot(chart: Chart) -> list[list[LegendEntry]]:
    """An entry stands once, above the first plot that has it."""
    seen: set[LegendEntry] = set()
    legends = []
    for plot in chart.plots:
        legends.append(
            [entry for entry in dict.fromkeys(_entries(plot)) if entry.label and entry not in seen]
        )
        seen.update(legends[-1])
    return legends


def _entries(plot: Plot) -> Iterator[LegendEntry]:
    banded: set[int] = set()
    for series in plot.series:
        inner = series.style == "band" and series.colour in banded
        yield LegendEntry(series.label, "inner band" if inner else series.style, series.colour)
        if series.style == "band":
            banded.add(series.colour)
    yield from (
        LegendEntry(mark.label, _style(mark), mark.colour) for mark in plot.marks if mark.selects is None
    )


def _style(mark: Mark) -> str:
    if mark.x_end is not None:
        return "band"
    return "dashed" if mark.x is None else "upright" if mark.y is None else "points"


class Legend:
    """A title on the left, and the entries flowing against the right edge."""

    def __init__(self, title: str, entries: Sequence[LegendEntry], width: float, ink: Ink) -> None:
        self._ink, self._width = ink, width
        metrics, bold = QFontMetricsF(ink.font), QFontMetricsF(ink.bold)
        self._title = bold.elidedText(one_line(title), Qt.TextElideMode.ElideRight, width)
        self._row_height = metrics.height() + 2
        self._rows: list[list[tuple[LegendEntry | None, str, float]]] = [[]]
        room = width - bold.horizontalAdvance(self._title)
        for index, entry in enumerate(entries):
            text = metrics.elidedText(
                one_line(entry.label), Qt.TextElideMode.ElideRight, LONGEST_LABEL_PIXELS
            )
            needed = GAP_PIXELS + SAMPLE_PIXELS + metrics.horizontalAdvance(text)
            if len(self._rows) == MOST_ROWS and needed + 90 > room and index < len(entries) - 1:
                self._rows[-1].append((None, f"and {len(entries) - index} more", 90))
                break
            if needed > room and len(self._rows) < MOST_ROWS:
                self._rows.append([])
                room = width
            self._rows[-1].append((entry, text, needed))
            room -= needed

    @property
    def height(self) -> float:
        return len(self._rows) * self._row_height

    def draw(self, painter: QPainter, corner: QPointF) -> None:
        painter.setFont(self._ink.bold)
        painter.setPen(pen(self._ink.theme.text))
        painter.drawText(QRectF(corner.x(), corner.y(), self._width + 1, self._row_height), LEFT, self._title)
        painter.setFont(self._ink.font)
        for number, row in enumerate(self._rows):
            x = corner.x() + self._width - sum(needed for _, _, needed in row) + GAP_PIXELS
            y = corner.y() + number * self._row_height
            for entry, text, needed in row:
                if entry is not None:
                    _draw_sample(painter, entry, QPointF(x + 8, y + self._row_height / 2), self._ink)
                painter.setPen(pen(self._ink.theme.muted))
                painter.drawText(
                    QRectF(x + SAMPLE_PIXELS * bool(entry), y, needed, self._row_height), LEFT, text
                )
                x += needed


def draw_key(
    painter: QPainter, title: str, entries: Sequence[LegendEntry], corner: QPointF, ink: Ink
) -> QRectF:
    """A legend as a column under its title. Gives the area that it covers."""
    metrics = QFontMetricsF(ink.font)
    line = metrics.height() + 3
    widths = (SAMPLE_PIXELS + 4 + metrics.horizontalAdvance(entry.label) for entry in entries)
    width = max(QFontMetricsF(ink.bold).horizontalAdvance(title), *widths, 0) + 2
    area = QRectF(corner.x(), corner.y(), width, line * (len(entries) + 1))
    painter.fillRect(area.adjusted(-4, -2, 4, 2), tinted(ink.theme.surface, 0.85))
    painter.setFont(ink.bold)
    painter.setPen(pen(ink.theme.text))
    painter.drawText(QRectF(area.left(), area.top(), width, line), LEFT, title)
    painter.setFont(ink.font)
    for number, entry in enumerate(entries, 1):
        top = area.top() + number * line
        _draw_sample(painter, entry, QPointF(area.left() + 8, top + line / 2), ink)
        painter.setPen(pen(ink.theme.muted))
        painter.drawText(QRectF(area.left() + SAMPLE_PIXELS + 4, top, width, line), LEFT, entry.label)
    return area


def _draw_sample(painter: QPainter, entry: LegendEntry, centre: QPointF, ink: Ink) -> None:
    colour = ink.colour(entry.colour)
    if entry.style in FILL_OPACITIES:
        fill = ink.colour(entry.colour, FILL_OPACITIES[entry.style])
        painter.fillRect(QRectF(-6, -5, 12, 10).translated(centre), fill)
    elif entry.style == "points":
        draw_dot(painter, centre, 2.5, colour, pen(colour))
    else:
        strokes = {
            "crosses": [(-3, -3, 3, 3), (-3, 3, 3, -3)],
            "upright": [(0, -6, 0, -1), (0, 1, 0, 6)],
            "dashed": [(-8, 0, -2, 0), (2, 0, 8, 0)],
        }.get(entry.style, [(-8, 0, 8, 0)])
        painter.setPen(pen(colour, 1.8))
        painter.drawLines([QLineF(*stroke).translated(centre) for stroke in strokes])
