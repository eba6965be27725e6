"""Every kind's partials against central differences of whole flights."""

from dataclasses import replace

import numpy as np
import pytest

from core.dynamics.propagation import propagate
from core.earth.frames import site_states
from core.earth.time import parse_time
from core.measurements.model import MeasurementModel
from core.model.inputs import Ephemeris
from core.model.kinds import STATE_KINDS
from core.model.observations import NO_TRANSMITTER, Kind, Observations, Sensor, Site
from core.model.orbit import ForceModel, Orbit

EPOCH_S = parse_time("2021-03-04T05:06:07")
TIMES_S = EPOCH_S + np.array([40.0, 110.0, 200.0])
FORCES = ForceModel(4, solid_tides=False, sun_and_moon=False, drag=False, radiation_pressure=False)
NOISE = {"sigma_angle_rad": 1e-5, "sigma_range_m": 1.0, "sigma_range_rate_m_s": 1e-3}
HOME, AWAY = Site(0.7, 0.2, 900.0), Site(0.66, 0.29, 100.0)
SENSORS = (
    Sensor("HOME", HOME, **NOISE),
    Sensor("AWAY", AWAY, **NOISE),
    Sensor("STARS", HOME, **NOISE, star_referenced=True),
    Sensor("RAW", HOME, **NOISE, raw_atmosphere=True),
    Sensor("ORBITER", **NOISE),
)
NAMES = tuple(sensor.name for sensor in SENSORS)
ANGLES = [Kind.RIGHT_ASCENSION, Kind.DECLINATION, Kind.AZIMUTH, Kind.ELEVATION]
LINKS = [
    *((kind, name, None, 0) for kind in ANGLES for name in ("HOME", "RAW")),
    *((kind, name, None, 0) for kind in ANGLES[:2] for name in ("STARS", "ORBITER")),
    *(
        (kind, receiver, transmitter, count_s)
        for kind, count_s in ((Kind.RANGE, 0), (Kind.RANGE_RATE, 0), (Kind.RANGE_RATE, 30))
        for receiver, transmitter in [
            ("HOME", None),
            ("HOME", "HOME"),
            ("HOME", "AWAY"),
            ("RAW", "RAW"),
            ("ORBITER", "ORBITER"),
        ]
    ),
]
OTHER_LINKS = [
    *((kind, "HOME", None, 0) for kind in STATE_KINDS),
    (Kind.LASER_RANGE, "HOME", "HOME", 0),
    *((Kind.FREQUENCY, "HOME", None, count_s) for count_s in (0, 30)),
]


def circling(radius_m, heading):
    """Nearly over the first site at the epoch."""
    up = site_states(HOME, np.array([EPOCH_S]))[0, :3] + np.array([3e5, -4e5, 2e5])
    up /= np.linalg.norm(up)
    along = np.cross(heading, up)
    return Orbit(EPOCH_S, radius_m * up, np.sqrt(3.986e14 / radius_m) * along / np.linalg.norm(along))


def flown(orbit, change=0.0):
    state = orbit.state + change
    moved = replace(orbit, position_m=state[:3], velocity_m_s=state[3:])
    return propagate(moved, EPOCH_S, EPOCH_S + 260, FORCES)


@pytest.fixture(scope="module")
def orbiter():
    time_s = EPOCH_S + np.arange(0.0, 261.0, 20.0)
    states = flown(circling(9e6, [1.0, 0.0, 0.3])).states(time_s)
    return Ephemeris("ORBITER", time_s, states[:, :3], states[:, 3:])


@pytest.fixture(scope="module", params=[7.3e6, 4.2e7], ids=["low", "high"])
def flights(request):
    orbit, steps = circling(request.param, [0.0, 0.2, 1.0]), np.diag([50.0] * 3 + [0.5] * 3)
    return flown(orbit), [(flown(orbit, step), flown(orbit, -step), step.sum()) for step in steps]


def rows(kind, receiver, transmitter, count_s, at_transmit=False):
    def column(value):
        return np.full(len(TIMES_S), value)

    return Observations.of(
        NAMES,
        TIMES_S,
        column(kind),
        column(1.0),
        sigma=column(1.0),
        sensor=column(NAMES.index(receiver)),
        transmitter=column(NAMES.index(transmitter) if transmitter else NO_TRANSMITTER),
        count_start_s=column(-float(count_s)),
        tagged_at_transmit=column(at_transmit),
        onboard=column(4e8 * (kind == Kind.FREQUENCY)),
    )


