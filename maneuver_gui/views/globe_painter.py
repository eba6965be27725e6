"""Paint a scene's picture: the globe, the orbits, the burns, the sensors, and their legend."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPainterPath, QPolygonF, QRadialGradient

from core.earth.constants import EARTH_RADIUS_M
from core.model.arrays import Floats
from core.report.scene.picture import Arrow, Picture, Pin, Stroke
from core.report.ticks import round_step
from maneuver_gui.views.plotting.ink import (
    LEFT,
    Ink,
    draw_dot,
    draw_line,
    draw_tag,
    free_place,
    one_line,
    pen,
    tinted,
)
from maneuver_gui.views.plotting.legend import LegendEntry, draw_key

AIR = "#6fb4ff"
AIR_PIXELS = 7.0
COAST = "#1b2a38"
HEAD_PIXELS = 11.0
EDGE_PIXELS = 10.0


@dataclass(frozen=True)
class Lens:
    """From Earth radii about the globe's centre to pixels."""

    bounds: QRectF
    radius: float

    def pixels(self, points: Floats) -> tuple[Floats, Floats]:
        centre = self.bounds.center()
        return centre.x() + self.radius * points[..., 0], centre.y() - self.radius * points[..., 1]

    def point(self, point: Floats) -> QPointF:
        return QPointF(*map(float, self.pixels(point)))


def draw_picture(painter: QPainter, shown: Picture, globe: QImage, lens: Lens, ink: Ink) -> None:
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
    _draw_globe(painter, globe, lens)
    draw_line(painter, *lens.pixels(shown.coastlines), pen(tinted(COAST, min(0.7, lens.radius / 120)), 0))
    for stroke in shown.strokes:
        _draw_stroke(painter, stroke, lens, ink)
    for arrow in shown.arrows:
        _draw_arrow(painter, arrow, lens, ink)
    for pin in shown.pins:
        _draw_pin(painter, pin, lens, ink)
    entries = [
        LegendEntry(each.label, "dashed" if each.dashed else "line", each.colour)
        for each in shown.strokes
        if each.label
    ]
    key = draw_key(painter, shown.moment, entries, lens.bounds.topLeft() + QPointF(EDGE_PIXELS, 4), ink)
    _draw_labels(painter, shown, lens, ink, [key, _draw_scale(painter, shown, lens, ink)])


def _draw_globe(painter: QPainter, globe: QImage, lens: Lens) -> None:
    centre, radius = lens.bounds.center(), lens.radius
    glow = QRadialGradient(centre, radius + AIR_PIXELS)
    glow.setColorAt(radius / (radius + AIR_PIXELS), tinted(AIR, 0.45))
    glow.setColorAt(1, tinted(AIR, 0))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(glow)
    painter.drawEllipse(centre, radius + AIR_PIXELS, radius + AIR_PIXELS)
    disc = QPainterPath()
    disc.addEllipse(centre, radius, radius)
    painter.save()
    painter.setClipPath(disc)
    painter.drawImage(disc.boundingRect(), globe)
    painter.restore()
    painter.strokePath(disc, pen(QColor(AIR).darker(135), 1.4))  # clipping leaves a ragged edge


def _draw_stroke(painter: QPainter, stroke: Stroke, lens: Lens, ink: Ink) -> None:
    x, y = lens.pixels(stroke.points)
    if stroke.faint:
        draw_line(painter, x, y, pen(ink.colour(stroke.colour, 0.6), 0))
        return
    if not stroke.dashed:
        draw_line(painter, x, y, pen(tinted(ink.theme.surface, 0.6), 4.6))  # lifts it off the globe
    draw_line(painter, x, y, pen(ink.colour(stroke.colour), 1.5 if stroke.dashed else 2.6, stroke.dashed))


