"""The simulator's geometry is checked against astropy, and its draws against their stated spreads."""

import math
from dataclasses import replace

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, AltAz, CartesianRepresentation, EarthLocation, get_sun
from astropy.time import Time
from astropy.utils import iers

from core.analysis.simulating import steady_thrust
from core.dynamics.elements import semi_major_axis_m
from core.earth.constants import DAY_S, EARTH_RADIUS_M, J2000_JD
from core.earth.frames import from_gcrf, rtn_axes
from core.earth.time import parse_time
from core.model.errors import Cancelled, InputError
from core.model.observations import Kind
from core.model.progress import Progress
from core.simulation import PRESETS, Rules, Schedule, SensorError, preset, presets, simulate
from core.simulation.orbits import geostationary_orbit
from core.simulation.true_motion import true_motion


@pytest.fixture(autouse=True)
def offline_astropy():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


@pytest.fixture(scope="module")
def radar():
    return true_motion(presets.leo_radar(days=2))


def astropy_time(time_s):
    return Time(J2000_JD, time_s / DAY_S, format="jd", scale="tt")


def place_of(sensor):
    site = sensor.site
    return EarthLocation(
        site.longitude_rad * units.rad, site.latitude_rad * units.rad, site.height_m * units.m
    )


def watched_all_day(scenario, **rules):
    schedule = Schedule(scenario.sensors[0].name, interval_s=300.0)
    return true_motion(replace(scenario, schedules=(schedule,), end_s=scenario.at(24), rules=Rules(**rules)))


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_gives_complete_inputs_with_the_truth(name):
    inputs = simulate(preset(name))
    assert inputs.missing() == ()
    assert np.isfinite(inputs.observations.value).all()
    assert np.all(np.diff(inputs.observations.time_s) >= 0)
    assert len(inputs.truth.burns) == len(preset(name).burns)
    assert inputs.truth.ephemeris.time_s[-1] >= inputs.observations.time_s[-1]


def test_a_seed_repeats_its_data_and_another_does_not(radar):
    first, again, other = radar.observed(3), simulate(radar.scenario, 3), radar.observed(4)
    assert np.array_equal(first.observations.value, again.observations.value)
    assert np.array_equal(first.orbits[0].state, again.orbits[0].state)
    assert not np.any(first.observations.value == other.observations.value)


def test_radar_measurements_match_astropy(radar):
    exact = radar.exact
    time_s = exact.time_s[exact.kind == Kind.RANGE]
    range_m = exact.value[exact.kind == Kind.RANGE]
    when, place = astropy_time(time_s), place_of(presets.SURVEY_RADAR)
    position = CartesianRepresentation(radar.trajectory.states(time_s)[:, :3].T * units.m)
    fixed = GCRS(position, obstime=when).transform_to(ITRS(obstime=when)).cartesian
    sight = ITRS(fixed - place.get_itrs().cartesian, obstime=when, location=place)
    seen = sight.transform_to(AltAz(obstime=when, location=place))
    # Light time, which astropy leaves out here, is worth 40 m and 6″.
    assert range_m == pytest.approx(seen.distance.to_value("m"), abs=40)
    assert exact.value[exact.kind == Kind.ELEVATION] == pytest.approx(seen.alt.rad, abs=4e-5)
    assert np.cos(exact.value[exact.kind == Kind.AZIMUTH] - seen.az.rad).min() > math.cos(1e-3)


@pytest.mark.parametrize("noise_scale", [1.0, 3.0])
def test_noise_has_the_stated_spread(radar, noise_scale):
    noisy = replace(radar, scenario=replace(radar.scenario, noise_scale=noise_scale))
    errors = np.array([noisy.observed(seed).observations.value - radar.exact.value for seed in range(20)])
    for kind, sigma in ((Kind.RANGE, 5.0), (Kind.RANGE_RATE, 0.5), (Kind.ELEVATION, math.radians(0.3))):
        assert errors[:, radar.exact.kind == kind].std() == pytest.approx(noise_scale * sigma, rel=0.08)


def test_the_analysts_orbit_is_a_draw_from_its_covariance(radar):
    true = radar.scenario.orbit
    offsets = np.array([radar.observed(seed).orbits[0].state - true.state for seed in range(200)])
    whitened = np.linalg.solve(np.linalg.cholesky(true.covariance), offsets.T)
    assert np.cov(whitened) == pytest.approx(np.eye(6), abs=0.3)


def test_a_sensor_error_shifts_values_and_time_tags(radar):
    error = SensorError("RADAR", range_m=30.0, clock_s=0.1)
    seen = simulate(replace(radar.scenario, errors=(error,), noise_scale=0.0)).observations
    assert seen.time_s - radar.exact.time_s == pytest.approx(0.1, abs=1e-6)
    assert seen.value - radar.exact.value == pytest.approx(30.0 * (seen.kind == Kind.RANGE), abs=1e-6)


