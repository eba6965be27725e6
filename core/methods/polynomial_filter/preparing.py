"""From the inputs to the problem that the filter and the smoother share."""

import math
from dataclasses import replace

import numpy as np

from core.dynamics.forces import default_forces
from core.estimation.fit.arc import with_wide_covariance
from core.estimation.start import starting_point
from core.estimation.thrust.problem import Problem
from core.measurements.model import MeasurementModel
from core.model.inputs import Inputs
from core.model.kinds import is_celestial
from core.model.progress import Progress

MOST_SMOOTHED_ROWS = 8000


def prepared(inputs: Inputs, progress: Progress) -> Inputs:
    """With one orbit that has a covariance, with round trips halved, and with notes on what was assumed."""
    start, given = starting_point(inputs, progress), inputs.orbits[0]
    if len(inputs.orbits) > 1:
        start = start.noting("Only the earliest orbit was used.")
    orbit = start.orbit
    if orbit.epoch_s < given.epoch_s:
        # It was carried back to the tracks with no thrust. The smoother can run backward from its epoch.
        orbit = given if given.covariance is not None else with_wide_covariance(given)
    return replace(start.inputs, orbits=(orbit,))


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
    model = MeasurementModel(inputs.included_observations(), inputs.sensors, inputs.observer_ephemerides)
    return Problem(inputs.orbits[0], default_forces(inputs.orbits[0]), model)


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
