from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze, load
from core.dynamics.element_sets import states_of
from core.dynamics.propagation import propagate
from core.earth.time import format_times, parse_time
from core.model.errors import InputError
from core.model.inputs import ElementSets, Ephemeris, Inputs
from core.model.orbit import ForceModel, ThrustProfile
from core.simulation import presets
from tests.auto.checks import assert_found


def published(scenario, step_s, velocities=True):
    """As another producer would: with a coarser gravity field, and rounded to the millimetre."""
    flown = propagate(
        scenario.orbit,
        scenario.start_s,
        scenario.end_s,
        ForceModel(40, False),
        burns=scenario.burns,
        partials=False,
    )
    time_s = np.arange(scenario.start_s, scenario.end_s, step_s)
    states = flown.states(time_s)
    return Ephemeris("SAT", time_s, states[:, :3].round(3), states[:, 3:] if velocities else None)


def analyzed(ephemeris):
    return analyze(Inputs("SAT", ephemeris=ephemeris))


def test_the_iss_reboost_of_march_2023_without_reading_its_comments(acceptance, tmp_path):
    lines = (acceptance / "public/ephemerides/ISS.OEM_J2K_EPH_20230329.txt").read_text().splitlines()
    (tmp_path / "iss.oem").write_text("\n".join(line for line in lines if not line.startswith("COMMENT")))
    (burn,) = analyze(load([tmp_path / "iss.oem"])).maneuvers
    assert burn.epoch_s == pytest.approx(parse_time("2023-03-30T16:57:21"), abs=10)
    assert burn.duration_s == pytest.approx(1123, abs=20)
    assert burn.dv_rtn_m_s == pytest.approx([0.155, 1.08, -0.102], abs=0.01)


def test_the_two_burns_of_spot_5(acceptance):
    burns = analyze(load([acceptance / "public/ephemerides/ssasp501.b10170.e10181.D__.sp3"])).maneuvers
    logged_s = [parse_time("2010-06-28T18:07:50"), parse_time("2010-06-28T18:58:36")]
    assert [burn.epoch_s for burn in burns] == pytest.approx(logged_s, abs=20)
    assert [burn.dv_rtn_m_s[1] for burn in burns] == pytest.approx([0.01174] * 2, rel=0.06)


@pytest.mark.parametrize(
    ("scenario", "step_s"),
    [
        (presets.leo_radar(1).with_burn(9.3, (0.01, 0.05, 0)), 60),
        (presets.leo_radar(1).with_burn(9.3, (0, 0.1, 2.0), 800), 180),
        (presets.leo_radar(2).with_burn(20, (0, 0.15, 0), 9000), 60),
        (presets.geo_optical(6).with_burn(70.2, (0, 0.04, 0.01)), 1800),
    ],
    ids=["impulse", "plane change", "electric", "geostationary"],
)
def test_a_known_burn_from_positions_alone(scenario, step_s):
    result = analyzed(published(scenario, step_s, velocities=False))
    assert_found(*result.maneuvers, scenario.burns[0])
    assert result.maneuvers[0].size_m_s == pytest.approx(scenario.burns[0].size_m_s, rel=0.05)


def test_a_jump_between_two_solutions_is_no_burn():
    ephemeris = published(presets.leo_radar(1), 60)
    position_m = ephemeris.position_m + 0.5 * (np.arange(len(ephemeris.time_s)) == 700)[:, None]
    result = analyzed(replace(ephemeris, position_m=position_m))
    assert not result.maneuvers and "not smooth" in result.set_aside[0].reason


def test_a_burn_in_a_gap():
    scenario = presets.geo_optical(4).with_burn(48, (0, 0.2, 0))
    whole = published(scenario, 1800)
    rows = np.abs(whole.time_s - scenario.at(48)) > 14 * 3600
    gapped = replace(
        whole,
        time_s=whole.time_s[rows],
        position_m=whole.position_m[rows],
        velocity_m_s=whole.velocity_m_s[rows],
    )
    result = analyzed(replace(gapped, segment_starts=(0, int(np.argmin(rows)))))
    assert_found(*result.maneuvers, scenario.burns[0])
    assert "gap" in result.events[0].notes[0]


