"""Baranov et al. (2022): an in-plane burn from the deviations that one or two tracklets show."""

import numpy as np

from core.earth.constants import EARTH_GM_M3_S2
from core.methods.obstacles import lacks_orbit_or_tracks
from core.methods.quick_look.variants import VARIANTS
from core.model.inputs import Inputs
from core.model.observations import Kind
from core.model.options import Method, Option
from core.model.orbit import Orbit

GREATEST_ECCENTRICITY = 0.01
MOST_REVOLUTIONS = 30


def obstacle(inputs: Inputs) -> str | None:
    if lack := lacks_orbit_or_tracks(inputs, "quick-look"):
        return lack
    seen, orbit = inputs.included_observations(), inputs.orbits[0]
    later = seen.time_s > orbit.epoch_s
    if not all(np.any(later & (seen.kind == kind)) for kind in (Kind.RIGHT_ASCENSION, Kind.DECLINATION)):
        return "quick-look needs optical tracklets (right ascension and declination) after the orbit's epoch."
    if (eccentricity := _eccentricity(orbit)) > GREATEST_ECCENTRICITY:
        return f"quick-look needs a near-circular orbit, and this one's eccentricity is {eccentricity:.3f}."
    rate_rad_s = np.linalg.norm(orbit.velocity_m_s) / np.linalg.norm(orbit.position_m)
    if (seen.time_s[-1] - orbit.epoch_s) * rate_rad_s > 2 * np.pi * MOST_REVOLUTIONS:
        return f"quick-look needs tracklets within {MOST_REVOLUTIONS} revolutions of the orbit's epoch."
    return None


def _eccentricity(orbit: Orbit) -> float:
    position, velocity = orbit.position_m, orbit.velocity_m_s
    outward = np.cross(velocity, np.cross(position, velocity)) / EARTH_GM_M3_S2
    return float(np.linalg.norm(outward - position / np.linalg.norm(position)))


METHOD = Method(
    name="quick-look",
    title="Quick look",
    purpose="An in-plane burn on a near-circular orbit, at once, from one or two optical tracklets.",
    citation=(
        "A. Baranov, V. Agapov, N. Golosova and M. Karatunov, “Assessing Parameters of the Coplanar "
        "Components of Perturbing Accelerations Using the Minimal Number of Optical Observations”, "
        "Symmetry 14, 2564 (2022), doi:10.3390/sym14122564"
    ),
    module="core.methods.quick_look.run",
    obstacle=obstacle,
    options=(
        Option(
            "variant",
            "Variant",
            "The kind of burn to solve for; simplest takes the first that fits the data",
            str,
            "simplest",
            choices=("simplest", *VARIANTS),
        ),
        Option(
            "screening",
            "Screen radial deviations",
            "Drop the points whose radial deviation has a sign that a transverse burn cannot give",
            bool,
            False,
        ),
        Option(
            "pointing_deg",
            "Pointing error",
            "How far the thrust may be off the variant's direction (1σ), for the weights",
            float,
            2.0,
            "deg",
            (0.0, 20.0),
        ),
        Option(
            "orbit_error_m",
            "Orbit error",
            "How well an orbit that states no covariance is known (1σ)",
            float,
            300.0,
            "m",
            (1.0, 1e5),
        ),
    ),
)
