"""Which objects each track might belong to, from a few of its rows and each object's ballistic path.

Objects that might share a track are neighbours. All the costly work is done within one set of neighbours.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from core.dynamics.trajectory import Trajectory
from core.estimation.fit.tracking import Tracking
from core.model.arrays import Flags, Floats

_NEAR_M = 150e3  # any object within this of a track may have made it
_NEAREST_COUNT, _NEAREST_RATIO = 3, 3.0  # so may the nearest few, if they are about as near as the nearest
_REACH_SHARE = 0.2  # of the radius: a track that is further from every object is of none
_NOISE_SIGMAS = 4.0


@dataclass(frozen=True)
class Neighbours:
    """Objects by their places in the catalog, and tracks by their numbers, each with its nearest object."""

    objects: tuple[int, ...]
    nearest: dict[int, int]


class Gate:
    """Holds the first, middle and last value of each kind in each track."""

    def __init__(self, tracking: Tracking):
        order = np.argsort(tracking.group, kind="stable")
        _, firsts, counts = np.unique(tracking.group[order], return_index=True, return_counts=True)
        picked = order[firsts[:, None] + (counts[:, None] - 1) * np.arange(3) // 2]
        rows: Flags = np.isin(np.arange(len(tracking)), picked)
        self._sample, self._picked = tracking.take(rows), (np.cumsum(rows) - 1)[picked]
        self._track_of_group = tracking.track_index[picked[:, 0]]
        self.tracking, self.numbers = tracking, list(tracking.track_rows)

    def misses_m(self, trajectory: Trajectory) -> Floats:
        """For each track, the least distance by which the object must be off its path; infinite if far."""
        compared = self._sample.compare(trajectory, np.zeros(self._sample.bias_count))
        radius_m, speed_m_s = np.linalg.norm(trajectory.orbit.state.reshape(2, 3), axis=1)
        per_m = np.linalg.norm(compared.by_state.reshape(-1, 2, 3), axis=2) @ [1, speed_m_s / radius_m]
        allowed = _NOISE_SIGMAS * np.sqrt(1 + np.sum(compared.by_bias**2, axis=1))
        of_row = np.maximum(np.abs(compared.residual) - allowed, 0) / per_m
        misses_m = np.zeros(len(self.numbers))
        np.maximum.at(misses_m, self._track_of_group, np.median(of_row[self._picked], axis=1))
        return np.where(misses_m < _REACH_SHARE * radius_m, misses_m, np.inf)


def neighbours_of(
    numbers: list[int], misses_m: Floats, named: Mapping[int, int], given: Mapping[int, int]
) -> list[Neighbours]:
    """From `misses_m` (objects, tracks). A track may also be its given or named object's."""
    nearest = misses_m.argmin(axis=0)
    ranked_m = np.sort(misses_m, axis=0)[:_NEAREST_COUNT]
    limit_m = np.maximum(np.minimum(_NEAREST_RATIO * ranked_m[0], ranked_m[-1]), _NEAR_M)
    may_own = (misses_m <= limit_m) & np.isfinite(misses_m)
    column = {number: index for index, number in enumerate(numbers)}
    for number, owner in named.items():
        may_own[owner, column[number]] = np.isfinite(misses_m[owner, column[number]])
    for number, owner in given.items():
        may_own[owner, column[number]], nearest[column[number]] = True, owner
    links = csr_array(may_own.astype(float))
    count, part = connected_components(links @ links.T, directed=False)
    found = [Neighbours(tuple(np.flatnonzero(part == index).tolist()), {}) for index in range(count)]
    for index in np.flatnonzero(may_own.any(axis=0)):
        found[part[nearest[index]]].nearest[numbers[index]] = int(nearest[index])
    return [each for each in found if each.nearest]
