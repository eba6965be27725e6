"""The one numbering of an event's explanations, for the verdict, the tables, the plots and the PDF.

An event's candidates are what a method fitted. Several may tell one story: a burn, and that burn split in two
within its minimum. `ranking(event)` folds those into one `Rival`, with one number and one probability:

    ranked = ranking(event)
    for rival in ranked.shown:              # ①, ②, ...: draw these
        event.candidates[rival.lead]        # its burns and orbits
        rival.mark, rival.percent           # "②", "26 %"; its colour is `rival.rank`
    ranked.rest_percent                     # all the others, so that the percentages add to 100
    ranked.mark(index), ranked.of(index)    # of any candidate, such as the selected one

Selections, `Mark.selects` and `Series.candidate` stay indices into `event.candidates`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from core.model.arrays import Floats
from core.model.orbit import Orbit
from core.model.result import Candidate, Event, Maneuver, ManeuverKind, Result, Status
from core.report.numbers import percentages, rank_mark

EXPLANATION_NAMES: dict[ManeuverKind, str] = {
    "none": "no maneuver",
    "impulse": "one impulse",
    "finite": "one long burn",
    "pair": "two burns",
    "several": "several burns",
}
WORTH_NAMING = 0.005
MOST_SHOWN = 5
_WORTH_SHOWING_ODDS = 10.0  # against the likeliest; the runner-up need only be worth naming
_TIE_ODDS = 3.0  # the conventional bound of evidence that is "barely worth mentioning"


@dataclass(frozen=True)
class Rival:
    """One explanation of an event. `members` are indices of its candidates, the one that stands for it first.

    `rank` counts from 0 and differs between any two rivals. `probability` is given a maneuver, and `percent`
    is how it is written everywhere. An epoch that the analyst picked has a letter and no probability.
    """

    rank: int
    mark: str
    members: tuple[int, ...]
    probability: float
    percent: str

    @property
    def lead(self) -> int:
        return self.members[0]


@dataclass(frozen=True)
class Ranking:
    """`shown` begins with the method's choice. It and the rest exclude each other, and add up to 1.

    The rest is the `unlikely` rivals, whose numbers run on from those shown, and the epochs that no candidate
    stands for. Adopting a rival or picking an epoch changes no number.
    """

    shown: tuple[Rival, ...]
    unlikely: tuple[Rival, ...]
    picked: tuple[Rival, ...]
    rest_probability: float
    rest_percent: str

    @property
    def rivals(self) -> tuple[Rival, ...]:
        return (*self.shown, *self.unlikely, *self.picked)

    def of(self, candidate: int) -> Rival:
        return next(rival for rival in self.rivals if candidate in rival.members)

    def mark(self, candidate: int) -> str:
        """As "②", or "②b" for a candidate that is folded into it."""
        rival = self.of(candidate)
        place = rival.members.index(candidate)
        return rival.mark + (_letter(place).lower() if place else "")


_RANKINGS: WeakKeyDictionary[Event, Ranking] = WeakKeyDictionary()


def ranking(event: Event) -> Ranking:
    if event not in _RANKINGS:
        _RANKINGS[event] = _ranked(event.candidates)
    return _RANKINGS[event]


def _ranked(candidates: Sequence[Candidate]) -> Ranking:
    groups = _folded(candidates)
    sums = {group: float(sum(candidates[index].probability for index in group)) for group in groups}
    groups[1:] = sorted(groups[1:], key=lambda group: -sums[group])
    chances = [sums[group] / max(sum(sums.values()), 1.0) for group in groups]
    named = [chance for chance in chances[1:MOST_SHOWN] if chance >= WORTH_NAMING]
    close = sum(chance * _WORTH_SHOWING_ODDS >= max(chances) for chance in named)
    count = min(len(groups), 1 + max(close, bool(named)))
    rest = max(1 - sum(chances[:count]), 0.0)
    *written, rest_percent = percentages([*chances[:count], rest])
    written += percentages(chances[count:], of=rest_percent)
    rivals = tuple(
        Rival(rank, rank_mark(rank), group, chances[rank], written[rank]) for rank, group in enumerate(groups)
    )
    by_hand = [index for index, candidate in enumerate(candidates) if candidate.hand_picked]
    picked = tuple(Rival(len(rivals) + k, _letter(k), (index,), 0.0, "") for k, index in enumerate(by_hand))
    return Ranking(rivals[:count], rivals[count:], picked, rest, rest_percent)


def _folded(candidates: Sequence[Candidate]) -> list[tuple[int, ...]]:
    """Each candidate joins the likeliest one that tells the same story."""
    weighed = [index for index, candidate in enumerate(candidates) if not candidate.hand_picked]
    groups: dict[int, list[int]] = {}
    for index in weighed[:1] + sorted(weighed[1:], key=lambda index: -candidates[index].probability):
        lead = next((lead for lead in groups if _same_story(candidates[index], candidates[lead])), index)
        groups.setdefault(lead, []).append(index)
    return [tuple(group) for group in groups.values()]


def _same_story(one: Candidate, other: Candidate) -> bool:
    """Their burns lie in the same minima, and add up to the same delta-v within 3σ."""
    together = np.array([[_same_minimum(a, one, b, other) for b in other.maneuvers] for a in one.maneuvers])
    if not (together.size and together.any(axis=0).all() and together.any(axis=1).all()):
        return False
    sigma_m_s = np.sqrt(sum(burn.sigma_dv_rtn_m_s**2 for burn in (*one.maneuvers, *other.maneuvers)))
    return bool(np.all(np.abs(_net_and_spent_m_s(one) - _net_and_spent_m_s(other)) <= 3 * sigma_m_s))


def _net_and_spent_m_s(candidate: Candidate) -> Floats:
    dv_m_s = np.array([burn.dv_rtn_m_s for burn in candidate.maneuvers])
    return np.array([dv_m_s.sum(axis=0), np.abs(dv_m_s).sum(axis=0)])


def _letter(place: int) -> str:
    """A to Z, then AA."""
    return (_letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def explanation_of(candidate: Candidate) -> ManeuverKind:
    if len(candidate.maneuvers) > 2:
        return "several"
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


def latest_orbit(result: Result, candidate: Candidate | None) -> Orbit | None:
    """A candidate's own orbit ends with its event's data. The last answer's runs on in the result's."""
    if candidate is None:
        return result.orbit
    is_answer = any(candidate is event.answer for event in result.detected_events[-1:])
    own = candidate.orbit
    if is_answer and result.orbit is not None and (own is None or own.epoch_s < result.orbit.epoch_s):
        return result.orbit
    return own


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


def contending(event: Event) -> list[int]:
    """The indices of the answer, and then of the candidate of each other rival that is shown."""
    others = (rival.lead for rival in ranking(event).shown if event.adopted not in rival.members)
    return [event.adopted, *others]


def ties(probability: float, leading_probability: float) -> bool:
    return probability * _TIE_ODDS > leading_probability


def tied_explanations(event: Event) -> list[tuple[ManeuverKind, float]]:
    """The kinds of burn that the data cannot choose among; empty when one stands out."""
    ranked = sorted((pair for pair in event.explanations if pair[0] != "none"), key=lambda pair: -pair[1])
    close = [pair for pair in ranked if ties(pair[1], ranked[0][1])]
    return close if len(close) > 1 else []


def in_doubt(event: Event) -> bool:
    """Whether its epoch or its kind is open."""
    return bool(contending(event)[1:] or tied_explanations(event) or event.adopted or event.least_dv_m_s)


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
