"""Each maneuver of the leading explanation, weighed in every kind and put as an event."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.earth.time import format_utc
from core.estimation import priors
from core.estimation.answer.chances import Chances, probability_of
from core.estimation.answer.further_burns import further_burns, gap_of, sampled, with_joint_effect
from core.estimation.answer.several_burns import candidates_of, with_accounts
from core.estimation.events import allowing_for, completed, event_of, unconfirmed
from core.estimation.explanation.context import Context, span_s
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves.bad_tracks import innovation_chi2
from core.estimation.explanation.moves.resolve_burns import searched
from core.estimation.fit.burns import FreeBurn, ThrustPart
from core.estimation.fit.joint_effect import JointEffect, Steering
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.thrust_arc import FreeArc
from core.estimation.scan.minima import Minima
from core.estimation.scan.posterior import EVERY_KIND, IMPULSE
from core.estimation.scan.search import Search, burns_of, check_rivals, scan_event
from core.estimation.scan.several_burns import Accounts
from core.model.result import Candidate, Event, Maneuver, ManeuverKind

_BEYOND_DOUBT = 500.0  # in cost
_MISSED = 15.0  # nats: a scan that does so much worse than the leader has missed its minimum
_FOCUS_PERIODS, _MOST_SWEEPS = 4, 3
_WORTH_LISTING = 0.01
_PLAIN_MARGIN = 1.0  # nats: one burn that does this nearly as well as the leader needs no rival of several
_RESTS_ON_THE_ORBIT = "No track precedes this burn, so it rests on the given orbit and its covariance."
_MAIN_ENGINE = (
    "This is a burn of a main engine. Its direction and its acceleration were allowed to change by about "
    f"{100 * priors.STEERING_SHARE:.0f} % while it lasted, and the delta-v given is their mean in RTN."
)
_NOT_SCANNED = "The scan found nothing that fits as well as this, but may have missed rivals that do."


@dataclass(frozen=True, eq=False)
class Several:
    """Accounts of a joint effect, the fit that holds it, and their share of the maneuver's chances."""

    accounts: Accounts
    fit: Fit
    effect: JointEffect
    share: float


@dataclass(frozen=True, eq=False)
class Weighed:
    """One maneuver: as the scan found it, as several burns, or else as this event of the fit has it."""

    span_s: tuple[float, float]
    found: Search | None = None
    several: Several | None = None
    fitted: int | None = None

    def holds(self, parts: Iterable[ThrustPart]) -> bool:
        start_s, end_s = span_s(parts)
        return self.span_s[0] - 1 <= start_s and end_s <= self.span_s[1] + 1


def weigh_maneuvers(
    leader: Explanation, context: Context, until_s: float
) -> tuple[Explanation, list[Weighed]]:
    """With each maneuver as its likeliest kind. With none, the one entry is the search for any."""
    firsts_s = [span_s(parts)[0] for parts in _by_gap(leader) if parts[0].start_s <= until_s]
    latest: dict[int, Weighed] = {}
    due = list(range(len(firsts_s)))
    for _ in range(_MOST_SWEEPS * len(due)):
        if not due or not _by_gap(leader):
            break
        index, count = due.pop(0), len(leader.thrust)
        parts = min(_by_gap(leader), key=lambda parts: abs(span_s(parts)[0] - firsts_s[index]))
        leader, latest[index] = _weighed(leader, parts, context)
        firsts_s[index] = latest[index].span_s[0]
        # A neighbour may have stood in for a burn that this one has gained, or must for one that it has lost.
        if len(leader.thrust) != count:
            near = (each for each in (index - 1, index + 1) if each in latest and each not in due)
            due += [each for each in near if (found := latest[each].found) and found.burns]
    weighed = list(latest.values())
    plain = (parts for parts in _by_gap(leader) if any(w.holds(parts) and not w.several for w in weighed))
    rivals = [each for parts in plain for each in further_burns(leader, parts, context)]
    score, rival = max(rivals, key=lambda each: each[0], default=(-np.inf, leader))
    if score > leader.score + _PLAIN_MARGIN and context.is_new("further burns", len(leader.maneuvers)):
        return weigh_maneuvers(rival, context, until_s)
    if not leader.thrust:
        kinds = EVERY_KIND if np.isinf(context.settings.reach_s) else IMPULSE
        trial, found_any = searched(leader, (), kinds, context)
        if found_any.burns and trial.fit.converged and trial.score > leader.score:
            leader, found_any = trial, check_rivals(found_any, context.progress)
        elif found_any.burns:
            minima = Minima(found_any.posterior.against(min(trial.score - leader.score, -1.0)))
            found_any = Search(found_any.event, leader.fit, minima)
        weighed = [
            Weighed(span_s(found_any.burns) if found_any.burns else context.window_s(leader), found_any)
        ]
    return leader, weighed


def _by_gap(explanation: Explanation) -> list[tuple[ThrustPart, ...]]:
    """The maneuvers other than thrust arcs. Those with no track between them count as one."""
    groups: list[tuple[ThrustPart, ...]] = []
    for parts in explanation.maneuvers:
        if not isinstance(parts[0], FreeArc):
            joins = groups and gap_of(explanation, (*groups[-1], *parts))
            groups.append((*groups.pop(), *parts) if joins else parts)
    return groups


