"""Natural motion, thrust that is too steady to list, and a catalog's own faults."""

import json
from dataclasses import replace

import numpy as np
import pytest

from core.analysis.loading import load
from core.analysis.running import analyze
from core.dynamics.elements import angular_momentum, eccentricity_vector
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S, EARTH_GM_M3_S2, GEOSTATIONARY_RADIUS_M
from core.earth.time import parse_time
from core.methods.element_history import natural
from core.methods.element_history.catalog import distinct_sets
from core.methods.element_history.channels import mean_orbits, taken
from core.methods.element_history.pattern import YEAR_S
from core.model.inputs import Inputs
from core.model.orbit import ForceModel, Orbit
from core.report.exports.json_result import result_json
from core.report.habits import describe_habits
from tests.methods.catalogs import START_S, displaced, made_history, with_faults


def analyzed(sets, designator=""):
    return analyze(Inputs("SAT", object_id=designator, element_sets=sets), "element-history")


@pytest.fixture
def history(acceptance):
    return lambda name: load(acceptance / "public" / "tle" / name)


def test_the_equator_pulls_towards_the_two_known_longitudes():
    longitude_rad = np.radians(np.arange(0, 360, 0.1))
    pull_m_s2 = natural.equator_pull_m_s2(longitude_rad, GEOSTATIONARY_RADIUS_M, 1.0)
    stable = (pull_m_s2[:-1] < 0) & (pull_m_s2[1:] > 0)  # a forward pull makes it drift west
    assert np.degrees(longitude_rad[:-1][stable]) == pytest.approx([75.1, 254.7], abs=0.5)
    assert np.abs(pull_m_s2).max() * YEAR_S == pytest.approx(2.05, abs=0.1)


def test_the_sun_and_moon_move_an_eccentric_orbit_as_they_do_in_the_propagator():
    axis_m, shape, tilt_rad, span_s = 26_600e3, 0.6, 0.9, 4 * 27.32 * DAY_S
    perigee = np.array([0.8, 0.6 * np.cos(tilt_rad), 0.6 * np.sin(tilt_rad)])
    ahead = np.cross([0, -np.sin(tilt_rad), np.cos(tilt_rad)], perigee)
    speed_m_s = np.sqrt(EARTH_GM_M3_S2 / axis_m * (1 + shape) / (1 - shape))
    orbit = Orbit(START_S, axis_m * (1 - shape) * perigee, speed_m_s * ahead)
    forces = ForceModel(gravity_degree=0, solid_tides=False, drag=False, radiation_pressure=False)
    time_s = START_S + np.linspace(0, span_s, 200)
    states = propagate(orbit, START_S, time_s[-1], forces, partials=False).states(time_s)
    pole, vector = angular_momentum(states), eccentricity_vector(states)
    pole /= np.linalg.norm(pole, axis=1, keepdims=True)
    # A low orbit's mean motion selects the Sun as it moves, and the rates go as its inverse.
    rates = natural.third_body_rates(time_s, np.full(200, 1e-3), pole, vector)
    scale = 1e-3 / np.sqrt(EARTH_GM_M3_S2 / axis_m**3)
    turned, shaped = (scale * np.trapezoid(rate, time_s, axis=0) for rate in rates)
    assert shaped @ perigee == pytest.approx(np.diff(np.linalg.norm(vector[[0, -1]], axis=1))[0], rel=0.1)
    assert np.cross(turned, pole[0]) == pytest.approx(np.cross(pole[-1] - pole[0], pole[0]), abs=3e-4)
    assert np.linalg.norm(pole[-1] - pole[0]) > 2e-3


def test_the_forces_account_for_a_dead_geostationary_plane(history):
    orbits = mean_orbits(distinct_sets(history("goes-4.tle.gz").element_sets))
    assert 600 < np.linalg.norm(np.diff(orbits.turned_m_s, axis=0), axis=1).sum() < 1200
    assert np.linalg.norm(orbits.plane_m_s[-1]) < 10


@pytest.mark.parametrize("rate_m_s_day", [1.5, -1.5, 0.1])
def test_steady_thrust_is_an_arc_and_no_string_of_burns(rate_m_s_day):
    sets = made_history(300, rise=lambda day, _: rate_m_s_day * (100 < day < 160))
    result = analyzed(with_faults(sets, ["noise"]))
    (arc,) = result.thrust_arcs
    assert not result.maneuvers and result.maneuver_probability > 0.99
    assert (np.array([arc.start_s, arc.end_s]) - START_S) / DAY_S == pytest.approx([100, 160], abs=3)
    assert arc.sigma_start_s == pytest.approx(DAY_S, rel=0.2)
    assert arc.acceleration_rtn_m_s2 * DAY_S == pytest.approx([0, rate_m_s_day, 0], rel=0.05)
    assert result.budget.net_transverse_m_s == pytest.approx(60 * rate_m_s_day, rel=0.03)
    assert f"The orbit was {'raised' if rate_m_s_day > 0 else 'lowered'} from " in describe_habits(result)


def test_a_history_that_is_all_climb_has_an_arc_with_no_known_ends():
    result = analyzed(made_history(40, decay_m_s_day=-0.5))
    (arc,) = result.thrust_arcs
    assert arc.ongoing and {"start", "stop"} <= set(arc.unresolved)
    assert json.loads(result_json(result))["budget"]["net_transverse_m_s"] == pytest.approx(21, rel=0.1)


