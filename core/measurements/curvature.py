"""Second derivatives of the measurements, which say how far a linearization can be trusted."""

import numpy as np

from core.measurements.model import Prediction
from core.model.arrays import Floats, Ints
from core.model.kinds import is_angle, is_range
from core.model.observations import Kind


def curvature(kind: Ints, prediction: Prediction) -> Floats:
    """(n, 6, 6), by the state, from the geometry at the time tag.

    With u the line of sight, ρ its length, g the partial by position and A = (I − u uᵀ)/ρ: a range has A;
    an angle −(g uᵀ + u gᵀ)/ρ, as if measured along a great circle; and a range rate that, less A ρ̇/ρ,
    with A between position and velocity.
    """
    distance_m = prediction.distance_m[:, None, None]
    along = prediction.line_m[:, :, None] / distance_m
    across = (np.eye(3) - along * along.mT) / distance_m
    turning = prediction.by_state[:, :3, None] * along.mT / distance_m
    ranged, is_rate = is_range(kind)[:, None, None], (kind == Kind.RANGE_RATE)[:, None, None]
    turns = is_rate | is_angle(kind)[:, None, None]
    second = np.zeros((len(kind), 6, 6))
    second[:, :3, :3] = (ranged - is_rate * prediction.value[:, None, None] / distance_m) * across
    second[:, :3, :3] -= turns * (turning + turning.mT)
    second[:, :3, 3:] = second[:, 3:, :3] = is_rate * across
    return second
