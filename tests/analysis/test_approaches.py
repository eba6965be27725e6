import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import ncx2

from core.analysis.approaches import screen, with_neighbours
from core.analysis.approaches.encounter import approach_at, collision_probability, least_distances
from core.analysis.approaches.paths import Propagated
from core.analysis.loading import load
from core.analysis.running import analyze
from core.dynamics.element_sets import fit_tle
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S
from core.earth.time import parse_time
from core.formats.ccsds.oem import write_oem
from core.formats.ccsds.opm import write_opm
from core.formats.orbits.tle import write_tle
from core.model.approaches import Neighbour, Neighbourhood
from core.model.errors import InputError
from core.model.orbit import Burn, ForceModel, Orbit
from core.model.result import Result
from core.report.approaches import ambiguity_matters, approaches_sentence, approaches_table
from core.report.exports.ephemerides import predicted_ephemeris
from core.simulation import simulate
from core.simulation.presets import geo_optical, leo_radar
from tests.analysis.neighbours import COVARIANCE, crossing

OREKIT = json.loads(Path(__file__).with_name("orekit_approaches.json").read_text())["encounters"]


def paths_of(case):
    forces = ForceModel(case["degree"], drag=False, radiation_pressure=False)
    span_s = case["epoch_s"], case["epoch_s"] + 2 * DAY_S
    covariance = np.diag(np.repeat(case["sigmas"], 3) ** 2)
    orbits = [Orbit(case["epoch_s"], *np.split(np.array(state), 2), covariance) for state in case["states"]]
    return [Propagated.of(orbit, span_s, forces) for orbit in orbits], span_s


@pytest.mark.parametrize("case", OREKIT, ids=lambda case: case["name"])
def test_every_minimum_and_the_probability_against_orekit(case):
    paths, span_s = paths_of(case)
    time_s, miss_m = least_distances(*paths, span_s)
    inside, expected = ~np.isin(time_s, span_s), np.array(case["minima"])
    assert time_s[inside] - case["epoch_s"] == pytest.approx(expected[:, 0], abs=0.01)
    assert miss_m[inside] == pytest.approx(expected[:, 1], abs=2.0)
    nearest = approach_at(time_s[miss_m.argmin()], *paths, "B", case["radius_m"])
    assert nearest.miss_rtn_m == pytest.approx(case["miss_rtn_m"], abs=1.0)
    assert nearest.relative_velocity_rtn_m_s == pytest.approx(case["velocity_rtn_m_s"], abs=0.005)
    assert nearest.collision_probability == pytest.approx(case["probability"], rel=0.02)


def test_a_real_conjunction_message_is_reproduced(acceptance):
    """The figures are the message's own, as CSpOC issued it. Each object has a radius of 5 m."""
    path = acceptance / "public" / "formats" / "cdm" / "ION_SCV8_vs_STARLINK_1233.txt"
    inputs, tca_s = load(path, object_name="55051"), parse_time("2023-07-05T20:31:15.893")
    earlier = propagate(inputs.orbits[0], tca_s - 60, tca_s).orbit_at(tca_s - 60)
    asked = with_neighbours(Neighbourhood(until_s=tca_s + 600, hard_body_radius_m=10.0), [path])
    screening = screen(inputs, Result("auto", inputs.object_name, 0.0, orbit=earlier), asked)
    (found,) = screening.outlooks[0].approaches
    assert "ION SCV-008 (55051) is the object itself" in screening.notes[0]
    assert found.time_s == pytest.approx(tca_s, abs=1e-3)
    assert found.miss_m == pytest.approx(55, abs=1)
    assert found.miss_rtn_m == pytest.approx([-21.3, -15.2, -49.3], abs=4)  # 0.3 ms of the motion
    assert found.relative_velocity_rtn_m_s == pytest.approx([1.9, -13954.8, 4100.4], abs=0.1)
    assert found.collision_probability == pytest.approx(0.00349652, rel=1e-4)  # as Orekit's own tests have it
    # The message's is larger by the ratio of a square to its inscribed disc.
    assert found.collision_probability * 4 / np.pi == pytest.approx(0.004450713, rel=1e-3)


