"""The evidence for a cause that acts linearly on the data, beside a fit's own parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.estimation.fit.least_squares import Fit, triangle
from core.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Weighed:
    log_evidence: float
    cost: float


@dataclass(frozen=True, eq=False)
class ExtraColumns:
    """`columns` holds each row's partials by the extra parameters, in units of its stated noise."""

    fit: Fit
    columns: Floats

    def weighed(self, sigma: float = 1.0, chosen: Sequence[int] | None = None) -> Weighed:
        """With all of them or the chosen ones, each under a prior of this sigma."""
        root, known = self._root, len(self.fit.parameters)
        extra = root[known:, known:-1] if chosen is None else root[known:, known + np.array(chosen, int)]
        count = extra.shape[1]
        small = triangle(
            np.vstack([np.column_stack([extra * sigma, root[known:, -1]]), np.eye(count, count + 1)])
        )
        cost, log_occam = (
            float(small[-1, -1] ** 2),
            -np.log(np.abs([*np.diag(root)[:known], *np.diag(small)[:-1]])).sum(),
        )
        return Weighed(float(log_occam - cost / 2), cost)

    @cached_property
    def _root(self) -> Floats:
        linearization, kept = self.fit.linearization, self.fit.tracking.kept
        rows = np.column_stack([linearization.design, self.columns, linearization.innovation])[kept]
        rows *= self.fit.tracking.weight[kept, None]
        return triangle(np.vstack([rows, np.eye(len(linearization.parameters), rows.shape[1])]))
