"""Transverse burns: the step in the mean motion gives the size, and the along-track phase the epoch."""

from dataclasses import dataclass, replace

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.breaks import Breaks, find_breaks
from core.methods.element_history.channels import MeanOrbits
from core.methods.element_history.phase import STALE_S, UNREST, Jumps, PhaseTrack
from core.methods.element_history.robust import student
from core.methods.element_history.series import learned
from core.methods.element_history.settling import settled, usual_of_clear
from core.methods.element_history.weighing import burn_probabilities
from core.model.arrays import Floats
from core.model.progress import Progress

TRIAL_EPOCHS = 81
SIZE_FLOOR = 0.04  # the share of a step that mean elements cannot be trusted for
LEAST_STALE_S = 0.5 * DAY_S
MISLED_CHANCE, MISLED_S = 0.05, 3 * DAY_S  # that the phase points somewhere else, and how far
STORM_S = 1.0 * DAY_S  # a storm adds about this much of the usual decay, with a long tail
ECHO_SHARE, ECHO_S = 0.03, 4 * DAY_S  # how a catalog rings after a large step


@dataclass(frozen=True, eq=False)
class Timing:
    """The epoch's density, and by how many sigmas each trial epoch misses the phase."""

    epoch_s: Floats
    density_per_s: Floats
    miss_sigmas: Floats

    def quantiles_s(self, *shares: float) -> Floats:
        return np.interp(shares, self._shares(), self.epoch_s)

    def share_between(self, start_s: float, end_s: float) -> float:
        return float(np.diff(np.interp([start_s, end_s], self.epoch_s, self._shares()))[0])

    def _shares(self) -> Floats:
        masses = np.diff(self.epoch_s) * (self.density_per_s[1:] + self.density_per_s[:-1])
        return np.append(0.0, np.cumsum(masses)) / masses.sum()


@dataclass(frozen=True, eq=False)
class Step:
    """A break between the sets `before` and `after`, measured and weighed."""

    before: int
    after: int
    dv_m_s: float
    sigma_m_s: float
    probability: float
    timing: Timing


def follow_track(orbits: MeanOrbits, progress: Progress) -> tuple[PhaseTrack, Breaks]:
    channel, period_s = orbits.along_track, 2 * np.pi / float(np.median(orbits.mean_motion_rad_s))
    speed, pieces = find_breaks(channel.time_s, channel.level_m_s, channel.level_floor_m_s, progress)
    breaks = settled(PhaseTrack.of(speed, orbits.phase_m, orbits.phase_floor_m, period_s), pieces)
    broken = breaks.gaps(len(channel.time_s))
    speed = learned(channel.time_s, channel.level_m_s, channel.level_floor_m_s, broken)
    return PhaseTrack.of(speed, orbits.phase_m, orbits.phase_floor_m, period_s), breaks


def transverse_steps(track: PhaseTrack, breaks: Breaks, smallest_m_s: float) -> list[Step]:
    jumps = track.across(breaks.before, breaks.after)
    step_m_s = jumps.step_m_s
    stale_s = np.maximum(usual_of_clear(jumps, jumps.unchanged_s - jumps.crossing_s), 0.0) + LEAST_STALE_S
    timed = [_timed(jumps, k, stale_s[k]) for k in range(len(breaks))]

    decay_m_s2 = track.speed.rate[breaks.before]
    storm_m_s = np.where(decay_m_s2 * step_m_s > 0, decay_m_s2 * STORM_S, 0.0)
    natural_m_s = np.sqrt(jumps.sigma_m_s**2 + storm_m_s**2 + _echoes_m_s(jumps) ** 2)
    unfollowed_m_s, sigma_unfollowed_m_s = track.unfollowed_m_s(breaks.before, breaks.after)
    odds = np.array([timely for _, timely in timed]) * _followed_odds(
        jumps, unfollowed_m_s, sigma_unfollowed_m_s
    )
    probability = burn_probabilities(step_m_s, natural_m_s, smallest_m_s, odds)
    sigma_m_s = np.hypot(UNREST * jumps.sigma_m_s, SIZE_FLOOR * step_m_s)
    return [
        Step(int(breaks.before[k]), int(breaks.after[k]), step_m_s[k], sigma_m_s[k], probability[k], timing)
        for k, (timing, _) in enumerate(timed)
    ]