@pytest.mark.parametrize(("miss_m", "sigma_m"), [(0, 100), (300, 50), (19.9, 0.05), (5, 0.01), (0, 1e5)])
def test_a_round_cloud_against_the_closed_form(miss_m, sigma_m):
    relative = np.array([0.6 * miss_m, 0.8 * miss_m, 0, 0, 0, 7e3])
    exact = ncx2.cdf((20 / sigma_m) ** 2, 2, (miss_m / sigma_m) ** 2)
    assert collision_probability(relative, sigma_m**2 * np.eye(3), 20.0) == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("angle_deg", [10.0, 0.02], ids=["fast", "slow"])
def test_the_sigmas_against_the_scatter_of_perturbed_orbits(angle_deg):
    """Each of the six errors is applied in turn, and the approach is sought again."""
    own = replace(geo_optical().orbit, covariance=None)
    other = crossing(own, own.epoch_s + DAY_S, 3000.0, angle_deg)
    other = replace(propagate(other, own.epoch_s, own.epoch_s).orbit_at(own.epoch_s), covariance=COVARIANCE)
    span_s, forces = (own.epoch_s + 0.9 * DAY_S, own.epoch_s + 1.1 * DAY_S), ForceModel(4, *[False] * 4)
    first = Propagated.of(own, span_s, forces)

    def nearest(step):
        moved = Orbit(other.epoch_s, *np.split(other.state + step, 2))
        found = np.array(least_distances(first, Propagated.of(moved, span_s, forces), span_s))
        return found[:, found[1].argmin()]

    changes = [(nearest(step) - nearest(-step)) / 2 for step in np.sqrt(COVARIANCE)]
    found = approach_at(nearest(0)[0], first, Propagated.of(other, span_s, forces), "B", 20.0)
    assert [found.sigma_time_s, found.sigma_miss_m] == pytest.approx(
        np.linalg.norm(changes, axis=0), rel=0.03
    )


@pytest.fixture(scope="module")
def burned():
    """A burn that is sure, and the true orbit a day after the data."""
    scenario = geo_optical(4).with_burn(40.0, (0.0, 0.3, 0.0))
    inputs = simulate(scenario, seed=1)
    result = analyze(inputs)
    time_s = round(result.orbit.epoch_s + DAY_S)
    true = propagate(inputs.truth.orbit, time_s, time_s, burns=inputs.truth.burns).orbit_at(time_s)
    return inputs, result, true


def screened(burned, *neighbours, **settings):
    return screen(*burned[:2], Neighbourhood(neighbours, **settings))


def test_the_true_miss_lies_within_the_error_bar_and_no_maneuver_would_have_stayed_clear(burned):
    true = burned[2]
    screening = screened(burned, Neighbour("B", orbits=(crossing(true, true.epoch_s, 900.0),)))
    answer, *_, quiet = screening.outlooks
    found = min(answer.approaches, key=lambda each: abs(each.time_s - true.epoch_s))
    assert abs(found.miss_m - 900) < 3 * found.sigma_miss_m < 1000
    assert abs(found.time_s - true.epoch_s) < 3 * found.sigma_time_s < 5
    assert found.collision_probability is not None and found.sigma_is_complete
    assert (quiet.label, quiet.possible) == ("No maneuver", False)
    assert all(each.miss_m > 5e3 for each in quiet.approaches)
    assert ambiguity_matters(screening) is None
    assert "With no maneuver it would have passed B at" in approaches_sentence(screening)


