"""The cases of tests/peers/make_orekit_cases.py, as an analyst would be given them."""

import json
from pathlib import Path

import numpy as np

from core.earth.constants import ARCSECOND_RAD
from core.model.inputs import Inputs, Truth
from core.model.observations import NO_TRANSMITTER, Kind, Observations, Sensor, Site
from core.model.orbit import Burn, Orbit, Spacecraft
from core.simulation import Scenario
from core.simulation.errors import drawn_observations, drawn_orbit
from core.simulation.orbits import known_to

FLOWN = json.loads(Path(__file__).with_suffix(".json").read_text())
TELESCOPE = {"sigma_angle_rad": ARCSECOND_RAD, "star_referenced": False}
RADAR = {"sigma_angle_rad": np.radians(0.05), "sigma_range_m": 10.0, "whole_path": False}


def orekit_case(name, seed):
    """With noise, an orbit known to 100 m, and drag and sunlight 15 and 3 % off; and the last position."""
    case, epoch_s, random = FLOWN["cases"][name], FLOWN["epoch_s"], np.random.default_rng(seed)
    sensors = tuple(
        Sensor(name, Site(*np.radians(site[:2]), site[2]), **(TELESCOPE if case["optical"] else RADAR))
        for name, site in case["sites"].items()
    )
    orbit = Orbit(epoch_s, *np.reshape(case["state"], (2, 3)), None, Spacecraft())
    scenario = Scenario(known_to(orbit, 100.0), np.inf, sensors, (), sigma_drag=0.15, sigma_radiation=0.03)
    exact = _observations(case, epoch_s)
    on_sky = np.ones(len(exact))
    on_sky[exact.kind == Kind.RIGHT_ASCENSION] = np.cos(exact.value[exact.kind == Kind.DECLINATION])
    burns = tuple(
        Burn(epoch_s + burn["midpoint_s"], np.array(burn["dv_rtn_m_s"]), burn["duration_s"])
        for burn in case["burns"]
    )
    inputs = Inputs(
        name,
        orbits=(drawn_orbit(scenario, random),),
        observations=drawn_observations(scenario, exact, on_sky, random),
        sensors=sensors,
        truth=Truth(orbit, burns),
    )
    return inputs, np.array(case["last_state"][:3])


def _observations(case, epoch_s):
    names = tuple(case["sites"])
    kinds = (Kind.AZIMUTH, Kind.ELEVATION, Kind.RANGE)
    kinds = (Kind.RIGHT_ASCENSION, Kind.DECLINATION) if case["optical"] else kinds
    rows = [
        (epoch_s + offset_s, kind, value, number, names.index(track["sensor"]))
        for number, track in enumerate(case["tracks"], 1)
        for offset_s, *values in track["rows"]
        for kind, value in zip(kinds, values, strict=True)
    ]
    time_s, kind, value, track, sensor = map(np.array, zip(*rows, strict=True))
    transmitter = np.where(kind == Kind.RANGE, sensor, NO_TRANSMITTER)
    return Observations.of(names, time_s, kind, value, track=track, sensor=sensor, transmitter=transmitter)
