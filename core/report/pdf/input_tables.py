"""The files and the sensors that an analysis rests on."""

from pathlib import PurePath

import numpy as np

from core.earth.constants import ARCSECOND_RAD
from core.model.chart import Table
from core.model.inputs import Inputs
from core.model.observations import Sensor


def sources_table(inputs: Inputs) -> Table:
    rows = tuple((PurePath(source.path).name, source.format, source.sha256) for source in inputs.sources)
    return Table("Input files", ("File", "Format", "SHA-256"), rows)


def sensors_table(inputs: Inputs) -> Table:
    """The sensors that the included observations came from or through."""
    seen = inputs.included_observations()
    used = {seen.sensor_names[index] for index in np.union1d(seen.sensor, seen.transmitter) if index >= 0}
    rows = tuple(
        (sensor.name, _site(sensor), _noise(sensor), _treatment(sensor))
        for sensor in inputs.sensors
        if sensor.name in used
    )
    return Table("Sensors", ("Sensor", "Site (WGS 84)", "Noise (1σ)", "Bias priors and corrections"), rows)


def _site(sensor: Sensor) -> str:
    if (site := sensor.site) is None:
        return "in orbit"
    north, east = np.degrees([site.latitude_rad, site.longitude_rad])
    place = f"{abs(north):.5f}° {'NS'[int(north < 0)]}, {abs(east):.5f}° {'EW'[int(east < 0)]}"
    return f"{place}, {site.height_m:.0f} m"


def _noise(sensor: Sensor) -> str:
    stated = (
        (sensor.sigma_angle_rad, 1 / ARCSECOND_RAD, "″"),
        (sensor.sigma_range_m, 1.0, " m"),
        (sensor.sigma_range_rate_m_s, 1.0, " m/s"),
    )
    return ", ".join(f"{sigma * scale:g}{unit}" for sigma, scale, unit in stated if sigma)


def _treatment(sensor: Sensor) -> str:
    biases = (
        ("range", sensor.bias_range_m, sensor.sigma_bias_range_m, " m"),
        ("range rate", sensor.bias_range_rate_m_s, sensor.sigma_bias_range_rate_m_s, " m/s"),
        ("angles", 0.0, sensor.sigma_bias_angle_rad / ARCSECOND_RAD, "″"),
        ("clock", sensor.bias_time_s, sensor.sigma_bias_time_s, " s"),
    )
    said = [f"{name} {bias:g} ± {sigma:g}{unit}" for name, bias, sigma, unit in biases if bias or sigma]
    said += ["star-referenced"] if sensor.star_referenced else []
    said += ["troposphere"] if sensor.raw_atmosphere else []
    return ", ".join(said) or "none"
