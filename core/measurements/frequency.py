"""A one-way frequency, as received. The model gives its shift, and the transmitter's frequency is a bias.

Received over transmitted is (1 − ρ̇/c) times the ratio of the two clocks' rates, 1 − (v²/2 + μ/r)/c² each.
"""

import numpy as np

from core.earth.constants import EARTH_GM_M3_S2, SPEED_OF_LIGHT_M_S
from core.measurements.motion import Motion, dot, length
from core.measurements.range_rate import range_rate
from core.measurements.signal import Computed, Geometry
from core.model.arrays import Floats


def doppler_shift(geometry: Geometry) -> Computed:
    rate, seen = range_rate(geometry), geometry.observations
    clocks = _slowing(geometry.links[0].receiver.motion) - _slowing(geometry.satellite)
    share = clocks - (1 + clocks) * rate.value / SPEED_OF_LIGHT_M_S
    # Where the transmitter's frequency is unknown, what was received gives it well enough to scale the shift.
    transmitted_hz = np.where(np.isnan(seen.onboard), seen.value / (1 + share), seen.onboard)
    return Computed(transmitted_hz * share, -transmitted_hz[:, None] / SPEED_OF_LIGHT_M_S * rate.by_state)


def _slowing(clock: Motion) -> Floats:
    energy = dot(clock.velocity_m_s, clock.velocity_m_s) / 2 + EARTH_GM_M3_S2 / length(clock.position_m)
    return energy / SPEED_OF_LIGHT_M_S**2
