from dataclasses import replace

import numpy as np
import pytest

from core.analysis.loading import load
from core.analysis.running import analyze
from core.dynamics.elements import semi_major_axis_m
from core.dynamics.propagation import propagate
from core.estimation.initial_orbit import initial_orbit
from core.model.errors import Cancelled, FitError
from core.model.kinds import is_angle
from core.model.orbit import Burn
from core.model.progress import Progress
from tests.initial_orbit.made_tracks import EPOCH_S, RADAR, TELESCOPE, flown, tracked, with_values


def errors_km(found, truth):
    """Of the position, and of the semi-major axis, which a wrong count of revolutions would spoil."""
    state = truth.states(found.epoch_s)
    axis_m = semi_major_axis_m(state) - semi_major_axis_m(found.state)
    return np.array([np.linalg.norm(state[:3] - found.position_m), abs(axis_m)]) / 1000


@pytest.mark.parametrize(
    ("shape", "sensor"),
    [
        ("polar", RADAR),
        ("transfer", RADAR),
        ("station", TELESCOPE),
        ("navigation", TELESCOPE),
        ("molniya", TELESCOPE),
        ("geostationary", TELESCOPE),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_one_short_track_a_day_gives_the_orbit(shape, sensor):
    random = np.random.default_rng(2)
    truth = flown(shape, random)
    assert np.all(errors_km(initial_orbit(tracked(truth, sensor, random, 20 * 3600)), truth) < [50, 1])


@pytest.mark.parametrize(
    ("shape", "sensor"), [("polar", RADAR), ("geostationary", TELESCOPE)], ids=["radar", "angles"]
)
def test_a_burn_among_the_first_tracks_does_not_lose_the_orbit(shape, sensor):
    random = np.random.default_rng(1)
    truth = flown(shape, random, [Burn(EPOCH_S + 70_000, np.array([0.1, 0.5, 1.0]))])
    assert np.all(errors_km(initial_orbit(tracked(truth, sensor, random)), truth) < [20, 15])


def test_angles_alone_give_a_low_orbit_and_its_burn():
    random = np.random.default_rng(11)
    burn = Burn(EPOCH_S + 103_000, np.array([0.01, 0.12, -0.05]))
    (event,) = analyze(tracked(flown("polar", random, [burn]), TELESCOPE, random)).detected_events
    (found,) = event.answer.maneuvers
    assert abs(found.epoch_s - burn.epoch_s) < 300
    assert found.dv_rtn_m_s[1] == pytest.approx(0.12, abs=0.01)


def test_a_first_track_of_another_object_and_outliers_are_passed_over():
    random = np.random.default_rng(0)
    truth = flown("geostationary", random)
    inputs = tracked(truth, TELESCOPE, random)
    inputs = with_values(inputs, inputs.observations.track == 0, 0.03)
    inputs = with_values(inputs, random.random(len(inputs.observations)) < 0.03, 5e-4)
    assert np.all(errors_km(initial_orbit(inputs), truth) < [2, 1])


def test_tracks_without_angles_are_refused_with_the_remedy():
    random = np.random.default_rng(0)
    inputs = tracked(flown("polar", random, days=1), RADAR, random)
    ranges = inputs.observations.take(~is_angle(inputs.observations.kind))
    with pytest.raises(FitError, match="Add an orbit"):
        initial_orbit(replace(inputs, observations=ranges))


def test_the_search_can_be_cancelled():
    random, asked = np.random.default_rng(0), iter(range(10**6))
    inputs = tracked(flown("polar", random, days=1), RADAR, random)
    with pytest.raises(Cancelled):
        initial_orbit(inputs, Progress(cancelled=lambda: next(asked) > 10))


@pytest.mark.parametrize("case", ["leo-radar/02", "geo-optical/01", "real-orbit/spot-5"])
def test_acceptance_tracks_give_the_withheld_orbit(acceptance, case):
    inputs = load([acceptance / "cases" / case / name for name in ("orbit.opm", "tracks.tdm", "sensors.csv")])
    found = initial_orbit(replace(inputs, orbits=()))
    withheld = propagate(inputs.orbits[0], found.epoch_s, found.epoch_s, partials=False)
    assert np.all(errors_km(found, withheld) < [3, 2])
