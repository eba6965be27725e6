"""Scans the whole arc for one more impulse, too small for any one gap to show."""

from collections.abc import Iterator

from core.estimation.explanation.context import Context, kind_of
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves.relax import relaxed
from core.estimation.scan.posterior import IMPULSE
from core.estimation.scan.search import Search, refit, scan_event

_PROMISING = -3.0  # log odds, which may rise once the levels have come down


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    if not context.is_new("add", kind_of(explanation), explanation.fit.arc.levels):
        return
    event, window_s = max(explanation.event_costs, default=0) + 1, context.window_s(explanation)
    minima = scan_event(
        explanation.fit, event, window_s, context.prior_for(explanation), IMPULSE, context.progress
    )
    if minima.posterior.log_odds > _PROMISING:
        fit, _ = refit(explanation.fit, event, minima.ranked[0].estimate.burns, context.progress)
        yield relaxed(explanation.with_search(Search(event, fit, minima)), context, more_thrust=False)
