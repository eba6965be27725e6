"""The published rules for choosing one trial epoch from a scan."""

import numpy as np

from core.model.arrays import Floats


def least_under_limit(cost: Floats, wrms: Floats, limit: float) -> int:
    """The epoch of least cost among those whose WRMS is within the limit; of least WRMS if none is."""
    allowed = np.flatnonzero(wrms <= limit)
    return int(allowed[np.argmin(cost[allowed])] if len(allowed) else np.argmin(wrms))
