"""An impulse leaves the position as it is, so the orbits before and after it should meet at its epoch."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from core.dynamics.elements import period_s
from core.dynamics.trajectory import Trajectory
from core.earth.frames import rtn_axes
from core.model.arrays import Floats
from core.model.orbit import Burn

_SAMPLES_A_REVOLUTION = 360


@dataclass(frozen=True, eq=False)
class ClosestApproach:
    """`burn` is the difference of the two velocities there."""

    burn: Burn
    distance_m: float


def closest_approach(before: Trajectory, after: Trajectory, gap_s: tuple[float, float]) -> ClosestApproach:
    def distance_m(since_start_s: Floats) -> Floats:
        time_s = gap_s[0] + since_start_s
        return np.linalg.norm((after.states(time_s) - before.states(time_s))[..., :3], axis=-1)

    length_s = gap_s[1] - gap_s[0]
    count = int(_SAMPLES_A_REVOLUTION * length_s / period_s(before.orbit.state)) + 3
    samples_s = np.linspace(0.0, length_s, count)
    padded_m = np.pad(distance_m(samples_s), 1, constant_values=np.inf)
    dips = np.flatnonzero((padded_m[1:-1] <= padded_m[:-2]) & (padded_m[1:-1] <= padded_m[2:]))
    brackets_s = samples_s[np.clip(dips[:, None] + [-1, 1], 0, count - 1)]
    best = min((minimize_scalar(distance_m, bounds=each) for each in brackets_s), key=lambda found: found.fun)
    epoch_s = gap_s[0] + float(best.x)
    state = before.states(epoch_s)
    dv_rtn_m_s = (after.states(epoch_s) - state)[3:] @ rtn_axes(state)
    return ClosestApproach(Burn(epoch_s, dv_rtn_m_s), float(best.fun))
