"""Results made up by hand, so that what a report must say of each is known exactly."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.analysis.examples import example_named
from core.analysis.loading import load
from core.dynamics.propagation import propagate
from core.earth.time import parse_time
from core.model.diagnosis import ScoredExplanation, Suspect
from core.model.elements import Effect, ElementHistory, Pattern
from core.model.inputs import Inputs
from core.model.observations import Kind
from core.model.orbit import ForceModel, Orbit, Spacecraft
from core.model.result import Candidate, Event, Landscape, Maneuver, Residuals, Result, Surface
from core.model.scan import BurnPrior
from core.model.thrust import ThrustArc, ThrustEstimates, ThrustHistory

HOUR_S, DAY_S = 3600.0, 86400.0
EPOCH_S = parse_time("2017-07-03T09:44:26")
NO_DRAG = ForceModel(20, drag=False)
SUSPECT = Suspect(
    "time", 0.98, "The time tags of RADAR are 18 s late, as GPS time would be.", "time=gps@RADAR"
)
SCORED = (
    ScoredExplanation("one burn", 0.999, ()),
    ScoredExplanation("no maneuver, with more drag", 0.001, (("the fit", -11.5), ("the burns' prior", 4.6))),
)


def burn(hours=0.0, dv=(0.0001, 0.0056, 0.0008), probability=0.92, **changes):
    made = Maneuver(
        EPOCH_S + hours * HOUR_S,
        np.array(dv, float),
        sigma_epoch_s=45.0,
        dv_covariance=np.diag([4e-4, 1.2e-4, 6e-4]) ** 2,
        probability=probability,
    )
    return replace(made, **changes)


def candidate(*burns, **changes):
    return replace(Candidate(burns, burns[0].probability, wrms=1.012), **changes)


def event(*candidates, probability=0.9999, **changes):
    middle_s = candidates[0].maneuvers[0].epoch_s if candidates else EPOCH_S
    return Event(
        (middle_s - 8 * HOUR_S, middle_s + 8 * HOUR_S), np.float64(probability), candidates, **changes
    )


def result_of(*events, **changes):
    probability = max((each.probability for each in events), default=0.002)
    return replace(Result("auto", "LEO-SAT", probability, events), **changes)


@cache
def inputs() -> Inputs:
    """The radar example, without its truth, which is of another burn."""
    return replace(load(example_named("porcelli").files), truth=None)


def residuals(scale=1.0):
    seen = inputs().observations
    sigma = np.select([seen.kind == Kind.RANGE, seen.kind == Kind.RANGE_RATE], [5.0, 0.5], np.radians(0.3))
    value = scale * sigma * np.random.default_rng(1).normal(size=len(seen))
    kept = np.arange(len(seen)) != 7
    return Residuals(seen.sensor_names, seen.id, seen.time_s, seen.sensor, seen.kind, value, sigma, kept)


def flown(*burns):
    """A candidate whose orbits lie on one real trajectory."""
    velocity_m_s = 7450.0 * np.array([0.0, np.cos(1.72), np.sin(1.72)])
    covariance = np.diag([3.0, 9.0, 4.0, 0.006, 0.003, 0.004]) ** 2
    start = Orbit(EPOCH_S - 9 * HOUR_S, np.array([7.18e6, 0, 0]), velocity_m_s, covariance, Spacecraft())
    end_s = EPOCH_S + 9 * HOUR_S
    ballistic = propagate(start, start.epoch_s, end_s, NO_DRAG)
    trajectory = propagate(start, start.epoch_s, end_s, NO_DRAG, burns=burns)
    made = candidate(
        *burns,
        orbit_before=ballistic.orbit_at(burns[0].start_s),
        orbit_after=trajectory.orbit_at(burns[-1].end_s + 1e-3),
        orbit=trajectory.orbit_at(end_s),
        effect=Effect("drag make-up", *np.array([10.8, 1.2e-6, 1e-7])),
    )
    return made, start, trajectory


def landscape(*candidates):
    epoch_s = candidates[0].maneuvers[0].epoch_s + np.linspace(-8, 8, 2000) * HOUR_S
    density = sum(
        each.probability * np.exp(-0.5 * ((epoch_s - each.maneuvers[0].epoch_s) / 200) ** 2) / 500
        for each in candidates
    )
    wave = 1 - np.cos((epoch_s - epoch_s.mean()) * 2 * np.pi / (1.68 * HOUR_S))
    dv_m_s = np.outer(1 + 0.2 * wave, candidates[0].maneuvers[0].dv_rtn_m_s)
    return Landscape(epoch_s, density, 1.012 + wave, dv_m_s, 1.11)


@cache
def one_burn() -> Result:
    """With two rivals."""
    first, start, _ = flown(burn())
    candidates = (
        first,
        flown(burn(1.68, (0, 0.0061, 0), 0.07))[0],
        candidate(burn(-1.68, probability=0.009)),
    )
    axis_s = np.linspace(-HOUR_S, HOUR_S, 40)
    surface = Surface("finite", EPOCH_S + axis_s, axis_s + HOUR_S, -np.add.outer(axis_s**2, axis_s**2) / 2e6)
    found = event(
        *candidates,
        explanations=(("impulse", 0.88), ("finite", 0.1), ("pair", 0.02), ("none", 1e-4)),
        landscape=landscape(*candidates),
        surfaces=(surface,),
        prior=BurnPrior(),
    )
    return result_of(
        found,
        orbit=first.orbit,
        initial_orbit=start,
        forces=NO_DRAG,
        residuals=residuals(),
        residuals_ballistic=residuals(14.0),
    )


def no_burn() -> Result:
    maneuvered = one_burn()
    quiet = replace(maneuvered.events[0], probability=0.002)
    return replace(maneuvered, events=(quiet,), maneuver_probability=0.002, smallest_visible_m_s=0.00137)


def long_arc(count=70) -> Result:
    """Enough events for their table to run across pages."""
    earlier = [
        event(candidate(burn(-24 * 20 * k, (0, 0.004 + k * 1e-5, 0), 0.97))) for k in range(count - 1, 0, -1)
    ]
    time_s = EPOCH_S + np.linspace(-20 * count, 1, 900) * DAY_S
    sawtooth = 7.18e6 - 8 * ((time_s - EPOCH_S) / (20 * DAY_S) % 1)
    return replace(
        one_burn(),
        events=(*earlier, *one_burn().events),
        elements=ElementHistory(time_s, sawtooth, np.full(900, 1.1e-3), np.full(900, 1.72)),
        pattern=Pattern(20 * DAY_S, 0.0043, 0.079, EPOCH_S + 20 * DAY_S),
    )


def thrusting() -> Result:
    _, start, trajectory = flown(burn())
    time_s = EPOCH_S + np.linspace(-8, 8, 97) * HOUR_S
    states = trajectory.states(time_s)
    on = np.abs(time_s - EPOCH_S) < 2 * HOUR_S
    rtn, sigma = np.outer(on, [0, 8e-6, 0]), np.full((97, 3), 2e-7)
    covariance = np.broadcast_to(np.eye(6), (97, 6, 6))
    smoothed = ThrustEstimates(time_s, states[:, :3], states[:, 3:], covariance, rtn, sigma, rtn, sigma)
    filtered = replace(smoothed, acceleration_m_s2=0.9 * rtn, acceleration_rtn_m_s2=0.9 * rtn)
    spans_s = ((EPOCH_S - 2 * HOUR_S, EPOCH_S + 2 * HOUR_S),)
    thrust = ThrustHistory(filtered, smoothed, 0, spans_s, np.cumsum(rtn[:, 1]) * 600, 0.0021)
    return result_of(
        method="polynomial-filter",
        maneuver_probability=0.9999,
        thrust=thrust,
        orbit=trajectory.orbit_at(time_s[-1]),
        initial_orbit=start,
        forces=NO_DRAG,
        residuals=residuals(),
    )


def station_keeping() -> Result:
    """Twice a day for an hour, 0.06 m/s each time, and not stopped."""
    start_s, acceleration_m_s2 = EPOCH_S - 4 * DAY_S, np.array([0.0, 0.0, 0.06 / HOUR_S])
    arc = ThrustArc(
        *(
            start_s,
            start_s + 4 * DAY_S + HOUR_S,
            acceleration_m_s2,
            np.full(3, 4e-7),
            0.54,
            0.01,
            600.0,
            600.0,
        ),
        probability=0.999,
        label="north-south station keeping",
        duty_cycle=1 / 12,
        sigma_duty_cycle=0.05,
        repeat_s=DAY_S / 2,
        alternates=True,
        ongoing=True,
        unresolved=("duty cycle",),
    )
    return replace(thrusting(), method="auto", thrust=None, thrust_arcs=(arc,), initial_orbit=None)
