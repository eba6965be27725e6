"""Where in its orbit an object is, in the terms by which operators time their burns."""

import numpy as np

from core.dynamics.two_body import kepler
from core.model.arrays import Floats
from core.model.result import Candidate

_EQUATORIAL_RAD = np.radians(5.0)


def place_in_orbit_rad(states: Floats) -> Floats:
    """The argument of latitude of each state or, where the node is ill defined, the true longitude."""
    position = states[:, :3]
    pole = np.cross(position, states[:, 3:])
    pole /= np.linalg.norm(pole, axis=1, keepdims=True)
    node = np.cross([0.0, 0.0, 1.0], pole)
    if np.linalg.norm(node, axis=1).mean() < np.sin(_EQUATORIAL_RAD):
        node = np.array([1.0, 0.0, 0.0]) - pole[:, :1] * pole
    return np.arctan2((np.cross(node, position) * pole).sum(axis=1), (node * position).sum(axis=1))


def places_of_burns_rad(candidate: Candidate) -> list[float] | None:
    """On the Kepler orbit from before the first, which keeps to some degrees for a day."""
    if (orbit := candidate.orbit_before) is None:
        return None
    states, _ = kepler(orbit.state, [burn.epoch_s - orbit.epoch_s for burn in candidate.maneuvers])
    return place_in_orbit_rad(states).tolist()
