"""Porcelli et al., section 3.1: the three dynamical models against a full propagation."""

import numpy as np
import pytest

from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S
from core.earth.time import parse_time
from core.methods.track_to_orbit.dynamics import Departure, ReferenceTrajectory
from core.model.orbit import Burn, ForceModel, Orbit, Spacecraft

TABLE_1 = Orbit(
    parse_time("2018-09-05T00:00:00"),
    np.array([3528.52e3, -4599.69e3, 4232.54e3]),
    np.array([-3.72e3, 2.59e3, 5.91e3]),
    spacecraft=Spacecraft(1000.0, 10.0, 3.334, 10.0, 0.967),
)
BURN = Burn(TABLE_1.epoch_s + DAY_S, np.full(3, 0.1))
LAST_REVOLUTION_S = BURN.epoch_s + 4 * DAY_S - np.linspace(6060, 0, 50)


@pytest.fixture(scope="module")
def reference():
    return ReferenceTrajectory(TABLE_1, (TABLE_1.epoch_s, LAST_REVOLUTION_S[-1]), ForceModel(30))


def test_table_1_errors_of_dm0_dm1_and_dm2_after_four_days(reference):
    maneuvered = propagate(TABLE_1, TABLE_1.epoch_s, LAST_REVOLUTION_S[-1], ForceModel(30), burns=[BURN])
    true_m = (maneuvered.states(LAST_REVOLUTION_S) - reference.states(LAST_REVOLUTION_S))[:, :3]
    error_m = {}
    for model in ("DM0", "DM1", "DM2"):
        departure, _ = Departure(reference, np.array([BURN.epoch_s]), LAST_REVOLUTION_S, model).of(
            BURN.dv_rtn_m_s[None]
        )
        error_m[model] = np.sqrt(np.mean(np.sum((departure[0, :, :3] - true_m) ** 2, axis=1)))
    assert error_m["DM0"] == pytest.approx(700, rel=0.15)
    assert error_m["DM2"] == pytest.approx(2, abs=0.5)
    assert error_m["DM2"] < error_m["DM1"] < error_m["DM0"]


@pytest.mark.parametrize("model", ["DM0", "DM1", "DM2"])
def test_partials_match_finite_differences(reference, model):
    departure = Departure(reference, BURN.epoch_s + np.array([0.0, 540.0]), LAST_REVOLUTION_S[::10], model)
    dv_m_s, step_m_s = np.array([[0.1, 1.0, -0.5], [0.3, -0.2, 2.0]]), 1e-3
    _, partials = departure.of(dv_m_s)
    for axis, step in enumerate(np.eye(3) * step_m_s):
        slope = (departure.of(dv_m_s + step)[0] - departure.of(dv_m_s - step)[0]) / (2 * step_m_s)
        assert np.abs(slope - partials[..., axis]).max() < 1e-5 * np.abs(slope).max()


def test_a_time_before_the_impulse_does_not_depart(reference):
    before_s = np.array([BURN.epoch_s - 100])
    departure, partials = Departure(reference, np.array([BURN.epoch_s]), before_s, "DM2").of(np.ones((1, 3)))
    assert np.abs(departure).max() < 1e-6
    assert np.abs(partials).max() < 1e-9
