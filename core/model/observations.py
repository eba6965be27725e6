"""Sensors and what they measured."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from core.model.arrays import Flags, Floats, Ints
from core.model.kinds import Kind as Kind

NO_TRANSMITTER = -1
GREATEST_GAP_S = 900.0  # within a track or a pass

_SPECIAL_COLUMNS = ("zenith_delay_m", "temperature_k", "onboard", "doubtful_correction")


@dataclass(frozen=True)
class Site:
    """A place on WGS 84, east positive. A surveyed one is there at `epoch_s`, and has a velocity in ITRF."""

    latitude_rad: float
    longitude_rad: float
    height_m: float
    epoch_s: float | None = None
    velocity_m_s: tuple[float, float, float] = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Sensor:
    """A telescope, radar or antenna. With no site it is the satellite whose ephemeris has its name.

    A bias is applied at its prior value, and solved for when its sigma is above zero. `star_referenced` is
    None where the sensor does not say. So is `whole_path`, which is true while the two- and three-way values
    that it received have yet to be halved.
    """

    name: str
    site: Site | None = None
    sigma_angle_rad: float | None = None
    sigma_range_m: float | None = None
    sigma_range_rate_m_s: float | None = None
    star_referenced: bool | None = None
    raw_atmosphere: bool = False
    bias_range_m: float = 0.0
    sigma_bias_range_m: float = 0.0
    bias_range_rate_m_s: float = 0.0
    sigma_bias_range_rate_m_s: float = 0.0
    sigma_bias_angle_rad: float = 0.0
    bias_time_s: float = 0.0
    sigma_bias_time_s: float = 0.0
    whole_path: bool | None = None
    sigma_frequency_hz: float | None = None


@dataclass(frozen=True, eq=False)
class Observations:
    """One scalar measurement a row, in time order. Ids and track numbers survive any selection of rows.

    Right ascension and declination are in GCRF. A range with a transmitter is half the path, and range rate
    is its derivative. Positions and velocities are fixes of the object's own state, in GCRF.

    The last four columns are zero where they are left out. `onboard` is a constant of the object: for a laser
    range, how much nearer the reflector is than the centre of mass; for a frequency, the transmitter's.
    """

    sensor_names: tuple[str, ...]
    id: Ints
    track: Ints
    time_s: Floats
    kind: Ints
    value: Floats
    sigma: Floats  # NaN leaves it to the sensor
    sensor: Ints  # the receiver, as an index into `sensor_names`
    transmitter: Ints  # likewise, or NO_TRANSMITTER for a one-way signal
    count_start_s: Floats  # an integrated range rate's interval, from the time tag; both 0 otherwise
    count_end_s: Floats
    tagged_at_transmit: Flags
    range_modulus_m: Floats  # 0 for an unambiguous range
    zenith_delay_m: Floats = field(default_factory=lambda: np.empty(0))  # still in a laser range
    temperature_k: Floats = field(default_factory=lambda: np.empty(0))  # at a laser station
    onboard: Floats = field(default_factory=lambda: np.empty(0))  # NaN is solved for
    doubtful_correction: Floats = field(default_factory=lambda: np.empty(0))  # may or may not have been added

    def __post_init__(self) -> None:
        for name in _SPECIAL_COLUMNS:
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.zeros(len(self.time_s)))

    @classmethod
    def of(
        cls,
        sensor_names: tuple[str, ...],
        time_s: Floats,
        kind: Ints,
        value: Floats,
        **columns: Floats | Ints | Flags,
    ) -> "Observations":
        """Rows in the order given, with every column left out at its plain value."""
        count = len(time_s)
        plain: dict[str, np.ndarray] = {
            "id": np.arange(count),
            "track": np.zeros(count, np.int64),
            "sigma": np.full(count, np.nan),
            "sensor": np.zeros(count, np.int64),
            "transmitter": np.full(count, NO_TRANSMITTER),
            "count_start_s": np.zeros(count),
            "count_end_s": np.zeros(count),
            "tagged_at_transmit": np.zeros(count, bool),
            "range_modulus_m": np.zeros(count),
        }
        plain.update(columns)
        return cls(sensor_names=sensor_names, time_s=time_s, kind=kind, value=value, **plain)

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def is_counted(self) -> Flags:
        """The rows that are means over an interval."""
        return self.count_end_s > self.count_start_s

    def take(self, rows: Ints | Flags | slice) -> "Observations":
        columns = {f.name: getattr(self, f.name)[rows] for f in fields(self) if f.name != "sensor_names"}
        return replace(self, **columns)

    @classmethod
    def concatenated(cls, sensor_names: tuple[str, ...], parts: Sequence["Observations"]) -> "Observations":
        """Of parts whose sensors are already numbered by these names."""
        names = [column.name for column in fields(cls) if column.name != "sensor_names"]
        return cls(
            sensor_names, **{name: np.concatenate([getattr(p, name) for p in parts]) for name in names}
        )

    def tracks(self) -> tuple["Track", ...]:
        order = np.argsort(self.track, kind="stable")
        numbers, firsts, counts = np.unique(self.track[order], return_index=True, return_counts=True)
        found = (
            Track(
                int(number),
                self.sensor_names[self.sensor[order[first]]],
                float(self.time_s[order[first]]),
                float(self.time_s[order[first + count - 1]]),
                int(count),
            )
            for number, first, count in zip(numbers, firsts, counts, strict=True)
        )
        return tuple(sorted(found, key=lambda track: track.start_s))


@dataclass(frozen=True)
class Track:
    """A run of one sensor's observations."""

    number: int
    sensor: str
    start_s: float
    end_s: float
    count: int


NO_OBSERVATIONS = Observations.of((), np.empty(0), np.empty(0, np.int64), np.empty(0))
