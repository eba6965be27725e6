"""The along-track phase across a break. The old orbit and the new had the same phase at the burn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.channels import integral
from core.methods.element_history.series import ElementSeries, learned, outlier_misses
from core.model.arrays import Flags, Floats, Ints

STALE_S = 3 * DAY_S  # how long the sets may go on showing the old orbit
# The logs of real operators set these: a catalog errs more around a burn than elsewhere, and mean elements
# blur where in the revolution it fell.
UNREST = 1.5
BLUR_REVOLUTIONS = 0.15
LEAST_BLUR_S = 1800.0
FOLLOWED_GAPS = 5


@dataclass(frozen=True, eq=False)
class Jumps:
    """Steps of the level, and how far ahead of the old orbit the new one is at `end_s`.

    `unchanged_s` and `changed_s` are the last set that shows the old orbit and the first that does not.
    """

    step_m_s: Floats
    sigma_m_s: Floats
    ahead_m: Floats
    sigma_ahead_m: Floats
    unchanged_s: Floats
    changed_s: Floats
    end_s: Floats
    blur_s: float

    @property
    def sigmas(self) -> Floats:
        return np.abs(self.step_m_s) / self.sigma_m_s

    @property
    def crossing_s(self) -> Floats:
        return self.end_s - self.ahead_m / np.where(self.step_m_s == 0, 1e-12, self.step_m_s)

    @property
    def sigma_crossing_s(self) -> Floats:
        return np.hypot(UNREST * self.sigma_ahead_m / (np.abs(self.step_m_s) + 1e-12), self.blur_s)

    def miss_sigmas(self, earliest_s: Floats, latest_s: Floats, slack_s: float) -> Floats:
        """By how much the phase misses a single burn between those times."""
        miss_s = self.crossing_s - np.clip(self.crossing_s, earliest_s, latest_s)
        return np.abs(miss_s) / np.hypot(self.sigma_crossing_s, slack_s)


@dataclass(frozen=True, eq=False)
class PhaseTrack:
    """`surplus` is the phase that the published mean motions do not account for. It steps at a burn."""

    speed: ElementSeries
    surplus: ElementSeries
    period_s: float

    @classmethod
    def of(cls, speed: ElementSeries, phase_m: Floats, floor_m: float, period_s: float) -> "PhaseTrack":
        surplus_m = phase_m - integral(speed.level, speed.time_s)
        surplus_m = surplus_m - outlier_misses(speed.time_s, surplus_m, floor_m)
        return cls(speed, learned(speed.time_s, surplus_m, floor_m, speed.broken), period_s)

    @cached_property
    def _travelled_m(self) -> Floats:
        return integral(self.speed.flat, self.speed.time_s)

    def with_broken(self, broken: Flags) -> "PhaseTrack":
        return PhaseTrack(self.speed.with_broken(broken), self.surplus.with_broken(broken), self.period_s)

    def across(self, before: Ints, after: Ints) -> Jumps:
        time_s = self.speed.time_s
        speed, surplus = self.speed.across(before, after), self.surplus.across(before, after)
        span_s = time_s[after] - time_s[before]
        ahead_m = surplus.step + self._travelled_m[after] - self._travelled_m[before] - speed.base * span_s
        changed = self._first_changed(before, after, speed.base, speed.step)
        return Jumps(
            speed.step,
            speed.sigma,
            ahead_m,
            np.hypot(surplus.sigma, speed.sigma * span_s / 2),
            time_s[changed - 1],
            time_s[changed],
            time_s[after],
            max(BLUR_REVOLUTIONS * self.period_s, LEAST_BLUR_S),
        )

    def unfollowed_m_s(self, before: Ints, after: Ints) -> tuple[Floats, Floats]:
        """How much more the phase's own rate changed than the published mean motion, with its sigma."""
        surplus, time_s = self.surplus, self.surplus.time_s
        first = before - np.minimum(surplus.room[0][before] - 1, FOLLOWED_GAPS)
        last = after + np.minimum(surplus.room[1][after] - 1, FOLLOWED_GAPS)
        change, variance = np.zeros(len(before)), np.zeros(len(before))
        for sign, start, end in ((-1, first, before), (1, after, last)):
            span_s = np.maximum(time_s[end] - time_s[start], 1e-3)
            change += sign * (surplus.level[end] - surplus.level[start]) / span_s
            variance += (surplus.sigmas(start, end)[0] / span_s) ** 2
        return change, np.sqrt(variance)

    def _first_changed(self, before: Ints, after: Ints, base_m_s: Floats, step_m_s: Floats) -> Ints:
        longest = int(np.max(after - before, initial=1))
        sets = np.minimum(before[:, None] + 1 + np.arange(longest), after[:, None])
        least_m_s = np.clip(
            2 * self.speed.scatter[0, 0, before], 0.05 * np.abs(step_m_s), np.abs(step_m_s) / 2
        )
        gone_m_s = (self.speed.flat[sets] - base_m_s[:, None]) * np.sign(step_m_s)[:, None]
        halfway = np.cumsum((gone_m_s > np.abs(step_m_s)[:, None] / 2) | (sets == after[:, None]), axis=1) > 0
        unchanged = (np.abs(gone_m_s) <= least_m_s[:, None]) & ~halfway
        return np.where(unchanged, sets, before[:, None]).max(axis=1) + 1
