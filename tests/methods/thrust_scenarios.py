"""Scenarios of weak thrust, and the method run on them."""

from dataclasses import replace

import numpy as np

from core.methods.polynomial_filter import METHOD
from core.methods.polynomial_filter.run import run
from core.model.orbit import ThrustProfile
from core.model.progress import SILENT
from core.simulation import presets
from core.simulation.scenario import Schedule

ELECTRIC_HOURS = np.array([[14.0, 38.0], [55.0, 70.0], [88.0, 107.0]])
ELECTRIC_M_S2 = np.array([0.0, 2e-5, 4e-6])


def estimate(inputs, **options):
    return run(inputs, METHOD.complete(options), SILENT)


def switched(scenario, hours, rtn_m_s2):
    time_s = scenario.start_s + 3600 * np.repeat(np.ravel(hours), 2)
    on = np.tile([0.0, 1.0, 1.0, 0.0], len(hours))
    return replace(scenario, thrust=ThrustProfile(time_s, np.outer(on, rtn_m_s2), in_rtn=True))


def ranged(hours, interval_s=600.0, windows_hours=()):
    """The paper's orbits and sensor with a well-known orbit, and no thrust yet."""
    scenario = presets.zhou(thrusting=False, hours=hours)
    windows_s = tuple((scenario.at(start), scenario.at(end)) for start, end in windows_hours)
    return replace(
        scenario,
        orbit=replace(scenario.orbit, covariance=np.diag([1e4] * 3 + [1e-2] * 3)),
        schedules=(Schedule("OBSERVER", interval_s=interval_s, windows_s=windows_s),),
    )


def electric():
    """Five days in which 20 µm/s² is switched on three times."""
    return switched(ranged(120.0, 1500.0), ELECTRIC_HOURS, ELECTRIC_M_S2)


def normalized_errors_squared(estimates, true_states):
    error = np.hstack([estimates.position_m, estimates.velocity_m_s]) - true_states
    return np.sum(error * np.linalg.solve(estimates.state_covariance, error[..., None])[..., 0], axis=1)
