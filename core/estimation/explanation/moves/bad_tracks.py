"""Sets tracks aside as bad or as another object's, and takes them back."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.linalg import solve_triangular
from scipy.linalg.lapack import dtrtri

from core.estimation.explanation.context import WORTHWHILE, Context, runs_of, span_s
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves import joint_effects, outliers
from core.estimation.explanation.moves.relax import relaxed
from core.estimation.fit.least_squares import Fit
from core.model.arrays import Flags, Floats

_SUSPECT_CHI2 = 20.0
_MOST_TRIED, _MOST_IN_A_RUN = 6, 10
_PROMISING = 15.0  # nats behind, before the levels are learnt again


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    for _ in range(_MOST_TRIED):
        trials = [*_taken_back(explanation, context), *_set_aside(explanation, context)]
        if not trials or (trial := context.best(trials)).score < explanation.score - _PROMISING:
            return
        yield (trial := relaxed(trial, context, more_thrust=False))
        if trial.score < explanation.score + WORTHWHILE:
            return
        explanation = trial


def _taken_back(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    """The nearest, those up to the widest step in their distances, and all; with any thrust called for."""
    fit, index = explanation.fit, explanation.fit.tracking.track_index
    miss = np.bincount(index, np.log1p(np.abs(fit.residual))) / np.bincount(index)
    aside = np.flatnonzero(~fit.tracking.track_is_kept)
    aside = aside[np.argsort(miss[aside])]
    widest = int(np.argmax(np.append(np.diff(miss[aside]), 0))) + 1
    for count in sorted({1, widest, len(aside)}) if len(aside) else ():
        kept = fit.tracking.kept | np.isin(index, aside[:count])
        yield (taken := outliers.judged(explanation.having(fit.using(fit.tracking.keeping(kept))), context))
        yield joint_effects.opened(taken, context)


def _set_aside(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    """The one that the others predict worst; and those to which the thrust may be a mere detour."""
    tracking = explanation.fit.tracking
    numbers, is_kept = np.arange(len(tracking.track_rows)), tracking.track_is_kept
    if (chi2 := innovation_chi2(explanation.fit)).max() > _SUSPECT_CHI2 and is_kept.sum() > 1:
        yield joint_effects.pruned(_without(explanation, numbers == np.argmax(chi2)), context)
    for run in runs_of(explanation.maneuvers) if not explanation.arcs else ():
        for early, late in list(combinations(run, 2))[:3] if len(run) <= 4 else ():
            between = (tracking.track_times_s > span_s(early)[1]) & (tracking.track_times_s < span_s(late)[1])
            if 0 < (between & is_kept).sum() <= _MOST_IN_A_RUN and (is_kept & ~between).any():
                rest = _without(explanation, between).replacing([*early, *late])
                yield joint_effects.opened(rest, context)


def _without(explanation: Explanation, tracks: Flags) -> Explanation:
    tracking = explanation.fit.tracking
    return explanation.having(
        explanation.fit.using(tracking.keeping(tracking.kept & ~tracks[tracking.track_index]))
    )


def innovation_chi2(fit: Fit) -> Floats:
    """Of each track's reduced rows, against what all the other tracks predict."""
    tracks, inverse = fit.whitening.tracks, dtrtri(fit.whitening.root, lower=True)[0]
    mimicked = solve_triangular(fit.root[:-1, :-1], fit.whitened[: len(inverse), :-1].T @ inverse, trans="T")
    pull, found = fit.whitened_residual[: len(inverse)] @ inverse, np.zeros(len(tracks.partials))
    for track, first, count in zip(
        *np.unique(tracks.track, return_index=True, return_counts=True), strict=True
    ):
        own = slice(first, first + count)
        information = (
            inverse[:, own].T @ inverse[:, own] * (1 + 1e-10) - mimicked[:, own].T @ mimicked[:, own]
        )
        found[track] = pull[own] @ np.linalg.solve(information, pull[own])
    return found
