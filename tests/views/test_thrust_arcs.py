"""Thrust arcs on the timeline and in the Thrust, Elements and 3D views."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from core.report.charts import thrust_chart
from core.report.palette import CURVE, colour
from core.report.scene.building import build_scene
from tests.views.analyses import (
    HOUR_S,
    KEEPING,
    RAISING,
    START_S,
    event,
    thrust_arc,
    thrusting,
    thrusting_and_burn,
)
from tests.views.analyst import legend

NAMES = {"Thrust: orbit raising", "Thrust: north-south station keeping"}
TOTAL_M_S = 1e-4 * 10 * HOUR_S + 4 * np.hypot(2e-5, 5e-5) * HOUR_S


@pytest.mark.parametrize(("name", "plot"), [("timeline", 0), ("thrust", 3), ("elements", 0)])
def test_a_view_shades_each_firing_under_its_arcs_name(analyst, name, plot):
    analyst.begin(thrusting())
    canvas = analyst.open(name).widget.canvas
    assert set(legend(canvas, plot)) >= NAMES
    for hours, shaded in ((0.5, True), (6.4, False), (12.5, True)):
        place = analyst.at(canvas, KEEPING.start_s + hours * HOUR_S, plot=plot)
        place.setY(analyst.on(canvas, canvas.boxes[plot].pos()).y() + 3)
        seen = analyst.views.grab().toImage().pixelColor(place + QPoint(1, 0))
        assert (seen.blue() > seen.red() + 15) == shaded


def test_the_total_rises_through_the_arcs_and_any_burn(analyst):
    analyst.begin(thrusting())
    assert analyst.views.currentWidget() is analyst.views.timeline
    total = analyst.views.timeline.widget.canvas.chart.plots[1].series[0]
    assert np.interp([RAISING.start_s + 5 * HOUR_S, np.inf], total.x, total.y) == pytest.approx(
        [1.8, TOTAL_M_S]
    )
    analyst.begin(thrusting_and_burn())
    total = analyst.open("thrust").widget.canvas.chart.plots[3].series[0]
    assert total.y[-1] == pytest.approx(TOTAL_M_S - 3.6 + 0.15)


def test_the_thrust_view_turns_the_normal_part_each_firing_and_says_what_is_not_resolved(analyst):
    analyst.begin(thrusting((KEEPING,)))
    canvas = analyst.views.thrust.widget.canvas
    assert canvas.isVisible() and canvas.chart.plots[0].y_axis.label == "Radial (µm/s²), not resolved"
    for hours, wanted in ((0.5, 50), (6, 0), (12.5, -50)):
        assert analyst.sees(colour(CURVE), analyst.at(canvas, KEEPING.start_s + hours * HOUR_S, wanted, 2), 2)


def test_nothing_is_drawn_past_the_data_of_thrust_that_goes_on(analyst):
    analyst.begin(thrusting((replace(RAISING, ongoing=True),)))
    assert "had not stopped" in analyst.views.thrust.widget.hint.text()
    assert analyst.views.thrust.widget.canvas.chart.plots[1].series[1].y[-1] == pytest.approx(100)
    assert analyst.open("relative").widget.canvas.chart.plots[0].series[0].x[-1] == RAISING.end_s


def test_thrust_of_months_does_not_seem_to_start_or_stop_where_the_scene_does():
    months = thrust_arc(START_S - 900 * HOUR_S, START_S + 900 * HOUR_S, [0, 1e-6, 0])
    analysis = thrusting((months,), (event(),))
    scene = build_scene(analysis.inputs, analysis.result)
    assert np.linalg.norm(scene.paths[0].thrust_m_s2[1:-1], axis=1) == pytest.approx(1e-6)


def test_the_errors_of_overlapping_arcs_add_in_quadrature():
    analysis = thrusting((RAISING, replace(RAISING, label="plane change")))
    band = thrust_chart(analysis.result, analysis.inputs).plots[0].series[0]
    assert band.y_upper.max() == pytest.approx(3 * np.hypot(2, 2))


def test_the_3d_view_goes_to_the_thrust(analyst):
    analyst.begin(thrusting((RAISING,)))
    view = analyst.open("orbit")
    assert "Engine on" in legend(view.canvas) and "Engine on" in legend(view.time.strip)
    analyst.press(view.to_burn)
    assert view.canvas.time_s == pytest.approx(RAISING.start_s + 5 * HOUR_S, abs=60)
    assert [arrow.label for arrow in view.canvas.shown.arrows] == ["Thrust 100 µm/s²"]
