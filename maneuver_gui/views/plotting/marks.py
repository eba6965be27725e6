"""A plot's marks: spans and lines behind the data, dots and tags in front."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from core.model.chart import Mark
from core.report.charts.legend import mark_style, tag_of
from maneuver_gui.views.plotting.frame import Viewport
from maneuver_gui.views.plotting.ink import Ink, free_place, one_line, pen, tinted
from maneuver_gui.views.plotting.layer import Layer, text_box

SPAN_OPACITIES = (0.28, 0.1)
UNNAMED_OPACITY = 0.55
REACH_PIXELS = 7.0
MOST_TAGS = 40
# Places for a tag about its point, in its own widths and heights.
BESIDE = ((0, -0.85), (0.7, -0.6), (-0.7, -0.6), (0, -1.95), (0.7, 0.5), (-0.7, 0.5), (0, 0.9), (1.7, -0.6))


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


def show_backdrop(
    layer: Layer, marks: Sequence[Mark], frame: Viewport, ink: Ink, highlight: Highlight
) -> None:
    """Marks that look alike share one item."""
    groups = defaultdict(list)
    for mark in marks:
        look = mark_style(mark), mark.colour, highlight.holds(mark.selects), mark.selects is None
        groups[*look, bool(mark.label)].append(mark)
    span_opacity = _span_opacity(marks, frame)
    for (style, colour, chosen, inert, named), alike in groups.items():
        if style == "dashed":
            y = frame.y.pixel([mark.y or 0.0 for mark in alike])
            layer.segments(0, y, frame.width, y, pen(ink.colour(colour), 1.1, dashed=True))
            continue
        x = frame.x.pixel([mark.x for mark in alike])
        if style == "band":
            ends = np.maximum(frame.x.pixel([mark.x_end for mark in alike]), x + 2)
            layer.bars(x, 0, ends, frame.height, ink.colour(colour, span_opacity))
        elif style == "upright" or chosen:
            shade = ink.colour(colour, 1.0 if inert or named or chosen else UNNAMED_OPACITY)
            width = 2.0 if chosen and style == "upright" else 1.1
            layer.segments(x, 0, x, frame.height, pen(shade, width, dashed=inert))


def _span_opacity(marks: Sequence[Mark], frame: Viewport) -> float:
    """Spans fade as they fill the plot."""
    ends = [(mark.x, mark.x_end) for mark in marks if mark.x is not None and mark.x_end is not None]
    covered = np.diff(np.clip(frame.x.pixel(ends), 0, frame.width)).sum() if ends else 0.0
    return float(np.interp(covered / frame.width, (0.1, 0.6), SPAN_OPACITIES))


def show_window(layer: Layer, window: tuple[float, float], frame: Viewport, ink: Ink) -> None:
    edges = np.clip(frame.x.pixel(window), -2, frame.width + 2)
    layer.bars([-2, edges[1]], 0, [edges[0], frame.width + 2], frame.height, tinted(ink.theme.grid, 0.65))
    layer.segments(edges, 0, edges, frame.height, pen(ink.theme.accent, 1.5))


def show_marks(
    layer: Layer, marks: Sequence[Mark], frame: Viewport, ink: Ink, highlight: Highlight
) -> list[Target]:
    """Gives the targets, the foremost first. Chosen tags take room first; one with none is left out."""
    anchored = sorted(
        _anchors(marks, frame),
        key=lambda pair: (highlight.rank(pair[0]), pair[0].selects is None, not pair[0].label),
    )
    bounds = QRectF(1, 1, frame.width - 2, frame.height - 2)
    dots = defaultdict(list)
    for mark, anchor in reversed(anchored):
        if mark_style(mark) == "points":
            dots[mark.colour, highlight.rank(mark) < 2].append(anchor.toTuple())
    tags: list[tuple[Mark, QPointF, QRectF]] = []
    covered = [QRectF(x - 2, y - 2, 4, 4) for places in dots.values() for x, y in places][-MOST_TAGS:]
    for mark, anchor in [pair for pair in anchored if tag_of(pair[0])][:MOST_TAGS]:
        if box := free_place(_tag_boxes(mark, anchor, ink), bounds, covered):
            tags.append((mark, anchor, box))
            covered.append(box)

    leaders = [(*at.toTuple(), *box.center().toTuple()) for mark, at, box in tags if mark.x is not None]
    x0, y0, x1, y1 = np.reshape(leaders, (-1, 4)).T
    layer.segments(x0, y0, x1, y1, pen(ink.theme.muted))
    for (colour, large), places in dots.items():
        x, y = np.transpose(places)
        layer.points(x, y, 10 if large else 8, ink.colour(colour), pen(ink.theme.surface, 1.2))
    for mark, _, box in tags:
        _show_tag(layer, mark, box, ink, highlight.rank(mark))

    areas = [(mark, box) for mark, _, box in tags] + [
        (mark, _reach(mark, at, frame)) for mark, at in anchored
    ]
    return [Target(box, mark.selects) for mark, box in areas if mark.selects is not None]


def _anchors(marks: Sequence[Mark], frame: Viewport) -> Iterator[tuple[Mark, QPointF]]:
    """A point's own place, the top of a vertical line, and the left end of a horizontal one."""
    for mark in marks:
        if mark.x_end is None and (mark.selects is not None or tag_of(mark) or mark_style(mark) == "points"):
            x = 0.0 if mark.x is None else float(frame.x.pixel(mark.x))
            y = 11.0 if mark.y is None else float(frame.y.pixel(mark.y))
            if 0 <= x <= frame.width and np.isfinite(y) and (mark.x is not None or 0 <= y <= frame.height):
                yield mark, QPointF(x, min(max(y, 0.0), frame.height))


def _tag_boxes(mark: Mark, anchor: QPointF, ink: Ink) -> Iterator[QRectF]:
    box = text_box(one_line(mark.label), ink.font if mark.x is None else ink.bold)
    along = (
        [(0.0, 1.1 * step) for step in range(5)]
        if mark.y is None
        else [(0.5 + step, 0.0) for step in range(5)]
    )
    for across, down in BESIDE if mark_style(mark) == "points" else along:
        yield box.translated(anchor + QPointF(across * (box.width() + 2), down * box.height()))


def _show_tag(layer: Layer, mark: Mark, box: QRectF, ink: Ink, rank: int) -> None:
    theme, colour, text = ink.theme, ink.colour(mark.colour), one_line(mark.label)
    if mark.x is None:
        layer.text(text, box.topLeft(), ink.font, theme.muted, tinted(theme.surface, 0.8))
    elif rank < 2:
        layer.text(
            text,
            box.topLeft(),
            ink.bold,
            theme.surface,
            colour,
            pen(theme.text if rank == 0 else colour, 1.4),
        )
    else:
        layer.text(text, box.topLeft(), ink.bold, theme.text, QColor(theme.surface), pen(colour, 1.4))


def _reach(mark: Mark, anchor: QPointF, frame: Viewport) -> QRectF:
    top, height = (0.0, frame.height) if mark.y is None else (anchor.y() - REACH_PIXELS, 2 * REACH_PIXELS)
    return QRectF(anchor.x() - REACH_PIXELS, top, 2 * REACH_PIXELS, height)
