"""Two paths' least distances, the uncertainty of each, and the probability of a collision."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.linalg import null_space
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr

from core.analysis.approaches.paths import Path, Span, Uncertainty
from core.dynamics.elements import angular_momentum, perigee_radius_m, period_s
from core.earth.constants import EARTH_GM_M3_S2
from core.earth.frames import rtn_axes
from core.model.approaches import Approach
from core.model.arrays import Floats
from core.report.numbers import duration

_STEP_RAD = 0.2  # at perigee; the distance turns about four times a revolution
_SHORTEST_STEP_S = 30.0
_TIME_TOLERANCE_S = 1e-5
_ENCOUNTER_SIGMAS = 5.0
_LONGEST_ENCOUNTER_SHARE = 0.01  # of a period: the relative motion then turns by under 4°
_STRAIGHT_SIGMAS = 3.0
_TAIL_SIGMAS = 12.0


def least_distances(own: Path, other: Path, span_s: Span) -> tuple[Floats, Floats]:
    """The time and distance of every minimum, and of either end of the span where that is one."""

    def apart(time_s: Floats) -> Floats:
        return other.states(time_s) - own.states(time_s)

    def parting(time_s: Floats) -> Floats:
        relative = apart(time_s)
        return np.sum(relative[:, :3] * relative[:, 3:], axis=1)

    first = np.vstack([path.states(np.array(span_s[:1])) for path in (own, other)])
    rate_rad_s = np.linalg.norm(angular_momentum(first), axis=1) / perigee_radius_m(first) ** 2
    step_s = max(_STEP_RAD / rate_rad_s.max(), _SHORTEST_STEP_S)
    grid_s = np.linspace(*span_s, 2 + int((span_s[1] - span_s[0]) / step_s))
    closing = parting(grid_s) < 0
    turns = np.flatnonzero(closing[:-1] & ~closing[1:])
    times_s = [grid_s[:1][~closing[:1]], grid_s[-1:][closing[-1:]]]
    if len(turns):
        tolerances = {"xatol": _TIME_TOLERANCE_S, "xrtol": 0.0}
        times_s.insert(1, find_root(parting, (grid_s[turns], grid_s[turns + 1]), tolerances=tolerances).x)
    time_s = np.concatenate(times_s)
    return time_s, np.linalg.norm(apart(time_s)[:, :3], axis=1)


def approach_at(
    time_s: float, own: Path, other: Path, name: str, radius_m: float, obstacle: str = ""
) -> Approach:
    """The two objects' errors are independent. `obstacle` is a reason to give no probability."""
    states = np.vstack([path.states(np.array([time_s])) for path in (own, other)])
    known = {"the object": own.uncertainty(time_s), name: other.uncertainty(time_s)}
    relative, axes = states[1] - states[0], rtn_axes(states[0])
    covariances = [each.covariance for each in known.values() if each.covariance is not None]
    covariance = np.sum(covariances, axis=0) if covariances else None
    sigma_miss_m, sigma_time_s = (None, None) if covariance is None else _sigmas(states, covariance)
    doubts = [f"{who} {each.lacks}" for who, each in known.items() if each.lacks]
    reason = obstacle or " and ".join(doubts) or _why_not_short_and_straight(states, known, radius_m)
    probability = None
    if covariance is not None and not reason:
        probability = collision_probability(relative, covariance[:3, :3], radius_m)
    return Approach(
        name,
        time_s,
        relative[:3] @ axes,
        relative[3:] @ axes,
        float(np.linalg.norm(relative[:3])),
        None if covariance is None else axes.T @ covariance[:3, :3] @ axes,
        sigma_miss_m,
        sigma_time_s,
        not doubts,
        probability,
        reason,
    )


def collision_probability(relative: Floats, covariance_m2: Floats, radius_m: float) -> float:
    """Foster's: the relative position's Gaussian over a disc, in the plane across the relative velocity."""
    plane = null_space(relative[None, 3:])
    variances, axes = np.linalg.eigh(plane.T @ covariance_m2 @ plane)
    narrow_m, wide_m = np.sqrt(np.maximum(variances, 1e-12))
    across_m, along_m = np.abs(relative[:3] @ plane @ axes)

    def density(angle_rad: float) -> float:
        """Of the chord at R sin(angle) on the narrow axis, which is integrated along in closed form."""
        half_m, off = radius_m * math.cos(angle_rad), (radius_m * math.sin(angle_rad) - across_m) / narrow_m
        inside = ndtr((half_m - along_m) / wide_m) - ndtr((-half_m - along_m) / wide_m)
        return inside * half_m * math.exp(-(off**2) / 2) / (narrow_m * math.sqrt(2 * math.pi))

    reach_m = across_m + _TAIL_SIGMAS * narrow_m * np.array([-1, 1])
    limits_rad = np.arcsin(np.clip(reach_m / radius_m, -1, 1))
    return min(quad(density, *limits_rad, epsabs=1e-30, epsrel=1e-7, limit=200)[0], 1.0)


def _sigmas(states: Floats, covariance: Floats) -> tuple[float, float | None]:
    """Of the least distance, and of its time, at which r·v = 0 for the relative position and velocity."""
    position_m, velocity_m_s = np.split(states[1] - states[0], 2)
    gravity = -EARTH_GM_M3_S2 * states[:, :3] / np.linalg.norm(states[:, :3], axis=1, keepdims=True) ** 3
    bending = velocity_m_s @ velocity_m_s + position_m @ (gravity[1] - gravity[0])
    toward = position_m / (np.linalg.norm(position_m) or 1.0)
    by_state = np.concatenate([velocity_m_s, position_m])
    sigma_time_s = math.sqrt(max(by_state @ covariance @ by_state, 0.0)) / bending if bending > 0 else None
    return math.sqrt(max(toward @ covariance[:3, :3] @ toward, 0.0)), sigma_time_s


def _why_not_short_and_straight(states: Floats, known: dict[str, Uncertainty], radius_m: float) -> str:
    """The formula has two Gaussian clouds, which cross on a straight line and do not change meanwhile."""
    clouds = np.array([each.covariance[:3, :3] for each in known.values() if each.covariance is not None])
    together, velocity_m_s = clouds.sum(axis=0), states[1, 3:] - states[0, 3:]
    speed_m_s = max(float(np.linalg.norm(velocity_m_s)), 1e-9)
    depth_m = _ENCOUNTER_SIGMAS * math.sqrt(max(velocity_m_s @ together @ velocity_m_s, 0.0)) / speed_m_s
    longest_s = _LONGEST_ENCOUNTER_SHARE * min(map(period_s, states))
    if 2 * (depth_m + radius_m) / speed_m_s > longest_s:
        return (
            f"the encounter is too slow for the formula, which needs it to end within {duration(longest_s)}"
        )
    if flaws := [f"{who} {each.flaw}" for who, each in known.items() if each.flaw]:
        return " and ".join(flaws)
    along = rtn_axes(states)[:, :, 1]
    length_m2 = _STRAIGHT_SIGMAS**2 * np.einsum("ki,kij,kj->k", along, clouds, along)
    sag_m = length_m2 / (2 * np.linalg.norm(states[:, :3], axis=1))
    plane = null_space(velocity_m_s[None])
    if sag_m.max() ** 2 > max(np.linalg.eigvalsh(plane.T @ together @ plane)[0], 0.0):
        return "the uncertainty is so long that it bends with the orbit"
    return ""
