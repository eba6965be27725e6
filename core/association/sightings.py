"""A track reduced to six linear measurements of the state, about a point on the track itself.

So one linearization serves every object that the track is tried against, however far each has strayed.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation import priors
from core.estimation.acquisition import GROSS_INFLATION
from core.estimation.fit.element_space import ElementSpace
from core.estimation.fit.least_squares import triangle
from core.estimation.fit.noise import OUTLIER_SIGMAS
from core.estimation.fit.tracking import Tracking
from core.model.arrays import Floats, Ints
from core.model.errors import PropagationError
from core.model.kinds import Kind
from core.model.orbit import Orbit

_LEAST_SHARE = 3e-4  # of the radius: the prior that holds what the track does not see near the first guess
_SETTLED_SHARE = 1e-3  # of the sensor's distance
_LONGEST_STEP = 0.05
_MOST_ITERATIONS = 15
_MOST_DOUBTED_SENSORS = 8
_LEAST_FREEDOM, _UNUSUAL_VARIANCE = 4, 5.0


@dataclass(frozen=True, eq=False)
class Sighting:
    """`residual` = `by_state` (true state − `state`) + `by_bias` biases + noise.

    The noise is unit normal. `log_rest` is the log density of what no orbit can change in the track, whose
    sum of squares is `rest`, with so many degrees of `freedom`.
    """

    number: int
    sensor: int
    span_s: tuple[float, float]
    state: Floats
    by_state: Floats
    by_bias: Floats
    residual: Floats
    log_rest: float = 0.0
    rest: float = 0.0
    freedom: int = 0

    @property
    def time_s(self) -> float:
        return (self.span_s[0] + self.span_s[1]) / 2

    def inflated(self, variance: float) -> "Sighting":
        """With this factor on the noise's variance."""
        factor = np.sqrt(variance)
        return replace(
            self,
            by_state=self.by_state / factor,
            by_bias=self.by_bias / factor,
            residual=self.residual / factor,
            log_rest=self.log_rest + self.rest * (1 - 1 / variance) / 2 - (self.freedom + 6) * np.log(factor),
            rest=self.rest / variance,
        )

    def excludes(self, other: "Sighting") -> bool:
        """One sensor cannot see one object as two tracks at once."""
        overlap_s = min(self.span_s[1], other.span_s[1]) - max(self.span_s[0], other.span_s[0])
        return self.sensor == other.sensor >= 0 and overlap_s >= 0


def sighting_of_orbit(number: int, orbit: Orbit, bias_count: int) -> Sighting:
    whitening = solve_triangular(cholesky(orbit.covariance, lower=True), np.eye(6), lower=True)
    span_s = orbit.epoch_s, orbit.epoch_s
    return Sighting(number, -1, span_s, orbit.state, whitening, np.zeros((6, bias_count)), np.zeros(6))


