"""Each sensor's noise and biases, laid out by observation."""

from dataclasses import dataclass, replace

import numpy as np

from core.measurements.motion import Rows
from core.measurements.stations import Network
from core.model.arrays import Flags, Floats, Ints
from core.model.errors import InputError
from core.model.kinds import has_site
from core.model.observations import Kind, Observations, Sensor

NOT_SOLVED = -1


@dataclass(frozen=True)
class Bias:
    """A bias to solve for, in SI. It adds to the values of its kind or, with no kind, to the time tags."""

    label: str
    sensor: str
    prior: float
    sigma: float
    kind: Kind | None = None


@dataclass(frozen=True, eq=False)
class RowBias:
    """A bias in each row: its stated value, and its place among those solved for."""

    stated: Floats
    column: Ints

    @property
    def solved(self) -> Flags:
        return self.column != NOT_SOLVED

    def take(self, rows: Rows) -> "RowBias":
        return RowBias(self.stated[rows], self.column[rows])

    def given(self, bias_values: Floats | None) -> Floats:
        if bias_values is None or not len(bias_values):
            return self.stated
        return np.where(self.solved, bias_values[self.column], self.stated)


@dataclass(frozen=True, eq=False)
class SensorErrors:
    sigma: Floats
    biases: tuple[Bias, ...]
    value_bias: RowBias
    time_bias: RowBias

    def take(self, rows: Rows) -> "SensorErrors":
        value_bias, time_bias = self.value_bias.take(rows), self.time_bias.take(rows)
        return replace(self, sigma=self.sigma[rows], value_bias=value_bias, time_bias=time_bias)


def sensor_errors(observations: Observations, network: Network) -> SensorErrors:
    count = len(observations)
    sigma = observations.sigma.astype(float)
    value_bias, time_bias = (RowBias(np.zeros(count), np.full(count, NOT_SOLVED)) for _ in range(2))
    biases: list[Bias] = []

    def enter(bias: Bias, row_bias: RowBias, rows: Flags) -> None:
        row_bias.stated[rows] = bias.prior
        if bias.sigma > 0:
            row_bias.column[rows] = len(biases)
            biases.append(bias)

    sensed = has_site(observations.kind)
    for index in np.unique(observations.sensor[sensed]):
        sensor = network.sensor(index)
        own = sensed & (observations.sensor == index)
        for kind in map(Kind, np.unique(observations.kind[own])):
            rows = own & (observations.kind == kind)
            unstated = rows & np.isnan(sigma)
            if unstated.any():
                sigma[unstated] = _noise(sensor, kind)
            bias = Bias(f"{sensor.name} {kind.label} bias", sensor.name, *_bias_prior(sensor, kind), kind)
            enter(bias, value_bias, rows)
        clock = Bias(f"{sensor.name} time bias", sensor.name, sensor.bias_time_s, sensor.sigma_bias_time_s)
        enter(clock, time_bias, own)
    if not np.all(sigma > 0):
        raise InputError("Some observations have no noise above zero", "Give each a positive sigma.")
    return SensorErrors(sigma, tuple(biases), value_bias, time_bias)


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
