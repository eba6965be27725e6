"""Two to four unlike burns in one gap, given only their joint effect, by sequential Monte Carlo.

The tracks measure six combinations y of the burns' delta-v. Given each burn's epoch, shape and size, y is
Gaussian with the covariance N + Σ Jᵢ Cᵢ Jᵢᵀ, so only those are sampled. The noise N is at first far wider
than the tracks leave it, and is narrowed in steps. The product of the steps' mean weights is the evidence.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from core.estimation import priors
from core.estimation.fit.joint_effect import JointEffect
from core.estimation.fit.least_squares import Fit
from core.estimation.scan.burn_prior import log_sum
from core.model.arrays import Floats, Ints
from core.model.progress import Progress
from core.model.scan import BurnPrior

_PARTICLES, _SLOTS, _MOVES_A_STEP = 1200, len(priors.BURN_CHANCES_IN_A_GAP), 7
_WIDEST_TOLERANCE, _NARROWING = 1.0, 1.45  # of the effect's size
_NODES_A_PERIOD, _MOST_NODES = 96, 4000
_SEED = 1


@dataclass(frozen=True, eq=False)
class Accounts:
    """Equally likely draws: (draws, burns) and, for delta-v in RTN, one or two more axes of three.

    A burn that is absent has no delta-v. `log_gain` is their evidence less that of the joint effect.
    """

    epoch_s: Floats
    dv_m_s: Floats
    dv_covariance: Floats
    log_gain: float
    least_dv_m_s: float


@dataclass(frozen=True, eq=False)
class _Particles:
    """Each (draws, burns). A `shape` past the prior's last stands for no burn."""

    epoch_s: Floats
    shape: Ints
    log_size: Floats

    def where(self, chosen: np.ndarray, other: "_Particles") -> "_Particles":
        return _Particles(
            *(np.where(chosen, getattr(other, f.name), getattr(self, f.name)) for f in fields(self))
        )

    def take(self, rows: Ints) -> "_Particles":
        return _Particles(self.epoch_s[rows], self.shape[rows], self.log_size[rows])


@dataclass(frozen=True, eq=False)
class _Gap:
    """The measured effect and its variances, in units of its prior; and a unit impulse's effect at nodes."""

    node_s: Floats
    jumps: Floats
    effect: Floats
    variance: Floats
    period_s: float
    prior: BurnPrior

    @cached_property
    def shapes(self) -> tuple[Floats, Floats]:
        chances, sigmas = zip(*priors.SHAPES[self.prior.direction], strict=True)
        return np.array(chances), np.array([*sigmas, (0.0, 0.0, 0.0)])

    @property
    def log_sizes(self) -> tuple[float, float]:
        largest_m_s = priors.MAIN_ENGINE_M_S if self.prior.main_engine else self.prior.largest_m_s
        return float(np.log(self.prior.smallest_m_s)), float(np.log(largest_m_s))

    def drawn(self, random: np.random.Generator) -> _Particles:
        size, chances = (_PARTICLES, _SLOTS), self.shapes[0]
        shape = random.choice(len(chances), size, p=chances)
        shape[random.random(size) > priors.BURN_CHANCES_IN_A_GAP] = len(chances)
        epoch_s = random.uniform(self.node_s[0], self.node_s[-1], size)
        return _Particles(epoch_s, shape, random.uniform(*self.log_sizes, size))

    def sigmas(self, particles: _Particles) -> Floats:
        return self.shapes[1][particles.shape] * np.exp(particles.log_size)[..., None]

    def design(self, particles: _Particles) -> Floats:
        """(draws, 6, 3 × burns): the effect by unit normals."""
        place = (particles.epoch_s - self.node_s[0]) / (self.node_s[1] - self.node_s[0])
        below = np.clip(place.astype(int), 0, len(self.node_s) - 2)
        low = self.jumps[below]
        jumps = low + (place - below)[..., None, None] * (self.jumps[below + 1] - low)
        return (jumps * self.sigmas(particles)[:, :, None]).swapaxes(1, 2).reshape(len(place), 6, -1)

    def log_likelihood(self, design: Floats, tolerance: float) -> Floats:
        """The Cholesky factor of [C y; yᵀ ∞] has the whitened effect as its last row."""
        bordered = np.full((len(design), 7, 7), 1e200)
        bordered[:, :6, :6] = design @ design.mT
        diagonal = np.arange(6)
        bordered[:, diagonal, diagonal] *= 1 + 1e-13
        bordered[:, diagonal, diagonal] += self.variance + tolerance**2
        bordered[:, 6, :6] = bordered[:, :6, 6] = self.effect
        root = np.linalg.cholesky(bordered)
        return -np.log(root[:, diagonal, diagonal]).sum(axis=1) - (root[:, 6, :6] ** 2).sum(axis=1) / 2


