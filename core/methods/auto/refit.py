"""Fits an event's window again with other burns, from a result and its inputs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.estimation.fit.arc import Arc
from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.least_squares import Fit, fit_orbit
from core.estimation.fit.noise import channel_noises, inflated
from core.estimation.fit.tracking import Tracking
from core.methods.auto.start import starting_point
from core.model.errors import FitError, InputError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.model.result import Result

EVENT = 1


def refit_event(
    inputs: Inputs, result: Result, event: int, burns: Sequence[FreeBurn], progress: Progress
) -> Fit:
    """The same rows count as before. The burns get the event number `EVENT`, and other events' stay free."""
    scan = result.events[event].scan
    assert scan is not None
    progress.report(0.1, "Fitting the candidate")
    tracking = _tracking(inputs, result, scan.start.epoch_s, scan.end_s, progress)
    others = [
        FreeBurn(
            b.epoch_s, b.dv_rtn_m_s, b.duration_s, epoch_slack_s=min(3 * b.sigma_epoch_s, scan.period_s / 6)
        )
        for index, other in enumerate(result.events)
        for b in (other.answer.maneuvers if other.detected and index != event else ())
        if scan.start.epoch_s <= b.start_s < scan.end_s
    ]
    every = sorted([*others, *(replace(burn, event=EVENT) for burn in burns)], key=lambda burn: burn.epoch_s)
    arc = replace(
        Arc.of(scan.start, scan.end_s, tracking.bias_count, result.forces), process_noise=scan.process_noise
    )
    fit = fit_orbit(arc, tracking, every, progress)
    if not fit.converged:
        raise FitError(
            "No orbit with a burn at that epoch fits the tracks", "Choose an epoch nearer to a minimum."
        )
    return fit


def _tracking(inputs: Inputs, result: Result, start_s: float, end_s: float, progress: Progress) -> Tracking:
    start = starting_point(inputs, progress.muted())
    tracking = Tracking.of(
        replace(start.inputs, sensors=result.sensors or start.inputs.sensors), start.later_orbits
    )
    tracking = tracking.take((tracking.time_s >= start_s) & (tracking.time_s <= end_s))
    known, ids = result.residuals, tracking.model.observations.id
    if known is None:
        return tracking
    if not np.isin(ids, known.id).any():
        raise InputError("The inputs are no longer those of this result", "Run the analysis again.")
    order = np.argsort(known.id)
    place = order[np.minimum(np.searchsorted(known.id[order], ids), len(order) - 1)]
    kept, residual = tracking.kept.copy(), np.zeros(len(tracking))
    kept[tracking.observed] = known.kept[place] & (known.id[place] == ids)
    residual[tracking.observed] = (known.value / known.sigma)[place]
    return inflated(tracking.keeping(kept), channel_noises(tracking, residual, kept))
