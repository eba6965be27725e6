"""The 3D view, with its choice of axes and a time slider that plays."""

import time
from dataclasses import asdict
from string import Template

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSlider

from core.model.progress import Progress
from core.report.scene.model import Scene
from maneuver_gui.views.figure import Chooser, Figure
from maneuver_gui.views.globe_canvas import GlobeCanvas
from maneuver_gui.views.view import NO_RESULT, View
from maneuver_gui.widgets.parts import button, row
from maneuver_gui.workspace import Workspace

FRAME_MS = 33
SECONDS_A_REVOLUTION = 12.0  # of playing
HINT = "Drag to turn, scroll to zoom. An arrow gives a burn's direction, not its size."
SLIDER_STYLE = Template("""
QSlider::groove { background: $border; height: 4px; border-radius: 2px; }
QSlider::sub-page { background: $accent; border-radius: 2px; }
QSlider::handle { background: $surface; border: 2px solid $accent; border-radius: 7px; width: 10px;
    margin: -5px 0; }
QSlider::handle:hover, QSlider::handle:focus { background: $accent; }
""")


class OrbitView(View):
    waiting = "Propagating the orbit…"

    def __init__(self, workspace: Workspace) -> None:
        self.canvas = GlobeCanvas(workspace.theme)
        self.widget = Figure(workspace, self.canvas)
        super().__init__(workspace, self.widget, workspace.theme_changed)
        self.axes = Chooser(
            "Axes", "What stays still as time runs.", {"Inertial axes": False, "Earth-fixed axes": True}
        )
        self.axes.activated.connect(self._choose_axes)
        self.to_burn = button(
            "Go to the burn", self._go_to_burn, "Show the selected burn from the opening view."
        )
        self.widget.add_controls(self.axes, self.to_burn)
        self.play = button("Play", self._toggle_play, "Let time run (Space).")
        self.play.setCheckable(True)
        self.play.setMinimumWidth(self.fontMetrics().horizontalAdvance("Pause") + 32)
        self.slider = QSlider(Qt.Orientation.Horizontal)  # in seconds from the scene's start
        self.slider.setAccessibleName("Time")
        self.slider.valueChanged.connect(self._slide)
        self.widget.page.addLayout(row(self.play, self.slider, margin=6, spacing=10))
        self.canvas.play_asked.connect(self.play.click)
        self._frames = QTimer(self, interval=FRAME_MS)
        self._frames.timeout.connect(self._advance)
        self._advanced_at_s = 0.0

    def refresh(self) -> None:
        workspace = self.workspace
        self.canvas.set_theme(workspace.theme)
        self.slider.setStyleSheet(SLIDER_STYLE.substitute(asdict(workspace.theme)))
        result, inputs, index = workspace.result, workspace.result_inputs, workspace.event_index
        if result is None:
            self.say(NO_RESULT)
            return
        drawn = self.shown_candidates

        def work(progress: Progress) -> Scene:
            from core.report.scene.building import build_scene

            return build_scene(inputs, result, index, drawn, progress)

        self.prepare((drawn, self.burns_of(drawn)), work, self._show)

    def hideEvent(self, event: QHideEvent) -> None:
        self._stop()

    def _show(self, scene: Scene, same_event: bool) -> None:
        before, time_s = self.canvas.scene, self.canvas.time_s
        same_burn = same_event and before is not None and before.focus_s == scene.focus_s
        self.canvas.set_scene(scene)
        self.slider.blockSignals(True)
        self.slider.setRange(0, int(scene.time_s[-1] - scene.time_s[0]))
        self.slider.blockSignals(False)
        self.slider.setSingleStep(max(round(scene.period_s / 200), 1))
        self.slider.setPageStep(max(round(scene.period_s / 8), 1))
        self.to_burn.setText("Go to the burn" if scene.paths and scene.paths[0].pushes else "Reset the view")
        if same_burn:
            self._show_time(time_s)
        else:
            self._go_to_burn()
        self.widget.hint.say(HINT)
        self.widget.show_canvas()

    def _show_time(self, time_s: float) -> None:
        if (scene := self.canvas.scene) is not None:
            self.slider.blockSignals(True)
            self.slider.setValue(round(time_s - scene.time_s[0]))
            self.slider.blockSignals(False)
            self.canvas.set_time(time_s)

    def _slide(self, seconds: int) -> None:
        if (scene := self.canvas.scene) is not None:
            self.canvas.set_time(float(scene.time_s[0]) + seconds)

    def _go_to_burn(self) -> None:
        if (scene := self.canvas.scene) is not None:
            self._stop()
            self._show_time(scene.focus_s)
            self.canvas.reset_view()

    def _choose_axes(self) -> None:
        self.canvas.set_earth_fixed(self.axes.currentData())

    def _toggle_play(self) -> None:
        if not self.play.isChecked():
            self._stop()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self.play.setText("Pause")
        self._advanced_at_s = time.monotonic()
        self._frames.start()

    def _stop(self) -> None:
        self._frames.stop()
        self.play.setChecked(False)
        self.play.setText("Play")

    def _advance(self) -> None:
        if (scene := self.canvas.scene) is None:
            return
        before_s, self._advanced_at_s = self._advanced_at_s, time.monotonic()
        step_s = (self._advanced_at_s - before_s) / SECONDS_A_REVOLUTION * scene.period_s
        if not self.slider.isSliderDown():
            self._show_time(self.canvas.time_s + step_s)
        if self.canvas.time_s >= scene.time_s[-1]:
            self._stop()
