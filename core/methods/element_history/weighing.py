"""Which breaks are burns. Catalogs have glitches of their own, far larger than their usual noise.

An object's breaks are a mixture, fitted by expectation and maximization, of glitches, burns of its usual size
and sign, and other burns, whose size is log-uniform.
"""

import math

import numpy as np

from core.model.arrays import Floats
from core.model.scan import BurnPrior

GLITCH_FREEDOM = 3.0
LEAST_GLITCH_WIDTH = 2.5  # in sigmas: a break is only ever found some way out
USUAL_FREEDOM = 4.0
LEAST_USUAL_WIDTH = 0.25  # of the size's logarithm
# Before its own breaks are seen, an object is credited with this many glitches, usual burns and other burns.
PRIOR_COUNTS = np.array([2.0, 0.0, 2.0])
BURNS_FOR_A_HABIT = 3.0
ITERATIONS = 30
SUREST = 0.999


def student(value: Floats, width: Floats | float, freedom: float) -> Floats:
    """The density of Student's t."""
    peak = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(freedom * math.pi)
    return peak / width * (1 + (value / width) ** 2 / freedom) ** (-(freedom + 1) / 2)


def burn_probabilities(
    step_m_s: Floats, sigma_m_s: Floats, prior: BurnPrior, other_odds: Floats | float = 1.0
) -> Floats:
    """`other_odds` is what anything besides the step's size says for a burn against a glitch."""
    if len(step_m_s) == 0:
        return np.empty(0)
    size_m_s, sigmas = np.abs(step_m_s) + 1e-12, np.abs(step_m_s) / sigma_m_s
    any_size = _log_uniform(size_m_s, prior)
    glitch_width = LEAST_GLITCH_WIDTH
    glitch = student(sigmas, glitch_width, GLITCH_FREEDOM) / sigma_m_s / other_odds
    burn = any_size / (any_size + glitch)
    # The clearest burns say what is usual at first.
    usual_share = burn * np.minimum(sigmas / 100, 1.0)
    shares = np.array([1 - burn, usual_share, burn - usual_share])
    habit = _Habit(step_m_s, size_m_s, sigmas)
    for _ in range(ITERATIONS):
        counts = shares.sum(axis=1) + PRIOR_COUNTS
        glitch_width = _refitted_width(sigmas, shares[0], glitch_width)
        glitch = student(sigmas, glitch_width, GLITCH_FREEDOM) / sigma_m_s / other_odds
        trust = counts[1] / (counts[1] + BURNS_FOR_A_HABIT)
        usual = trust * habit.refitted_density(shares[1]) * np.minimum(any_size * 1e3, 1.0)
        shares = counts[:, None] * np.array([glitch, usual, any_size])
        shares /= shares.sum(axis=0)
    return SUREST * (1 - shares[0])


def _log_uniform(size_m_s: Floats, prior: BurnPrior) -> Floats:
    """With soft edges, and shared between the two signs."""
    inside = 1 / (1 + (prior.smallest_m_s / size_m_s) ** 4)
    return inside / (2 * math.log(prior.largest_m_s / prior.smallest_m_s) * size_m_s)


def _refitted_width(sigmas: Floats, share: Floats, width: float) -> float:
    weight = share * (GLITCH_FREEDOM + 1) / (GLITCH_FREEDOM + (sigmas / width) ** 2)
    counted = share.sum() + PRIOR_COUNTS[0]
    square = (weight @ sigmas**2 + PRIOR_COUNTS[0] * LEAST_GLITCH_WIDTH**2) / counted
    return max(math.sqrt(square), LEAST_GLITCH_WIDTH)


class _Habit:
    """The usual burn: Student's t in the logarithm of its size, and the chance of each sign."""

    def __init__(self, step_m_s: Floats, size_m_s: Floats, sigmas: Floats):
        self.positive = step_m_s > 0
        self.size_m_s = size_m_s
        self.blur = 1 / np.maximum(sigmas, 1.0)
        self.tail_weight = np.ones_like(size_m_s)

    def refitted_density(self, share: Floats) -> Floats:
        log_size, weight = np.log(self.size_m_s), share * self.tail_weight + 1e-12
        off = log_size - np.average(log_size, weights=weight)
        spread = max(math.sqrt((weight @ off**2 + 1) / (share.sum() + 1)), LEAST_USUAL_WIDTH)
        width = np.hypot(spread, self.blur)
        self.tail_weight = (USUAL_FREEDOM + 1) / (USUAL_FREEDOM + (off / width) ** 2)
        positive = (share @ self.positive + 1) / (share.sum() + 2)
        sign_chance = np.where(self.positive, positive, 1 - positive)
        return sign_chance * student(off, width, USUAL_FREEDOM) / self.size_m_s
