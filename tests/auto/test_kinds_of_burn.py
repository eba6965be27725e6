from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze
from core.dynamics.interpolation import ephemeris_states
from core.model.errors import Cancelled, InputError
from core.model.observations import NO_OBSERVATIONS
from core.model.orbit import Burn, Orbit, ThrustProfile
from core.model.progress import Progress
from core.simulation import presets, simulate
from core.simulation.scenario import Schedule
from tests.auto.checks import assert_found


def chances(result):
    return dict(result.events[0].explanations)


def test_no_maneuver_states_the_smallest_burn_that_would_have_shown():
    quiet = presets.geo_optical(5)
    result = analyze(simulate(quiet, 1))
    assert result.maneuver_probability < 0.02 and not result.maneuvers
    assert sum(chances(result).values()) == pytest.approx(1)

    def shows(factor):
        maneuvered = quiet.with_burn(55, (0, factor * result.smallest_visible_m_s, 0))
        return bool(analyze(simulate(maneuvered, 1)).maneuvers)

    assert shows(2.5) and not shows(0.2)


def test_one_impulse():
    scenario = presets.geo_optical(6).with_burn(70, (0.01, -0.2, 0.02))
    result = analyze(simulate(scenario, 2))
    (burn,) = result.maneuvers
    assert_found(burn, scenario.burns[0])
    assert burn.probability > 0.99 and "duration" in burn.unobservable
    assert chances(result)["impulse"] > 0.5
    assert result.residuals.wrms == pytest.approx(1, abs=0.1) and result.residuals_ballistic.wrms > 10


def test_a_large_normal_burn_has_a_minimum_seconds_wide_and_an_unknown_length():
    scenario = presets.leo_radar(6).with_burn(80, (0, 0.011, 2.1), 780)
    (burn,) = analyze(simulate(scenario, 3)).maneuvers
    assert burn.sigma_epoch_s < 30
    assert burn.dv_rtn_m_s[2] < 2.07  # an impulse reads low, and its error bar must cover that
    assert_found(burn, scenario.burns[0])


def test_a_long_burn_with_observations_during_it():
    plain = presets.geo_optical(5)
    watched = tuple(replace(schedule, revisit_s=3600.0) for schedule in plain.schedules)
    scenario = replace(plain, schedules=watched).with_burn(60, (0, 0.45, 0), 6 * 3600)
    inputs = simulate(scenario, 4)
    true = scenario.burns[0]
    assert (
        np.sum((inputs.observations.time_s > true.start_s) & (inputs.observations.time_s < true.end_s)) > 100
    )
    result = analyze(inputs)
    (burn,) = result.maneuvers
    assert_found(burn, true)
    assert abs(burn.duration_s - true.duration_s) < 3.5 * burn.sigma_duration_s < 0.2 * true.duration_s
    assert chances(result)["finite"] > 0.9
    (start_s, duration_s), *_ = result.events[0].surfaces[0].minima
    assert (start_s, duration_s) == pytest.approx((true.start_s, true.duration_s), abs=1000)


def test_two_burns_in_one_gap():
    scenario = presets.geo_optical(7).with_burn(67.5, (0, 0.3, 0)).with_burn(78, (0, 0.22, 0))
    result = analyze(simulate(scenario, 5))
    assert chances(result)["pair"] > 0.9
    for found, true in zip(result.maneuvers, scenario.burns, strict=True):
        assert_found(found, true)


def test_two_maneuvers_days_apart():
    scenario = presets.geo_optical(9).with_burn(50, (0, 0.1, 0)).with_burn(145, (0, 0.02, 1.5))
    result = analyze(simulate(scenario, 6))
    assert len(result.events) == 2
    for found, true in zip(result.maneuvers, scenario.burns, strict=True):
        assert_found(found, true)


def test_a_large_transverse_burn_in_low_orbit_is_followed_far_from_the_old_orbit():
    scenario = presets.leo_radar(5).with_burn(55, (0, 3.0, 0))
    result = analyze(simulate(scenario, 7))
    (burn,) = result.maneuvers
    assert result.explained and result.residuals.kept_share > 0.99
    assert_found(burn, scenario.burns[0])


def test_a_burn_inside_a_track():
    quiet = presets.leo_radar(3)
    track = max(simulate(quiet, 0).observations.tracks()[1:-1], key=lambda track: track.count)
    scenario = replace(quiet, burns=(Burn((track.start_s + track.end_s) / 2 + 1, np.array([0.5, 1.0, 0.0])),))
    result = analyze(simulate(scenario, 8))
    assert result.residuals.kept_share > 0.99
    assert_found(result.maneuvers[0], scenario.burns[0])


def test_one_tracklet_gives_an_unconfirmed_burn_and_names_the_other_explanation():
    scenario = presets.geo_sparse().with_burn(14, (0, 0.2, 0))
    inputs = simulate(scenario, 9)
    result = analyze(inputs)
    (event,) = result.events
    assert event.status == "unconfirmed" and event.probability <= 0.9 and "bad" in event.notes[0]
    assert len(event.candidates) > 2 and sum(c.probability for c in event.candidates) <= 1 + 1e-9
    miss_m = result.orbit.position_m - ephemeris_states(inputs.truth.ephemeris, result.orbit.epoch_s)[:3]
    assert miss_m @ np.linalg.solve(result.orbit.covariance[:3, :3], miss_m) < 16


