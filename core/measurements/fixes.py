"""A fix: one GCRF component of the object's own position or velocity, at the time tag."""

import numpy as np

from core.measurements.signal import Computed, Geometry


def state_component(geometry: Geometry) -> Computed:
    satellite, component = geometry.satellite, geometry.component
    state = np.hstack([satellite.position_m, satellite.velocity_m_s])
    return Computed(state[np.arange(len(state)), component], np.eye(6)[component])
