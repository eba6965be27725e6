"""Costly, smooth functions of time, computed once on a grid and interpolated."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from core.model.arrays import Floats

_NODES_PER_BLOCK = 16
_TO_POWERS = np.linalg.inv(np.vander(np.arange(-1.0, 3.0), increasing=True))


class Tabulated:
    """Stands in for `function`, which maps times (n,) to rows (n, k), by cubics through the nearest nodes."""

    def __init__(self, function: Callable[[Floats], Floats], step_s: float):
        self._function = function
        self._step_s = step_s
        self._block = lru_cache(maxsize=8192)(self._compute_block)

    def __call__(self, time_s: ArrayLike) -> Floats:
        node, share = np.divmod(np.ravel(time_s) / self._step_s, 1.0)
        block, place = np.divmod(node.astype(np.int64), _NODES_PER_BLOCK)
        blocks, which = np.unique(block, return_inverse=True)
        cubics = np.concatenate([self._block(number) for number in blocks.tolist() or [0]])
        terms = cubics[which * _NODES_PER_BLOCK + place]
        share = share[:, None]
        values = terms[:, 0] + share * (terms[:, 1] + share * (terms[:, 2] + share * terms[:, 3]))
        return values.reshape(*np.shape(time_s), cubics.shape[-1])

    def _compute_block(self, number: int) -> Floats:
        """Each interval's coefficients (nodes, 4, k), in powers of the share of it that has passed."""
        nodes = number * _NODES_PER_BLOCK + np.arange(-1, _NODES_PER_BLOCK + 2)
        windows = np.arange(_NODES_PER_BLOCK)[:, None] + np.arange(4)
        return _TO_POWERS @ self._function(nodes * self._step_s)[windows]
