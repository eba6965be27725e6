"""The evidence for one object having made some of the tracks, with its burns integrated out.

It is a Gaussian sum filter under the priors of the automatic method. At each track every Gaussian coasts on,
and new ones are added for a burn in the gap, of each epoch, shape and size, and for a track that is worse
than its sensor says. The weightiest are kept, so a burn's epoch stays open until it is settled.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from core.association.motion import START, Measurement, RelativeMotion, Transition
from core.estimation import priors
from core.estimation.fit.arc import with_wide_covariance
from core.estimation.scan.burn_prior import log_sum
from core.model.arrays import Floats

_MOST_GAUSSIANS = 40
_MOST_AT_ONCE = 8  # tracks of one object, by several sensors
_INFLATIONS = np.array([3.0, 10.0])


@dataclass(frozen=True, eq=False)
class GaussianSum:
    """`odds` are each Gaussian's of a further burn, which are higher once it has had one."""

    log_weight: Floats
    mean: Floats
    covariance: Floats
    odds: Floats

    def advanced(self, step: Transition) -> "GaussianSum":
        covariance = step.matrix @ self.covariance @ step.matrix.T + step.process_noise
        return GaussianSum(self.log_weight, self.mean @ step.matrix.T, covariance, self.odds)

    def merged(self) -> "GaussianSum":
        """One Gaussian with the same first two moments."""
        weight = np.exp(self.log_weight - log_sum(self.log_weight))
        mean = weight @ self.mean
        apart = self.mean - mean
        covariance = np.einsum("k,kij->ij", weight, self.covariance) + (apart.T * weight) @ apart
        return GaussianSum(np.zeros(1), mean[None], covariance[None], np.array([weight @ self.odds]))

    def log_likelihoods(self, seen: Measurement, variance: Floats) -> Floats:
        """Of each Gaussian, with these factors on the noise's variance."""
        spread = seen.design @ self.covariance @ seen.design.T + variance[:, None, None] * np.eye(6)
        miss = seen.value - self.mean @ seen.design.T
        squares = np.sum(miss * np.linalg.solve(spread, miss[..., None])[..., 0], axis=1)
        return -(np.abs(squares) + np.linalg.slogdet(spread)[1]) / 2

    def updated(self, seen: Measurement, variance: Floats) -> "GaussianSum":
        """In Joseph's form. The weights stay as they are."""
        across, noise = seen.design @ self.covariance, variance[:, None, None]
        gain = np.linalg.solve(across @ seen.design.T + noise * np.eye(6), across).mT
        mean = self.mean + np.einsum("kij,kj->ki", gain, seen.value - self.mean @ seen.design.T)
        kept = np.eye(self.mean.shape[1]) - gain @ seen.design
        covariance = kept @ self.covariance @ kept.mT + noise * gain @ gain.mT
        return GaussianSum(self.log_weight, mean, covariance, self.odds)


@dataclass(frozen=True, eq=False)
class History:
    """`sightings` are indices in time order. `log_evidence` is in the units of an explanation's score."""

    motion: RelativeMotion
    sightings: tuple[int, ...]
    log_evidence: float
    _state: Callable[[], GaussianSum]  # put off, since most histories are dropped at once
    wrong_name: int | None = None  # that the last named track had

    @classmethod
    def of_orbit(cls, motion: RelativeMotion) -> "History":
        """The orbit is as good as it says, or else optimistic, or only rough."""
        stated, wide = motion.arc.orbit.covariance, with_wide_covariance(motion.arc.orbit).covariance
        assert stated is not None and wide is not None
        worse = [
            (priors.OPTIMISTIC_ORBIT_ODDS, motion.covariance_with(stated * priors.OPTIMISTIC_ORBIT_SCALE**2)),
            (priors.ROUGH_ORBIT_ODDS, motion.covariance_with(stated + wide)),
        ]
        state = _about(np.zeros(motion.arc.size), motion.alternatives(stated) + worse, motion.prior.odds)
        return cls(motion, (), 0.0, lambda: state)

    @classmethod
    def of_new_object(cls, motion: RelativeMotion, index: int) -> "History":
        """One with no orbit, whose first track this is."""
        seen = motion.measurement(index)
        wide = _about(seen.offset, motion.alternatives(motion.wide_covariance(index)), motion.prior.odds)
        variance = np.ones(len(wide.odds))
        log_weight = wide.log_weight + wide.log_likelihoods(seen, variance)
        weighed = replace(wide, log_weight=log_weight - log_sum(log_weight))
        log_evidence = float(log_sum(log_weight)) + seen.log_density
        return cls(motion, (index,), log_evidence, lambda: weighed.updated(seen, variance))

    @cached_property
    def state(self) -> GaussianSum:
        """At the last sighting."""
        return self._state()

    def may_take(self, index: int) -> bool:
        every = self.motion.sightings
        return not any(every[index].excludes(every[own]) for own in self.sightings[-_MOST_AT_ONCE:])


