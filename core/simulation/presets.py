"""Ready-made scenarios: three plain ones to add burns to, one with rival minima, and each paper's."""

import math
from dataclasses import replace

import numpy as np

from core.earth.constants import ARCSECOND_RAD, DAY_S
from core.earth.time import parse_time
from core.model.observations import Sensor, Site
from core.model.orbit import Burn, Spacecraft, ThrustProfile
from core.simulation.orbits import geostationary_orbit, keplerian_orbit, known_to
from core.simulation.scenario import HOUR_S, FieldOfView, Rules, Scenario, Schedule, usual_schedule


def telescope(
    name: str, latitude_deg: float, longitude_deg: float, height_m: float, sigma_arcsec: float = 1.0
) -> Sensor:
    site = Site(math.radians(latitude_deg), math.radians(longitude_deg), height_m)
    return Sensor(name, site, sigma_angle_rad=sigma_arcsec * ARCSECOND_RAD, star_referenced=False)


CANARIES = telescope("CANARIES", 28.76, -17.88, 2350.0)
PROVENCE = telescope("PROVENCE", 43.75, 6.92, 1270.0)
CAUCASUS = telescope("CAUCASUS", 43.27, 42.50, 3120.0, sigma_arcsec=0.5)
SURVEY_RADAR = Sensor(
    "RADAR",
    Site(math.radians(37.2), math.radians(-5.6), 100.0),
    sigma_angle_rad=math.radians(0.3),
    sigma_range_m=5.0,
    sigma_range_rate_m_s=0.5,
)
SURVEY_FIELD = FieldOfView(math.radians(180), math.radians(60), math.radians(43.2), math.radians(30))


def geo_optical(nights: int = 8) -> Scenario:
    """From noon, two tracklets a night from each of two telescopes. Nights span about hours 7 to 18."""
    orbit = known_to(geostationary_orbit(parse_time("2023-01-16T12:00:00"), 5.0), 400.0)
    sensors = (CANARIES, PROVENCE)
    schedules = tuple(replace(usual_schedule(sensor), revisit_s=6 * HOUR_S) for sensor in sensors)
    return Scenario(orbit, orbit.epoch_s + nights * DAY_S, sensors, schedules, object_name="GEO-SAT")


def geo_sparse(tracklet_hours: tuple[float, ...] = (36.0,)) -> Scenario:
    """A precise orbit at noon, and a tracklet at each of these hours. It is dark from 8 to 18 each day."""
    plain = geo_optical()
    schedule = _tracklets(CANARIES, [plain.at(hours) for hours in tracklet_hours])
    return replace(
        plain,
        orbit=known_to(plain.orbit, 100.0),
        end_s=plain.at(max(tracklet_hours) + 1),
        sensors=(CANARIES,),
        schedules=(schedule,),
    )


def leo_radar(days: float = 5.0, start: str = "2017-07-01T00:00:00") -> Scenario:
    """A Sun-synchronous orbit like Sentinel-3A's under the radar of Porcelli et al.: 3 passes in 2 days."""
    epoch_s = parse_time(start)
    node_deg = 70.4 + 360 / 365.2422 * epoch_s / DAY_S  # it crosses the equator northward at 22:00 local time
    craft = Spacecraft(1000.0, 10.0, 2.4, 10.0, 1.2)
    orbit = keplerian_orbit(epoch_s, 7_186_900.0, 0.0011, (98.65, node_deg, 90.0, 270.0), craft)
    schedule = Schedule(SURVEY_RADAR.name, interval_s=10.0, field_of_view=SURVEY_FIELD)
    return Scenario(
        known_to(orbit, 50.0), epoch_s + days * DAY_S, (SURVEY_RADAR,), (schedule,), object_name="LEO-SAT"
    )


def rival_minima() -> Scenario:
    """Two tracklets an hour apart see the drift, but not at which of several epochs it began."""
    return geo_sparse((60.0, 61.0)).with_burn(30.0, (0.0, 0.15, 0.0), 120.0)


def baranov() -> Scenario:
    """Their first example's times and burn. The paper names neither the satellite nor the telescope."""
    orbit = known_to(geostationary_orbit(parse_time("2022-04-11T13:37:09"), 40.0), 50.0)
    tracklets_s = [parse_time("2022-04-12T17:08:18"), parse_time("2022-04-12T20:58:00")]
    burn = Burn(parse_time("2022-04-12T05:18:25"), np.array([0.0, -0.112, 0.0]))
    schedules = (_tracklets(CAUCASUS, tracklets_s),)
    return Scenario(orbit, tracklets_s[-1] + HOUR_S, (CAUCASUS,), schedules, (burn,), object_name="GEO-SAT")


def stepanyants() -> Scenario:
    """The braking burn of 2000-031A at 38° E as they estimate it, with four nights on either side."""
    orbit = known_to(geostationary_orbit(parse_time("2009-07-31T09:00:00"), 33.4, 1.22), 1000.0)
    sensors = (CAUCASUS, PROVENCE)
    burn = Burn(parse_time("2009-08-04T00:01:38.5"), np.array([-0.40, 3.47, -0.42]))
    schedules = tuple(replace(usual_schedule(sensor), revisit_s=5 * HOUR_S) for sensor in sensors)
    return Scenario(orbit, orbit.epoch_s + 8 * DAY_S, sensors, schedules, (burn,), object_name="GEO-DRIFTER")


def porcelli() -> Scenario:
    """Sentinel-3A's burn of 12 July 2017 (their Table 5), with four tracks after it."""
    burn = Burn(parse_time("2017-07-12T09:44:00"), np.array([0.111e-3, 5.590e-3, 0.819e-3]), 3.0)
    return replace(leo_radar(13.0, "2017-07-01T00:00:00"), burns=(burn,), sigma_drag=0.15)


def zhou(thrusting: bool = True, hours: float = 24.0) -> Scenario:
    """As published: no drag, and range and range rate every 100 s whether or not the Earth is in the way."""
    epoch_s = parse_time("2022-08-08T00:00:00")
    craft = Spacecraft(1000.0, 5.0, 0.0, 5.0, 1.3)
    target = keplerian_orbit(epoch_s, 8_871_140.0, 0.05, (45.0, 94.8, 199.0, 305.87), craft)
    observer = keplerian_orbit(epoch_s, 6_871_140.0, 0.01, (45.5, 29.93, 132.9, 252.26), craft)
    sensor = Sensor("OBSERVER", sigma_range_m=1.0, sigma_range_rate_m_s=1e-3)
    elapsed_s = np.linspace(0.0, hours * HOUR_S, math.ceil(hours * 36) + 1)
    sine, cosine = np.sin(np.pi * elapsed_s / 43200), np.cos(np.pi * elapsed_s / 43200)
    acceleration_m_s2 = 1e-3 * np.column_stack([5 + 10 * sine, 10 + 20 * cosine, -5 - 10 * sine])
    return Scenario(
        replace(target, covariance=np.diag([1e8, 1e8, 1e8, 1.0, 1.0, 1.0])),
        epoch_s + hours * HOUR_S,
        (sensor,),
        (Schedule(sensor.name, interval_s=100.0),),
        thrust=ThrustProfile(epoch_s + elapsed_s, acceleration_m_s2) if thrusting else None,
        rules=Rules(earth_in_the_way=False),
        observer_orbits=((sensor.name, observer),),
        object_name="TARGET",
    )


def _tracklets(sensor: Sensor, starts_s: list[float]) -> Schedule:
    return Schedule(sensor.name, interval_s=11.0, windows_s=tuple((start, start + 99) for start in starts_s))
