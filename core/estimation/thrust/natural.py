"""The rival to all thrust: a coasting orbit under process noise of learnt levels, as in any other fit."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.special import softmax

from core.dynamics.propagation import propagate
from core.estimation.explanation.context import Context, Settings
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves.noise_levels import with_process_noise
from core.estimation.explanation.search import find_leaders
from core.estimation.fit.arc import Arc
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.linearization import Linearization, ReferencePath, leg_of
from core.estimation.fit.shooting import nodes_of
from core.estimation.fit.tracking import Tracking
from core.estimation.start import Start
from core.estimation.thrust.smoother import Smoothed
from core.model.inputs import Inputs
from core.model.progress import Progress


def against_natural_forces(smoothed: Smoothed, inputs: Inputs, progress: Progress) -> Smoothed:
    """With the evidence that what it took for thrust is a storm's drag or a tumbling body's radiation."""
    best = smoothed.adopted
    if not best.thrusting:
        return smoothed
    fit, context = _coasting_fit(smoothed, inputs, progress), Context(Settings(), progress)
    coasting = Explanation(Start(inputs, inputs, fit.arc.orbit), fit, context.settings.prior)
    coasting = with_process_noise(coasting, context)
    # The smoother's evidence is a density in units of the inflated noise.
    log_evidence = coasting.fit.log_evidence + smoothed.kept.sum() * math.log(smoothed.sigma_inflation)
    log_evidence += coasting.terms["process noise"]
    smoothed = replace(smoothed, natural=replace(best, log_evidence=float(log_evidence), thrusting=False))
    if smoothed.probability >= 0.5:
        return smoothed
    # That the natural forces account for most of it does not rule out a maneuver among them.
    leaders = find_leaders([coasting], context)
    chances = softmax([each.score for each in leaders])
    return replace(smoothed, hidden_probability=float(chances @ [bool(each.thrust) for each in leaders]))


def _coasting_fit(smoothed: Smoothed, inputs: Inputs, progress: Progress) -> Fit:
    """To the smoother's rows at its noise. Each leg starts on its path, and so lies near the data."""
    reference, best, tracking = smoothed.reference, smoothed.adopted, Tracking.of(inputs)
    tracking = tracking.take(np.isin(tracking.model.observations.id, reference.model.observations.id))
    inflation = np.full(len(tracking), smoothed.sigma_inflation * best.fit.noise_factor)
    tracking = replace(tracking, kept=smoothed.kept, sigma_inflation=inflation)
    orbit, forces, first_s = best.data.problem.orbit, best.data.problem.forces, reference.model.span_s[0]
    if orbit.epoch_s > first_s:
        orbit = propagate(orbit, first_s, first_s, forces, progress=progress).orbit_at(first_s)
    arc = Arc(orbit, forces, tracking.span_s[1], tracking.bias_count)
    scales = np.array([np.median(reference.background.drag.scale), reference.background.radiation_scale])
    legs = [
        leg_of(arc, tracking, span_s, reference.trajectory.states(span_s[0]), scales, (), progress=progress)
        for span_s in pairwise(nodes_of(arc, tracking).tolist())
    ]
    return Fit(tracking, Linearization.of(arc, tracking, ReferencePath(arc, tracking, legs, ())))