def test_an_ephemeris_that_no_orbit_follows_is_not_called_quiet():
    ephemeris = published(presets.leo_radar(1), 60)
    assert not analyzed(
        replace(ephemeris, position_m=1.05 * ephemeris.position_m, velocity_m_s=None)
    ).explained


def test_too_few_rows_are_refused_with_the_remedy():
    with pytest.raises(InputError, match="a dozen rows"):
        analyzed(published(presets.leo_radar(1), 3000, velocities=False))


def test_a_producers_change_of_force_model_is_no_burn(acceptance):
    """SpaceX blends into a coarser model after two days. Before that the file has two small raises."""
    result = analyze(load(list((acceptance / "public/formats/spacex").iterdir())))
    assert [burn.dv_rtn_m_s[1] for burn in result.maneuvers] == pytest.approx([0.023, 0.007], abs=0.001)
    assert "changed model" in " ".join(result.warnings)


def test_a_few_rows_never_confirm_a_burn():
    scenario = presets.geo_optical(3).with_burn(30, (0, 0.3, 0))
    result = analyzed(published(scenario, 8 * 3600))
    assert_found(*result.maneuvers, scenario.burns[0])
    assert result.events[0].status == "unconfirmed" and result.maneuver_probability <= 0.9


@pytest.mark.parametrize(("step_s", "dv_m_s"), [(60, 0.3), (600, 0.3), (600, 0.0)])
def test_a_hole_in_a_file_of_positions_is_not_interpolated_over(tmp_path, step_s, dv_m_s):
    """Two stray rows stand in the hole. Ten rows a revolution are too few for an end's slope."""
    scenario = presets.leo_radar(1).with_burn(12.1, (0, dv_m_s, 0))
    whole = published(scenario, step_s)
    rows = np.abs(whole.time_s - scenario.at(12)) > 3 * 3600
    rows[np.searchsorted(whole.time_s, scenario.at(11)) + np.arange(2)] = True
    text = "stk.v.12.0\nBEGIN Ephemeris\nTimeFormat ISO-YMD\nCoordinateSystem ICRF\nEphemerisTimePos\n"
    for stamp, (x, y, z) in zip(format_times(whole.time_s[rows]), whole.position_m[rows], strict=True):
        text += f"{stamp} {x} {y} {z}\n"
    (tmp_path / "hole.e").write_text(text + "END Ephemeris\n")
    result = analyze(load(tmp_path / "hole.e"))
    assert [burn.dv_rtn_m_s[1] for burn in result.maneuvers] == pytest.approx(
        [dv_m_s] * bool(dv_m_s), abs=0.006
    )


def test_only_a_real_rise_is_called_steady_thrust():
    scenario = presets.leo_radar(1)
    time_s = np.arange(scenario.start_s, scenario.end_s, 60)
    push = ThrustProfile(time_s[[0, -1]], np.array([[0, 3e-6, 0]] * 2), in_rtn=True)
    pushed = propagate(scenario.orbit, time_s[0], time_s[-1], thrust=push, partials=False).states(time_s)
    assert "steady thrust" in " ".join(analyzed(Ephemeris("SAT", time_s, pushed[:, :3])).warnings)
    for inclination_rad in (0.5, 0.9, 1.2, 1.7):
        sets = ElementSets(*np.array([[time_s[0], 1.125e-3, 5e-4, inclination_rad, 1, 2, 3, 1e-4]]).T)
        coasting = states_of(sets, 0, time_s[:720])
        result = analyzed(Ephemeris("SAT", time_s[:720], coasting[:, :3]))
        assert not result.maneuvers and "steady thrust" not in " ".join(result.warnings)
