"""quick-look from tracklets to a result, on simulated data."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import analyze, load
from core.analysis.examples import example_named
from core.analysis.revising import zoom_landscape
from core.dynamics.propagation import propagate
from core.earth.constants import ARCSECOND_RAD
from core.model.errors import InputError
from core.simulation import presets, simulate

TWO_NIGHTS = presets.geo_sparse((33.0, 37.0, 41.0, 57.0, 61.0, 65.0))


def quick_look(inputs, **options):
    return analyze(inputs, "quick-look", options)


def table(result, title):
    return next(each for each in result.tables if each.title == title)


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def example():
    return load(example_named("baranov").files)


def test_example_1_from_two_tracklets(example):
    result, true = quick_look(example), example.truth.burns[0]
    (burn,) = result.maneuvers
    assert burn.dv_rtn_m_s == pytest.approx([0, -0.112, 0], abs=1e-3)
    assert abs(burn.epoch_s - true.epoch_s) < min(600, 3 * burn.sigma_epoch_s)
    assert result.explained and warned(result, "in-plane burns only")
    # The paper's deviations for this burn are −6.14 km and 14.17 km.
    radial, along = (cell.split(" ± ") for cell in table(result, "Mean deviations").rows[0][1:])
    assert float(radial[0]) == pytest.approx(-6.14, abs=3 * float(radial[1]))
    assert float(along[0]) == pytest.approx(14.17, abs=0.2)


def test_the_orbit_after_is_the_orbit_before_with_the_root_flown(example):
    answer = quick_look(example).events[0].answer
    propagated = propagate(answer.orbit_before, *[answer.orbit.epoch_s] * 2, burns=answer.maneuvers)
    assert np.linalg.norm(propagated.states(answer.orbit.epoch_s)[:3] - answer.orbit.position_m) < 10


def test_the_landscape_stays_the_methods_own_when_zoomed(example):
    result = quick_look(example)
    epoch_s = result.maneuvers[0].epoch_s
    for landscape in (result.events[0].landscape, zoom_landscape(result, 0, epoch_s - 900, epoch_s + 900)):
        assert not landscape.dv_rtn_m_s[:, [0, 2]].any()
        assert landscape.epoch_s[landscape.wrms.argmin()] == pytest.approx(epoch_s, abs=240)


def test_one_tracklet_lists_every_root_and_is_sure_of_none():
    inputs = simulate(presets.geo_sparse((39.0,)).with_burn(19.0, (0, 0.25, 0)), 1)
    result = quick_look(inputs)
    event = result.events[0]
    assert len(table(result, "Roots").rows) >= 2
    assert event.status == "unconfirmed" and event.probability < 0.95
    assert event.answer.probability < 0.8
    assert sum(each.probability for each in event.candidates) <= 1 + 1e-9
    assert min(abs(c.maneuvers[0].epoch_s - inputs.truth.burns[0].epoch_s) for c in event.candidates) < 7200


@pytest.mark.parametrize(
    ("dv_m_s", "hours", "title"),
    [
        ((0.5, 0, 0), 0, "a radial impulse"),
        ((0.4, 0.2, 0), 0, "an impulse with both in-plane components"),
        ((0, 1.0, 0), 10, "a long transverse burn"),
    ],
)
def test_the_simplest_variant_that_fits_is_taken(dv_m_s, hours, title):
    # The second tracklet falls just after the burn, or during it: later ones alone see only its net effect.
    scenario = presets.geo_sparse((9.0, 17.0, 33.0, 37.0, 41.0)).with_burn(14.0, dv_m_s, hours * 3600)
    result = quick_look(simulate(scenario, 2), pointing_deg=0)
    assert f"quick-look solved for {title}." in result.notes
    assert result.maneuvers[0].dv_rtn_m_s == pytest.approx(dv_m_s, abs=0.04)
    assert result.maneuvers[0].duration_s == pytest.approx(hours * 3600, rel=0.15)


def test_screening_drops_and_shows_radial_deviations_of_the_wrong_sign():
    scenario = presets.geo_sparse((37.0, 41.0)).with_burn(15.5, (0, 0.25, 0))
    result = quick_look(simulate(scenario, 3), screening=True)
    dropped = table(result, "Points screened out").rows
    assert dropped and all(float(radial_km) < 0 for _, radial_km, _ in dropped)
    crosses = next(each for each in result.charts[0].plots[0].series if each.label == "Screened out")
    assert len(crosses.x) == len(dropped)
    assert result.maneuvers[0].dv_rtn_m_s[1] == pytest.approx(0.25, rel=0.05)


def test_no_burn_is_reported_as_none():
    result = quick_look(simulate(TWO_NIGHTS, 4))
    assert not result.maneuvers and result.explained and warned(result, "within the noise")
    assert 0 < result.smallest_visible_m_s < 0.05


def test_a_normal_burn_is_not_passed_off_as_an_answer():
    result = quick_look(simulate(TWO_NIGHTS.with_burn(20.0, (0, 0, 1.0)), 5), variant="in-plane")
    assert not result.explained and warned(result, "show a burn out of the plane")


def test_a_telescope_near_the_orbit_plane_is_warned_of():
    scenario = presets.geo_sparse((37.0, 41.0)).with_burn(20.0, (0, 0.2, 0))
    equatorial = presets.telescope(presets.CANARIES.name, 4.0, -17.88, 0.0)
    result = quick_look(simulate(replace(scenario, sensors=(equatorial,)), 6))
    assert warned(result, "from the orbit plane")


def test_a_wild_point_is_set_aside(example):
    seen = example.observations
    spoiled = replace(seen, value=seen.value + 60 * ARCSECOND_RAD * (np.arange(len(seen)) == 4))
    result = quick_look(replace(example, observations=spoiled))
    assert result.maneuvers[0].dv_rtn_m_s[1] == pytest.approx(-0.112, abs=1e-3)
    assert [part.count for part in result.set_aside] == [1]


def test_an_orbit_with_no_covariance_is_believed_and_says_so(example):
    result = quick_look(replace(example, orbits=(replace(example.orbits[0], covariance=None),)))
    assert result.maneuvers[0].dv_rtn_m_s[1] == pytest.approx(-0.112, abs=5e-3)
    assert warned(result, "taken to be good to 300 m")


def test_a_variant_with_more_unknowns_than_equations_is_refused():
    with pytest.raises(InputError, match="needs two tracklets"):
        quick_look(simulate(presets.geo_sparse(), 0), variant="in-plane")


def test_data_that_it_cannot_use_are_refused_with_the_reason():
    with pytest.raises(InputError, match="optical tracklets"):
        quick_look(load(example_named("porcelli").files))


def test_an_eccentric_orbit_is_refused(example):
    orbit = example.orbits[0]
    with pytest.raises(InputError, match="near-circular"):
        quick_look(replace(example, orbits=(replace(orbit, velocity_m_s=1.02 * orbit.velocity_m_s),)))
