"""Faults of the data and of the models that must not be reported as burns."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze
from core.earth.constants import DAY_S
from core.earth.time import parse_time
from core.model.errors import AnalysisError
from core.model.observations import Kind, Sensor
from core.model.orbit import DragProfile
from core.simulation import presets, simulate
from core.simulation.orbits import keplerian_orbit, known_to
from core.simulation.scenario import Schedule, SensorError
from tests.auto.checks import assert_found, rows_of_track, with_values


@pytest.fixture(scope="module")
def radar():
    return simulate(presets.leo_radar(7), 1)


@pytest.fixture(scope="module")
def optical():
    return simulate(presets.geo_optical(6), 1)


def assert_only_track_set_aside(result, inputs, index):
    assert not result.maneuvers and result.explained
    track = inputs.observations.tracks()[index]
    assert [(part.start_s, part.count) for part in result.set_aside if part.count > 3] == [
        (track.start_s, track.count)
    ]


@pytest.mark.parametrize("range_m", [40.0, 3000.0])
def test_one_bad_radar_track(radar, range_m):
    rows = rows_of_track(radar, 5) & (radar.observations.kind == Kind.RANGE)
    result = analyze(with_values(radar, radar.observations.value + range_m * rows))
    assert_only_track_set_aside(result, radar, 5)


@pytest.mark.parametrize("index", [0, 1, 9, -2])
def test_a_tracklet_of_another_object(optical, index):
    scenario = presets.geo_optical(6)
    beside = scenario.orbit.position_m + 10 * scenario.orbit.velocity_m_s + [0, 0, 8e3]
    other = simulate(replace(scenario, orbit=replace(scenario.orbit, position_m=beside)), 2).observations
    count = len(optical.observations)
    value = np.where(rows_of_track(optical, index), np.resize(other.value, count), optical.observations.value)
    assert_only_track_set_aside(analyze(with_values(optical, value)), optical, index)


@pytest.mark.parametrize("index", [10, 11, 12, 13])
def test_a_bad_track_beside_a_real_burn(index):
    scenario = presets.geo_optical(7).with_burn(72, (0, 0.2, 0))
    inputs = simulate(scenario, 3)
    result = analyze(with_values(inputs, inputs.observations.value + 3e-4 * rows_of_track(inputs, index)))
    assert_found(*result.maneuvers, scenario.burns[0])
    assert [part.start_s for part in result.set_aside if part.count > 3] == [
        inputs.observations.tracks()[index].start_s
    ]


def test_a_bad_last_track_is_never_a_confirmed_burn(optical):
    result = analyze(with_values(optical, optical.observations.value + 1e-4 * rows_of_track(optical, -1)))
    assert result.maneuver_probability <= 0.9
    assert [event.status for event in result.detected_events] in ([], ["unconfirmed"])
    assert result.maneuvers or "last track" in " ".join(result.warnings)


def test_the_geomagnetic_storm_of_september_2017():
    plain = presets.leo_radar(8, "2017-09-04T00:00:00")
    light = replace(plain.orbit, spacecraft=replace(plain.orbit.spacecraft, drag_area_m2=60.0))
    onset_s = parse_time("2017-09-08T00:00:00")
    drag = DragProfile(np.array([onset_s, onset_s + DAY_S]), np.array([1.0, 3.0, 1.0]))
    result = analyze(simulate(replace(plain, orbit=light, drag=drag), 4))
    assert not result.maneuvers
    (storm,) = [part for part in result.set_aside if "storm" in part.reason]
    assert storm.start_s <= onset_s + DAY_S / 2 <= storm.end_s


@pytest.mark.parametrize("sigma_s", [0.0, 0.2], ids=["undeclared", "declared"])
def test_a_clock_error_of_a_tenth_of_a_second(sigma_s):
    plain = presets.leo_radar(4)
    sensors = (replace(plain.sensors[0], sigma_bias_time_s=sigma_s),)
    result = analyze(
        simulate(replace(plain, sensors=sensors, errors=(SensorError("RADAR", clock_s=0.1),)), 5)
    )
    assert not result.maneuvers and result.residuals.kept_share > 0.99
    assert "time bias" in str(result.tables[0].rows)
    assert any("time tags" in note for note in result.notes) == (sigma_s == 0)


def test_wild_points_are_listed_and_left_out(radar):
    outlying = np.random.default_rng(6).random(len(radar.observations)) < 0.03
    result = analyze(
        with_values(
            radar, radar.observations.value + 300.0 * (outlying & (radar.observations.kind == Kind.RANGE))
        )
    )
    assert not result.maneuvers
    assert np.array_equal(~result.residuals.kept, outlying & (radar.observations.kind == Kind.RANGE))
    assert sum(part.count for part in result.set_aside) == np.sum(~result.residuals.kept)


def test_noise_larger_than_stated_is_said_and_widens_the_error_bars():
    scenario = presets.geo_optical(6).with_burn(70, (0, 0.2, 0))
    usual, noisy = (analyze(simulate(replace(scenario, noise_scale=scale), 7)) for scale in (1, 4))
    assert_found(*noisy.maneuvers, scenario.burns[0])
    assert noisy.error_scale == pytest.approx(4, rel=0.15) and "noisier than stated" in noisy.warnings[0]
    assert noisy.maneuvers[0].sigma_dv_rtn_m_s[2] > 2 * usual.maneuvers[0].sigma_dv_rtn_m_s[2]


def test_an_offset_of_each_tracklet_is_learnt_and_said(optical):
    seen = optical.observations
    offsets_rad = 1e-5 * np.random.default_rng(8).normal(size=(seen.track.max() + 1, 2))
    result = analyze(with_values(optical, seen.value + offsets_rad[seen.track, seen.kind]))
    assert not result.maneuvers and result.residuals.kept_share > 0.9
    assert "have an offset in each track" in " ".join(result.warnings)
    assert [each.offset for each in result.events[0].scan.sensor_noise] == pytest.approx([1e-5] * 4, rel=0.3)


def test_an_overconfident_covariance(optical):
    (orbit,) = optical.orbits
    wrong = replace(
        orbit, position_m=orbit.position_m + np.array([4e3, -9e3, 6e3]), velocity_m_s=orbit.velocity_m_s + 0.3
    )
    result = analyze(replace(optical, orbits=(wrong,)))
    assert result.explained and result.residuals.kept_share > 0.99
    assert not result.maneuvers or "orbit" in " ".join(result.events[0].notes)


@pytest.mark.parametrize("starry", [True, False])
def test_a_telescope_that_does_not_say_how_it_reduces(starry):
    plain = presets.geo_optical(5)
    inputs = simulate(
        replace(plain, sensors=tuple(replace(s, star_referenced=starry) for s in plain.sensors)), 9
    )
    result = analyze(replace(inputs, sensors=tuple(replace(s, star_referenced=None) for s in inputs.sensors)))
    assert not result.maneuvers and result.residuals.wrms < 1.15
    assert (
        sum(f"and {'star-referenced' if starry else 'plain'} angles were used" in n for n in result.notes)
        == 2
    )


def test_data_that_nothing_explains_are_never_a_plain_answer():
    optical = simulate(presets.geo_optical(2), 1)
    seen = optical.observations
    scrambled = seen.value + 0.01 * np.random.default_rng(10).normal(size=seen.track.max() + 1)[seen.track]
    try:
        result = analyze(with_values(optical, scrambled))
    except AnalysisError as error:
        assert error.remedy
    else:
        assert not result.explained and result.warnings


@pytest.mark.parametrize("rows", [[0], [19], [0, 2]])
def test_wild_points_at_the_end_of_a_tracklet_do_not_condemn_it(optical, rows):
    outlying = np.isin(np.arange(len(optical.observations)), np.flatnonzero(rows_of_track(optical, 7))[rows])
    result = analyze(with_values(optical, optical.observations.value + 1e-3 * outlying))
    assert not result.maneuvers and np.array_equal(~result.residuals.kept, outlying)


def test_an_undeclared_bias_of_one_telescope():
    scenario = presets.geo_optical(6).with_burn(70, (0, 0.2, 0))
    result = analyze(simulate(replace(scenario, errors=(SensorError("PROVENCE", angles_rad=(0, 3e-5)),)), 11))
    assert_found(*result.maneuvers, scenario.burns[0])
    assert "angles of PROVENCE look offset" in " ".join(result.notes) and result.residuals.wrms < 1.1


def test_a_mass_misstated_threefold_under_strong_drag():
    plain = presets.leo_radar(3)
    low = keplerian_orbit(
        parse_time("2022-10-09T00:00:00"), 6790e3, 5e-4, (51.6, 40, 0, 0), plain.orbit.spacecraft
    )
    scenario = replace(
        plain, orbit=known_to(low, 200.0), end_s=low.epoch_s + 3 * DAY_S, schedules=(Schedule("RADAR", 20.0),)
    )
    inputs = simulate(scenario, 12)
    heavy = replace(inputs.orbits[0], spacecraft=replace(low.spacecraft, mass_kg=3000.0))
    result = analyze(replace(inputs, orbits=(heavy,)))
    assert result.explained and not result.maneuvers and result.thrust is None
    assert result.orbit.spacecraft.drag_coefficient == pytest.approx(
        3 * low.spacecraft.drag_coefficient, rel=0.1
    )


def test_rounding_invents_no_burn_before_precise_ranges_with_no_covariance():
    laser = Sensor("LASER", presets.SURVEY_RADAR.site, sigma_range_m=0.1)
    scenario = replace(presets.leo_radar(3), sensors=(laser,), schedules=(Schedule("LASER", 30.0),))
    inputs = simulate(scenario := scenario.with_burn(30, (0, 0.02, 0)), 13)
    result = analyze(replace(inputs, orbits=(replace(inputs.orbits[0], covariance=None),)))
    assert_found(*result.maneuvers, scenario.burns[0])


def test_a_whole_night_of_another_object(optical):
    seen = optical.observations
    night = np.abs(seen.time_s - optical.orbits[0].epoch_s - 2.5 * DAY_S) < DAY_S / 2
    result = analyze(with_values(optical, seen.value + 3e-4 * night))
    assert not result.maneuvers and np.array_equal(~result.residuals.kept, night)
