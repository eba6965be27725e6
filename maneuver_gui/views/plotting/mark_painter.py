"""Draw a plot's marks: spans and lines behind the data, dots and numbered tags in front."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QFontMetricsF, QPainter

from core.model.chart import Mark
from maneuver_gui.views.plotting.frame import Viewport
from maneuver_gui.views.plotting.ink import Ink, draw_dot, draw_tag, free_place, one_line, pen, tinted

SPAN_OPACITIES = (0.28, 0.1)
UNNAMED_OPACITY = 0.55
REACH_PIXELS = 7.0
MOST_TAGS = 60


@dataclass(frozen=True)
class Highlight:
    """Which values of `Mark.selects` and `Series.candidate` stand out."""

    selected: int | None = None
    overlaid: int | None = None
    window: tuple[float, float] | None = None  # of x. What lies outside is dimmed

    def holds(self, index: int | None) -> bool:
        return index is not None and index in (self.selected, self.overlaid)

    def rank(self, mark: Mark) -> int:
        return 2 if mark.selects is None else {self.overlaid: 1, self.selected: 0}.get(mark.selects, 2)


@dataclass(frozen=True)
class Target:
    """Where a click selects something."""

    box: QRectF
    selects: int


def draw_backdrop(
    painter: QPainter, marks: Sequence[Mark], frame: Viewport, ink: Ink, highlight: Highlight
) -> None:
    span_opacity = _span_opacity(marks, frame)
    for mark in marks:
        colour, chosen = ink.colour(mark.colour), highlight.rank(mark) < 2
        if mark.x is None:
            y = float(frame.y.pixel(mark.y or 0.0))
            painter.setPen(pen(colour, 1.2, dashed=True))
            painter.drawLine(QLineF(0, y, frame.width, y))
            continue
        x = float(frame.x.pixel(mark.x))
        if mark.x_end is not None:
            width = max(float(frame.x.pixel(mark.x_end)) - x, 2.0)
            painter.fillRect(QRectF(x, 0, width, frame.height), ink.colour(mark.colour, span_opacity))
        elif mark.y is None or chosen:
            width = 2.0 if chosen and mark.y is None else 1.1
            if mark.selects is not None and not (mark.label or chosen):
                colour = ink.colour(mark.colour, UNNAMED_OPACITY)
            painter.setPen(pen(colour, width if len(marks) < 100 else 0, dashed=mark.selects is None))
            painter.drawLine(QLineF(x, 0, x, frame.height))


def _span_opacity(marks: Sequence[Mark], frame: Viewport) -> float:
    """Spans fade as they fill the plot."""
    ends = [(mark.x, mark.x_end) for mark in marks if mark.x is not None and mark.x_end is not None]
    covered = np.diff(np.clip(frame.x.pixel(ends), 0, frame.width)).sum() if ends else 0.0
    return float(np.interp(covered / frame.width, (0.1, 0.6), SPAN_OPACITIES))


def draw_window(painter: QPainter, window: tuple[float, float], frame: Viewport, ink: Ink) -> None:
    left, right = frame.x.pixel(window)
    for start, end, edge in ((0.0, left, left), (right, frame.width, right)):
        painter.fillRect(QRectF(start, 0, max(end - start, 0), frame.height), tinted(ink.theme.grid, 0.65))
        painter.setPen(pen(ink.theme.accent, 1.5))
        painter.drawLine(QLineF(edge, 0, edge, frame.height))


def draw_marks(
    painter: QPainter, marks: Sequence[Mark], frame: Viewport, ink: Ink, highlight: Highlight, tagged: bool
) -> list[Target]:
    """Gives the targets, the foremost first. Chosen tags take room first; one with none is left out."""
    anchored = sorted(_anchors(marks, frame), key=lambda pair: (highlight.rank(pair[0]), not pair[0].label))
    bounds = QRectF(1, 1, frame.width - 2, frame.height - 2)
    metrics = QFontMetricsF(ink.bold)
    tags: list[tuple[Mark, QPointF, QRectF]] = []
    for mark, anchor in anchored[:MOST_TAGS]:
        if tagged and mark.label and mark.selects is not None:
            choices = _tag_boxes(metrics, _tag_text(mark), anchor, on_line=mark.y is None)
            if box := free_place(choices, bounds, (box for _, _, box in tags)):
                tags.append((mark, anchor, box))

    for mark, anchor, box in tags:
        painter.setPen(pen(ink.colour(mark.colour, 0.7)))
        painter.drawLine(anchor, box.center())
    for mark, anchor in reversed(anchored):
        if mark.y is not None:
            radius = 5.0 if highlight.rank(mark) < 2 or mark.selects is None else 3.5
            draw_dot(painter, anchor, radius, ink.colour(mark.colour), pen(ink.theme.surface, 1.2))
    painter.setFont(ink.bold)
    for mark, _, box in tags:
        colour, surface, rank = ink.colour(mark.colour), ink.theme.surface, highlight.rank(mark)
        if rank < 2:
            draw_tag(
                painter,
                box,
                _tag_text(mark),
                surface,
                colour,
                pen(ink.theme.text if rank == 0 else colour, 1.4),
            )
        else:
            draw_tag(painter, box, _tag_text(mark), ink.theme.text, surface, pen(colour, 1.4))

    areas = [(mark, box) for mark, _, box in tags] + [
        (mark, _reach(mark, at, frame)) for mark, at in anchored
    ]
    return [Target(box, mark.selects) for mark, box in areas if mark.selects is not None]


def _anchors(marks: Sequence[Mark], frame: Viewport) -> Iterator[tuple[Mark, QPointF]]:
    for mark in marks:
        if mark.x is not None and mark.x_end is None and (mark.y is not None or mark.selects is not None):
            x = float(frame.x.pixel(mark.x))
            y = 10.0 if mark.y is None else min(max(float(frame.y.pixel(mark.y)), 0.0), frame.height)
            if 0 <= x <= frame.width:
                yield mark, QPointF(x, y)


def _tag_text(mark: Mark) -> str:
    # The tag is the circle, so "①" is written "1" and "(21)" is written "21".
    number = unicodedata.normalize("NFKC", mark.label).strip("()")
    return number if number.isdecimal() else one_line(mark.label)


def _tag_boxes(metrics: QFontMetricsF, text: str, anchor: QPointF, on_line: bool) -> Iterator[QRectF]:
    height = metrics.height() + 3
    width = max(height, metrics.horizontalAdvance(text) + 9)
    beside = (
        (0, -1),
        (1, -0.7),
        (-1, -0.7),
        (0, -2.1),
        (1.2, 0.5),
        (-1.2, 0.5),
        (0, 1.1),
        (2.2, -0.7),
        (-2.2, -0.7),
    )
    for across, down in [(0, 1.15 * row) for row in range(5)] if on_line else beside:
        box = QRectF(0, 0, width, height)
        box.moveCenter(anchor + QPointF(across * (width + 1), down * (height - 1)))
        yield box


def _reach(mark: Mark, anchor: QPointF, frame: Viewport) -> QRectF:
    top, height = (0.0, frame.height) if mark.y is None else (anchor.y() - REACH_PIXELS, 2 * REACH_PIXELS)
    return QRectF(anchor.x() - REACH_PIXELS, top, 2 * REACH_PIXELS, height)
