"""Transverse burns: the step in the mean motion gives the size, and the along-track phase the epoch."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.breaks import Breaks, find_breaks
from core.methods.element_history.channels import ANGLE_ROUNDING_RAD, MeanOrbits, accumulated, integral
from core.methods.element_history.natural import tidal_m_s
from core.methods.element_history.phase import STALE_S, UNREST, Jumps, PhaseTrack
from core.methods.element_history.robust import running_mean, running_median, student
from core.methods.element_history.series import learned
from core.methods.element_history.settling import settled, usual_of_clear
from core.methods.element_history.weighing import likeness
from core.model.arrays import Floats
from core.model.progress import Progress

TRIAL_EPOCHS = 81
BALLISTIC_GAPS, BALLISTIC_REACH = 2, 100  # on either side: of one measure of the decay, and of their median
SIZE_FLOOR = 0.04  # the share of a step that mean elements cannot be trusted for
LEAST_STALE_S = 0.5 * DAY_S
MISLED_CHANCE, MISLED_S = 0.05, 3 * DAY_S  # that the phase points somewhere else, and how far
STORM_S = 1.0 * DAY_S  # the density model may err by this much of the decay, in a storm above all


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
    """A break between the sets `before` and `after`, measured and timed."""

    before: int
    after: int
    dv_m_s: float
    sigma_m_s: float
    crossing_s: float  # when the old orbit and the new had the same phase
    timing: Timing
    evidence: Floats  # what `weighing.STEPS` weighs

    @cached_property
    def epoch_s(self) -> float:
        return float(self.timing.quantiles_s(0.5)[0])


def follow_track(orbits: MeanOrbits, progress: Progress) -> tuple[PhaseTrack, Breaks]:
    """The level and the phase without the predicted drag, and their breaks."""
    time_s, floor_m_s, period_s = orbits.time_s, orbits.level_floor_m_s, orbits.period_s
    lost_m_s = accumulated(drag_losses_m_s(orbits))
    level_m_s, phase_m = orbits.level_m_s + lost_m_s, orbits.phase_m + integral(lost_m_s, time_s)
    floor_m = orbits.axis_m / 3 * ANGLE_ROUNDING_RAD
    speed, pieces = find_breaks(time_s, level_m_s, floor_m_s, progress)
    breaks = settled(PhaseTrack.of(speed, phase_m, floor_m, period_s), pieces)
    speed = learned(time_s, level_m_s, floor_m_s, breaks.gaps(len(time_s)))
    return PhaseTrack.of(speed, phase_m, floor_m, period_s), breaks


def drag_losses_m_s(orbits: MeanOrbits) -> Floats:
    """In each gap: the density model's, with the ballistic coefficient that the nearby gaps show."""
    unit_m_s = np.diff(orbits.drag_m_s)
    if not unit_m_s.all():
        return np.zeros(len(unit_m_s))
    gap = np.arange(len(unit_m_s))
    first, last = np.maximum(gap - BALLISTIC_GAPS, 0), np.minimum(gap + BALLISTIC_GAPS + 1, len(gap))
    fallen_m_s, unit_fall_m_s = (each[last] - each[first] for each in (-orbits.level_m_s, orbits.drag_m_s))
    ballistic = running_median(fallen_m_s / unit_fall_m_s, BALLISTIC_REACH)
    return unit_m_s * np.maximum(running_mean(ballistic, np.ones_like(ballistic), BALLISTIC_REACH), 0.0)


def transverse_steps(orbits: MeanOrbits, track: PhaseTrack, breaks: Breaks) -> list[Step]:
    jumps = track.across(breaks.before, breaks.after)
    step_m_s = jumps.step_m_s + 1e-15
    stale_s = np.maximum(usual_of_clear(jumps, jumps.unchanged_s - jumps.crossing_s), 0.0) + LEAST_STALE_S
    timed = [_timed(jumps, k, stale_s[k]) for k in range(len(breaks))]

    decay_m_s2 = (track.speed.rate - drag_losses_m_s(orbits) / np.diff(orbits.time_s))[breaks.before]
    storm_m_s = decay_m_s2 * STORM_S
    tide_m_s = 2 * np.median(orbits.sets.eccentricity) * tidal_m_s(orbits.axis_m)
    evidence = np.column_stack(
        [
            np.log(np.abs(step_m_s) / np.sqrt(jumps.sigma_m_s**2 + storm_m_s**2 + tide_m_s**2)),
            likeness(step_m_s[:, None]),
            np.log([timely for _, timely in timed]),
            np.log(_followed_odds(jumps, *track.unfollowed_m_s(breaks.before, breaks.after))),
        ]
    )
    sigma_m_s = np.hypot(UNREST * jumps.sigma_m_s, SIZE_FLOOR * step_m_s)
    return [
        Step(before, after, step_m_s[k], sigma_m_s[k], jumps.crossing_s[k], timed[k][0], evidence[k])
        for k, (before, after) in enumerate(zip(breaks.before.tolist(), breaks.after.tolist(), strict=True))
    ]


def step_beside(
    track: PhaseTrack, before: int, after: int, onset_s: tuple[float, float], is_own: bool
) -> Step:
    """What the track did across a break that began elsewhere. Unless `is_own`, other burns did that."""
    jumps = track.across(np.array([before]), np.array([after]))
    jumps = replace(jumps, unchanged_s=np.array(onset_s[:1]), changed_s=np.array(onset_s[1:]))
    sigma_m_s = np.hypot(UNREST * jumps.sigma_m_s[0], jumps.step_m_s[0] * (SIZE_FLOOR if is_own else 1.0))
    if not is_own:
        jumps = replace(jumps, step_m_s=np.zeros(1))
    timing = _timed(jumps, 0, LEAST_STALE_S)[0]
    return Step(before, after, jumps.step_m_s[0], sigma_m_s, jumps.crossing_s[0], timing, np.empty(0))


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
