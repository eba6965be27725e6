"""A channel with what has been learned of it, which measures the jump across any break."""

from dataclasses import dataclass, replace

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.breaks import FRESH_RATE_S, SOUND
from core.methods.element_history.channels import Channel
from core.methods.element_history.drift import LEVEL, PHASE, STATES
from core.methods.element_history.smoother import Smoothed, smooth
from core.model.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Breaks:
    """Each break lies between the sound sets `before` and `after`. Any sets between those are left out.

    `first` is the set at which it first showed. A `fresh` one may change the rate and the offset too.
    """

    before: Ints
    first: Ints
    after: Ints
    rough_size_m_s: Floats
    fresh: Flags

    def __len__(self) -> int:
        return len(self.before)

    def joined(self, to_next: Flags) -> "Breaks":
        """With each flagged break and the next made one."""
        if not to_next.any():
            return self
        starts = np.flatnonzero(np.append(True, ~to_next[:-1]))
        return Breaks(
            self.before[starts],
            self.first[starts],
            np.maximum.reduceat(self.after, starts),
            np.add.reduceat(self.rough_size_m_s, starts),
            np.logical_or.reduceat(self.fresh, starts),
        )


@dataclass(frozen=True, eq=False)
class Jumps:
    """Of phase and level (n, 2), at each break's `after` set, and the level's rate before it."""

    jump: Floats
    covariance: Floats
    rate_m_s2: Floats

    @property
    def step_m_s(self) -> Floats:
        return self.jump[:, LEVEL]

    @property
    def sigma_m_s(self) -> Floats:
        return np.sqrt(self.covariance[:, LEVEL, LEVEL])

    def phase_miss_m(self, since_s: Floats) -> tuple[Floats, Floats]:
        """For burns so long (n, m) before: phase jump − level jump × time since, and the sigma of that."""
        jump, covariance = self.jump[..., None], self.covariance[..., None]
        variance = (
            covariance[:, PHASE, PHASE]
            - 2 * since_s * covariance[:, PHASE, LEVEL]
            + since_s**2 * covariance[:, LEVEL, LEVEL]
        )
        return jump[:, PHASE] - since_s * jump[:, LEVEL], np.sqrt(np.maximum(variance, 1e-12))


@dataclass(frozen=True, eq=False)
class Series:
    """`noise` is (n, NOISES), and `quality` says of each set whether it is sound."""

    channel: Channel
    noise: Floats
    quality: Ints
    breaks: Breaks

    @property
    def time_s(self) -> Floats:
        return self.channel.time_s

    def with_breaks(self, breaks: Breaks) -> "Series":
        return replace(self, breaks=breaks)

    def used(self) -> Flags:
        edges = np.zeros(len(self.time_s), np.int64)
        edges[self.breaks.before + 1] += 1
        edges[self.breaks.after] -= 1
        return (self.quality == SOUND) & (np.cumsum(edges) == 0)

    def smoothed(self) -> Smoothed:
        jump_variance = np.zeros((len(self.time_s), STATES))
        jump_variance[self.breaks.after] = self._freedom() ** 2
        return smooth(self.time_s, self.channel.measured, self.noise, self.used(), jump_variance)

    def jumps(self) -> Jumps:
        smoothed, after = self.smoothed(), self.breaks.after
        scale = self._freedom()[:, : LEVEL + 1]
        scales = scale[:, :, None] * scale[:, None, :]
        # The inverse stiffness is the estimate's covariance plus the freedom that the jump was given.
        inverse = np.linalg.inv(smoothed.stiffness[after] * scales + 1e-12 * np.eye(2))
        jump = scale * np.einsum("nij,nj->ni", inverse, scale * smoothed.pull[after])
        covariance = inverse - np.eye(2)
        covariance[:, [0, 1], [0, 1]] = np.maximum(covariance[:, [0, 1], [0, 1]], 1e-12)
        return Jumps(jump, covariance * scales, smoothed.rate_m_s2[self.breaks.before])

    def _freedom(self) -> Floats:
        """Sigmas wide enough to leave each jump free, and narrow enough to keep the filter's precision."""
        breaks, size = self.breaks, self.breaks.rough_size_m_s
        lever_s = self.time_s[breaks.after] - self.time_s[breaks.before] + 3 * DAY_S
        fresh = size * breaks.fresh
        offset = fresh * (self.channel.phase_m is not None)
        return np.column_stack([10 * size * lever_s, 10 * size, fresh / FRESH_RATE_S, offset])