class Extension:
    """A history with one more sighting. `most_gain` bounds the gain of evidence, without the costly burns."""

    def __init__(self, history: History, index: int, wrong_name: int | None):
        self._history, self._index, self._wrong_name, motion = history, index, wrong_name, history.motion
        self._last, self._seen = (
            history.sightings[-1] if history.sightings else START,
            motion.measurement(index),
        )
        coasting = history.state.advanced(motion.step(self._last, index))
        self._whole, count = coasting.merged(), len(coasting.log_weight)
        error_odds = priors.SENSOR_ERROR_ODDS * _INFLATIONS**-priors.SENSOR_ERROR_TAIL
        source = np.append(np.arange(count), np.full(len(_INFLATIONS), count))
        self._variance = np.append(np.ones(count), _INFLATIONS**2)
        self._plain = plain = GaussianSum(
            np.append(coasting.log_weight, np.log(error_odds)),
            np.concatenate([coasting.mean, self._whole.mean])[source],
            np.concatenate([coasting.covariance, self._whole.covariance])[source],
            np.append(coasting.odds, self._whole.odds)[source],
        )
        self._log_weight = plain.log_weight + plain.log_likelihoods(self._seen, self._variance)
        self._log_odds = np.log(self._whole.odds[0] * motion.burn_share(self._last, index))

        spreads, axes = np.linalg.eigh(self._seen.design @ self._whole.covariance[0] @ self._seen.design.T)
        spreads = 1 + np.abs(spreads)
        whitening = axes.T / np.sqrt(spreads)[:, None]
        self._design, self._log_odds = (
            whitening @ self._seen.design[:, :6],
            self._log_odds - np.log(spreads).sum() / 2,
        )
        self._miss = whitening @ (self._seen.value - self._seen.design @ self._whole.mean[0])
        # No burn can do better than one whose effect has just the size and direction of the miss.
        best_burn = self._log_odds - np.log(max(self._miss @ self._miss, 1.0)) / 2
        self.most_gain = float(log_sum(np.append(self._log_weight, best_burn))) + self._seen.log_density

    @cached_property
    def history(self) -> History:
        before, sizes_m_s = self._history, self._history.motion.sizes_m_s
        covariances, chances = before.motion.burns(self._last, self._index)
        # In the axes of a burn's effect on the whitened miss, each size is a plain sum.
        effects, axes = np.linalg.eigh(self._design @ covariances @ self._design.T)
        variances = 1 + np.abs(effects)[:, None] * sizes_m_s[:, None] ** 2
        costs = (((self._miss @ axes) ** 2)[:, None] / variances + np.log(variances)).sum(axis=-1) / 2
        burning = self._log_odds + np.log(chances / len(sizes_m_s))[:, None] - costs
        log_weight = np.nan_to_num(np.append(self._log_weight, burning), nan=-1e30)
        state = partial(
            _weightiest, self._plain, self._variance, log_weight, covariances, sizes_m_s, self._seen
        )
        log_evidence = before.log_evidence + float(log_sum(log_weight)) + self._seen.log_density
        return History(before.motion, (*before.sightings, self._index), log_evidence, state, self._wrong_name)


def _about(mean: Floats, alternatives: list[tuple[float, Floats]], burn_odds: float) -> GaussianSum:
    odds, covariances = map(np.array, zip(*alternatives, strict=True))
    return GaussianSum(
        np.log(odds), np.tile(mean, (len(odds), 1)), covariances, np.full(len(odds), burn_odds)
    )


def _weightiest(
    plain: GaussianSum,
    variance: Floats,
    log_weight: Floats,
    burns: Floats,
    sizes_m_s: Floats,
    seen: Measurement,
) -> GaussianSum:
    """Updated. The weights are those of the `plain` Gaussians, then of their last with each burn and size."""
    kept, count = np.argsort(-log_weight)[:_MOST_GAUSSIANS], len(variance)
    has_burn, row = kept >= count, np.minimum(kept, count - 1)
    burn, size = np.divmod(kept[has_burn] - count, len(sizes_m_s))
    covariance = plain.covariance[row]
    covariance[has_burn, :6, :6] += burns[burn] * sizes_m_s[size, None, None] ** 2
    odds = np.maximum(plain.odds[row], has_burn * priors.FURTHER_MANEUVER_ODDS)
    prior = GaussianSum(log_weight[kept] - log_sum(log_weight[kept]), plain.mean[row], covariance, odds)
    return prior.updated(seen, np.where(has_burn, 1.0, variance[row]))
