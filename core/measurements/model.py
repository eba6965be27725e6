"""Every observation's computed value, residual and partials along a trajectory."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from core.earth.bodies import earth_barycentric_velocity_m_s
from core.earth.constants import SPEED_OF_LIGHT_M_S
from core.measurements import angles, range_rate
from core.measurements.motion import Motion, Rows, length
from core.measurements.ranging import slant_range
from core.measurements.sensor_errors import Bias, sensor_errors
from core.measurements.signal import Computed, Link, Signal
from core.measurements.stations import Network
from core.model.arrays import Flags, Floats
from core.model.errors import InputError
from core.model.inputs import Ephemeris
from core.model.observations import NO_TRANSMITTER, Kind, Observations, Sensor

# The partial by a clock error is a difference over this step, which a time holds exactly.
CLOCK_STEP_S = 1 / 128


class StateSource(Protocol):
    def states(self, time_s: Floats, /) -> Floats: ...

    def accelerations(self, time_s: Floats, /) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Prediction:
    """`value` is what the sensor would report, biases included, and `residual` is measured minus that.

    The partials are those of the computed value in the residual's units, so right ascension is on the sky.
    `by_state` is by the GCRF state at the row's time tag. `line_m` runs from the receiver to the satellite,
    and `on_sky` turns a change of the value into the residual's units: cos δ for a right ascension.
    """

    value: Floats
    residual: Floats
    by_state: Floats
    by_bias: Floats
    line_m: Floats
    on_sky: Floats

    @property
    def distance_m(self) -> Floats:
        return length(self.line_m)


class MeasurementModel:
    """Observations with their sensors' geometry, noise and biases, which are worked out once."""

    def __init__(
        self,
        observations: Observations,
        sensors: Sequence[Sensor],
        observer_ephemerides: Sequence[Ephemeris] = (),
    ):
        self.observations = observations
        self._network = Network(observations.sensor_names, sensors, observer_ephemerides)
        self._errors = sensor_errors(observations, self._network)
        self._links = self._locate(self._errors.time_bias.stated)

    @property
    def sigma(self) -> Floats:
        return self._errors.sigma

    @property
    def biases(self) -> tuple[Bias, ...]:
        return self._errors.biases

    @property
    def span_s(self) -> tuple[float, float]:
        """The times that a trajectory must cover."""
        times_s = np.concatenate([self.observations.time_s, *(link.time_s for link in self._links)])
        return float(times_s.min()), float(times_s.max())

    def take(self, rows: Rows) -> "MeasurementModel":
        """Some of the rows, with the same list of biases."""
        part = copy(self)
        part.observations, part._errors = self.observations.take(rows), self._errors.take(rows)
        part._links = tuple(link.take(rows) for link in self._links)
        return part

    def predict(self, trajectory: StateSource, bias_values: Floats | None = None) -> Prediction:
        """`bias_values` go with `biases`, and default to their priors."""
        value_bias, time_bias = self._errors.value_bias, self._errors.time_bias
        clock_s = time_bias.given(bias_values)
        links = self._links if np.array_equal(clock_s, time_bias.stated) else self._locate(clock_s)
        computed, line_m, on_sky = self._compute(trajectory, links)
        by_bias = np.zeros((len(on_sky), len(self.biases)))
        by_bias[value_bias.solved, value_bias.column[value_bias.solved]] = 1.0
        if time_bias.solved.any():
            earlier, _, _ = self._compute(trajectory, self._locate(clock_s + CLOCK_STEP_S))
            by_clock = self._wrapped(earlier.value - computed.value) * on_sky / CLOCK_STEP_S
            by_bias[time_bias.solved, time_bias.column[time_bias.solved]] = by_clock[time_bias.solved]
        value, period = computed.value + value_bias.given(bias_values) / on_sky, self._period()
        np.mod(value, period, out=value, where=period > 0)
        residual = self._wrapped(self.observations.value - value) * on_sky
        return Prediction(value, residual, computed.by_state * on_sky[:, None], by_bias, line_m, on_sky)

    def _compute(self, trajectory: StateSource, links: tuple[Link, ...]) -> tuple[Computed, Floats, Floats]:
        """The unbiased values, the lines of sight, and the factors that put right ascension on the sky."""
        kind, tag_s = self.observations.kind, self.observations.time_s
        value, by_state, on_sky = np.empty(len(kind)), np.zeros((len(kind), 6)), np.ones(len(kind))
        satellites = [_motion(trajectory, link.time_s) for link in links]

        def signal(rows: Flags, end: int = 0) -> Signal:
            return Signal(links[end].take(rows), satellites[end].take(rows), tag_s[rows])

        def enter(rows: Flags, computed: Computed) -> None:
            value[rows], by_state[rows] = computed.value, computed.by_state

        if (rows := kind <= Kind.DECLINATION).any():
            is_declination = kind[rows] == Kind.DECLINATION
            computed, cosine = angles.celestial(signal(rows), is_declination)
            on_sky[rows] = np.where(is_declination, 1.0, cosine)
            enter(rows, computed)
        if (rows := (kind == Kind.AZIMUTH) | (kind == Kind.ELEVATION)).any():
            enter(rows, angles.horizontal(signal(rows), kind[rows] == Kind.ELEVATION))
        if (rows := kind == Kind.RANGE).any():
            enter(rows, slant_range(signal(rows)))
        counted = self._counted()
        if (rows := (kind == Kind.RANGE_RATE) & ~counted).any():
            enter(rows, range_rate.instantaneous(signal(rows)))
        if counted.any():
            enter(counted, range_rate.integrated(signal(counted, end=1), signal(counted)))
        if (rows := kind >= Kind.POSITION_X).any():
            axis = kind[rows] - Kind.POSITION_X
            enter(rows, Computed(satellites[0].position_m[rows, axis], np.eye(6)[axis]))
        line_m = satellites[0].position_m - links[0].receiver.motion.position_m
        return Computed(value, by_state), line_m, on_sky

    def _locate(self, clock_s: Floats) -> tuple[Link, ...]:
        """The links at the true times, or the counts' ends; then, if there are counts, at their starts."""
        seen, counted = self.observations, self._counted()
        true_s = seen.time_s - clock_s
        end = self._link(true_s + counted * seen.count_end_s, seen.kind < Kind.POSITION_X)
        return (end, self._link(true_s + counted * seen.count_start_s, counted)) if counted.any() else (end,)

    def _link(self, time_s: Floats, wanted: Flags) -> Link:
        seen, network = self.observations, self._network
        has_uplink = wanted & (seen.transmitter != NO_TRANSMITTER)
        for index in np.unique(seen.sensor[(seen.kind == Kind.AZIMUTH) | (seen.kind == Kind.ELEVATION)]):
            if (sensor := network.sensor(index)).site is None:
                raise InputError(
                    f"Sensor {sensor.name} measures azimuth and elevation, but has no site",
                    "Give its latitude, longitude and height in the table of sensors.",
                )
        celestial = wanted & (seen.kind <= Kind.DECLINATION)
        starry = [i for i in np.unique(seen.sensor[celestial]) if network.sensor(i).star_referenced]
        star_referenced, aberration = celestial & np.isin(seen.sensor, starry), np.zeros((len(seen), 3))
        if starry:
            velocity_m_s = earth_barycentric_velocity_m_s(time_s[star_referenced])
            aberration[star_referenced] = velocity_m_s / SPEED_OF_LIGHT_M_S
        receiver = network.locate(seen.sensor, time_s, wanted)
        three_way = (has_uplink & (seen.transmitter != seen.sensor)).any()
        transmitter = network.locate(seen.transmitter, time_s, has_uplink) if three_way else receiver
        return Link(
            time_s, receiver, transmitter, has_uplink, seen.tagged_at_transmit, star_referenced, aberration
        )

    def _counted(self) -> Flags:
        seen = self.observations
        return (seen.kind == Kind.RANGE_RATE) & (seen.count_end_s > seen.count_start_s)

    def _period(self) -> Floats:
        """After how much each row's value repeats, or 0."""
        kind = self.observations.kind
        circular = (kind == Kind.RIGHT_ASCENSION) | (kind == Kind.AZIMUTH)
        return np.where(kind == Kind.RANGE, self.observations.range_modulus_m, 2 * np.pi * circular)

    def _wrapped(self, difference: Floats) -> Floats:
        period = self._period()
        turns = np.divide(difference, period, out=np.zeros(len(period)), where=period > 0)
        return difference - period * np.round(turns)


def _motion(trajectory: StateSource, time_s: Floats) -> Motion:
    times_s, of_row = np.unique(time_s, return_inverse=True)
    states = trajectory.states(times_s)
    return Motion(states[:, :3], states[:, 3:], trajectory.accelerations(times_s)).take(of_row)