def test_a_climb_that_has_just_begun_is_already_thrust():
    result = analyzed(made_history(200, rise=lambda day, _: 3.0 * (day > 195)))
    (arc,) = result.thrust_arcs
    assert arc.ongoing and not result.maneuvers
    assert arc.acceleration_rtn_m_s2[1] * DAY_S == pytest.approx(3.0, rel=0.4)


def test_a_fall_to_reentry_is_neither_thrust_nor_a_burn():
    def rise(_, height_m):
        return -0.12 * np.exp((400e3 - max(height_m, 150e3)) / 45e3) * (height_m > 140e3)

    sets = made_history(400, [(0.0, -215.0, 0.0)], rise=rise)  # it starts near 400 km
    aloft = np.cbrt(EARTH_GM_M3_S2 / sets.mean_motion_rad_s**2) > 6378e3 + 150e3
    assert 100 < aloft.sum() < 400
    result = analyzed(taken(sets, aloft))
    assert not result.maneuvers and not result.thrust_arcs and result.maneuver_probability < 0.5
    assert "re-enter" in result.warnings[0]


@pytest.mark.parametrize("geostationary", [False, True])
def test_a_run_of_another_objects_sets_is_no_pair_of_burns(geostationary):
    sets = made_history(400, geostationary=geostationary)
    since_s = sets.epoch_s - START_S - 200 * DAY_S
    run = (since_s > 0) & (since_s < 8 * DAY_S)
    assert not analyzed(displaced(sets, run, 0.2, 0.2 * since_s + 1e5)).maneuvers
    there_and_back_m = 0.2 * np.clip(since_s, 0, 8 * DAY_S)
    assert len(analyzed(displaced(sets, 1.0, 0.2 * run, there_and_back_m)).maneuvers) == 2


def test_a_swap_after_launch_is_doubted_aloud_and_the_same_step_later_in_life_is_a_burn():
    sets = made_history(700)
    since_s = sets.epoch_s - START_S
    swapped = displaced(sets, since_s < 12 * DAY_S, 0.5, 0.5 * since_s)
    assert not analyzed(swapped, "2015-001C").maneuvers
    burnt = made_history(700, [(12.7, 0.5, 0.0)])
    assert analyzed(burnt, "2009-001C").events[0].probability > 0.99
    early = analyzed(burnt, "2015-001C")
    assert (
        not early.maneuvers and "2015-01-13" in early.warnings[0] and "launch" in early.tables[0].rows[0][-1]
    )


def test_a_tilt_that_creeps_in_over_a_week_is_one_burn_at_its_start():
    sets = made_history(400)
    crept = np.clip((sets.epoch_s - START_S - 200.3 * DAY_S) / (7 * DAY_S), 0, 1)
    (burn,) = analyzed(replace(sets, inclination_rad=sets.inclination_rad + crept * 2.0 / 7450)).maneuvers
    assert abs(burn.dv_rtn_m_s[2]) == pytest.approx(2.0, rel=0.1)
    assert (burn.epoch_s - START_S) / DAY_S == pytest.approx(200.3, abs=1.5)


def test_each_kind_of_burn_has_its_line():
    burns = [(day, 0.01, 0.0) for day in np.arange(20.3, 990, 40)]
    burns += [(day, 0.0, 2.0) for day in np.arange(80.8, 990, 120)]
    result = analyzed(made_history(1000, burns))
    plane, drag = result.pattern.kinds
    assert (plane.label, plane.count, drag.label, drag.count) == ("plane change", 8, "drag make-up", 25)
    assert np.array([plane.usual_interval_s, drag.usual_interval_s]) / DAY_S == pytest.approx([120, 40], 0.02)
    assert result.budget.normal_m_s == pytest.approx(16, rel=0.05)
    assert "Plane change: 8 burns of about 2" in describe_habits(result)


@pytest.mark.parametrize("name", ["eshail-2", "telstar-11n"])
def test_a_held_inclination_costs_what_the_sun_and_moon_do(history, name):
    result = analyze(history(f"{name}.tle.gz"), "element-history")
    (held,) = (control for control in result.budget.controls if control.kind == "inclination held")
    assert 45 < held.dv_m_s * YEAR_S / (held.end_s - held.start_s) < 53
    listed_m_s = sum(abs(burn.dv_rtn_m_s[2]) for burn in result.maneuvers)
    unlisted_m_s = sum(arc.total_dv_m_s for arc in result.thrust_arcs if "north" in arc.label)
    assert listed_m_s + unlisted_m_s == pytest.approx(result.budget.normal_m_s)
    assert result.budget.normal_m_s == pytest.approx(held.dv_m_s, rel=0.15)
    assert "The inclination was held" in describe_habits(result)


@pytest.mark.parametrize("name", ["ao-10", "cape-1", "cute-1.7", "goes-4", "xi-iv"])
def test_an_object_with_no_engine_is_left_alone(history, name):
    result = analyze(history(f"{name}.tle.gz"), "element-history")
    assert result.maneuver_probability < 0.2 and not result.budget.controls and not describe_habits(result)


def test_more_data_keep_the_reboost_of_march_2025(history):
    sets, at_s = history("iss-2025.tle.gz").element_sets, parse_time("2025-03-17T12:00:00")
    for days in (30, 200, 600):
        result = analyzed(taken(sets, sets.epoch_s < at_s + days * DAY_S))
        (event,) = (e for e in result.events if abs(e.answer.maneuvers[0].epoch_s - at_s) < DAY_S)
        assert event.probability > 0.99
        assert event.answer.effect.semi_major_axis_m == pytest.approx(1800, rel=0.15)
