"""Stepanyants et al., on a simulation of their braking burn."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze, load
from core.analysis.examples import example_named
from core.dynamics.propagation import propagate
from core.earth.constants import ARCSECOND_RAD
from core.methods.criteria import least_under_limit
from core.methods.joint_impulse.first_guess import closest_approach
from core.model.errors import InputError
from core.simulation import presets, simulate

FOUR_NIGHTS = presets.geo_optical(4)


def joint_impulse(inputs, **options):
    return analyze(inputs, "joint-impulse", options)


@pytest.fixture(scope="module")
def example():
    return load(example_named("stepanyants").files)


@pytest.fixture(scope="module")
def results(example):
    return {
        name: joint_impulse(example, criterion=name) for name in ("least-dv", "least-wrms", "least-radial")
    }


def test_the_papers_two_estimates_are_chosen_as_in_the_paper():
    wrms, size_m_s, radial_m_s = np.array([[2.62, 2.87], [6.1, 3.52], [5.02, 0.40]])
    assert least_under_limit(wrms, wrms, 1.15 * 2.62) == 0
    assert least_under_limit(size_m_s, wrms, 1.15 * 2.62) == least_under_limit(radial_m_s, wrms, 3.0) == 1
    assert least_under_limit(size_m_s, wrms, 2.0) == 0


def test_least_wrms_recovers_the_braking_burn(example, results):
    (burn,), true = results["least-wrms"].maneuvers, example.truth.burns[0]
    assert burn.epoch_s == pytest.approx(true.epoch_s, abs=120)
    assert burn.dv_rtn_m_s == pytest.approx([-0.40, 3.47, -0.42], abs=0.04)


def test_each_criterion_is_least_in_its_own_curve_and_under_the_limit(results):
    costs = {}
    for name, result in results.items():
        burn, landscape = result.maneuvers[0], result.events[0].landscape
        costs[name] = burn.size_m_s, result.residuals.wrms, abs(burn.dv_rtn_m_s[0])
        assert landscape.show_radial and landscape.wrms_limit == pytest.approx(1.15 * landscape.wrms.min())
        assert result.residuals.wrms <= 1.005 * landscape.wrms_limit
    for column, own in enumerate(costs.values()):
        assert own[column] <= min(other[column] for other in costs.values()) + 1e-3


def test_error_bars_cover_the_pull_of_the_rule(example, results):
    true = example.truth.burns[0]
    for burn in (result.maneuvers[0] for result in results.values()):
        assert abs(burn.epoch_s - true.epoch_s) < 3 * burn.sigma_epoch_s < 600
        assert np.all(np.abs(burn.dv_rtn_m_s - true.dv_rtn_m_s) < 3 * burn.sigma_dv_rtn_m_s)


def test_the_scan_gives_what_a_full_fit_at_that_epoch_gives(results):
    burn, landscape = results["least-dv"].maneuvers[0], results["least-dv"].events[0].landscape
    scanned_m_s = landscape.dv_rtn_m_s[np.argmin(np.abs(landscape.epoch_s - burn.epoch_s))]
    assert scanned_m_s == pytest.approx(burn.dv_rtn_m_s, abs=2e-3)


def test_closest_approach_of_exact_orbits_is_the_burn(example):
    orbit, burn = example.truth.orbit, example.truth.burns[0]
    gap_s = burn.epoch_s - 30_000, burn.epoch_s + 40_000
    after = propagate(orbit, *gap_s, burns=[burn]).orbit_at(gap_s[1])
    found = closest_approach(propagate(orbit, *gap_s), propagate(after, *gap_s), gap_s)
    assert found.distance_m < 0.1 and found.burn.epoch_s == pytest.approx(burn.epoch_s, abs=0.1)
    assert found.burn.dv_rtn_m_s == pytest.approx(burn.dv_rtn_m_s, abs=1e-4)


def test_the_first_guess_is_reported_with_its_distance(results):
    (row,) = next(t for t in results["least-dv"].tables if t.title.startswith("First guess")).rows
    assert row[0][:10] in ("2009-08-03", "2009-08-04")
    assert float(row[-2]) == pytest.approx(3.52, rel=0.03) and float(row[-1]) < 2


def test_an_absolute_limit_replaces_the_relative_one(example, results):
    result = joint_impulse(example, wrms_limit=0.5)
    assert result.maneuvers[0].epoch_s == pytest.approx(results["least-wrms"].maneuvers[0].epoch_s, abs=1)
    assert any("No epoch has a WRMS under 0.5" in warning for warning in result.warnings)


def test_a_prior_delta_v_settles_the_sign_of_a_normal_burn():
    """Half a revolution on, the opposite burn makes the same orbit."""
    nights = presets.geo_sparse((9.0, 13.0, 33.0, 37.0, 57.0, 61.0, 81.0, 85.0))
    inputs = simulate(nights.with_burn(41.0, (0, 0, 1.0)), 1)
    assert 0.2 < joint_impulse(inputs).maneuvers[0].probability < 0.8
    (burn,) = joint_impulse(inputs, expected_normal_m_s=1.0, expected_sigma_m_s=0.05).maneuvers
    assert burn.probability > 0.99 and burn.dv_rtn_m_s[2] == pytest.approx(1.0, abs=0.02)


def test_a_prior_that_the_tracks_contradict_is_warned_of(example):
    result = joint_impulse(example, expected_transverse_m_s=-1.0, expected_sigma_m_s=0.05)
    assert any("contradict the prior" in warning for warning in result.warnings)


def test_as_published_keeps_an_outlier_and_solves_for_no_bias_or_force():
    sensors = tuple(replace(each, sigma_bias_time_s=0.01) for each in FOUR_NIGHTS.sensors)
    inputs = simulate(replace(FOUR_NIGHTS, sensors=sensors).with_burn(48.0, (0, 0.3, 0)), 2)
    inputs.observations.value[101] += 10 * ARCSECOND_RAD
    usual, published = joint_impulse(inputs), joint_impulse(inputs, as_published=True)
    assert usual.residuals.kept_share < 1 == published.residuals.kept_share
    assert len(published.tables) == len(usual.tables) - 1  # that of the biases
    assert published.orbit.spacecraft == inputs.orbits[0].spacecraft != usual.orbit.spacecraft
    assert published.maneuvers[0].dv_rtn_m_s[1] == pytest.approx(0.3, rel=0.02)
    assert [any("As published" in note for note in each.notes) for each in (usual, published)] == [0, 1]


def test_as_published_needs_a_track_before_the_burn():
    inputs = simulate(presets.geo_sparse((33.0, 37.0, 57.0, 61.0)).with_burn(14.0, (0, 0.3, 0)), 1)
    with pytest.raises(InputError, match="none precedes"):
        joint_impulse(inputs, as_published=True)


def test_a_radial_burn_fails_the_papers_check_of_reliability():
    result = joint_impulse(simulate(FOUR_NIGHTS.with_burn(48.0, (0.7, 0.1, 0)), 2))
    assert any("radial delta-v is" in warning for warning in result.warnings)


def test_no_burn_is_reported_as_none():
    result = joint_impulse(simulate(FOUR_NIGHTS, 3))
    assert not result.maneuvers and result.explained and 0 < result.smallest_visible_m_s < 0.1


def test_two_burns_are_not_passed_off_as_one():
    inputs = simulate(presets.geo_optical(6).with_burn(48.0, (0, 0.3, 0)).with_burn(100.0, (0, -0.2, 0)), 4)
    result = joint_impulse(inputs)
    assert not result.explained and any("more than one burn" in warning for warning in result.warnings)


def test_too_little_to_work_from_is_refused(example):
    with pytest.raises(InputError, match="both sides of the burn"):
        joint_impulse(load(example_named("baranov").files))
    with pytest.raises(InputError, match="needs an orbit"):
        joint_impulse(replace(example, orbits=()))
    with pytest.raises(InputError, match="no uncertainty"):
        joint_impulse(example, expected_normal_m_s=1.0)
