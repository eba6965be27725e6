from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from core.analysis.advice import advice_table, advise
from core.analysis.advice.separation import Expected, chance_to_settle, separation_sigma
from core.analysis.revising import fit_at
from core.analysis.running import analyze
from core.earth.constants import DAY_S
from core.model.errors import InputError
from core.model.observations import Kind
from core.simulation import simulate
from core.simulation.presets import SURVEY_RADAR, geo_sparse

SCENARIO = geo_sparse((40.0,)).with_burn(28.0, (0.002, 0.15, -0.001))


@pytest.fixture(scope="module")
def ambiguous():
    inputs = simulate(SCENARIO, seed=1)
    return inputs, analyze(inputs)


def with_tracklet(scenario, time_s):
    (schedule,) = scenario.schedules
    schedule = replace(schedule, windows_s=(*schedule.windows_s, (time_s - 49.5, time_s + 49.5)))
    return replace(scenario, schedules=(schedule,), end_s=time_s + 3600)


def test_the_advised_pass_removes_the_ambiguity(ambiguous):
    inputs, result = ambiguous
    (true,) = inputs.truth.burns
    assert result.maneuvers[0].probability < 0.9
    best = advise(inputs, result)[0]
    assert best.chance_to_settle > 0.5 and best.start_s < best.best_s < best.end_s

    followed = simulate(with_tracklet(SCENARIO, best.best_s), seed=1)
    (burn,) = analyze(followed).maneuvers
    assert burn.probability > 0.95
    assert abs(burn.epoch_s - true.epoch_s) < DAY_S / 8

    rows = followed.observations
    rows = rows.take(np.abs(rows.time_s - best.best_s) < 60)
    seen = [rows.value[rows.kind == kind].mean() for kind in (Kind.RIGHT_ASCENSION, Kind.DECLINATION)]
    assert seen == pytest.approx([best.right_ascension_rad, best.declination_rad], abs=best.spread_rad + 2e-4)


def test_a_tracklet_straight_after_the_last_tells_less(ambiguous):
    (soon,) = advise(*ambiguous, days=0.005)
    best = advise(*ambiguous)[0]
    assert soon.chance_to_settle < best.chance_to_settle - 0.2
    assert soon.separation_sigma < best.separation_sigma


def test_a_telescope_waits_for_the_night_and_a_radar_does_not(ambiguous):
    inputs, result = ambiguous
    noon_s = SCENARIO.at(47.0)
    assert advise(inputs, result, start_s=noon_s, days=0.1) == ()
    with_radar = replace(inputs, sensors=(*inputs.sensors, SURVEY_RADAR))
    (seen,) = advise(with_radar, result, start_s=noon_s, days=0.1)
    # From 37.2° N, 5.6° W, an object over 5° E stands at azimuth 162.8° and elevation 45.4°.
    assert np.degrees([seen.azimuth_rad, seen.elevation_rad]) == pytest.approx([162.8, 45.4], abs=0.5)
    assert advice_table([seen]).rows[0][0] == "RADAR"


def test_there_is_no_advice_without_a_rival_or_for_a_span_out_of_reach(ambiguous):
    inputs, result = ambiguous
    alone = replace(result.events[0], candidates=result.events[0].candidates[:1])
    assert advise(inputs, replace(result, events=(alone,))) == ()
    with pytest.raises(InputError, match="too far"):
        advise(inputs, result, start_s=0.0)


def test_an_epoch_that_the_analyst_picked_changes_no_advice(ambiguous):
    inputs, result = ambiguous
    picked = fit_at(inputs, result, 0, SCENARIO.at(12.0))
    assert advise(inputs, picked, days=0.5) == advise(inputs, result, days=0.5) != ()


def test_a_pass_that_barely_parts_the_rivals_settles_nothing_however_far_one_leads():
    pair = [Expected(np.array([offset]), np.zeros((1, 1)), np.zeros((1, 3))) for offset in (0.0, 0.63)]
    assert chance_to_settle(pair, np.array([0.98, 0.02])) < 0.01


def test_two_gaussians_against_the_closed_form():
    spread = np.array([[np.sqrt(3.0)]])  # with the noise, a sigma of 2
    pair = [Expected(np.array([offset]), spread, np.zeros((1, 3))) for offset in (0.0, 6.0)]
    assert separation_sigma(pair) == pytest.approx(3.0)
    assert chance_to_settle(pair, np.ones(2)) == pytest.approx(norm.cdf(3 / 2 - np.log(19) / 3), abs=0.05)
