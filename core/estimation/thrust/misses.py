"""How far a trajectory misses the measurements, and so how far a linearization about it can be trusted."""

import numpy as np
from scipy.ndimage import percentile_filter

from core.earth.constants import EARTH_GM_M3_S2, EARTH_RADIUS_M
from core.estimation.priors import OUTLIER_SIGMAS
from core.estimation.thrust.problem import Reference
from core.model.arrays import Floats

# A miss is judged among its neighbours, so that a few outliers do not count.
NEIGHBOURS, USUAL_PERCENTILE = 15, 75
# What a linearization leaves out goes as the miss squared, and more in directions that the sensor cannot see.
SOFTENING = 30.0


def misses_rad(reference: Reference) -> Floats:
    """How far the trajectory has strayed on its way out to each row, as an angle at the sensor."""
    beyond_noise = np.maximum(
        np.abs(reference.prediction.residual) - OUTLIER_SIGMAS * reference.model.sigma, 0
    )
    outward = np.argsort(
        np.abs(reference.model.observations.time_s - reference.trajectory.epoch_s), kind="stable"
    )
    misses = (beyond_noise / _per_rad(reference))[outward]
    usual = percentile_filter(misses, USUAL_PERCENTILE, size=min(NEIGHBOURS, len(misses)))
    return np.maximum.accumulate(usual)[np.argsort(outward)]


def softening(reference: Reference) -> Floats:
    """A noise to add to each row, for what the linearization leaves out."""
    return SOFTENING * _per_rad(reference) * misses_rad(reference) ** 2


def _per_rad(reference: Reference) -> Floats:
    """How much each row changes as the satellite moves by its own distance, at the sensor's pace."""
    by_position, by_velocity = np.linalg.norm(reference.prediction.by_state.reshape(-1, 2, 3), axis=2).T
    distance_m = reference.prediction.distance_m
    return distance_m * (
        by_position + by_velocity * np.sqrt(EARTH_GM_M3_S2 / (distance_m + EARTH_RADIUS_M) ** 3)
    )
