"""Scans each maneuver again beside the others, since it may have been placed before they were known."""

from collections.abc import Iterator

from core.estimation.explanation.context import Context, kind_of
from core.estimation.explanation.model import Explanation
from core.estimation.scan.posterior import IMPULSE
from core.estimation.scan.search import search


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    if len(explanation.maneuvers) < 2 or not context.is_new("shift", kind_of(explanation)):
        return
    for event in explanation.events:
        parts = explanation.parts_of(event)
        if len(parts) == 1 and parts[0].start_s == parts[0].end_s and not context.is_spent:
            window_s, prior = context.window_s(explanation, parts), context.prior_for(explanation, parts)
            found = search(explanation.fit, event, window_s, prior, IMPULSE, context.progress)
            explanation = explanation.with_search(found) if found.fit.converged else explanation
    yield explanation
