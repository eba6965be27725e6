"""Several close objects that burn, seen by sensors that do not name them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import radians

import numpy as np

from core.dynamics.elements import period_s
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S
from core.earth.frames import rtn_axes
from core.earth.time import parse_time
from core.model.arrays import Floats
from core.model.association import TrackName, TrackSurvey
from core.model.observations import Observations, Sensor, Site
from core.model.orbit import Orbit, Spacecraft
from core.model.progress import SILENT, Progress
from core.simulation import simulate
from core.simulation.orbits import geostationary_orbit, keplerian_orbit, known_to
from core.simulation.presets import CANARIES, PROVENCE
from core.simulation.scenario import HOUR_S, Scenario, Schedule

STRANGER = "STRANGER"  # the analyst gets no orbit of it


@dataclass(frozen=True, eq=False)
class SimulatedSurvey:
    """`owners` holds each track's true object by its number, or None where that is not in the catalog."""

    survey: TrackSurvey
    owners: dict[int, str | None]


def geo_cluster(
    seed: int, count: int = 4, nights: int = 8, has_stranger: bool = True, longitude_deg: float = 5.0
) -> list[Scenario]:
    """Within some 15 km. All but the first burn mid-arc: the last north-south, the rest east-west."""
    random, start_s = np.random.default_rng(seed), parse_time("2023-01-16T12:00:00")
    centre, scenarios = geostationary_orbit(start_s, longitude_deg), []
    rate = 2 * np.pi / period_s(centre.state)
    for name in [f"SAT-{chr(ord('A') + k)}" for k in range(count)] + [STRANGER] * has_stranger:
        orbit = _beside(centre, random.normal(size=6) * [1.5e3, 5e3, 4e3, 1.5e3 * rate, 0.005, 4e3 * rate])
        schedules = tuple(
            Schedule(sensor.name, 20.0, windows_s=_nightly_windows(random, start_s, nights))
            for sensor in (CANARIES, PROVENCE)
        )
        end_s = start_s + nights * DAY_S
        scenarios.append(
            Scenario(
                known_to(orbit, 400.0),
                end_s,
                (CANARIES, PROVENCE),
                schedules,
                sigma_radiation=0.03,
                object_name=name,
            )
        )
    for index in range(1, count):
        sign, hours = random.choice([-1, 1]), 24 * nights * random.uniform(0.45, 0.6)
        axis, size_m_s = (2, random.uniform(1, 2)) if index == count - 1 else (1, random.uniform(0.05, 0.12))
        scenarios[index] = scenarios[index].with_burn(hours, (np.eye(3)[axis] * sign * size_m_s).tolist())
    return scenarios


def co_located(seed: int) -> list[Scenario]:
    """A small one: three objects and a stranger for four nights."""
    return geo_cluster(seed, 3, 4)


def leo_train(seed: int) -> list[Scenario]:
    """Three objects 15 km apart at 550 km, under three radars. Two burn, and fall past the third."""
    random, start_s = np.random.default_rng(seed), parse_time("2022-01-30T12:00:00")
    craft = Spacecraft(1000.0, 6.0, 2.2, 6.0, 1.3)
    leader = keplerian_orbit(start_s, 6_928_000.0, 0.001, (97.6, random.uniform(0, 360), 90.0, 0.0), craft)
    path = propagate(leader, start_s - 10, start_s, partials=False)
    radars = tuple(
        Sensor(name, Site(radians(latitude_deg), radians(longitude_deg), 300.0), radians(0.2), 15.0, 0.1)
        for name, latitude_deg, longitude_deg in (
            ("NORTH", 52.0, -106.0),
            ("SOUTH", -35.0, 149.0),
            ("ISLAND", 28.0, -16.0),
        )
    )
    schedules = tuple(Schedule(each.name, 8.0, 40.0, 6 * HOUR_S) for each in radars)
    scenarios = []
    for index, name in enumerate(("SAT-A", "SAT-B", "SAT-C")):
        orbit = known_to(replace(path.orbit_at(start_s - 2.0 * index), epoch_s=start_s), 100.0)
        scenario = Scenario(orbit, start_s + 5 * DAY_S, radars, schedules, sigma_drag=0.15, object_name=name)
        dv_rtn_m_s = (0.0, random.uniform(0.025, 0.08), 0.0)
        scenarios.append(scenario.with_burn(random.uniform(50, 75), dv_rtn_m_s) if index < 2 else scenario)
    return scenarios


def simulate_survey(
    scenarios: Sequence[Scenario], seed: int = 0, progress: Progress = SILENT
) -> SimulatedSurvey:
    """The scenarios share their sensors. Tracks are named UCT-0001 and on, in time order."""
    seeds = np.random.SeedSequence(seed).generate_state(len(scenarios)).tolist()
    made = [
        simulate(scenario, own_seed, progress.part(index / len(seeds), (index + 1) / len(seeds)))
        for index, (scenario, own_seed) in enumerate(zip(scenarios, seeds, strict=True))
    ]
    parts = [
        replace(each.observations, track=each.observations.track * len(made) + index)
        for index, each in enumerate(made)
    ]
    seen = Observations.concatenated(parts[0].sensor_names, parts)
    seen = seen.take(np.argsort(seen.time_s, kind="stable"))
    numbers, owners = np.zeros(seen.track.max() + 1, np.int64), {}
    for number, track in enumerate(seen.tracks(), 1):
        name = made[track.number % len(made)].object_name
        numbers[track.number], owners[number] = number, None if name.startswith(STRANGER) else name
    seen = replace(seen, id=np.arange(len(seen)), track=numbers[seen.track])
    survey = TrackSurvey(
        tuple(
            replace(each, observations=seen.take(slice(0)))
            for each in made
            if not each.object_name.startswith(STRANGER)
        ),
        replace(made[0], object_name="", orbits=(), truth=None, observations=seen),
        tuple(TrackName(number, f"UCT-{number:04}") for number in owners),
    )
    return SimulatedSurvey(survey, owners)


def _beside(orbit: Orbit, offset_rtn: Floats) -> Orbit:
    """Offset in RTN. The velocity's is from that which keeps the period."""
    rate, axes = 2 * np.pi / period_s(orbit.state), rtn_axes(orbit.state)
    radial_m, transverse_m, _ = offset_rtn[:3]
    velocity_m_s = offset_rtn[3:] - rate * np.array([transverse_m, radial_m, 0.0])
    return replace(
        orbit,
        position_m=orbit.position_m + axes @ offset_rtn[:3],
        velocity_m_s=orbit.velocity_m_s + axes @ velocity_m_s,
    )


def _nightly_windows(
    random: np.random.Generator, noon_s: float, nights: int
) -> tuple[tuple[float, float], ...]:
    """One tracklet of 100 s in each half of each night."""
    hours = 24 * np.arange(nights)[:, None] + [8, 13] + random.uniform(0, 4, (nights, 2))
    return tuple((start_s, start_s + 100) for start_s in (noon_s + np.round(hours * HOUR_S)).ravel().tolist())
