"""A scene's picture as pyqtgraph items: the globe, the paths, the burns, the sensors and their labels."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF

from core.model.arrays import Floats
from core.report.numbers import length_unit
from core.report.scene.globe import Pixels
from core.report.scene.model import DIRECTIONS
from core.report.scene.picture import Picture, Stroke
from core.report.ticks import round_places
from maneuver_gui.views.plotting.frame import FAR_PIXELS
from maneuver_gui.views.plotting.ink import Ink, free_place, one_line, pen, tinted
from maneuver_gui.views.plotting.layer import Layer, text_box

AIR = "#5490cc"
COAST = "#1b2a38"
HEAD_PIXELS = 11.0
EDGE_PIXELS = 10.0
TRIAD_PIXELS = 30.0
AROUND = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1), (1, 1), (-1, -1))


@dataclass(frozen=True)
class Lens:
    """From a picture's points to pixels, of which `scale` make one of its units."""

    bounds: QRectF
    scale: float

    def pixels(self, points: Floats) -> tuple[Floats, Floats]:
        centre, scaled = self.bounds.center(), np.clip(self.scale * points, -FAR_PIXELS, FAR_PIXELS)
        return centre.x() + scaled[..., 0], centre.y() - scaled[..., 1]

    def point(self, point: Floats) -> QPointF:
        return QPointF(*map(float, self.pixels(point)))


def show_globe(layer: Layer, globe: Pixels, coastlines: Floats, lens: Lens) -> None:
    layer.image(globe, QRectF(lens.point(np.array([-1.0, 1.0])), lens.point(np.array([1.0, -1.0]))))
    turn = np.linspace(0, 2 * np.pi, 181)
    layer.line(*lens.pixels(np.column_stack([np.cos(turn), np.sin(turn)])), pen(AIR, 2.0))
    layer.line(*lens.pixels(coastlines), pen(tinted(COAST, min(0.7, lens.scale / 120)), 0))


def show_picture(layer: Layer, shown: Picture, lens: Lens, ink: Ink, legend: QRectF) -> None:
    for stroke in sorted(shown.strokes, key=lambda each: (not each.filled, not each.faint)):
        _show_stroke(layer, stroke, lens, ink, lifted=shown.earth is not None)
    for arrow in shown.arrows:
        _show_arrow(layer, lens.point(arrow.tail), lens.point(arrow.tip), ink.colour(arrow.colour), 2.6)
    for pin in shown.pins:
        rim = pen(COAST if pin.is_sensor else ink.theme.surface, 1.2)
        layer.points(*lens.pixels(pin.point), 11, ink.colour(pin.colour), rim, "t1" if pin.is_sensor else "o")
    triad = [] if shown.triad is None else _show_triad(layer, shown.triad, lens, ink)
    _show_labels(layer, shown, lens, ink, [legend, _show_scale(layer, shown, lens, ink), *triad])


def _show_stroke(layer: Layer, stroke: Stroke, lens: Lens, ink: Ink, lifted: bool) -> None:
    x, y = lens.pixels(stroke.points)
    if stroke.filled:
        layer.area(x, y, ink.colour(stroke.colour, 0.16), pen(ink.colour(stroke.colour, 0.8), 0))
    elif stroke.faint:
        layer.line(x, y, pen(ink.colour(stroke.colour, 0.55), 0))
    else:
        if lifted and not stroke.dashed:
            layer.line(x, y, pen(tinted(ink.theme.surface, 0.6), 4.6))  # so that it shows on the globe
        layer.line(x, y, pen(ink.colour(stroke.colour), 1.5 if stroke.dashed else 2.4, stroke.dashed))


def _show_arrow(layer: Layer, tail: QPointF, tip: QPointF, colour: QColor, width: float) -> None:
    start, end = complex(*tail.toTuple()), complex(*tip.toTuple())
    if (length := abs(end - start)) > 1:
        back = (start - end) / length * min(HEAD_PIXELS * width / 2.6, length)
        head = end + back * np.array([0, 1 + 0.45j, 1 - 0.45j, 0])
        layer.segments(start.real, start.imag, (end + back).real, (end + back).imag, pen(colour, width))
        layer.area(head.real, head.imag, colour, pen(colour))


def _show_triad(layer: Layer, triad: Floats, lens: Lens, ink: Ink) -> list[QRectF]:
    """Gives the room that its names take."""
    origin, boxes = lens.bounds.bottomRight() - QPointF(4 * TRIAD_PIXELS, 1.7 * TRIAD_PIXELS), []
    for name, (right, up) in zip(DIRECTIONS, triad, strict=True):
        tip, box = origin + QPointF(right, -up) * TRIAD_PIXELS, text_box(name, ink.font)
        _show_arrow(layer, origin, tip, QColor(ink.theme.muted), 1.3)
        clear = QPointF(right * box.width(), -up * box.height()) / (2 * math.hypot(right, up) or 1.0)
        boxes.append(box.translated(tip + clear))
        layer.text(name, boxes[-1].topLeft(), ink.font, ink.theme.muted)
    return boxes


def _show_scale(layer: Layer, shown: Picture, lens: Lens, ink: Ink) -> QRectF:
    """A bar of a round length, which holds everywhere in an orthographic view."""
    metres_a_pixel = shown.unit_m / lens.scale
    length_m = round_places(0, 200 * metres_a_pixel, 4)[1]
    left, bottom = EDGE_PIXELS, lens.bounds.bottom() - EDGE_PIXELS
    x, y = left + length_m / metres_a_pixel * np.array([0, 0, 1, 1]), bottom - np.array([4.0, 0, 0, 4])
    layer.line(x, y, pen(ink.theme.muted))
    unit = length_unit(length_m)
    text = f"{length_m * unit.per_si:,g} {unit.name}, {shown.axes}"
    box = text_box(text, ink.font)
    box.moveBottomLeft(QPointF(left - 5, bottom - 4))
    layer.text(text, box.topLeft(), ink.font, ink.theme.muted)
    return box


def _show_labels(layer: Layer, shown: Picture, lens: Lens, ink: Ink, taken: list[QRectF]) -> None:
    """The burns first. A label that finds no room is left out."""
    labelled = [(arrow.label, lens.point(arrow.tip), arrow.colour) for arrow in reversed(shown.arrows)]
    labelled += [(pin.label, lens.point(pin.point), pin.colour) for pin in reversed(shown.pins)]
    taken += [QRectF(-5, -5, 10, 10).translated(at) for _, at, _ in labelled]
    for arrow in shown.arrows:
        shaft = np.linspace(arrow.tail, arrow.tip, 8)
        taken += [QRectF(-2, -2, 4, 4).translated(lens.point(point)) for point in shaft]
    for label, at, colour in labelled:
        if not label or not lens.bounds.contains(at):
            continue
        text = QFontMetricsF(ink.font).elidedText(one_line(label), Qt.TextElideMode.ElideRight, 180)
        room = text_box(text, ink.font)
        choices = (
            room.translated(at + QPointF(x * (room.right() + 8), y * (room.bottom() + 7))) for x, y in AROUND
        )
        if box := free_place(choices, lens.bounds, taken):
            taken.append(box)
            fill = tinted(ink.theme.surface, 0.88)
            layer.text(text, box.topLeft(), ink.font, ink.theme.text, fill, pen(ink.colour(colour)))
