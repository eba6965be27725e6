"""What is to be propagated, and who watches it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.model.errors import InputError
from core.model.inputs import Ephemeris
from core.model.observations import Kind, Sensor
from core.model.orbit import Burn, DragProfile, ForceModel, Orbit, ThrustProfile

HOUR_S = 3600.0


@dataclass(frozen=True)
class FieldOfView:
    """A pyramid fixed to the site, by its axis and its half angles across and along the vertical."""

    azimuth_rad: float
    elevation_rad: float
    half_width_rad: float
    half_height_rad: float


@dataclass(frozen=True)
class Rules:
    """What keeps a sensor from seeing the object. Darkness and sunlight bind telescopes only."""

    horizon: bool = True
    field_of_view: bool = True
    earth_in_the_way: bool = True
    darkness: bool = True
    sunlight: bool = True
    least_elevation_rad: float = math.radians(10)
    highest_sun_rad: float = math.radians(-12)


@dataclass(frozen=True)
class Schedule:
    """A sensor measures every `interval_s` while it sees the object, within `windows_s` if any are given.

    A track lasts `track_s` at most, and starts `revisit_s` or more after the start of the one before. With
    no `kinds`, the sensor measures all that it has a noise figure for.
    """

    sensor: str
    interval_s: float = 10.0
    track_s: float = math.inf
    revisit_s: float = 0.0
    windows_s: tuple[tuple[float, float], ...] = ()
    field_of_view: FieldOfView | None = None
    kinds: tuple[Kind, ...] = ()


@dataclass(frozen=True)
class SensorError:
    """What a sensor adds to every measurement, beyond the biases that it states.

    `angles_rad` is of right ascension (on the sky) and declination, or of azimuth and elevation. The time
    tags read `clock_s` later than the truth.
    """

    sensor: str
    range_m: float = 0.0
    range_rate_m_s: float = 0.0
    angles_rad: tuple[float, float] = (0.0, 0.0)
    clock_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Scenario:
    """The truth is `orbit`, propagated from its epoch to `end_s`.

    The analyst's orbit is a draw from its covariance, with drag and radiation coefficients off by draws of
    the relative sigmas given here. A sensor with no entry in `errors` gets a draw from its own bias priors.
    A sensor with no site rides on the ephemeris, or on the orbit, that has its name.
    """

    orbit: Orbit
    end_s: float
    sensors: tuple[Sensor, ...]
    schedules: tuple[Schedule, ...]
    burns: tuple[Burn, ...] = ()
    thrust: ThrustProfile | None = None
    rules: Rules = Rules()
    forces: ForceModel | None = None  # None chooses them from the orbit
    drag: DragProfile | None = None
    observer_ephemerides: tuple[Ephemeris, ...] = ()
    observer_orbits: tuple[tuple[str, Orbit], ...] = ()
    errors: tuple[SensorError, ...] = ()
    noise_scale: float = 1.0  # the true noise over the stated noise
    sigma_drag: float = 0.0
    sigma_radiation: float = 0.0
    object_name: str = "SIMULATED"
    specific_impulse_s: float | None = None  # with it, finite burns hold an inertial direction and lose mass

    @property
    def start_s(self) -> float:
        return self.orbit.epoch_s

    def at(self, hours: float) -> float:
        """The time so many hours after the start."""
        return self.start_s + hours * HOUR_S

    def with_burn(self, hours: float, dv_rtn_m_s: Sequence[float], duration_s: float = 0.0) -> "Scenario":
        """With one more burn, whose midpoint is so many hours after the start."""
        burns = (*self.burns, Burn(self.at(hours), np.array(dv_rtn_m_s, float), duration_s))
        return replace(self, burns=tuple(sorted(burns, key=lambda burn: burn.epoch_s)))

    def repeating(self, count: int, every_s: float) -> "Scenario":
        """With its burns made `count` times in all."""
        burns = [replace(b, epoch_s=b.epoch_s + turn * every_s) for turn in range(count) for b in self.burns]
        return replace(self, burns=tuple(sorted(burns, key=lambda burn: burn.epoch_s)))

    def sensor_named(self, name: str) -> Sensor:
        for sensor in self.sensors:
            if sensor.name == name:
                return sensor
        known = ", ".join(sensor.name for sensor in self.sensors) or "none"
        raise InputError(f"The scenario has no sensor {name!r}", f"Its sensors are: {known}.")


def is_telescope(sensor: Sensor) -> bool:
    """A telescope measures angles and nothing else."""
    return bool(sensor.sigma_angle_rad) and not (sensor.sigma_range_m or sensor.sigma_range_rate_m_s)


def kinds_measured(sensor: Sensor) -> tuple[Kind, ...]:
    """All that the sensor has a noise figure for. A radar on the ground gives azimuth and elevation."""
    on_the_sky = is_telescope(sensor) or sensor.site is None
    angles = (Kind.RIGHT_ASCENSION, Kind.DECLINATION) if on_the_sky else (Kind.AZIMUTH, Kind.ELEVATION)
    return tuple(kind for kind in (*angles, Kind.RANGE, Kind.RANGE_RATE) if noise_of(sensor, kind))


def noise_of(sensor: Sensor, kind: Kind) -> float | None:
    return getattr(sensor, kind.quantity.noise, None)


def usual_schedule(sensor: Sensor) -> Schedule:
    """Tracklets of ten frames every three hours for a telescope; whole passes for any other sensor."""
    if is_telescope(sensor):
        return Schedule(sensor.name, interval_s=11.0, track_s=99.0, revisit_s=3 * HOUR_S)
    return Schedule(sensor.name, interval_s=10.0 if sensor.site else 100.0)
