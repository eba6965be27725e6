"""Every observation's computed value, residual and partials along a trajectory."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Protocol

import numpy as np

from core.earth.bodies import earth_barycentric_velocity_m_s
from core.earth.constants import SPEED_OF_LIGHT_M_S
from core.earth.frames import rtn_axes
from core.measurements.motion import Motion, Rows, length
from core.measurements.sensor_errors import Bias, sensor_errors
from core.measurements.signal import Computed, Geometry, Link
from core.measurements.stations import Network
from core.model.arrays import Flags, Floats
from core.model.errors import InputError
from core.model.inputs import Ephemeris
from core.model.kinds import has_site, is_celestial, is_circular, is_horizontal, is_range
from core.model.observations import NO_TRANSMITTER, Kind, Observations, Sensor

# The partial by a clock error is a difference over this step, which a time holds exactly.
CLOCK_STEP_S = 1 / 128


def _model(name: str) -> Callable[[Geometry], Computed]:
    module, function = name.split(".")
    return getattr(import_module(f"core.measurements.{module}"), function)


# Each model, and by a kind's number whether it is that kind's.
_MODELS = {_model(kind.model): np.array([each.model == kind.model for each in sorted(Kind)]) for kind in Kind}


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
        time_bias = self._errors.time_bias
        clock_s = time_bias.given(bias_values)
        links = self._links if np.array_equal(clock_s, time_bias.stated) else self._locate(clock_s)
        computed, line_m, on_sky = self._compute(trajectory, links)
        by_bias = np.zeros((len(on_sky), len(self.biases)))

        @cache
        def along_rtn() -> Floats:
            axes = rtn_axes(trajectory.states(links[0].time_s))
            return np.einsum("ni,nij->nj", line_m / length(line_m)[:, None], axes)

        biased = np.zeros(len(on_sky))
        for bias in self._errors.value_biases:
            scale = bias.scale if bias.axis is None else bias.scale * along_rtn()[:, bias.axis]
            biased += scale * bias.given(bias_values)
            by_bias[bias.solved, bias.column[bias.solved]] = scale[bias.solved]
        if time_bias.solved.any():
            earlier, _, _ = self._compute(trajectory, self._locate(clock_s + CLOCK_STEP_S))
            by_clock = self._wrapped(earlier.value - computed.value) * on_sky / CLOCK_STEP_S
            by_bias[time_bias.solved, time_bias.column[time_bias.solved]] = by_clock[time_bias.solved]
        value, period = computed.value + biased / on_sky, self._period()
        np.mod(value, period, out=value, where=period > 0)
        residual = self._wrapped(self.observations.value - value) * on_sky
        return Prediction(value, residual, computed.by_state * on_sky[:, None], by_bias, line_m, on_sky)

    def _compute(self, trajectory: StateSource, links: tuple[Link, ...]) -> tuple[Computed, Floats, Floats]:
        """The unbiased values, the lines of sight, and the factors that put right ascension on the sky."""
        seen = self.observations
        value, by_state, on_sky = np.empty(len(seen)), np.zeros((len(seen), 6)), np.ones(len(seen))
        geometry = Geometry(seen, links, tuple(_motion(trajectory, link.time_s) for link in links))
        for model, of_model in _MODELS.items():
            if (rows := of_model[seen.kind]).any():
                computed = model(geometry if rows.all() else geometry.take(rows))
                value[rows], by_state[rows], on_sky[rows] = computed.value, computed.by_state, computed.on_sky
        line_m = geometry.satellite.position_m - links[0].receiver.motion.position_m
        return Computed(value, by_state), line_m, on_sky

    def _locate(self, clock_s: Floats) -> tuple[Link, ...]:
        """The links at the true times, or the counts' ends; then, if there are counts, at their starts."""
        seen, counted = self.observations, self.observations.is_counted
        true_s = seen.time_s - clock_s
        end = self._link(true_s + counted * seen.count_end_s, has_site(seen.kind))
        return (end, self._link(true_s + counted * seen.count_start_s, counted)) if counted.any() else (end,)

    def _link(self, time_s: Floats, wanted: Flags) -> Link:
        seen, network = self.observations, self._network
        has_uplink = wanted & (seen.transmitter != NO_TRANSMITTER)
        for index in np.unique(seen.sensor[is_horizontal(seen.kind)]):
            if (sensor := network.sensor(index)).site is None:
                raise InputError(
                    f"Sensor {sensor.name} measures azimuth and elevation, but has no site",
                    "Give its latitude, longitude and height in the table of sensors.",
                )
        celestial = wanted & is_celestial(seen.kind)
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

    def _period(self) -> Floats:
        """After how much each row's value repeats, or 0."""
        seen = self.observations
        return np.where(is_circular(seen.kind), 2 * np.pi, seen.range_modulus_m * is_range(seen.kind))

    def _wrapped(self, difference: Floats) -> Floats:
        period = self._period()
        turns = np.divide(difference, period, out=np.zeros(len(period)), where=period > 0)
        return difference - period * np.round(turns)


def _motion(trajectory: StateSource, time_s: Floats) -> Motion:
    times_s, of_row = np.unique(time_s, return_inverse=True)
    states = trajectory.states(times_s)
    return Motion(states[:, :3], states[:, 3:], trajectory.accelerations(times_s)).take(of_row)
