"""Bodies in motion over the moments that a signal takes."""

from dataclasses import dataclass

import numpy as np

from core.earth.constants import SPEED_OF_LIGHT_M_S
from core.model.arrays import Flags, Floats, Ints

Rows = Ints | Flags | slice

# Each pass shrinks the error by v/c, so that two leave under a micrometre.
LIGHT_TIME_PASSES = 2


def dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->i", first, second)


def length(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


@dataclass(frozen=True, eq=False)
class Motion:
    """One body a row, as (n, 3) vectors at that row's time.

    Nearby moments are offsets from that time, because the time itself resolves only 0.1 µs, or a millimetre.
    """

    position_m: Floats
    velocity_m_s: Floats
    acceleration_m_s2: Floats

    def take(self, rows: Rows) -> "Motion":
        return Motion(self.position_m[rows], self.velocity_m_s[rows], self.acceleration_m_s2[rows])

    def position_after(self, offset_s: Floats) -> Floats:
        step_s = offset_s[:, None]
        return self.position_m + step_s * (self.velocity_m_s + step_s / 2 * self.acceleration_m_s2)

    def velocity_after(self, offset_s: Floats) -> Floats:
        return self.velocity_m_s + offset_s[:, None] * self.acceleration_m_s2

    def meets_light(self, place_m: Floats, offset_s: Floats, sense: Floats | float) -> Floats:
        """When light that is at `place_m` at `offset_s` reaches the body (sense 1), or left it (sense −1)."""
        met_s = offset_s
        for _ in range(LIGHT_TIME_PASSES):
            met_s = offset_s + sense * length(self.position_after(met_s) - place_m) / SPEED_OF_LIGHT_M_S
        return met_s
