"""Puts one long burn of a main engine, whose steering is not known, in place of very large impulses."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.estimation import priors
from core.estimation.explanation.context import Context, place_of
from core.estimation.explanation.model import Explanation
from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.joint_effect import Steering
from core.estimation.fit.least_squares import converge
from core.estimation.scan.search import burns_of

_TYPICAL_M_S2 = 0.25  # 450 N on two tonnes
_SLACK_SHARE = 0.5
_LONGEST_PERIODS = 1 / 8


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    for event in explanation.events:
        place = place_of(explanation, explanation.parts_of(event))
        if context.is_new("main engine", place) and (trial := as_main_engine(explanation, event, context)):
            yield trial


def as_main_engine(explanation: Explanation, event: int, context: Context) -> Explanation | None:
    """If the event's burns lie close together, and come to more than the usual sizes."""
    burns, parts = burns_of(explanation.fit, event), explanation.parts_of(event)
    dv_m_s, longest_s = sum(b.dv_rtn_m_s for b in burns), _LONGEST_PERIODS * explanation.fit.arc.period_s
    size_m_s, usual_m_s = float(np.linalg.norm(dv_m_s)), context.settings.prior.largest_m_s
    if len(parts) > len(burns) or size_m_s < usual_m_s or burns[-1].end_s - burns[0].start_s > longest_s:
        return None
    epoch_s = float(np.average([b.epoch_s for b in burns], weights=[b.size_m_s for b in burns]))
    duration_s = min(size_m_s / _TYPICAL_M_S2, longest_s, 2 * (epoch_s - explanation.fit.arc.start_s))
    slack_s = _SLACK_SHARE * duration_s
    burn = FreeBurn(
        epoch_s,
        np.asarray(dv_m_s),
        duration_s,
        dv_root=len(burns) * burns[0].dv_root,
        epoch_slack_s=slack_s,
        duration_slack_s=slack_s,
        moves=True,
        event=event,
    )
    trial = explanation.replacing(parts, [burn, Steering(burn.start_s, burn.end_s, size_m_s, event)])
    fit = converge(trial.fit, context.progress)
    (fitted,) = burns_of(fit, event)
    if (
        not fit.converged
        or fitted.duration_s > longest_s
        or abs(fitted.size_m_s / size_m_s - 1) > _SLACK_SHARE
    ):
        return None
    # The slack pays for the epoch within itself, and for the duration.
    window_s = fit.arc.end_s - fit.arc.start_s
    cost = float(np.log(window_s / slack_s / (explanation.prior.odds * priors.MAIN_ENGINE_CHANCE)))
    held = fit.with_burns([replace(each, moves=False) for each in fit.linearization.burns])
    return replace(trial, fit=held, event_costs={**trial.event_costs, event: cost})
