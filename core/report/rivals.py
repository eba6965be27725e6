"""Which of an event's burns are rivals, and which are one minimum under another explanation."""

import math

from core.model.result import Candidate, Event, Explanation, Maneuver, Result, Status

EXPLANATION_NAMES: dict[Explanation, str] = {
    "none": "no maneuver",
    "impulse": "one impulse",
    "finite": "one long burn",
    "pair": "two burns",
}
WORTH_NAMING = 0.005
_TIE_ODDS = 3.0  # the conventional bound of evidence that is "barely worth mentioning"


def explanation_of(candidate: Candidate) -> Explanation:
    if len(candidate.maneuvers) != 1:
        return "pair" if candidate.maneuvers else "none"
    return "finite" if candidate.maneuvers[0].duration_s > 0 else "impulse"


def status_of(event: Event, result: Result) -> Status:
    return event.status if result.explained else "unreliable"


def leading_event(result: Result) -> int | None:
    """The index of the event to show first: the last one detected, or else the likeliest."""
    indices = range(len(result.events))
    detected = [index for index in indices if result.events[index].detected]
    return (
        detected[-1] if detected else max(indices, key=lambda i: result.events[i].probability, default=None)
    )


def alternatives(event: Event, burn: Maneuver) -> list[Maneuver]:
    """The other minima at which this burn of the answer may lie, likeliest first."""
    nearest = [
        (min(candidate.maneuvers, key=lambda other: abs(other.epoch_s - burn.epoch_s)), candidate)
        for candidate in event.candidates
        if candidate is not event.answer and candidate.maneuvers
    ]
    known = [(own, event.answer) for own in event.answer.maneuvers]
    # A minimum is told by the likeliest candidate that has a burn there.
    for other, candidate in sorted(nearest, key=lambda pair: -pair[1].probability):
        if not any(_same_minimum(other, candidate, *entry) for entry in known):
            known.append((other, candidate))
    others = [other for other, _ in known[len(event.answer.maneuvers) :]]
    return sorted(others, key=lambda other: -other.probability)


def rival_minima(event: Event) -> list[Maneuver]:
    """The alternatives to any of the answer's burns that are worth naming, likeliest first."""
    found = {id(other): other for burn in event.answer.maneuvers for other in alternatives(event, burn)}
    likely = (other for other in found.values() if other.probability >= WORTH_NAMING)
    return sorted(likely, key=lambda other: -other.probability)


def ties(probability: float, leading_probability: float) -> bool:
    return probability * _TIE_ODDS > leading_probability


def tied_explanations(event: Event) -> list[tuple[Explanation, float]]:
    """The kinds of burn that the data cannot choose among; empty when one stands out."""
    ranked = sorted((pair for pair in event.explanations if pair[0] != "none"), key=lambda pair: -pair[1])
    close = [pair for pair in ranked if ties(pair[1], ranked[0][1])]
    return close if len(close) > 1 else []


def in_doubt(event: Event) -> bool:
    """Whether its epoch or its kind is open."""
    return bool(rival_minima(event) or tied_explanations(event) or event.adopted)


def _same_minimum(burn: Maneuver, candidate: Candidate, other: Maneuver, other_candidate: Candidate) -> bool:
    gap_s = abs(burn.epoch_s - other.epoch_s)
    both_impulses = explanation_of(candidate) == explanation_of(other_candidate) == "impulse"
    if both_impulses and not (candidate.hand_picked or other_candidate.hand_picked):
        return gap_s == 0  # a scan lists each of its minima once, however wide they are
    if math.isclose(burn.probability, other.probability, rel_tol=1e-9) and burn.probability > 0:
        return True  # both carry the probability of the one minimum that they lie in
    return gap_s <= (burn.duration_s + other.duration_s) / 2 + 3 * min(
        burn.sigma_epoch_s, other.sigma_epoch_s
    )
