"""Linear least squares with unit noise and unit normal priors, and the evidence for its model."""

from functools import cached_property

import numpy as np
from scipy.linalg import qr, solve_triangular, svd

from core.estimation.fit.least_squares import triangle
from core.model.arrays import Floats


class Regression:
    """The fit of `values` by `columns`, by QR of the columns stacked on the prior.

    Noise larger than stated is allowed for: the evidence is taken at the likeliest `noise_factor`, which is
    never under 1 and widens the priors with the noise.
    """

    def __init__(self, columns: Floats, values: Floats):
        self.columns, self.values = columns, values
        count, width = columns.shape
        stacked = np.block([[columns, values[:, None]], [np.eye(width), np.zeros((width, 1))]])
        upper = triangle(stacked)
        self._information_root = upper[:width, :width]
        self.solution: Floats = solve_triangular(self._information_root, upper[:width, width])
        misfit = upper[width, width] ** 2
        self._log_determinant = np.log(np.abs(np.diag(self._information_root))).sum()
        self.noise_factor = float(np.sqrt(max(misfit / count, 1.0)))
        self.log_evidence = float(_log_likelihood(misfit, count) - self._log_determinant)

    @property
    def residuals(self) -> Floats:
        return self.values - self.columns @ self.solution

    @cached_property
    def covariance_root(self) -> Floats:
        return self.noise_factor * solve_triangular(self._information_root, np.eye(len(self.solution)))

    def extended(self, columns: Floats) -> "Regression":
        return Regression(np.hstack([self.columns, columns]), self.values)

    def unexplained(self, columns: Floats) -> Floats:
        """What this fit cannot absorb of each of the columns and, last, of the values."""
        added = np.pad(np.column_stack([columns, self.values]), ((0, len(self.solution)), (0, 0)))
        return added - self._range @ (self._range.T @ added)

    def log_evidence_by_scale(self, columns: Floats, scales: Floats) -> Floats:
        """What `extended(scale * columns).log_evidence` would be at each scale, from one decomposition."""
        upper = triangle(self.unexplained(columns[:, columns.any(axis=0)]))
        directions, strengths = _left_singular(upper[:, :-1])
        growth = 1 + np.outer(scales, np.append(strengths, 0.0)) ** 2
        misfit = ((directions.T @ upper[:, -1]) ** 2 / growth).sum(axis=1)
        return _log_likelihood(misfit, len(self.values)) - self._log_determinant - np.log(growth).sum(1) / 2

    @cached_property
    def _range(self) -> Floats:
        return qr(np.vstack([self.columns, np.eye(len(self.solution))]), mode="economic")[0]


def _left_singular(matrix: Floats) -> tuple[Floats, Floats]:
    """The quicker algorithm now and then fails to converge."""
    try:
        return svd(matrix)[:2]
    except np.linalg.LinAlgError:
        return svd(matrix, lapack_driver="gesvd")[:2]


def _log_likelihood(misfit: Floats, count: int) -> Floats:
    variance = np.maximum(misfit / count, 1.0)
    return -(misfit / variance + count * np.log(variance)) / 2
