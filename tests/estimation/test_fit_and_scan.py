"""The first-order machinery, against finite differences and against full nonlinear fits."""

from dataclasses import replace

import numpy as np
import pytest

from core.estimation.fit.arc import Arc
from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.least_squares import Fit, fit_orbit
from core.estimation.fit.linearization import linearize
from core.estimation.fit.process_noise import combined
from core.estimation.fit.tracking import Tracking
from core.estimation.scan import search
from core.estimation.scan.posterior import IMPULSE
from core.estimation.scan.reduction import Scanner, reduce_fit
from core.estimation.scan.search import scan_event
from core.model.scan import BurnPrior, NoiseLevels, SensorNoise
from core.simulation import presets, simulate


def prepared(scenario, seed=0):
    inputs = simulate(scenario, seed)
    tracking = Tracking.of(inputs)
    return Arc.of(inputs.orbits[0], tracking.span_s[1], tracking.bias_count), tracking


@pytest.fixture(scope="module")
def radar():
    plain = presets.leo_radar(2)
    biased = replace(plain.sensors[0], sigma_bias_range_m=10.0, sigma_bias_time_s=0.01)
    return prepared(replace(plain, sensors=(biased,)))


@pytest.fixture(scope="module")
def optical():
    scenario = presets.geo_optical(4).with_burn(46, (0.002, 0.02, 0.01))
    arc, tracking = prepared(scenario)
    return scenario, arc, tracking, fit_orbit(arc, tracking)


def assert_column(column, before, after, step):
    assert (before - after) / step == pytest.approx(column, abs=0.02 * np.abs(column).max())


def test_the_design_matches_finite_differences(radar):
    arc, tracking = radar
    linearization = linearize(arc, tracking)
    for index in [0, 4, *range(6, arc.size)]:
        step = np.eye(arc.size)[index] * 0.5
        before, after = (linearize(arc, tracking, (), sign * step).comparison.residual for sign in (-1, 1))
        assert_column(linearization.design[:, index], before, after, 1.0)


@pytest.mark.parametrize("duration_s", [0.0, 9000.0])
def test_a_burns_columns_match_finite_differences(optical, duration_s):
    scenario, arc, tracking, _ = optical
    burn = FreeBurn(
        scenario.at(31.5), np.array([0.1, 0.3, -0.2]), duration_s, epoch_slack_s=1, duration_slack_s=1
    )
    design = linearize(arc, tracking, [burn]).design[:, arc.size :]

    def residual(**changes):
        return linearize(arc, tracking, [replace(burn, **changes)]).comparison.residual

    for axis, step in enumerate(1e-3 * np.eye(3)):
        before, after = (residual(dv_rtn_m_s=burn.dv_rtn_m_s + sign * step) for sign in (-1, 1))
        assert_column(design[:, axis] / burn.dv_root[axis, axis], before, after, 2e-3)
    assert_column(design[:, 3], *(residual(epoch_s=burn.epoch_s + step) for step in (-2, 2)), 4)
    if duration_s:
        assert_column(design[:, 4], *(residual(duration_s=duration_s + step) for step in (-20, 20)), 40)


@pytest.mark.parametrize(
    ("hours", "duration_s"),
    [((46,), 0), ((20,), 0), ((58.3,), 0), ((46,), 10_000), ((57,), 40_000), ((40, 50), 0), ((30, 62), 0)],
)
def test_the_scan_foresees_a_full_fit(optical, hours, duration_s):
    scenario, arc, tracking, ballistic = optical
    scan = reduce_fit(ballistic, (arc.start_s, tracking.time_s[-1]))
    epochs_s = np.array([scenario.at(hour) for hour in hours])
    information, vector = (part[0] for part in Scanner(scan)(epochs_s[None], duration_s))
    dv_m_s = np.linalg.solve(information + np.eye(len(vector)), vector)
    full = fit_orbit(
        arc, tracking, [FreeBurn(when_s, np.zeros(3), duration_s, dv_root=np.eye(3)) for when_s in epochs_s]
    )
    assert scan.ballistic_cost - vector @ dv_m_s == pytest.approx(full.cost, rel=2e-3)
    assert dv_m_s == pytest.approx(np.concatenate([burn.dv_rtn_m_s for burn in full.burns]), abs=3e-4)


