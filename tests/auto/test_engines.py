"""Electric thrust, many burns in a gap, and apogee motors."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze, load
from core.analysis.examples import example_named
from core.analysis.exporting import write_prediction
from core.dynamics.interpolation import ephemeris_states
from core.dynamics.propagation import propagate
from core.estimation.explanation.context import Context, Settings
from core.estimation.explanation.explaining import explain
from core.estimation.explanation.moves import add_burn
from core.estimation.fit.tracking import Tracking
from core.estimation.scan.arc_scan import scan_arcs
from core.estimation.start import starting_point
from core.model.orbit import ForceModel
from core.model.progress import SILENT
from core.report.charts import thrust_chart
from core.simulation import Scenario, presets, simulate
from core.simulation.scenario import usual_schedule
from core.simulation.true_motion import true_motion
from tests.auto.orekit_cases import FLOWN, orekit_case


def miss_m(result, inputs):
    true_m = ephemeris_states(inputs.truth.ephemeris, result.orbit.epoch_s)[:3]
    return np.linalg.norm(result.orbit.position_m - true_m)


def test_orbit_raising_has_a_start_a_stop_and_a_total():
    inputs = load(example_named("orbit-raising").files)
    result = analyze(inputs)
    (arc,) = result.thrust_arcs
    assert (arc.label, arc.ongoing, result.maneuvers) == ("orbit raising", False, ())
    assert [arc.start_s, arc.end_s] == pytest.approx(inputs.truth.thrust.time_s, abs=240, rel=0)
    assert arc.acceleration_rtn_m_s2[1] == pytest.approx(1e-4, abs=1e-6)
    assert arc.total_dv_m_s == pytest.approx(12.96, abs=0.2) and 0.01 < arc.sigma_total_dv_m_s < 0.2
    assert miss_m(result, inputs) < 20
    true = thrust_chart(result, inputs).plots[1].series[-1]
    assert np.interp([arc.start_s - 600, arc.start_s + 600], true.x, true.y) == pytest.approx([0, 100])


def test_a_prediction_follows_what_the_analyst_assumes_of_the_thrust(tmp_path):
    scenario = presets.orbit_raising()
    inputs = simulate(replace(scenario, end_s=scenario.at(46)), 2)
    result, until_s, misses_m = analyze(inputs), scenario.at(56), []
    for continues, said in ((True, "thrust goes on"), (False, "thrust stopped")):
        write_prediction(inputs, result, tmp_path / "next.oem", until_s, thrust_continues=continues)
        assert said in (tmp_path / "next.oem").read_text()
        predicted = load(tmp_path / "next.oem").ephemeris
        true_m = true_motion(scenario).trajectory.states(predicted.time_s[-1])[:3]
        misses_m.append(np.linalg.norm(predicted.position_m[-1] - true_m))
    assert misses_m[0] < 3e3
    assert misses_m[1] == pytest.approx(1.5e-4 * (until_s - result.orbit.epoch_s) ** 2, rel=0.05)


def test_repeating_burns_are_one_explanation():
    inputs = simulate(presets.geo_electric(), 1)
    result, burns = analyze(inputs), inputs.truth.burns
    (arc,) = result.thrust_arcs
    assert (arc.label, arc.alternates, result.maneuvers) == ("north-south station keeping", True, ())
    assert arc.repeat_s == pytest.approx(43_082, abs=200)
    assert [b.epoch_s for b in arc.firings()] == pytest.approx([b.epoch_s for b in burns], abs=1200, rel=0)
    assert arc.total_dv_m_s == pytest.approx(sum(burn.size_m_s for burn in burns), abs=0.05)
    assert miss_m(result, inputs) < 200


def test_three_burns_in_a_gap_give_their_joint_effect_and_no_sure_burn():
    inputs = simulate(presets.geo_trims(), 1)
    result = analyze(inputs)
    (event,) = result.detected_events
    assert event.least_dv_m_s == pytest.approx(2.17, abs=0.18)  # 2.35 m/s were spent
    assert sum(burn.dv_rtn_m_s[1] for burn in result.maneuvers) == pytest.approx(-0.05, abs=0.005)
    assert max(burn.probability for burn in result.maneuvers) < 0.9
    assert miss_m(result, inputs) < 150


def test_an_apogee_motor_that_orekit_flew_needs_no_option():
    inputs, last_m = orekit_case("apogee motor", 1)
    result, (true,) = analyze(inputs), inputs.truth.burns
    (burn,) = result.maneuvers
    assert result.explained and result.residuals.wrms == pytest.approx(1, abs=0.15)
    assert burn.epoch_s == pytest.approx(true.epoch_s, abs=120, rel=0)
    assert burn.dv_rtn_m_s == pytest.approx(true.dv_rtn_m_s, abs=5.0)
    assert np.all(np.abs(burn.dv_rtn_m_s - true.dv_rtn_m_s) < 3.5 * burn.sigma_dv_rtn_m_s)
    assert burn.sigma_dv_rtn_m_s.max() < 5.0
    assert np.linalg.norm(result.orbit.position_m - last_m) < 200


def test_the_simulator_flies_an_inertial_burn_as_orekit_does():
    inputs, last_m = orekit_case("apogee motor", 0)
    (true,), (flown,) = inputs.truth.burns, FLOWN["cases"]["apogee motor"]["burns"]
    direction = np.array([0.03, 0.93, -0.36])
    size_m_s = 315.0 * 9.80665 * np.log(1000.0 / flown["final_mass_kg"])
    burn = replace(true, dv_rtn_m_s=size_m_s * direction / np.linalg.norm(direction))
    end_s, schedules = inputs.observations.time_s[-1], (usual_schedule(inputs.sensors[0]),)
    scenario = Scenario(
        inputs.truth.orbit, end_s, inputs.sensors, schedules, (burn,), specific_impulse_s=315.0
    )
    motion = true_motion(replace(scenario, forces=ForceModel(drag=False)))
    assert motion.truth.burns[0].dv_rtn_m_s == pytest.approx(true.dv_rtn_m_s, abs=0.01)
    after = motion.trajectory.orbit_at(true.end_s)
    lighter = replace(after, spacecraft=replace(after.spacecraft, mass_kg=flown["final_mass_kg"]))
    coast = propagate(lighter, true.end_s, end_s, ForceModel(drag=False), partials=False)
    assert np.linalg.norm(coast.states(end_s)[:3] - last_m) < 20


def test_an_arc_that_mimics_one_burn_gives_way_to_it():
    scenario = presets.geo_optical(6).with_burn(70, (0, 0.01, 0))
    start = starting_point(simulate(scenario, 1), SILENT)
    context = Context(Settings(thrust_arcs=False, mistakes=False), SILENT)
    leader = explain(start, Tracking.of(start.inputs), context)[0]
    coasting = leader.replacing(leader.thrust)
    arc = next(iter(scan_arcs(coasting.fit, None, SILENT)))
    proposals = add_burn.propose(coasting.replacing([], [arc]), Context(context.settings, SILENT))
    (plain,) = [each for each in proposals if not each.arcs]
    assert plain.thrust[0].dv_rtn_m_s[1] == pytest.approx(0.01, abs=0.002)
