"""Fits an event's window again with other burns, from a result and its inputs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.estimation.acquisition import acquire
from core.estimation.corrections import Correction
from core.estimation.fit.arc import Arc
from core.estimation.fit.burns import FreeBurn, ThrustPart
from core.estimation.fit.joint_effect import JointEffect
from core.estimation.fit.least_squares import Fit, converge
from core.estimation.fit.noise import channel_noises, inflated
from core.estimation.fit.tracking import Tracking
from core.estimation.start import starting_point
from core.model.errors import FitError, InputError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.model.result import Result
from core.model.scan import ReducedScan

EVENT = 1


def refit_event(
    inputs: Inputs, result: Result, event: int, burns: Sequence[FreeBurn], progress: Progress
) -> Fit:
    """The same rows count as before. The burns get the event number `EVENT`, and other events' stay free."""
    scan = result.events[event].scan
    assert scan is not None
    progress.report(0.1, "Fitting the candidate")
    tracking = _tracking(inputs, result, scan, progress)
    others = [
        FreeBurn(
            b.epoch_s, b.dv_rtn_m_s, b.duration_s, epoch_slack_s=min(3 * b.sigma_epoch_s, scan.period_s / 6)
        )
        for index, other in enumerate(result.events)
        for b in (other.answer.maneuvers if other.detected and index != event else ())
        if scan.start.epoch_s <= b.start_s < scan.end_s
    ]
    arc = replace(Arc.of(scan.start, scan.end_s, tracking.bias_count, result.forces), levels=scan.levels)
    acquired = acquire(arc, tracking, progress.muted()).using(tracking)
    # A thrust arc stays free in each gap that it touches.
    arcs = [
        JointEffect(
            start_s, end_s, each.total_dv_m_s * min((end_s - start_s) / (each.end_s - each.start_s), 1)
        )
        for each in result.thrust_arcs
        for start_s, end_s in pairwise(acquired.linearization.path.nodes_s[:-1].tolist())
        if start_s < each.end_s and end_s > each.start_s
    ]
    thrust: list[ThrustPart] = [*others, *arcs, *(replace(burn, event=EVENT) for burn in burns)]
    fit = converge(acquired.with_thrust(thrust), progress)
    if not fit.converged:
        raise FitError(
            "No orbit with a burn at that epoch fits the tracks", "Choose an epoch nearer to a minimum."
        )
    return fit


def _tracking(inputs: Inputs, result: Result, scan: ReducedScan, progress: Progress) -> Tracking:
    if scan.correction:
        inputs = Correction.parse(scan.correction, inputs).applied(inputs)
    start = starting_point(inputs, progress.muted())
    tracking = Tracking.of(
        replace(start.inputs, sensors=result.sensors or start.inputs.sensors), start.later_orbits
    )
    tracking = tracking.take((tracking.time_s >= scan.start.epoch_s) & (tracking.time_s <= scan.end_s))
    known, ids = result.residuals, tracking.model.observations.id
    if known is None:
        return tracking
    if not np.isin(ids, known.id).any():
        raise InputError("The inputs are no longer those of this result", "Run the analysis again.")
    order = np.argsort(known.id)
    place = order[np.minimum(np.searchsorted(known.id[order], ids), len(order) - 1)]
    kept, residual = tracking.kept.copy(), np.zeros(len(tracking))
    kept[tracking.observed] = known.kept[place] & (known.id[place] == ids)
    if scan.sensor_noise is not None:
        return tracking.keeping(kept).with_noise(scan.sensor_noise)
    residual[tracking.observed] = (known.value / known.sigma)[place]
    return inflated(tracking.keeping(kept), channel_noises(tracking, residual, kept))
