"""The data of a fit, one scalar a row in time order, with the weight that each is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from core.measurements.model import MeasurementModel, StateSource
from core.model.arrays import Flags, Floats, Ints
from core.model.inputs import Ephemeris, Inputs
from core.model.kinds import is_celestial
from core.model.observations import NO_TRANSMITTER, Kind, Observations, Sensor
from core.model.orbit import Orbit
from core.model.result import Residuals
from core.model.scan import SensorNoise

_ORBIT_ROW = -1
# What other weights leave as it was.
_LAYOUT = (
    "sigma",
    "count_reach_s",
    "span_s",
    "track_rows",
    "track_index",
    "track_times_s",
    "group",
    "channel",
)


@dataclass(frozen=True, eq=False)
class WhitenedResiduals:
    """Measured minus computed, with the computed value's partials, all in units of the stated noise."""

    residual: Floats
    by_state: Floats
    by_bias: Floats  # by one sigma of each bias
    distance_m: Floats  # over which a row's partials change wholly


@dataclass(frozen=True, eq=False)
class Tracking:
    """Observations, and later orbits as six rows each, which count as a track with a negative number.

    A row counts when it is `kept`, with its stated noise times `sigma_inflation`, and with the learnt
    `noise`. Telescopes that do not say how their angles were reduced are `undeclared`: a parameter blends
    `model` into `starry_model`.
    """

    model: MeasurementModel
    later_orbits: tuple[Orbit, ...]
    observation: Ints  # each row's place in the model, or _ORBIT_ROW
    time_s: Floats
    track: Ints
    kept: Flags
    sigma_inflation: Floats
    undeclared: tuple[str, ...] = ()
    starry_model: MeasurementModel | None = None
    noise: tuple[SensorNoise, ...] = ()

    @classmethod
    def of(cls, inputs: Inputs, later_orbits: Sequence[Orbit] = ()) -> "Tracking":
        seen = inputs.included_observations()
        time_s = np.concatenate([seen.time_s, np.repeat([orbit.epoch_s for orbit in later_orbits], 6)])
        track = np.concatenate([seen.track, np.repeat(-1 - np.arange(len(later_orbits)), 6)])
        order = np.argsort(time_s, kind="stable")
        telescopes = {seen.sensor_names[i] for i in np.unique(seen.sensor[is_celestial(seen.kind)])}
        undeclared = tuple(
            s.name for s in inputs.sensors if s.name in telescopes and s.star_referenced is None
        )
        return cls(
            MeasurementModel(seen, inputs.sensors, inputs.observer_ephemerides),
            tuple(later_orbits),
            np.where(order < len(seen), order, _ORBIT_ROW),
            time_s[order],
            track[order],
            np.ones(len(order), bool),
            np.ones(len(order)),
            undeclared,
            _starry_model(seen, inputs.sensors, inputs.observer_ephemerides, undeclared),
        )

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def weight(self) -> Floats:
        return self.kept / self.inflation

    @cached_property
    def inflation(self) -> Floats:
        """Each point's own noise over the stated."""
        return np.hypot(self.sigma_inflation, self.learnt_sigmas[0] / self.sigma)

    @cached_property
    def sigma(self) -> Floats:
        """The stated noise in SI. An orbit's rows are already in units of theirs."""
        sigma = np.ones(len(self))
        sigma[self.observed] = self.model.sigma
        return sigma

    @cached_property
    def learnt_sigmas(self) -> Floats:
        """(4, n): each row's floor, offset, drift and curvature, in SI."""
        sigmas, names = np.zeros((4, len(self))), self.model.observations.sensor_names
        for each in self.noise:
            own = self.channel == names.index(each.sensor) * len(Kind) + each.kind
            sigmas[:, own] = np.array(each.sigmas)[:, None]
        return sigmas

    @property
    def observed(self) -> Flags:
        return self.observation != _ORBIT_ROW

    @property
    def bias_count(self) -> int:
        return len(self.model.biases) + len(self.undeclared)

    @cached_property
    def count_reach_s(self) -> float:
        """How far from its time tag any Doppler count reaches."""
        seen = self.model.observations
        return float(np.abs([seen.count_start_s, seen.count_end_s]).max(initial=0.0))

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """The times that a trajectory must cover."""
        times_s = [*self.time_s[[0, -1]], *(self.model.span_s if self.observed.any() else ())]
        return float(min(times_s)), float(max(times_s))

    @cached_property
    def track_rows(self) -> dict[int, Ints]:
        """Each track's rows by its number, in the order in which the tracks begin."""
        order = np.argsort(self.track, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(self.track[order])) + 1)
        return {int(self.track[rows[0]]): rows for rows in sorted(groups, key=lambda rows: rows[0])}

    @cached_property
    def track_index(self) -> Ints:
        """Of each row's track, in that order."""
        index = np.empty(len(self), np.int64)
        for place, rows in enumerate(self.track_rows.values()):
            index[rows] = place
        return index

    @cached_property
    def track_times_s(self) -> Floats:
        """The middle of each track."""
        return np.array([self.time_s[rows[[0, -1]]].mean() for rows in self.track_rows.values()])

    @cached_property
    def group(self) -> Ints:
        """One number, from 0 up, for the rows that share a track and a channel."""
        keys = self.track_index * (self.channel.max() + 2) + self.channel + 1
        return np.unique(keys, return_inverse=True)[1]

    @property
    def is_one_way_rate(self) -> Flags:
        """The rows that rest on the satellite's own oscillator."""
        seen, rows = self.model.observations, np.zeros(len(self), bool)
        rates = [kind for kind in Kind if kind.may_be_round_trip and not kind.is_range]
        rows[self.observed] = np.isin(seen.kind, rates) & (seen.transmitter == NO_TRANSMITTER)
        return rows

    @property
    def track_is_kept(self) -> Flags:
        return np.bincount(self.track_index, self.kept) > 0

    @property
    def tracks_aside(self) -> dict[int, Ints]:
        """Those of `track_rows` of which no row is kept."""
        return {number: rows for number, rows in self.track_rows.items() if not self.kept[rows].any()}

    @cached_property
    def channel(self) -> Ints:
        """One number for the rows that share a sensor and a kind; negative for an orbit's."""
        seen, channel = self.model.observations, np.full(len(self), _ORBIT_ROW)
        channel[self.observed] = seen.sensor * len(Kind) + seen.kind
        return channel

    def described(self, number: int) -> tuple[str, float, float]:
        """A track's sensor, and its first and last time tags."""
        rows, seen = self.track_rows[number], self.model.observations
        sensor = seen.sensor_names[seen.sensor[self.observation[rows[0]]]] if number >= 0 else "orbit"
        return sensor, float(self.time_s[rows[0]]), float(self.time_s[rows[-1]])

    def keeping(self, kept: Flags) -> "Tracking":
        return self._reweighted(replace(self, kept=kept))

    def with_noise(self, noise: tuple[SensorNoise, ...]) -> "Tracking":
        return self._reweighted(replace(self, noise=noise))

    def with_sensors(self, sensors: Sequence[Sensor], observers: Sequence[Ephemeris]) -> "Tracking":
        """The same rows, from sensors that are described otherwise."""
        seen = self.model.observations
        starry_model = _starry_model(seen, sensors, observers, self.undeclared)
        return self._reweighted(
            replace(self, model=MeasurementModel(seen, sensors, observers), starry_model=starry_model)
        )

    def _reweighted(self, other: "Tracking") -> "Tracking":
        vars(other).update({name: vars(self)[name] for name in _LAYOUT if name in vars(self)})
        return other

    def take(self, rows: Flags) -> "Tracking":
        """Some rows. An orbit's six go together."""
        observed, picked = self.observed[rows], self.observation[rows & self.observed]
        epochs_s = self.time_s[rows & ~self.observed]
        return Tracking(
            self.model.take(picked),
            tuple(orbit for orbit in self.later_orbits if orbit.epoch_s in epochs_s),
            np.where(observed, np.cumsum(observed) - 1, _ORBIT_ROW),
            self.time_s[rows],
            self.track[rows],
            self.kept[rows],
            self.sigma_inflation[rows],
            self.undeclared,
            self.starry_model and self.starry_model.take(picked),
            self.noise,
        )

    def compare(self, trajectory: StateSource, bias_sigmas: Floats) -> WhitenedResiduals:
        """`bias_sigmas` holds each bias in sigmas from its prior, then each blend, from −1 to 1."""
        count, observed = len(self), self.observed
        found = WhitenedResiduals(
            np.empty(count), np.empty((count, 6)), np.zeros((count, self.bias_count)), np.empty(count)
        )
        if observed.any():
            self._compare_observations(trajectory, bias_sigmas, found)
        for orbit, rows in zip(self.later_orbits, np.flatnonzero(~observed).reshape(-1, 6), strict=True):
            whitening = solve_triangular(cholesky(orbit.covariance, lower=True), np.eye(6), lower=True)
            found.residual[rows] = whitening @ (orbit.state - trajectory.states(np.array([orbit.epoch_s]))[0])
            found.by_state[rows], found.distance_m[rows] = whitening, np.linalg.norm(orbit.position_m)
        return found

    def residuals(self, in_sigmas: Floats) -> Residuals | None:
        """Those of the observations, in SI."""
        if not self.observed.any():
            return None
        seen, sigma = self.model.observations, self.model.sigma
        value, kept = in_sigmas[self.observed] * sigma, self.kept[self.observed]
        return Residuals(seen.sensor_names, seen.id, seen.time_s, seen.sensor, seen.kind, value, sigma, kept)

    def _compare_observations(
        self, trajectory: StateSource, bias_sigmas: Floats, found: WhitenedResiduals
    ) -> None:
        seen, sigma, stated = self.model.observations, self.model.sigma, len(self.model.biases)
        bias_sigma = np.array([bias.sigma for bias in self.model.biases])
        bias_values = np.array([bias.prior for bias in self.model.biases]) + bias_sigma * bias_sigmas[:stated]
        prediction = self.model.predict(trajectory, bias_values)
        residual, by_bias = prediction.residual, prediction.by_bias * bias_sigma
        if self.starry_model is not None:
            half_aberration = (residual - self.starry_model.predict(trajectory, bias_values).residual) / 2
            own = seen.sensor[:, None] == [seen.sensor_names.index(name) for name in self.undeclared]
            by_blend = own * half_aberration[:, None]
            residual, by_bias = (
                residual - by_blend @ (1 + bias_sigmas[stated:]),
                np.hstack([by_bias, by_blend]),
            )
        found.residual[self.observed] = residual / sigma
        found.by_state[self.observed] = prediction.by_state / sigma[:, None]
        found.by_bias[self.observed] = by_bias / sigma[:, None]
        found.distance_m[self.observed] = prediction.distance_m


def _starry_model(
    seen: Observations, sensors: Sequence[Sensor], observers: Sequence[Ephemeris], undeclared: tuple[str, ...]
) -> MeasurementModel | None:
    starry = [replace(s, star_referenced=True) if s.name in undeclared else s for s in sensors]
    return MeasurementModel(seen, starry, observers) if undeclared else None