def test_an_orbit_an_ephemeris_and_an_element_set_give_the_same_approach(burned, tmp_path):
    inputs, result, true = burned
    start_s, end_s = true.epoch_s - DAY_S / 4, true.epoch_s + DAY_S / 4
    other = propagate(crossing(true, true.epoch_s, 4000.0), start_s, start_s).orbit_at(start_s)
    path = propagate(replace(other, covariance=COVARIANCE), start_s, end_s)
    sets, error_m = fit_tle(path, start_s, end_s)
    texts = {
        "a.opm": write_opm(path.orbit, "ORBIT"),
        "b.oem": write_oem(predicted_ephemeris("EPHEMERIS", path)),
        "c.tle": write_tle(sets, "SET", "", 12345),
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    screening = screen(inputs, result, with_neighbours(Neighbourhood(), [tmp_path]))
    near = {a.neighbour: a for a in screening.outlooks[0].approaches if abs(a.time_s - true.epoch_s) < 60}
    orbit, ephemeris, cataloged = near["ORBIT"], near["EPHEMERIS"], near["SET (12345)"]
    assert ephemeris.miss_rtn_m == pytest.approx(orbit.miss_rtn_m, abs=0.1)
    assert ephemeris.sigma_miss_m == pytest.approx(orbit.sigma_miss_m, rel=0.01)
    assert cataloged.miss_m == pytest.approx(orbit.miss_m, abs=3 * error_m + 10)
    assert cataloged.collision_probability is None and "element sets" in cataloged.no_probability
    assert any("± ≥" in row[3] for row in approaches_table(screening).rows if row[1].startswith("SET"))
    alone = replace(screening.outlooks[0], approaches=(cataloged,))
    assert "may come nearer" in approaches_sentence(replace(screening, outlooks=(alone,)))
    assert screening.notes[0].startswith("EPHEMERIS was screened only where its ephemeris runs")


def test_each_obstacle_to_a_probability_is_named(burned):
    inputs, result, true = burned
    time_s, fast = true.epoch_s, crossing(true, true.epoch_s, 900.0)
    earlier = propagate(fast, time_s - 600, time_s).orbit_at(time_s - 600)
    along = true.velocity_m_s / np.linalg.norm(true.velocity_m_s)
    long = COVARIANCE + np.pad(np.outer(along, along), (0, 3)) * 60e3**2
    cases = {
        "B has no covariance": Neighbour("B", orbits=(replace(fast, covariance=None),)),
        "too slow": Neighbour("B", orbits=(crossing(true, time_s, 900.0, 0.002),)),
        "B has thrust": Neighbour("B", orbits=(earlier,), planned=(Burn(time_s - 300, np.full(3, 0.01)),)),
        "bends": Neighbour("B", orbits=(crossing(true, time_s, 900.0, 170.0, long),)),
    }
    for reason, neighbour in cases.items():
        approaches = screened(burned, neighbour).outlooks[0].approaches
        found = min(approaches, key=lambda each: abs(each.time_s - time_s))
        assert found.collision_probability is None and reason in found.no_probability
    asked = Neighbourhood((Neighbour("B", orbits=(fast,)),))
    unexplained = screen(inputs, replace(result, explained=False), asked)
    assert all(each.collision_probability is None for each in unexplained.outlooks[0].approaches)
    assert approaches_sentence(unexplained).endswith("none of this can be relied on.")


def test_a_neighbour_that_is_still_closing_at_the_end_is_listed(burned):
    true = burned[2]
    neighbour = Neighbour("B", orbits=(crossing(true, true.epoch_s, 900.0),))
    last = screened(burned, neighbour, until_s=true.epoch_s - 10).outlooks[0].approaches[-1]
    assert last.time_s == true.epoch_s - 10 and "still closing" in last.no_probability
    assert last.miss_m == pytest.approx(10 * 3075 * 2 * np.sin(np.radians(5)), abs=300)


def test_what_cannot_be_screened_is_said_and_never_called_clear(burned):
    true = burned[2]
    old = Neighbour("OLD", orbits=(replace(true, epoch_s=true.epoch_s - 90 * DAY_S),))
    low = Neighbour("LOW", orbits=(replace(leo_radar().orbit, epoch_s=true.epoch_s),))
    assert approaches_sentence(screened(burned, old)).startswith("No neighbour was screened. OLD was not")
    both = screened(burned, old, low)
    assert approaches_sentence(both).startswith("It stays over 10 km from the one neighbour screened")
    assert "OLD was not screened" in both.notes[0]
    with pytest.raises(InputError, match="within 30 days after the data"):
        screened(burned, low, until_s=true.epoch_s - 2 * DAY_S)
