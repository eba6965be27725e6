"""What the moves of one search share: the settings, the budget, and the record of all that was weighed."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from core.estimation import priors
from core.estimation.explanation.describing import describe
from core.estimation.explanation.model import Assumption, Explanation
from core.estimation.fit.arc import Counter
from core.estimation.fit.burns import ThrustPart
from core.estimation.fit.least_squares import converge
from core.model.progress import Progress
from core.model.scan import BurnPrior

BUDGET = 80  # linearizations
WORTHWHILE = 0.3  # nats: a smaller gain is no reason to go on
_OUT_OF_REACH = 200.0
_MAIN_ENGINE_SHARE = 0.3  # of the prior's largest burn


@dataclass(frozen=True)
class Settings:
    """`forces` holds what the analyst chose of the `ForceModel`, and `level` fixes the process noise.

    `reach_s` bounds a maneuver's window on either side.
    """

    prior: BurnPrior = field(default_factory=BurnPrior)
    forces: Mapping[str, Any] = field(default_factory=dict)
    level: float | None = None
    reach_s: float = np.inf
    thrust_arcs: bool = True
    mistakes: bool = True


@dataclass(frozen=True)
class Record:
    """An explanation without its fit."""

    description: str
    terms: dict[str, float]
    spans_s: tuple[tuple[float, float], ...]  # of its maneuvers
    assumptions: tuple[Assumption, ...]
    arc_spans_s: tuple[tuple[float, float], ...]
    burn_spans_s: tuple[tuple[float, float], ...]  # of each burn, and of each gap with a joint effect
    joint_effect_count: int

    @property
    def counts(self) -> tuple[int, int]:
        return len(self.spans_s), len(self.arc_spans_s)

    @property
    def score(self) -> float:
        return sum(self.terms.values())


@dataclass
class Context:
    settings: Settings
    progress: Progress
    counter: Counter = field(default_factory=Counter)
    records: dict[Hashable, Record] = field(default_factory=dict)
    _tried: set[Hashable] = field(default_factory=set)

    @property
    def is_spent(self) -> bool:
        self.progress.check()
        return self.counter.linearizations >= BUDGET

    def trails(self, explanation: Explanation) -> bool:
        """Whether it lies so far behind the best on record that no one change would bring it level."""
        return any(record.score > explanation.score + _OUT_OF_REACH for record in self.records.values())

    def is_new(self, *key: Hashable) -> bool:
        """True once for each key, so that a costly attempt is not repeated."""
        new = key not in self._tried
        self._tried.add(key)
        return new

    def best(self, explanations: Iterable[Explanation]) -> Explanation:
        """Of explanations about a reference that is near enough to judge them. The first wins a tie."""
        found = None
        for each in explanations:
            self.progress.check()
            found = each if found is None or each.score > found.score + 1e-6 else found
        assert found is not None
        return found

    def settled(self, explanation: Explanation) -> Explanation:
        return (
            explanation
            if explanation.fit.converged
            else explanation.having(converge(explanation.fit, self.progress))
        )

    def record(self, explanation: Explanation, replacing: bool = False) -> Record:
        """Those that differ only in levels and epochs count once, at their best."""
        key = kind_of(explanation), tuple(effect.end_s for effect in explanation.joint_effects)
        if replacing or key not in self.records or explanation.score > self.records[key].score:
            self.records[key] = Record(
                describe(explanation),
                explanation.terms,
                tuple(span_s(parts) for parts in explanation.maneuvers),
                explanation.assumptions,
                tuple(span_s([arc]) for arc in explanation.arcs),
                tuple(span_s([part]) for part in explanation.thrust if part not in explanation.arcs),
                len(explanation.joint_effects),
            )
        return self.records[key]

    def prior_for(self, explanation: Explanation, parts: Sequence[ThrustPart] = ()) -> BurnPrior:
        """For a burn in place of these. The usual bound on its size gives way to a main engine."""
        prior, size_m_s = self.settings.prior, sum(part.size_m_s for part in parts)
        if len(explanation.thrust) > len(parts):
            prior = replace(prior, odds=max(prior.odds, priors.FURTHER_MANEUVER_ODDS))
        is_large = (
            prior.largest_m_s == BurnPrior().largest_m_s and size_m_s > _MAIN_ENGINE_SHARE * prior.largest_m_s
        )
        return replace(prior, main_engine=True) if is_large else prior

    def window_s(self, explanation: Explanation, parts: Iterable[ThrustPart] = ()) -> tuple[float, float]:
        """For a burn in place of these: within reach, and between the others. With none, the whole arc."""
        fit, parts = explanation.fit, tuple(parts)
        start_s, end_s = fit.arc.start_s, float(fit.tracking.time_s[fit.tracking.kept].max())
        if parts:
            (first_s, last_s), reach_s = span_s(parts), self.settings.reach_s
            others = [burn for burn in fit.linearization.burns if burn not in parts]
            start_s = max([start_s, first_s - reach_s, *(b.end_s for b in others if b.epoch_s < first_s)])
            end_s = min([end_s, last_s + reach_s, *(b.start_s for b in others if b.epoch_s > last_s)])
        return start_s, max(end_s, start_s + 1.0)

    def focus_s(
        self, explanation: Explanation, parts: Sequence[ThrustPart], periods: float
    ) -> tuple[float, float]:
        """Where to try long burns and pairs in place of these parts: so many revolutions on either side."""
        (start_s, end_s), margin_s = span_s(parts), periods * explanation.fit.arc.period_s
        first_s, last_s = np.clip([start_s - margin_s, end_s + margin_s], *self.window_s(explanation, parts))
        return float(first_s), float(max(last_s, first_s + 1))


def span_s(parts: Iterable[ThrustPart]) -> tuple[float, float]:
    edges_s = [edge_s for part in parts for edge_s in (part.start_s, part.end_s)]
    return min(edges_s), max(edges_s)


def runs_of(
    maneuvers: list[tuple[ThrustPart, ...]], apart_s: float = priors.LONGEST_SEPARATION_S
) -> list[list[tuple[ThrustPart, ...]]]:
    """Maneuvers in time order, cut wherever one begins more than this long after the last has ended."""
    runs: list[list[tuple[ThrustPart, ...]]] = []
    for parts in maneuvers:
        if not runs or span_s(parts)[0] - max(span_s(each)[1] for each in runs[-1]) > apart_s:
            runs.append([])
        runs[-1].append(parts)
    return runs


def kind_of(explanation: Explanation) -> Hashable:
    counts = len(explanation.events), len(explanation.joint_effects), len(explanation.arcs)
    return explanation.assumptions, counts, tuple(explanation.fit.tracking.tracks_aside)


def place_of(explanation: Explanation, parts: Iterable[ThrustPart]) -> Hashable:
    """Which gaps these parts lie in, under which assumptions and with which tracks."""
    gaps = np.searchsorted(explanation.fit.linearization.path.nodes_s, span_s(parts)).tolist()
    return explanation.assumptions, tuple(explanation.fit.tracking.tracks_aside), tuple(gaps)
