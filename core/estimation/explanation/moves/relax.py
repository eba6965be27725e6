"""Fits all that is cheap to fit, in turn: outliers, levels of noise, and thrust of unknown form.

Loose forces can hide burns, and burns can stand in for loose forces. So each is tried first in its turn.
"""

from collections.abc import Iterator
from dataclasses import replace

from core.estimation.explanation.context import WORTHWHILE, Context
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves import joint_effects, noise_levels, outliers
from core.model.scan import NoiseLevels

_MOST_PASSES = 4
_NEARLY_DONE = 10.0  # nats


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    if context.is_new("usual levels", explanation.assumptions):
        yield (eager := relaxed(with_usual_levels(explanation, context), context))
        if not eager.thrust and not explanation.thrust:
            explanation = eager
    if not explanation.thrust and context.is_new("coarse sensors", explanation.assumptions):
        coarse = noise_levels.with_coarse_sensors(explanation, context)
        yield from [relaxed(coarse, context, more_thrust=False)] if coarse is not explanation else []
    quiet = relaxed(explanation, context, more_thrust=False)
    yield quiet
    if not context.trails(quiet) and (opened := joint_effects.opened(quiet, context)) is not quiet:
        yield relaxed(opened, context)


def relaxed(explanation: Explanation, context: Context, more_thrust: bool = True) -> Explanation:
    steps = [outliers.judged, joint_effects.pruned, *[joint_effects.opened] * more_thrust]
    for _ in range(_MOST_PASSES):
        before = explanation.score
        for step in (*steps, noise_levels.with_process_noise, noise_levels.with_sensor_noise):
            explanation = step(explanation, context)
        if explanation.score < before + _NEARLY_DONE + WORTHWHILE:
            break
    return explanation


def with_usual_levels(explanation: Explanation, context: Context) -> Explanation:
    fit = explanation.fit
    levels = NoiseLevels() if context.settings.level is None else replace(fit.arc.levels, spacecraft=1.0)
    return explanation.having(fit.with_levels(levels)) if levels != fit.arc.levels else explanation
