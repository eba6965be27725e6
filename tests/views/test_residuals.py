"""Residuals: what is shown, and excluding observations by click and by lasso."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from core.model.observations import Kind
from core.report.palette import colour
from tests.views.analyses import HOUR_S, OUTLIER_ID, START_S, event, three_rivals
from tests.views.analyst import SHIFT, legend

ARCSEC_A_RAD = 206_264.806


@pytest.fixture
def view(rivals):
    return rivals.open("residuals")


def shown_ids(canvas):
    return np.concatenate([s.ids for plot in canvas.chart.plots for s in plot.series if s.ids is not None])


def outlier_point(analyst, canvas):
    residuals = analyst.workspace.result.residuals
    return analyst.at(canvas, residuals.time_s[OUTLIER_ID], residuals.value[OUTLIER_ID] * ARCSEC_A_RAD)


def round_track(analyst, canvas, number):
    """The corners of a box about one track's right ascensions."""
    start_s = START_S + HOUR_S * (20 + 2 * number)
    corners = ((-0.2, -6), (-0.2, 8), (1.1, 8), (1.1, -6))
    return [analyst.at(canvas, start_s + HOUR_S * hours, arcsec) for hours, arcsec in corners]


def test_a_plot_for_each_kind_and_a_series_for_each_sensor(rivals, view):
    canvas = view.widget.canvas
    assert [plot.y_axis.label.split()[0] for plot in canvas.chart.plots] == ["Right", "Declination"]
    assert {"East", "West", "±1σ", "±3σ"} <= set(legend(canvas))
    assert rivals.sees(colour(0), outlier_point(rivals, canvas)) > 4
    assert view.histogram.canvas.isVisible() and view.quantiles.canvas.isVisible()


def test_a_burn_long_before_the_tracks_does_not_squeeze_them(view):
    assert np.ptp(view.widget.canvas.x_range) < 8 * HOUR_S


def test_one_sensor_and_one_kind_alone(rivals, view):
    rivals.choose(view.sensor, "West")
    rivals.choose(view.kind, "Declination")
    rows = rivals.workspace.inputs.observations
    wanted = rows.id[(rows.sensor == 1) & (rows.kind == Kind.DECLINATION)]
    assert np.array_equal(shown_ids(view.widget.canvas), wanted)


def test_with_and_without_the_maneuver(rivals, view):
    rivals.choose(view.fit, "Without the maneuver")
    assert "WRMS 20." in view.widget.hint.text() or "WRMS 19.9" in view.widget.hint.text()
    rivals.choose(view.fit, "With and without")
    for part in (view.widget, view.histogram, view.quantiles):
        assert {"With ①", "With no maneuver"} <= set(legend(part.canvas))
    for bars in (each for each in view.histogram.canvas.chart.plots[0].series if each.style == "bars"):
        assert bars.y.sum() * (bars.x[1] - bars.x[0]) == pytest.approx(160, abs=2)


def test_two_candidates_are_laid_over_each_other(rivals, view):
    rivals.workspace.set_overlay(2)
    rivals.wait()
    assert {"With ①", "With ③"} <= set(legend(view.widget.canvas))
    assert rivals.sees(colour(2)) > 500


def test_a_click_excludes_an_observation_and_another_brings_it_back(rivals, view):
    canvas, workspace = view.widget.canvas, rivals.workspace
    assert not view.run_again.isVisible()
    rivals.click(outlier_point(rivals, canvas))
    assert workspace.inputs.excluded_ids.tolist() == [OUTLIER_ID]
    assert workspace.stale and view.run_again.isVisible() and "Excluded by you" in legend(canvas)
    box = canvas.boxes[0]
    top = rivals.on(canvas, box.pos()).y() + 4
    rivals.click(QPoint(outlier_point(rivals, canvas).x(), max(outlier_point(rivals, canvas).y(), top)))
    assert not len(workspace.inputs.excluded_ids) and not view.run_again.isVisible()


@pytest.mark.parametrize("by_button", [True, False])
def test_the_lasso_excludes_what_it_encloses(rivals, view, by_button):
    if by_button:
        rivals.press(view.lasso)
        rivals.drag(*round_track(rivals, view.widget.canvas, 1))
    else:
        rivals.drag(*round_track(rivals, view.widget.canvas, 1), keys=SHIFT)
    rows = rivals.workspace.inputs.observations
    enclosed = rows.id[(rows.track == 1) & (rows.kind == Kind.RIGHT_ASCENSION)]
    assert np.array_equal(rivals.workspace.inputs.excluded_ids, enclosed)
    rivals.press(view.include_all)
    assert not len(rivals.workspace.inputs.excluded_ids)


def test_a_plain_drag_excludes_nothing(rivals, view):
    rivals.drag(*round_track(rivals, view.widget.canvas, 1))
    assert not len(rivals.workspace.inputs.excluded_ids)


def test_closing_the_gaps_spreads_the_tracks_and_keeps_the_ids(rivals, view):
    rivals.press(view.close_gaps)
    canvas = view.widget.canvas
    assert not canvas.chart.x_axis.is_time
    value = rivals.workspace.result.residuals.value[OUTLIER_ID] * ARCSEC_A_RAD
    rivals.click(rivals.at(canvas, OUTLIER_ID // 2 + 1, value))
    assert rivals.workspace.inputs.excluded_ids.tolist() == [OUTLIER_ID]


def test_a_long_arc_shows_the_selected_events_part_or_the_whole(analyst):
    analysis = three_rivals()
    split_s = START_S + 23.5 * HOUR_S
    first = analysis.result.events[0]
    rows = analysis.inputs.observations
    events = (first, event(rows.take(rows.time_s > split_s)))
    analyst.begin(replace(analysis, result=replace(analysis.result, events=events)))
    analyst.workspace.select_event(0)
    view = analyst.open("residuals")
    analyst.choose(view.fit, "Without the maneuver")
    assert sorted(shown_ids(view.widget.canvas)) == list(range(80))
    analyst.workspace.select_event(1)
    analyst.wait()
    assert sorted(shown_ids(view.widget.canvas)) == list(range(80, 160))
    analyst.choose(view.fit, "The whole arc")
    assert len(shown_ids(view.widget.canvas)) == 160


def test_a_sensors_name_is_drawn_as_typed(analyst):
    analysis, name = three_rivals(), "<b>Обс & 北京</b>"
    found = analysis.result.events[0]
    named = replace(found.answer, residuals=replace(found.answer.residuals, sensor_names=(name, "West")))
    events = (replace(found, candidates=(named,)),)
    analyst.begin(replace(analysis, result=replace(analysis.result, events=events)))
    view = analyst.open("residuals")
    analyst.hover(outlier_point(analyst, view.widget.canvas))
    assert name in view.widget.canvas.reading and view.sensor.findText(name) == 1


def test_among_many_thinned_points_an_outlier_is_still_drawn_and_can_be_clicked(analyst):
    analyst.begin(three_rivals(20_000))
    place = outlier_point(analyst, analyst.open("residuals").widget.canvas)
    assert analyst.sees(colour(0), place) == 16
    analyst.click(place)
    assert analyst.workspace.inputs.excluded_ids.tolist() == [OUTLIER_ID]