def step_beside(track: PhaseTrack, before: int, changed: int, after: int) -> Step:
    """What the track did across a break that showed elsewhere, at the set `changed`."""
    shown_s = track.speed.time_s[changed - 1 : changed + 1]
    jumps = track.across(np.array([before]), np.array([after]))
    jumps = replace(jumps, unchanged_s=shown_s[:1], changed_s=shown_s[1:])
    sigma_m_s = np.hypot(UNREST * jumps.sigma_m_s[0], SIZE_FLOOR * jumps.step_m_s[0])
    return Step(before, after, jumps.step_m_s[0], sigma_m_s, 0.0, _timed(jumps, 0, 2 * LEAST_STALE_S)[0])


def _lag_prior(epoch_s: Floats, unchanged_s: float, changed_s: float, stale_s: float) -> Floats:
    """A burn precedes the first set that shows it, and often some that do not. Several may follow it."""
    early, late = np.maximum(unchanged_s - epoch_s, 0.0), np.maximum(epoch_s - changed_s, 0.0)
    density = np.exp(-early / stale_s - late / LEAST_STALE_S)
    return density / np.trapezoid(density, epoch_s)


def _timed(jumps: Jumps, k: int, stale_s: float) -> tuple[Timing, float]:
    """Also the odds that the timing gives for a burn: the phase of a glitch need not point to its gap."""
    start_s, end_s = jumps.unchanged_s[k] - STALE_S - 2 * stale_s, jumps.end_s[k]
    crossing_s, sigma_s = jumps.crossing_s[k], jumps.sigma_crossing_s[k]
    close_s = crossing_s + sigma_s * np.sinh(np.linspace(-3.5, 3.5, 41))
    close_s = close_s[(close_s > start_s) & (close_s < end_s)]
    epoch_s = np.union1d(np.linspace(start_s, end_s, TRIAL_EPOCHS), close_s)
    prior = _lag_prior(epoch_s, jumps.unchanged_s[k], jumps.changed_s[k], stale_s)
    misled = student(epoch_s - crossing_s, np.hypot(sigma_s, MISLED_S), 1.0)
    density = prior * (
        (1 - MISLED_CHANCE) * student(epoch_s - crossing_s, sigma_s, 4.0) + MISLED_CHANCE * misled
    )
    evidence = np.trapezoid(density, epoch_s)
    timing = Timing(epoch_s, density / evidence, np.abs(epoch_s - crossing_s) / sigma_s)
    return timing, float(evidence / np.trapezoid(prior * misled, epoch_s))


def _followed_odds(jumps: Jumps, unfollowed_m_s: Floats, sigma_m_s: Floats) -> Floats:
    """After a burn the phase advances at the new rate. After half of all glitches it keeps the old one."""
    sigma_m_s = np.sqrt(sigma_m_s**2 + jumps.sigma_m_s**2 + (0.2 * jumps.step_m_s) ** 2)
    followed = student(unfollowed_m_s, sigma_m_s, 4.0)
    return 2 * followed / (followed + student(unfollowed_m_s + jumps.step_m_s, sigma_m_s, 4.0))


def _echoes_m_s(jumps: Jumps) -> Floats:
    apart_s = np.abs(jumps.end_s[:, None] - jumps.end_s)
    echoes = ECHO_SHARE * np.abs(jumps.step_m_s) * np.exp(-apart_s / ECHO_S)
    return np.where(apart_s > 0, echoes, 0.0).max(axis=1, initial=0.0)
