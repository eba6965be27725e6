"""Refuse a scenario that cannot be propagated or observed, before any work is done."""

import math
from itertools import pairwise

import numpy as np

from core.earth.constants import YEAR_S
from core.model.arrays import Floats
from core.model.errors import InputError
from core.simulation.scenario import Scenario, Schedule, kinds_measured, noise_of

LONGEST_S = 5 * YEAR_S
SHORTEST_INTERVAL_S = 0.01
MOST_LOOKS = 50_000_000
LEAST_SPECIFIC_IMPULSE_S = 10
MOST_M_S_PER_S = 30.0  # of delta-v for each second of specific impulse, which leaves a twentieth of the mass


def check(scenario: Scenario) -> None:
    if not 0 < scenario.end_s - scenario.start_s <= LONGEST_S:
        raise InputError(
            "The simulation must end after the orbit's epoch", "Give a span of up to five years."
        )
    if not scenario.schedules:
        raise InputError("The scenario has no sensor to observe with", "Add a sensor file or a schedule.")
    if scenario.orbit.covariance is not None and not _is_positive_definite(scenario.orbit.covariance):
        raise InputError("The orbit's covariance is not positive definite", "Correct it, or leave it out.")
    for number, burn in enumerate(scenario.burns, 1):
        if not (np.isfinite(burn.dv_rtn_m_s).all() and burn.duration_s >= 0):
            raise InputError(f"Burn {number} is impossible", "Give a finite delta-v and a duration from 0.")
        if not scenario.start_s < burn.start_s <= burn.end_s < scenario.end_s:
            raise InputError(
                f"Burn {number} is not inside the simulated span", "Move the burn, or simulate for longer."
            )
    if scenario.thrust is not None and not np.isfinite(scenario.thrust.acceleration_m_s2).all():
        raise InputError("The thrust is not a finite number", "Give its acceleration in each axis.")
    if scenario.specific_impulse_s is not None:
        _check_main_engine(scenario, scenario.specific_impulse_s)
    spreads = (scenario.noise_scale, scenario.sigma_drag, scenario.sigma_radiation)
    if not all(0 <= spread < math.inf for spread in spreads):
        raise InputError("The noise scale and the coefficients' errors cannot be negative", "Give 0 or more.")
    if not abs(scenario.rules.least_elevation_rad) <= math.pi / 2:
        raise InputError("The least elevation is impossible", "Give −90° to 90°.")
    for error in scenario.errors:
        scenario.sensor_named(error.sensor)
        if not np.isfinite([error.range_m, error.range_rate_m_s, *error.angles_rad, error.clock_s]).all():
            raise InputError(f"An error of sensor {error.sensor} is not a finite number", "Correct it.")
    for schedule in scenario.schedules:
        _check_schedule(scenario, schedule)


def _check_main_engine(scenario: Scenario, specific_impulse_s: float) -> None:
    if not LEAST_SPECIFIC_IMPULSE_S <= specific_impulse_s < math.inf:
        raise InputError("The specific impulse is impossible", f"Give {LEAST_SPECIFIC_IMPULSE_S} s or more.")
    if scenario.thrust is not None:
        raise InputError("Inertial burns cannot be flown beside continuous thrust", "Leave one of them out.")
    burns = sorted(scenario.burns, key=lambda burn: burn.epoch_s)
    if any(early.end_s >= late.start_s for early, late in pairwise(burns)):
        raise InputError("Inertial burns cannot overlap", "Move one, or shorten it.")
    if any(burn.size_m_s > MOST_M_S_PER_S * specific_impulse_s for burn in burns):
        raise InputError("A burn would spend nearly all of the mass", "Give a higher specific impulse.")


def _is_positive_definite(covariance: Floats) -> bool:
    try:
        return bool(np.isfinite(np.linalg.cholesky(covariance)).all())
    except np.linalg.LinAlgError:
        return False


def _check_schedule(scenario: Scenario, schedule: Schedule) -> None:
    sensor = scenario.sensor_named(schedule.sensor)
    kinds = schedule.kinds or kinds_measured(sensor)
    if not kinds or not all(noise_of(sensor, kind) for kind in kinds):
        raise InputError(
            f"Sensor {sensor.name} has no noise figure for what it is to measure",
            "Give its sigma_angle_arcsec, sigma_range_m or sigma_range_rate_m_s.",
        )
    carriers = [ephemeris.object_name for ephemeris in scenario.observer_ephemerides]
    if sensor.site is None and sensor.name not in (*carriers, *dict(scenario.observer_orbits)):
        raise InputError(
            f"Sensor {sensor.name} has no site and no ephemeris",
            "Give its latitude, longitude and height, or an OEM with its name.",
        )
    if not (SHORTEST_INTERVAL_S <= schedule.interval_s < math.inf and schedule.track_s >= 0):
        raise InputError(
            f"The schedule of {sensor.name} is impossible",
            f"Give an interval of {SHORTEST_INTERVAL_S} s or more, and a track length from 0.",
        )
    if not all(start_s <= end_s for start_s, end_s in schedule.windows_s):
        raise InputError(f"A window of {sensor.name} must end after it starts", "Give its start first.")
    if not 0 <= schedule.revisit_s < math.inf:
        raise InputError(f"The revisit time of {sensor.name} is impossible", "Give 0 or more.")
    spans_s = np.clip(schedule.windows_s or [(-math.inf, math.inf)], scenario.start_s, scenario.end_s)
    if np.diff(spans_s).sum() / schedule.interval_s > MOST_LOOKS:
        raise InputError(
            f"The schedule of {sensor.name} has over {MOST_LOOKS:,} instants",
            "Give a longer interval or a shorter span.",
        )
