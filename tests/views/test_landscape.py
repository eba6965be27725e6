"""The cost landscape and the heat maps, on a result with known minima."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from core.report.palette import colour
from maneuver_gui.appearance.theme import DARK
from tests.views.analyses import HOUR_S, MINIMA_S, PROBABILITIES, START_S, three_rivals
from tests.views.analyst import CONTROL, legend


@pytest.fixture
def canvas(rivals):
    assert rivals.views.currentWidget() is rivals.views.landscape
    return rivals.views.landscape.widget.canvas


def test_three_plots_share_one_utc_axis(canvas):
    titles = [box.plot.y_axis.label for box in canvas.boxes]
    assert [title.split()[0] for title in titles] == ["Probability", "WRMS", "|Δv|"]
    assert len({(box.x(), box.width(), *box.viewRange()[0]) for box in canvas.boxes}) == 1
    ticks = {text: place for place, text in canvas.boxes[-1].ticks(0)}
    assert ticks["17 Jan"] == START_S + 12 * HOUR_S


def test_each_minimum_is_numbered_above_its_epoch(rivals, canvas):
    for index, epoch_s in enumerate(MINIMA_S):
        tag = rivals.tag(canvas, index)
        assert abs(tag.x() - rivals.at(canvas, epoch_s).x()) <= 2
        assert rivals.sees(colour(index), tag, reach=10) > 10


def test_a_marker_sits_on_its_peak_though_the_fitted_epoch_is_beside_it(analyst):
    analyst.begin(with_landscape(lambda landscape: replace(landscape, epoch_s=landscape.epoch_s + 600)))
    canvas = analyst.views.landscape.widget.canvas
    for rank, (epoch_s, probability) in enumerate(zip(MINIMA_S, PROBABILITIES, strict=True)):
        peak = analyst.at(canvas, epoch_s + 600, probability * HOUR_S / (900 * np.sqrt(2 * np.pi)))
        assert analyst.sees(colour(rank), peak, reach=2) >= 20


def test_the_legend_names_every_mark_and_a_plot_can_be_enlarged(rivals, canvas):
    assert legend(canvas) == ["Tracks", "True burn", "① One impulse", "② One impulse", "③ One impulse"]
    assert legend(canvas, 1) == ["The method's limit"]
    height = canvas.boxes[1].height()
    rivals.press(canvas.rows[1].enlarge)
    (alone,) = canvas.boxes
    assert alone.plot.y_axis.label == "WRMS" and alone.height() > 3 * height
    assert {"The method's limit", "② One impulse"} <= set(legend(canvas))
    rivals.press(canvas.rows[0].enlarge)
    assert len(canvas.boxes) == 3


@pytest.mark.parametrize("dark", [False, True])
def test_no_two_rivals_share_a_colour(dark):
    assert len({colour(index, dark) for index in range(-9, 60)}) == 69


def test_clicking_a_number_selects_and_control_overlays(rivals, canvas):
    workspace = rivals.workspace
    rivals.click(rivals.tag(canvas, 1))
    assert (workspace.candidate_index, workspace.overlay_index) == (1, None)
    rivals.click(rivals.tag(canvas, 2), CONTROL)
    assert (workspace.candidate_index, workspace.overlay_index) == (1, 2)
    rivals.click(rivals.tag(canvas, 2), CONTROL)
    assert workspace.overlay_index is None


def test_a_selection_made_elsewhere_fills_its_tag(rivals, canvas):
    before = rivals.sees(colour(1), rivals.tag(canvas, 1), reach=7)
    rivals.workspace.select_candidate(1)
    rivals.wait()
    assert rivals.sees(colour(1), rivals.tag(canvas, 1), reach=7) > before + 60


def test_the_crosshair_reads_the_solution_under_it(rivals, canvas):
    rivals.hover(rivals.at(canvas, MINIMA_S[0], plot=2))
    assert "16 Jan 2023 21:00" in canvas.reading
    assert "0.150" in canvas.reading and "WRMS" in canvas.reading
    rivals.hover(QPoint(5, 5))
    assert canvas.reading == ""


def test_the_wheel_zooms_about_the_mouse_and_a_drag_pans(rivals, canvas):
    place, whole_s = rivals.at(canvas, MINIMA_S[1], plot=1), np.ptp(canvas.x_range)
    rivals.scroll(place, 4)
    zoomed_s = np.ptp(canvas.x_range)
    assert zoomed_s < 0.5 * whole_s
    assert abs(rivals.at(canvas, MINIMA_S[1]).x() - place.x()) <= 2
    rivals.drag(place, place - QPoint(120, 0))
    assert abs(rivals.at(canvas, MINIMA_S[1]).x() - (place.x() - 120)) <= 2
    assert np.ptp(canvas.x_range) == pytest.approx(zoomed_s)
    assert all(box.viewRange()[0] == list(canvas.x_range) for box in canvas.boxes)
    rivals.press(rivals.views.landscape.widget.zoom_out)
    assert canvas.x_range == canvas.home_range


def test_the_keys_zoom_pan_and_go_home(rivals, canvas):
    first_s, last_s = canvas.home_range
    quarter_s = (last_s - first_s) / 4
    rivals.key(canvas, Qt.Key.Key_Plus)
    assert canvas.x_range == pytest.approx((first_s + quarter_s, last_s - quarter_s), abs=1e-3)
    for _ in range(4):
        rivals.key(canvas, Qt.Key.Key_Left)
    assert canvas.x_range == pytest.approx((first_s, first_s + 2 * quarter_s), abs=1e-3)
    rivals.key(canvas, Qt.Key.Key_Home)
    assert not canvas.is_zoomed


def test_control_and_the_wheel_zoom_one_y_axis(rivals, canvas):
    before = [np.ptp(box.viewRange()[1]) for box in canvas.boxes]
    rivals.scroll(rivals.at(canvas, MINIMA_S[1], plot=1), 2, CONTROL)
    after = [np.ptp(box.viewRange()[1]) for box in canvas.boxes]
    assert after[1] < before[1] and (after[0], after[2]) == (before[0], before[2])
    assert not canvas.is_zoomed


def test_a_zoomed_view_follows_the_selection(rivals, canvas):
    rivals.press(rivals.views.landscape.zoom_in)
    assert canvas.x_range[0] < MINIMA_S[0] < canvas.x_range[1] < MINIMA_S[1]
    rivals.workspace.select_candidate(1)
    rivals.wait()
    assert MINIMA_S[0] < canvas.x_range[0] < MINIMA_S[1] < canvas.x_range[1]


def test_the_dark_theme_changes_ground_and_lines(rivals, canvas):
    rivals.workspace.set_theme(DARK)
    rivals.wait()
    assert rivals.sees(DARK.surface) > 0.7 * canvas.width() * canvas.height()
    assert rivals.sees(colour(0, dark=True), rivals.tag(canvas, 0), reach=7) > 60


def test_a_heat_map_is_brightest_at_its_minimum_and_reads_it_out(rivals):
    canvas = rivals.open("maps").widget.canvas
    ridge = rivals.at(canvas, MINIMA_S[0] - 900, 30.0)
    assert rivals.sees("#fde725", ridge) == 81
    assert rivals.sees("#fde725", rivals.at(canvas, MINIMA_S[1] + HOUR_S, 60.0)) == 0
    rivals.hover(ridge)
    assert "16 Jan 2023 20:4" in canvas.reading and "probability" in canvas.reading


def test_a_result_without_a_landscape_opens_on_another_view(analyst):
    analysis = three_rivals()
    bare = replace(analysis.result.events[0], landscape=None, surfaces=())
    analyst.begin(replace(analysis, result=replace(analysis.result, events=(bare,))))
    assert {"landscape", "maps"}.isdisjoint(analyst.views.view_names())
    assert analyst.views.currentWidget() is analyst.views.residuals


def test_chosen_impulses_are_drawn_across_the_heat_map_and_can_be_swapped(rivals):
    canvas = rivals.open("maps").widget.canvas
    rivals.workspace.set_overlay(1)
    rivals.wait()
    assert abs(rivals.tag(canvas, 1).x() - rivals.at(canvas, MINIMA_S[1]).x()) <= 2
    rivals.click(rivals.tag(canvas, 1))
    assert (rivals.workspace.candidate_index, rivals.workspace.overlay_index) == (1, 0)


def test_probability_is_linear_until_the_analyst_asks_for_the_log_scale(rivals, canvas):
    assert not canvas.boxes[0].plot.y_axis.log
    rivals.press(rivals.views.landscape.log_scale)
    rivals.click(rivals.tag(canvas, 1))
    assert canvas.boxes[0].plot.y_axis.log


def with_landscape(change):
    analysis = three_rivals()
    found = analysis.result.events[0]
    events = (replace(found, landscape=change(found.landscape)),)
    return replace(analysis, result=replace(analysis.result, events=events))


def test_a_needle_that_would_flatten_its_rivals_gets_the_log_scale(analyst):
    def with_needle(landscape):
        factor = np.where(np.abs(landscape.epoch_s - MINIMA_S[0]) < 1, 1000, 1)
        return replace(landscape, density_per_s=landscape.density_per_s * factor)

    analyst.begin(with_landscape(with_needle))
    assert analyst.views.landscape.widget.canvas.boxes[0].plot.y_axis.log


def test_a_long_search_opens_on_its_likely_part(analyst):
    def begun_earlier(landscape):
        return replace(landscape, epoch_s=np.append(START_S - 300 * HOUR_S, landscape.epoch_s[1:]))

    analyst.begin(with_landscape(begun_earlier))
    widget = analyst.views.landscape.widget
    start_s, end_s = widget.canvas.x_range
    assert START_S - HOUR_S < start_s < MINIMA_S.min() < MINIMA_S.max() < end_s
    analyst.press(widget.zoom_out)
    assert widget.canvas.x_range[0] <= START_S - 300 * HOUR_S
