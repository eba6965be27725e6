"""Minima and fits, put into the form that every method reports."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.dynamics.effects import burn_effect
from core.estimation.fit.least_squares import Fit
from core.estimation.scan.landscape import landscape, surfaces
from core.estimation.scan.minima import Minima
from core.estimation.scan.minimum import Estimate, Minimum
from core.estimation.scan.posterior import Weigher
from core.estimation.scan.search import burns_of, with_slack
from core.model.errors import PropagationError
from core.model.orbit import Burn
from core.model.progress import SILENT, Progress
from core.model.result import Candidate, Event, Maneuver, OtherCount

WIDE_MINIMUM_SHARE = 0.01  # of a period, as the epoch's sigma
_JUST_BEFORE_S = 1e-6
_SPREAD_DRAWS = 12
_SAME_MINIMUM_PERIODS = 1 / 8
# A burn is visible when it would raise the cost by this much, which overcomes the odds against it.
_VISIBLE_COST = 30.0
# One track cannot tell a burn from a fault of its own, however well a burn fits it.
_UNCONFIRMED_PROBABILITY = 0.9


def event_of(
    minima: Minima,
    fits: Sequence[Fit] = (),
    event: int = 0,
    chosen: Burn | None = None,
    progress: Progress = SILENT,
) -> Event:
    """Minima that hold the burns of this `event` in one of the fits get its orbits and residuals.

    A `chosen` burn comes first as it is, with its basin's probability and error bars about its own values.
    """
    ranked, candidates = list(minima.ranked), []
    if chosen is not None:
        own = minima.at(chosen.epoch_s)
        estimate = own.estimate_at(
            np.array([chosen.epoch_s]), chosen.duration_s, np.asarray(chosen.dv_rtn_m_s)
        )
        first = Candidate(estimate.maneuvers, own.probability, estimate.wrms)
        fit = next((fit for fit in fits if own.holds(burns_of(fit, event))), None)
        candidates.append(
            replace(with_spread(completed(first, fit, event), own, fit, event), maneuvers=first.maneuvers)
            if fit
            else first
        )
        ranked = [minimum for minimum in ranked if minimum.spans_s != own.spans_s]
    for minimum in ranked:
        fit = next((fit for fit in fits if minimum.holds(burns_of(fit, event))), None)
        candidates.append(candidate_of(minimum, fit, event, progress))
    posterior = minima.posterior
    return Event(
        posterior.weigher.scan.window_s,
        posterior.probability,
        tuple(candidates),
        explanations=posterior.explanations,
        landscape=landscape(minima),
        surfaces=surfaces(minima),
        scan=posterior.weigher.scan,
        prior=posterior.weigher.prior,
    )


def candidate_of(
    minimum: Minimum, fit: Fit | None = None, event: int = 0, progress: Progress = SILENT
) -> Candidate:
    if fit is None:
        return Candidate(minimum.estimate.maneuvers, minimum.probability, minimum.estimate.wrms)
    burns = burns_of(fit, event)
    estimate = minimum.estimate_at(np.array([burn.epoch_s for burn in burns]), burns[0].duration_s)
    return with_spread(
        completed(Candidate(estimate.maneuvers, minimum.probability), fit, event),
        minimum,
        fit,
        event,
        progress,
    )


def with_spread(
    candidate: Candidate, minimum: Minimum, fit: Fit, event: int, progress: Progress = SILENT
) -> Candidate:
    """Across a wide minimum the last orbit moves along a curve, which no covariance at one epoch shows."""
    last = candidate.orbit
    if (
        last is None
        or last.covariance is None
        or candidate.maneuvers[0].sigma_epoch_s < WIDE_MINIMUM_SHARE * fit.arc.period_s
    ):
        return candidate
    others, covariance = [burn for burn in fit.linearization.burns if burn.event != event], last.covariance
    for share, burns in minimum.fair_draws(_SPREAD_DRAWS):
        progress.check()
        if fit.arc.start_s <= burns[0].start_s and burns[-1].end_s <= fit.linearization.trajectory.end_s:
            apart = fit.with_burns([*others, *burns]).states_at(np.array([last.epoch_s]))[0] - last.state
            covariance = covariance + share * np.outer(apart, apart)
    return replace(candidate, orbit=replace(last, covariance=covariance))


def completed(candidate: Candidate, fit: Fit, event: int = 0) -> Candidate:
    """With the delta-v, orbits, residuals and effect of a fit that has its burns."""
    burns, end_s = burns_of(fit, event), fit.linearization.trajectory.end_s
    maneuvers = tuple(
        replace(m, dv_rtn_m_s=b.dv_rtn_m_s) for m, b in zip(candidate.maneuvers, burns, strict=True)
    )
    start_s = max(burns[0].start_s - _JUST_BEFORE_S, fit.arc.start_s)
    time_s = np.array([start_s, min(burns[-1].end_s + _JUST_BEFORE_S, end_s), fit.linearization.time_s[-1]])
    doubtful = with_slack(fit, event, Estimate(burns, maneuvers, 0.0)).orbits_at(time_s)
    epochs_s = burns[0].start_s, min(burns[-1].end_s, end_s), float(time_s[-1])
    before, after, last = (
        replace(orbit, epoch_s=epoch_s, covariance=other.covariance)
        for orbit, other, epoch_s in zip(fit.orbits_at(time_s), doubtful, epochs_s, strict=True)
    )
    effect = None
    with suppress(PropagationError):
        effect = burn_effect(before, maneuvers)
    return replace(
        candidate,
        maneuvers=maneuvers,
        wrms=fit.wrms,
        orbit_before=before,
        orbit_after=after,
        orbit=last,
        residuals=fit.tracking.residuals(fit.residual),
        effect=effect,
    )


def allowing_for(others: tuple[OtherCount, ...], event: Event, period_s: float) -> Event:
    """Each burn's probability loses the share of these explanations that have none in its minimum."""

    def share(burn: Maneuver) -> float:
        reach_s = max(_SAME_MINIMUM_PERIODS * period_s, 3 * burn.sigma_epoch_s)
        near_s = burn.start_s - reach_s, burn.end_s + reach_s
        return 1 - sum(
            other.share * (1 - max((_share_within(own_s, near_s) for own_s in other.burn_spans_s), default=0))
            for other in others
        )

    def scaled(candidate: Candidate) -> Candidate:
        burns = tuple(replace(b, probability=b.probability * share(b)) for b in candidate.maneuvers)
        least = min(map(share, event.candidates[0].maneuvers + candidate.maneuvers))
        return replace(candidate, maneuvers=burns, probability=candidate.probability * least)

    return replace(event, candidates=tuple(map(scaled, event.candidates)), other_counts=others)


def _share_within(one: tuple[float, float], other: tuple[float, float]) -> float:
    if one[0] == one[1]:
        return float(other[0] <= one[0] <= other[1])
    return max(min(one[1], other[1]) - max(one[0], other[0]), 0.0) / (one[1] - one[0])


def unconfirmed(event: Event) -> Event:
    share = min(_UNCONFIRMED_PROBABILITY / max(event.probability, 1e-300), 1.0)
    probability = event.probability * share
    explanations = tuple(
        (kind, 1 - probability if kind == "none" else p * share) for kind, p in event.explanations
    )
    return replace(event, status="unconfirmed", probability=probability, explanations=explanations)


def smallest_visible_m_s(weigher: Weigher) -> float:
    """The smallest transverse burn that would have shown at half of the window's epochs."""
    epoch_s = np.linspace(*weigher.window_s, 403)[1:-1]
    information = float(np.median(weigher.scanner(epoch_s)[0][:, 1, 1]))
    return float(np.sqrt(_VISIBLE_COST / information)) if information > 1e-6 else np.inf
