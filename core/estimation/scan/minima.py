"""The rival minima of a posterior, each with its probability."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.estimation.scan.basins import basin_starts, binned
from core.estimation.scan.minimum import Minimum
from core.estimation.scan.posterior import Posterior, Trials
from core.model.arrays import Floats, Ints

_BINS_PER_PERIOD = 64
_WIDEST_PERIODS = 0.5  # a wider minimum would not stand for one epoch
_MOST_MINIMA = 40
_LEAST_PROBABILITY = {1: 1e-3, 2: 5e-3}  # by the number of burns
_ALWAYS_LISTED, _FAINTEST = 3, 1e-9


@dataclass(frozen=True, eq=False)
class Minima:
    posterior: Posterior

    @cached_property
    def bin_edges_s(self) -> Floats:
        start_s, end_s = self.posterior.weigher.window_s
        count = np.clip(
            (end_s - start_s) / self.posterior.weigher.scan.period_s * _BINS_PER_PERIOD, 16, 40_000
        )
        return np.linspace(start_s, end_s, int(count) + 1)

    def mass_by_bin(self, kinds: Sequence[Trials]) -> Floats:
        """Each of a pair's burns counts half."""
        mass = np.zeros(len(self.bin_edges_s) - 1)
        for trials in kinds:
            share = self.posterior.shares(trials) / trials.epoch_s.shape[1]
            for epoch_s, width_s in zip(trials.epoch_s.T, trials.width_s.T, strict=True):
                mass += binned(self.bin_edges_s, epoch_s[share > 0], width_s[share > 0], share[share > 0])
        return mass

    @cached_property
    def ranked(self) -> tuple[Minimum, ...]:
        """Likeliest first."""
        found = []
        for burn_count in (1, 2):
            keys, shares = [], []
            for trials, basin in zip(self.posterior.trials, self._basins, strict=True):
                if basin.shape[1] == burn_count:
                    keys.append(basin[:, 0] * len(self._edges_s) + basin[:, -1])
                    shares.append(self.posterior.shares(trials))
            if keys:
                unique, group = np.unique(np.concatenate(keys), return_inverse=True)
                mass = np.bincount(group, np.concatenate(shares))
                for rank, index in enumerate(np.argsort(-mass)[:_MOST_MINIMA]):
                    always = rank < _ALWAYS_LISTED if burn_count == 1 else rank == 0 and mass[index] > 1e-3
                    if mass[index] > (_FAINTEST if always else _LEAST_PROBABILITY[burn_count]):
                        found.append(
                            (mass[index], divmod(int(unique[index]), len(self._edges_s))[:burn_count])
                        )
        found = sorted(found, reverse=True)[:_MOST_MINIMA]
        return tuple(self._minimum(basins) for _, basins in found) or (self.at(self._densest_s()),)

    def at(self, epoch_s: float) -> Minimum:
        """The minimum of one burn whose basin holds this epoch."""
        nearest = self.posterior.trials[0].epoch_s[
            np.argmin(np.abs(self.posterior.trials[0].epoch_s - epoch_s))
        ]
        return self._minimum((int(self._basin_of(nearest)[0]),))

    def _densest_s(self) -> float:
        return float(self.bin_edges_s[np.argmax(self.mass_by_bin(self.posterior.trials))])

    @cached_property
    def _edges_s(self) -> Floats:
        edges_s = self.bin_edges_s
        widest = round(_WIDEST_PERIODS * self.posterior.weigher.scan.period_s / (edges_s[1] - edges_s[0]))
        starts = basin_starts(self.mass_by_bin(self.posterior.trials), max(widest, 1))
        return edges_s[[*starts, -1]]

    def _basin_of(self, epoch_s: Floats) -> Ints:
        return np.searchsorted(self._edges_s[1:-1], epoch_s, "right")

    @cached_property
    def _basins(self) -> list[Ints]:
        return [self._basin_of(trials.epoch_s) for trials in self.posterior.trials]

    def _minimum(self, basins: tuple[int, ...]) -> Minimum:
        parts, by_basin = [], np.zeros(len(basins))
        for trials, basin in zip(self.posterior.trials, self._basins, strict=True):
            by_basin += self.posterior.shares(trials) @ (basin[..., None] == basins).any(axis=1)
            if basin.shape[1] == len(basins) and (own := (basin == basins).all(axis=1)).any():
                parts.append(trials.take(own))
        probability = min(float(sum(self.posterior.shares(part).sum() for part in parts)), 1.0)
        spans_s = tuple((float(self._edges_s[basin]), float(self._edges_s[basin + 1])) for basin in basins)
        return Minimum(
            self.posterior, tuple(parts), probability, spans_s, tuple(np.minimum(by_basin, 1.0).tolist())
        )
