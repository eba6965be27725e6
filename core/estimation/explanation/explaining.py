"""From a starting orbit and one window of tracks to the leading explanations."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.dynamics.forces import default_forces
from core.estimation import priors
from core.estimation.acquisition import acquire
from core.estimation.corrections import DROP_ORBIT, Correction
from core.estimation.explanation.context import Context
from core.estimation.explanation.mistakes import likely_mistakes
from core.estimation.explanation.model import Assumption, Explanation
from core.estimation.explanation.search import find_leaders
from core.estimation.fit.arc import Arc, Counter
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.linearization import linearize
from core.estimation.fit.tracking import Tracking
from core.estimation.start import Start, starting_point
from core.model.diagnosis import Suspect
from core.model.errors import AnalysisError, FitError
from core.model.progress import Progress
from core.model.scan import NoiseLevels

_LEAST_ACQUIRED_SHARE = 0.7


def explain(start: Start, tracking: Tracking, context: Context) -> list[Explanation]:
    """Best first. The tracking may be some of the start's rows, if no mistakes are to be tried."""
    whole, failure, seeds = context.progress, None, []
    try:
        seeds += _seeds(start, tracking, context, whole.part(0, 0.3))
    except AnalysisError as error:
        failure = error
    if context.settings.mistakes:
        with suppress(AnalysisError):
            for correction in likely_mistakes(start, _arc(start, tracking, context), whole):
                seeds += _corrected_seeds(start, correction, context)
    inputs = start.inputs
    may_drop = (
        context.settings.mistakes and (inputs.orbits or inputs.element_sets) and len(inputs.observations)
    )
    if may_drop and not any(map(_agrees, seeds)):
        seeds, may_drop = [*seeds, *_corrected_seeds(start, DROP_ORBIT, context)], False
    context.progress = whole.part(0.3, 1)
    leaders = find_leaders(seeds, context)
    if may_drop and not (_agrees(leaders[0]) and leaders[0].fit.converged):
        late = replace(context, progress=whole.muted(), counter=Counter())
        leaders += find_leaders(_corrected_seeds(start, DROP_ORBIT, late), late)
    context.progress = whole
    if not leaders:
        raise failure or FitError("No track fits the orbit", "Check that the orbit is this object's.")
    return sorted(leaders, key=lambda each: (not each.fit.converged, -each.score))


def _agrees(explanation: Explanation) -> bool:
    """Whether the first tracks lie where the orbit and an ordinary maneuver could put them."""
    tracking, largest_m_s = explanation.fit.tracking, explanation.prior.largest_m_s
    early_m_s = sum(part.size_m_s for part in explanation.thrust if part.start_s < tracking.time_s[0])
    near = bool(tracking.track_is_kept[:3].any()) and not has_gross_errors(explanation)
    fits = explanation.fit.converged or explanation.fit.cost < 2 * len(tracking)
    near = near and (bool(explanation.thrust) or fits)
    # A correction that leaves the first tracks needing more is likely a coincidence.
    is_patched = explanation.correction and (early_m_s or len(explanation.assumptions) > 1)
    return near and early_m_s < largest_m_s and not is_patched


def has_gross_errors(explanation: Explanation) -> bool:
    """Whether the learnt errors are too large for a sensor. An oscillator may be off by any amount."""
    fit, tracking = explanation.fit, explanation.fit.tracking
    sizes = np.linalg.norm(fit.arc.orbit.state.reshape(2, 3), axis=1)
    whole = np.linalg.norm(fit.linearization.comparison.by_state.reshape(-1, 2, 3), axis=2) @ sizes
    error = np.linalg.norm(tracking.learnt_sigmas, axis=0) / tracking.sigma
    gross = (error > priors.GREATEST_SENSOR_ERROR_SHARE * whole) & ~tracking.is_one_way_rate
    return bool(gross[tracking.kept].mean() > 0.5)


def _arc(start: Start, tracking: Tracking, context: Context) -> Arc:
    forces, level = (
        replace(default_forces(start.orbit), **context.settings.forces),
        context.settings.level or 1.0,
    )
    arc = Arc.of(start.orbit, tracking.span_s[1], tracking.bias_count, forces)
    return replace(arc, levels=NoiseLevels(level, level, level), counter=context.counter)


def _seeds(start: Start, tracking: Tracking, context: Context, progress: Progress) -> list[Explanation]:
    """With the thrust that the filter needed, and with none."""
    arc = _arc(start, tracking, context)
    seed = Explanation(start, acquire(arc, tracking, progress), context.settings.prior)
    if seed.overfits or seed.fit.tracking.track_is_kept.mean() < _LEAST_ACQUIRED_SHARE:
        # Bad tracks may have led the filter away from a sound orbit.
        with suppress(AnalysisError):
            return [seed, seed.having(Fit(tracking, linearize(arc, tracking, progress=progress)))]
    return [seed, *[seed.replacing(seed.thrust)] * bool(seed.thrust)]


def _corrected_seeds(start: Start, correction: Correction, context: Context) -> Iterator[Explanation]:
    suspect = Suspect(correction.cause, 0.0, correction.text, str(correction))
    with suppress(AnalysisError):
        other = starting_point(correction.applied(start.given), context.progress.muted())
        other = replace(other, correction=str(correction))
        for seed in _seeds(
            other, Tracking.of(other.inputs, other.later_orbits), context, context.progress.muted()
        ):
            yield seed.assuming(Assumption(suspect.text, correction.odds, suspect))
