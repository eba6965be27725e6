"""Integrates a density whose peaks may be a thousand times narrower than the cells it starts from.

Its logarithm stays smooth however narrow they are. So each cell is probed along each axis, a parabola
through the probes says how high the cell may reach, and cells that may matter are cut in three.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from core.estimation.scan.burn_prior import log_sum
from core.model.arrays import Floats
from core.model.progress import SILENT, Progress

_MOST_ROUNDS = 60
_MOST_CUTS_A_ROUND = 600
_CHUNK, _WORTH_A_THREAD = 8000, 600


@dataclass(frozen=True, eq=False)
class Cells:
    """`probes[:, axis]` holds the log density a third of the width below the centre, and above it."""

    centre: Floats
    width: Floats
    log_density: Floats
    probes: Floats

    @property
    def log_volume(self) -> Floats:
        return np.log(self.width).sum(axis=1)

    @property
    def log_mass(self) -> Floats:
        """The mean over the probes, which is safe in a cell that was left unresolved."""
        every = np.dstack([self.probes, np.repeat(self.log_density[:, None], self.width.shape[1], axis=1)])
        return log_sum(every.reshape(len(every), -1), axis=1) - np.log(every[0].size) + self.log_volume


def integrate(
    log_density: Callable[[Floats], Floats],
    centre: Floats,
    width: Floats,
    *,
    tolerance: float,
    negligible: float,
    most_cuts: int,
    finest: Floats,
    every_peak: bool = False,
    known: Floats | None = None,
    other_log_mass: float = -np.inf,
    spread: Callable[..., Iterable[Floats]] = map,
    progress: Progress = SILENT,
) -> Cells:
    """Cuts until the log density bends by under `tolerance` between probes, or a cell is `negligible`.

    That is a share of the mass with `other_log_mass` added. With `every_peak` it also finds the top of each
    peak that holds no mass. It cuts down to a `known` point first, since a step in the density can hide a
    peak from the probes. `spread` maps over chunks.
    """

    def evaluated(points: Floats) -> Floats:
        chunks = np.array_split(points, 2 * -(-len(points) // _CHUNK))
        parts = spread(checked, chunks) if len(points) > _WORTH_A_THREAD else [checked(points)]
        return np.nan_to_num(np.concatenate(list(parts)), nan=-1e30, neginf=-1e30)

    def checked(points: Floats) -> Floats:
        progress.check()
        return log_density(points)

    def probed(centre: Floats, width: Floats) -> Floats:
        steps = np.eye(centre.shape[1])[:, None] * np.array([[-1 / 3], [1 / 3]])
        points = centre[:, None, None] + steps * width[:, None, None]
        return evaluated(points.reshape(-1, centre.shape[1])).reshape(points.shape[:3])

    width = np.zeros_like(centre) + width
    cells = Cells(centre, width, evaluated(centre), probed(centre, width))
    settled: list[Cells] = []
    settled_log_mass = other_log_mass
    for _ in range(_MOST_ROUNDS):
        middle = cells.log_density[:, None]
        slope, bend = np.diff(cells.probes)[..., 0] / 2, cells.probes.sum(axis=-1) - 2 * middle
        top = np.clip(slope / np.maximum(-bend, 1e-12), -1.5, 1.5)
        reach = cells.log_density + (slope * top + bend * top**2 / 2 + np.abs(bend) / 8).sum(axis=1)
        roughness = np.where(cells.width > finest, np.abs(bend) + slope**2 / 4, 0.0)
        log_mass = cells.log_mass
        share = reach + cells.log_volume - np.logaddexp(log_sum(log_mass), settled_log_mass)
        if known is not None:
            share[np.all(np.abs(cells.centre - known) <= cells.width / 2, axis=1)] = np.inf
        wanted = (roughness.max(axis=1) > tolerance) & (share > np.log(negligible))
        if every_peak:
            peaked = (np.abs(top[:, 0]) < 1.5) & (-bend[:, 0] > np.maximum(1.0, -0.02 * share))
            wanted |= peaked & (cells.width[:, 0] > finest[0])
        # Half the cuts go where the most might be and half where the most is seen, so that a host of
        # coarse cells cannot starve the ridge that holds the mass.
        open_, count = np.flatnonzero(wanted), min(_MOST_CUTS_A_ROUND, most_cuts) // 2
        chosen = np.union1d(*(open_[np.argsort(-merit[open_])[:count]] for merit in (share, log_mass)))
        if not len(chosen):
            break
        most_cuts -= len(chosen)
        if not wanted.all():
            settled.append(_picked(cells, np.flatnonzero(~wanted)))
            settled_log_mass = float(np.logaddexp(settled_log_mass, log_sum(log_mass[~wanted])))
        wanted[chosen] = False
        centre, width, value = _thirds(_picked(cells, chosen), roughness[chosen].argmax(axis=1))
        cells = _joined(
            [_picked(cells, np.flatnonzero(wanted)), Cells(centre, width, value, probed(centre, width))]
        )
    return _joined([*settled, cells])


def _thirds(cells: Cells, axis: np.ndarray) -> tuple[Floats, Floats, Floats]:
    along = np.eye(cells.width.shape[1])[axis]
    step, (below, above) = along * cells.width / 3, cells.probes[np.arange(len(axis)), axis].T
    centre = np.concatenate([cells.centre - step, cells.centre, cells.centre + step])
    return centre, np.tile(cells.width - 2 * step, (3, 1)), np.concatenate([below, cells.log_density, above])


def _picked(cells: Cells, rows: np.ndarray) -> Cells:
    return Cells(*(array[rows] for array in vars(cells).values()))


def _joined(parts: list[Cells]) -> Cells:
    return Cells(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
