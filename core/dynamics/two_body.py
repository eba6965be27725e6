"""Keplerian motion and its transition matrix, in universal variables, for ellipses and hyperbolas alike."""

import math

import numpy as np
from numpy.typing import ArrayLike

from core.earth.constants import EARTH_GM_M3_S2 as GM
from core.model.arrays import Floats

_ROOT_GM = math.sqrt(GM)
_MOST_ITERATIONS = 40


def kepler(state: Floats, dt_s: ArrayLike) -> tuple[Floats, Floats]:
    """States (..., 6) and transition matrices (..., 6, 6) after `dt_s`. States and times broadcast."""
    state, t = np.asarray(state, float), np.asarray(dt_s, float)[..., None, None]
    position0, velocity0 = state[..., :3, None], state[..., 3:, None]
    r0 = np.linalg.norm(position0, axis=-2, keepdims=True)
    sigma0 = _row(position0) @ velocity0 / _ROOT_GM
    chi, (u0, u1, u2, _, u4, u5) = _universal_anomaly(
        r0, sigma0, 2 / r0 - _row(velocity0) @ velocity0 / GM, t
    )

    r = r0 * u0 + sigma0 * u1 + u2
    f, g = 1 - u2 / r0, (r0 * u1 + sigma0 * u2) / _ROOT_GM
    f_rate, g_rate = -_ROOT_GM * u1 / (r * r0), 1 - u2 / r
    position, velocity = f * position0 + g * velocity0, f_rate * position0 + g_rate * velocity0

    c = (3 * u5 - chi * u4) / _ROOT_GM - t * u2
    moved, gained, identity = position - position0, velocity - velocity0, np.eye(3)
    swing = position * _row(velocity) - velocity * _row(position)
    r_by_r = r / GM * gained * _row(gained) + (u2 * position + c * velocity) * _row(position0) / r0**3
    r_by_v = (u2 * (moved * _row(velocity0) - gained * _row(position0)) + c * velocity * _row(velocity0)) / GM
    v_by_r = (
        f_rate * (swing @ position * _row(gained) / (GM * r) - position * _row(position) / r**2)
        - gained * _row(position0) / r0**2
        - position * _row(gained / r**2 + GM * c * position0 / (r * r0) ** 3)
    )
    v_by_v = r0 / GM * gained * _row(gained) + position * _row(u2 * position0 - c * velocity0) / r**3
    transition = np.block(
        [
            [r_by_r + f * identity, r_by_v + g * identity],
            [v_by_r + f_rate * identity, v_by_v + g_rate * identity],
        ]
    )
    return np.concatenate([position, velocity], axis=-2)[..., 0], transition


def _row(column: Floats) -> Floats:
    return column.swapaxes(-1, -2)


def _universal_anomaly(r0: Floats, sigma0: Floats, alpha: Floats, t: Floats) -> tuple[Floats, list[Floats]]:
    """Solves √μ t = r₀U₁ + σ₀U₂ + U₃ by Laguerre's method, which converges from far away."""
    scale = np.sqrt(np.abs(alpha)) + 1e-12
    chi = np.where(alpha > 0, _ROOT_GM * alpha * t, np.arcsinh(_ROOT_GM * t * scale / r0) / scale)
    for _ in range(_MOST_ITERATIONS):
        u = _universal_functions(chi, alpha)
        error = r0 * u[1] + sigma0 * u[2] + u[3] - _ROOT_GM * t
        slope, curvature = r0 * u[0] + sigma0 * u[1] + u[2], sigma0 * u[0] + (1 - alpha * r0) * u[1]
        step = 5 * error / (slope + np.sqrt(np.abs(16 * slope**2 - 20 * error * curvature)))
        chi = chi - step
        if not np.any(np.abs(step) > 1e-4):
            break
    return chi, _universal_functions(chi, alpha)


def _universal_functions(chi: Floats, alpha: Floats) -> list[Floats]:
    """Uₙ = χⁿ cₙ(αχ²) for n = 0 to 5, with Stumpff's cₙ by series near zero and in closed form elsewhere."""
    z = alpha * chi**2
    small = np.abs(z) < 1
    far, near = np.where(small, 1.0, z), np.where(small, z, 0.0)
    root = np.sqrt(np.abs(far))
    hyperbolic = np.where(far < 0, np.minimum(root, 300), 0.0)
    closed = [np.where(far > 0, np.cos(root), np.cosh(hyperbolic))]
    closed.append(np.where(far > 0, np.sin(root), np.sinh(hyperbolic)) / root)
    for n in range(4):
        closed.append((1 / math.factorial(n) - closed[n]) / far)
    series = [np.polyval([1 / math.factorial(n + 2 * k) for k in range(7, -1, -1)], -near) for n in (4, 5)]
    for n in reversed(range(4)):
        series.insert(0, 1 / math.factorial(n) - near * series[1])
    return [chi**n * np.where(small, series[n], closed[n]) for n in range(6)]
