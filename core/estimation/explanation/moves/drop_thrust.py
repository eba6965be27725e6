"""Does without one maneuver, and lets the natural forces, the sensors or a bad track take it up."""

from collections.abc import Iterator

from core.estimation.explanation.context import Context, place_of
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves import bad_tracks
from core.estimation.explanation.moves.relax import relaxed

_BEYOND_DOUBT = 150.0  # nats


def propose(explanation: Explanation, context: Context) -> Iterator[Explanation]:
    for parts in explanation.maneuvers:
        trial = explanation.replacing(parts)
        is_new = context.is_new("drop", place_of(explanation, parts), len(explanation.maneuvers))
        if trial.score > explanation.score or (is_new and trial.score > explanation.score - _BEYOND_DOUBT):
            yield (trial := relaxed(trial, context, more_thrust=False))
            yield from bad_tracks.propose(trial, context) if trial.thrust else ()
