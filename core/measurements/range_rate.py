"""Range rate, positive when receding: the range's derivative at reception, or its mean over a count."""

from core.earth.constants import SPEED_OF_LIGHT_M_S
from core.measurements import troposphere
from core.measurements.motion import dot
from core.measurements.ranging import slant_range
from core.measurements.signal import Computed, Geometry, Leg, Signal
from core.model.arrays import Floats


def range_rate(geometry: Geometry) -> Computed:
    computed = instantaneous(geometry.signal())
    if (counted := geometry.observations.is_counted).any():
        counts = geometry.take(counted)
        mean = integrated(counts.signal(1), counts.signal(0))
        computed.value[counted], computed.by_state[counted] = mean.value, mean.by_state
    return computed


def instantaneous(signal: Signal) -> Computed:
    """A leg's light time changes as its length does, which scales its rate by 1 / (1 ± u·v/c)."""
    down, up, share = signal.downlink, signal.uplink, signal.uplink_share
    down_m_s, down_turn_per_s = _relative_motion(signal, down)
    up_m_s, up_turn_per_s = _relative_motion(signal, up)
    down_m_s /= 1 + dot(down.direction, signal.velocity_m_s) / SPEED_OF_LIGHT_M_S
    up_m_s /= 1 - dot(up.direction, up.station_velocity_m_s) / SPEED_OF_LIGHT_M_S
    up_m_s *= 1 - down_m_s / SPEED_OF_LIGHT_M_S
    down_m_s += troposphere.delay_rate_m_s(down, down_turn_per_s)
    up_m_s += troposphere.delay_rate_m_s(up, up_turn_per_s)
    return signal.computed(
        (1 - share) * down_m_s + share * up_m_s,
        down_turn_per_s + share[:, None] * (up_turn_per_s - down_turn_per_s),
        down.direction + share[:, None] * (up.direction - down.direction),
    )


def integrated(start: Signal, end: Signal) -> Computed:
    first, last = slant_range(start), slant_range(end)
    count_s = end.link.time_s - start.link.time_s
    return Computed((last.value - first.value) / count_s, (last.by_state - first.by_state) / count_s[:, None])


def _relative_motion(signal: Signal, leg: Leg) -> tuple[Floats, Floats]:
    """The speed along the leg, and the rate at which its direction turns."""
    velocity_m_s = signal.velocity_m_s - leg.station_velocity_m_s
    along_m_s = dot(leg.direction, velocity_m_s)
    return along_m_s, (velocity_m_s - along_m_s[:, None] * leg.direction) / leg.distance_m[:, None]
