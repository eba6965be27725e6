"""Zhou, Qin and Meng's scenario, against their tables and figures."""

from dataclasses import replace

import numpy as np
import pytest

from core.methods.polynomial_filter import METHOD
from core.methods.polynomial_filter.run import study_options
from core.model.progress import SILENT
from core.simulation import presets
from core.simulation.true_motion import true_motion
from tests.methods.thrust_scenarios import estimate, normalized_errors_squared

PAPER = {"order": 8, "scale_m_s2": 0.02, "smoother": False}
SETTLED = slice(216, None)
RUNS = 12


@pytest.fixture(scope="module")
def thrusting():
    return true_motion(presets.zhou())


@pytest.fixture(scope="module")
def runs(thrusting):
    return [estimate(thrusting.observed(seed), **PAPER).thrust.filtered for seed in range(RUNS)]


@pytest.fixture(scope="module")
def chosen(thrusting):
    return estimate(thrusting.observed(0))


def true_acceleration_m_s2(flight, time_s):
    thrust = flight.scenario.thrust
    if thrust is None:
        return np.zeros((len(time_s), 3))
    return np.column_stack([np.interp(time_s, thrust.time_s, axis) for axis in thrust.acceleration_m_s2.T])


def errors(flight, estimates):
    """(tags, 9): of position, velocity and acceleration."""
    found = np.hstack([estimates.position_m, estimates.velocity_m_s, estimates.acceleration_m_s2])
    time_s = estimates.time_s
    return found - np.hstack([flight.trajectory.states(time_s), true_acceleration_m_s2(flight, time_s)])


def position_rmse_m(flight, estimates):
    return np.sqrt(np.mean(np.sum(errors(flight, estimates)[:, :3] ** 2, axis=1)))


def final_spread_ratios(flight, runs, paper):
    """Ours over the paper's, for position, velocity and acceleration, each as an RMS over the axes."""
    final = np.array([errors(flight, each)[-1] for each in runs]).reshape(-1, 3, 3)
    return np.sqrt(np.mean(final**2, axis=(0, 2)) / np.mean(np.square(paper), axis=1))


def test_table_2_position_rmse_at_order_8(thrusting, runs):
    assert np.median([position_rmse_m(thrusting, each) for each in runs]) == pytest.approx(1030, rel=0.25)


def test_table_2_low_orders_are_worse_than_in_the_paper_by_as_much_as_the_manual_says(thrusting):
    for options, paper_m in (({"baseline": True}, 75e3), ({"order": 1}, 54e3)):
        result = estimate(thrusting.observed(0), **PAPER | options, plain=True)
        assert 8 < position_rmse_m(thrusting, result.thrust.filtered) / paper_m < 20
        assert not result.explained


def test_figure_11_acceleration_error_once_converged(thrusting, runs):
    worst = [np.linalg.norm(errors(thrusting, each)[SETTLED, 6:], axis=1).max() for each in runs]
    assert 0.025e-3 < np.median(worst) < 0.1e-3


def test_table_4_final_spreads_with_thrust_are_up_to_twice_the_papers(thrusting, runs):
    paper = [[4.2, 4.5, 1.3], [4.8e-3, 1.3e-3, 0.6e-3], [0.7e-6, 2.6e-6, 2.1e-6]]
    assert final_spread_ratios(thrusting, runs, paper) == pytest.approx([1.7] * 3, abs=0.8)


def test_table_5_and_figure_14_without_thrust_are_about_half_the_papers():
    coasting = true_motion(presets.zhou(thrusting=False))
    results = [estimate(coasting.observed(seed), **PAPER) for seed in range(5)]
    runs = [result.thrust.filtered for result in results]
    paper = [[12.1, 19.7, 12.3], [7.7e-3, 5.9e-3, 6.1e-3], [2.1e-6, 11.0e-6, 8.8e-6]]
    assert final_spread_ratios(coasting, runs, paper) == pytest.approx([0.6] * 3, abs=0.4)
    assert 0.025e-3 < np.median([np.abs(errors(coasting, e)[SETTLED, 6:]).max() for e in runs]) < 0.15e-3
    assert all(result.maneuver_probability < 0.5 and not result.thrust.spans_s for result in results)


