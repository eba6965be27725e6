"""What to observe next: the coming passes, by how well each would tell an event's rivals apart."""

import math

import numpy as np

from core.analysis.advice.looks import Pass, passes_over, planned_rows, pointing_rad
from core.analysis.advice.separation import Expected, chance_to_settle, expected, separation_sigma
from core.analysis.advice.table import advice_table
from core.analysis.revising import with_fits
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.earth.constants import DAY_S
from core.measurements.model import MeasurementModel
from core.model.arrays import Floats
from core.model.errors import InputError, PropagationError
from core.model.inputs import Inputs
from core.model.observations import Sensor
from core.model.orbit import Orbit
from core.model.progress import SILENT, Progress
from core.model.result import Result
from core.model.studies import AdvisedPass
from core.report.rivals import WORTH_NAMING, contending, ranking

__all__ = ["advice_table", "advise"]

MOST_DAYS = 30.0


def advise(
    inputs: Inputs,
    result: Result,
    event: int = 0,
    start_s: float | None = None,
    days: float = 2.0,
    *,
    progress: Progress = SILENT,
) -> tuple[AdvisedPass, ...]:
    """The passes over the loaded sensors from `start_s`, or the last observation, best first.

    There are none if the event has no rival, or if no sensor sees the object.
    """
    if not 0 < days <= MOST_DAYS:
        raise InputError(f"Passes cannot be searched for {days:g} days", f"Give up to {MOST_DAYS:g} days.")
    if not len(inputs.observations) or not result.events:
        return ()
    if any(later.detected for later in result.events[event + 1 :]):
        raise InputError("Another maneuver follows this one, so new tracks cannot tell its rivals apart")
    last_s = float(inputs.observations.time_s[-1])
    start_s = last_s if start_s is None else start_s
    if abs(start_s - last_s) > MOST_DAYS * DAY_S:
        raise InputError(
            "The search starts too far from the data", f"Start within {MOST_DAYS:g} days of them."
        )
    span_s = start_s, start_s + days * DAY_S

    trajectories, weights = [], []
    for orbit, probability in _rivals(inputs, result, event, progress.part(0.0, 0.3)):
        try:
            trajectories.append(propagate(orbit, *span_s, result.forces, progress=progress.muted()))
            weights.append(max(probability, WORTH_NAMING))
        except PropagationError:
            if not trajectories:
                raise
    if len(trajectories) < 2:
        return ()

    advised = []
    for number, sensor in enumerate(inputs.sensors):
        passes = passes_over(sensor, inputs, trajectories[0], span_s)
        share = progress.part(0.3, 1.0).part(number / len(inputs.sensors), (number + 1) / len(inputs.sensors))
        for done, each in enumerate(passes):
            share.report(done / len(passes), f"Weighing the passes over {sensor.name}")
            advised.append(
                _weighed(sensor, each, inputs, trajectories, np.array(weights), result.error_scale)
            )
    return tuple(sorted(advised, key=lambda each: _merit(each.chance_to_settle, each.separation_sigma))[::-1])


def _rivals(inputs: Inputs, result: Result, event: int, progress: Progress) -> list[tuple[Orbit, float]]:
    """The orbit and probability of the answer, and then of each rival that the verdict names."""
    ranked, chosen = ranking(result.events[event]), contending(result.events[event])
    if len(chosen) < 2:
        return []
    fitted = with_fits(inputs, result, event, chosen, progress).events[event].candidates
    return [(orbit, ranked.of(k).probability) for k in chosen if (orbit := fitted[k].orbit) is not None]


def _merit(chance: float, separation: float) -> tuple[float, float]:
    return round(chance, 2), separation


def _weighed(
    sensor: Sensor,
    seen: Pass,
    inputs: Inputs,
    trajectories: list[Trajectory],
    weights: Floats,
    noise_scale: float,
) -> AdvisedPass:
    """By the best of the looks that the pass offers."""
    rows = planned_rows(sensor, inputs, seen.looks_s)
    model = MeasurementModel(rows, inputs.sensors, inputs.observer_ephemerides)
    predictions = expected(model, trajectories, noise_scale * seen.noise_share)

    def merit(look: int) -> tuple[float, float]:
        parts: list[Expected] = [each.take(rows.track == look) for each in predictions]
        return chance_to_settle(parts, weights), separation_sigma(parts)

    merits = [merit(look) for look in range(len(seen.looks_s))]
    best = max(range(len(merits)), key=lambda look: _merit(*merits[look]))
    row = int(np.median(np.flatnonzero(rows.track == best)))
    lines_m = np.array([each.line_m[row] for each in predictions])
    sights = lines_m / np.linalg.norm(lines_m, axis=1)[:, None]
    best_s = float(rows.time_s[row])
    return AdvisedPass(
        sensor.name,
        seen.start_s,
        seen.end_s,
        best_s,
        merits[best][1],
        merits[best][0],
        math.atan2(sights[0, 1], sights[0, 0]) % (2 * math.pi),
        math.asin(sights[0, 2]),
        float(np.linalg.norm(lines_m[0])),
        2 * math.asin(min(float(np.linalg.norm(sights[:, None] - sights, axis=-1).max()) / 2, 1.0)),
        *pointing_rad(sensor, trajectories[0], best_s),
    )
