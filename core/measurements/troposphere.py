"""Refraction and delay in a standard atmosphere, for sensors whose data still hold them."""

import numpy as np

from core.measurements.motion import dot
from core.measurements.signal import Leg
from core.measurements.stations import turning_with_earth
from core.model.arrays import Floats

# Refractivity at sea level in parts per million, and the height over which it falls by e.
RADIO = (315.0, 7350.0)
OPTICAL = (278.0, 10100.0)
# Sæmundsson's formula holds for this refractivity, and down to about this elevation.
SAEMUNDSSON_REFRACTIVITY = 292.0
LOWEST_ELEVATION_DEG = -1.0

DRY_ZENITH_DELAY_M, DRY_SCALE_HEIGHT_M = 2.307, 8300.0
WET_ZENITH_DELAY_M, WET_SCALE_HEIGHT_M = 0.10, 2000.0
# Black and Eisner's mapping is 1.001 / √(0.002001 + sin² elevation).
MAPPING_SCALE, MAPPING_FLOOR = 1.001, 0.002001


def bending_rad(elevation_rad: Floats, height_m: Floats, band: tuple[float, float]) -> Floats:
    """How much higher than its geometric elevation a body outside the atmosphere appears."""
    sea_level, scale_height_m = band
    refractivity = sea_level * np.exp(-height_m / scale_height_m)
    elevation_deg = np.maximum(np.degrees(elevation_rad), LOWEST_ELEVATION_DEG)
    arcminutes = 1.02 / np.tan(np.radians(elevation_deg + 10.3 / (elevation_deg + 5.11)))
    return np.radians(np.maximum(arcminutes, 0) / 60) * refractivity / SAEMUNDSSON_REFRACTIVITY


def refracted(leg: Leg, band: tuple[float, float]) -> Floats:
    """The leg's direction, lifted toward the zenith where the station's data are raw."""
    if not leg.station.raw_atmosphere.any():
        return leg.direction
    up = leg.station.horizon[:, 2]
    sine = np.clip(dot(leg.direction, up), -1, 1)
    lift_rad = leg.station.raw_atmosphere * bending_rad(np.arcsin(sine), leg.station.height_m, band)
    upward = (up - sine[:, None] * leg.direction) / np.sqrt(np.maximum(1 - sine**2, 1e-12))[:, None]
    return np.cos(lift_rad)[:, None] * leg.direction + np.sin(lift_rad)[:, None] * upward


def delay_m(leg: Leg) -> Floats | float:
    if not leg.station.raw_atmosphere.any():
        return 0.0
    sine = dot(leg.direction, leg.station.horizon[:, 2])
    height_m = leg.station.height_m
    zenith_m = DRY_ZENITH_DELAY_M * np.exp(-height_m / DRY_SCALE_HEIGHT_M)
    zenith_m += WET_ZENITH_DELAY_M * np.exp(-height_m / WET_SCALE_HEIGHT_M)
    return leg.station.raw_atmosphere * zenith_m * MAPPING_SCALE / np.sqrt(MAPPING_FLOOR + sine**2)


def delay_rate_m_s(leg: Leg, direction_rate_per_s: Floats) -> Floats | float:
    if not leg.station.raw_atmosphere.any():
        return 0.0
    up = leg.station.horizon[:, 2]
    sine = dot(leg.direction, up)
    sine_rate_per_s = dot(direction_rate_per_s, up) + dot(leg.direction, turning_with_earth(up))
    return -delay_m(leg) * sine * sine_rate_per_s / (MAPPING_FLOOR + sine**2)
