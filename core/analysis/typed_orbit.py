"""An orbit as an analyst types it: six numbers in a named frame, in SI."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from core.dynamics.elements import Elements, osculating, semi_major_axis_m, state_of
from core.earth.constants import EARTH_FLATTENING, EARTH_RADIUS_M
from core.earth.frames import FRAMES, from_gcrf, rotation_to_gcrf, to_gcrf
from core.model.errors import InputError
from core.model.orbit import Orbit

CARTESIAN_FRAMES = FRAMES
KEPLERIAN_FRAMES = tuple(frame for frame in FRAMES if frame != "ITRF")


def from_cartesian(epoch_s: float, frame: str, state: Sequence[float]) -> Orbit:
    """Position, then velocity."""
    values = np.array(state, float)
    position_m, velocity_m_s = np.split(np.hstack(to_gcrf(frame, epoch_s, values[:3], values[3:])), 2)
    if not np.linalg.norm(position_m) > EARTH_RADIUS_M * (1 - EARTH_FLATTENING):
        raise InputError(
            "This position is inside the Earth", "Check its units, and that it is from the centre."
        )
    orbit = Orbit(epoch_s, position_m, velocity_m_s)
    if not semi_major_axis_m(orbit.state) > 0:
        raise InputError("At this speed the satellite leaves the Earth", "Check the velocity and its units.")
    if not np.cross(position_m, velocity_m_s).any():
        raise InputError("With this velocity the satellite falls straight down", "Check the velocity.")
    return orbit


def from_keplerian(epoch_s: float, frame: str, elements: Sequence[float]) -> Orbit:
    """Osculating semi-major axis, eccentricity, inclination, node, argument of perigee and true anomaly."""
    axis_m, eccentricity, inclination_rad = elements[:3]
    if not (axis_m > 0 and 0 <= eccentricity < 1 and 0 <= inclination_rad <= np.pi):
        raise InputError(
            "These elements describe no closed orbit",
            "The semi-major axis must be above 0, the eccentricity under 1, and the inclination 0° to 180°.",
        )
    vectors = state_of(Elements(*elements)).reshape(2, 3) @ rotation_to_gcrf(frame, epoch_s).T
    return from_cartesian(epoch_s, "GCRF", vectors.ravel().tolist())


def to_cartesian(orbit: Orbit, frame: str) -> list[float]:
    return np.hstack(from_gcrf(frame, orbit.epoch_s, orbit.position_m, orbit.velocity_m_s)).tolist()


def to_keplerian(orbit: Orbit, frame: str) -> list[float]:
    state = (orbit.state.reshape(2, 3) @ rotation_to_gcrf(frame, orbit.epoch_s)).ravel()
    return [float(value) for value in astuple(osculating(state))]
