"""The moves of the search, in the order in which they are tried. A new kind of trouble is a new move.

Each module's `propose` yields neighbours of an explanation, which the search scores and keeps or drops.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from core.estimation.explanation.context import Context
from core.estimation.explanation.model import Explanation
from core.estimation.explanation.moves import (
    add_burn,
    bad_tracks,
    biases,
    drop_thrust,
    lengthen_burn,
    main_engine,
    merge_burns,
    relax,
    resolve_burns,
    rough_orbit,
    shift_burns,
    thrust_arcs,
)


@dataclass(frozen=True)
class Move:
    """`reach` is about the most that it gains, in nats: a leader further behind the best goes without it."""

    propose: Callable[[Explanation, Context], Iterator[Explanation]]
    reach: float
    is_costly: bool = False


MOVES = (
    Move(relax.propose, 100),
    Move(biases.propose, 150),
    Move(rough_orbit.propose, 150),
    Move(bad_tracks.propose, 100),
    Move(thrust_arcs.propose, 15, is_costly=True),
    Move(resolve_burns.propose, 15, is_costly=True),
    Move(main_engine.propose, 15, is_costly=True),
    Move(lengthen_burn.propose, 5, is_costly=True),
    Move(thrust_arcs.propose_for_strain, 1, is_costly=True),
    Move(drop_thrust.propose, 15, is_costly=True),
    Move(merge_burns.propose, 10, is_costly=True),
    Move(add_burn.propose, 5, is_costly=True),
    Move(shift_burns.propose, 5, is_costly=True),
)
