"""Each sensor's noise and biases, and the object's own constants, laid out by observation."""

from dataclasses import dataclass, replace

import numpy as np

from core.earth.time import format_utc
from core.measurements.motion import Rows
from core.measurements.stations import Network
from core.model.arrays import Flags, Floats, Ints
from core.model.errors import InputError
from core.model.kinds import Kind, has_site
from core.model.observations import GREATEST_GAP_S, Observations, Sensor

NOT_SOLVED = -1

# A reflector's offset from the centre of mass: toward the station, as on a sphere, and along the radial and
# normal axes, as on a satellite that faces the Earth. An offset along the track passes for the orbit's phase.
_REFLECTOR_SIGMAS_M = {"toward the station": (None, 0.3), "radial": (0, 1.0), "normal": (2, 0.5)}
_GREATEST_DOPPLER_SHARE = 3e-5


@dataclass(frozen=True)
class Bias:
    """A bias to solve for, in SI. It adds to the values of its kind or, with no kind, to the time tags.

    One with no sensor is the object's own. One that `is_share` says how much of a correction the values lack.
    """

    label: str
    sensor: str
    prior: float
    sigma: float
    kind: Kind | None = None
    is_share: bool = False


@dataclass(frozen=True, eq=False)
class RowBias:
    """A bias in each row: its stated value, and its place among those solved for.

    It adds to the row's value times `scale` and, with an `axis` of RTN, times the line of sight along that.
    """

    stated: Floats
    column: Ints
    scale: Floats
    axis: int | None = None

    @classmethod
    def of(cls, scale: Floats, axis: int | None = None) -> "RowBias":
        return cls(np.zeros(len(scale)), np.full(len(scale), NOT_SOLVED), scale, axis)

    @property
    def solved(self) -> Flags:
        return self.column != NOT_SOLVED

    def take(self, rows: Rows) -> "RowBias":
        return RowBias(self.stated[rows], self.column[rows], self.scale[rows], self.axis)

    def given(self, bias_values: Floats | None) -> Floats:
        if bias_values is None or not len(bias_values):
            return self.stated
        return np.where(self.solved, bias_values[self.column], self.stated)

    def enter(self, bias: Bias, rows: Flags | Ints, solved: list[Bias]) -> None:
        self.stated[rows] = bias.prior
        if bias.sigma > 0:
            self.column[rows] = len(solved)
            solved.append(bias)


@dataclass(frozen=True, eq=False)
class SensorErrors:
    sigma: Floats
    biases: tuple[Bias, ...]
    value_biases: tuple[RowBias, ...]
    time_bias: RowBias

    def take(self, rows: Rows) -> "SensorErrors":
        value_biases, time_bias = tuple(b.take(rows) for b in self.value_biases), self.time_bias.take(rows)
        return replace(self, sigma=self.sigma[rows], value_biases=value_biases, time_bias=time_bias)


def sensor_errors(observations: Observations, network: Network) -> SensorErrors:
    sigma, ones = observations.sigma.astype(float), np.ones(len(observations))
    value_bias, time_bias = RowBias.of(ones), RowBias.of(ones)
    correction = RowBias.of(-observations.doubtful_correction * _on_sky(observations))
    biases: list[Bias] = []
    sensed = has_site(observations.kind)
    for index in np.unique(observations.sensor[sensed]):
        sensor = network.sensor(index)
        own = sensed & (observations.sensor == index)
        for kind in map(Kind, np.unique(observations.kind[own])):
            rows, name = own & (observations.kind == kind), f"{sensor.name} {kind.label}"
            unstated = rows & np.isnan(sigma)
            if unstated.any():
                sigma[unstated] = _noise(sensor, kind)
            value_bias.enter(
                Bias(f"{name} bias", sensor.name, *_bias_prior(sensor, kind), kind), rows, biases
            )
            if correction.scale[rows].any():
                label = f"{name} correction: 0 if it was applied, 1 if not"
                correction.enter(Bias(label, sensor.name, 0.5, 0.5, kind, is_share=True), rows, biases)
        clock = Bias(f"{sensor.name} time bias", sensor.name, sensor.bias_time_s, sensor.sigma_bias_time_s)
        time_bias.enter(clock, own, biases)
    if not np.all(sigma > 0):
        raise InputError("Some observations have no noise above zero", "Give each a positive sigma.")
    others = (correction, *_reflector(observations, biases), _transmitter(observations, biases))
    in_use = (each for each in others if each.stated.any() or each.solved.any())
    return SensorErrors(sigma, tuple(biases), (value_bias, *in_use), time_bias)


def _on_sky(seen: Observations) -> Floats:
    """Biases are in the residuals' units: for a right ascension, times the cosine of its declination."""
    ascension, declination = seen.kind == Kind.RIGHT_ASCENSION, seen.kind == Kind.DECLINATION
    share = np.ones(len(seen))
    if declination.any() and seen.doubtful_correction[ascension].any():
        share[ascension] = np.cos(
            np.interp(seen.time_s[ascension], seen.time_s[declination], seen.value[declination])
        )
    return share


def _noise(sensor: Sensor, kind: Kind) -> float:
    sigma, column = getattr(sensor, kind.quantity.noise, None), kind.quantity.noise_column
    if sigma is None or not sigma > 0:
        raise InputError(
            f"Sensor {sensor.name} measures {kind.label}, but its noise is not given",
            f"Give it a {column} above zero in the table of sensors.",
        )
    return sigma


def _bias_prior(sensor: Sensor, kind: Kind) -> tuple[float, float]:
    return getattr(sensor, kind.quantity.bias, 0.0), getattr(sensor, kind.quantity.sigma_bias, 0.0)


def _reflector(seen: Observations, biases: list[Bias]) -> list[RowBias]:
    laser, unknown, parts = seen.kind == Kind.LASER_RANGE, np.isnan(seen.onboard), []
    for direction, (axis, sigma_m) in _REFLECTOR_SIGMAS_M.items() if laser.any() else ():
        part = RowBias.of(np.full(len(seen), -1.0 if axis is None else 1.0), axis)
        if axis is None:
            part.stated[laser & ~unknown] = seen.onboard[laser & ~unknown]
        if (laser & unknown).any():
            bias = Bias(f"Reflector's offset, {direction}", "", 0.0, sigma_m, Kind.LASER_RANGE)
            part.enter(bias, laser & unknown, biases)
        parts.append(part)
    return parts


def _transmitter(seen: Observations, biases: list[Bias]) -> RowBias:
    """Its frequency as given, or else one to solve for in each pass over each sensor."""
    part, heard = RowBias.of(np.ones(len(seen))), seen.kind == Kind.FREQUENCY
    part.stated[heard] = seen.onboard[heard]
    unknown = heard & np.isnan(seen.onboard)
    for index in np.unique(seen.sensor[unknown]):
        rows = np.flatnonzero(unknown & (seen.sensor == index))
        for in_pass in np.split(rows, np.flatnonzero(np.diff(seen.time_s[rows]) > GREATEST_GAP_S) + 1):
            middle_hz = float(np.mean(np.quantile(seen.value[in_pass], [0.05, 0.95])))
            label = (
                f"Transmitter, from {seen.sensor_names[index]} at {format_utc(seen.time_s[in_pass[0]], 0)}"
            )
            bias = Bias(label, "", middle_hz, _GREATEST_DOPPLER_SHARE * middle_hz, Kind.FREQUENCY)
            part.enter(bias, in_pass, biases)
    return part
