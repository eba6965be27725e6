"""Which mistakes in the inputs would bring each sensor's first tracks into line with the given orbit.

This only picks the few that are worth an explanation of their own. The score then decides.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation.corrections import NAMED, TIME_ZONES, Correction
from core.estimation.fit.arc import Arc
from core.estimation.fit.least_squares import triangle
from core.estimation.start import Start
from core.measurements.model import MeasurementModel
from core.model.arrays import Floats
from core.model.errors import AnalysisError
from core.model.inputs import Inputs
from core.model.observations import Observations
from core.model.progress import Progress

_TRACKS_A_SENSOR, _MOST_TRACKS, _TAGS_A_TRACK = 2, 12, 3
_TOLERANCE_SIGMAS, _TOLERANCE_SHARE = 3.0, 1e-5  # of the noise; of the radius and the speed
_PLAIN_CHI2 = 15.0  # beyond one for each row
_LEFT_SHARE, _MOST_CANDIDATES, _TIED = 0.05, 3, 30.0
_MARGIN_S = 60.0


def likely_mistakes(start: Start, arc: Arc, progress: Progress) -> list[Correction]:
    inputs = replace(start.inputs, observations=_first_tracks(start.inputs.included_observations()))
    if not len(seen := inputs.observations):
        return []
    stated = _rows(inputs, arc, _trajectory(arc, seen.time_s, progress))
    if (misfit := _chi2(stated)) < _PLAIN_CHI2 + 0.5 * len(seen):
        return []
    found, sensors = [], np.unique(seen.sensor).tolist()
    for correction, rows in _corrected_rows(start, inputs, arc, progress):
        scopes = [("", np.ones(len(seen), bool))]
        if correction.what != "orbit" and len(sensors) > 1:
            scopes += [(seen.sensor_names[index], seen.sensor == index) for index in sensors]
        elif correction.what == "site":
            scopes = [(seen.sensor_names[sensors[0]], scopes[0][1])]
        for name, own in scopes:
            if np.abs(rows[own, -1]).sum() < 2 * np.abs(stated[own, -1]).sum():
                chi2 = _chi2(np.where(own[:, None], rows, stated))
                if chi2 < min(max(_LEFT_SHARE * misfit, 2 * len(seen)), misfit - _PLAIN_CHI2):
                    found.append((chi2 - 2 * np.log(correction.odds), replace(correction, sensor=name)))
    found.sort(key=lambda pair: pair[0])
    return [correction for cost, correction in found[:_MOST_CANDIDATES] if cost < 1.5 * found[0][0] + _TIED]


def _corrected_rows(
    start: Start, inputs: Inputs, arc: Arc, progress: Progress
) -> Iterator[tuple[Correction, Floats]]:
    seen = inputs.observations
    of_time = [*(each for each in NAMED if each.what == "time"), *TIME_ZONES]
    time_s = np.concatenate([seen.time_s + each.shift_s(seen.time_s) for each in of_time])
    trajectory = _trajectory(arc, time_s, progress)
    with suppress(AnalysisError):  # an observer's ephemeris may not reach that far
        shifted = replace(seen.take(np.tile(np.arange(len(seen)), len(of_time))), time_s=time_s)
        rows = _rows(replace(inputs, observations=shifted), arc, trajectory)
        yield from zip(of_time, np.split(rows, len(of_time)), strict=True)
    for correction in (each for each in NAMED if each.what != "time"):
        progress.check()
        if correction.what == "orbit" and inputs.orbits:
            with suppress(AnalysisError):
                (given,) = correction.applied(replace(inputs, orbits=inputs.orbits[:1])).orbits
                turned = replace(arc, orbit=replace(given, covariance=start.orbit.covariance))
                yield correction, _rows(inputs, turned, _trajectory(turned, seen.time_s, progress))
        elif correction.what != "orbit":
            other = correction.applied(inputs)
            if other.sensors != inputs.sensors or not np.array_equal(other.observations.value, seen.value):
                yield correction, _rows(other, arc, trajectory)


def _first_tracks(seen: Observations) -> Observations:
    tracks, taken = seen.tracks(), np.zeros(len(seen), bool)
    early = [
        t for i, t in enumerate(tracks) if sum(o.sensor == t.sensor for o in tracks[:i]) < _TRACKS_A_SENSOR
    ]
    for track in early[:_MOST_TRACKS]:
        tag_s = np.unique(seen.time_s[seen.track == track.number])
        chosen_s = tag_s[np.linspace(0, len(tag_s) - 1, _TAGS_A_TRACK).astype(int)]
        taken |= (seen.track == track.number) & np.isin(seen.time_s, chosen_s)
    return seen.take(taken)


def _trajectory(arc: Arc, time_s: Floats, progress: Progress) -> Trajectory:
    return propagate(
        arc.orbit, time_s.min() - _MARGIN_S, time_s.max() + _MARGIN_S, arc.forces, progress=progress.muted()
    )


def _rows(inputs: Inputs, arc: Arc, trajectory: Trajectory) -> Floats:
    """Each row's partials by the priors' unit normals, and its residual, over a generous noise."""
    seen = inputs.observations
    model = MeasurementModel(seen, inputs.sensors, inputs.observer_ephemerides)
    predicted = model.predict(trajectory)
    partials = np.einsum("ni,nij->nj", predicted.by_state, trajectory.partials(seen.time_s))
    whole = np.linalg.norm(predicted.by_state.reshape(-1, 2, 3), axis=2) @ np.linalg.norm(
        arc.orbit.state.reshape(2, 3), axis=1
    )
    by_bias = predicted.by_bias * [bias.sigma for bias in model.biases]
    rows = np.column_stack(
        [partials[:, :6] @ arc.state_root, partials[:, 6:] * arc.scale_sigmas, by_bias, predicted.residual]
    )
    return rows / np.hypot(_TOLERANCE_SIGMAS * model.sigma, _TOLERANCE_SHARE * whole)[:, None]


def _chi2(rows: Floats) -> float:
    size = rows.shape[1]
    return float(triangle(np.vstack([rows, np.eye(size - 1, size)]))[-1, -1] ** 2)