@pytest.mark.parametrize("at_transmit", [False, True], ids=["receive", "transmit"])
@pytest.mark.parametrize(
    "link", LINKS + OTHER_LINKS, ids=lambda link: f"{link[0].label}-{link[1]}-{link[2]}-{link[3]}"
)
def test_partials_by_the_state(link, at_transmit, flights, orbiter):
    nominal, moved = flights
    model = MeasurementModel(rows(*link, at_transmit), SENSORS, [orbiter])
    predicted = model.predict(nominal)
    analytic = np.einsum("ni,nij->nj", predicted.by_state, nominal.transition(TIMES_S))
    differences = [(model.predict(up).value - model.predict(down).value) / (2 * by) for up, down, by in moved]
    numeric = np.column_stack(differences) * predicted.on_sky[:, None]
    # The partials leave out terms of v/c, and the change of refraction with elevation.
    tolerance = 3e-3 if link[1] == "RAW" else 2e-4
    for part in (slice(0, 3), slice(3, 6)):
        error = np.linalg.norm((analytic - numeric)[:, part], axis=1)
        assert np.all(error < tolerance * np.linalg.norm(numeric[:, part], axis=1))


@pytest.mark.parametrize("link", LINKS, ids=lambda link: f"{link[0].label}-{link[1]}-{link[2]}-{link[3]}")
def test_partials_by_the_biases(link, flights, orbiter):
    priors = {"sigma_bias_range_m": 9.0, "sigma_bias_range_rate_m_s": 0.1, "sigma_bias_angle_rad": 1e-4}
    sensors = [replace(sensor, **priors, sigma_bias_time_s=0.5) for sensor in SENSORS]
    model = MeasurementModel(rows(*link), sensors, [orbiter])
    assert [bias.kind for bias in model.biases] == [link[0], None]
    sigmas = np.array([bias.sigma for bias in model.biases])
    predicted = model.predict(flights[0], sigmas)
    for column, step in enumerate(np.diag(sigmas / 4)):
        up, down = (model.predict(flights[0], sigmas + sign * step).value for sign in (1, -1))
        numeric = (up - down) / (2 * step.sum()) * predicted.on_sky
        assert predicted.by_bias[:, column] == pytest.approx(numeric, abs=5e-3 * np.abs(numeric).max())


def test_a_reflector_below_the_centre_of_mass_shortens_the_range(flights):
    seen = replace(rows(Kind.LASER_RANGE, "HOME", "HOME", 0), onboard=np.full(len(TIMES_S), np.nan))
    model, states = MeasurementModel(seen, SENSORS), flights[0].states(TIMES_S)
    centred, lowered = (model.predict(flights[0], np.array([0, radial_m, 0])) for radial_m in (0.0, -0.8))
    moved_m = centred.line_m - 0.8 * states[:, :3] / np.linalg.norm(states[:, :3], axis=1, keepdims=True)
    expected_m = np.linalg.norm(moved_m, axis=1) - centred.distance_m
    assert lowered.value - centred.value == pytest.approx(expected_m, abs=1e-5)
    assert -0.8 * centred.by_bias[:, 1] == pytest.approx(expected_m, abs=1e-5)


def test_mixed_rows_give_what_each_gives_alone(flights, orbiter):
    parts = [rows(*link, at_transmit) for link in LINKS + OTHER_LINKS for at_transmit in (False, True)]
    columns = [name for name in vars(parts[0]) if name != "sensor_names"]
    mixed = Observations(NAMES, **{c: np.concatenate([getattr(part, c) for part in parts]) for c in columns})
    order = np.argsort(mixed.time_s, kind="stable")
    model = MeasurementModel(mixed.take(order), SENSORS, [orbiter])
    together = model.predict(flights[0])
    alone = [MeasurementModel(part, SENSORS, [orbiter]).predict(flights[0]) for part in parts]
    assert together.value == pytest.approx(np.concatenate([each.value for each in alone])[order], rel=1e-12)
    assert together.by_state == pytest.approx(np.concatenate([each.by_state for each in alone])[order])
    assert model.take(slice(5, 90, 7)).predict(flights[0]).value == pytest.approx(together.value[5:90:7])
