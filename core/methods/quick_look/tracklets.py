"""Each tracklet's mean deviations, and their covariance."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from core.dynamics.elements import angular_momentum, eccentricity_vector
from core.dynamics.trajectory import Trajectory
from core.earth.frames import rtn_axes
from core.methods.quick_look.deviations import Points
from core.model.arrays import Flags, Floats, Ints

LONGEST_ARC_RAD = np.radians(3)  # over which a mean stands for its points
_STRAY_SIGMAS = 4.5
_MEDIAN_OF_NORMAL = 0.6745
_UNMODELLED_SHARE = 5e-4  # of a deviation: the pull of the Earth's bulge, the Sun and the Moon on it


@dataclass(frozen=True, eq=False)
class Tracklets:
    """Mean (Δr, Δn) of k tracklets, on a circular orbit of angular rate V0/r0."""

    rate_rad_s: float
    time_s: Floats
    deviation_m: Floats  # (k, 2)
    covariance: Floats  # (2k, 2k)
    leak: Floats  # (k, 2): what a metre out of the plane reads as

    @property
    def sigma_m(self) -> Floats:
        return np.sqrt(np.diag(self.covariance)).reshape(-1, 2)


def angular_rate_rad_s(predicted: Trajectory) -> float:
    states = predicted.states(np.linspace(predicted.start_s, predicted.end_s, 500))
    return float(np.mean(np.linalg.norm(angular_momentum(states), axis=1) / np.sum(states[:, :3] ** 2, 1)))


def group(points: Points, rate_rad_s: float) -> list[Ints]:
    """The points of each tracklet, in time order. A long track is cut into several."""
    groups = []
    for track in np.unique(points.track):
        members = np.flatnonzero(points.track == track)
        piece = (points.time_s[members] - points.time_s[members[0]]) * rate_rad_s // LONGEST_ARC_RAD
        groups += [members[piece == each] for each in np.unique(piece)]
    return sorted(groups, key=lambda members: points.time_s[members].mean())


def strays(points: Points, groups: list[Ints]) -> Flags:
    """The points that lie far from their tracklet's median, on the sky."""
    deviation_m, stray = points.deviation_m, np.zeros(len(points.time_s), bool)
    for members in (each for each in groups if len(each) > 2):
        offset_m = deviation_m[members] - np.median(deviation_m[members], axis=0)
        miss = (points.by_rtn[members, :, :2] @ offset_m[..., None])[..., 0]
        miss = np.abs(miss - np.median(miss, axis=0))
        stray[members] = miss.max(axis=1) > _STRAY_SIGMAS * max(1.0, np.median(miss) / _MEDIAN_OF_NORMAL)
    return stray


def average(points: Points, groups: list[Ints], predicted: Trajectory, prior_root: Floats) -> Tracklets:
    """Weights each point by its covariance, since Δr is the noisy one and its error leaks into Δn.

    `prior_root` (8, m) is a square root of the covariance of the parameters of `predicted.partials`.
    """
    information, deviation_m = points.information, points.deviation_m
    time_s = np.array([points.time_s[members].mean() for members in groups])
    orbit_error_rtn_m = (
        rtn_axes(predicted.states(time_s)).swapaxes(1, 2)
        @ predicted.partials(time_s)[:, :3, : len(prior_root)]
        @ prior_root
    )
    means_m, noises, leaks, shared = [], [], [], []
    for members, orbit_error_m in zip(groups, orbit_error_rtn_m, strict=True):
        noise = np.linalg.inv(information[members].sum(axis=0))
        gain = noise @ points.by_rtn[members, :, :2].swapaxes(1, 2)
        reads_as = np.sum(gain @ points.by_rtn[members], axis=0)
        by_bias = np.sum(gain @ points.by_bias[members], axis=0)
        means_m.append(noise @ np.einsum("nij,nj->i", information[members], deviation_m[members]))
        noises.append(noise)
        leaks.append(reads_as[:, 2])
        shared.append(np.hstack([reads_as @ orbit_error_m, by_bias]))

    share = _UNMODELLED_SHARE + 2 * np.linalg.norm(eccentricity_vector(predicted.orbit.state))
    unmodelled_m = share * np.repeat(np.abs(np.array(means_m)[:, 1]), 2)
    covariance = block_diag(*noises) + np.vstack(shared) @ np.vstack(shared).T + np.diag(unmodelled_m**2)
    return Tracklets(angular_rate_rad_s(predicted), time_s, np.array(means_m), covariance, np.array(leaks))


def screened_out(points: Points, groups: list[Ints], epoch_s: float, transverse_m_s: float) -> Flags:
    """After a transverse burn Δr has the sign of ΔVt: these points have the other.

    A tracklet is never dropped whole.
    """
    wrong = (points.deviation_m[:, 0] * transverse_m_s < 0) & (points.time_s > epoch_s)
    for members in groups:
        wrong[members] &= not wrong[members].all()
    return wrong
