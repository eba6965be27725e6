"""Values against Orekit's, which tests/peers/make_orekit_measurements.py saved."""

import json
from pathlib import Path

import erfa
import numpy as np
import pytest

from core.dynamics.propagation import propagate
from core.earth.constants import ARCSECOND_RAD, SPEED_OF_LIGHT_M_S
from core.measurements import troposphere
from core.measurements.model import MeasurementModel
from core.model.inputs import Ephemeris
from core.model.observations import NO_TRANSMITTER, Kind, Observations, Sensor, Site
from core.model.orbit import ForceModel, Orbit

OREKIT = json.loads(Path(__file__).with_name("orekit_measurements.json").read_text())
EPOCH_S = OREKIT["epoch_s"]
TIMES_S = EPOCH_S + np.array(OREKIT["offsets_s"])
NAMES = ("HOME", "AWAY", "ORBITER")
LINKS = {"one-way": (0, NO_TRANSMITTER), "two-way": (0, 0), "three-way": (0, 1), "from orbit": (2, 2)}


def keplerian(state):
    orbit = Orbit(EPOCH_S, np.array(state[:3]), np.array(state[3:]))
    return propagate(orbit, EPOCH_S - 200, EPOCH_S + 500, ForceModel(0, False, False, False, False))


@pytest.fixture(scope="module", params=list(OREKIT["targets"]))
def target(request):
    return OREKIT["targets"][request.param]


def saved(target, name, part=None):
    return np.array([each[name] if part is None else each[name][part] for each in target["measured"]])


def residuals(target, kind, values, link="one-way", time_s=TIMES_S, columns=(), **traits):
    sites = {name: Site(*np.radians(site[:2]), site[2]) for name, site in OREKIT["sites"].items()}
    sensors = [Sensor(name, sites.get(name), **traits) for name in NAMES]
    rows_s = EPOCH_S + np.arange(-180.0, 500.0, 30.0)
    states = keplerian(OREKIT["orbiter"]).states(rows_s)
    given = {"sigma": 1.0, "sensor": LINKS[link][0], "transmitter": LINKS[link][1], **dict(columns)}
    rows = Observations.of(
        NAMES,
        time_s,
        np.full(len(time_s), kind),
        values,
        **{k: np.full(len(time_s), v) for k, v in given.items()},
    )
    model = MeasurementModel(rows, sensors, [Ephemeris("ORBITER", rows_s, states[:, :3], states[:, 3:])])
    return np.abs(model.predict(keplerian(target["state"])).residual)


@pytest.mark.parametrize(
    ("name", "first_kind", "traits", "tolerance_arcsec"),
    [
        ("celestial", Kind.RIGHT_ASCENSION, {}, 0.02),
        # Orekit adds the site's speed with the Earth's turning, which is worth 0.24″ at this latitude.
        ("star-referenced", Kind.RIGHT_ASCENSION, {"star_referenced": True}, 0.25),
        ("horizontal", Kind.AZIMUTH, {}, 0.02),
    ],
)
def test_angles(target, name, first_kind, traits, tolerance_arcsec):
    for part in (0, 1):
        missed_rad = residuals(target, first_kind + part, saved(target, name, part), **traits)
        assert missed_rad.max() < tolerance_arcsec * ARCSECOND_RAD


@pytest.mark.parametrize("link", LINKS)
def test_range_and_its_rates(target, link):
    assert residuals(target, Kind.RANGE, saved(target, "range", link), link).max() < 0.05
    assert residuals(target, Kind.RANGE_RATE, saved(target, "rate", link), link).max() < 3e-4
    count = {"count_start_s": -OREKIT["count_s"]}
    assert (
        residuals(target, Kind.RANGE_RATE, saved(target, "counted", link), link, columns=count).max() < 3e-4
    )


@pytest.mark.parametrize("link", LINKS)
def test_a_tag_at_transmission_is_the_same_signal(target, link):
    range_m = saved(target, "range", link)
    sent_s = TIMES_S - (1 if link == "one-way" else 2) * range_m / SPEED_OF_LIGHT_M_S
    assert residuals(target, Kind.RANGE, range_m, link, sent_s, {"tagged_at_transmit": True}).max() < 0.05


def test_a_late_clock_is_the_same_signal(target):
    range_m = saved(target, "range", "two-way")
    assert residuals(target, Kind.RANGE, range_m, "two-way", TIMES_S + 0.1, bias_time_s=0.1).max() < 0.05


def test_radio_refraction_is_near_erfas(target):
    geometric_rad = saved(target, "horizontal", 1)
    linear, cubic = erfa.refco(910.0, 9.0, 0.6, 1e5)  # hPa, °C, humidity and µm, typical of the site's 900 m
    bending_rad = linear / np.tan(geometric_rad) + cubic / np.tan(geometric_rad) ** 3
    missed_rad = residuals(target, Kind.ELEVATION, geometric_rad + bending_rad, raw_atmosphere=True)
    assert np.all(missed_rad < 0.06 * bending_rad)


def test_refraction_near_the_horizon_is_near_the_itu_models():
    """That model is a fit for low elevations: at 30° it gives 60 % of the true bending."""
    target = OREKIT["targets"]["low"]
    apparent_rad = saved(target, "refracted", 1)
    bending_rad = apparent_rad - saved(target, "horizontal", 1)
    assert residuals(target, Kind.ELEVATION, apparent_rad, raw_atmosphere=True)[-1] < 0.05 * bending_rad[-1]


def test_optical_refraction_is_near_erfas():
    elevation_rad = np.radians([15.0, 30.0, 60.0])
    linear, cubic = erfa.refco(910.0, 9.0, 0.6, 0.55)
    expected_rad = linear / np.tan(elevation_rad) + cubic / np.tan(elevation_rad) ** 3
    bending_rad = troposphere.bending_rad(elevation_rad, np.full(3, 900.0), troposphere.OPTICAL)
    assert bending_rad == pytest.approx(expected_rad, rel=0.03)


def test_delay_is_near_saastamoinens(target):
    delay_m = saved(target, "delayed") - saved(target, "range", "two-way")
    missed_m = residuals(target, Kind.RANGE, saved(target, "delayed"), "two-way", raw_atmosphere=True)
    assert np.all(missed_m < 0.05 * delay_m)
