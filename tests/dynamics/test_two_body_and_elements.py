from dataclasses import astuple

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from core.analysis import typed_orbit
from core.dynamics.elements import Elements, kepler, osculating, period_s, state_of
from core.earth.constants import EARTH_GM_M3_S2
from core.model.errors import InputError

STATES = {
    "circular": [7e6, 0, 0, 0, 5000, np.sqrt(EARTH_GM_M3_S2 / 7e6 - 5000**2)],
    "transfer": [-40517522.9, -10003079.9, 166792.8, 762.559, -1474.468, 55.43],
    "parabolic": [7e6, 0, 0, 0, np.sqrt(2 * EARTH_GM_M3_S2 / 7e6), 0],
    "hyperbolic": [7e6, 1e6, 0, -2000, 11000, 4000],
}


def two_body_with_transition(_, y):
    r, transition = y[:3], y[6:].reshape(6, 6)
    pull = EARTH_GM_M3_S2 / np.linalg.norm(r) ** 3
    gradient = pull * (3 * np.outer(r, r) / (r @ r) - np.eye(3))
    return np.concatenate([y[3:6], -pull * r, transition[3:].ravel(), (gradient @ transition[:3]).ravel()])


@pytest.mark.parametrize("name", STATES)
@pytest.mark.parametrize("dt_s", [60.0, -25_000.0])
def test_kepler_agrees_with_numerical_integration(name, dt_s):
    start = np.concatenate([STATES[name], np.eye(6).ravel()])
    expected = solve_ivp(two_body_with_transition, (0, dt_s), start, "DOP853", rtol=1e-12, atol=1e-12).y[
        :, -1
    ]
    states, transitions = kepler(start[:6], [0.0, dt_s])
    np.testing.assert_allclose(states, [start[:6], expected[:6]], atol=0.01)
    np.testing.assert_allclose(
        np.linalg.solve(transitions[1], expected[6:].reshape(6, 6)), np.eye(6), atol=1e-3
    )


def test_elements_of_vallados_example_2_5():
    elements = osculating(np.array([6524.834, 6862.875, 6448.296, 4.901327, 5.533756, -1.976341]) * 1000)
    assert elements.semi_major_axis_m == pytest.approx(36_127_343, abs=20)
    assert elements.eccentricity == pytest.approx(0.832853, abs=1e-6)
    np.testing.assert_allclose(
        np.degrees(astuple(elements)[2:]), [87.870, 227.898, 53.38, 92.335], atol=0.006
    )


def test_elements_round_trip_even_when_circular_or_equatorial():
    random = np.random.default_rng(1)
    eccentricity = random.choice([0, 1e-9, 0.01, 0.9], 400)
    inclination = random.choice([0, 1e-9, 1.0, np.pi], 400)
    states = state_of(Elements(8e6, eccentricity, inclination, *random.uniform(0, 7, (3, 400))))
    np.testing.assert_allclose(state_of(osculating(states)), states, atol=1e-5)


def test_a_period_brings_the_state_back():
    state = np.array(STATES["transfer"])
    np.testing.assert_allclose(kepler(state, 100 * period_s(state))[0], state, atol=1e-3)


def test_a_typed_orbit_reads_back_in_its_frame():
    elements = [7.2e6, 0.01, 1.7, 0.4, 2.0, 3.0]
    orbit = typed_orbit.from_keplerian(7e8, "TOD", elements)
    np.testing.assert_allclose(typed_orbit.to_keplerian(orbit, "TOD"), elements, rtol=1e-10)
    again = typed_orbit.from_cartesian(7e8, "ITRF", typed_orbit.to_cartesian(orbit, "ITRF"))
    np.testing.assert_allclose(again.state, orbit.state, atol=1e-6)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ([7000, 0, 0, 0, 7.5, 0], "inside the Earth"),
        ([7e6, 0, 0, 0, 75e3, 0], "leaves"),
        ([7e6, *[0] * 5], "falls"),
    ],
)
def test_an_impossible_typed_orbit_is_refused(state, words):
    with pytest.raises(InputError, match=words):
        typed_orbit.from_cartesian(0.0, "GCRF", state)
