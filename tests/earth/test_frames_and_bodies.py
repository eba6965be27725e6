"""Against astropy, and as properties over seeded draws."""

import numpy as np
import pytest
from astropy import coordinates as sky
from astropy import units
from hypothesis import given, settings
from hypothesis import strategies as draw

from core.earth import bodies, frames
from core.earth.time import parse_time
from core.model.observations import Site
from tests.earth.astropy_times import as_astropy, random_times_s

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)
TIME_S = random_times_s(12)
POSITION_M = np.random.default_rng(1).normal(0, 4e6, (12, 3))
VELOCITY_M_S = np.random.default_rng(2).normal(0, 4e3, (12, 3))
METRES_A_SECOND = units.m / units.s


def worst(ours, theirs):
    return np.linalg.norm(ours - theirs, axis=-1).max()


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("ITRF", lambda when: sky.ITRS(obstime=when)),
        ("TEME", lambda when: sky.TEME(obstime=when)),
        ("TOD", lambda when: sky.TETE(obstime=when)),
        ("MOD", lambda when: sky.PrecessedGeocentric(equinox=when, obstime=when)),
        ("EME2000", lambda when: sky.PrecessedGeocentric(equinox="J2000", obstime=when)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_positions_turn_as_astropy_turns_them(name, frame):
    when = as_astropy(TIME_S)
    given_ = frame(when).realize_frame(sky.CartesianRepresentation(POSITION_M.T * units.m))
    theirs_m = given_.transform_to(sky.GCRS(obstime=when)).cartesian.xyz.to_value(units.m).T
    # astropy leaves out the measured pole offsets, and takes UT1 from another series.
    assert worst(frames.to_gcrf(name, TIME_S, POSITION_M)[0], theirs_m) < 0.1


def test_a_site_stands_and_moves_where_astropy_has_it():
    place = sky.EarthLocation.from_geodetic(-70.4, -24.6, 2635)
    position, velocity = place.get_gcrs_posvel(as_astropy(TIME_S))
    states = frames.site_states(Site(*np.radians([-24.6, -70.4]), 2635.0), TIME_S)
    assert worst(states[:, :3], position.xyz.to_value(units.m).T) < 0.1
    assert worst(states[:, 3:], velocity.xyz.to_value(METRES_A_SECOND).T) < 1e-5


def test_the_sun_the_moon_and_the_earths_velocity_are_astropys():
    when = as_astropy(TIME_S)
    earth, velocity = sky.get_body_barycentric_posvel("earth", when)
    sun_m, moon_m = (
        (sky.get_body_barycentric(body, when) - earth).xyz.to_value(units.m).T for body in ("sun", "moon")
    )
    assert worst(bodies.sun_position_m(TIME_S), sun_m) < 2e3
    assert worst(bodies.moon_position_m(TIME_S), moon_m) < 20
    assert (
        worst(bodies.earth_barycentric_velocity_m_s(TIME_S), velocity.xyz.to_value(METRES_A_SECOND).T) < 0.01
    )


@pytest.mark.parametrize("frame", frames.FRAMES)
def test_velocity_is_the_rate_of_position_in_every_frame(frame):
    ahead_m, behind_m = (
        frames.to_gcrf(frame, TIME_S + step_s, POSITION_M + step_s * VELOCITY_M_S)[0]
        for step_s in (2.0, -2.0)
    )
    velocity_m_s = frames.to_gcrf(frame, TIME_S, POSITION_M, VELOCITY_M_S)[1]
    assert worst(velocity_m_s, (ahead_m - behind_m) / 4) < (2e-4 if frame == "ITRF" else 2e-6)


def test_the_earth_turns_evenly_through_a_leap_second():
    time_s = parse_time("2016-12-31T23:59:60") + np.arange(-80.0, 80.0)
    assert np.diff(np.unwrap(frames.earth_rotation_angle_rad(time_s))) == pytest.approx(
        7.2921151e-5, rel=1e-6
    )


@seeded
@given(draw.sampled_from(frames.FRAMES), draw.floats(-1.3e9, 1.6e9), draw.integers(0, 11))
def test_any_state_comes_back_from_any_frame_at_any_date(frame, time_s, row):
    position_m, velocity_m_s = POSITION_M[row], VELOCITY_M_S[row]
    there = frames.from_gcrf(frame, time_s, position_m, velocity_m_s)
    assert np.linalg.norm(there[0]) == pytest.approx(np.linalg.norm(position_m), rel=1e-14)
    back_m, back_m_s = frames.to_gcrf(frame, time_s, *there)
    assert worst(back_m, position_m) < 1e-7
    assert worst(back_m_s, velocity_m_s) < 1e-10


@pytest.mark.parametrize(
    ("axes_of", "leading"), [(frames.rtn_axes, POSITION_M), (frames.tnw_axes, VELOCITY_M_S)]
)
def test_orbital_axes_are_right_handed_with_the_normal_last(axes_of, leading):
    axes, momentum = axes_of(np.hstack([POSITION_M, VELOCITY_M_S])), np.cross(POSITION_M, VELOCITY_M_S)
    assert np.linalg.det(axes) == pytest.approx(1)
    assert np.sum(axes[..., 0] * leading, 1) == pytest.approx(np.linalg.norm(leading, axis=1))
    assert np.sum(axes[..., 2] * momentum, 1) == pytest.approx(np.linalg.norm(momentum, axis=1))
