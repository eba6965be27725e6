"""Turn schedules into rows of observations, whose values are still to be measured."""

from collections.abc import Iterator

import numpy as np

from core.dynamics.trajectory import Trajectory
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.inputs import Ephemeris
from core.model.kinds import may_be_round_trip
from core.model.observations import NO_TRANSMITTER, Kind, Observations
from core.model.progress import Progress
from core.simulation.scenario import Scenario, Schedule, kinds_measured
from core.simulation.visibility import visible

LOOKS_AT_ONCE = 20_000
TAG_ROUNDING_S = 1e-4


def planned_observations(
    scenario: Scenario, trajectory: Trajectory, observers: tuple[Ephemeris, ...], progress: Progress
) -> Observations:
    tracks: list[tuple[Floats, tuple[Kind, ...], int]] = []
    for index, schedule in enumerate(scenario.schedules):
        sensor = scenario.sensor_named(schedule.sensor)
        seen: list[Floats] = [np.empty(0)]
        for time_s in _looks(scenario, schedule):
            progress.report(index / len(scenario.schedules), f"Finding the passes over {sensor.name}")
            position_m = trajectory.states(time_s)[:, :3]
            in_view = visible(sensor, time_s, position_m, scenario.rules, schedule.field_of_view, observers)
            seen.append(time_s[in_view])
        kinds = schedule.kinds or kinds_measured(sensor)
        cut = _cut_into_tracks(np.unique(np.concatenate(seen)), schedule)
        tracks += [(time_s, kinds, scenario.sensors.index(sensor)) for time_s in cut]
    if not tracks:
        raise InputError(
            "No sensor ever sees the object",
            "Simulate for longer, move or add a sensor, or switch off a visibility rule.",
        )
    return _rows(tuple(sensor.name for sensor in scenario.sensors), sorted(tracks, key=lambda t: t[0][0]))


def _looks(scenario: Scenario, schedule: Schedule) -> Iterator[Floats]:
    """The instants at which the sensor would measure, in batches."""
    after_start_s = scenario.start_s + schedule.interval_s
    for start_s, end_s in schedule.windows_s or ((after_start_s, scenario.end_s),):
        start_s, end_s = max(start_s, scenario.start_s), min(end_s, scenario.end_s)
        count = int((end_s - start_s + TAG_ROUNDING_S) // schedule.interval_s) + 1
        for first in range(0, count, LOOKS_AT_ONCE):
            yield start_s + schedule.interval_s * np.arange(first, min(first + LOOKS_AT_ONCE, count))


def _cut_into_tracks(seen_s: Floats, schedule: Schedule) -> Iterator[Floats]:
    pass_ends = np.append(np.flatnonzero(np.diff(seen_s) > 1.5 * schedule.interval_s) + 1, len(seen_s))
    first = 0
    while first < len(seen_s):
        end = min(
            pass_ends[np.searchsorted(pass_ends, first, "right")],
            np.searchsorted(seen_s, seen_s[first] + schedule.track_s + TAG_ROUNDING_S, "right"),
        )
        yield seen_s[first:end]
        first = max(end, np.searchsorted(seen_s, seen_s[first] + schedule.revisit_s - TAG_ROUNDING_S))


def _rows(sensor_names: tuple[str, ...], tracks: list[tuple[Floats, tuple[Kind, ...], int]]) -> Observations:
    counts = [len(time_s) * len(kinds) for time_s, kinds, _ in tracks]
    kind = np.concatenate([np.tile(np.array(kinds, np.int64), len(time_s)) for time_s, kinds, _ in tracks])
    sensor = np.repeat([sensor for _, _, sensor in tracks], counts)
    return Observations.of(
        sensor_names,
        np.concatenate([np.repeat(time_s, len(kinds)) for time_s, kinds, _ in tracks]),
        kind,
        np.zeros(len(kind)),
        track=np.repeat(np.arange(len(tracks)) + 1, counts),
        sensor=sensor,
        transmitter=np.where(may_be_round_trip(kind), sensor, NO_TRANSMITTER),
    )
