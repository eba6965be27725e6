"""Which views are offered, and the timeline, the elements, the comparison and a method's own charts."""

from dataclasses import replace

import numpy as np
import pytest

from core.earth.constants import DAY_S
from core.model.chart import Axis, Chart, HeatMap, Mark, Plot, Series
from core.model.result import Comparison
from core.project import Analysis
from core.report.palette import colour
from tests.views.analyses import MINIMA_S, START_S, long_arc, three_rivals


def with_result(**changes):
    analysis = three_rivals()
    return replace(analysis, result=replace(analysis.result, **changes))


def test_before_a_run_only_the_coverage_is_offered_and_it_says_what_to_do(analyst):
    analyst.wait()
    assert analyst.views.view_names() == ["coverage"]
    assert "press Run" in analyst.views.coverage.widget.message.text()
    analyst.begin(Analysis(three_rivals().inputs))
    assert not analyst.views.coverage.widget.is_empty


def test_a_long_arc_opens_on_its_timeline_and_a_burn_opens_its_landscape(analyst):
    analyst.begin(long_arc())
    views = analyst.views
    assert views.currentWidget() is views.timeline
    assert views.timeline.widget.canvas.chart.plots[1].series[0].y[-1] == pytest.approx(5 * 0.15)
    analyst.click(analyst.tag(views.timeline.widget.canvas, 3))
    assert analyst.workspace.event_index == 3 and views.currentWidget() is views.landscape
    first_s, last_s = views.landscape.widget.canvas.x_range
    assert first_s < MINIMA_S[0] + 90 * DAY_S < last_s < first_s + DAY_S


def test_every_view_gives_delta_v_in_the_unit_that_the_analyst_chose(analyst):
    steps = Plot(
        Axis("Smallest Δv (mm/s)", limits=(0, 200)), (Series("", np.arange(2.0), np.full(2, 150.0)),)
    )
    analysis = long_arc(burns=2)
    own = (Chart("Steps", Axis("Step"), (steps,)),)
    analyst.begin(replace(analysis, result=replace(analysis.result, charts=own)))
    analyst.workspace.choose_unit("cm/s")
    for name, plot, wanted in (("timeline", 0, 15), ("timeline", 1, 30), ("method_charts", 0, 15)):
        shown = analyst.open(name).widget.canvas.chart.plots[plot]
        assert shown.y_axis.label.endswith("(cm/s)") and shown.series[0].y[-1] == pytest.approx(wanted)
    assert shown.y_axis.limits == pytest.approx((0, 20))
    canvas = analyst.open("landscape").widget.canvas
    marker = analyst.at(canvas, MINIMA_S[0] + 30 * DAY_S, 15.0, plot=2)
    assert analyst.sees(colour(0), marker, reach=2) >= 20
    analyst.hover(marker)
    assert "T 15.0" in canvas.reading and "cm/s" in canvas.reading
    assert "① 15.0 cm/s" in [arrow.label for arrow in analyst.open("orbit").canvas.shown.arrows]


def test_the_elements_of_one_maneuver_mark_the_selected_and_the_overlaid_candidate(analyst):
    analyst.begin(long_arc(burns=1))
    canvas = analyst.open("elements").widget.canvas
    analyst.workspace.set_overlay(1)
    analyst.wait()
    marked = {mark.selects: mark.x for mark in canvas.chart.plots[0].marks if mark.selects is not None}
    assert marked == {index: MINIMA_S[index] for index in (0, 1)}
    analyst.click(analyst.tag(canvas, 1))
    assert analyst.workspace.candidate_index == 1


def test_on_the_elements_of_a_long_arc_a_burn_is_selected_and_zoomed_to(analyst):
    analyst.begin(long_arc())
    view = analyst.open("elements")
    analyst.click(analyst.at(view.widget.canvas, MINIMA_S[0] + 60 * DAY_S, plot=1))
    assert analyst.workspace.event_index == 2 and analyst.views.currentWidget() is view
    analyst.press(view.zoom_in)
    assert view.widget.canvas.x_range == pytest.approx(MINIMA_S[0] + DAY_S * np.array([30, 90]), abs=1)


def test_the_comparison_marks_each_method_and_a_click_shows_its_result(analyst):
    analysis = three_rivals()
    other = replace(
        analysis.result, method="quick-look", events=(replace(analysis.result.events[0], adopted=1),)
    )
    analyst.begin(replace(analysis, comparison=Comparison((analysis.result, other))))
    canvas = analyst.views.comparison.widget.canvas
    assert analyst.views.currentWidget() is analyst.views.comparison
    assert abs(analyst.tag(canvas, 1).x() - analyst.at(canvas, MINIMA_S[1]).x()) <= 2
    analyst.click(analyst.tag(canvas, 1))
    assert analyst.workspace.result is other
    assert analyst.views.currentWidget() is analyst.views.comparison


def test_a_methods_own_charts_are_turned_through(analyst):
    x = np.arange(1.0, 4.0)
    bars = Chart(
        "Orders", Axis("Order"), (Plot(Axis("RMSE (m)", log=True), (Series("Fit", x, 10**x, "bars"),)),)
    )
    steps = Chart("Rank", Axis("Step"), (Plot(Axis("Rank"), (Series("Rank", x, 3 * x, "steps", 2),)),))
    analyst.begin(with_result(charts=(bars, steps)))
    book = analyst.open("method_charts").widget
    assert [text for _, text in book.canvas.boxes[0].ticks(0)] == ["1", "2", "3"]
    analyst.hover(analyst.at(book.canvas, 2.1))
    assert book.canvas.reading.endswith("RMSE (m): 100")
    analyst.choose(book.chooser, "Rank")
    assert analyst.sees(colour(2), analyst.at(book.canvas, 2.7, 6.0)) >= 9


@pytest.mark.parametrize("style", ["line", "dashed", "steps", "points", "crosses", "bars", "band"])
def test_empty_flat_infinite_and_unknown_values_draw_without_a_fault(analyst, style):
    columns = ([], [1.0], [0.0, 0.0], [np.nan, np.nan], [-np.inf, 1e300, np.inf, -1.0], [1e-300, 2e-300])
    charts = []
    for y in map(np.array, columns):
        x = START_S + np.arange(len(y))
        series = (Series("Odd", x, y, style, y_upper=y, y_error=np.ones(len(y)), ids=np.arange(len(y))),)
        heat_map = HeatMap("Heat", x, np.zeros(1), y[None]) if len(y) and style == "band" else None
        marks = (Mark("①", START_S, np.nan, selects=0), Mark("Limit", y=np.inf))
        plots = tuple(Plot(Axis("Value", log=log), series, marks, heat_map) for log in (False, True))
        charts.append(Chart(f"{y}", Axis("Time (UTC)", is_time=True), plots))
    analyst.begin(with_result(charts=tuple(charts)))
    book = analyst.open("method_charts").widget
    for chart in charts:
        analyst.choose(book.chooser, chart.title)
        analyst.hover(analyst.on(book.canvas, book.canvas.boxes[1].geometry().center()))
        assert "UTC" in book.canvas.reading
        assert all(np.isfinite(box.viewRange()).all() for box in book.canvas.boxes)


def test_a_result_with_no_orbit_says_so_in_place_of_the_globe(analyst):
    analyst.begin(with_result(events=(), orbit=None))
    figure = analyst.open("orbit").widget
    assert figure.is_empty and "holds no orbit" in figure.message.text()
