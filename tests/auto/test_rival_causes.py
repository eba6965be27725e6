"""Weather, tumbling, sensors' errors and mistakes in the files, each of which competes with a burn."""

import json
from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze, result_json
from core.analysis.correcting import correct
from core.analysis.revising import fit_at
from core.earth.constants import DAY_S
from core.earth.frames import rotation_to_gcrf
from core.estimation.explanation import context
from core.model.errors import InputError
from core.model.observations import Kind
from core.model.orbit import ThrustProfile
from core.simulation import presets, simulate
from tests.auto.checks import with_values


@pytest.fixture(scope="module")
def optical():
    return simulate(presets.geo_optical(2), 1)


@pytest.fixture(scope="module")
def radar():
    return simulate(presets.leo_radar(2), 1)


def late(inputs, seconds):
    return replace(
        inputs, observations=replace(inputs.observations, time_s=inputs.observations.time_s + seconds)
    )


def with_first_site(inputs, **factors):
    first, *others = inputs.sensors
    site = replace(
        first.site, **{name: getattr(first.site, name) * factor for name, factor in factors.items()}
    )
    return replace(inputs, sensors=(replace(first, site=site), *others))


def orbit_of_date(inputs):
    (orbit,) = inputs.orbits
    turn = rotation_to_gcrf("TOD", orbit.epoch_s).T
    wrong = replace(orbit, position_m=turn @ orbit.position_m, velocity_m_s=turn @ orbit.velocity_m_s)
    return replace(inputs, orbits=(wrong,))


def scaled(inputs, kind, factor):
    seen = inputs.observations
    return with_values(inputs, np.where(seen.kind == kind, seen.value * factor, seen.value))


@pytest.mark.parametrize(
    ("data", "spoilt", "cause", "correction"),
    [
        ("optical", lambda inputs: late(inputs, 19_800), "time", "time=-19800"),
        ("radar", lambda inputs: late(inputs, 18), "time", "time=gps"),
        ("optical", orbit_of_date, "frame", "orbit=tod"),
        ("optical", lambda inputs: with_first_site(inputs, longitude_rad=-1), "site", "site=west@CANARIES"),
        ("optical", lambda inputs: scaled(inputs, Kind.RIGHT_ASCENSION, 1 / 15), "unit", "unit=hours"),
        ("radar", lambda inputs: scaled(inputs, Kind.RANGE_RATE, -1), "unit", "unit=doppler-sign"),
    ],
)
def test_a_mistake_is_named_and_its_correction_undoes_it(request, data, spoilt, cause, correction):
    inputs = spoilt(request.getfixturevalue(data))
    result = analyze(inputs)
    first = result.suspects[0]
    assert (first.cause, first.correction) == (cause, correction) and first.probability > 0.9
    assert result.maneuver_probability < 0.1 and first.text in json.loads(result_json(result))["verdict"]

    again = analyze(corrected := correct(inputs, correction))
    assert not again.suspects and not again.maneuvers and 0.8 < again.residuals.wrms < 1.2
    assert corrected.load_flags[-2:] == ("--correct", correction)


def test_a_later_fit_undoes_the_same_mistake():
    scenario = presets.geo_optical(5).with_burn(46, (0, 0.2, 0))
    inputs = late(simulate(scenario, 1), 3600)
    result = fit_at(inputs, analyze(inputs), 0, scenario.burns[0].epoch_s)
    assert result.events[0].candidates[-1].maneuvers[0].dv_rtn_m_s[1] == pytest.approx(0.2, abs=0.002)


@pytest.mark.parametrize("text", ["time=noon", "site=up", "angles=tod@NOBODY", "orbit=tod@CANARIES", ""])
def test_an_unknown_correction_is_refused_with_the_known_ones(optical, text):
    with pytest.raises(InputError) as refusal:
        correct(optical, text)
    assert "time=SECONDS" in refusal.value.remedy or "CANARIES" in refusal.value.remedy


