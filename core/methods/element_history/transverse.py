"""Transverse burns: the step in the mean motion gives the size, and the along-track phase the epoch."""

from dataclasses import dataclass

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.drift import LEVEL, PHASE
from core.methods.element_history.series import Series
from core.methods.element_history.weighing import burn_probabilities, student
from core.model.arrays import Floats
from core.model.scan import BurnPrior

TRIAL_EPOCHS = 161
SIZE_FLOOR = 0.01  # the share of a step that mean elements cannot be trusted for
EPOCH_FLOOR_S = 1200.0
STORM_S = 0.5 * DAY_S  # a storm adds about this much of the usual decay, with a long tail
ECHO_SHARE, ECHO_S = 0.03, 4 * DAY_S  # how a catalog rings after a large step


@dataclass(frozen=True, eq=False)
class Timing:
    """The epoch's density, and by how many sigmas each trial epoch misses the phase."""

    epoch_s: Floats
    density_per_s: Floats
    miss_sigmas: Floats

    def quantiles_s(self, *shares: float) -> Floats:
        masses = np.diff(self.epoch_s) * (self.density_per_s[1:] + self.density_per_s[:-1])
        return np.interp(shares, np.concatenate([[0.0], np.cumsum(masses)]) / masses.sum(), self.epoch_s)


@dataclass(frozen=True, eq=False)
class Step:
    """A break between the sets `before` and `after`, measured and weighed."""

    before: int
    after: int
    dv_m_s: float
    sigma_m_s: float
    probability: float
    timing: Timing


def transverse_steps(learned: Series, prior: BurnPrior, longest_lag_s: float) -> list[Step]:
    breaks, time_s = learned.breaks, learned.channel.time_s
    J=learned.jumps(); jumps, covariances, decay_m_s2 = J.jump,J.covariance,J.rate_m_s2
    step_m_s = jumps[:, LEVEL]
    sigma_m_s = np.sqrt(covariances[:, LEVEL, LEVEL] + (SIZE_FLOOR * step_m_s) ** 2)
    timings, phase_odds = [], np.ones(len(jumps))
    for k, (before, after) in enumerate(zip(breaks.before, breaks.after, strict=True)):
        timing, phase_odds[k] = _timed(jumps[k], covariances[k], time_s[before], time_s[after], longest_lag_s)
        timings.append(timing)

    storm_m_s = np.where(decay_m_s2 * step_m_s > 0, decay_m_s2 * STORM_S, 0.0)
    echo_m_s = _echoes(time_s[breaks.after], step_m_s)
    natural_m_s = np.sqrt(covariances[:, LEVEL, LEVEL] + storm_m_s**2 + echo_m_s**2)
    probability = burn_probabilities(step_m_s, natural_m_s, prior, phase_odds)
    return [
        Step(int(breaks.before[k]), int(breaks.after[k]), step_m_s[k], sigma_m_s[k], probability[k], timing)
        for k, timing in enumerate(timings)
    ]


def lag_prior(epoch_s: Floats, before_s: float, after_s: float, longest_lag_s: float) -> Floats:
    """A burn is likeliest early in its break, and may precede it, since sets go on showing the old orbit."""
    early_s = np.maximum(before_s - epoch_s, 0.0)
    late = np.maximum(epoch_s - before_s, 0.0) / (after_s - before_s)
    density = np.where(early_s > 0, 0.5 * np.exp(-4 * early_s / longest_lag_s), 1 - 0.5 * late)
    return density / np.trapezoid(density, epoch_s)


def _timed(
    jump: Floats, covariance: Floats, before_s: float, after_s: float, longest_lag_s: float
) -> tuple[Timing, float]:
    """The old orbit and the new had the same phase at the burn: phase jump = level jump × time since.

    Also returns the odds that this gives for a burn: the phase of a glitch need not point to any such time.
    """
    wide_s = np.linspace(before_s - longest_lag_s, after_s, TRIAL_EPOCHS)
    floor_m = EPOCH_FLOOR_S * abs(jump[LEVEL])

    def miss_and_sigma_m(epoch_s: Floats) -> tuple[Floats, Floats]:
        since_s = after_s - epoch_s
        variance = (
            covariance[PHASE, PHASE] - 2 * since_s * covariance[PHASE, LEVEL] + since_s**2 * covariance[LEVEL, LEVEL]
        )
        return jump[PHASE] - since_s * jump[LEVEL], np.sqrt(np.maximum(variance, 0.0) + floor_m**2)

    crossing_s = after_s - jump[PHASE] / (jump[LEVEL] or 1e-12)
    close_s = crossing_s + np.linspace(-8, 8, 41) * EPOCH_FLOOR_S
    epoch_s = np.union1d(wide_s, close_s[(close_s > wide_s[0]) & (close_s < after_s)])
    miss_m, sigma_m = miss_and_sigma_m(epoch_s)
    prior = lag_prior(epoch_s, before_s, after_s, longest_lag_s)
    loose = student(miss_m, np.hypot(sigma_m, jump[LEVEL] * 2 * DAY_S), 1.0)
    density = prior * (0.95 * student(miss_m, sigma_m, 4.0) + 0.05 * loose)
    evidence = np.trapezoid(density, epoch_s)
    odds = evidence / np.trapezoid(prior * loose, epoch_s)
    return Timing(epoch_s, density / evidence, np.abs(miss_m) / sigma_m), float(odds)


def _echoes(time_s: Floats, step_m_s: Floats) -> Floats:
    apart_s = np.abs(time_s[:, None] - time_s)
    echoes = ECHO_SHARE * np.abs(step_m_s) * np.exp(-apart_s / ECHO_S)
    return np.where(apart_s > 0, echoes, 0.0).max(axis=1, initial=0.0)
