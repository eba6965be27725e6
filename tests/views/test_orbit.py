"""The 3D view, the ground track and the relative motion, in the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from core.report.palette import SIGHT, colour
from maneuver_gui.appearance.theme import LIGHT
from tests.views.analyses import HOUR_S, MINIMA_S, START_S
from tests.views.analyst import CONTROL, legend


@pytest.fixture
def view(rivals):
    return rivals.open("orbit")


def test_it_opens_on_the_burn_with_the_globe_the_orbits_and_the_sensors(rivals, view):
    canvas = view.canvas
    assert canvas.time_s == MINIMA_S[0]
    assert {"Before the maneuver", "① 60 %", "With no maneuver", "Truth", "Sensor"} <= set(legend(canvas))
    assert {"East", "West", "GEO-SAT"} <= {pin.label for pin in canvas.shown.pins}
    arrow = next(arrow for arrow in canvas.shown.arrows if arrow.label.startswith("①"))
    assert rivals.sees(colour(0), rivals.on(canvas, canvas.lens.point((arrow.tail + arrow.tip) / 2))) > 10
    assert rivals.sees(LIGHT.surface, rivals.on(canvas) - QPoint(14, 14)) == 0


def test_a_drag_turns_it_the_wheel_zooms_and_home_restores(rivals, view):
    canvas, centre = view.canvas, rivals.on(view.canvas)
    camera, radius = canvas.camera, canvas.lens.scale
    rivals.drag(centre, centre + QPoint(60, 30))
    assert canvas.camera.azimuth_rad < camera.azimuth_rad - 0.3
    assert canvas.camera.elevation_rad > camera.elevation_rad + 0.1
    rivals.scroll(centre, 3)
    assert canvas.lens.scale > 1.5 * radius
    rivals.key(canvas, Qt.Key.Key_Home)
    assert (canvas.camera, canvas.lens.scale) == (camera, radius)


def test_the_globe_turns_in_inertial_axes_and_stands_in_earth_fixed_ones(rivals, view):
    def turn():
        before = view.canvas.shown.earth.earth_to_view
        rivals.key(view.time.slider, Qt.Key.Key_PageUp)
        return np.degrees(
            np.arccos(min((np.trace(before.T @ view.canvas.shown.earth.earth_to_view) - 1) / 2, 1))
        )

    assert turn() == pytest.approx(45.0, abs=0.1)  # a page is an eighth of a revolution
    rivals.choose(view.viewpoint, "Globe, Earth-fixed axes")
    assert turn() == pytest.approx(0.0, abs=1e-3)


def test_play_lets_time_run_until_paused_or_left(rivals, view):
    canvas = view.canvas
    rivals.press(view.time.play)
    rivals.wait(lambda: canvas.time_s > MINIMA_S[0] + 600)
    rivals.key(canvas, Qt.Key.Key_Space)
    assert view.time.play.text() == "Play"
    assert view.time.slider.value() == pytest.approx(canvas.time_s - canvas.drawn.time_s[0], abs=1)
    rivals.press(view.to_burn)
    assert canvas.time_s == MINIMA_S[0]
    rivals.press(view.time.play)
    rivals.open("landscape")
    assert not view.time.play.isChecked()


def test_it_follows_the_selection_and_the_overlay(rivals, view):
    rivals.workspace.select_candidate(1)
    rivals.workspace.set_overlay(2)
    rivals.wait()
    assert view.canvas.time_s == MINIMA_S[1]
    assert {arrow.label[0] for arrow in view.canvas.shown.arrows} >= {"②", "③"}


def test_going_to_the_burn_follows_the_satellite_where_each_rival_is_a_dot_of_its_own(rivals, view):
    canvas = view.canvas
    rivals.key(view.time.slider, Qt.Key.Key_End)
    rivals.press(view.to_burn)
    assert (view.viewpoint.currentText(), canvas.time_s) == ("Follow the satellite", MINIMA_S[0])
    for _ in range(2):
        rivals.press(view.time.later)
    assert canvas.time_s == pytest.approx(START_S + 20.5 * HOUR_S, abs=120)  # past ②, to the first track
    assert {"① 60 %", "② 30 %", "③ 10 %", "Line of sight"} <= set(legend(canvas))
    pins = {pin.label: rivals.on(canvas, canvas.lens.point(pin.point)) for pin in canvas.shown.pins}
    for rank, mark in enumerate("①②③"):
        assert rivals.sees(colour(rank), pins[mark], reach=3) > 40
    scale = canvas.lens.scale
    rivals.press(view.close_up)
    assert canvas.lens.scale > scale
    rivals.press(view.time.earlier)
    assert canvas.time_s == MINIMA_S[1]


def test_the_slider_shows_dates_tracks_and_burns_and_a_click_goes_to_one(rivals, view):
    strip = view.time.strip
    assert legend(strip) == ["Tracks", "Burn ①", "Burn ②", "Burn ③", "True burn"]
    assert {text: at for at, text in strip.box.ticks(0)}["17 Jan"] == START_S + 12 * HOUR_S
    across = strip.box.x() + strip.box.frame.x.pixel(MINIMA_S[1])
    burn = rivals.on(strip, QPoint(round(across), strip.slider.geometry().center().y()))
    assert rivals.sees(LIGHT.surface, burn) < 81
    rivals.click(burn)
    assert view.canvas.time_s == pytest.approx(MINIMA_S[1], abs=2 * strip.box.frame.x.per_pixel)
    assert view.time.clock.text().startswith("17 Jan 2023 0")


def test_a_geostationary_object_has_longitude_against_latitude_and_a_ground_track(rivals):
    view = rivals.open("ground")
    canvas = view.widget.canvas
    assert np.ptp(canvas.x_range) < 0.5 and "② 30 %" in legend(canvas)
    rivals.choose(view.chooser, "Ground track")
    assert canvas.x_range == (-180, 180) and {"Coast", "Last revolution", "Sensor"} <= set(legend(canvas))
    east = next(mark for mark in canvas.chart.plots[0].marks if mark.label == "East")
    assert (east.x, east.y) == pytest.approx(np.degrees([1.4, 0.5]), abs=0.2)
    assert rivals.sees(colour(SIGHT), rivals.at(canvas, east.x, east.y)) > 10
    rivals.press(view.time.later)
    assert "17 Jan 2023 03:00" in view.widget.hint.text()


def test_relative_motion_shows_the_rivals_and_selects_them(rivals):
    view = rivals.open("relative")
    canvas = view.widget.canvas
    assert legend(canvas) == ["① 60 %", "② 30 %", "③ 10 %", "Truth", "Tracks"]
    rivals.click(rivals.tag(canvas, 1))
    rivals.click(rivals.tag(canvas, 2), CONTROL)
    assert legend(canvas) == ["② 30 %", "③ 10 %", "Truth", "Tracks"]
    rivals.choose(view.widget.chooser, "Path in the orbit's plane")
    assert canvas.chart.x_axis.label == "Along-track offset (km)"
