"""Takes the given orbit to be worse than its covariance says."""

from collections.abc import Iterator
from dataclasses import replace

from core.estimation import priors
from core.estimation.explanation.context import Context
from core.estimation.explanation.model import Assumption, Explanation
from core.estimation.explanation.moves import biases
from core.estimation.explanation.moves.relax import relaxed
from core.estimation.fit.arc import SCALES, with_wide_covariance
from core.model.diagnosis import Suspect

_STRAINED_CHI2 = 20.0
_PROMISING = 15.0  # nats
_OPTIMISTIC = "The orbit's covariance looks too small, so it was widened tenfold."
_ROUGH = (
    "The orbit is far worse than its covariance says, or is another object's, so a wide prior replaced it."
)


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    fit, orbit = explanation.fit, explanation.fit.arc.orbit
    first_s = fit.tracking.track_times_s[:2].max()
    early = [part for parts in explanation.maneuvers if parts[0].start_s < first_s for part in parts]
    pulled = fit.parameters[: SCALES.start] @ fit.parameters[: SCALES.start] > _STRAINED_CHI2
    if not explanation.start.is_trusted or not (early or pulled or not fit.tracking.track_is_kept[0]):
        return
    assert orbit.covariance is not None
    wider = (
        (
            replace(orbit, covariance=orbit.covariance * priors.OPTIMISTIC_ORBIT_SCALE**2),
            _OPTIMISTIC,
            priors.OPTIMISTIC_ORBIT_ODDS,
        ),
        (with_wide_covariance(orbit), _ROUGH, priors.ROUGH_ORBIT_ODDS),
    )
    trials = []
    for loose, text, odds in wider:
        start = replace(explanation.start, orbit=loose, is_trusted=False)
        trial = replace(explanation, start=start, fit=fit.with_arc(replace(fit.arc, orbit=loose)))
        trials.append(trial.assuming(Assumption(text, odds, Suspect("orbit", 0.0, text))).replacing(early))
    if (best := context.best(trials)).score > explanation.score - _PROMISING:
        yield relaxed(best, context, more_thrust=False)
        # A clock error strains the orbit too, and would no longer show once that is loose.
        yield from biases.propose(explanation.replacing(early), context)
