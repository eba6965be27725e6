"""A strip that shows when there are data: a lane for each sensor, and a diamond for each orbit."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent

from core.model.arrays import Floats
from core.model.inputs import Inputs
from core.report.numbers import utc_date
from core.report.palette import colour
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.parts import tooltip
from maneuver_gui.workspace import Workspace

MOST_LANES = 4
LANES_HEIGHT_PX = 20
MARGIN_PX = 12
BINS = 300
GREY = -1


class CoverageStrip(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.inputs_changed)
        self.setFixedHeight(LANES_HEIGHT_PX + self.fontMetrics().height() + 12)
        self.setToolTip(tooltip("When there are data: a colour a sensor, faint if excluded. ◆ is an orbit."))
        self.span_s: tuple[float, float] | None = None
        self._marks: list[tuple[int, int, Floats]] = []  # lane, colour, and shares of the span
        self._lanes = 1
        self._dates = ("", "")

    def refresh(self) -> None:
        inputs = self.workspace.inputs
        groups = _times_by_lane(inputs)
        every_s = np.concatenate([[orbit.epoch_s for orbit in inputs.orbits], *(g[2] for g in groups)])
        self.span_s = (every_s.min() - 1.0, every_s.max() + 1.0) if len(every_s) else None
        if self.span_s:
            self._dates = (utc_date(every_s.min()), utc_date(every_s.max()))
            self._lanes = 1 + max((lane for lane, _, _ in groups), default=0)
            self._marks = [
                (lane, hue, np.unique(np.round(self._share(time_s) * BINS)) / BINS)
                for lane, hue, time_s in groups
            ]
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.span_s is None:
            return
        theme = self.workspace.theme
        area = QRectF(MARGIN_PX, 6, self.width() - 2 * MARGIN_PX, LANES_HEIGHT_PX)
        lane_px = area.height() / self._lanes
        with QPainter(self) as painter:
            painter.fillRect(area.adjusted(-3, -1, 3, 1), QColor(theme.window))
            painter.setPen(Qt.PenStyle.NoPen)
            for lane, hue, shares in self._marks:
                painter.setBrush(QColor(theme.border if hue == GREY else colour(hue, theme.dark)))
                top = area.top() + lane * lane_px
                lefts = (area.left() - 1 + shares * area.width()).tolist()
                painter.drawRects([QRectF(left, top + 1, 2, lane_px - 2) for left in lefts])
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setBrush(QColor(theme.text))
            for orbit in self.workspace.inputs.orbits:
                centre = QPointF(
                    area.left() + float(self._share(orbit.epoch_s)) * area.width(), area.center().y()
                )
                painter.drawPolygon([centre + QPointF(x, y) for x, y in ((-4, 0), (0, -5), (4, 0), (0, 5))])
            painter.setPen(QColor(theme.muted))
            below = QRectF(area.left() - 3, area.bottom() + 2, area.width() + 6, self.fontMetrics().height())
            painter.drawText(below, Qt.AlignmentFlag.AlignLeft, self._dates[0])
            painter.drawText(below, Qt.AlignmentFlag.AlignRight, self._dates[1])

    def _share(self, time_s: Floats | float) -> Floats:
        return np.interp(np.asarray(time_s), self.span_s or (0.0, 1.0), (0.0, 1.0))


def _times_by_lane(inputs: Inputs) -> list[tuple[int, int, Floats]]:
    seen = inputs.observations
    excluded = ~inputs.is_included
    groups = []
    for place, sensor in enumerate(np.flatnonzero(np.bincount(seen.sensor)).tolist()):
        own = seen.sensor == sensor
        groups.append((place % MOST_LANES, GREY, seen.time_s[own & excluded]))
        groups.append((place % MOST_LANES, sensor, seen.time_s[own & ~excluded]))
    if inputs.ephemeris:
        groups.append((0, 0, inputs.ephemeris.time_s))
    if inputs.element_sets:
        groups.append((0, 0, inputs.element_sets.epoch_s))
    return groups
