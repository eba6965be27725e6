"""Range: the length of a one-way signal's path, and half that of a two- or three-way signal's."""

from core.measurements import troposphere
from core.measurements.signal import Computed, Geometry, Signal


def radio_range(geometry: Geometry) -> Computed:
    return slant_range(geometry.signal())


def slant_range(signal: Signal) -> Computed:
    down, up, share = signal.downlink, signal.uplink, signal.uplink_share
    down_m, up_m = (leg.distance_m + troposphere.delay_m(leg) for leg in (down, up))
    by_position = down.direction + share[:, None] * (up.direction - down.direction)
    return signal.computed((1 - share) * down_m + share * up_m, by_position)
