"""A Kalman filter's estimate, carried with a square root of its covariance, which is never formed."""

import math

import numpy as np

from core.estimation.fit.least_squares import triangle
from core.model.arrays import Floats

SPARE_COLUMNS = 24


class SquareRootEstimate:
    """The covariance is `root @ root.T`. Both `mean` and `root` are views of `carried`, and move with it.

    Process noise fills spare columns of the root, which a QR decomposition frees when they run out.
    """

    def __init__(self, mean: Floats, root: Floats):
        self.carried = np.column_stack([mean, root, np.zeros((len(mean), SPARE_COLUMNS))])
        self.mean, self.root = self.carried[:, 0], self.carried[:, 1:]
        self._filled = root.shape[1]

    def add_noise(self, rows: slice, noise_root: Floats) -> None:
        added = noise_root.shape[1]
        if self._filled + added > self.root.shape[1]:
            self._compact()
        self.root[rows, self._filled : self._filled + added] = noise_root
        self._filled += added

    def forget(self, rows: slice, sigmas: Floats) -> None:
        """These states start again from zero, independent of the rest, which keep their covariance."""
        self.carried[rows] = 0.0
        for columns in np.array_split(np.diag(sigmas), math.ceil(len(sigmas) / SPARE_COLUMNS), axis=1):
            self.add_noise(rows, columns)

    def update(self, spread: Floats, innovation: float, noise_variance: float) -> None:
        """Potter's update by one measurement, whose partials times the root are `spread`."""
        variance = spread @ spread + noise_variance
        gain = self.root @ spread / variance
        self.mean += gain * innovation
        self.root -= gain[:, None] * (spread / (1 + math.sqrt(noise_variance / variance)))

    def _compact(self) -> None:
        self._filled = len(self.mean)
        self.root[:, : self._filled] = triangle(self.root.T).T
        self.root[:, self._filled :] = 0.0
