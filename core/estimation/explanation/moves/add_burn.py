"""Scans the whole arc for one more impulse: too small for any one gap to show, or in an arc's place."""

from collections.abc import Iterator

from core.estimation.explanation.context import Context, kind_of
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves.relax import relaxed
from core.estimation.scan.posterior import IMPULSE
from core.estimation.scan.search import Search, refit, scan_event

_PROMISING = -3.0  # log odds, which may rise once the levels have come down
_CLEAR_LEAD = 1e4  # nats: the filter would have needed any burn that shows so plainly


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    if context.is_new("add", kind_of(explanation), explanation.fit.arc.levels):
        yield from _with_one_more(explanation, _PROMISING, context)
    # An arc can mimic one burn so well that no leader with burns is ever worked out.
    for arc in explanation.arcs:
        without = explanation.replacing([arc])
        lead = explanation.score - without.score
        if lead < _CLEAR_LEAD and context.is_new("burn for arc", kind_of(explanation)):
            yield from _with_one_more(without, lead + _PROMISING, context)


def _with_one_more(
    explanation: Explanation, least_log_odds: float, context: Context
) -> Iterator[Explanation]:
    event, window_s = max(explanation.event_costs, default=0) + 1, context.window_s(explanation)
    minima = scan_event(
        explanation.fit, event, window_s, context.prior_for(explanation), IMPULSE, context.progress
    )
    if minima.posterior.log_odds > least_log_odds:
        fit, _ = refit(explanation.fit, event, minima.ranked[0].estimate.burns, context.progress)
        yield relaxed(explanation.with_search(Search(event, fit, minima)), context, more_thrust=False)
