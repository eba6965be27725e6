"""When a sensor could see the object, and what it would measure then."""

from dataclasses import dataclass, replace

import numpy as np

from core.dynamics.elements import period_s
from core.dynamics.trajectory import Trajectory
from core.measurements.model import MeasurementModel
from core.model.arrays import Floats
from core.model.inputs import Inputs
from core.model.kinds import has_site, may_be_round_trip
from core.model.observations import NO_TRANSMITTER, Kind, Observations, Sensor
from core.simulation.scenario import is_telescope, kinds_measured, noise_of, usual_schedule
from core.simulation.visibility import visible

STEPS_A_REVOLUTION = 300
LONGEST_PASS_S = 14 * 3600.0  # a longer spell in view is listed as several
LOOK_SPACING_S = 1800.0
POINTS_A_LOOK = 5
USUAL_TRACK_S = 600.0
EDGE_S = 30.0  # light time must stay within an observer's ephemeris


@dataclass(frozen=True, eq=False)
class Pass:
    """A spell in view. Each row of `looks_s` is a track that could be taken in it, thinned to a few points.

    `noise_share` scales one measurement's noise to that of a point, which stands for several.
    """

    start_s: float
    end_s: float
    looks_s: Floats
    noise_share: float


def passes_over(
    sensor: Sensor, inputs: Inputs, trajectory: Trajectory, span_s: tuple[float, float]
) -> list[Pass]:
    in_orbit = any(each.object_name == sensor.name for each in inputs.observer_ephemerides)
    if not _noises(sensor, inputs) or (sensor.site is None and not in_orbit):
        return []
    step_s = min(period_s(trajectory.orbit.state) / STEPS_A_REVOLUTION, 120.0)
    time_s = np.arange(span_s[0] + step_s, span_s[1], step_s)
    if sensor.site is None:
        carrier = next(each for each in inputs.observer_ephemerides if each.object_name == sensor.name)
        time_s = time_s[(time_s > carrier.time_s[0] + EDGE_S) & (time_s < carrier.time_s[-1] - EDGE_S)]
    if not len(time_s):
        return []
    position_m = trajectory.states(time_s)[:, :3]
    seer = _as_it_measures(sensor, inputs)
    seen_s = time_s[visible(seer, time_s, position_m, observer_ephemerides=inputs.observer_ephemerides)]
    track_s, interval_s = _usual_track_s(seer, inputs)

    passes = []
    for spell_s in np.split(seen_s, np.flatnonzero(np.diff(seen_s) > 1.5 * step_s) + 1):
        if len(spell_s) < 2:
            continue
        for part_s in np.array_split(spell_s, int(np.ptp(spell_s) // LONGEST_PASS_S) + 1):
            length_s = min(track_s, float(np.ptp(part_s)))
            room_s, count = float(np.ptp(part_s)) - length_s, length_s // interval_s + 1
            looks = int(room_s // LOOK_SPACING_S) + 1
            starts_s = part_s[0] + room_s * (np.arange(looks) + 0.5) / looks
            points = int(min(count, POINTS_A_LOOK))
            looks_s = starts_s[:, None] + length_s * (np.arange(points) + 0.5) / points
            passes.append(Pass(float(part_s[0]), float(part_s[-1]), looks_s, float(np.sqrt(points / count))))
    return passes


def planned_rows(sensor: Sensor, inputs: Inputs, looks_s: Floats) -> Observations:
    """With no values yet. Each look is a track, numbered from 0."""
    noises = _noises(sensor, inputs)
    heard_hz = inputs.observations.value[inputs.observations.kind == Kind.FREQUENCY]
    kind = np.tile(np.array(list(noises), np.int64), looks_s.size)
    return Observations.of(
        (sensor.name,),
        np.repeat(looks_s.ravel(), len(noises)),
        kind,
        np.zeros(len(kind)),
        track=np.repeat(np.arange(len(looks_s)), looks_s.shape[1] * len(noises)),
        sigma=np.tile(list(noises.values()), looks_s.size),
        transmitter=np.where(may_be_round_trip(kind), 0, NO_TRANSMITTER),
        onboard=np.where(kind == Kind.FREQUENCY, np.median(heard_hz) if len(heard_hz) else 0.0, 0.0),
    )


def pointing_rad(sensor: Sensor, trajectory: Trajectory, time_s: float) -> list[float]:
    """Azimuth and elevation without refraction, which a sensor in orbit does not have."""
    if sensor.site is None:
        return []
    kinds = np.array([Kind.AZIMUTH, Kind.ELEVATION], np.int64)
    rows = Observations.of((sensor.name,), np.full(2, time_s), kinds, np.zeros(2), sigma=np.ones(2))
    return MeasurementModel(rows, [Sensor(sensor.name, sensor.site)]).predict(trajectory).value.tolist()


def _own_rows(sensor: Sensor, inputs: Inputs) -> Observations:
    rows = inputs.observations
    index = rows.sensor_names.index(sensor.name) if sensor.name in rows.sensor_names else -1
    return rows.take((rows.sensor == index) & has_site(rows.kind))


def _noises(sensor: Sensor, inputs: Inputs) -> dict[Kind, float]:
    """Of what it has measured so far, or else of all that it has a noise figure for."""
    rows, noises = _own_rows(sensor, inputs), {}
    for kind in map(Kind, np.unique(rows.kind)) if len(rows) else kinds_measured(sensor):
        stated = rows.sigma[(rows.kind == kind) & ~np.isnan(rows.sigma)]
        if noise := float(np.median(stated)) if len(stated) else noise_of(sensor, kind):
            noises[kind] = noise
    return noises


def _as_it_measures(sensor: Sensor, inputs: Inputs) -> Sensor:
    """So that one which gives only angles needs darkness, wherever its noise was stated."""
    noises = _noises(sensor, inputs)
    return replace(
        sensor,
        sigma_angle_rad=next((noise for kind, noise in noises.items() if kind.is_angle), None),
        sigma_range_m=noises.get(Kind.RANGE, noises.get(Kind.LASER_RANGE)),
        sigma_range_rate_m_s=noises.get(Kind.RANGE_RATE),
    )


def _usual_track_s(sensor: Sensor, inputs: Inputs) -> tuple[float, float]:
    """The length of its tracks so far, and the interval within them."""
    rows, schedule = _own_rows(sensor, inputs), usual_schedule(sensor)
    if len(times_s := np.unique(rows.time_s)) < 2:
        return schedule.track_s if is_telescope(sensor) else USUAL_TRACK_S, schedule.interval_s
    length_s = float(np.median([track.end_s - track.start_s for track in rows.tracks()]))
    return length_s, float(np.median(np.diff(times_s)))
