"""Which forces an orbit needs."""

import math

from core.dynamics.elements import perigee_radius_m
from core.dynamics.gravity import GREATEST_DEGREE
from core.earth.constants import EARTH_RADIUS_M
from core.model.orbit import ForceModel, Orbit

_LEAST_DEGREE = 12
_FAINTEST_HARMONIC = 1e-7  # of its strength at the surface
_TOP_OF_ATMOSPHERE_M = 2500e3


def default_forces(orbit: Orbit) -> ForceModel:
    """Everything that matters at the orbit's perigee."""
    perigee_m = float(perigee_radius_m(orbit.state))
    degree = math.log(_FAINTEST_HARMONIC) / -math.log(max(perigee_m / EARTH_RADIUS_M, 1.001))
    craft = orbit.spacecraft
    return ForceModel(
        gravity_degree=min(max(math.ceil(degree), _LEAST_DEGREE), GREATEST_DEGREE),
        drag=bool(craft.drag_coefficient * craft.drag_area_m2 > 0)
        and perigee_m < EARTH_RADIUS_M + _TOP_OF_ATMOSPHERE_M,
        radiation_pressure=bool(craft.radiation_coefficient * craft.radiation_area_m2 > 0),
    )