def sample_accounts(fit: Fit, effect: JointEffect, prior: BurnPrior, progress: Progress) -> Accounts:
    """For one of the fit's joint effects. A fixed seed makes a run repeat."""
    gap, random = _gap_of(fit, effect, prior), np.random.default_rng(_SEED)
    # The reference has not had these burns, so their effects add only to first order.
    finest = max(effect.size_m_s / float(np.linalg.norm(fit.arc.orbit.velocity_m_s)), 1e-5)
    finest = max(finest, float(np.sqrt(gap.variance.min())) / 2)
    count = max(int(np.log(_WIDEST_TOLERANCE / finest) / np.log(_NARROWING)), 2)
    particles, log_evidence = gap.drawn(random), 0.0
    before: Floats = np.zeros(_PARTICLES)
    for tolerance in np.geomspace(max(_WIDEST_TOLERANCE, finest), finest, count).tolist():
        progress.check()
        now = gap.log_likelihood(gap.design(particles), tolerance)
        rows, log_mean = _resampled(now - before, random)
        particles, before, log_evidence = particles.take(rows), now[rows], log_evidence + log_mean
        for _ in range(_MOVES_A_STEP):
            trial = _proposed(gap, particles, tolerance, random)
            now = gap.log_likelihood(gap.design(trial), tolerance)
            accepted = np.log(random.random(_PARTICLES)) < now - before
            particles, before = particles.where(accepted[:, None], trial), np.where(accepted, now, before)
    design, sigmas = gap.design(particles), gap.sigmas(particles)
    noise = gap.variance + finest**2
    covariance = np.linalg.inv(np.eye(3 * _SLOTS) + design.mT / noise @ design)
    normals = (covariance @ (design.mT @ (gap.effect / noise))[..., None]).reshape(sigmas.shape)
    blocks = np.einsum("nbibj->nbij", covariance.reshape(-1, _SLOTS, 3, _SLOTS, 3))
    dv_m_s, phases = normals * sigmas, np.exp(2j * np.pi * particles.epoch_s / gap.period_s)
    wasted_m_s = np.abs(dv_m_s[..., 2]).sum(axis=1) - np.abs((dv_m_s[..., 2] * phases).sum(axis=1))
    waste = wasted_m_s / np.linalg.norm(dv_m_s, axis=-1).sum(axis=1)
    rows, log_mean = _resampled(-priors.WASTE_COST * waste**2, random)
    return Accounts(
        particles.epoch_s[rows],
        dv_m_s[rows],
        (blocks * sigmas[..., None] * sigmas[..., None, :])[rows],
        log_evidence + log_mean - float(gap.log_likelihood(np.eye(6)[None], 0.0)[0]),
        _least_dv_m_s(gap, noise),
    )


def _resampled(log_weight: Floats, random: np.random.Generator) -> tuple[Ints, float]:
    """Rows drawn systematically by these weights, and the log of the mean weight."""
    total, marks = float(log_sum(log_weight)), (np.arange(_PARTICLES) + random.random()) / _PARTICLES
    rows = np.searchsorted(np.cumsum(np.exp(log_weight - total)), marks)
    return np.minimum(rows, _PARTICLES - 1), total - float(np.log(_PARTICLES))


def _gap_of(fit: Fit, effect: JointEffect, prior: BurnPrior) -> _Gap:
    """What the data say is the effect's posterior less its prior."""
    trajectory, period_s = fit.linearization.trajectory, fit.arc.period_s
    precision = np.linalg.inv(fit.part_covariance(effect))
    strengths, axes = np.linalg.eigh(precision - np.eye(6))
    strengths = np.maximum(strengths, 1e-6)
    pull = axes.T @ precision @ fit.parameters[fit.linearization.columns_of(effect)]
    count = int(np.clip((effect.end_s - effect.start_s) / period_s * _NODES_A_PERIOD, 8, _MOST_NODES))
    node_s = np.linspace(effect.start_s, effect.end_s - 1e-3, count)
    jumps = axes.T @ np.linalg.solve(effect.root(trajectory), trajectory.epoch_jumps(node_s))
    return _Gap(node_s, jumps, pull / strengths, 1 / strengths, period_s, prior)


def _proposed(gap: _Gap, particles: _Particles, tolerance: float, random: np.random.Generator) -> _Particles:
    """Symmetric steps, or one burn drawn afresh from the prior; so the likelihood alone decides on each."""
    size = particles.epoch_s.shape
    one = np.arange(_SLOTS) == random.integers(_SLOTS, size=(len(particles.epoch_s), 1))
    kind, scale = random.random((size[0], 1)), tolerance ** random.random((size[0], 1)) / 2
    moving = one | (random.random(size) < 0.3)
    step_s = moving * scale * gap.period_s / 2 * random.normal(size=size)
    jump_s = one * gap.period_s / 2 * random.choice([-2, -1, 1, 2], size=size)
    stepped = replace(
        particles,
        epoch_s=_wrapped(particles.epoch_s + np.where(kind < 0.1, jump_s, step_s), *gap.node_s[[0, -1]]),
        log_size=_wrapped(particles.log_size + one * 0.5 * random.normal(size=size), *gap.log_sizes),
    )
    return stepped.where(kind > 0.7, particles.where(one, gap.drawn(random)))


def _wrapped(values: Floats, low: float, high: float) -> Floats:
    return low + (values - low) % max(high - low, 1e-12)


def _least_dv_m_s(gap: _Gap, noise: Floats) -> float:
    """The least sum of |Δv| at the nodes that meets the effect to its noise, by reweighted least squares."""
    sizes = np.full(len(gap.jumps), 1.0)
    squares = gap.jumps @ gap.jumps.mT
    for _ in range(150):
        covariance = np.tensordot(sizes, squares, 1) * sizes.sum() + np.diag(noise)
        primer = np.linalg.solve(covariance, gap.effect) @ gap.jumps
        sizes = sizes * sizes.sum() * np.linalg.norm(primer, axis=1) + 1e-15
    return float(sizes.sum())
