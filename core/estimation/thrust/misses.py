"""How far a flight misses the measurements, and so how far a linearization about it can be trusted."""

import numpy as np
from scipy.ndimage import percentile_filter

from core.earth.constants import EARTH_GM_M3_S2, EARTH_RADIUS_M
from core.estimation.thrust.problem import Flown
from core.model.arrays import Floats

OUTLIER_SIGMAS = 4.5
# A miss is judged among its neighbours, so that a few outliers do not count.
NEIGHBOURS, USUAL_PERCENTILE = 15, 75
# What a linearization leaves out goes as the miss squared, and more in directions that the sensor cannot see.
SOFTENING = 30.0


def misses_rad(flown: Flown) -> Floats:
    """How far the flight has strayed on its way out to each row, as an angle at the sensor."""
    beyond_noise = np.maximum(np.abs(flown.prediction.residual) - OUTLIER_SIGMAS * flown.model.sigma, 0)
    outward = np.argsort(np.abs(flown.model.observations.time_s - flown.trajectory.epoch_s), kind="stable")
    misses = (beyond_noise / _per_rad(flown))[outward]
    usual = percentile_filter(misses, USUAL_PERCENTILE, size=min(NEIGHBOURS, len(misses)))
    return np.maximum.accumulate(usual)[np.argsort(outward)]


def softening(flown: Flown) -> Floats:
    """A noise to add to each row, for what the linearization leaves out."""
    return SOFTENING * _per_rad(flown) * misses_rad(flown) ** 2


def _per_rad(flown: Flown) -> Floats:
    """How much each row changes as the satellite moves by its own distance, at the sensor's pace."""
    by_position, by_velocity = np.linalg.norm(flown.prediction.by_state.reshape(-1, 2, 3), axis=2).T
    distance_m = flown.prediction.distance_m
    return distance_m * (
        by_position + by_velocity * np.sqrt(EARTH_GM_M3_S2 / (distance_m + EARTH_RADIUS_M) ** 3)
    )
