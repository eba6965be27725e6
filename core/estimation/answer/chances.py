"""Probabilities, from the scores of all the explanations that a search weighed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.estimation.explanation.context import Record
from core.estimation.scan.burn_prior import log_sum
from core.model.diagnosis import ScoredExplanation, Suspect
from core.model.result import OtherCount

_SCORED_COUNTS, _RULED_OUT, _LEAST_SUSPECT = (4, 8), 1e-6, 0.02

Span = tuple[float, float]


@dataclass(frozen=True)
class Chances:
    """`leader` is the record, among `records`, of the explanation that is reported."""

    leader: Record
    records: tuple[Record, ...]

    @cached_property
    def probabilities(self) -> list[float]:
        scores = np.array([record.score for record in self.records])
        return np.exp(scores - log_sum(scores)).tolist()

    @property
    def of_thrust(self) -> float:
        return min(sum(p for record, p in self._pairs if record.spans_s), 1.0)

    def log_odds_of(self, span_s: Span) -> float:
        """Of the leader's thrust in this span, against the explanations that have nothing in its place."""
        having, lacking = (
            [r.score for r in self.records if self._stands_for(r.spans_s, span_s) == flag]
            for flag in (True, False)
        )
        return float(log_sum(np.array(having)) - log_sum(np.array(lacking))) if having and lacking else np.inf

    def of_arc(self, span_s: Span) -> float:
        """That the thrust in this span is an arc, and neither burns nor nothing."""
        return min(sum(p for record, p in self._pairs if self._stands_for(record.arc_spans_s, span_s)), 1.0)

    def other_counts(self, span_s: Span, has_accounts: bool) -> tuple[OtherCount, ...]:
        """One with as many maneuvers as the leader has much the same minima, whichever of them leads.

        A joint effect in the place of a burn counts too, unless the event already lists its accounts.
        """
        leader = self.leader
        having = [(record, p) for record, p in self._pairs if self._stands_for(record.spans_s, span_s)]
        whole = sum(p for _, p in having)
        return tuple(
            OtherCount(p / whole, record.burn_spans_s)
            for record, p in having
            if p > _RULED_OUT * whole
            and (
                record.counts != leader.counts
                or (record.joint_effect_count > leader.joint_effect_count and not has_accounts)
            )
        )

    def _stands_for(self, spans_s: Sequence[Span], span_s: Span) -> bool:
        """Whether any of these is as near to that span as to any other of the leader's."""
        every_s = (*self.leader.spans_s, span_s)
        return any(_distance_s(own, span_s) <= min(_distance_s(own, e) for e in every_s) for own in spans_s)

    @property
    def suspects(self) -> tuple[Suspect, ...]:
        totals: dict[Suspect, float] = {}
        for record, probability in self._pairs:
            for suspect in filter(None, (each.suspect for each in record.assumptions)):
                totals[suspect] = totals.get(suspect, 0.0) + probability
        return likeliest_first(
            replace(s, probability=min(p, 1.0)) for s, p in totals.items() if p > _LEAST_SUSPECT
        )

    @property
    def scored(self) -> tuple[ScoredExplanation, ...]:
        """The leader, the best with a maneuver and with none, and then the likeliest of the rest."""
        ranked = sorted(self._pairs, key=lambda pair: (pair[0] is not self.leader, -pair[0].score))
        firsts = [next((r for r, _ in ranked if bool(r.spans_s) == flag), None) for flag in (True, False)]
        count = np.clip(sum(probability > _RULED_OUT for _, probability in ranked), *_SCORED_COUNTS)
        shown = [pair for index, pair in enumerate(ranked) if index < count or pair[0] in firsts]
        return tuple(
            ScoredExplanation(
                record.description,
                probability,
                tuple((name, value - self.leader.terms[name]) for name, value in record.terms.items()),
            )
            for record, probability in shown
        )

    @property
    def _pairs(self) -> Sequence[tuple[Record, float]]:
        return list(zip(self.records, self.probabilities, strict=True))


def _distance_s(one: Span, other: Span) -> float:
    return max(one[0] - other[1], other[0] - one[1], 0.0)


def likeliest_first(suspects: Iterable[Suspect]) -> tuple[Suspect, ...]:
    return tuple(sorted(suspects, key=lambda suspect: -suspect.probability))


def probability_of(log_odds: float) -> float:
    return float(np.exp(-np.logaddexp(0.0, -log_odds)))
