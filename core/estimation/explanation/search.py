"""One loop over a few leading explanations: each move proposes neighbours, and the better ones take the lead.

There is a leader for each reading of the inputs and each form of thrust: none, burns, or thrust arcs. So the
best account without a maneuver is always worked out, and the answer's probability is against that.
"""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from core.estimation.explanation.context import WORTHWHILE, Context
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves import MOVES, Move
from core.model.errors import FitError, PropagationError

_MOST_ROUNDS = 6
_IN_REACH = 25.0  # nats behind the best
_LATER_SHARE = 0.3  # of its first gain, which a move may bring when it is applied again


def find_leaders(seeds: Iterable[Explanation], context: Context) -> list[Explanation]:
    """Best first."""
    leaders = _Leaders(context)
    for seed in seeds:
        leaders.offer(seed)
    for number in range(_MOST_ROUNDS):
        context.progress.report(1 - 0.5**number, "Weighing the explanations")
        # Every family gets the cheap moves before any gets a costly one, which may then be needless.
        for is_costly in (False, True):
            for family in leaders.ranked:
                for move in (move for move in MOVES if move.is_costly == is_costly):
                    leaders.apply(move, family)
    return [leaders.by_family[family] for family in leaders.ranked]


@dataclass
class _Leaders:
    context: Context
    by_family: dict[Hashable, Explanation] = field(default_factory=dict)
    _applied: dict[tuple[Hashable, Move], Explanation] = field(default_factory=dict)

    @property
    def ranked(self) -> list[Hashable]:
        return sorted(self.by_family, key=lambda family: -_merit(self.by_family[family]))

    @property
    def top(self) -> float:
        return max(map(_merit, self.by_family.values()), default=-np.inf)

    def offer(self, proposal: Explanation) -> None:
        family, context = _family(proposal), self.context
        rival = _merit(self.by_family[family]) if family in self.by_family else -np.inf
        # A forecast from far away is worth its propagations only if it might win.
        if proposal.score > max(rival, self.top - _IN_REACH) and not context.is_spent:
            proposal = context.settled(proposal)
        if proposal.fit.converged:
            context.record(proposal)
        if family not in self.by_family or _merit(proposal) > rival + WORTHWHILE:
            self.by_family[family] = proposal

    def apply(self, move: Move, family: Hashable) -> None:
        """Unless it has been applied to this leader, or could not bring it level with the best."""
        leader, earlier = self.by_family[family], self._applied.get((family, move))
        is_first = earlier is None and move is MOVES[0]
        reach = move.reach * max(len(leader.joint_effects), 1) * (1 if earlier is None else _LATER_SHARE)
        score = _merit(leader) if move.is_costly else leader.score
        if self.context.is_spent or earlier is leader or (self.top - score > reach and not is_first):
            return
        with suppress(PropagationError, FitError, np.linalg.LinAlgError):
            for proposal in move.propose(leader, self.context):
                self.offer(proposal)
        self._applied[family, move] = self.by_family[family]


def _family(explanation: Explanation) -> Hashable:
    return explanation.correction, bool(explanation.thrust), bool(explanation.arcs)


def _merit(explanation: Explanation) -> float:
    """A score counts in full only about a reference near the fitted path."""
    return explanation.score - _IN_REACH * (not explanation.fit.converged)
