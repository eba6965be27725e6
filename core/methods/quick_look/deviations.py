"""Where each line of sight meets the predicted orbit plane: radial and along-track deviations (Δr, Δn)."""

from dataclasses import dataclass

import numpy as np

from core.dynamics.trajectory import Trajectory
from core.dynamics.two_body import kepler
from core.earth.frames import rtn_axes
from core.estimation.fit.tracking import Tracking
from core.model.arrays import Floats, Ints
from core.model.observations import Kind, Observations

_STEPS_ALONG_ORBIT, _STEPS_IN_PLANE = 4, 3
_FARTHEST_RADIAL_SHARE = 0.02  # of the distance: a grazing line of sight meets the plane anywhere
_LEAST_INFORMATION = np.eye(2) / 1e7**2


@dataclass(frozen=True, eq=False)
class Points:
    """One pair of angles a row. Residuals and partials are in sigmas, taken at the deviations `about_m`."""

    rows: Ints  # (n, 2), of right ascension and declination in the observations
    time_s: Floats
    track: Ints
    about_m: Floats  # (n, 2)
    residual: Floats  # (n, 2)
    by_rtn: Floats  # (n, 2, 3), by Δr, Δn and the distance out of the plane
    by_bias: Floats  # (n, 2, biases), by one sigma of each

    @property
    def information(self) -> Floats:
        """(n, 2, 2), of Δr and Δn. It is least along the line of sight, which is nearly radial."""
        return self.by_rtn[..., :2].swapaxes(1, 2) @ self.by_rtn[..., :2] + _LEAST_INFORMATION

    @property
    def deviation_m(self) -> Floats:
        pull = self.by_rtn[..., :2].swapaxes(1, 2) @ self.residual[..., None]
        return self.about_m + np.linalg.solve(self.information, pull)[..., 0]

    @property
    def angle_to_plane_rad(self) -> Floats:
        sight = np.cross(self.by_rtn[:, 0], self.by_rtn[:, 1])
        return np.arcsin(np.abs(sight[:, 2]) / np.linalg.norm(sight, axis=1))


def angle_pairs(seen: Observations) -> Ints:
    """(n, 2): the rows of each right ascension and of the declination taken with it, in time order."""
    order = np.lexsort((seen.kind, seen.sensor, seen.time_s))
    first, second = order[:-1], order[1:]
    together = (seen.time_s[first] == seen.time_s[second]) & (seen.sensor[first] == seen.sensor[second])
    paired = together & (seen.kind[first] == Kind.RIGHT_ASCENSION) & (seen.kind[second] == Kind.DECLINATION)
    return np.column_stack([first, second])[paired]


def intersect(tracking: Tracking, predicted: Trajectory) -> Points:
    """Moves the satellite within the plane until it would be seen as measured.

    Going through the measurement model brings in light time, aberration and refraction.
    """
    seen = tracking.model.observations
    rows = angle_pairs(seen)
    time_s = seen.time_s[rows[:, 0]]
    deviation_m = np.zeros((len(rows), 2))
    for step in range(_STEPS_ALONG_ORBIT + _STEPS_IN_PLANE):
        moved = _Displaced(predicted, time_s, deviation_m)
        computed = tracking.compare(moved, np.zeros(tracking.bias_count))
        by_rtn = computed.by_state[rows, :3] @ rtn_axes(moved.states(time_s))
        points = Points(
            rows,
            time_s,
            seen.track[rows[:, 0]],
            moved.deviation_at(time_s),
            computed.residual[rows],
            by_rtn,
            computed.by_bias[rows],
        )
        farthest_m = _FARTHEST_RADIAL_SHARE * computed.distance_m[rows[:, 0]] * (step >= _STEPS_ALONG_ORBIT)
        radial_m = np.clip(points.deviation_m[:, 0], -farthest_m, farthest_m)
        left = points.residual - by_rtn[..., 0] * (radial_m - points.about_m[:, 0])[:, None]
        along_m = np.sum(left * by_rtn[..., 1], axis=1) / np.sum(by_rtn[..., 1] ** 2, axis=1)
        deviation_m = np.column_stack([radial_m, points.about_m[:, 1] + along_m])
    return points


@dataclass(frozen=True, eq=False)
class _Displaced:
    """The predicted satellite, Δn ahead along its own orbit and Δr above it."""

    predicted: Trajectory
    time_s: Floats
    deviation_m: Floats

    def deviation_at(self, time_s: Floats) -> Floats:
        nearest = np.searchsorted((self.time_s[1:] + self.time_s[:-1]) / 2, time_s)
        return self.deviation_m[nearest]

    def states(self, time_s: Floats) -> Floats:
        radial_m, along_m = self.deviation_at(time_s).T
        states = self.predicted.states(time_s)
        states, _ = kepler(states, along_m / np.linalg.norm(states[:, 3:], axis=1))
        states[:, :3] *= (1 + radial_m / np.linalg.norm(states[:, :3], axis=1))[:, None]
        return states

    def accelerations(self, time_s: Floats) -> Floats:
        return self.predicted.accelerations(time_s)