def _draw_arrow(painter: QPainter, arrow: Arrow, lens: Lens, ink: Ink) -> None:
    colour, shaft = ink.colour(arrow.colour), QLineF(lens.point(arrow.tail), lens.point(arrow.tip))
    if shaft.length() > HEAD_PIXELS:
        along = (shaft.p2() - shaft.p1()) * (HEAD_PIXELS / shaft.length())
        across, neck = QPointF(along.y(), -along.x()), shaft.p2() - along
        outline = [shaft.p1() + across * 0.16, neck + across * 0.16, neck + across * 0.55, shaft.p2()]
        outline += [neck - across * 0.55, neck - across * 0.16, shaft.p1() - across * 0.16]
        painter.setBrush(colour)
        for rim in (pen(tinted(ink.theme.surface, 0.85), 3.0), pen(colour, 0.6)):  # lifts it off the globe
            painter.setPen(rim)
            painter.drawPolygon(QPolygonF(outline))
    draw_dot(painter, shaft.p1(), 3.5, colour, pen(ink.theme.surface))


def _draw_pin(painter: QPainter, pin: Pin, lens: Lens, ink: Ink) -> None:
    centre, rim = lens.point(pin.point), pen(COAST if pin.is_sensor else ink.theme.surface, 1.2)
    if pin.is_sensor:
        painter.setPen(rim)
        painter.setBrush(ink.colour(pin.colour))
        painter.drawPolygon(QPolygonF([centre + QPointF(x, y) for x, y in ((0, -5.5), (5, 3.5), (-5, 3.5))]))
    else:
        draw_dot(painter, centre, 6.0 if pin.label else 4.5, ink.colour(pin.colour), rim)


def _draw_scale(painter: QPainter, shown: Picture, lens: Lens, ink: Ink) -> QRectF:
    """A bar of a round length, which holds everywhere in an orthographic view."""
    km_a_pixel = EARTH_RADIUS_M / 1e3 / lens.radius
    length_km = round_step(50 * km_a_pixel)
    corner = lens.bounds.bottomLeft() + QPointF(EDGE_PIXELS, -EDGE_PIXELS)
    end, tick = corner + QPointF(length_km / km_a_pixel, 0), QPointF(0, -4)
    painter.setPen(pen(ink.theme.muted))
    painter.drawPolyline([corner + tick, corner, end, end + tick])
    painter.setFont(ink.font)
    text = f"{length_km:,.0f} km, {shown.axes}"
    metrics = QFontMetricsF(ink.font)
    box = QRectF(
        corner.x(), corner.y() - 5 - metrics.height(), metrics.horizontalAdvance(text) + 2, metrics.height()
    )
    painter.drawText(box, LEFT, text)
    return box


def _draw_labels(painter: QPainter, shown: Picture, lens: Lens, ink: Ink, taken: list[QRectF]) -> None:
    """The burns first. A label that finds no room is left out."""
    labelled = [
        (arrow.label, lens.point(arrow.tip), ink.colour(arrow.colour)) for arrow in shown.arrows[::-1]
    ]
    labelled += [(pin.label, lens.point(pin.point), QColor(ink.theme.border)) for pin in reversed(shown.pins)]
    taken += [QRectF(-5, -5, 10, 10).translated(at) for _, at, _ in labelled]
    for arrow in shown.arrows:
        shaft = QLineF(lens.point(arrow.tail), lens.point(arrow.tip))
        taken += [QRectF(-2, -2, 4, 4).translated(shaft.pointAt(share)) for share in np.linspace(0, 1, 8)]
    metrics = QFontMetricsF(ink.font)
    painter.setFont(ink.font)
    for label, at, colour in labelled:
        if not label or not lens.bounds.contains(at):
            continue
        text = metrics.elidedText(one_line(label), Qt.TextElideMode.ElideRight, 180)
        width, height = metrics.horizontalAdvance(text) + 12, metrics.height() + 2
        choices = (
            QRectF(-width / 2, -height / 2, width, height).translated(
                at + QPointF(x * (width / 2 + 8), y * (height / 2 + 7))
            )
            for x, y in ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1), (1, 1), (-1, -1))
        )
        if box := free_place(choices, lens.bounds, taken):
            taken.append(box)
            draw_tag(painter, box, text, ink.theme.text, tinted(ink.theme.surface, 0.88), pen(colour))