@pytest.mark.parametrize("kind", ["impulse", "finite", "continuous"])
def test_each_kind_of_burn_raises_the_orbit_as_gauss_says(kind):
    plain, dv_m_s = presets.geo_sparse(), 0.2
    maneuvered = {
        "impulse": plain.with_burn(10, (0, dv_m_s, 0)),
        "finite": plain.with_burn(10, (0, dv_m_s, 0), 4 * 3600),
        "continuous": replace(plain, thrust=steady_thrust(plain.at(1), plain.at(25), (0, dv_m_s / DAY_S, 0))),
    }[kind]
    after, before = (
        semi_major_axis_m(true_motion(each).trajectory.states(plain.end_s)) for each in (maneuvered, plain)
    )
    assert after - before == pytest.approx(2 * dv_m_s / 7.2921e-5, rel=0.005)


def test_the_true_ephemeris_breaks_at_an_impulse():
    ephemeris = simulate(presets.geo_sparse().with_burn(10, (0.1, 0.2, 0.3))).truth.ephemeris
    row = ephemeris.segment_starts[1]
    axes = rtn_axes(np.concatenate([ephemeris.position_m[row - 1], ephemeris.velocity_m_s[row - 1]]))
    step_m_s = ephemeris.velocity_m_s[row] - ephemeris.velocity_m_s[row - 1]
    assert step_m_s @ axes == pytest.approx([0.1, 0.2, 0.3], abs=1e-3)


def test_the_horizon_the_field_of_view_and_the_earth_each_hide_more():
    def elevations_deg(**rules):
        exact = true_motion(replace(presets.leo_radar(days=1), rules=Rules(**rules))).exact
        return np.degrees(exact.value[exact.kind == Kind.ELEVATION])

    assert elevations_deg().min() > 20
    assert elevations_deg(field_of_view=False).min() == pytest.approx(10, abs=0.5)
    assert elevations_deg(field_of_view=False, horizon=False).min() == pytest.approx(0, abs=0.5)
    assert len(elevations_deg(field_of_view=False, horizon=False, earth_in_the_way=False)) == 8640


def test_a_telescope_waits_for_darkness():
    def sun_deg(**rules):
        when = astropy_time(np.unique(watched_all_day(presets.geo_sparse(), **rules).exact.time_s))
        return get_sun(when).transform_to(AltAz(obstime=when, location=place_of(presets.CANARIES))).alt.deg

    assert -13.2 < sun_deg().max() < -11.99
    assert sun_deg(darkness=False).max() > 30


def test_a_telescope_loses_the_object_for_70_minutes_at_the_equinox():
    equinox = replace(presets.geo_sparse(), orbit=geostationary_orbit(parse_time("2023-03-20T12:00:00"), 0.0))
    lit, all_night = (len(watched_all_day(equinox, sunlight=rule).exact) / 2 for rule in (True, False))
    assert (all_night - lit) * 5 == pytest.approx(70, abs=5)


def test_zhous_scenario_measures_through_the_earth_most_of_the_time_and_dips_low():
    published = true_motion(presets.zhou())
    physical = true_motion(replace(presets.zhou(), rules=Rules()))
    assert 1 - len(physical.exact) / len(published.exact) == pytest.approx(0.6, abs=0.05)
    path_m = published.trajectory.states(published.trajectory.node_times_s)[:, :3]
    lowest_m = np.linalg.norm(path_m, axis=1).min() - EARTH_RADIUS_M
    assert lowest_m == pytest.approx(65e3, abs=1e3)


def test_a_schedule_cuts_tracks_to_length_and_spaces_them():
    scenario = presets.geo_sparse()
    schedule = Schedule("CANARIES", 20.0, 100.0, 7200.0, ((scenario.at(9), scenario.at(14)),))
    tracks = simulate(replace(scenario, schedules=(schedule,))).observations.tracks()
    assert [(track.start_s - scenario.start_s) / 3600 for track in tracks] == pytest.approx([9, 11, 13])
    assert {track.count for track in tracks} == {12}


def test_stepanyants_burn_stops_the_drift_near_38_east():
    motion = true_motion(preset("stepanyants"))
    time_s = motion.scenario.end_s - np.array([3, 0]) * 86164.0
    fixed_m, _ = from_gcrf("ITRF", time_s, motion.trajectory.states(time_s)[:, :3])
    assert np.degrees(np.arctan2(fixed_m[:, 1], fixed_m[:, 0])) == pytest.approx([38, 38], abs=0.3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: replace(s, end_s=s.start_s), "must end after"),
        (lambda s: replace(s, schedules=()), "no sensor"),
        (lambda s: s.with_burn(100, (0, 1, 0)), "not inside"),
        (lambda s: s.with_burn(1, (0, math.nan, 0)), "impossible"),
        (lambda s: replace(s, schedules=(Schedule("NOBODY"),)), "no sensor 'NOBODY'"),
        (lambda s: replace(s, schedules=(Schedule("CANARIES", 0.0),)), "impossible"),
        (lambda s: replace(s, schedules=(Schedule("CANARIES", kinds=(Kind.RANGE,)),)), "no noise figure"),
        (lambda s: replace(s, orbit=geostationary_orbit(s.start_s, 170.0)), "ever sees"),
        (lambda s: replace(s, orbit=replace(s.orbit, covariance=-np.eye(6))), "covariance"),
        (lambda s: replace(s, noise_scale=-1.0), "negative"),
    ],
)
def test_an_impossible_scenario_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        simulate(change(presets.geo_sparse()))


def test_it_can_be_cancelled():
    with pytest.raises(Cancelled):
        simulate(preset("leo-radar"), progress=Progress(cancelled=lambda: True))
