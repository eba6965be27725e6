"""Two maneuvers within a day may be one long burn, or one pair."""

from collections.abc import Iterator
from itertools import pairwise

from core.estimation.explanation.context import Context, place_of, runs_of
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves.resolve_burns import searched
from core.estimation.fit.thrust_arc import FreeArc
from core.estimation.scan.posterior import EVERY_KIND

_MOST_IN_A_RUN = 4


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    burns = [parts for parts in explanation.maneuvers if not isinstance(parts[0], FreeArc)]
    for run in (run for run in runs_of(burns) if len(run) <= _MOST_IN_A_RUN):
        for early, late in pairwise(run):
            parts = (*early, *late)
            if context.is_spent or not context.is_new("merge", place_of(explanation, parts), len(parts)):
                continue
            trial, found = searched(explanation, parts, EVERY_KIND, context)
            if found.fit.converged:
                yield trial
                if trial.score > explanation.score:
                    return
