"""Allows for thrust of unknown form in the gaps that call for it, and in no others."""

from dataclasses import replace

import numpy as np
from scipy.linalg import solve_triangular

from core.estimation.explanation.context import WORTHWHILE, Context
from core.estimation.explanation.model import Explanation
from core.estimation.fit.joint_effect import JointEffect
from core.model.arrays import Floats

_SIZES_M_S = np.geomspace(3e-4, 3e3, 22)
_MOST_EFFECTS = 45


def pruned(explanation: Explanation, context: Context) -> Explanation:
    """With each joint effect at its likeliest size, or gone. The weakest goes first."""
    for _ in range(2 * len(explanation.joint_effects)):
        changes = [_resized(explanation, effect) for effect in explanation.joint_effects]
        if not changes or (change := max(changes, key=lambda each: each[0]))[0] < WORTHWHILE:
            break
        context.progress.check()
        explanation = explanation.replacing(*change[1:])
    return explanation


def opened(explanation: Explanation, context: Context) -> Explanation:
    """With one more in the gap that gains most, for as long as any gains."""
    fit = explanation.fit
    nodes_s, tracks = fit.linearization.path.nodes_s[:-1], fit.whitening.tracks
    if len(nodes_s) < 2:
        return explanation
    roots = fit.linearization.path.joint_effect_roots
    later = tracks.noise.time_s[:, None] >= nodes_s[1:]
    effects = (tracks.noise.by_epoch @ roots).transpose(1, 0, 2) * later[..., None]
    columns = fit.whitening.solve(effects.reshape(len(effects), -1))
    blocks = columns.reshape(len(columns), -1, 6).transpose(1, 0, 2)
    squares, costs = blocks.mT @ blocks, explanation.joint_effect_cost(np.diff(nodes_s))
    while len(explanation.joint_effects) < _MOST_EFFECTS:
        context.progress.check()
        fit = explanation.fit
        mimicked = solve_triangular(
            fit.root[:-1, :-1], fit.whitened[: len(columns), :-1].T @ columns, trans="T"
        )
        mimicked = mimicked.reshape(len(mimicked), -1, 6).transpose(1, 0, 2)
        pull = (fit.whitened_residual[: len(columns)] @ columns).reshape(-1, 6)
        gains = _log_gains(squares * (1 + 1e-12) - mimicked.mT @ mimicked, pull, _SIZES_M_S) - costs[:, None]
        gains += explanation.further_gain * bool(explanation.thrust)
        gains[np.isin(nodes_s[1:], [effect.end_s for effect in explanation.joint_effects])] = -np.inf
        gap, size = np.unravel_index(np.argmax(gains), gains.shape)
        if gains[gap, size] < WORTHWHILE:
            break
        trial = explanation.replacing(
            [], [JointEffect(float(nodes_s[gap]), float(nodes_s[gap + 1]), float(_SIZES_M_S[size]))]
        )
        if trial.score < explanation.score:
            break
        explanation = trial
    return pruned(explanation, context)


def sized(explanation: Explanation, effect: JointEffect) -> Explanation:
    """With this one at its likeliest size, however little it gains."""
    size_m_s = float(_SIZES_M_S[np.argmax(_gains_by_size(explanation, effect)[1:])])
    return explanation.replacing([effect], [replace(effect, size_m_s=size_m_s)])


def _gains_by_size(explanation: Explanation, effect: JointEffect) -> Floats:
    """At its present size and then at each other. The posterior less the prior is what the data say."""
    fit = explanation.fit
    precision = np.linalg.inv(fit.part_covariance(effect))
    pull = precision @ fit.parameters[fit.linearization.columns_of(effect)]
    sizes = np.append(1.0, _SIZES_M_S / effect.size_m_s)
    return _log_gains((precision - np.eye(6))[None], pull[None], sizes)[0]


def _resized(
    explanation: Explanation, effect: JointEffect
) -> tuple[float, list[JointEffect], list[JointEffect]]:
    """The best gain, with what goes and what comes."""
    present, *gains = _gains_by_size(explanation, effect)
    cost = float(explanation.joint_effect_cost(effect.end_s - effect.start_s))
    cost -= explanation.further_gain * (len(explanation.maneuvers) > 1)
    if max(gains) < cost:
        return cost - present, [effect], []
    return max(gains) - present, [effect], [replace(effect, size_m_s=float(_SIZES_M_S[np.argmax(gains)]))]


def _log_gains(information: Floats, pull: Floats, sizes: Floats) -> Floats:
    """(gaps, sizes): the log Bayes factor of six unit normals, scaled by each size."""
    strengths, axes = np.linalg.eigh(information)
    spread = 1 + np.abs(strengths)[..., None] * sizes**2
    return ((axes.mT @ pull[..., None]) ** 2 * sizes**2 / spread - np.log(spread)).sum(axis=1) / 2
