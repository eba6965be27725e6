"""Thrust that switches on and off: its spans are read off a smooth history, then fitted."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.estimation.priors import FAINTEST_THRUST_M_S2
from core.estimation.thrust.hypotheses import (
    LOG_PREFERENCE,
    ThrustHypothesis,
    adopted,
    likeliest,
)
from core.estimation.thrust.influence import interpolated
from core.estimation.thrust.problem import Linearized
from core.estimation.thrust.shapes import PULSE_S, SPREADS, Smooth, Switched
from core.model.arrays import Flags, Floats
from core.model.orbit import ThrustProfile
from core.model.progress import Progress

# A smooth history is cut at each of these shares of its peak, and the likeliest cuts are fitted.
CUTS = (0.2, 0.4, 0.6, 0.8)
CUT_SAMPLES = 1000
MOST_SPANS = 16
MOST_SEEDS = 8
MOST_STEPS = 25
STEP_SHARES = (1.0, 0.3, 0.1, 0.03)
SETTLED_LOG_EVIDENCE = 0.05
SHORTEST_S = 2 * PULSE_S


@dataclass(frozen=True, eq=False)
class FittedSwitches(ThrustHypothesis):
    """The switches have been moved to their best times, so the fit's slips only give their uncertainty."""

    held: ThrustHypothesis

    @property
    def background(self) -> Floats:
        return self.held.background

    @property
    def parameters(self) -> Floats:
        return np.pad(self.held.parameters, (0, len(super().parameters) - len(self.held.parameters)))


def stretches(time_s: Floats, on: Flags) -> Floats:
    """(spans, 2): the first and the last time of each run of rows that are on."""
    changes = np.flatnonzero(np.diff(on, prepend=False, append=False)).reshape(-1, 2)
    return time_s[changes - np.arange(2)]


def seeds(smooth: Sequence[ThrustHypothesis]) -> list[Switched]:
    """The best cuts of the random walks about a constant, if the best account is one of thrust."""
    if not (best := adopted(smooth)).thrusting:
        return []
    cuts = []
    for each in smooth:
        walks = (
            isinstance(each.shape, Smooth)
            and each.shape.random_walk_m_s2
            and each.shape.polynomial.order == 0
        )
        if walks and each.thrusting and (thrust := each.thrust):
            cuts += list(_cuts(thrust))
    return sorted(cuts, key=lambda cut: -_freed(_held(best.data, cut)).log_evidence)[:MOST_SEEDS]


def _cuts(thrust: ThrustProfile) -> Iterator[Switched]:
    """By the acceleration's size, and by its transverse part alone, which sparse tracks show best."""
    time_s = np.linspace(thrust.time_s[0], thrust.time_s[-1], CUT_SAMPLES)
    values_m_s2 = interpolated(thrust.time_s, thrust.acceleration_m_s2, time_s)
    for axes in ([0, 1, 2], [1])[: 1 + thrust.in_rtn]:
        size_m_s2 = np.linalg.norm(values_m_s2[:, axes], axis=1)
        for cut in CUTS:
            spans_s = _distinct(stretches(time_s, size_m_s2 > cut * size_m_s2.max()))
            if 0 < len(spans_s) <= MOST_SPANS:
                yield Switched(spans_s, float(size_m_s2.max()), SPREADS[0], thrust.in_rtn)


def switched(
    data: Linearized, starts: Sequence[Switched], rival: ThrustHypothesis, progress: Progress
) -> list[ThrustHypothesis]:
    """The likeliest on-off thrust that is reached from these, with every span that it can spare left out."""
    found = [_fitted(data, start, rival, progress) for start in starts]
    if not found:
        return []
    best = likeliest(found)
    while True:
        assert isinstance(best.shape, Switched)
        simpler = likeliest([_fitted(data, shape, rival, progress) for shape in _variants(data, best.shape)])
        if simpler.log_evidence < _worth_reaching(best, rival, 1.0):
            return [best]
        best = simpler


