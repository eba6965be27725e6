"""The Earth's gravity field, in the form that the kernel sums."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from core.bundled import RESOURCES
from core.earth.constants import EARTH_GM_M3_S2, GRAVITY_RADIUS_M
from core.model.arrays import Floats

GREATEST_DEGREE = 70

Coefficients = NDArray[np.complex128]  # fully normalized C − iS, by degree and order


def egm2008() -> Coefficients:
    with (RESOURCES / "gravity" / "egm2008.npy").open("rb") as stream:
        return np.load(stream)


@cache
def gravity_field() -> Floats:
    return acceleration_series(egm2008())


def acceleration_series(potential: Coefficients) -> Floats:
    """The gradient of a harmonic of degree n is a sum of harmonics of degree n + 1 (Cunningham's relations).

    Returns (..., order, degree, 8): the vectors that multiply the cosine and the sine, and the two factors of
    the recurrence that gives the next degree's Legendre function. Each order's recurrence starts from 1.
    """
    size = potential.shape[-1]
    n, m = np.ogrid[:size, :size]
    scaled = potential * np.sqrt((2 * n + 1) / (2 * n + 3)) * EARTH_GM_M3_S2 / GRAVITY_RADIUS_M**2
    level = scaled * np.sqrt((n + m + 1) * np.maximum(n - m + 1, 0))
    raised = scaled / 2 * np.sqrt((n + m + 1) * (n + m + 2) * np.where(m == 0, 2, 1))
    lowered = scaled / 2 * np.sqrt((n - m + 1) * (n - m + 2) * np.where(m == 1, 2, 1))

    gradient = np.zeros((*potential.shape[:-2], size + 1, size + 1, 3), complex)
    gradient[..., 1:, :-1, 2] = -level
    gradient[..., 1:, 1:, :2] += raised[..., None] * [-1, 1j]
    gradient[..., 1:, :-2, :2] += lowered[..., 1:, None] * [1, 1j]
    sectoral, recurrence = _legendre_factors(size + 1)
    gradient *= sectoral[:, None]
    recurrence = np.broadcast_to(recurrence, (*gradient.shape[:-1], 2))
    return np.ascontiguousarray(
        np.concatenate([gradient.real, -gradient.imag, recurrence], -1).swapaxes(-2, -3)
    )


def _legendre_factors(size: int) -> tuple[Floats, Floats]:
    """P̄ₘₘ/cosᵐ φ by order; and by degree and order, a and b of P̄ₙ₊₁ = a sin φ P̄ₙ − b P̄ₙ₋₁."""
    orders = np.arange(1, size)
    sectoral = np.sqrt([1, *((2 * orders + 1) / (2 * orders) * np.where(orders == 1, 2, 1))]).cumprod()
    n, m = np.ogrid[:size, :size]
    common = (2 * n + 3) / ((n + m + 1) * np.maximum(n - m + 1, 1))
    a = np.sqrt(common * (2 * n + 1))
    b = np.sqrt(common * (n + m) * np.maximum(n - m, 0) / np.abs(2 * n - 1))
    return sectoral, np.stack([a, b], axis=-1)
