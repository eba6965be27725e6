import numpy as np
import pytest

from core.dynamics.effects import burn_effect, element_history
from core.dynamics.elements import Elements, state_of
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S, EARTH_GM_M3_S2, GEOSTATIONARY_RADIUS_M
from core.earth.frames import from_gcrf
from core.model.orbit import Burn, ForceModel, Orbit

EPOCH_S = 7e8


def orbit_with(*elements):
    return Orbit(EPOCH_S, *np.split(state_of(Elements(*elements)), 2))


LOW = orbit_with(7.18e6, 0.001, 1.72, 0.3, 0.0, 0.0)
GEOSTATIONARY = orbit_with(GEOSTATIONARY_RADIUS_M, 2e-4, 1e-3, 0.3, 0.0, 0.0)
TRANSFER = orbit_with(24.4e6, 0.72, 0.1, 0.3, 0.0, 3.0)


def burn(*dv_rtn_m_s, after_s=0.0, duration_s=0.0):
    return Burn(EPOCH_S + after_s + duration_s / 2, np.array(dv_rtn_m_s, float), duration_s)


def test_changes_follow_gausss_equations():
    motion = np.sqrt(EARTH_GM_M3_S2 / 7.18e6**3)
    effect = burn_effect(LOW, [burn(0, 0.01, 0.02)])
    assert effect.semi_major_axis_m == pytest.approx(2 * 0.01 / motion, rel=0.01)
    assert effect.inclination_rad == pytest.approx(0.02 / (motion * 7.18e6), rel=0.01)
    assert effect.longitude_drift_rad_s is None


def test_a_metre_a_second_drifts_a_geostationary_satellite_a_third_of_a_degree_a_day():
    effect = burn_effect(GEOSTATIONARY, [burn(0, 1, 0, duration_s=3600)])
    assert np.degrees(effect.longitude_drift_rad_s) * DAY_S == pytest.approx(-0.352, abs=0.002)


@pytest.mark.parametrize(
    ("orbit", "burns", "label"),
    [
        (LOW, [burn(0, 0.006, 0.001)], "drag make-up"),
        (LOW, [burn(0, 0.01, 2.2, duration_s=800)], "plane change"),
        (LOW, [burn(0, 5, 0)], "orbit raising"),
        (LOW, [burn(0, -0.5, 0)], "orbit lowering"),
        (LOW, [burn(0, -400, 0)], "orbit lowering"),
        (LOW, [burn(0, 0.1, 0), burn(0, -0.1, 0, after_s=3030)], "eccentricity change"),
        (GEOSTATIONARY, [burn(0.02, -0.08, 0)], "east-west station keeping"),
        (GEOSTATIONARY, [burn(0.1, 0.05, 1.8)], "north-south station keeping"),
        (GEOSTATIONARY, [burn(0, 2, 0)], "relocation"),
        (GEOSTATIONARY, [burn(0, 5.5, 0), burn(0, 5.5, 0, after_s=43_000)], "orbit raising"),
        (TRANSFER, [burn(0, 300, 50, duration_s=2000)], "orbit raising"),
    ],
)
def test_labels(orbit, burns, label):
    effect = burn_effect(orbit, burns)
    assert effect.label == label
    assert np.isfinite([effect.semi_major_axis_m, effect.eccentricity, effect.inclination_rad]).all()


def test_mean_elements_show_a_step_of_metres_under_a_swing_of_kilometres():
    flown = burn(0, 0.01, 0, after_s=DAY_S)
    trajectory = propagate(LOW, EPOCH_S, EPOCH_S + 2 * DAY_S, ForceModel(20, drag=False), burns=[flown])
    history = element_history(trajectory)
    before, after = np.split(history.semi_major_axis_m, [np.searchsorted(history.time_s, flown.epoch_s) + 1])
    assert after.mean() - before.mean() == pytest.approx(19.3, abs=1.5)
    assert max(before.std(), after.std()) < 3  # the tesseral harmonics leave metres
    assert (history.time_s[0], history.time_s[-1]) == (trajectory.start_s, trajectory.end_s)
    assert history.longitude_rad is None


def test_mean_longitude_is_where_a_geostationary_satellite_stands():
    history = element_history(propagate(GEOSTATIONARY, EPOCH_S, EPOCH_S + 3 * DAY_S))
    x, y, _ = from_gcrf("ITRF", EPOCH_S, GEOSTATIONARY.position_m)[0]
    assert history.longitude_rad[0] == pytest.approx(np.arctan2(y, x), abs=5e-4)


def test_mean_elements_climb_all_through_a_day_of_thrust():
    thrust = burn(0, 8.64, 0, after_s=DAY_S, duration_s=DAY_S)
    flown = propagate(LOW, EPOCH_S, EPOCH_S + 2 * DAY_S, ForceModel(4, drag=False), burns=[thrust])
    history = element_history(flown)
    during = np.abs(history.time_s - thrust.epoch_s) < 0.45 * DAY_S
    rate_m_s = np.polyfit(history.time_s[during] - EPOCH_S, history.semi_major_axis_m[during], 1)[0]
    assert during.sum() > 40 and rate_m_s * DAY_S == pytest.approx(864 * 19.3, rel=0.03)
