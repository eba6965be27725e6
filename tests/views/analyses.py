"""Made-up analyses whose every number is known, so that a test can say where a thing must be drawn."""

from dataclasses import replace

import numpy as np

from core.earth.constants import DAY_S
from core.earth.time import parse_time
from core.model.elements import ElementHistory
from core.model.inputs import Inputs, Truth
from core.model.observations import Kind, Observations, Sensor, Site
from core.model.orbit import Burn, ForceModel, Orbit
from core.model.result import Candidate, Event, Landscape, Maneuver, Residuals, Result, Surface
from core.model.thrust import ThrustArc
from core.project import Analysis

START_S = parse_time("2023-01-16T12:00:00")
HOUR_S = 3600.0
RADIUS_M, SPEED_M_S = 42_164_170.0, 3074.66
ORBIT = Orbit(START_S, np.array([RADIUS_M, 0.0, 0.0]), np.array([0.0, SPEED_M_S, 0.0]))
POINT_MASS = ForceModel(0, solid_tides=False, sun_and_moon=False, drag=False, radiation_pressure=False)
MINIMA_S = START_S + HOUR_S * np.array([9.0, 15.0, 4.0])
PROBABILITIES = (0.6, 0.3, 0.1)
DVS_M_S = np.array([[0.0, 0.15, 0.0], [0.1, 0.2, 0.0], [0.0, 0.1, 0.3]])
OUTLIER_ID = 30
SENSORS = (Sensor("East", Site(0.5, 1.4, 0.0), 1e-5), Sensor("West", Site(-0.4, 0.6, 0.0), 1e-5))


def observations(count):
    """Four tracks of right ascension and declination, from two sensors in turn."""
    rows = np.arange(count)
    track = rows * 4 // count
    time_s = START_S + HOUR_S * (20 + 2 * track + (rows // 2 * 2 * 4 / count - track))
    kind = np.where(rows % 2, Kind.DECLINATION, Kind.RIGHT_ASCENSION)
    return Observations.of(("East", "West"), time_s, kind, np.zeros(count), track=track, sensor=track % 2)


def residuals(rows, seed, offset_sigmas=0.0):
    sigmas = np.random.default_rng(seed).normal(offset_sigmas, size=len(rows))
    sigmas[OUTLIER_ID] = 9.0
    noise, kept = np.full(len(rows), 1e-5), np.ones(len(rows), bool)
    return Residuals(
        rows.sensor_names, rows.id, rows.time_s, rows.sensor, rows.kind, sigmas * noise, noise, kept
    )


def event(rows=None, shift_s=0.0):
    epoch_s = START_S + np.linspace(0, 20 * HOUR_S, 601)
    bells = np.exp(-0.5 * ((epoch_s[:, None] - MINIMA_S) / 900) ** 2) / (900 * np.sqrt(2 * np.pi))
    density = bells @ PROBABILITIES
    wrms = np.sqrt(1 + (np.log(density.max()) - np.log(density)) / 20)
    dv = np.column_stack([np.interp(epoch_s, np.sort(MINIMA_S), each[[2, 0, 1]]) for each in DVS_M_S.T])
    candidates = tuple(
        Candidate(
            (Maneuver(at_s + shift_s, dv, sigma_epoch_s=900, dv_covariance=1e-6 * np.eye(3), probability=p),),
            p,
            1.0,
            orbit_before=replace(ORBIT, epoch_s=START_S + shift_s),
            residuals=None if rows is None else residuals(rows, seed),
        )
        for seed, (at_s, dv, p) in enumerate(zip(MINIMA_S, DVS_M_S, PROBABILITIES, strict=True))
    )
    starts_s, lengths_s = epoch_s[::10] + shift_s, np.linspace(0, 2 * HOUR_S, 25)
    heat = -(((starts_s + lengths_s[:, None] / 2 - MINIMA_S[0] - shift_s) / 9000) ** 2)
    return Event(
        (START_S + shift_s, START_S + shift_s + 20 * HOUR_S),
        0.999,
        candidates,
        landscape=Landscape(epoch_s + shift_s, density, wrms, dv, wrms_limit=1.1),
        surfaces=(Surface("finite", starts_s, lengths_s, heat, ((MINIMA_S[0] + shift_s - 1800, 3600.0),)),),
    )


def three_rivals(count=160):
    rows = observations(count)
    truth = Truth(ORBIT, (Burn(MINIMA_S[0] + 300, DVS_M_S[0]),))
    inputs = Inputs("GEO-SAT", orbits=(ORBIT,), observations=rows, sensors=SENSORS, truth=truth)
    found = event(rows)
    result = Result(
        "auto",
        "GEO-SAT",
        0.999,
        (found,),
        orbit=ORBIT,
        forces=POINT_MASS,
        residuals=found.answer.residuals,
        residuals_ballistic=residuals(rows, 9, offset_sigmas=20.0),
    )
    return Analysis(inputs, result=result)


def long_arc(burns=5):
    time_s = START_S + DAY_S * np.arange(30.0 * burns)
    sawtooth = np.arange(len(time_s)) % 30 / 30
    elements = ElementHistory(time_s, RADIUS_M - 4e3 * sawtooth, 1e-4 * (2 + sawtooth), 1e-3 * sawtooth)
    events = tuple(event(shift_s=30 * DAY_S * number) for number in range(burns))
    result = Result("auto", "GEO-SAT", 0.999, events, forces=POINT_MASS, elements=elements)
    return Analysis(Inputs("GEO-SAT", orbits=(ORBIT,)), result=result)


def thrust_arc(start_s, end_s, rtn_m_s2, **others):
    arc = ThrustArc(
        start_s, end_s, np.array(rtn_m_s2), np.full(3, 2e-6), 0.0, 0.01, 60.0, 60.0, 0.99, **others
    )
    return replace(arc, total_dv_m_s=sum(firing.size_m_s for firing in arc.firings()))


RAISING = thrust_arc(START_S + 2 * HOUR_S, START_S + 12 * HOUR_S, [0, 1e-4, 0], label="orbit raising")
KEEPING = thrust_arc(
    START_S + 24 * HOUR_S,
    START_S + 61 * HOUR_S,
    [2e-5, 0, 5e-5],
    label="north-south station keeping",
    duty_cycle=1 / 12,
    repeat_s=12 * HOUR_S,
    alternates=True,
    unresolved=("radial",),
)


def thrusting(arcs=(RAISING, KEEPING), events=()):
    time_s = START_S + HOUR_S * np.arange(72.0)
    raised_m = np.interp(time_s, (RAISING.start_s, RAISING.end_s), (0, 2 * RADIUS_M * 3.6 / SPEED_M_S))
    elements = ElementHistory(time_s, RADIUS_M + raised_m, 0.02 * raised_m / RADIUS_M, 0 * time_s)
    result = Result(
        "auto",
        "GEO-SAT",
        0.999,
        events,
        initial_orbit=ORBIT,
        forces=POINT_MASS,
        elements=elements,
        thrust_arcs=arcs,
    )
    return Analysis(
        Inputs("GEO-SAT", orbits=(ORBIT,), observations=observations(160), sensors=SENSORS), result=result
    )


def thrusting_and_burn():
    return thrusting((KEEPING,), (event(),))