def test_thrust_that_doubles_is_one_arc_and_still_has_a_history():
    plain = presets.leo_radar(2)
    sensor = plain.sensors[0]
    time_s = np.linspace(plain.start_s, plain.end_s, 50)
    share = np.linspace(0, 1, 50)[:, None]
    thrust = ThrustProfile(time_s, 2e-5 * np.array([0, 1, 0]) * (1 + share), in_rtn=True)
    result = analyze(simulate(replace(plain, schedules=(Schedule(sensor.name, 30.0),), thrust=thrust), 10))
    (arc,) = result.thrust_arcs
    assert not result.maneuvers and arc.label == "orbit raising" and arc.ongoing
    assert arc.total_dv_m_s == pytest.approx(3e-5 * (arc.end_s - plain.start_s), rel=0.1)
    assert np.array_equal(result.thrust.smoothed.time_s, np.unique(result.residuals.time_s))


@pytest.mark.parametrize("with_covariance", [True, False])
def test_two_orbits_give_the_burn_that_links_them(with_covariance):
    scenario = presets.geo_sparse().with_burn(14, (0, 0.2, 0.5))
    inputs = simulate(scenario, 11)
    truth = inputs.truth.ephemeris
    covariance = np.diag([30.0] * 3 + [0.002] * 3) ** 2 if with_covariance else None
    orbits = tuple(
        Orbit(
            truth.time_s[row],
            truth.position_m[row],
            truth.velocity_m_s[row],
            covariance,
            scenario.orbit.spacecraft,
        )
        for row in (0, -1)
    )
    result = analyze(replace(inputs, orbits=orbits, observations=NO_OBSERVATIONS))
    (burn,) = result.maneuvers
    assert_found(burn, scenario.burns[0])
    assert any("no covariance" in note for note in result.notes) != with_covariance


@pytest.mark.parametrize(
    "scenario",
    [presets.geo_optical(6).with_burn(94, (0, 0.2, 0)), presets.leo_radar(7).with_burn(110, (0, 0.05, 0))],
    ids=["angles", "radar"],
)
def test_tracks_with_no_orbit(scenario):
    result = analyze(replace(simulate(scenario, 12), orbits=()))
    assert result.explained and "No orbit was given" in " ".join(result.notes)
    assert_found(*result.maneuvers, scenario.burns[0])


def test_an_orbit_from_after_the_burn():
    scenario = presets.geo_optical(5).with_burn(46, (0, -0.15, 0))
    inputs = simulate(scenario, 13)
    truth = inputs.truth.ephemeris
    late = replace(
        inputs.orbits[0],
        epoch_s=truth.time_s[-1],
        position_m=truth.position_m[-1],
        velocity_m_s=truth.velocity_m_s[-1],
    )
    assert_found(*analyze(replace(inputs, orbits=(late,))).maneuvers, scenario.burns[0])


def test_an_announced_burn_settles_rivals_only_when_asked_to():
    scenario = presets.rival_minima()
    inputs = replace(simulate(scenario, 14), announced=scenario.burns)
    plain, expecting = analyze(inputs), analyze(inputs, options={"use_announced": True})
    assert plain.maneuvers[0].probability < 0.9 < expecting.maneuvers[0].probability
    assert_found(expecting.maneuvers[0], scenario.burns[0])


def test_bounds_in_the_wrong_order_are_refused():
    with pytest.raises(InputError, match="smallest burn"):
        analyze(simulate(presets.geo_sparse(), 0), options={"smallest_burn": 2, "largest_burn": 1})


def test_it_can_be_cancelled_and_its_progress_stays_in_range():
    inputs, shares = simulate(presets.rival_minima(), 0), []
    with pytest.raises(Cancelled):
        analyze(inputs, progress=Progress(lambda share, _: shares.append(share), lambda: len(shares) > 2))
    assert shares == sorted(shares) and 0 <= shares[0] <= shares[-1] <= 1


def test_telescope_tracks_of_a_low_orbit_with_no_orbit():
    schedule = Schedule("CANARIES", interval_s=10.0, track_s=60.0, revisit_s=1800.0)
    scenario = replace(presets.leo_radar(2), sensors=(presets.CANARIES,), schedules=(schedule,))
    inputs = simulate(replace(scenario, rules=replace(scenario.rules, darkness=False, sunlight=False)), 15)
    result = analyze(replace(inputs, orbits=()))
    assert result.explained and not result.maneuvers and result.residuals.kept_share > 0.99


def test_three_burns_under_four_tracklets_give_no_sure_pair():
    """Two burns at other epochs fit these tracks as well, one of them radial and of several m/s."""
    scenario = presets.geo_sparse((57.6, 61.7, 81.6, 85.7)).with_burn(24.1, (-0.094, 0.212, 0.188))
    scenario = scenario.with_burn(43.7, (0.129, -0.592, -0.071)).with_burn(72.2, (0.074, 1.223, -0.079))
    *earlier, last = analyze(simulate(scenario, 1)).maneuvers
    assert earlier and all(burn.probability < 0.9 for burn in earlier)
    assert abs(last.epoch_s - scenario.at(72.2)) < 5400 and last.size_m_s == pytest.approx(1.23, abs=0.15)