def test_the_filter_is_consistent(thrusting, runs):
    true_states = thrusting.trajectory.states(runs[0].time_s)
    squares = np.array([normalized_errors_squared(each, true_states) for each in runs])
    assert 4.5 < squares.mean() < 7.5
    assert all(3 < part.mean() < 10 for part in np.array_split(squares, 6, axis=1))
    sigmas = [errors(thrusting, each)[:, 6:] / each.sigma_acceleration_m_s2 for each in runs]
    assert np.mean(np.abs(sigmas) < 3) > 0.98 and 0.8 < np.sqrt(np.mean(np.square(sigmas))) < 1.25


def test_the_plain_form_is_overconfident_and_says_so(thrusting):
    result = estimate(thrusting.observed(1), **PAPER, plain=True)
    filtered = result.thrust.filtered
    assert np.median(normalized_errors_squared(filtered, thrusting.trajectory.states(filtered.time_s))) > 100
    assert any("overconfident" in warning for warning in result.warnings)


def test_the_smoother_chooses_a_high_order_and_reaches_metres(thrusting, chosen):
    thrust = chosen.thrust
    assert thrust.order >= 8 and chosen.explained and chosen.maneuver_probability > 0.999
    assert position_rmse_m(thrusting, thrust.smoothed) < 3
    assert np.abs(errors(thrusting, thrust.smoothed)[:, 6:]).mean() < 1e-6
    true_states = thrusting.trajectory.states(thrust.smoothed.time_s)
    assert 2 < normalized_errors_squared(thrust.smoothed, true_states).mean() < 12
    true = thrusting.scenario.thrust
    true_dv_m_s = np.trapezoid(np.linalg.norm(true.acceleration_m_s2, axis=1), true.time_s)
    assert thrust.accumulated_dv_m_s[-1] == pytest.approx(true_dv_m_s, abs=4 * thrust.sigma_total_dv_m_s)


def test_the_scenario_is_accepted_with_warnings(chosen):
    assert any("re-enter" in warning for warning in chosen.warnings)
    assert any("through the Earth" in warning for warning in chosen.warnings)


def test_figures_2_and_5_a_higher_order_takes_longer_to_be_observable(chosen):
    def full_rank_after_s(result):
        rank = next(c for c in result.charts if c.title == "Observability").plots[0].series[0]
        assert rank.y[-1] == 9 + 3 * result.thrust.order
        return rank.x[np.argmax(rank.y)] - rank.x[0] + 100

    constant = estimate(true_motion(presets.zhou(hours=0.5)).observed(0), order=0)
    assert 500 <= full_rank_after_s(constant) <= 800
    assert full_rank_after_s(chosen) > 4 * 3600


def test_the_comparison_of_orders_falls_and_levels_off(thrusting):
    inputs = thrusting.observed(0)
    seen = inputs.observations
    inputs = replace(inputs, observations=seen.take(np.rint((seen.time_s - seen.time_s[0]) / 100) % 3 == 0))
    result = estimate(inputs, **PAPER, process_noise=0.0, compare_orders=True)
    table = result.tables[-1]
    assert [row[0] for row in table.rows] == ["none", *map(str, range(11))]
    column = table.header.index("Position RMSE (m)")
    rmse_m = {row[0]: np.inf if row[column] == "–" else float(row[column]) for row in table.rows}
    assert min(rmse_m["none"], rmse_m["0"], rmse_m["1"]) > 20e3
    assert rmse_m["6"] > rmse_m["8"] and rmse_m["8"] < 3e3
    assert rmse_m["10"] == pytest.approx(rmse_m["9"], rel=0.05)


def test_a_study_is_tuned_once_for_the_filter_alone():
    inputs = true_motion(presets.zhou(hours=6)).observed(0)
    options = study_options(inputs, METHOD.complete({}), SILENT)
    assert not options["smoother"] and options["axes"] == "inertial" and 0.005 < options["scale_m_s2"] < 0.05
    assert estimate(inputs, **options).explained
