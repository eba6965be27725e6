"""Puts one thrust arc, unbroken or repeating, in place of a run of maneuvers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.earth.constants import DAY_S
from core.estimation.explanation.context import Context, runs_of, span_s
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves import joint_effects, noise_levels
from core.estimation.explanation.moves.relax import relaxed
from core.estimation.fit.burns import ThrustPart
from core.estimation.fit.joint_effect import JointEffect
from core.estimation.fit.least_squares import converge
from core.estimation.fit.thrust_arc import LEAST_FIRINGS, FreeArc
from core.estimation.scan.arc_scan import scan_arcs
from core.model.scan import NoiseLevels

_APART_S, _CLOSE_PERIODS = 2 * DAY_S, 3
_TOLERANCE = 0.02  # of the thrust, which stays of unknown form until the arc has been propagated
_LOOSE_LEVEL = 8.0
_PROMISING = 30.0  # nats behind


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    for run in runs_of(explanation.maneuvers, _APART_S) if context.settings.thrust_arcs else ():
        parts = [part for each in run for part in each]
        has_arc = any(isinstance(part, FreeArc) for part in parts)
        key = explanation.assumptions, round(span_s(parts)[0] / _APART_S), has_arc
        is_due = len(run) > 1 if has_arc else len(run) > 2 and _are_close(explanation, run)
        if is_due and context.is_new("arc", key) and not context.is_spent:
            yield from _in_place_of(explanation, parts, context)


def propose_for_strain(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    """Steady thrust anywhere in the arc can pass for loose forces, sensors' errors or a few burns."""
    fit, levels = explanation.fit, explanation.fit.arc.levels
    is_loose = max(levels.drag, levels.radiation, levels.gravity) >= _LOOSE_LEVEL
    is_strained = is_loose or explanation.joint_effects or _are_close(explanation, explanation.maneuvers)
    if not context.settings.thrust_arcs or explanation.arcs or not is_strained:
        return
    if context.is_new("arc anywhere", explanation.correction):
        plain = explanation.replacing(explanation.thrust)
        if is_loose and context.settings.level is None:
            plain = plain.having(plain.fit.with_levels(NoiseLevels()))
        plain = plain.having(plain.fit.using(fit.tracking.with_noise(()))) if explanation.thrust else plain
        for arc in scan_arcs(plain.fit, None, context.progress):
            trial = noise_levels.with_process_noise(plain.replacing([], [arc]), context)
            if trial.score > explanation.score - _PROMISING:
                yield _refined(trial, arc, (), context)


def _are_close(explanation: Explanation, maneuvers: Sequence[Sequence[ThrustPart]]) -> bool:
    """Whether any follows another as closely as the firings of an arc would."""
    pauses_s = [span_s(late)[0] - span_s(early)[1] for early, late in pairwise(maneuvers)]
    return min(pauses_s, default=np.inf) < _CLOSE_PERIODS * explanation.fit.arc.period_s


def _in_place_of(
    explanation: Explanation, parts: Sequence[ThrustPart], context: Context
) -> Iterator[Explanation]:
    (start_s, end_s), nodes_s = span_s(parts), explanation.fit.linearization.path.nodes_s[:-1].tolist()
    per_s = _TOLERANCE * sum(part.size_m_s for part in parts) / (end_s - start_s + 1)
    gaps_s = [(first, last) for first, last in pairwise(nodes_s) if last > start_s and first < end_s]
    tolerances = [JointEffect(first, last, per_s * (last - first)) for first, last in gaps_s]
    base = explanation.replacing(parts, tolerances)
    # The tolerances are no part of the claim, so their odds are not held against it.
    credit = explanation.replacing(parts).terms["thrust"] - base.terms["thrust"]
    for arc in scan_arcs(base.fit, (start_s, end_s), context.progress):
        trial = base.replacing([], [arc])
        if trial.score + credit < explanation.score - _PROMISING:
            continue
        yield _refined(trial, arc, tolerances, context)


def _refined(
    trial: Explanation, arc: FreeArc, tolerances: Sequence[ThrustPart], context: Context
) -> Explanation:
    trial = trial.having(converge(trial.fit, context.progress)).replacing(tolerances)
    trial = _with_ends(noise_levels.with_process_noise(trial, context), arc.start_s, context)
    return relaxed(
        joint_effects.pruned(trial.having(converge(trial.fit, context.progress)), context), context
    )


def _with_ends(explanation: Explanation, near_s: float, context: Context) -> Explanation:
    """With a firing more or fewer at either end, for as long as that gains."""
    for _ in range(2 * LEAST_FIRINGS):
        arc, fit = min(explanation.arcs, key=lambda each: abs(each.start_s - near_s)), explanation.fit
        if not (repeat_s := arc.repeat_s):
            break
        flipped = arc.dv_rtn_m_s * [1, 1, -1 if arc.alternates else 1]
        others = [
            other
            for more in (1, -1)
            for other in (
                replace(arc, last_s=arc.last_s + more * repeat_s, count=arc.count + more),
                replace(
                    arc, first_s=arc.first_s - more * repeat_s, count=arc.count + more, dv_rtn_m_s=flipped
                ),
            )
            if other.count >= LEAST_FIRINGS
            and other.start_s >= fit.arc.start_s
            and other.last_s < fit.tracking.time_s[-1]
        ]
        best = context.best([explanation, *(explanation.replacing([arc], [other]) for other in others)])
        if best is explanation:
            break
        explanation = best
    return explanation
