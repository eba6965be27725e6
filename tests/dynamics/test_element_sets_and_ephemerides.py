import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, TEME
from astropy.time import Time
from astropy.utils import iers
from sgp4.api import Satrec

from core.dynamics.element_sets import fit_tle, orbit_from_elements, states_of
from core.dynamics.elements import Elements, kepler, state_of
from core.dynamics.interpolation import ephemeris_states
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S
from core.earth.frames import rtn_axes
from core.earth.time import from_julian
from core.model.errors import InputError, PropagationError
from core.model.inputs import ElementSets, Ephemeris
from core.model.orbit import Orbit

STATION = Satrec.twoline2rv(
    "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
)
EPOCH_S = float(from_julian(STATION.jdsatepoch, STATION.jdsatepochF))
LOW = state_of(Elements(7e6, 0.01, 1.0, 0.0, 0.0, 0.0))


def station_sets(bstar=STATION.bstar):
    angles = STATION.inclo, STATION.nodeo, STATION.argpo, STATION.mo
    return ElementSets(*np.array([[EPOCH_S, STATION.no_kozai / 60, STATION.ecco, *angles, bstar]]).T)


def test_an_element_set_gives_the_position_that_sgp4_and_astropy_do():
    _, position_km, _ = STATION.sgp4(STATION.jdsatepoch + 1, STATION.jdsatepochF)
    with iers.conf.set_temp("auto_download", False):
        when = Time(STATION.jdsatepoch + 1, STATION.jdsatepochF, format="jd")
        teme = TEME(*position_km * units.km, obstime=when)
        expected_m = teme.transform_to(GCRS(obstime=when)).cartesian.xyz.to_value("m")
    np.testing.assert_allclose(states_of(station_sets(), 0, EPOCH_S + DAY_S)[:3], expected_m, atol=0.05)


def test_a_decayed_element_set_says_so():
    with pytest.raises(PropagationError, match="SGP4 cannot carry"):
        states_of(station_sets(bstar=0.1), 0, EPOCH_S + np.arange(100) * DAY_S)


def test_an_orbit_from_elements_has_a_covariance_that_covers_sgp4():
    later = propagate(orbit_from_elements(station_sets(), EPOCH_S), EPOCH_S, EPOCH_S + DAY_S).orbit_at(
        EPOCH_S + DAY_S
    )
    axes = np.kron(np.eye(2), rtn_axes(later.state))
    miss_rtn = (later.state - states_of(station_sets(), 0, later.epoch_s)) @ axes
    assert np.all(np.abs(miss_rtn) < np.sqrt(np.diag(axes.T @ later.covariance @ axes)))


@pytest.mark.parametrize(
    ("elements", "worst_m"),
    [
        ((6.8e6, 0.001, 0.9, 1, 2, 3), 900),
        ((42.164e6, 1e-4, 5e-4, 1, 2, 3), 2500),
        ((24.4e6, 0.72, 0.1, 1, 2, 3), 10_000),
    ],
)
def test_a_fitted_tle_follows_the_trajectory_as_well_as_it_says(elements, worst_m):
    orbit = Orbit(EPOCH_S, *np.split(state_of(Elements(*elements)), 2))
    trajectory = propagate(orbit, EPOCH_S, EPOCH_S + 3 * DAY_S, partials=False)
    sets, error_m = fit_tle(trajectory, EPOCH_S, trajectory.end_s)
    time_s = np.linspace(EPOCH_S, trajectory.end_s, 777)
    misses_m = np.linalg.norm((states_of(sets, 0, time_s) - trajectory.states(time_s))[:, :3], axis=1)
    assert np.sqrt(np.mean(misses_m**2)) == pytest.approx(error_m, rel=0.1)
    assert error_m < worst_m


@pytest.mark.parametrize("with_velocity", [True, False])
def test_interpolation_is_good_to_a_millimetre_and_keeps_a_burn_sharp(with_velocity):
    maneuvered = LOW + np.array([0, 0, 0, 0, 3, 0])
    before_s, after_s = np.arange(-1800.0, 1, 60), np.arange(0.0, 1801, 60)
    rows = np.vstack([kepler(LOW, before_s)[0], kepler(maneuvered, after_s)[0]])
    velocity = rows[:, 3:] if with_velocity else None
    ephemeris = Ephemeris("A", np.append(before_s, after_s), rows[:, :3], velocity, (0, len(before_s)))
    time_s = np.arange(-1800.0, 1800, 7.5)
    expected = np.where(time_s[:, None] < 0, kepler(LOW, time_s)[0], kepler(maneuvered, time_s)[0])
    np.testing.assert_allclose(ephemeris_states(ephemeris, time_s), expected, atol=1e-3, rtol=0)


@pytest.mark.parametrize("time_s", [-60.0, 500.0, 1300.0])
def test_a_time_outside_the_segments_is_refused(time_s):
    rows_s = np.array([0.0, 60, 120, 1000, 1060, 1120])
    states = kepler(LOW, rows_s)[0]
    with pytest.raises(InputError, match="ephemeris of A does not cover"):
        ephemeris_states(Ephemeris("A", rows_s, states[:, :3], states[:, 3:], (0, 3)), time_s)
