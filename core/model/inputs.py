"""Everything that one analysis of one object starts from."""

from dataclasses import dataclass, field

import numpy as np

from core.model.arrays import Floats, Ints
from core.model.observations import NO_OBSERVATIONS, Observations, Sensor
from core.model.orbit import Burn, Orbit, Spacecraft, ThrustProfile


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """States (n, 3) in time order. Interpolation never crosses the first row of a segment."""

    object_name: str
    time_s: Floats
    position_m: Floats
    velocity_m_s: Floats | None = None
    segment_starts: tuple[int, ...] = (0,)
    spacecraft: Spacecraft = Spacecraft(assumed=True)


@dataclass(frozen=True, eq=False)
class ElementSets:
    """One object's SGP4 mean elements in epoch order, as published: TEME, with Kozai's mean motion."""

    epoch_s: Floats
    mean_motion_rad_s: Floats
    eccentricity: Floats
    inclination_rad: Floats
    node_rad: Floats
    perigee_rad: Floats
    mean_anomaly_rad: Floats
    bstar_per_earth_radius: Floats


@dataclass(frozen=True, eq=False)
class Truth:
    """What a simulation really flew. Views overlay it; no method reads it."""

    orbit: Orbit
    burns: tuple[Burn, ...] = ()
    thrust: ThrustProfile | None = None
    ephemeris: Ephemeris | None = None


@dataclass(frozen=True)
class Source:
    """What was understood of one file."""

    path: str
    sha256: str
    format: str
    objects: tuple[str, ...] = ()
    sensors: tuple[str, ...] = ()
    span_s: tuple[float, float] | None = None
    frames: tuple[str, ...] = ()
    time_scales: tuple[str, ...] = ()
    counts: tuple[tuple[str, int], ...] = ()
    skipped: tuple[tuple[str, int], ...] = ()  # why, and how many records


@dataclass(frozen=True, eq=False)
class Inputs:
    """One object's data. `notes` says what was assumed in reading it."""

    object_name: str = ""
    object_id: str = ""
    orbits: tuple[Orbit, ...] = ()  # in epoch order
    observations: Observations = NO_OBSERVATIONS
    sensors: tuple[Sensor, ...] = ()
    observer_ephemerides: tuple[Ephemeris, ...] = ()
    ephemeris: Ephemeris | None = None  # of the object itself
    element_sets: ElementSets | None = None
    announced: tuple[Burn, ...] = ()
    excluded_ids: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    truth: Truth | None = None
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()

    def included_observations(self) -> Observations:
        """The observations that the analyst has not excluded."""
        return self.observations.take(~np.isin(self.observations.id, self.excluded_ids))
