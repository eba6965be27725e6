"""Burns as a main engine flies them: a steady force, fixed in inertial axes, on a mass that falls."""

from dataclasses import replace

import numpy as np

from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.earth.frames import rtn_axes
from core.model.arrays import Floats
from core.model.orbit import Burn, ThrustProfile
from core.model.progress import Progress
from core.simulation.scenario import Scenario

_STANDARD_GRAVITY_M_S2 = 9.80665
_ROWS_A_BURN = 201


def inertial_thrust(scenario: Scenario, specific_impulse_s: float, progress: Progress) -> ThrustProfile:
    """Each finite burn points as its delta-v does in the RTN axes at its midpoint, were it not made."""
    thrust, flown = ThrustProfile(np.empty(0), np.empty((0, 3))), list[Burn]()
    for burn in sorted(scenario.burns, key=lambda burn: burn.epoch_s):
        if not burn.duration_s:
            flown.append(burn)
            continue
        coast = propagate(
            scenario.orbit,
            scenario.start_s,
            burn.epoch_s,
            scenario.forces,
            burns=flown,
            thrust=thrust,
            drag=scenario.drag,
            partials=False,
            progress=progress,
        )
        time_s = np.linspace(burn.start_s, burn.end_s, _ROWS_A_BURN)
        growth = _growth(burn.size_m_s / (specific_impulse_s * _STANDARD_GRAVITY_M_S2))
        mean_m_s2 = rtn_axes(coast.states(burn.epoch_s)) @ burn.dv_rtn_m_s / burn.duration_s
        thrust = ThrustProfile(
            np.concatenate([thrust.time_s, time_s[:1], time_s, time_s[-1:]]),
            np.vstack([thrust.acceleration_m_s2, np.outer([0, *growth, 0], mean_m_s2)]),
        )
    return thrust


def _growth(log_mass_ratio: float) -> Floats:
    """The acceleration over its mean, by the rocket equation."""
    spent_share = -np.expm1(-log_mass_ratio)
    growth = 1 / (1 - spent_share * np.linspace(0, 1, _ROWS_A_BURN))
    return growth / np.trapezoid(growth, dx=1 / (_ROWS_A_BURN - 1))


def as_flown(burn: Burn, thrust: ThrustProfile, trajectory: Trajectory) -> Burn:
    """With the delta-v summed in the turning RTN axes, which is how a result states it."""
    if not burn.duration_s:
        return burn
    rows = (thrust.time_s >= burn.start_s) & (thrust.time_s <= burn.end_s)
    axes = rtn_axes(trajectory.states(thrust.time_s[rows]))
    rtn_m_s2 = np.einsum("nij,ni->nj", axes, thrust.acceleration_m_s2[rows])
    return replace(burn, dv_rtn_m_s=np.trapezoid(rtn_m_s2, thrust.time_s[rows], axis=0))
