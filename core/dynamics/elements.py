"""Osculating Keplerian elements, to and from states (..., 6)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from core.dynamics.two_body import kepler as kepler
from core.earth.constants import EARTH_GM_M3_S2
from core.model.arrays import Floats

_KEPLER_ITERATIONS = 9


@dataclass(frozen=True, eq=False)
class Elements:
    """Numbers or arrays. An equatorial orbit's node is on the x axis; a circle's perigee is at the node."""

    semi_major_axis_m: Any
    eccentricity: Any
    inclination_rad: Any
    node_rad: Any
    perigee_rad: Any
    true_anomaly_rad: Any

    @property
    def mean_anomaly_rad(self) -> Any:
        e, anomaly = self.eccentricity, self.true_anomaly_rad
        eccentric = np.arctan2(np.sqrt(1 - e**2) * np.sin(anomaly), e + np.cos(anomaly))
        return (eccentric - e * np.sin(eccentric)) % (2 * np.pi)


def semi_major_axis_m(states: Floats) -> Any:
    return 1 / (
        2 / np.linalg.norm(states[..., :3], axis=-1) - np.sum(states[..., 3:] ** 2, -1) / EARTH_GM_M3_S2
    )


def period_s(state: Floats) -> float:
    """An escaping satellite has none: it is given that of a circle at its present distance."""
    axis_m = semi_major_axis_m(state)
    return float(
        2 * np.pi * np.sqrt((axis_m if axis_m > 0 else np.linalg.norm(state[:3])) ** 3 / EARTH_GM_M3_S2)
    )


def angular_momentum(states: Floats) -> Floats:
    return np.cross(states[..., :3], states[..., 3:])


def eccentricity_vector(states: Floats) -> Floats:
    radial = states[..., :3] / np.linalg.norm(states[..., :3], axis=-1, keepdims=True)
    return np.cross(states[..., 3:], angular_momentum(states)) / EARTH_GM_M3_S2 - radial


def perigee_radius_m(states: Floats) -> Any:
    semi_latus_rectum_m = np.sum(angular_momentum(states) ** 2, axis=-1) / EARTH_GM_M3_S2
    return semi_latus_rectum_m / (1 + np.linalg.norm(eccentricity_vector(states), axis=-1))


def inclination_rad(normal: Floats) -> Any:
    return np.arctan2(np.hypot(normal[..., 0], normal[..., 1]), normal[..., 2])


def osculating(states: Floats) -> Elements:
    momentum, eccentricity = angular_momentum(states), eccentricity_vector(states)
    inclination = inclination_rad(momentum)
    node = np.where(np.sin(inclination) > 1e-14, np.arctan2(momentum[..., 0], -momentum[..., 1]), 0.0)
    to_node, ahead = _plane_axes(inclination, node)

    def from_node(vector: Floats) -> Floats:
        return np.arctan2(np.sum(vector * ahead, axis=-1), np.sum(vector * to_node, axis=-1))

    size = np.linalg.norm(eccentricity, axis=-1)
    perigee = np.where(size > 1e-14, from_node(eccentricity), 0.0)
    angles = np.mod([node, perigee, from_node(states[..., :3]) - perigee], 2 * np.pi)
    return Elements(semi_major_axis_m(states), size, inclination, *angles)


def state_of(elements: Elements) -> Floats:
    to_node, ahead = _plane_axes(elements.inclination_rad, elements.node_rad)
    a, e, perigee, anomaly = (
        np.asarray(value, float)[..., None]
        for value in (
            elements.semi_major_axis_m,
            elements.eccentricity,
            elements.perigee_rad,
            elements.true_anomaly_rad,
        )
    )
    p, latitude = a * (1 - e**2), perigee + anomaly
    position = p / (1 + e * np.cos(anomaly)) * (np.cos(latitude) * to_node + np.sin(latitude) * ahead)
    along_node, along_ahead = -np.sin(latitude) - e * np.sin(perigee), np.cos(latitude) + e * np.cos(perigee)
    velocity = np.sqrt(EARTH_GM_M3_S2 / p) * (along_node * to_node + along_ahead * ahead)
    return np.concatenate([position, velocity], axis=-1)


def equinoctial(states: Floats) -> Floats:
    """Mean motion, e (cos, sin)(ω + Ω), tan(i/2) (cos, sin) Ω and mean longitude: regular at e or i = 0."""
    elements = osculating(states)
    perigee_longitude = elements.node_rad + elements.perigee_rad
    eccentricity = elements.eccentricity * np.exp(1j * perigee_longitude)
    tilt = np.tan(elements.inclination_rad / 2) * np.exp(1j * elements.node_rad)
    motion = np.sqrt(EARTH_GM_M3_S2 / elements.semi_major_axis_m**3)
    longitude = perigee_longitude + elements.mean_anomaly_rad
    return np.stack([motion, eccentricity.real, eccentricity.imag, tilt.real, tilt.imag, longitude], axis=-1)


def from_equinoctial(values: Floats) -> Elements:
    """The ellipses whose `equinoctial` elements are (..., 6)."""
    motion, e_cos, e_sin, tilt_cos, tilt_sin, longitude = np.moveaxis(values, -1, 0)
    e, perigee_longitude = np.hypot(e_cos, e_sin), np.arctan2(e_sin, e_cos)
    node, mean = np.arctan2(tilt_sin, tilt_cos), longitude - perigee_longitude
    eccentric = mean + 0.85 * e * np.sign(np.sin(mean))  # Danby's start
    for _ in range(_KEPLER_ITERATIONS):
        eccentric = eccentric - (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
    return Elements(
        np.cbrt(EARTH_GM_M3_S2 / motion**2),
        e,
        2 * np.arctan(np.hypot(tilt_cos, tilt_sin)),
        node % (2 * np.pi),
        (perigee_longitude - node) % (2 * np.pi),
        np.arctan2(np.sqrt(1 - e**2) * np.sin(eccentric), np.cos(eccentric) - e) % (2 * np.pi),
    )


def _plane_axes(inclination: Floats, node: Floats) -> tuple[Floats, Floats]:
    """Toward the ascending node, and a quarter turn on."""
    inclination, node = np.broadcast_arrays(inclination, node)
    to_node = np.stack([np.cos(node), np.sin(node), np.zeros(node.shape)], axis=-1)
    ahead = [-np.sin(node) * np.cos(inclination), np.cos(node) * np.cos(inclination), np.sin(inclination)]
    return to_node, np.stack(ahead, axis=-1)
