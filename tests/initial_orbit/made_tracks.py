"""Tracks of a known orbit, by plain geometry that the code under test does not share."""

from dataclasses import replace

import numpy as np

from core.dynamics.elements import Elements, state_of
from core.dynamics.propagation import propagate
from core.earth.constants import ARCSECOND_RAD, DAY_S
from core.earth.frames import rotate, rotation_to_gcrf, site_states
from core.model.inputs import Inputs
from core.model.observations import Kind, Observations, Sensor, Site
from core.model.orbit import Orbit

EPOCH_S = 700e6
SITE = Site(np.radians(35.0), 0.0, 100.0)
TELESCOPE = Sensor("EYE", SITE, 2 * ARCSECOND_RAD, star_referenced=False)
RADAR = Sensor("DISH", SITE, np.radians(0.3), 10.0, 0.5)
SHAPES = {  # semi-major axis, eccentricity, inclination in degrees
    "station": (6790e3, 0.001, 51.6),
    "polar": (7180e3, 0.001, 98.6),
    "eccentric low": (8500e3, 0.15, 63.0),
    "navigation": (26560e3, 0.01, 55.0),
    "molniya": (26560e3, 0.72, 63.4),
    "transfer": (24500e3, 0.72, 7.0),
    "geostationary": (42164e3, 0.0003, 0.05),
    "inclined": (42164e3, 0.08, 42.0),
}


def flown(shape, random, burns=(), days=4):
    axis_m, eccentricity, inclination_deg = SHAPES[shape]
    node, perigee, anomaly = random.uniform(0, 2 * np.pi, 3)
    if axis_m > 40e6:
        x, y = site_states(SITE, EPOCH_S)[:2]
        anomaly = np.arctan2(y, x) - node - perigee + random.uniform(-0.5, 0.5)
    state = state_of(Elements(axis_m, eccentricity, np.radians(inclination_deg), node, perigee, anomaly))
    orbit = Orbit(EPOCH_S, state[:3], state[3:])
    return propagate(orbit, EPOCH_S, EPOCH_S + days * DAY_S, burns=burns, partials=False)


def tracked(trajectory, sensor, random, least_gap_s=3 * 3600.0):
    """Ten sightings a track: a minute of them in low orbit, and a quarter of an hour higher up."""
    step_s = 6.0 if np.linalg.norm(trajectory.orbit.position_m) < 10e6 else 100.0
    grid_s = np.arange(trajectory.start_s, trajectory.end_s - 1000, 60.0)
    starts_s = [-np.inf]
    for time_s in grid_s[_sighted(trajectory, grid_s)[Kind.ELEVATION] > np.radians(15)]:
        if time_s > starts_s[-1] + least_gap_s:
            starts_s.append(time_s + random.uniform(0, 30))
    time_s = np.add.outer(starts_s[1:], np.arange(10) * step_s).ravel()
    sigmas = dict.fromkeys((Kind.RIGHT_ASCENSION, Kind.DECLINATION), sensor.sigma_angle_rad)
    if sensor.sigma_range_m:
        sigmas = dict.fromkeys((Kind.AZIMUTH, Kind.ELEVATION), sensor.sigma_angle_rad)
        sigmas |= {Kind.RANGE: sensor.sigma_range_m, Kind.RANGE_RATE: sensor.sigma_range_rate_m_s}
    exact = _sighted(trajectory, time_s)
    values = np.column_stack([random.normal(exact[kind], sigma) for kind, sigma in sigmas.items()])
    seen = Observations.of(
        (sensor.name,),
        np.repeat(time_s, len(sigmas)),
        np.tile(list(sigmas), len(time_s)),
        values.ravel(),
        track=np.arange(values.size) // (10 * len(sigmas)),
    )
    return Inputs(observations=seen, sensors=(sensor,))


def with_values(inputs, rows, change):
    seen = inputs.observations
    return replace(inputs, observations=replace(seen, value=seen.value + rows * change))


def _sighted(trajectory, time_s):
    station = site_states(SITE, time_s)
    delay_s = np.linalg.norm(trajectory.states(time_s)[:, :3] - station[:, :3], axis=1) / 299_792_458
    line, motion = np.split(trajectory.states(time_s - delay_s) - station, 2, axis=1)
    range_m = np.linalg.norm(line, axis=1)
    x, east, z = rotate(rotation_to_gcrf("ITRF", time_s).swapaxes(1, 2), line).T
    sine, cosine = np.sin(SITE.latitude_rad), np.cos(SITE.latitude_rad)
    return {
        Kind.RIGHT_ASCENSION: np.arctan2(line[:, 1], line[:, 0]),
        Kind.DECLINATION: np.arcsin(line[:, 2] / range_m),
        Kind.AZIMUTH: np.arctan2(east, cosine * z - sine * x),
        Kind.ELEVATION: np.arcsin((cosine * x + sine * z) / range_m),
        Kind.RANGE: range_m,
        Kind.RANGE_RATE: np.sum(line * motion, axis=1) / range_m,
    }
