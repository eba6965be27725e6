"""Orbits to start a scenario from."""

from dataclasses import replace

import numpy as np

from core.dynamics.elements import Elements, state_of
from core.earth.constants import DAY_S, EARTH_ROTATION_RAD_S
from core.earth.frames import rtn_axes, to_gcrf
from core.model.arrays import Floats
from core.model.orbit import Orbit, Spacecraft

STATIONARY_RADIUS_M = 42_165_700.0  # with the Earth's flattening, the Sun and the Moon
DRIFT_RAD_S_PER_M = -1.5 * EARTH_ROTATION_RAD_S / STATIONARY_RADIUS_M


def keplerian_orbit(
    epoch_s: float,
    semi_major_axis_m: float,
    eccentricity: float,
    angles_deg: tuple[float, float, float, float],
    spacecraft: Spacecraft,
) -> Orbit:
    """From osculating GCRF elements. The angles are inclination, node, perigee and true anomaly."""
    state = state_of(Elements(semi_major_axis_m, eccentricity, *np.radians(angles_deg)))
    return Orbit(epoch_s, state[:3], state[3:], None, spacecraft)


def geostationary_orbit(epoch_s: float, longitude_deg: float, drift_deg_day: float = 0.0) -> Orbit:
    """Above that longitude, drifting east at that rate."""
    longitude = np.radians(longitude_deg)
    fixed = np.array([[np.cos(longitude), np.sin(longitude), 0.0]])
    x, y, _ = to_gcrf("ITRF", np.array([epoch_s]), fixed)[0][0]
    radius_m = STATIONARY_RADIUS_M + np.radians(drift_deg_day) / DAY_S / DRIFT_RAD_S_PER_M
    angles_deg = (0.05, 0.0, 0.0, float(np.degrees(np.arctan2(y, x))))
    return keplerian_orbit(epoch_s, radius_m, 1e-4, angles_deg, Spacecraft(1000.0, 25.0, 2.2, 25.0, 1.3))


def known_to(orbit: Orbit, sigma_m: float) -> Orbit:
    """With the covariance of a fitted orbit: about `sigma_m` in position, and its size far better known."""
    rate = np.linalg.norm(orbit.velocity_m_s) / np.linalg.norm(orbit.position_m)
    # Columns: semi-major axis, two of eccentricity, phase, two of the plane. Rows: the state in RTN.
    state_by_element: Floats = np.array(
        [
            [1, 1, 0, 0, 0, 0],
            [0, 0, 2, 1, 0, 0],
            [0, 0, 0, 0, 1, 0],
            [0, 0, -rate, -rate, 0, 0],
            [-rate / 2, -rate, 0, 0, 0, 0],
            [0, 0, 0, 0, 0, rate],
        ]
    )
    sigmas_m = sigma_m * np.array([0.03, 0.3, 0.3, 0.8, 0.7, 0.7])
    root = np.kron(np.eye(2), rtn_axes(orbit.state)) @ state_by_element * sigmas_m
    return replace(orbit, covariance=root @ root.T)
