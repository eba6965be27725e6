"""Weak thrust, real sensors, gaps and bad input."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis.loading import load
from core.estimation.thrust.square_root import SquareRootEstimate
from core.methods.polynomial_filter import METHOD
from core.methods.polynomial_filter.run import run
from core.model.errors import Cancelled, InputError
from core.model.observations import Kind, Observations
from core.model.orbit import Spacecraft, ThrustProfile
from core.model.progress import Progress
from core.simulation import presets
from core.simulation.scenario import SensorError
from core.simulation.true_motion import true_motion
from tests.methods.thrust_scenarios import (
    ELECTRIC_HOURS,
    ELECTRIC_M_S2,
    electric,
    estimate,
    normalized_errors_squared,
    ranged,
    switched,
)


@pytest.fixture(scope="module")
def steady():
    return true_motion(switched(ranged(12, 300), [[0, 12]], ELECTRIC_M_S2))


def assert_honest(flight, result):
    true_states = flight.trajectory.states(result.thrust.smoothed.time_s)
    for estimates in (result.thrust.filtered, result.thrust.smoothed):
        assert all(np.isfinite(column).all() for column in vars(estimates).values())
        assert 1 < normalized_errors_squared(estimates, true_states).mean() < 16
    assert result.explained


def assert_steady_thrust(result):
    smoothed = result.thrust.smoothed
    assert result.maneuver_probability > 0.99
    error_m_s2 = smoothed.acceleration_rtn_m_s2 - ELECTRIC_M_S2
    assert np.all(np.abs(error_m_s2) < 4 * smoothed.sigma_acceleration_rtn_m_s2)


def test_the_square_root_follows_kalmans_equations():
    random = np.random.default_rng(0)
    root, mean = random.normal(size=(5, 5)), np.zeros(5)
    estimate, covariance = SquareRootEstimate(mean, root), root @ root.T
    for _ in range(30):
        noise, partials, innovation = random.normal(size=(5, 3)), random.normal(size=5), random.normal()
        estimate.add_noise(slice(None), noise)
        estimate.update(partials @ estimate.root, innovation, 0.3)
        covariance = covariance + noise @ noise.T
        gain = covariance @ partials / (partials @ covariance @ partials + 0.3)
        mean, covariance = mean + gain * innovation, covariance - np.outer(gain, partials @ covariance)
    estimate.forget(slice(3, None), np.array([2.0, 3.0]))
    mean[3:], covariance[3:], covariance[:, 3:] = 0, 0, 0
    assert estimate.mean == pytest.approx(mean)
    assert estimate.root @ estimate.root.T == pytest.approx(covariance + np.diag([0, 0, 0, 4, 9]))


def test_five_days_of_electric_thrust_that_switches_on_and_off():
    flight = true_motion(electric())
    result = estimate(flight.observed(0))
    assert_honest(flight, result)
    hours = (np.array(result.thrust.spans_s) - flight.scenario.start_s) / 3600
    assert hours == pytest.approx(ELECTRIC_HOURS, abs=1 / 60)
    true_dv_m_s = np.linalg.norm(ELECTRIC_M_S2) * np.diff(ELECTRIC_HOURS).sum() * 3600
    assert result.thrust.sigma_total_dv_m_s < 0.001 * true_dv_m_s
    assert abs(result.thrust.accumulated_dv_m_s[-1] - true_dv_m_s) < 4 * result.thrust.sigma_total_dv_m_s
    assert np.all(result.thrust.curve.sigma_acceleration_rtn_m_s2 > 0)


def test_a_coasting_satellite_is_reported_as_coasting():
    flight = true_motion(ranged(24))
    result = estimate(flight.observed(0))
    assert_honest(flight, result)
    assert result.maneuver_probability < 0.05 and result.smallest_visible_m_s > 0
    assert (result.thrust.order, result.thrust.spans_s, result.thrust.accumulated_dv_m_s[-1]) == (None, (), 0)


def tumbling(scenario):
    """A square metre a kilogram, whose radiation pressure swings by a fifth in two days."""
    time_s = np.linspace(scenario.start_s, scenario.end_s, 100)
    swing_m_s2 = 1.2e-6 * np.outer(np.sin((time_s - time_s[0]) / 27_500), [-0.45, 0.82, 0.35])
    orbit = replace(scenario.orbit, spacecraft=Spacecraft(10.0, 10.0, 2.2, 10.0, 1.3))
    return true_motion(replace(scenario, orbit=orbit, thrust=ThrustProfile(time_s, swing_m_s2)))


def test_tumbling_debris_is_not_thrust_and_a_burn_of_its_is_left_to_auto():
    nights = presets.geo_optical(5)
    result = estimate(tumbling(nights).observed(0), order=3)
    assert result.explained and result.maneuver_probability < 0.1 and not result.thrust.spans_s
    assert any("radiation pressure explain" in note for note in result.notes)
    result = estimate(tumbling(nights.with_burn(58, (0, 0.2, 0))).observed(0), order=3)
    assert result.maneuver_probability > 0.9 and not result.explained and "Use auto" in result.warnings[0]


@pytest.mark.parametrize("order", range(11))
def test_the_filter_is_honest_at_every_order(steady, order):
    options = {"order": order, "axes": "rtn", "scale_m_s2": 2e-5, "smoother": False}
    assert_honest(steady, estimate(steady.observed(order), **options))


def test_a_radar_with_a_raw_atmosphere_and_biases():
    scenario = presets.leo_radar(1.5)
    radar = replace(
        scenario.sensors[0], raw_atmosphere=True, sigma_bias_range_m=50, sigma_bias_angle_rad=0.01
    )
    schedules = (replace(scenario.schedules[0], field_of_view=None, interval_s=30.0),)
    errors = (SensorError(radar.name, range_m=40.0, angles_rad=(0.005, -0.008)),)
    scenario = replace(scenario, sensors=(radar,), schedules=schedules, errors=errors)
    flight = true_motion(switched(scenario, [[0, 36]], ELECTRIC_M_S2))
    result = estimate(flight.observed(0), order=0)
    assert_honest(flight, result)
    assert_steady_thrust(result)
    biases = {row[0]: row[1] for row in result.tables[-1].rows}
    assert float(biases["RADAR range bias"].split()[0]) == pytest.approx(40, abs=8)


def test_positions_serve_as_measurements(steady):
    time_s = np.repeat(steady.scenario.start_s + np.arange(0, 43200, 600.0), 3)
    axis, noise_m = np.arange(len(time_s)) % 3, np.random.default_rng(0).normal(size=len(time_s))
    value_m = steady.trajectory.states(time_s)[np.arange(len(time_s)), axis] + noise_m
    seen = Observations.of(("GNSS",), time_s, Kind.POSITION_X + axis, value_m, sigma=np.ones(len(time_s)))
    result = estimate(replace(steady.observed(0), observations=seen))
    assert_honest(steady, result)
    assert_steady_thrust(result)


def test_a_clock_error_of_a_tenth_of_a_second_is_not_thrust():
    scenario = presets.geo_optical(3)
    late = replace(scenario.sensors[1], sigma_bias_time_s=0.2)
    errors = (SensorError(late.name, clock_s=0.1),)
    result = estimate(
        true_motion(replace(scenario, sensors=(scenario.sensors[0], late), errors=errors)).observed(0)
    )
    assert result.maneuver_probability < 0.05 and result.residuals.wrms < 1.1
    assert float(result.tables[-1].rows[0][1].split()[0]) == pytest.approx(0.1, abs=0.03)


def test_nor_is_a_clock_error_that_nobody_declared():
    flight = true_motion(replace(ranged(12, 300), errors=(SensorError("OBSERVER", clock_s=0.1),)))
    result = estimate(flight.observed(0))
    assert result.maneuver_probability < 0.05 and result.explained
    assert any("time tags" in note for note in result.notes)


def test_telescopes_find_when_thrust_starts_and_stops():
    flight = true_motion(switched(presets.geo_optical(5), ELECTRIC_HOURS, ELECTRIC_M_S2))
    result = estimate(flight.observed(0))
    assert_honest(flight, result)
    hours = (np.array(result.thrust.spans_s) - flight.scenario.start_s) / 3600
    assert hours == pytest.approx(ELECTRIC_HOURS, abs=0.25)


def test_a_telescope_that_does_not_say_is_fitted_both_ways():
    scenario = presets.geo_optical(2)
    starry = tuple(replace(sensor, star_referenced=True) for sensor in scenario.sensors)
    inputs = true_motion(replace(scenario, sensors=starry)).observed(0)
    result = estimate(
        replace(inputs, sensors=tuple(replace(s, star_referenced=None) for s in starry)), order=0
    )
    assert result.maneuver_probability < 0.05
    assert any("taken as star-referenced" in note for note in result.notes)


def test_a_burn_is_measured_and_left_to_auto():
    result = estimate(true_motion(presets.geo_optical(4).with_burn(50, (0, 0.2, 0), 200)).observed(0))
    assert result.thrust.accumulated_dv_m_s[-1] == pytest.approx(0.2, rel=0.15)
    assert any("like a burn" in warning for warning in result.warnings)


def test_a_gap_of_days_widens_the_error_bars():
    flight = true_motion(switched(ranged(120, 600, [(0, 12), (108, 120)]), [[0, 120]], ELECTRIC_M_S2))
    result = estimate(flight.observed(0), order=2, axes="rtn")
    assert_honest(flight, result)
    curve, filtered = result.thrust.curve, result.thrust.filtered
    sigma_m_s2 = np.interp(
        [flight.scenario.at(6), flight.scenario.at(60)], curve.time_s, curve.sigma_acceleration_rtn_m_s2[:, 1]
    )
    assert sigma_m_s2[1] > 5 * sigma_m_s2[0]
    after = np.argmax(np.diff(filtered.time_s)) + 1
    assert np.trace(filtered.state_covariance[after]) > 100 * np.trace(filtered.state_covariance[after - 1])
    assert len(result.thrust.spans_s) == 1


def test_an_orbit_later_than_the_tracks(steady):
    orbit = replace(
        steady.trajectory.orbit_at(steady.scenario.end_s), covariance=steady.scenario.orbit.covariance
    )
    result = estimate(replace(steady.observed(0), orbits=(orbit,)))
    assert_honest(steady, result)
    assert_steady_thrust(result)


@pytest.mark.parametrize("options", [{}, {"smoother": False, "order": 0, "axes": "rtn", "scale_m_s2": 2e-5}])
def test_outliers_are_left_out_and_listed(steady, options):
    inputs, outlying = steady.observed(0), [0, 41, 42, 100, 200, 286]
    inputs.observations.value[outlying] += [3e4, 5, 1e6, 50, -300, 1e3]
    result = estimate(inputs, **options)
    assert_honest(steady, result)
    assert np.flatnonzero(~result.residuals.kept).tolist() == outlying
    assert sum(each.count for each in result.set_aside) == len(outlying)


def test_data_that_no_thrust_explains_are_called_so(steady):
    inputs = steady.observed(0)
    inputs.observations.value[::2] += np.random.default_rng(0).normal(0, 300, 144)
    inputs.observations.value[1::2] += np.random.default_rng(1).normal(0, 0.3, 144)
    result = estimate(inputs)
    assert not result.explained and "does not explain" in result.warnings[0] and result.error_scale > 100


def test_too_few_data_for_the_order_are_warned_of(steady):
    inputs = steady.observed(0)
    result = estimate(replace(inputs, observations=inputs.observations.take(slice(12))), order=4)
    assert any("cannot support order 4" in warning for warning in result.warnings)


@pytest.mark.parametrize("covariance", [np.zeros((6, 6)), np.ones((6, 6)), np.full((6, 6), np.nan)])
@pytest.mark.parametrize("smoother", [True, False])
def test_a_singular_covariance_is_refused(steady, covariance, smoother):
    inputs = steady.observed(0)
    with pytest.raises(InputError, match="covariance is singular"):
        estimate(
            replace(inputs, orbits=(replace(inputs.orbits[0], covariance=covariance),)), smoother=smoother
        )


def test_an_observers_ephemeris_must_cover_the_tracks(steady):
    short = true_motion(ranged(6)).observer_ephemerides
    with pytest.raises(InputError, match=r"OBSERVER .* does not cover its tracks"):
        estimate(replace(steady.observed(0), observer_ephemerides=short))


def test_arcs_and_orders_too_large_are_refused(steady):
    inputs = steady.observed(0)
    stale = replace(inputs.orbits[0], epoch_s=inputs.orbits[0].epoch_s - 40 * 86400)
    assert "at most 30 days" in METHOD.obstacle(replace(inputs, orbits=(stale,)))
    with pytest.raises(InputError, match="longer time scale"):
        estimate(inputs, order=10, time_scale_s=600)


def test_it_can_be_cancelled(steady):
    shares = []
    progress = Progress(lambda share, _: shares.append(share), lambda: len(shares) > 2)
    with pytest.raises(Cancelled):
        run(steady.observed(0), METHOD.complete({}), progress)


def test_the_leak_of_eutelsat_w3b_agrees_with_orekits_fit(acceptance):
    folder = acceptance / "cases" / "real-leak" / "w3b"
    result = estimate(load([folder / name for name in ("orbit.opm", "tracks.csv", "sensors.csv")]))
    size_m_s2 = np.linalg.norm(result.thrust.smoothed.acceleration_m_s2, axis=1)
    assert np.median(size_m_s2) == pytest.approx(8.0e-6, rel=0.2)
    assert result.explained and result.residuals.wrms < 1 and result.residuals.kept_share > 0.95
