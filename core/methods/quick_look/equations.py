"""How a burn displaces a satellite from a circular orbit."""

import numpy as np
from numpy.typing import ArrayLike

from core.model.arrays import Floats


def response(angle_rad: ArrayLike, length_rad: ArrayLike = 0.0) -> Floats:
    """(Δr, Δn, z) by (ΔVr, ΔVt, ΔVz), in units of r0/V0, with shape (..., 3, 3).

    With θ the angle from the burn's middle, D its length and s = 2 sin(D/2)/D:

        Δr = ΔVr s sin θ + 2 ΔVt (1 − s cos θ)
        Δn = −2 ΔVr (1 − s cos θ) − ΔVt (3θ − 4 s sin θ)
        z = ΔVz s sin θ

    A point during the burn sees the part propagated, and a point before it sees nothing.
    """
    angle, length = np.broadcast_arrays(np.asarray(angle_rad, float), np.asarray(length_rad, float))
    since_start = angle + length / 2
    elapsed = np.clip(since_start, 0.0, length)
    share = np.divide(elapsed, length, out=np.array(since_start >= 0, float), where=length > 0)
    theta, spread = since_start - elapsed / 2, np.sinc(elapsed / (2 * np.pi))
    sine, versine, zero = spread * np.sin(theta), 1 - spread * np.cos(theta), np.zeros_like(theta)
    rows = [[sine, 2 * versine, zero], [-2 * versine, 4 * sine - 3 * theta, zero], [zero, zero, sine]]
    return np.moveaxis(np.array(rows) * share, (0, 1), (-2, -1))