def test_another_objects_orbit_is_named():
    inputs = simulate(presets.geo_optical(4), 1)
    (orbit,) = inputs.orbits
    turn = np.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
    other = replace(orbit, position_m=turn @ orbit.position_m, velocity_m_s=turn @ orbit.velocity_m_s)
    result = analyze(replace(inputs, orbits=(other,)))
    assert result.suspects[0].cause == "orbit" and "another object's" in result.suspects[0].text
    assert not result.maneuvers


@pytest.fixture(scope="module")
def tumbling():
    """Of 1 m²/kg, with a push that wanders by a fifth of the radiation pressure."""
    plain = presets.geo_optical(8)
    craft = replace(plain.orbit.spacecraft, radiation_area_m2=plain.orbit.spacecraft.mass_kg)
    time_s = np.arange(plain.start_s, plain.end_s + DAY_S, DAY_S / 2)
    push = ThrustProfile(time_s, 1e-6 * np.random.default_rng(3).normal(size=(len(time_s), 3)), in_rtn=False)
    return simulate(replace(plain, orbit=replace(plain.orbit, spacecraft=craft), thrust=push), 1)


def test_tumbling_is_learnt_as_process_noise_and_hides_small_burns(tumbling):
    result = analyze(tumbling)
    assert result.explained and result.maneuver_probability < 0.1 and not result.thrust_arcs
    assert 4 <= result.events[0].scan.levels.radiation <= 16
    assert "at the usual levels" in result.notes[-1]
    assert 0.01 < result.smallest_visible_m_s < 0.5


def test_a_fixed_level_of_process_noise_is_kept(tumbling):
    result = analyze(tumbling, options={"process_noise_level": 10.0})
    assert result.events[0].scan.levels.radiation == 10 and "as set" in result.notes[-1]


def test_the_force_model_can_be_set(radar):
    result = analyze(radar, options={"gravity_degree": 36, "drag": "off"})
    assert (result.forces.gravity_degree, result.forces.drag, result.forces.radiation_pressure) == (
        36,
        False,
        True,
    )


def test_an_offset_in_each_pass_of_doppler_is_no_burn(radar):
    seen = radar.observations
    offsets_m_s = 50 * np.random.default_rng(4).normal(size=seen.track.max() + 1)
    result = analyze(
        with_values(radar, seen.value + offsets_m_s[seen.track] * (seen.kind == Kind.RANGE_RATE))
    )
    assert result.explained and not result.maneuvers and result.residuals.kept_share > 0.99
    assert "offset in each track" in " ".join(result.warnings)


def test_a_troposphere_that_was_left_in_is_found():
    plain = presets.leo_radar(3)
    inputs = simulate(
        replace(plain, sensors=(replace(plain.sensors[0], raw_atmosphere=True, sigma_range_m=1.0),)), 1
    )
    result = analyze(replace(inputs, sensors=(replace(inputs.sensors[0], raw_atmosphere=False),)))
    assert not result.maneuvers and result.sensors[0].raw_atmosphere and result.residuals.wrms < 1.15
    assert "troposphere still in" in " ".join(result.notes)


def test_the_runners_up_are_kept_with_the_terms_of_their_scores():
    result = analyze(simulate(presets.geo_optical(5).with_burn(46, (0, 0.02, 0)), 1))
    leader, *others = result.scored
    quiet = dict(next(each for each in others if each.description.startswith("No maneuver")).terms)
    assert leader.description == "One maneuver." and not any(value for _, value in leader.terms)
    assert quiet["thrust"] > 4 and sum(quiet.values()) < -5


def test_a_search_that_ends_on_its_budget_says_so(monkeypatch, optical):
    monkeypatch.setattr(context, "BUDGET", 1)
    assert "ended on its budget" in " ".join(analyze(optical).warnings)


@pytest.mark.parametrize(("lacking_m", "said"), [(0.0, "had already been"), (400.0, "had not been")])
def test_the_data_say_whether_a_range_correction_was_applied(radar, lacking_m, said):
    seen = radar.observations
    is_range = seen.kind == Kind.RANGE
    seen = replace(seen, value=seen.value - lacking_m * is_range, doubtful_correction=400.0 * is_range)
    result = analyze(replace(radar, observations=seen))
    assert not result.maneuvers and any(f"of RADAR {said} applied" in note for note in result.notes)
