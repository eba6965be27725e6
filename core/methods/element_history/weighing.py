"""Which breaks are burns. Catalogs have glitches of their own, far larger than their usual noise.

An object's breaks are a mixture, fitted by expectation and maximization, of glitches, burns of its usual size
and sign, and other burns, whose size is log-uniform.
"""

import math

import numpy as np

from core.methods.element_history.robust import student
from core.model.arrays import Floats

LARGEST_M_S = 100.0
GLITCH_SIGMAS, GLITCH_POWER = 3.5, 3.0  # glitches thin out from here, as this power of their sigmas
LEAST_GLITCH_POWER = 1.5
USUAL_FREEDOM = 4.0
LEAST_USUAL_WIDTH = 0.25  # of the size's logarithm
# Before its own breaks are seen, an object is credited with this many glitches, usual burns and other burns.
PRIOR_COUNTS = np.array([3.0, 0.0, 2.0])
BURNS_FOR_A_HABIT = 3.0
ITERATIONS = 20
SUREST = 0.999


def burn_probabilities(step_m_s: Floats, sigma_m_s: Floats, smallest_m_s: float, odds: Floats) -> Floats:
    """`odds` is what anything besides the step's size says for a burn against a glitch."""
    if len(step_m_s) == 0:
        return np.empty(0)
    size_m_s = np.abs(step_m_s) + 1e-12
    sigmas = size_m_s / sigma_m_s
    # Densities are by the logarithm of the size, for one sign.
    possible = 1 / (1 + (smallest_m_s / size_m_s) ** 4) / (1 + (GLITCH_SIGMAS / sigmas) ** 6)
    any_size = possible / (2 * math.log(LARGEST_M_S / smallest_m_s))
    excess = np.log(np.maximum(sigmas / GLITCH_SIGMAS, 1.0))
    glitch = _glitch_density(excess, GLITCH_POWER) / odds
    burn = any_size / (any_size + glitch)
    shares = np.array([1 - burn, 0.7 * burn, 0.3 * burn])
    habit = _Habit(step_m_s, size_m_s, sigmas)
    for _ in range(ITERATIONS):
        counts = shares.sum(axis=1) + PRIOR_COUNTS
        power = (shares[0] @ (excess > 0) + PRIOR_COUNTS[0]) / (
            shares[0] @ excess + PRIOR_COUNTS[0] / GLITCH_POWER
        )
        glitch = _glitch_density(excess, float(np.clip(power, LEAST_GLITCH_POWER, GLITCH_POWER))) / odds
        trust = counts[1] / (counts[1] + BURNS_FOR_A_HABIT)
        usual = trust * habit.refitted_density(shares[1]) * possible
        shares = counts[:, None] * np.array([glitch, usual, any_size])
        shares /= shares.sum(axis=0)
    return SUREST * (1 - shares[0])


def _glitch_density(excess: Floats, power: float) -> Floats:
    return power / 2 / (1 + power / 2) * np.exp(-power * excess)


class _Habit:
    """The usual burn: Student's t in the logarithm of its size, and the chance of each sign."""

    def __init__(self, step_m_s: Floats, size_m_s: Floats, sigmas: Floats):
        self.positive = step_m_s > 0
        self.log_size = np.log(size_m_s)
        self.blur = 1 / np.maximum(sigmas, 1.0)
        self.tail_weight = np.ones_like(size_m_s)

    def refitted_density(self, share: Floats) -> Floats:
        weight = share * self.tail_weight + 1e-12
        off = self.log_size - np.average(self.log_size, weights=weight)
        spread = max(math.sqrt((weight @ off**2 + 1) / (share.sum() + 1)), LEAST_USUAL_WIDTH)
        width = np.hypot(spread, self.blur)
        self.tail_weight = (USUAL_FREEDOM + 1) / (USUAL_FREEDOM + (off / width) ** 2)
        positive = (share @ self.positive + 1) / (share.sum() + 2)
        return np.where(self.positive, positive, 1 - positive) * student(off, width, USUAL_FREEDOM)
