"""Porcelli et al.: detection, the 110 % rule and catalog maintenance. Geostationary cases are the quicker."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze, load
from core.analysis.examples import example_named
from core.earth.constants import ARCSECOND_RAD
from core.methods.track_to_orbit import METHOD
from core.methods.track_to_orbit.detection import after_burn, track_wrms
from core.methods.track_to_orbit.estimate import ImpulseSweep
from core.model.errors import Cancelled, InputError
from core.model.progress import Progress
from core.simulation import presets, simulate

DEFAULTS = METHOD.complete({})


def track_to_orbit(inputs, **options):
    return analyze(inputs, "track-to-orbit", options)


def table(result, title):
    return next(each for each in result.tables if each.title.startswith(title))


def test_equation_2_takes_the_worst_kind_of_measurement():
    assert track_wrms(np.array([1.0, 6.0, -1.0, -8.0]), np.array([2, 4, 2, 4])) == pytest.approx(np.sqrt(50))


@pytest.mark.parametrize(
    ("wrms", "hours", "expected"),
    [
        ([1.0, 4.9, 3.0], [0, 12, 24], [0, 0, 0]),
        ([1.0, 2.4, 5.1], [0, 12, 24], [0, 0, 1]),
        ([1.0, 2.6, 5.1], [0, 12, 24], [0, 1, 1]),
        ([2.6, 2.6, 5.1], [0, 9, 24], [0, 0, 1]),
        ([1.0, 5.1, 1.0], [0, 12, 24], [0, 1, 1]),
    ],
)
def test_figure_1_thresholds_and_look_back(wrms, hours, expected):
    assert after_burn(np.array(wrms), 3600.0 * np.array(hours), DEFAULTS).tolist() == expected


def test_the_110_percent_rule_takes_the_least_burn_among_the_good_fits():
    dv_m_s = np.outer([3.0, 2.0, 1.0], [0, 1, 0])
    assert ImpulseSweep(np.arange(3.0), np.array([1.0, 1.09, 1.11]), dv_m_s, 1.1).burn.size_m_s == 2.0


def test_table_5_burn_of_12_july_2017():
    inputs = load(example_named("porcelli").files)
    result, true = track_to_orbit(inputs), inputs.truth.burns[0]
    (burn,) = result.maneuvers
    assert abs(burn.epoch_s - true.epoch_s) < min(750, 3 * burn.sigma_epoch_s)
    assert burn.dv_rtn_m_s[1] == pytest.approx(5.59e-3, rel=0.06)
    rows = table(result, "Estimates").rows
    assert [row[2] for row in rows] == ["DM2", "refined"] * (len(rows) // 2) and len(rows) >= 6
    assert np.median(np.diff(result.charts[1].plots[0].series[0].x)) == pytest.approx(540)


@pytest.fixture(scope="module")
def one_burn():
    return simulate(presets.geo_optical(7).with_burn(120.0, (0, 0.3, 0)), 1)


def until_tracks_after_burn(inputs, count):
    seen = inputs.observations
    last = [track for track in seen.tracks() if track.start_s > inputs.truth.burns[0].epoch_s][count - 1]
    return replace(inputs, observations=seen.take(seen.time_s <= last.end_s))


@pytest.mark.parametrize(("tracks", "status"), [(3, "provisional"), (4, "confirmed")])
def test_a_burn_is_provisional_until_four_tracks_follow_it(one_burn, tracks, status):
    (event,) = track_to_orbit(until_tracks_after_burn(one_burn, tracks)).events
    burn = event.answer.maneuvers[0]
    assert event.detected and event.status == status
    assert abs(burn.dv_rtn_m_s[1] - 0.3) < min(3 * burn.sigma_dv_rtn_m_s[1], 0.015)


def test_the_default_limit_is_110_percent_and_admits_a_smaller_burn_than_the_best_fit(one_burn):
    result = track_to_orbit(until_tracks_after_burn(one_burn, 4))
    landscape = result.events[0].landscape
    size_m_s, best = np.linalg.norm(landscape.dv_rtn_m_s, axis=1), landscape.wrms.argmin()
    assert landscape.wrms_limit == pytest.approx(1.1 * landscape.wrms[best], rel=1e-3)
    chosen_m_s, wrms = map(float, table(result, "Estimates").rows[-2][-2:])
    assert chosen_m_s == pytest.approx(size_m_s[landscape.wrms <= landscape.wrms_limit].min(), abs=2e-4)
    assert wrms < landscape.wrms_limit + 0.01 and chosen_m_s < size_m_s[best]


def test_as_published_a_long_arc_keeps_every_track_and_says_what_it_is():
    inputs = simulate(presets.geo_optical(9).with_burn(170.0, (0, 0.3, 0)), 3)
    result = track_to_orbit(inputs, as_published=True, window_tracks=8)
    (burn,) = result.maneuvers
    assert burn.dv_rtn_m_s[1] == pytest.approx(0.3, rel=0.03) and result.events[0].status == "confirmed"
    assert result.explained and result.residuals.kept.all() and not result.set_aside
    assert np.array_equal(result.residuals.id, inputs.observations.id)
    assert any(note.startswith("As published") for note in result.notes)
    with pytest.raises(InputError, match="takes 90 tracks to establish the orbit"):
        track_to_orbit(inputs, as_published=True, window_tracks=90)


def test_the_dynamical_models_part_for_a_large_burn():
    inputs = simulate(presets.geo_optical(7).with_burn(120.0, (0, 20.0, 0)), 2)
    least = {}
    for model in ("DM0", "DM2"):
        result = track_to_orbit(inputs, dynamics=model, confirming_tracks=6, lag_tracks=6, step_min=3)
        least[model] = float(table(result, "Estimates").rows[-2][-1])
    assert least["DM0"] > 3 * least["DM2"]


def test_a_long_arc_is_kept_in_moving_windows_through_each_burn():
    scenario = presets.geo_optical(16).with_burn(120.0, (0, 0.3, 0)).with_burn(290.0, (0, -0.2, 0))
    inputs = simulate(scenario, 3)
    result = track_to_orbit(inputs, window_tracks=12, confirming_tracks=6)
    assert result.explained
    assert [burn.dv_rtn_m_s[1] for burn in result.maneuvers] == pytest.approx([0.3, -0.2], rel=0.05)
    assert np.array_equal(result.residuals.id, inputs.observations.id) and result.residuals.wrms < 1.1


def test_a_trigger_by_the_next_track_marks_the_estimate_unreliable():
    scenario = presets.geo_optical(8).with_burn(120.0, (0, 0.3, 0)).with_burn(134.0, (0, 0.3, 0.5))
    assert track_to_orbit(simulate(scenario, 4)).events[0].status == "unreliable"


def test_a_bad_track_is_set_aside_and_a_wild_point_triggers_nothing():
    inputs = simulate(presets.geo_optical(7), 5)
    seen = inputs.observations
    bad = seen.track == seen.tracks()[20].number
    spoiled = seen.value + 40 * ARCSECOND_RAD * (bad | (np.arange(len(seen)) == 330))
    inputs = replace(inputs, observations=replace(seen, value=spoiled))
    published = track_to_orbit(inputs, as_published=True)
    assert not published.set_aside and not published.explained
    result = track_to_orbit(inputs)
    assert not result.maneuvers and result.explained
    assert [part.count for part in result.set_aside] == [1, bad.sum()]
    assert [row[1][:13] for row in table(result, "Detections").rows] == ["One bad track"]


def test_a_burn_under_the_thresholds_is_not_named_but_not_denied(one_burn):
    result = track_to_orbit(until_tracks_after_burn(one_burn, 2), primary_threshold=1000)
    assert not result.maneuvers and result.maneuver_probability > 0.9
    assert any("together they show a burn" in warning for warning in result.warnings)


def test_an_orbit_with_no_covariance_starts_the_catalog(one_burn):
    orbit = one_burn.orbits[0]
    rough = replace(orbit, position_m=orbit.position_m + 5000, covariance=None)
    (burn,) = track_to_orbit(replace(one_burn, orbits=(rough,))).maneuvers
    assert abs(burn.dv_rtn_m_s[1] - 0.3) < min(3 * burn.sigma_dv_rtn_m_s[1], 0.015)


def test_it_needs_an_orbit_before_the_last_track(one_burn):
    late = replace(one_burn.orbits[0], epoch_s=one_burn.observations.time_s[-1] + 1)
    with pytest.raises(InputError, match="after the orbit's epoch"):
        track_to_orbit(replace(one_burn, orbits=(late,)))


@pytest.mark.parametrize("method", ["quick-look", "joint-impulse", "track-to-orbit"])
def test_each_published_method_can_be_cancelled_midway(one_burn, method):
    shares = []
    progress = Progress(lambda share, _: shares.append(share), lambda: bool(shares) and shares[-1] > 0.15)
    with pytest.raises(Cancelled):
        analyze(one_burn, method, progress=progress)


def test_polishing_finds_the_floor_of_a_minimum_that_the_grid_steps_over():
    inputs = simulate(presets.geo_optical(7).with_burn(120.0, (0, 0.05, 5.0)), 6)
    rows = (
        table(track_to_orbit(inputs, step_min=120, polish_minima=polish), "Estimates").rows[-2]
        for polish in (False, True)
    )
    on_grid, polished = (float(row[-1]) for row in rows)
    assert polished < 1.3 < on_grid
