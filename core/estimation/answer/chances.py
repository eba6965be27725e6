"""Probabilities, from the scores of all the explanations that a search weighed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.estimation.explanation.context import Record
from core.estimation.scan.burn_prior import log_sum
from core.model.diagnosis import ScoredExplanation, Suspect

_SCORED_COUNTS, _RULED_OUT, _LEAST_SUSPECT = (4, 8), 1e-6, 0.02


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

    def log_odds_of(self, span_s: tuple[float, float]) -> float:
        """Of the leader's thrust in this span, against the explanations that have nothing in its place."""

        def distance_s(one: tuple[float, float], other: tuple[float, float]) -> float:
            return max(one[0] - other[1], other[0] - one[1], 0.0)

        def has_it(record: Record) -> bool:
            return any(
                distance_s(own, span_s)
                <= min(distance_s(own, each) for each in (*self.leader.spans_s, span_s))
                for own in record.spans_s
            )

        having, lacking = ([r.score for r in self.records if has_it(r) == flag] for flag in (True, False))
        return float(log_sum(np.array(having)) - log_sum(np.array(lacking))) if having and lacking else np.inf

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


def likeliest_first(suspects: Iterable[Suspect]) -> tuple[Suspect, ...]:
    return tuple(sorted(suspects, key=lambda suspect: -suspect.probability))


def probability_of(log_odds: float) -> float:
    return float(np.exp(-np.logaddexp(0.0, -log_odds)))
