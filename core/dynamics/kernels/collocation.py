"""Gauss–Legendre collocation: over a segment, acceleration is the polynomial through its nodal values.

Each matrix maps values at the nodes to something else, in the form that `lanes.transform` takes. Time runs
from 0 to 1 over the segment.
"""

import numpy as np
from numpy.polynomial import legendre

from core.dynamics.kernels.lanes import NODES
from core.model.arrays import Floats

_ABSCISSAE, _WEIGHTS = legendre.leggauss(NODES)
_SERIES = np.linalg.inv(legendre.legvander(_ABSCISSAE, NODES - 1))


def _values_at(abscissae: Floats, integrations: int = 0) -> Floats:
    series = legendre.legint(_SERIES, integrations, lbnd=-1, scl=0.5)
    return np.ascontiguousarray(legendre.legval(abscissae, series))


SHARES = (_ABSCISSAE + 1) / 2
TO_LEGENDRE = np.ascontiguousarray(_SERIES.T)
FROM_MOMENTS = np.ascontiguousarray(
    (legendre.legvander(_ABSCISSAE, NODES - 1) * (2 * np.arange(NODES) + 1)).T
)
INTEGRATE_ONCE = _values_at(_ABSCISSAE, 1)
INTEGRATE_TWICE = _values_at(_ABSCISSAE, 2)

# A node's cell is the stretch of time around it that is as long as its weight.
TO_CELL_START = _values_at(np.cumsum(_WEIGHTS) - _WEIGHTS - 1)
TO_CELL_END = _values_at(np.cumsum(_WEIGHTS) - 1)
