"""An object's neighbours, and how near it comes to them under each explanation of its last maneuver."""

from dataclasses import dataclass

from core.model.arrays import Floats
from core.model.inputs import ElementSets, Ephemeris, Source
from core.model.orbit import Burn, Orbit

MOST_DAYS = 30  # of a screening past the data, and of a neighbour's orbit from the screening
WITHIN_LIMITS_KM, RADIUS_LIMITS_M = (0.001, 10_000.0), (0.01, 1000.0)


@dataclass(frozen=True, eq=False)
class Neighbour:
    """`keys` are the spellings by which it is known to be the same object as another."""

    name: str
    keys: tuple[str, ...] = ()
    orbits: tuple[Orbit, ...] = ()  # in epoch order
    ephemeris: Ephemeris | None = None
    element_sets: ElementSets | None = None
    planned: tuple[Burn, ...] = ()


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """What the analyst asks to have screened. With no `until_s`, that is to three days after the data."""

    neighbours: tuple[Neighbour, ...] = ()
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    until_s: float | None = None
    within_m: float = 10e3
    hard_body_radius_m: float = 20.0  # of the two objects together


@dataclass(frozen=True, eq=False)
class Approach:
    """A least distance. Vectors are the neighbour's relative to the object, in the object's RTN axes.

    The uncertainty counts the errors that are known, and `sigma_is_complete` says that those are all.
    `no_probability` is why there is no `collision_probability`.
    """

    neighbour: str
    time_s: float
    miss_rtn_m: Floats
    relative_velocity_rtn_m_s: Floats
    miss_m: float
    covariance_rtn_m2: Floats | None
    sigma_miss_m: float | None
    sigma_time_s: float | None
    sigma_is_complete: bool
    collision_probability: float | None
    no_probability: str

    def may_be_within(self, distance_m: float) -> bool:
        return self.miss_m - 3 * (self.sigma_miss_m or 0.0) <= distance_m


@dataclass(frozen=True, eq=False)
class Outlook:
    """The approaches under one explanation, in time order. `probability` is not conditional on a maneuver.

    `rival` is its number from 1, and is None for no maneuver or where the data leave one orbit. An
    explanation that is not `possible` is there only for comparison.
    """

    label: str
    rival: int | None
    probability: float | None
    possible: bool
    approaches: tuple[Approach, ...] = ()

    def nearest(self, neighbour: str) -> Approach | None:
        own = (each for each in self.approaches if each.neighbour == neighbour)
        return min(own, key=lambda each: each.miss_m, default=None)


@dataclass(frozen=True, eq=False)
class Screening:
    """The answer's outlook comes first. `unscreened` is the probability of explanations that have none."""

    asked: Neighbourhood
    span_s: tuple[float, float] | None = None
    outlooks: tuple[Outlook, ...] = ()
    screened: int = 0  # neighbours, counting those whose heights alone keep them clear
    unscreened: float = 0.0
    reliable: bool = True
    notes: tuple[str, ...] = ()
