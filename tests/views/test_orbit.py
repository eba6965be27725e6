"""The 3D view and the relative motion, in the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from core.report.palette import colour
from core.report.scene.picture import picture
from maneuver_gui.appearance.theme import LIGHT
from tests.views.analyses import MINIMA_S
from tests.views.analyst import CONTROL, legend


@pytest.fixture
def view(rivals):
    return rivals.open("orbit")


def shown(canvas):
    return picture(canvas.scene, canvas.camera, canvas.time_s)


def test_it_opens_on_the_burn_with_the_globe_the_orbits_and_the_sensors(rivals, view):
    canvas = view.canvas
    assert canvas.time_s == MINIMA_S[0]
    labels = {stroke.label for stroke in shown(canvas).strokes}
    assert {"Before", "After ① (60 %)", "Without the maneuver", "Truth", "Lines of sight"} <= labels
    assert {"East", "West", "GEO-SAT"} <= {pin.label for pin in shown(canvas).pins}
    arrow = next(arrow for arrow in shown(canvas).arrows if arrow.label.startswith("①"))
    assert rivals.sees(colour(0), rivals.on(canvas, canvas.lens.point((arrow.tail + arrow.tip) / 2))) > 10
    assert rivals.sees(LIGHT.surface, rivals.on(canvas) - QPoint(14, 14)) == 0


def test_a_drag_turns_it_the_wheel_zooms_and_home_restores(rivals, view):
    canvas, centre = view.canvas, rivals.on(view.canvas)
    camera, radius = canvas.camera, canvas.lens.radius
    rivals.drag(centre, centre + QPoint(60, 30))
    assert canvas.camera.azimuth_rad < camera.azimuth_rad - 0.3
    assert canvas.camera.elevation_rad > camera.elevation_rad + 0.1
    rivals.scroll(centre, 3)
    assert canvas.lens.radius > 1.5 * radius
    rivals.key(canvas, Qt.Key.Key_Home)
    assert (canvas.camera, canvas.lens.radius) == (camera, radius)


def test_the_globe_turns_in_inertial_axes_and_stands_in_earth_fixed_ones(rivals, view):
    def turn():
        before = shown(view.canvas).earth_to_view
        rivals.key(view.slider, Qt.Key.Key_PageUp)
        return np.degrees(np.arccos(min((np.trace(before.T @ shown(view.canvas).earth_to_view) - 1) / 2, 1)))

    assert turn() == pytest.approx(45.0, abs=0.1)  # a page is an eighth of a revolution
    rivals.choose(view.axes, "Earth-fixed axes")
    assert turn() == pytest.approx(0.0, abs=1e-3)


def test_play_lets_time_run_until_paused_or_left(rivals, view):
    canvas = view.canvas
    rivals.press(view.play)
    rivals.wait(lambda: canvas.time_s > MINIMA_S[0] + 600)
    rivals.key(canvas, Qt.Key.Key_Space)
    assert view.play.text() == "Play"
    assert view.slider.value() == pytest.approx(canvas.time_s - canvas.scene.time_s[0], abs=1)
    rivals.press(view.to_burn)
    assert canvas.time_s == MINIMA_S[0]
    rivals.press(view.play)
    rivals.open("landscape")
    assert not view.play.isChecked()


def test_it_follows_the_selection_and_the_overlay(rivals, view):
    rivals.workspace.select_candidate(1)
    rivals.workspace.set_overlay(2)
    rivals.wait()
    assert view.canvas.time_s == MINIMA_S[1]
    assert {arrow.label[0] for arrow in shown(view.canvas).arrows} >= {"②", "③"}


def test_relative_motion_shows_the_rivals_and_selects_them(rivals):
    view = rivals.open("relative")
    canvas = view.widget.canvas
    assert legend(canvas) == ["After ① (60 %)", "After ② (30 %)", "After ③ (10 %)", "Truth"]
    rivals.click(rivals.tag(canvas, 1))
    rivals.click(rivals.tag(canvas, 2), CONTROL)
    assert legend(canvas) == ["After ② (30 %)", "After ③ (10 %)", "Truth"]
    rivals.choose(view.widget.chooser, "Path in the orbit's plane")
    assert canvas.chart.x_axis.label == "Along-track offset (km)"