def test_rounding_leaves_no_negative_variance_between_precise_tracks_taken_together():
    plain = presets.leo_radar(12)
    (radar,), (schedule,) = plain.sensors, plain.schedules
    sites = [replace(radar.site, latitude_rad=radar.site.latitude_rad + 0.01 * k) for k in range(3)]
    sensors = tuple(replace(radar, name=f"R{k}", site=s, sigma_range_m=0.02) for k, s in enumerate(sites))
    schedules = tuple(replace(schedule, sensor=sensor.name) for sensor in sensors)
    fit = fit_orbit(*prepared(replace(plain, sensors=sensors, schedules=schedules)))
    assert np.linalg.eigvalsh(fit.whitening.tracks.covariances[2])[0] > -1e-5


def test_a_scan_of_part_of_the_arc_agrees_with_the_whole(optical):
    scenario, arc, tracking, ballistic = optical
    epochs_s = scenario.at(np.array([33.0, 46.0, 57.0]))
    whole = Scanner(reduce_fit(ballistic, (arc.start_s, tracking.time_s[-1])))(epochs_s)
    part = Scanner(reduce_fit(ballistic, (scenario.at(30), scenario.at(60))))(epochs_s)
    for ours, theirs in zip(part, whole, strict=True):
        assert ours == pytest.approx(theirs, rel=1e-4, abs=1e-6 * np.abs(theirs).max())


def test_the_evidence_equals_that_of_one_dense_gaussian(optical):
    """With the process noise and the tracks' own errors written out as a covariance between all rows."""
    *_, tracking, ballistic = optical
    name = tracking.model.observations.sensor_names[0]
    tracking = tracking.with_noise((SensorNoise(name, 0, floor=3e-6, offset=2e-5),))
    fit = ballistic.using(tracking).with_levels(NoiseLevels(radiation=8, gravity=4))
    model = fit.linearization
    noise = model.path.noise.at(tracking.track_times_s[tracking.track_index])
    rows = noise.rows(model.rows.by_epoch[:, None])
    offsets = tracking.learnt_sigmas[1] / tracking.sigma
    covariance = (
        np.diag(tracking.inflation**2)
        + (tracking.group[:, None] == tracking.group) * np.outer(offsets, offsets)
        + combined(rows.covariances(rows), fit.arc.levels)
        + model.design @ model.design.T
    )
    square = model.innovation @ np.linalg.solve(covariance, model.innovation)
    assert fit.log_evidence == pytest.approx(-(square + np.linalg.slogdet(covariance)[1]) / 2, abs=1e-3)


def test_a_free_epoch_moves_to_the_burn(optical):
    scenario, arc, tracking, _ = optical
    guess = FreeBurn(
        scenario.at(44), np.array([0, 0.02, 0]), dv_root=np.diag([1e-3, 1, 1]), epoch_slack_s=2e4, moves=True
    )
    fit = fit_orbit(arc, tracking, [guess])
    assert fit.converged
    sigma_s = guess.epoch_slack_s * np.sqrt(fit.part_covariance(fit.linearization.burns[0])[3, 3])
    assert abs(fit.burns[0].epoch_s - scenario.at(46)) < 3 * sigma_s < 5000


def test_a_rival_that_fits_worse_in_full_than_the_scan_foresaw_loses_weight(monkeypatch):
    arc, tracking = prepared(presets.rival_minima())
    ballistic, window_s = Fit(tracking, linearize(arc, tracking)), (arc.start_s, tracking.time_s[-1])
    found, refit = search.search(ballistic, 0, window_s, BurnPrior(), IMPULSE), search.refit
    monkeypatch.setattr(search, "refit", lambda *arguments: (refit(*arguments)[0], 3.0))
    checked = search.check_rivals(found)

    def odds(minima):
        leader, rival = (minima.at(each.estimate.burns[0].epoch_s) for each in found.minima.ranked[:2])
        return rival.probability / leader.probability

    assert odds(checked.minima) == pytest.approx(odds(found.minima) * np.exp(-3.0 / 2), rel=0.05)


def test_refuting_one_burn_spares_a_pair_that_has_a_burn_in_its_minimum():
    scenario = presets.geo_optical(4).with_burn(44, (0, 0.02, 0)).with_burn(56, (0, 0.03, 0))
    fit = fit_orbit(*prepared(scenario))
    minima = scan_event(fit, 1, (fit.arc.start_s, fit.tracking.time_s[-1]), BurnPrior())
    pair = next(each for each in minima.ranked if len(each.spans_s) == 2)

    def chance(refuted_s):
        after, (start_s, end_s) = minima.posterior.corrected(refuted_s, -1000.0), np.transpose(pair.spans_s)
        pairs = after.trials[-1]
        return after.shares(pairs) @ np.all((pairs.epoch_s >= start_s) & (pairs.epoch_s < end_s), axis=1)

    assert chance(pair.spans_s[:1]) >= 0.99 * pair.probability > 0.01 > chance(pair.spans_s)
