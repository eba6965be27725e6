"""What the analyst does to a result: weigh it under more knowledge, fit other epochs, adopt a candidate.

`event` and `candidate` are indices. Each function leaves its result as it was and returns a new one.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from core.estimation.events import allowing_for, candidate_of, completed, event_of, unconfirmed, with_spread
from core.estimation.refit import EVENT, refit_event
from core.estimation.results import any_maneuver
from core.estimation.scan.landscape import landscape
from core.estimation.scan.minima import Minima
from core.estimation.scan.minimum import Minimum
from core.estimation.scan.posterior import EVERY_KIND, weigh_scan
from core.methods.published import own_landscape
from core.model.errors import FitError, InputError, PropagationError
from core.model.inputs import Inputs
from core.model.progress import SILENT, Progress
from core.model.result import Candidate, Event, Landscape, ManeuverKind, Result
from core.model.scan import BurnPrior, ReducedScan

_SAME_EPOCH_SIGMAS = 0.2


def reweigh(result: Result, event: int, prior: BurnPrior) -> Result:
    """From the event's scan alone, with no propagation. Odds, announced and past burns stay the run's."""
    old = result.events[event]
    in_force = old.prior or BurnPrior()
    prior = replace(prior, odds=in_force.odds, announced=in_force.announced, past=in_force.past)
    if not 0 < prior.smallest_m_s <= prior.largest_m_s:
        raise InputError("The smallest burn must be above zero, and no larger than the largest")
    minima = _minima(old, prior)
    start_s, end_s = old.window_s
    if prior.window_s and not (
        prior.window_s[0] < end_s and max(prior.window_s[0], start_s) < prior.window_s[1]
    ):
        raise InputError(
            "That time window lies outside the one that was searched", "Choose one that overlaps it."
        )
    candidates = (
        *(_keeping_fit(minimum, old) for minimum in minima.ranked),
        *(c for c in old.candidates if c.hand_picked),
    )
    adopted = next(
        (i for i, c in enumerate(candidates) if old.adopted and c.orbit and c.orbit is old.answer.orbit), 0
    )
    weighed = event_of(minima)
    new = replace(
        weighed,
        landscape=weighed.landscape and _as_shown(weighed.landscape, old.landscape),
        candidates=candidates,
        status=old.status,
        notes=old.notes,
        adopted=adopted,
        adoption_note=old.adoption_note * bool(adopted),
        reweighed=old.reweighed if prior == in_force else not _is_the_runs(prior, result),
    )
    new = allowing_for(old.other_counts, new, minima.posterior.weigher.scan.period_s)
    return _with_event(result, event, unconfirmed(new) if old.status == "unconfirmed" else new)


def zoom_landscape(result: Result, event: int, start_s: float, end_s: float) -> Landscape:
    """Worked out afresh between these times, so that a minimum seconds wide shows."""
    searched = result.events[event]
    return _as_shown(landscape(_minima(searched), (start_s, end_s)), searched.landscape)


def fit_at(inputs: Inputs, result: Result, event: int, epoch_s: float, progress: Progress = SILENT) -> Result:
    """Adds the best impulse at this epoch as the event's last candidate. It claims no probability."""
    searched = result.events[event]
    minima = _minima(searched, replace(searched.prior or BurnPrior(), window_s=None))
    epoch_s = float(np.clip(epoch_s, *searched.window_s))
    estimate = minima.at(epoch_s).estimate_at(np.array([epoch_s]), 0.0)
    fit = refit_event(inputs, result, event, estimate.burns, progress)
    picked = completed(Candidate(estimate.maneuvers, 0.0, hand_picked=True), fit, EVENT)
    return _with_event(result, event, replace(searched, candidates=(*searched.candidates, picked)))


def complete_candidate(
    inputs: Inputs, result: Result, event: int, candidate: int, progress: Progress = SILENT
) -> Result:
    """Fits a candidate in the full model, which gives it its orbits, residuals and effect."""
    searched = result.events[event]
    bare = searched.candidates[candidate]
    if bare.residuals is not None and bare.orbit is not None:
        return result
    minima = _minima(searched)
    minimum = next((m for m in minima.ranked if m.holds(bare.maneuvers)), None) or minima.at(
        bare.maneuvers[0].epoch_s
    )
    epochs_s = np.array([burn.epoch_s for burn in bare.maneuvers])
    burns = minimum.burns_at(epochs_s, bare.maneuvers[0].duration_s)
    fit = refit_event(inputs, result, event, burns, progress)
    whole = with_spread(completed(bare, fit, EVENT), minimum, fit, EVENT)
    candidates = (*searched.candidates[:candidate], whole, *searched.candidates[candidate + 1 :])
    return _with_event(result, event, replace(searched, candidates=candidates))


