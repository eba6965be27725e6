"""The gestures that compute, on what the methods really give."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from core.analysis.examples import example_named
from core.analysis.loading import load
from core.analysis.running import analyze
from core.project import Analysis
from core.report.rivals import ranking
from core.report.scene.building import build_scene
from tests.views.analyst import SHIFT, legend

HOUR_S = 3600.0


@pytest.fixture(scope="module")
def ambiguous():
    inputs = load(example_named("rival-minima").files)
    return Analysis(inputs, result=analyze(inputs))


@pytest.fixture
def view(analyst, ambiguous):
    analyst.begin(ambiguous)
    analyst.views.landscape.widget.canvas.reset_zoom()
    return analyst.open("landscape")


def epochs_in_view(canvas):
    epoch_s = canvas.chart.plots[0].series[0].x
    return np.sum((canvas.x_range[0] <= epoch_s) & (epoch_s <= canvas.x_range[1]))


def away_from_candidates_s(event):
    """The trial epoch, in the middle of the search, that is farthest from any candidate."""
    trials_s = np.linspace(*event.landscape.epoch_s[[0, -1]], 41)[8:-12]
    burns_s = [burn.epoch_s for candidate in event.candidates for burn in candidate.maneuvers]
    return trials_s[np.abs(trials_s[:, None] - burns_s).min(axis=1).argmax()]


def test_zooming_to_seconds_computes_the_curves_again(analyst, view):
    canvas, event = view.widget.canvas, analyst.workspace.selected_event
    analyst.choose(view.measure, "WRMS")
    analyst.scroll(analyst.at(canvas, event.answer.maneuvers[0].epoch_s, plot=1), 28)
    analyst.wait(lambda: epochs_in_view(canvas) > 100)
    assert np.ptp(canvas.x_range) < 60
    fine = canvas.chart.plots[1].series[0]
    middle_s = np.mean(canvas.x_range)
    coarse = np.interp(middle_s, event.landscape.epoch_s, event.landscape.wrms)
    assert np.interp(middle_s, fine.x, fine.y) == pytest.approx(coarse, rel=0.02)


def test_delta_chi2_stands_beside_wrms_and_is_what_two_fits_differ_by(analyst, view):
    canvas, workspace = view.widget.canvas, analyst.workspace
    analyst.choose(view.measure, "Δχ² and WRMS")
    _, chi2, wrms, _ = canvas.chart.plots
    assert wrms.y_axis.label == "WRMS" and legend(canvas, 1) == ["Confidence levels"]
    for level in (mark for mark in chi2.marks if mark.x is None):
        assert 100 * stats.chi2.cdf(level.y, 1) == pytest.approx(float(level.label[:-2]), abs=0.3)
    event, curve = workspace.selected_event, chi2.series[0]
    fits = [event.candidates[rival.lead] for rival in ranking(event).shown[:2]]
    drawn = np.interp([fit.maneuvers[0].epoch_s for fit in fits], curve.x, curve.y)
    squares = [np.sum((fit.residuals.value / fit.residuals.sigma) ** 2) for fit in fits]
    assert np.diff(drawn) == pytest.approx(np.diff(squares) / event.scan.noise_scale**2, abs=0.5)
    assert curve.y.min() == 0 and abs(np.diff(drawn)) > 1


def test_the_mean_elements_step_by_the_effect_that_the_verdict_gives(analyst, view):
    plots, answer = analyst.open("elements").widget.canvas.chart.plots, analyst.workspace.candidate
    assert all(plot.y_axis.label.startswith("Mean ") for plot in plots)
    steps_km = np.diff(plots[0].series[0].y)
    assert 1e3 * steps_km[np.abs(steps_km).argmax()] == pytest.approx(
        answer.effect.semi_major_axis_m, rel=0.01
    )


def test_rivals_meet_on_the_line_of_sight_and_part_afterwards(ambiguous):
    scene = build_scene(ambiguous.inputs, ambiguous.result)
    (station,), (one, other) = scene.stations, scene.paths[:2]

    def apart_arcsec(time_s):
        sights = [scene.at(path.position - station.position, time_s) for path in (one, other)]
        return 3600 * np.degrees(np.linalg.norm(np.cross(*sights)) / (sights[0] @ sights[1]))

    tracks_s = station.tracks_s.mean(axis=1)
    assert max(map(apart_arcsec, tracks_s)) < 2 and apart_arcsec(tracks_s[-1] + 12 * HOUR_S) > 20


def test_a_click_on_any_epoch_fits_a_burn_there_and_undo_removes_it(analyst, view):
    canvas, workspace = view.widget.canvas, analyst.workspace
    count, epoch_s = (
        len(workspace.selected_event.candidates),
        away_from_candidates_s(workspace.selected_event),
    )
    analyst.click(analyst.at(canvas, epoch_s, plot=1))
    assert workspace.candidate_index == count and workspace.candidate.hand_picked
    assert workspace.candidate.maneuvers[0].epoch_s == pytest.approx(
        epoch_s, abs=canvas.boxes[1].frame.x.per_pixel
    )
    assert abs(analyst.tag(canvas, count).x() - analyst.at(canvas, epoch_s).x()) < 45
    workspace.undo_stack.undo()
    analyst.wait()
    assert count not in [target.selects for target in canvas.boxes[0].targets]


@pytest.mark.parametrize("by_button", [True, False])
def test_dragging_a_time_window_moves_the_probability_into_it(analyst, view, by_button):
    canvas, workspace = view.widget.canvas, analyst.workspace
    start_s = workspace.candidate.maneuvers[0].epoch_s + 3 * HOUR_S
    ends = [analyst.at(canvas, start_s + hours * HOUR_S, plot=2) for hours in (0, 5)]
    if by_button:
        analyst.press(view.window_tool)
        analyst.drag(*ends)
    else:
        analyst.drag(*ends[::-1], keys=SHIFT)
    window_s = workspace.selected_event.prior.window_s
    assert window_s == pytest.approx((start_s, start_s + 5 * HOUR_S), abs=canvas.boxes[2].frame.x.per_pixel)
    assert window_s[0] <= workspace.candidate.maneuvers[0].epoch_s <= window_s[1]
    curve = canvas.chart.plots[0].series[0]
    assert window_s[0] <= curve.x[curve.y.argmax()] <= window_s[1]
    analyst.press(view.clear_window)
    assert workspace.selected_event.prior.window_s is None and not view.clear_window.isVisible()


def test_running_again_leaves_out_what_was_clicked_and_stays_on_the_residuals(analyst, view):
    residuals, workspace = analyst.open("residuals"), analyst.workspace
    points = next(each for each in residuals.widget.canvas.chart.plots[0].series if each.ids is not None)
    analyst.click(analyst.at(residuals.widget.canvas, points.x[3], points.y[3]))
    analyst.press(residuals.run_again)
    fitted = workspace.result.residuals
    assert points.ids[3] not in fitted.id[fitted.kept] and not workspace.stale
    assert analyst.views.currentWidget() is residuals and residuals.include_all.isVisible()


def test_every_view_of_two_candidates_is_drawn_with_named_axes(analyst, view):
    analyst.workspace.set_overlay(1)
    for name in analyst.views.view_names():
        figure = analyst.open(name).widget
        assert not figure.is_empty, name
        if name != "orbit":
            chart = figure.canvas.chart
            assert chart.x_axis.label and all(plot.y_axis.label for plot in chart.plots)
            labels = [each.label for plot in chart.plots for each in (*plot.marks, *plot.series)]
            assert "①" in "".join(labels) and "②" in "".join(labels), name


def test_thrust_is_shown_in_either_axes_with_its_truth_and_as_an_arrow(analyst):
    inputs = load(example_named("zhou").files)
    rows = inputs.observations
    inputs = replace(inputs, observations=rows.take(rows.time_s < rows.time_s[0] + 4 * HOUR_S))
    analyst.begin(Analysis(inputs, "polynomial-filter", result=analyze(inputs, "polynomial-filter")))
    view = analyst.views.thrust
    assert analyst.views.currentWidget() is view
    assert {"Filtered", "Smoothed", "Smoothed ±3σ", "True"} <= set(legend(view.widget.canvas))
    assert view.widget.canvas.chart.plots[0].y_axis.label.startswith("Radial")
    analyst.choose(view.axes, "Inertial axes")
    assert view.widget.canvas.chart.plots[0].y_axis.label.startswith("GCRF x")
    globe = analyst.open("orbit").canvas
    true, estimated = (arrow.tip - arrow.tail for arrow in globe.shown.arrows)
    assert true @ estimated > 0.999 * np.linalg.norm(true) * np.linalg.norm(estimated)
