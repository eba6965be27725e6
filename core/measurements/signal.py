"""A signal's way from a transmitter, by the satellite, to a receiver, with light time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.earth.constants import EARTH_GM_M3_S2
from core.measurements.motion import Motion, Rows, dot, length
from core.measurements.stations import Stations
from core.model.arrays import Flags, Floats, Ints
from core.model.observations import Kind, Observations

_COMPONENTS = np.array([kind.component for kind in sorted(Kind)])


@dataclass(frozen=True, eq=False)
class Link:
    """The ends of one signal a row, at `time_s`: its reception, unless it is tagged at transmission.

    `aberration` is v/c for angles that were reduced against stars, and zero for the rest.
    """

    time_s: Floats
    receiver: Stations
    transmitter: Stations
    has_uplink: Flags
    tagged_at_transmit: Flags
    star_referenced: Flags
    aberration: Floats

    def take(self, rows: Rows) -> "Link":
        return Link(
            self.time_s[rows],
            self.receiver.take(rows),
            self.transmitter.take(rows),
            self.has_uplink[rows],
            self.tagged_at_transmit[rows],
            self.star_referenced[rows],
            self.aberration[rows],
        )


@dataclass(frozen=True, eq=False)
class Leg:
    """From a station, when the signal is there, to the satellite, when the signal is there."""

    station: Stations
    offset_s: Floats
    distance_m: Floats
    direction: Floats
    station_velocity_m_s: Floats


@dataclass(frozen=True, eq=False)
class Computed:
    """Values (n,), and their partials (n, 6) by the satellite's state at the time tag.

    `on_sky` is the arc that a unit of the value spans: cos δ for a right ascension.
    """

    value: Floats
    by_state: Floats
    on_sky: Floats | float = 1.0


class Signal:
    """The satellite where the signal meets it, and the two legs. Offsets are from the link's time."""

    def __init__(self, link: Link, satellite: Motion, tag_s: Floats):
        self.link = link
        at_transmit = link.tagged_at_transmit
        tagged_place_m = np.where(
            at_transmit[:, None], link.transmitter.motion.position_m, link.receiver.motion.position_m
        )
        # A one-way signal that is tagged at transmission is at the satellite at its tag.
        sense = np.where(at_transmit, link.has_uplink * 1.0, -1.0)
        self.offset_s = satellite.meets_light(tagged_place_m, np.zeros(len(tag_s)), sense)
        self.position_m = satellite.position_after(self.offset_s)
        self.velocity_m_s = satellite.velocity_after(self.offset_s)
        self._since_tag_s = ((link.time_s - tag_s) + self.offset_s)[:, None]

    @cached_property
    def downlink(self) -> Leg:
        return self._leg(self.link.receiver, 1.0)

    @cached_property
    def uplink(self) -> Leg:
        """Meaningless in rows that have no transmitter, to which `uplink_share` gives no weight."""
        return self._leg(self.link.transmitter, -1.0)

    @property
    def uplink_share(self) -> Floats:
        return self.link.has_uplink / 2

    def computed(self, value: Floats, by_position: Floats, by_velocity: Floats | None = None) -> Computed:
        """Carry partials by the state at the meeting back to the time tag, under the central attraction."""
        by_velocity = np.zeros_like(by_position) if by_velocity is None else by_velocity
        step_s = self._since_tag_s
        midway_m = self.position_m - self.velocity_m_s * step_s / 2
        by_tag_position = by_position + _tidal(midway_m, step_s * (by_velocity + step_s / 2 * by_position))
        by_tag_velocity = by_velocity + step_s * by_position
        by_tag_velocity += _tidal(midway_m, step_s**2 / 2 * (by_velocity + step_s / 3 * by_position))
        return Computed(value, np.hstack([by_tag_position, by_tag_velocity]))

    def _leg(self, station: Stations, sense: float) -> Leg:
        offset_s = station.motion.meets_light(self.position_m, self.offset_s, sense)
        line_m = self.position_m - station.motion.position_after(offset_s)
        distance_m = length(line_m)
        velocity_m_s = station.motion.velocity_after(offset_s)
        return Leg(station, offset_s, distance_m, line_m / distance_m[:, None], velocity_m_s)


@dataclass(frozen=True, eq=False)
class Geometry:
    """What a kind's model is given: its rows, and their links with the satellite's motion at each.

    A second link, if there is one, is at the starts of the rows' counts, and the first at their ends.
    """

    observations: Observations
    links: tuple[Link, ...]
    satellites: tuple[Motion, ...]

    def take(self, rows: Rows) -> "Geometry":
        links, satellites = (link.take(rows) for link in self.links), (s.take(rows) for s in self.satellites)
        return Geometry(self.observations.take(rows), tuple(links), tuple(satellites))

    @property
    def satellite(self) -> Motion:
        return self.satellites[0]

    @property
    def component(self) -> Ints:
        return _COMPONENTS[self.observations.kind]

    def signal(self, link: int = 0) -> Signal:
        return Signal(self.links[link], self.satellites[link], self.observations.time_s)


def _tidal(position_m: Floats, vectors: Floats) -> Floats:
    """The gravity gradient, μ/r³ (3 r̂ r̂ᵀ − I), times the vectors."""
    radius_m2 = dot(position_m, position_m)[:, None]
    radial = position_m * dot(position_m, vectors)[:, None] / radius_m2
    return EARTH_GM_M3_S2 / radius_m2**1.5 * (3 * radial - vectors)
