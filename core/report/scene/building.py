"""Sample an event's trajectories, its sensors, the Earth and the Sun into a `Scene`."""

from collections.abc import Iterator

import numpy as np

from core.dynamics.interpolation import ephemeris_states
from core.dynamics.trajectory import Trajectory
from core.earth.bodies import sun_position_m
from core.earth.constants import EARTH_RADIUS_M
from core.earth.frames import rotation_to_gcrf, rtn_axes, site_itrf_m
from core.model.arrays import Floats
from core.model.inputs import Inputs
from core.model.orbit import ThrustProfile
from core.model.progress import SILENT, Progress
from core.model.result import Result
from core.report.numbers import rank_mark, speed
from core.report.scene.model import Path, Push, Scene, Station
from core.report.scene.trajectories import Account, propagate_accounts

STEP_S = 20.0
MOST_SAMPLES = 40_000


def build_scene(
    inputs: Inputs,
    result: Result,
    event_index: int = 0,
    candidates: tuple[int, ...] | None = None,
    progress: Progress = SILENT,
) -> Scene:
    """The first of `candidates` leads. By default the scene holds the event's answer alone."""
    if candidates is None:
        detected = bool(result.events) and result.events[event_index].detected
        candidates = (result.events[event_index].adopted,) if detected else ()
    trajectories = propagate_accounts(inputs, result, event_index, candidates, progress)
    count = int(np.clip((trajectories.end_s - trajectories.start_s) / STEP_S, 2, MOST_SAMPLES))
    time_s = np.linspace(trajectories.start_s, trajectories.end_s, count)
    earth_to_gcrf = rotation_to_gcrf("ITRF", time_s)
    return Scene(
        result.object_name,
        time_s,
        trajectories.period_s,
        earth_to_gcrf,
        _unit(sun_position_m(time_s)),
        trajectories.ballistic.states(time_s)[:, :3] / EARTH_RADIUS_M,
        tuple(_path(account, trajectory, time_s) for account, trajectory in trajectories.propagated),
        tuple(_stations(inputs, time_s, earth_to_gcrf)),
    )


def _path(account: Account, trajectory: Trajectory, time_s: Floats) -> Path:
    pushes = []
    name = "True" if account.is_truth else rank_mark(account.colour)
    for burn in account.burns:
        if burn.size_m_s > 0:
            state = trajectory.states(np.array([burn.epoch_s]))[0]
            direction = _unit(rtn_axes(state) @ burn.dv_rtn_m_s)
            label = f"{name} {speed(burn.size_m_s)}"
            pushes.append(Push(label, burn.epoch_s, state[:3] / EARTH_RADIUS_M, direction))
    states = trajectory.states(time_s)
    position = states[:, :3] / EARTH_RADIUS_M
    thrust = None if account.thrust is None else _thrust_m_s2(account.thrust, time_s, states)
    parts_s = max(account.span_s[0], float(time_s[0]))
    return Path(account.label, account.colour, parts_s, position, tuple(pushes), account.is_truth, thrust)


def _thrust_m_s2(profile: ThrustProfile, time_s: Floats, states: Floats) -> Floats:
    rows = np.column_stack(
        [np.interp(time_s, profile.time_s, each, 0, 0) for each in profile.acceleration_m_s2.T]
    )
    return np.einsum("nij,nj->ni", rtn_axes(states), rows) if profile.in_rtn else rows


def _stations(inputs: Inputs, time_s: Floats, earth_to_gcrf: Floats) -> Iterator[Station]:
    tracks = inputs.included_observations().tracks()
    ephemerides = {ephemeris.object_name: ephemeris for ephemeris in inputs.observer_ephemerides}
    for sensor in inputs.sensors:
        spans_s = np.array([(track.start_s, track.end_s) for track in tracks if track.sensor == sensor.name])
        if not len(spans_s):
            continue
        if sensor.site is not None:
            # The globe is drawn as a sphere, and a site sits on it.
            yield Station(sensor.name, earth_to_gcrf @ _unit(site_itrf_m(sensor.site)), spans_s)
        elif ephemeris := ephemerides.get(sensor.name):
            covered = (ephemeris.time_s[0] <= time_s) & (time_s <= ephemeris.time_s[-1])
            position = np.full((len(time_s), 3), np.nan)
            if covered.any():
                position[covered] = ephemeris_states(ephemeris, time_s[covered])[:, :3] / EARTH_RADIUS_M
            yield Station(sensor.name, position, spans_s)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