def _weighed(
    leader: Explanation, parts: Sequence[ThrustPart], context: Context
) -> tuple[Explanation, Weighed]:
    if steering := [part for part in parts if isinstance(part, Steering)]:
        return leader, Weighed(span_s(parts), fitted=steering[0].event)
    focus_s = context.focus_s(leader, parts, _FOCUS_PERIODS) if len(parts) > 1 else None
    one, found = searched(leader, parts, EVERY_KIND, context, focus_s)
    if found.fit.converged:
        found = check_rivals(found, context.progress)
        one = one.with_search(found)
    one_score = one.score if one.fit.converged else -np.inf
    joint = with_joint_effect(leader, parts, gap_s) if (gap_s := gap_of(leader, parts)) else None
    is_plain = len(found.burns) < 2 and one_score > max(
        leader.score - _PLAIN_MARGIN, joint.score + _PLAIN_MARGIN if joint else -np.inf
    )
    if is_plain or joint is None or gap_s is None:
        if one_score > leader.score - _MISSED or not isinstance(parts[0], FreeBurn):
            is_sound = one_score > leader.score - _BEYOND_DOUBT
            return one if is_sound else leader, Weighed(span_s(found.burns or parts), found)
        return leader, Weighed(span_s(parts), fitted=parts[0].event)
    joint, effect, accounts = sampled(context.settled(joint), gap_s[1], context)
    share = probability_of(joint.score - one_score) * joint.fit.converged
    several = Several(accounts, joint.fit, effect, share) if share > _WORTH_LISTING else None
    return (
        (one, Weighed(span_s(found.burns or parts), found, several))
        if share < 0.5
        else (joint, Weighed(gap_s, found, several))
    )


def event_of_weighed(weighed: Weighed, leader: Explanation, chances: Chances, context: Context) -> Event:
    log_odds = chances.log_odds_of(weighed.span_s)
    fit, found, several = leader.fit, weighed.found, weighed.several
    if found is None:
        assert weighed.fitted is not None
        event = _fitted_event(leader, weighed.fitted, probability_of(log_odds))
    else:
        minima = Minima(found.posterior.against(log_odds)) if found.burns else found.minima
        fits = [each for each in (found.fit, *found.rivals) if each.converged]
        event = event_of(minima, fits, found.event, progress=context.progress)
    if event.scan is not None:
        event = replace(event, scan=replace(event.scan, correction=leader.start.correction))
    if several is not None:
        if several.share >= 0.5:
            event = _having_probability(event, probability_of(log_odds))
        candidates = candidates_of(several.accounts, several.fit, several.effect)
        event = with_accounts(event, candidates, several.share, several.accounts.least_dv_m_s)
    if not event.detected:
        return event
    event = allowing_for(chances.other_counts(weighed.span_s, several is not None), event, fit.arc.period_s)
    tracking = fit.tracking
    if event.answer.maneuvers[-1].end_s < tracking.time_s[tracking.kept][0] and tracking.observed.all():
        event = replace(event, notes=(*event.notes, _RESTS_ON_THE_ORBIT))
    if (track := _lone_track(leader, weighed, context)) is None:
        return event
    sensor, start_s, _ = tracking.described(track)
    note = (
        f"Only the track of {sensor} at {format_utc(start_s, 0)} shows this burn. The other explanation "
        "is that this track is bad or is another object's. One more track would settle it."
    )
    return replace(unconfirmed(event), notes=(note, *event.notes))


def _having_probability(event: Event, probability: float) -> Event:
    scale = probability / max(event.probability, 1e-300)
    kinds = tuple((kind, 1 - probability if kind == "none" else p * scale) for kind, p in event.explanations)
    return replace(event, probability=probability, explanations=kinds)


def _lone_track(leader: Explanation, weighed: Weighed, context: Context) -> int | None:
    """The number of the one track without which nothing would show this maneuver."""
    parts = [part for part in leader.thrust if weighed.holds([part])]
    tracking, ballistic = leader.fit.tracking, leader.replacing(parts).fit
    index = int(np.argmax(innovation_chi2(ballistic)))
    number = list(tracking.track_rows)[index]
    rest = tracking.keeping(tracking.kept & (tracking.track_index != index))
    if number < 0 or not rest.kept.any():
        return None if number < 0 else number
    without = ballistic.using(rest)
    if without.cost > leader.fit.using(rest).cost + _BEYOND_DOUBT:
        return None
    window_s, prior = context.window_s(leader, parts), context.prior_for(leader, parts)
    return None if scan_event(without, -1, window_s, prior, IMPULSE).posterior.log_odds > 0 else number


def _fitted_event(leader: Explanation, event: int, probability: float) -> Event:
    """With one minimum, whose error bars come from the fit's own covariance."""
    fit, parts = leader.fit, leader.parts_of(event)
    free = [part for part in parts if isinstance(part, FreeBurn)]
    maneuvers = tuple(_maneuver(fit, *pair) for pair in zip(free, burns_of(fit, event), strict=True))
    candidate = completed(Candidate(maneuvers, 1.0), fit, event)
    kind: ManeuverKind = "pair" if len(free) > 1 else "finite" if free[0].duration_s else "impulse"
    return Event(
        (fit.arc.start_s, float(fit.tracking.time_s[-1])),
        probability,
        (candidate,),
        explanations=(("none", 1 - probability), (kind, probability)),
        notes=(_MAIN_ENGINE if len(parts) > len(free) else _NOT_SCANNED,),
    )


def _maneuver(fit: Fit, free: FreeBurn, burn: FreeBurn) -> Maneuver:
    covariance = fit.part_covariance(free)
    sigma_epoch_s, sigma_duration_s = np.sqrt(covariance.diagonal()[3:]) * (
        free.epoch_slack_s,
        free.duration_slack_s,
    )
    return Maneuver(
        burn.epoch_s,
        burn.dv_rtn_m_s,
        burn.duration_s,
        sigma_epoch_s=float(sigma_epoch_s),
        dv_covariance=free.dv_root @ covariance[:3, :3] @ free.dv_root.T,
        probability=1.0,
        sigma_duration_s=float(sigma_duration_s),
        unobservable=("duration",) * bool(sigma_duration_s > burn.duration_s / 2),
    )
