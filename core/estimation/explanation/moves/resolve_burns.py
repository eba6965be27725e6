"""Puts one impulse, one long burn or a pair in place of thrust of unknown form."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from core.estimation.explanation.context import Context, place_of, runs_of, span_s
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves import joint_effects
from core.estimation.explanation.moves.main_engine import as_main_engine
from core.estimation.fit.burns import FreeBurn, ThrustPart
from core.estimation.fit.joint_effect import JointEffect
from core.estimation.scan.posterior import EVERY_KIND, IMPULSE
from core.estimation.scan.search import Search, search
from core.model.result import ManeuverKind

_LINEAR_M_S = 1.0  # a larger burn's first scan is about a path too far from the true one to be exact
_TOLERANCE = 0.03  # of its size, which stays of unknown form until the burn has been propagated
_CLEAR_MISFIT = 20.0  # nats
_MOST_IN_A_RUN = 3


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    start = explanation
    for run in runs_of([(effect,) for effect in explanation.joint_effects if not start.overfits]):
        effects = [effect for (effect,) in run]
        for chosen in [effects] * (1 < len(effects) <= _MOST_IN_A_RUN) + [[effect] for effect in effects]:
            ends_s = [effect.end_s for effect in chosen]
            present = [effect for effect in explanation.joint_effects if effect.end_s in ends_s]
            key = (place_of(explanation, present), len(start.maneuvers)) if present else None
            if key and not context.is_spent and context.is_new("resolve", key):
                explanation = _resolved(explanation, present, context)
    if explanation is not start:
        yield explanation


def searched(
    explanation: Explanation,
    parts: Sequence[ThrustPart],
    kinds: Collection[ManeuverKind],
    context: Context,
    focus_s: tuple[float, float] | None = None,
) -> tuple[Explanation, Search]:
    """With the likeliest maneuver of these kinds in place of the parts. Ask whether its fit converged."""
    event, prior = max(explanation.event_costs, default=0) + 1, context.prior_for(explanation, parts)
    window_s = context.window_s(explanation, parts)
    large = [part for part in parts if isinstance(part, JointEffect) and part.size_m_s > _LINEAR_M_S]
    tolerances = [replace(effect, size_m_s=_TOLERANCE * effect.size_m_s) for effect in large]
    # The scan is finest beside the burns that it replaces.
    present = [replace(part, event=event) for part in parts if isinstance(part, FreeBurn)]
    trial = explanation.replacing(parts, [*present, *tolerances])
    for _ in range(1 + bool(tolerances)):
        found = search(trial.fit, event, window_s, prior, kinds, context.progress, focus_s)
        trial = trial.with_search(found).replacing(tolerances)
        if not found.fit.converged or found.fit.cost > explanation.fit.cost + 2 * _CLEAR_MISFIT:
            break
    return trial, found


def _resolved(explanation: Explanation, effects: Sequence[JointEffect], context: Context) -> Explanation:
    (start_s, end_s), free_s = span_s(effects), sum(effect.end_s - effect.start_s for effect in effects)
    # Gaps with quiet ones between them get a burn each, unless one impulse will do.
    for kinds in (IMPULSE, EVERY_KIND)[: 1 + (end_s - start_s < free_s + explanation.fit.arc.period_s)]:
        trial, found = searched(
            explanation, effects, kinds, context, context.focus_s(explanation, effects, 1)
        )
        if not found.fit.converged:
            continue
        if found.burns and trial.score < explanation.score:
            trial = as_main_engine(trial, found.event, context) or trial
        if (trial := joint_effects.pruned(trial, context)).score > explanation.score:
            return trial
    return explanation
