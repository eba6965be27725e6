"""What stands between the truth and the analyst: noise, biases, clocks, and an orbit that is a little off."""

from dataclasses import replace

import numpy as np

from core.model.arrays import Floats
from core.model.observations import Kind, Observations, Sensor
from core.model.orbit import Orbit
from core.simulation.scenario import Scenario, SensorError, noise_of


def drawn_orbit(scenario: Scenario, random: np.random.Generator) -> Orbit:
    orbit, craft = scenario.orbit, scenario.orbit.spacecraft
    state_draw, (drag_draw, radiation_draw) = random.standard_normal(6), random.standard_normal(2)
    offset = np.zeros(6) if orbit.covariance is None else np.linalg.cholesky(orbit.covariance) @ state_draw
    return replace(
        orbit,
        position_m=orbit.position_m + offset[:3],
        velocity_m_s=orbit.velocity_m_s + offset[3:],
        spacecraft=replace(
            craft,
            drag_coefficient=craft.drag_coefficient * float(np.exp(scenario.sigma_drag * drag_draw)),
            radiation_coefficient=craft.radiation_coefficient
            * float(np.exp(scenario.sigma_radiation * radiation_draw)),
        ),
    )


def drawn_observations(
    scenario: Scenario, exact: Observations, on_sky: Floats, random: np.random.Generator
) -> Observations:
    """`on_sky` is the arc for a unit of each row's value: cos δ for a right ascension, and otherwise 1."""
    given = {error.sensor: error for error in scenario.errors}
    errors = [given.get(sensor.name, _drawn_error(sensor, random)) for sensor in scenario.sensors]
    sigma = np.array([[noise_of(sensor, kind) or 0.0 for kind in Kind] for sensor in scenario.sensors])
    bias = np.array([[*e.angles_rad, *e.angles_rad, e.range_m, e.range_rate_m_s] for e in errors])
    noise = scenario.noise_scale * sigma[exact.sensor, exact.kind] * random.standard_normal(len(exact))
    value = exact.value + (noise + bias[exact.sensor, exact.kind]) / on_sky
    around = np.isin(exact.kind, (Kind.RIGHT_ASCENSION, Kind.AZIMUTH))
    value = np.where(around, value % (2 * np.pi), value)
    upward = np.isin(exact.kind, (Kind.DECLINATION, Kind.ELEVATION))
    value = np.where(upward, np.clip(value, -np.pi / 2, np.pi / 2), value)
    tag_s = exact.time_s + np.array([error.clock_s for error in errors])[exact.sensor]
    in_order = replace(exact, time_s=tag_s, value=value).take(np.argsort(tag_s, kind="stable"))
    return replace(in_order, id=np.arange(len(in_order)))


def _drawn_error(sensor: Sensor, random: np.random.Generator) -> SensorError:
    draw = random.standard_normal(5)
    return SensorError(
        sensor.name,
        sensor.sigma_bias_range_m * draw[0],
        sensor.sigma_bias_range_rate_m_s * draw[1],
        (sensor.sigma_bias_angle_rad * draw[2], sensor.sigma_bias_angle_rad * draw[3]),
        sensor.sigma_bias_time_s * draw[4],
    )
