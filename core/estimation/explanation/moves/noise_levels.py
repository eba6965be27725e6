"""Learns the levels of the process noise, of the sensors' errors, and of a thrust arc's scatter."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from core.estimation import priors
from core.estimation.explanation.context import Context
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.sensor_noise import coarse_noises, likeliest_noise
from core.model.scan import SensorNoise

_LEVEL_STEP, _SENSOR_STEP = 2.0, 1.4
_MOST_STEPS = 14
_LEAST_GAIN = 0.05


def with_finer_levels(explanation: Explanation, context: Context) -> Explanation:
    """For the answer: where two of the search's levels tie, which rival wins must not turn on the choice."""
    return with_process_noise(explanation, context, _LEVEL_STEP**0.5)


def with_process_noise(explanation: Explanation, context: Context, step: float = _LEVEL_STEP) -> Explanation:
    forces, bounds = explanation.fit.arc.forces, dict(priors.LEVEL_BOUNDS)
    if context.settings.forces:
        bounds["gravity"] = bounds["gravity"][0], priors.GRAVITY_LEVEL_OF_CHOSEN_FORCES
    acting = {"drag": forces.drag, "radiation": forces.radiation_pressure, "gravity": True}
    names = [name for name, acts in acting.items() if acts and context.settings.level is None]
    for name in ("spacecraft", *names):

        def scaled(each: Explanation, factor: float, name: str = name) -> Explanation | None:
            levels = each.fit.arc.levels
            level, (low, high) = getattr(levels, name) * factor, bounds[name]
            return (
                each.having(each.fit.with_levels(replace(levels, **{name: level})))
                if low <= level <= high
                else None
            )

        explanation = _climbed(explanation, scaled, (step, 1 / step), context)
    for index in range(len(explanation.arcs)):
        arc = explanation.arcs[index]
        others = (
            explanation.replacing([arc], [replace(arc, scatter=s)]) for s in priors.THRUST_SCATTER_SHARES
        )
        explanation = context.best([explanation, *others])
    return explanation


def with_sensor_noise(explanation: Explanation, context: Context) -> Explanation:
    def having(noise: tuple[SensorNoise, ...]) -> Explanation:
        return explanation.having(explanation.fit.using(tracking.with_noise(noise)))

    def scaled(each: Explanation, factor: float) -> Explanation:
        noises = each.fit.tracking.noise
        return having(tuple(SensorNoise(n.sensor, n.kind, *(factor * s for s in n.sigmas)) for n in noises))

    tracking = explanation.fit.tracking
    noise = likeliest_noise(tracking, explanation.fit.residual)
    if noise == tracking.noise:
        return explanation
    # Residuals are smaller than the errors, by what the orbit has taken up.
    proposal = _climbed(having(noise), scaled, (_SENSOR_STEP,), context) if noise else having(())
    return context.best([explanation, proposal])


def with_coarse_sensors(explanation: Explanation, context: Context) -> Explanation:
    """The process noise can take up so much of a few tracks' errors that their residuals do not show them."""
    fit = explanation.fit
    noises = coarse_noises(fit.tracking, fit.linearization.innovation)
    return context.best(
        [explanation, *(explanation.having(fit.using(fit.tracking.with_noise(n))) for n in noises)]
    )


def _climbed(
    explanation: Explanation,
    scaled: Callable[[Explanation, float], Explanation | None],
    factors: Iterable[float],
    context: Context,
) -> Explanation:
    """By the first of the factors that gains, for as long as it does."""
    start = explanation
    for factor in factors:
        for _ in range(_MOST_STEPS):
            context.progress.check()
            trial = scaled(explanation, factor)
            if trial is None or trial.score < explanation.score + _LEAST_GAIN:
                break
            explanation = trial
        if explanation is not start:
            break
    return explanation
