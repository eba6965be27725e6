"""Weighs a burn again in every kind, where taking it for an impulse may have cost tracks or loose forces."""

from collections.abc import Iterator

import numpy as np

from core.estimation.explanation.context import Context, place_of, span_s
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves import outliers
from core.estimation.explanation.moves.relax import relaxed, with_usual_levels
from core.estimation.explanation.moves.resolve_burns import searched
from core.estimation.fit.burns import FreeBurn
from core.estimation.scan.posterior import EVERY_KIND

_NEAR_TRACKS = 4
_SHORT_M_S = 0.3  # a smaller burn's length hardly shows
_FOCUS_PERIODS = 4


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    fit, tracking, levels = explanation.fit, explanation.fit.tracking, explanation.fit.arc.levels
    is_loose = max(levels.drag, levels.radiation, levels.gravity) > 2 or bool(tracking.noise)
    for parts in (
        parts for parts in explanation.maneuvers if len(parts) == 1 and isinstance(parts[0], FreeBurn)
    ):
        after = np.searchsorted(tracking.track_times_s, span_s(parts)[0])
        aside = ~tracking.track_is_kept & (
            np.abs(np.arange(len(tracking.track_rows)) - after) <= _NEAR_TRACKS
        )
        is_strained = aside.any() or (is_loose and parts[0].size_m_s > _SHORT_M_S)
        if is_strained and not context.is_spent and context.is_new("lengthen", place_of(explanation, parts)):
            plain = explanation.having(
                fit.using(tracking.keeping(tracking.kept | aside[tracking.track_index]))
            )
            plain = outliers.judged(with_usual_levels(plain, context), context)
            trial, found = searched(
                plain, parts, EVERY_KIND, context, context.focus_s(plain, parts, _FOCUS_PERIODS)
            )
            if found.fit.converged:
                yield relaxed(trial, context, more_thrust=False)
