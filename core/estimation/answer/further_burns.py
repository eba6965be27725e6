"""Puts on record, for each burn of the leader, the explanation that has several burns in its gap instead.

Where tracks are few, one or two burns can mimic three. The search stops at the simpler account, so the
chance of the others would otherwise be left out.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np

from core.estimation.explanation.context import Context, span_s
from core.estimation.explanation.model import SIZE_CHOICES, Explanation
from core.estimation.explanation.moves import joint_effects
from core.estimation.explanation.moves.resolve_burns import searched
from core.estimation.fit.burns import FreeBurn, ThrustPart
from core.estimation.fit.joint_effect import JointEffect
from core.estimation.scan.posterior import IMPULSE
from core.estimation.scan.several_burns import Accounts, sample_accounts
from core.model.errors import AnalysisError

_WORTH_SCANNING, _WORTH_SAMPLING = 20.0, 9.0  # nats behind the leader


def gap_of(explanation: Explanation, parts: Sequence[ThrustPart]) -> tuple[float, float] | None:
    """The leg that holds all of these parts, if one does and tracks follow it."""
    nodes_s, (start_s, end_s) = explanation.fit.linearization.path.nodes_s[:-1], span_s(parts)
    after = max(int(np.searchsorted(nodes_s, start_s, "right")), 1)
    return (float(nodes_s[after - 1]), float(nodes_s[after])) if end_s <= nodes_s[after:][:1].sum() else None


def with_joint_effect(
    explanation: Explanation, parts: Sequence[ThrustPart], gap_s: tuple[float, float]
) -> Explanation:
    effect = JointEffect(*gap_s, sum(part.size_m_s for part in parts))
    return joint_effects.sized(explanation.replacing(parts, [effect]), effect)


def sampled(joint: Explanation, end_s: float, context: Context) -> tuple[Explanation, JointEffect, Accounts]:
    """With the joint effect that ends then weighed as so many burns."""
    effect = next(each for each in joint.joint_effects if each.end_s == end_s)
    accounts = sample_accounts(joint.fit, effect, context.prior_for(joint, [effect]), context.progress)
    gain = joint.sampled_gain + accounts.log_gain + np.log(SIZE_CHOICES)
    return replace(joint, sampled_gain=gain), effect, accounts


def further_burns(
    leader: Explanation, parts: Sequence[ThrustPart], context: Context
) -> Iterator[tuple[float, Explanation]]:
    """For one maneuver: each such explanation that might lead, after its score on record.

    Of a pair across tracks, the other burn is sought afresh, since it may move too.
    """
    for gap_s, group in groupby(parts, lambda part: gap_of(leader, [part])):
        own = list(group)
        if gap_s is None or not all(isinstance(part, FreeBurn) for part in parts):
            continue
        with suppress(AnalysisError, np.linalg.LinAlgError):
            joint, rest = with_joint_effect(leader, own, gap_s), [part for part in parts if part not in own]
            if not rest:
                context.record(joint)
            elif joint.score > leader.score - _WORTH_SCANNING:
                joint = context.settled(searched(joint, rest, IMPULSE, context)[0])
                if joint.fit.converged:
                    is_near = joint.score > leader.score - _WORTH_SAMPLING
                    record = context.record(sampled(joint, gap_s[1], context)[0] if is_near else joint)
                    yield record.score, joint
