"""Which breaks are burns. Catalogs have glitches of their own, far larger than their usual noise.

A break's own log odds are linear in its evidence. The share of burns among an object's breaks is unknown,
and nil if it has no engine: the probabilities are integrated over that share.
"""

from dataclasses import dataclass

import numpy as np

from core.model.arrays import Floats

SUREST = 0.999
LEAST_PROBABILITY = 0.2  # a break that is less likely than this, even by itself, goes unmentioned
ALIKE = 0.5  # in the logarithm of the size
# The prior: that it has no engine; that with one it makes no steps, and no tilts; else the share of burns.
NO_ENGINE, NONE_OF_A_KIND = 0.5, np.array([0.1, 0.6])
SHARES = np.geomspace(0.01, 0.75, 24)


@dataclass(frozen=True)
class Weights:
    """A constant and a weight for each piece of evidence, from breaks of which `burn_share` were burns."""

    of_evidence: tuple[float, ...]
    burn_share: float


# tests/benchmarks/element_history.py fits these. A step's evidence: the log of its sigmas, its `likeness`,
# and the log odds that the phase points to its own gap and then goes on at the new rate. A tilt's: the log of
# its sigmas, the share of it that lasts, its `likeness`, and the log of its size over the plane's wander.
STEPS = Weights((-8.12, 2.7, 0.58, 1.97, 2.78), 0.421)
TILTS = Weights((-15.72, 0.29, 0.56, 1.44, 4.03), 0.058)


@dataclass(frozen=True)
class Chance:
    """That a break is a burn: all things considered, and by its own evidence alone."""

    probability: float
    alone: float
    doubt: str = ""

    @property
    def is_notable(self) -> bool:
        return self.probability >= LEAST_PROBABILITY or self.alone >= 0.5


def likeness(steps_m_s: Floats) -> Floats:
    """The log ratio of like breaks to opposite ones, for steps (breaks, axes). Glitches go both ways."""
    size_m_s = np.linalg.norm(steps_m_s, axis=1) + 1e-15
    log_size, way = np.log(size_m_s), steps_m_s / size_m_s[:, None]
    alike = np.exp(-0.5 * ((log_size[:, None] - log_size) / ALIKE) ** 2) - np.eye(len(way))
    same, opposite = (np.sum(alike * np.maximum(sign * way @ way.T, 0.0) ** 2, axis=1) for sign in (1, -1))
    return np.log((1 + same) / (1 + opposite))


def own_odds(evidence: Floats, size_m_s: Floats, smallest_m_s: float, weights: Weights) -> Floats:
    log_odds = weights.of_evidence[0] + evidence @ weights.of_evidence[1:]
    return np.exp(np.clip(log_odds, -50, 50)) / (1 + (smallest_m_s / (size_m_s + 1e-15)) ** 4)


def probabilities(kinds: list[tuple[Floats, Weights]], has_engine: bool) -> list[Floats]:
    """For the steps and for the tilts, given their odds and the weights that gave those."""
    factors, given_burns = zip(*(_over_shares(odds, weights) for odds, weights in kinds), strict=True)
    of_kinds = np.logaddexp(np.log(NONE_OF_A_KIND), np.log1p(-NONE_OF_A_KIND) + np.array(factors))
    engine = (
        1.0
        if has_engine
        else np.exp(-np.logaddexp(0.0, np.log(NO_ENGINE / (1 - NO_ENGINE)) - of_kinds.sum()))
    )
    return [
        SUREST * engine * (1 - none * np.exp(-of_kind)) * each
        for none, of_kind, each in zip(NONE_OF_A_KIND, of_kinds, given_burns, strict=True)
    ]


def _over_shares(odds: Floats, weights: Weights) -> tuple[float, Floats]:
    """The log Bayes factor of some burns against none, and each break's probability if there are some."""
    burn = SHARES[:, None] * odds * (1 - weights.burn_share) / weights.burn_share
    either = burn + 1 - SHARES[:, None]
    log_likelihood = np.log(either).sum(axis=1)
    total = float(np.logaddexp.reduce(log_likelihood))
    return total - np.log(len(SHARES)), np.exp(log_likelihood - total) @ (burn / either)
