"""Everything that one analysis of one object starts from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from core.model.arrays import Flags, Floats, Ints
from core.model.kinds import has_site
from core.model.observations import NO_OBSERVATIONS, NO_TRANSMITTER, Kind, Observations, Sensor
from core.model.orbit import Burn, Orbit, Spacecraft, ThrustProfile
from core.model.scan import PastBurn
from core.model.stations import StationRecord

LONGEST_STEP_RAD = 2 * np.pi / 5  # of orbital motion between an ephemeris's rows; a longer one is a hole


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """States (n, 3) in time order. Interpolation never crosses the first row of a segment."""

    object_name: str
    time_s: Floats
    position_m: Floats
    velocity_m_s: Floats | None = None
    segment_starts: tuple[int, ...] = (0,)
    spacecraft: Spacecraft = field(default_factory=lambda: Spacecraft(assumed=True))
    covariance_time_s: Floats | None = None
    covariance: Floats | None = None  # (m, 6, 6), at its own times
    resolution_m: float = 0.0  # of the positions as they were printed, where that is known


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
    """What a simulation really did. Views overlay it, and no estimate depends on it."""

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
    examples: tuple[tuple[str, str], ...] = ()  # its sites and its first observation, in words
    gives_habits: bool = False  # it was read for its past burns alone


@dataclass(frozen=True, eq=False)
class Inputs:
    """One object's data. `notes` says what was assumed in reading it.

    `load_flags` are the command-line words that read `sources` the same way again, and `edited` says that the
    analyst has changed something since.
    """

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
    catalog_number: int | None = None
    load_flags: tuple[str, ...] = ()
    edited: bool = False
    stations: tuple[StationRecord, ...] = ()  # from SINEX, kept for the tracks that are added later
    past_burns: tuple[PastBurn, ...] = ()  # in time order; `auto` learns the object's habits from them

    def included_observations(self) -> Observations:
        """The observations that the analyst has not excluded."""
        return self.observations.take(self.is_included)

    def missing_sensors(self) -> tuple[str, ...]:
        """The sensors that the included observations need, and that are absent or incomplete."""
        return tuple(self._sensor_gaps)

    def missing(self) -> tuple[str, ...]:
        """What must be supplied before any method can run: a sentence each, with its remedy."""
        sentences = list(self._sensor_gaps.values())
        has_orbit_data = self.ephemeris is not None or self.element_sets is not None or len(self.orbits) > 1
        if not has_orbit_data and not self.is_included.any():
            sentences.append(
                "Every observation is excluded. Include some."
                if len(self.observations)
                else "There are no observations. Add tracking data, an ephemeris, a history of element sets "
                "or a second orbit."
            )
        return tuple(sentences)

    @cached_property
    def is_included(self) -> Flags:
        return ~np.isin(self.observations.id, self.excluded_ids)

    @cached_property
    def _sensor_gaps(self) -> dict[str, str]:
        rows = self.observations
        used = self.is_included & has_site(rows.kind)
        unweighted = used & np.isnan(rows.sigma)
        taking_part = np.concatenate([rows.sensor[used], rows.transmitter[used]])
        defined = {sensor.name: sensor for sensor in self.sensors}
        in_orbit = {ephemeris.object_name for ephemeris in self.observer_ephemerides}
        lasers, gaps = set(rows.sensor[rows.kind == Kind.LASER_RANGE].tolist()), {}
        for index in np.flatnonzero(np.bincount(taking_part[taking_part != NO_TRANSMITTER])):
            name = rows.sensor_names[index]
            sensor = defined.get(name, Sensor(name))
            kinds = np.flatnonzero(np.bincount(rows.kind[unweighted & (rows.sensor == index)]))
            gap = _sensor_gap(
                sensor, name in in_orbit, index in lasers, [Kind(kind) for kind in kinds.tolist()]
            )
            if gap:
                files = [source.path for source in self.sources if name in source.sensors]
                gaps[name] = f"{files[0]}: {gap}" if files else gap
        return gaps


def _sensor_gap(sensor: Sensor, has_ephemeris: bool, is_laser: bool, kinds_without_sigma: list[Kind]) -> str:
    if sensor.site is None and is_laser:
        return (
            f"The laser station {sensor.name} has no known position. Add the ILRS's SINEX files of station "
            "positions and of eccentricities, or a row in the sensors table."
        )
    if sensor.site is None and not has_ephemeris:
        return (
            f"The sensor {sensor.name} has no known position. Give it a row in the sensors table with name, "
            "latitude_deg, longitude_deg, height_m and its noise or, if it is a satellite, add its ephemeris."
        )
    needed = dict.fromkeys(kind.quantity for kind in kinds_without_sigma)
    absent = " and ".join(each.noise_column for each in needed if getattr(sensor, each.noise) is None)
    if not absent:
        return ""
    return f"The noise of the sensor {sensor.name} is not stated. Give {absent} in the sensors table."
