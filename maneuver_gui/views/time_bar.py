"""A scene's time slider, over a strip of its dates, tracks and burns, with buttons that step and play."""

import math
import time
from dataclasses import asdict
from string import Template

from PySide6.QtCore import QPointF, QRectF, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QMouseEvent
from PySide6.QtWidgets import QSlider, QStyle, QWidget

from core.report.charts.legend import LegendEntry, entries_by_plot
from core.report.numbers import utc
from core.report.scene.ground import moments_chart
from core.report.scene.model import Scene
from maneuver_gui.appearance.theme import Theme
from maneuver_gui.views.plotting.axes import PlotAxis
from maneuver_gui.views.plotting.canvas import Canvas
from maneuver_gui.views.plotting.legend import ROW_PIXELS, Legend
from maneuver_gui.views.plotting.plot_box import PlotBox, X
from maneuver_gui.widgets.parts import button, column, label, row

FRAME_MS = 33
SECONDS_A_REVOLUTION = 12.0  # of playing
HANDLE_PIXELS = 8
SIDE_PIXELS = 24
SLIDER_STYLE = Template(f"""
QSlider, QSlider::groove {{ background: transparent; }}
QSlider::handle {{ background: $surface; border: 2px solid $accent; border-radius: 3px;
    width: {HANDLE_PIXELS - 4}px; }}
QSlider::handle:hover, QSlider::handle:focus {{ background: $accent; }}
""")


class TimeSlider(QSlider):
    """In seconds from the scene's start. A click goes straight to its place."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place, room = round(event.position().x()) - HANDLE_PIXELS // 2, self.width() - HANDLE_PIXELS
        self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), place, room))
        super().mousePressEvent(event)


class TimeStrip(Canvas):
    """The slider lies over its marks."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFixedHeight(3 * ROW_PIXELS)
        self.box, self.legend = PlotBox(self.ink), Legend()
        self.box.setMouseEnabled(False, False)
        self._axis = PlotAxis(self.box, X)
        for item in (self.box, self.box.layer, self._axis, self.legend):
            self.addItem(item)
        self.slider = TimeSlider(Qt.Orientation.Horizontal, self)
        self.slider.setAccessibleName("Time")
        self._entries: list[LegendEntry] = []

    def set_scene(self, scene: Scene) -> None:
        chart = moments_chart(scene)
        self.box.plot, self.box.x_axis, self._entries = (
            chart.plots[0],
            chart.x_axis,
            entries_by_plot(chart)[0],
        )
        self.box.setXRange(*scene.time_s[[0, -1]], padding=0)
        self.redraw_soon()

    def redraw(self) -> None:
        area = QRectF(SIDE_PIXELS, ROW_PIXELS, self.width() - 2 * SIDE_PIXELS, ROW_PIXELS)
        self.box.ink = self.ink
        self.box.setGeometry(area)
        self.box.redraw()
        self._axis.place(area.translated(0, ROW_PIXELS))
        self.legend.fill(self._entries, area.width(), self.ink, most_rows=1)
        self.legend.setPos(QPointF(area.right() - self.legend.width(), 0))
        self.slider.setStyleSheet(SLIDER_STYLE.substitute(asdict(self.ink.theme)))
        self.slider.setGeometry(area.adjusted(-HANDLE_PIXELS / 2, -1, HANDLE_PIXELS / 2, 1).toRect())


class TimeBar(QWidget):
    moved = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.time_s = 0.0
        self.clock = label(wrap=False)
        self.earlier = button("‹", lambda: self._step(-1), "Go to the track or burn before this time.")
        self.later = button("›", lambda: self._step(1), "Go to the next track or burn.")
        self.earlier.setAccessibleName("Previous track or burn")
        self.later.setAccessibleName("Next track or burn")
        self.play = button("Play", self._toggle_play, "Let time run (Space).")
        self.play.setCheckable(True)
        self.play.setMinimumWidth(self.fontMetrics().horizontalAdvance("Pause") + 32)
        self.strip = TimeStrip(theme)
        self.slider = self.strip.slider
        self.slider.valueChanged.connect(self._slide)
        self.clock.setFixedWidth(self.fontMetrics().horizontalAdvance("00 May 0000 00:00:00 UTC") + 8)
        layout = row(
            column(self.clock, row(self.earlier, self.play, self.later), margin=6, spacing=2),
            self.strip,
            spacing=0,
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._frames = QTimer(self, interval=FRAME_MS)
        self._frames.timeout.connect(self._advance)
        self._advanced_at_s = 0.0

    def set_scene(self, scene: Scene, time_s: float) -> None:
        self.scene = scene
        self.strip.set_scene(scene)
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, int(scene.time_s[-1] - scene.time_s[0]))
        self.slider.setSingleStep(max(round(scene.period_s / 200), 1))
        self.slider.setPageStep(max(round(scene.period_s / 8), 1))
        self.go_to(time_s)

    def go_to(self, time_s: float) -> None:
        if (scene := self.scene) is not None:
            self.time_s = float(min(max(time_s, scene.time_s[0]), scene.time_s[-1]))
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(self.time_s - scene.time_s[0]))
            self.clock.setText(f"{utc(self.time_s)} UTC")
            self.moved.emit()

    def stop(self) -> None:
        self._frames.stop()
        self.play.setChecked(False)
        self.play.setText("Play")

    def hideEvent(self, event: QHideEvent) -> None:
        self.stop()

    def _slide(self, seconds: int) -> None:
        if self.scene is not None:
            self.go_to(float(self.scene.time_s[0]) + seconds)

    def _step(self, way: int) -> None:
        if self.scene is not None:
            onward_s = [at_s for at_s in self.scene.moments_s[::way] if way * (at_s - self.time_s) > 0]
            self.stop()
            self.go_to(onward_s[0] if onward_s else way * math.inf)

    def _toggle_play(self) -> None:
        if not self.play.isChecked():
            self.stop()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self.play.setText("Pause")
        self._advanced_at_s = time.monotonic()
        self._frames.start()

    def _advance(self) -> None:
        if (scene := self.scene) is None:
            return
        before_s, self._advanced_at_s = self._advanced_at_s, time.monotonic()
        if not self.slider.isSliderDown():
            self.go_to(self.time_s + (self._advanced_at_s - before_s) / SECONDS_A_REVOLUTION * scene.period_s)
        if self.time_s >= scene.time_s[-1]:
            self.stop()