def doubted_channels(tracking: Tracking) -> Ints:
    """Those of the busiest sensors, which may have a bias that they do not declare."""
    channels = np.unique(tracking.channel)
    busiest = np.argsort(-np.bincount(tracking.channel // len(Kind)), kind="stable")[:_MOST_DOUBTED_SENSORS]
    return channels[np.isin(channels // len(Kind), busiest)]


def sighting_of(track: Tracking, near: Trajectory, channels: Ints) -> Sighting | None:
    """Of one track's rows, starting from an object near it. None if no orbit near that one fits them.

    The biases are the stated ones, then one of a sigma of the noise in each of the `channels`.
    """
    with suppress(PropagationError, np.linalg.LinAlgError):
        return _fitted(track, near, channels)
    return None


def _fitted(track: Tracking, near: Trajectory, channels: Ints) -> Sighting | None:
    time_s, forces = float(track.track_times_s[0]), replace(near.forces, drag=False, radiation_pressure=False)
    state = near.states(time_s)
    space, radius_m = ElementSpace(state[None]), np.linalg.norm(state[:3])
    scale, step = np.append(space.origin[0, 0], np.ones(5)), np.zeros(6)
    for iteration in range(_MOST_ITERATIONS):
        local = propagate(Orbit(time_s, state[:3], state[3:]), *track.span_s, forces)
        compared = track.compare(local, np.zeros(track.bias_count))
        by_state = np.einsum("ni,nij->nj", compared.by_state, local.transition(track.time_s))
        jacobian = space.jacobian(space.origin + step)[0]
        if not iteration:
            # An object that has strayed has done so mostly along its orbit.
            whole = np.linalg.norm(by_state @ jacobian * scale, axis=1)
            share = min(float(np.quantile(np.abs(compared.residual) / whole, 0.75)), 1.0)
            sigmas = scale * np.maximum(share * np.array([0.1] * 5 + [3.0]), _LEAST_SHARE)
        design = np.hstack([by_state @ jacobian * sigmas, compared.by_bias])
        solution, weight = _robust_solution(design, compared.residual + by_state @ jacobian @ step)
        change = solution[:6] * sigmas - step
        if np.linalg.norm((jacobian @ change)[:3]) < _SETTLED_SHARE * min(
            compared.distance_m.min(), radius_m
        ):
            break
        step = step + change / max(np.abs(change / scale).max() / _LONGEST_STEP, 1.0)
        state = space.states(space.origin + step)[0]
    else:
        return None
    kept = weight == 1
    undeclared = track.channel[:, None] == channels
    root = triangle(np.column_stack([by_state, compared.by_bias, undeclared, compared.residual])[kept])
    rest, freedom = float(root[6:, -1] @ root[6:, -1]), max(int(kept.sum()) - 6, 0)
    if rest > GROSS_INFLATION**2 * max(freedom, 1):
        return None
    outlier_odds = priors.OUTLIERS_AMONG[0] / priors.OUTLIERS_AMONG[1]
    log_rest = float(np.log(outlier_odds * weight[~kept] / OUTLIER_SIGMAS).sum()) - rest / 2
    number, sensor = int(track.track[0]), int(track.model.observations.sensor[0])
    span_s, (by_state, by_bias) = (
        (float(track.time_s[0]), float(track.time_s[-1])),
        np.split(root[:6, :-1], [6], 1),
    )
    return Sighting(number, sensor, span_s, state, by_state, by_bias, root[:6, -1], log_rest, rest, freedom)


def with_noise_learnt(sightings: Sequence[Sighting]) -> list[Sighting]:
    """A track's scatter about its own best orbit shows its sensor's noise, whosever track it is."""
    usual = {}
    for sensor in {each.sensor for each in sightings}:
        own = [each for each in sightings if each.sensor == sensor and each.freedom]
        typical = float(np.median([each.rest / each.freedom for each in own] or [1.0]))
        ordinary = [each for each in own if each.rest / each.freedom < _UNUSUAL_VARIANCE * max(typical, 1.0)]
        usual[sensor] = _variance(sum(s.rest for s in ordinary), sum(s.freedom for s in ordinary), 1.0)
    return [each.inflated(_variance(each.rest, each.freedom, usual[each.sensor])) for each in sightings]


def _variance(squares: float, freedom: int, expected: float) -> float:
    """The expected one, unless the squares exceed it beyond chance."""
    is_noisy = freedom >= _LEAST_FREEDOM and squares > expected * (freedom + 3 * np.sqrt(2 * freedom))
    return squares / freedom if is_noisy else expected


def _robust_solution(design: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Under unit priors. An outlier's weight is under 1."""
    weight, count = np.ones(len(values)), design.shape[1]
    for _ in range(4):
        root = triangle(
            np.vstack([np.column_stack([design, values]) * weight[:, None], np.eye(count, count + 1)])
        )
        solution = solve_triangular(root[:-1, :-1], root[:-1, -1], check_finite=False)
        left = np.abs(values - design @ solution)
        limit = OUTLIER_SIGMAS * max(1.48 * float(np.median(left)), 1.0)
        if left.max() < limit:
            return solution, np.ones(len(values))
        weight = np.where(left < limit, 1.0, 1 / np.maximum(left, limit))
    return solution, weight
