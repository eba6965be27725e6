"""Orekit and sentineleof read the same samples (tests/peers/make_outside_readings.py)."""

import json
from pathlib import Path

import numpy as np
import pytest

from core.dynamics.propagation import propagate
from core.earth.constants import SPEED_OF_LIGHT_M_S
from core.formats.content import Reading
from core.formats.orbits.states import LOWER_TRIANGLE, covariances_in_gcrf
from core.measurements.model import MeasurementModel
from core.model.orbit import ForceModel, Orbit
from tests.formats import samples

OUTSIDE = json.loads(Path(__file__).with_name("outside_readings.json").read_text())


def assert_rows(expected, time_s, *vectors):
    misses = np.abs(np.column_stack([time_s, *map(np.atleast_2d, vectors)]) - expected)
    assert np.all(misses < [1e-6, *[0.1] * 3, *[2e-4] * 3][: misses.shape[1]])


def assert_covariance(found, expected):
    sigmas = np.sqrt(np.diag(expected))
    assert np.abs((found - expected) / np.outer(sigmas, sigmas)).max() < 1e-5


@pytest.mark.parametrize("text", [samples.OCM, OUTSIDE["ocm"]["xml"]], ids=["key-value", "XML"])
def test_ocm(read, text):
    inputs, expected = read(text), OUTSIDE["ocm"]
    rows, (burn,) = inputs.ephemeris, inputs.announced
    assert_rows(expected["rows"], rows.time_s, rows.position_m, rows.velocity_m_s)
    assert_covariance(rows.covariance[0], expected["covariance"])
    assert [burn.start_s, burn.duration_s, *burn.dv_rtn_m_s] == pytest.approx(expected["burn"], abs=1e-6)
    assert (rows.spacecraft.mass_kg, rows.spacecraft.drag_area_m2) == (expected["mass_kg"], 4.5)


@pytest.mark.parametrize("name", ["SAT-1", "SAT-2"])
@pytest.mark.parametrize("text", [samples.CDM, OUTSIDE["cdm"]["xml"]], ids=["key-value", "XML"])
def test_either_object_of_a_cdm(read, text, name):
    (orbit,), expected = read(text, object_name=name).orbits, OUTSIDE["cdm"][name]
    assert_rows(expected["rows"], [orbit.epoch_s], orbit.state)
    assert_covariance(orbit.covariance, expected["covariance"])
    craft = orbit.spacecraft
    assert craft.drag_coefficient * craft.drag_area_m2 / craft.mass_kg == pytest.approx(
        float(f"0.0{name[-1]}5")
    )


@pytest.mark.parametrize("axes", OUTSIDE["local_axes"]["covariances"])
def test_a_covariance_in_local_axes(axes):
    states, triangles = np.array([OUTSIDE["local_axes"]["state"]]), samples.COVARIANCE[LOWER_TRIANGLE][None]
    (found,) = covariances_in_gcrf(triangles, axes, np.zeros(1), states, Reading(), 1)
    assert_covariance(found, OUTSIDE["local_axes"]["covariances"][axes])


def test_cpf_and_earth_explorer(read):
    predicted, precise = read(samples.CPF).ephemeris, read(samples.EOF).ephemeris
    assert_rows(OUTSIDE["cpf"]["rows"], predicted.time_s, predicted.position_m)
    assert_rows(OUTSIDE["earth_explorer"]["rows"], precise.time_s, precise.position_m, precise.velocity_m_s)


def test_laser_ranges_as_read_and_as_modelled(read):
    """The model has the station's velocity, eccentricity and tide, the optical delay and Shapiro's."""
    inputs = read(samples.CRD, samples.SINEX, reflector_offset_m=0.25)
    seen, model = inputs.observations, MeasurementModel(inputs.observations, inputs.sensors)
    assert (inputs.missing(), inputs.catalog_number, inputs.object_id) == ((), 41335, "2016-011A")
    assert len(seen) == len(OUTSIDE["laser"])
    for row, expected in enumerate(OUTSIDE["laser"]):
        time_s, *state = expected["row"]
        assert seen.time_s[row] == pytest.approx(time_s, abs=3e-7)
        assert seen.value[row] == pytest.approx(expected["flight_s"] * SPEED_OF_LIGHT_M_S / 2, abs=1e-5)
        orbit = Orbit(time_s, np.array(state[:3]), np.array(state[3:]))
        flown = propagate(orbit, time_s - 1, time_s + 1, ForceModel(0, False, False, False, False))
        (found_m,) = model.take(np.array([row])).predict(flown).value
        # Orekit adds the tide's smaller terms, and takes the Earth's orientation from another series.
        assert found_m == pytest.approx(expected["modelled_m"] - 0.25, abs=0.02)
