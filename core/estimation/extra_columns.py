"""The evidence for a cause that acts linearly on the data, beside a fit's own parameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.estimation.fit import Fit, triangle
from core.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Weighed:
    log_evidence: float
    cost: float
    sigmas: Floats  # how far each extra parameter lies from zero


@dataclass(frozen=True, eq=False)
class ExtraColumns:
    """`columns` holds each row's partials by the extra parameters, in units of its stated noise."""

    fit: Fit
    columns: Floats

    def weighed(self, sigma: float = 1.0, count: int | None = None) -> Weighed:
        """With the first `count` of them, each under a prior of this sigma."""
        root, known, count = self._root, len(self.fit.parameters), count or self.columns.shape[1]
        rest = np.column_stack([root[known:, known : known + count] * sigma, root[known:, -1]])
        small = triangle(np.vstack([rest, np.eye(count, count + 1)]))
        inverse, cost = np.linalg.inv(small[:-1, :-1]), float(small[-1, -1] ** 2)
        log_occam = -np.log(np.abs([*np.diag(root)[:known], *np.diag(small)[:-1]])).sum()
        return Weighed(
            float(log_occam - cost / 2), cost, inverse @ small[:-1, -1] / np.linalg.norm(inverse, axis=1)
        )

    @cached_property
    def _root(self) -> Floats:
        flight, kept = self.fit.flight, self.fit.tracking.kept
        rows = np.column_stack([flight.design, self.columns, flight.innovation])[kept]
        rows *= self.fit.tracking.weight[kept, None]
        return triangle(np.vstack([rows, np.eye(len(flight.parameters), rows.shape[1])]))
