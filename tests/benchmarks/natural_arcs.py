"""Arcs on which nature varies in ways that the product does not model: quiet days, storms and tumbling."""

from dataclasses import replace

import numpy as np

from core.earth.bodies import sun_position_m
from core.earth.constants import DAY_S, SOLAR_PRESSURE_N_M2
from core.earth.time import parse_time
from core.model.orbit import DragProfile, Spacecraft, ThrustProfile
from core.simulation import Schedule, presets, simulate
from core.simulation.orbits import keplerian_orbit, known_to
from core.simulation.scenario import HOUR_S, Scenario

NATURAL = ("quiet", "storm", "tumbling")
STORMS = ("2015-03-17", "2015-06-22", "2017-09-08", "2018-08-26", "2023-04-24", "2024-05-11", "2024-10-10")
BURN_CHANCE = 1 / 3


def natural_case(seed, kind):
    """The inputs and the true burns. A burn lies in mid-arc, and is several times what nature could hide."""
    random = np.random.default_rng([seed, NATURAL.index(kind), 1])
    if kind == "tumbling":
        scenario, least_m_s = tumbling(random), 0.1
    elif kind == "storm":
        scenario, least_m_s = low_orbit(random, parse_time(random.choice(STORMS)), is_storm=True), 0.1
    elif random.integers(2):
        day_s = parse_time("2019-01-01") + DAY_S * random.integers(700)
        scenario, least_m_s = low_orbit(random, day_s, is_storm=False), 0.02
    else:
        scenario, least_m_s = replace(presets.geo_optical(6), sigma_radiation=0.03), 0.02
    if random.random() < BURN_CHANCE:
        hours = random.uniform(0.4, 0.6) * (scenario.end_s - scenario.start_s) / HOUR_S
        size_m_s = least_m_s * 10 ** random.uniform(0, 1) * random.choice([-1, 1])
        scenario = scenario.with_burn(hours, size_m_s * random.normal([0, 1, 0], 0.03))
    return replace(simulate(scenario, seed), truth=None), scenario.burns, scenario.orbit


def low_orbit(random, day_s, is_storm):
    """At 400 to 550 km. Density is a tenth off the model's, and for a storm's day 0.6 to 2.5 times it."""
    start_s, radius_m = day_s - 2 * DAY_S, 6378e3 + random.uniform(400e3, 550e3)
    angles_deg = (random.uniform(50, 98), *random.uniform(0, 360, 3))
    craft = Spacecraft(500.0, random.uniform(2, 8), 2.2, 5.0, 1.3)
    orbit = known_to(keplerian_orbit(start_s, radius_m, 0.001, angles_deg, craft), 50.0)
    edges_s = start_s + np.arange(1, 40) * 3 * HOUR_S
    log_scale = 0.1 * wandering(random, len(edges_s) + 1, memory=3)
    log_scale[17:27] += is_storm * random.uniform(np.log(0.6), np.log(2.5)) * np.hanning(12)[1:-1]
    radars = presets.orbit_raising().sensors
    schedules = tuple(Schedule(radar.name, 15.0, track_s=90.0, revisit_s=5 * HOUR_S) for radar in radars)
    drag = DragProfile(edges_s, np.exp(log_scale))
    return Scenario(orbit, start_s + 5 * DAY_S, radars, schedules, drag=drag, sigma_drag=0.15)


def tumbling(random):
    """Geostationary, of 0.03 to 3 m²/kg. Sunlight's push swings by a fifth, and by a twentieth sideways."""
    plain, area_m2 = presets.geo_optical(7), 100 * 10 ** random.uniform(-1.5, 0.5)
    time_s = np.arange(plain.start_s, plain.end_s + HOUR_S, HOUR_S)
    away = -sun_position_m(time_s) / np.linalg.norm(sun_position_m(time_s), axis=1, keepdims=True)
    turn_rad = 2 * np.pi * ((time_s - time_s[0]) / (DAY_S * random.uniform(0.2, 4)) + random.random())
    along = 0.15 * np.sin(turn_rad) + 0.15 * wandering(random, len(time_s), random.uniform(3, 48))
    aside = 0.05 * np.column_stack([wandering(random, len(time_s), 12) for _ in range(3)])
    push_m_s2 = 1.3 * SOLAR_PRESSURE_N_M2 * area_m2 / 100 * (along[:, None] * away + np.cross(aside, away))
    orbit = replace(plain.orbit, spacecraft=Spacecraft(100.0, area_m2, 2.2, area_m2, 1.3))
    return replace(plain, orbit=orbit, thrust=ThrustProfile(time_s, push_m_s2), sigma_radiation=0.1)


def wandering(random, count, memory):
    """A Gauss-Markov series of unit variance, whose memory is counted in steps."""
    kept, series = np.exp(-1 / memory), [random.normal()]
    for step in random.normal(0, np.sqrt(1 - kept**2), count - 1):
        series.append(kept * series[-1] + step)
    return np.array(series)