def _worth_reaching(present: ThrustHypothesis, rival: ThrustHypothesis, least_gain: float) -> float:
    """The log evidence that a step must pass. At a slower pace the steps left cannot catch the rival up."""
    return present.log_evidence + max(
        least_gain, (rival.log_evidence - present.log_evidence) / (2 * MOST_STEPS)
    )


def _variants(data: Linearized, shape: Switched) -> Iterator[Switched]:
    """With the other spread, and without the span or the pause that is missed least."""
    yield from (replace(shape, spread=spread) for spread in SPREADS if spread != shape.spread)
    edges_s = shape.spans_s.ravel()
    if len(edges_s) > 2:
        fewer = [
            replace(shape, spans_s=np.delete(edges_s, [first, first + 1]).reshape(-1, 2), levels_m_s2=None)
            for first in range(len(edges_s) - 1)
        ]
        yield from sorted(fewer, key=lambda each: -_freed(_held(data, each)).log_evidence)[:2]


def _fitted(
    data: Linearized, shape: Switched, rival: ThrustHypothesis, progress: Progress
) -> ThrustHypothesis:
    """Gauss and Newton's method on the switches' times, with shorter steps where the full one fails."""
    held = _held(data, shape)
    for _ in range(MOST_STEPS):
        progress.check()
        free = _freed(held)
        assert isinstance(free.shape, Switched)
        slips_s = free.shape.slips_s(free.fit.solution)
        moved = (_moved(data, free.shape, share * slips_s) for share in STEP_SHARES)
        wanted = _worth_reaching(held, rival, SETTLED_LOG_EVIDENCE)
        better = next((each for each in moved if each.log_evidence > wanted), None)
        if better is None:
            return free
        held = better
    return _freed(held)


def _moved(data: Linearized, shape: Switched, slips_s: Floats) -> ThrustHypothesis:
    edges_s = np.clip(np.sort(shape.spans_s + slips_s, axis=None), *data.problem.span_s)
    spans_s = _distinct(edges_s.reshape(-1, 2))
    if not len(spans_s):
        return _held(data, shape)
    # The delta-v's prior stays as it was, so that a brief firing can shrink.
    scale_m_s2 = shape.scale_m_s2 * np.diff(shape.spans_s).sum() / np.diff(spans_s).sum()
    return _held(data, replace(shape, spans_s=spans_s, scale_m_s2=scale_m_s2))


def _held(data: Linearized, shape: Switched) -> ThrustHypothesis:
    """With the switches at their times."""
    fitted = ThrustHypothesis(data, replace(shape, levels_m_s2=None), math.nan, thrusting=True)
    return replace(fitted, log_evidence=fitted.fit.log_evidence)


def _freed(held: ThrustHypothesis) -> ThrustHypothesis:
    """With each switch free to lie anywhere in the arc."""
    assert isinstance(held.shape, Switched)
    data, levels_m_s2 = held.data, held.shape.levels(held.parameters)
    shape = replace(held.shape, levels_m_s2=levels_m_s2, arc_s=data.problem.span_s)
    fit = ThrustHypothesis(data, shape, math.nan, thrusting=True).fit
    start_s, end_s = data.problem.span_s
    share_of_arc = np.minimum(math.sqrt(2 * math.pi) * shape.half_lengths_s / (end_s - start_s), 1)
    log_evidence = fit.log_evidence + float(np.log(share_of_arc).sum()) - LOG_PREFERENCE
    return FittedSwitches(data, shape, log_evidence, np.abs(levels_m_s2).max() > FAINTEST_THRUST_M_S2, held)


def _distinct(spans_s: Floats) -> Floats:
    """Without the spans, and then the pauses, that have shrunk to nothing."""
    spans_s = spans_s[np.diff(spans_s)[:, 0] > SHORTEST_S]
    if not len(spans_s):
        return spans_s
    apart = spans_s[1:, 0] - spans_s[:-1, 1] > SHORTEST_S
    return np.column_stack([spans_s[np.append(True, apart), 0], spans_s[np.append(apart, True), 1]])
