"""From the inputs to the problem that the filter and the smoother share."""

import math
from dataclasses import replace

import numpy as np

from core.dynamics.forces import default_forces
from core.dynamics.propagation import propagate
from core.estimation.thrust.problem import Problem
from core.measurements.conventions import resolve_halving
from core.measurements.model import MeasurementModel
from core.model.inputs import Inputs
from core.model.kinds import is_celestial
from core.model.observations import NO_TRANSMITTER
from core.model.progress import Progress

WIDE_M, WIDE_M_S = 50e3, 5.0
# Relative priors of drag and of radiation pressure, by whether the spacecraft's mass and areas are guesses.
SIGMA_DRAG, SIGMA_RADIATION = {False: 0.3, True: 1.0}, {False: 0.1, True: 1.0}
SIGMA_DRAG_PIECE, DRAG_PIECE_S = 0.15, 43200.0
# Thrust soon carries the satellite off its orbit, so round trips are judged by this many of the nearest.
NEAREST_ROUND_TRIPS = 40
MOST_SMOOTHED_ROWS = 8000


def prepared(inputs: Inputs, progress: Progress) -> Inputs:
    """With one orbit that has a covariance, with round trips halved, and with notes on what was assumed."""
    orbit, notes = inputs.orbits[0], list(inputs.notes)
    if len(inputs.orbits) > 1:
        notes.append("Only the earliest orbit was used.")
    if orbit.covariance is None:
        orbit = replace(orbit, covariance=np.diag(np.repeat([WIDE_M, WIDE_M_S], 3) ** 2))
        notes.append(
            f"The orbit has no covariance: {WIDE_M / 1000:g} km and {WIDE_M_S:g} m/s (1σ) were assumed."
        )
    inputs = replace(inputs, orbits=(orbit,), notes=tuple(notes))
    seen = inputs.included_observations()
    unstated = [sensor.name for sensor in inputs.sensors if sensor.whole_path is None]
    unclear = (seen.transmitter != NO_TRANSMITTER) & np.isin(seen.sensor_names, unstated)[seen.sensor]
    if not unclear.any():
        return resolve_halving(inputs, None)
    nearest = seen.take(unclear)
    nearest = nearest.take(np.argsort(np.abs(nearest.time_s - orbit.epoch_s))[:NEAREST_ROUND_TRIPS])
    span_s = (nearest.time_s + nearest.count_start_s).min(), (nearest.time_s + nearest.count_end_s).max()
    return resolve_halving(inputs, propagate(orbit, *span_s, partials=False, progress=progress.muted()))


def star_readings(inputs: Inputs) -> list[Inputs]:
    """The inputs; or, if some telescopes do not say whether they are star-referenced, one copy each way."""
    seen = inputs.included_observations()
    telescopes = {seen.sensor_names[index] for index in np.unique(seen.sensor[is_celestial(seen.kind)])}
    silent = [s.name for s in inputs.sensors if s.name in telescopes and s.star_referenced is None]
    if not silent:
        return [inputs]
    return [
        replace(
            inputs,
            sensors=tuple(
                replace(s, star_referenced=starry) if s.name in silent else s for s in inputs.sensors
            ),
            notes=(*inputs.notes, f"The angles from {', '.join(silent)} were taken as {reading}."),
        )
        for starry, reading in ((False, "not star-referenced"), (True, "star-referenced, which fits better"))
    ]


def problem_of(inputs: Inputs) -> Problem:
    orbit, guessed = inputs.orbits[0], inputs.orbits[0].spacecraft.assumed
    return Problem(
        orbit,
        default_forces(orbit),
        MeasurementModel(inputs.included_observations(), inputs.sensors, inputs.observer_ephemerides),
        sigma_drag=SIGMA_DRAG[guessed],
        sigma_drag_piece=SIGMA_DRAG_PIECE,
        drag_piece_s=DRAG_PIECE_S,
        sigma_radiation=SIGMA_RADIATION[guessed],
    )


def thinned(problem: Problem) -> Problem:
    """Every so many time tags of each track, and its ends, which bounds the smoother's time and memory."""
    seen = problem.model.observations
    if (stride := math.ceil(len(seen) / MOST_SMOOTHED_ROWS)) == 1:
        return problem
    used = np.zeros(len(seen), bool)
    for track in np.unique(seen.track):
        tag = np.unique(seen.time_s[seen.track == track], return_inverse=True)[1]
        used[seen.track == track] = (tag % stride == 0) | (tag == tag[-1])
    return replace(problem, model=problem.model.take(used))
