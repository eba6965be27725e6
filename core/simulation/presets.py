"""Ready-made scenarios: three plain ones to add burns to, one for each kind of engine, and the papers'."""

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


def tracking_station(name: str, latitude_deg: float, longitude_deg: float) -> Sensor:
    site = Site(math.radians(latitude_deg), math.radians(longitude_deg), 100.0)
    return Sensor(
        name, site, sigma_angle_rad=math.radians(0.05), sigma_range_m=10.0, sigma_range_rate_m_s=0.05
    )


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


def orbit_raising() -> Scenario:
    """A Hall thruster of 30 mN on 300 kg, under two radars that each take a minute of some passes."""
    craft = Spacecraft(300.0, 3.0, 2.2, 10.0, 1.3)
    orbit = keplerian_orbit(
        parse_time("2022-05-01T00:00:00"), 6_850e3, 0.001, (53.0, 120.0, 40.0, 0.0), craft
    )
    sensors = (tracking_station("IBERIA", 37.2, -5.6), tracking_station("PATAGONIA", -43.3, -65.1))
    schedules = tuple(
        Schedule(each.name, interval_s=15.0, track_s=60.0, revisit_s=2 * HOUR_S) for each in sensors
    )
    thrust = ThrustProfile(orbit.epoch_s + np.array([22, 58]) * HOUR_S, np.array([[0, 1e-4, 0]] * 2), True)
    end_s = orbit.epoch_s + 3 * DAY_S
    return Scenario(known_to(orbit, 50.0), end_s, sensors, schedules, thrust=thrust, object_name="CLIMBER")


def geo_electric() -> Scenario:
    """Canted thrusters fire for an hour at each node, from the third day on."""
    plain = geo_optical(7)
    schedules = tuple(replace(schedule, revisit_s=3 * HOUR_S) for schedule in plain.schedules)
    north = replace(plain, schedules=schedules).with_burn(51.0, (-0.05, 0.0, 0.06), HOUR_S)
    return north.with_burn(51.0 + 11.967, (-0.05, 0.0, -0.06), HOUR_S).repeating(5, 86_164.0)


def geo_trims() -> Scenario:
    """No track falls between the three burns, so the data fix only their joint effect."""
    plain = geo_optical(7)
    clear_s = (plain.at(1), plain.at(72)), (plain.at(96), plain.end_s)
    cloudy = replace(plain, schedules=tuple(replace(each, windows_s=clear_s) for each in plain.schedules))
    return cloudy.with_burn(73, (0, 0, 2.0)).with_burn(80, (0, 0.15, 0)).with_burn(92, (0, -0.2, 0))


def apogee_motor() -> Scenario:
    """About 450 N on two tonnes, for 40 minutes about the third apogee."""
    epoch_s = parse_time("2023-03-10T00:00:00")
    orbit = keplerian_orbit(epoch_s, 24_450e3, 0.725, (6.0, 30.0, 178.0, 180.0), Spacecraft(2000.0, 20.0))
    sensors = tuple(
        tracking_station(*site) for site in (("ANDES", -30, -70), ("ITALY", 42, 14), ("PERTH", -32, 116))
    )
    schedules = tuple(
        Schedule(each.name, interval_s=60.0, track_s=240.0, revisit_s=4 * HOUR_S) for each in sensors
    )
    end_s = epoch_s + 2 * DAY_S
    transfer = Scenario(known_to(orbit, 300.0), end_s, sensors, schedules, object_name="TRANSFER")
    return replace(transfer, specific_impulse_s=320.0).with_burn(21.14, (0.0, 590.0, -110.0), 2400.0)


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