def with_fits(
    inputs: Inputs, result: Result, event: int, candidates: Sequence[int], progress: Progress = SILENT
) -> Result:
    """With each of these candidates completed, where the event has a scan and the fit converges."""
    for done, candidate in enumerate(candidates if result.events[event].scan is not None else ()):
        progress.report(done / len(candidates), "Fitting the rivals")
        with suppress(FitError, PropagationError):
            result = complete_candidate(inputs, result, event, candidate, progress.muted())
    return result


def adopt(result: Result, event: int, candidate: int, note: str = "") -> Result:
    searched = result.events[event]
    if not 0 <= candidate < len(searched.candidates):
        raise InputError(
            f"There is no candidate {candidate + 1}", f"The event has {len(searched.candidates)}."
        )
    return _with_event(result, event, replace(searched, adopted=candidate, adoption_note=note))


def _minima(event: Event, prior: BurnPrior | None = None) -> Minima:
    if event.scan is None:
        raise InputError(
            "This result holds no epoch scan to work from", "Run a method that scans, such as auto."
        )
    kinds = tuple(kind for kind, _ in event.explanations if kind in EVERY_KIND)
    return _weighed(event.scan, prior or event.prior or BurnPrior(), kinds)


@lru_cache(maxsize=3)
def _weighed(scan: ReducedScan, prior: BurnPrior, kinds: tuple[ManeuverKind, ...]) -> Minima:
    return Minima(weigh_scan(scan, prior, kinds))


def _as_shown(new: Landscape, old: Landscape | None) -> Landscape:
    """A published method keeps its own curves, and takes only the density."""
    if old is None:
        return new
    if old.own_curves and old.epoch_s[0] < new.epoch_s[-1] and new.epoch_s[0] < old.epoch_s[-1]:
        return own_landscape(new, old.epoch_s, old.wrms, old.dv_rtn_m_s, old.wrms_limit, old.show_radial)
    return replace(new, wrms_limit=old.wrms_limit, show_radial=old.show_radial)


def _is_the_runs(prior: BurnPrior, result: Result) -> bool:
    usual = BurnPrior()
    return (prior.smallest_m_s, prior.largest_m_s, prior.direction, prior.window_s) == (
        result.options.get("smallest_burn", usual.smallest_m_s),
        result.options.get("largest_burn", usual.largest_m_s),
        result.options.get("direction", usual.direction),
        None,
    )


def _keeping_fit(minimum: Minimum, old: Event) -> Candidate:
    """A candidate that the new prior leaves where it was keeps its fit."""
    new = candidate_of(minimum)
    for fitted in old.candidates:
        if fitted.orbit is not None and not fitted.hand_picked and minimum.holds(fitted.maneuvers):
            pairs = list(zip(fitted.maneuvers, new.maneuvers, strict=True))
            if all(
                abs(was.epoch_s - now.epoch_s) < _SAME_EPOCH_SIGMAS * now.sigma_epoch_s
                and bool(was.duration_s) == bool(now.duration_s)
                and np.all(np.abs(was.dv_rtn_m_s - now.dv_rtn_m_s) < now.sigma_dv_rtn_m_s)
                for was, now in pairs
            ):
                maneuvers = tuple(
                    replace(now, epoch_s=was.epoch_s, duration_s=was.duration_s, dv_rtn_m_s=was.dv_rtn_m_s)
                    for was, now in pairs
                )
                return replace(fitted, maneuvers=maneuvers, probability=new.probability)
    return new


def _with_event(result: Result, index: int, event: Event) -> Result:
    """The result's own orbit and residuals follow the answer, once that has them."""
    events = (*result.events[:index], event, *result.events[index + 1 :])
    result = replace(result, events=events, maneuver_probability=any_maneuver(events))
    orbit, residuals = event.answer.orbit, event.answer.residuals
    if not event.detected or orbit is None or result.orbit is None or orbit.epoch_s != result.orbit.epoch_s:
        return result
    if np.allclose(orbit.position_m, result.orbit.position_m, rtol=0, atol=1e-3):
        return result
    same_rows = residuals and result.residuals and np.array_equal(residuals.id, result.residuals.id)
    earlier = (point for point in result.waypoints if point.epoch_s <= event.window_s[0])
    return replace(
        result,
        orbit=orbit,
        residuals=residuals if same_rows else result.residuals,
        waypoints=(*earlier, orbit),
    )
