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
from core.model.progress import SILENT, Progress
from core.model.result import Result
from core.report.charts.thrust import profile_at, rtn_acceleration
from core.report.numbers import Unit, dv_unit, in_unit
from core.report.scene.model import DeltaV, Path, Scene, Station, contenders
from core.report.scene.relative import offsets_m
from core.report.scene.trajectories import Account, propagate_accounts

STEP_S = 20.0
MOST_SAMPLES = 40_000


def build_scene(
    inputs: Inputs,
    result: Result,
    event_index: int = 0,
    candidates: tuple[int, ...] | None = None,
    progress: Progress = SILENT,
    unit: Unit | None = None,
) -> Scene:
    """The first of `candidates` leads. By default the scene holds the event's answer and its rivals."""
    if candidates is None:
        candidates = contenders(result.events[event_index]) if result.events else ()
    trajectories = propagate_accounts(inputs, result, event_index, candidates, progress, partials=True)
    count = int(np.clip((trajectories.end_s - trajectories.start_s) / STEP_S, 2, MOST_SAMPLES))
    time_s = np.linspace(trajectories.start_s, trajectories.end_s, count)
    earth_to_gcrf = rotation_to_gcrf("ITRF", time_s)
    ballistic = trajectories.ballistic.states(time_s)
    leading = trajectories.propagated[0][1].states(time_s) if trajectories.propagated else ballistic
    unit = unit or dv_unit(result)
    return Scene(
        result.object_name,
        time_s,
        trajectories.period_s,
        earth_to_gcrf,
        _unit(sun_position_m(time_s)),
        ballistic[:, :3] / EARTH_RADIUS_M,
        rtn_axes(leading).reshape(-1, 9),
        tuple(_path(*each, time_s, ballistic, unit) for each in trajectories.propagated),
        tuple(_stations(inputs, time_s, earth_to_gcrf)),
    )


def _path(account: Account, trajectory: Trajectory, time_s: Floats, ballistic: Floats, unit: Unit) -> Path:
    burns = []
    for burn in account.burns:
        if burn.size_m_s > 0 and time_s[0] <= burn.epoch_s <= time_s[-1]:
            state = trajectory.states(np.array([burn.epoch_s]))[0]
            direction = _unit(rtn_axes(state) @ burn.dv_rtn_m_s)
            label = f"{account.label.split()[0]} {in_unit(burn.size_m_s, None, unit)} {unit.name}"
            burns.append(DeltaV(label, burn.epoch_s, state[:3] / EARTH_RADIUS_M, direction))
    states = trajectory.states(time_s)
    axes = rtn_axes(states)
    return Path(
        account.label,
        account.colour,
        max(account.span_s[0], float(time_s[0])),
        states[:, :3] / EARTH_RADIUS_M,
        offsets_m(ballistic, states[:, :3]),
        (axes.swapaxes(1, 2) @ _position_covariance_m2(account, trajectory, time_s) @ axes).reshape(-1, 9),
        tuple(burns),
        account.is_truth,
        _thrust_m_s2(account, time_s, axes),
    )


def _position_covariance_m2(account: Account, trajectory: Trajectory, time_s: Floats) -> Floats:
    """Φ P Φᵀ, from the fitted orbit on the same side of the burns. Between two burns it is not known."""
    covariance = np.full((len(time_s), 3, 3), np.nan)
    if (fit := account.fit) is None or fit.orbit_before is None:
        return covariance
    transition = trajectory.transition(time_s)[:, :3]
    for orbit, rows in (
        (fit.orbit_before, time_s < fit.maneuvers[0].start_s),
        (fit.orbit_after, time_s >= fit.maneuvers[-1].end_s),
    ):
        if orbit is not None and orbit.covariance is not None:
            onward = transition[rows] @ np.linalg.inv(trajectory.transition(orbit.epoch_s))
            covariance[rows] = onward @ orbit.covariance @ onward.swapaxes(1, 2)
    return covariance


def _thrust_m_s2(account: Account, time_s: Floats, axes: Floats) -> Floats | None:
    if account.thrust is not None:
        rows, in_rtn = profile_at(account.thrust, time_s), account.thrust.in_rtn
    elif account.firings:
        rows, in_rtn = rtn_acceleration(account.firings, time_s), True
    else:
        return None
    return np.einsum("nij,nj->ni", axes, rows) if in_rtn else rows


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
