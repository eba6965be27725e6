"""Cuts a density over time into basins, one for each minimum of the cost."""

import numpy as np

from core.model.arrays import Floats, Ints

_NOTHING = 1e-14  # of the highest peak
_SHALLOW_SADDLE = 0.6  # of the lower peak: two peaks joined this high are one


def binned(edges_s: Floats, centre_s: Floats, width_s: Floats, mass: Floats) -> Floats:
    """The mass between even edges, with each cell's spread over its width."""
    count, step_s = len(edges_s) - 1, edges_s[1] - edges_s[0]
    parts = np.clip(np.ceil(2 * width_s / step_s), 1, 64).astype(int)
    cell = np.repeat(np.arange(len(mass)), parts)
    share = (np.arange(len(cell)) - np.repeat(np.cumsum(parts) - parts, parts) + 0.5) / parts[cell] - 0.5
    place = np.clip((centre_s[cell] + share * width_s[cell] - edges_s[0]) / step_s - 0.5, 0, count - 1)
    below, over = np.floor(place).astype(int), place % 1
    each = (mass / parts)[cell]
    found = np.bincount(below, each * (1 - over), count + 1) + np.bincount(below + 1, each * over, count + 1)
    return found[:count].astype(float)


def basin_starts(density: Floats, widest: int) -> Ints:
    """The first bin of each basin. None is more than `widest` bins wide, so that it stands for one epoch."""
    density = np.convolve(np.pad(density, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    starts: list[int] = []
    free = np.ones(len(density), bool)
    by_height = np.argsort(-density, kind="stable")
    for peak in by_height[density[by_height] > _NOTHING * density.max()].tolist():
        if not free[peak]:
            continue
        left, right = (_foot(density, free, peak, step, widest) for step in (-1, 1))
        while right - left >= widest:
            left, right = (left + 1, right) if density[left] < density[right] else (left, right - 1)
        free[left : right + 1] = False
        starts.append(left)
    for first, end in np.flatnonzero(np.diff(np.pad(free, 1).astype(int))).reshape(-1, 2).tolist():
        starts += range(first, end, widest)
    return np.sort(starts)


def _foot(density: Floats, free: np.ndarray, peak: int, step: int, widest: int) -> int:
    """Downhill from a peak, across bumps too slight to be minima of their own."""
    lowest = place = peak
    while 0 <= (place := place + step) < len(density) and free[place] and abs(place - peak) < widest:
        if density[place] * _SHALLOW_SADDLE > density[lowest]:
            return lowest
        if density[place] <= density[lowest]:
            lowest = place
    return place - step
