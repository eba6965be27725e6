"""Multiple hypothesis tracking among one set of neighbours.

A hypothesis gives each track so far to a cataloged object or to an uncataloged one, which any track may
start. Hypotheses that agree on every object's last few tracks predict the same, and are merged. The merges
are kept as a lattice, and a backward pass through it gives each track's probabilities.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from core.association.history import Extension, History
from core.association.motion import RelativeMotion
from core.estimation import priors
from core.estimation.scan.burn_prior import log_sum
from core.model.arrays import Floats, Ints
from core.model.association import SURE_OF_OBJECT
from core.model.errors import InputError
from core.model.progress import Progress

_IN_REACH = 30.0  # nats behind the best: a burn or a new object costs some 20 before later tracks repay it
_MOST_HYPOTHESES = 120
_MEMORIES = (5, 3, 2, 1)  # how many last tracks must agree: the most that leaves room for all that matters
_SOUND_MEMORY, _NEGLIGIBLE_SHARE = 3, 1e-3


@dataclass(frozen=True)
class Claims:
    """By a sighting's index. An object is its place among the neighbours, and one past the last is none."""

    nearest: Mapping[int, int]
    named: Mapping[int, int]  # by the file
    given: Mapping[int, int]  # for certain


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """The cataloged objects' histories come first."""

    histories: tuple[History, ...]
    log_weight: float


@dataclass(frozen=True, eq=False)
class _Edges:
    """From the hypotheses before a sighting to those after it, with each edge's share of its child."""

    parent: Ints
    owner: Ints
    child: Ints
    share: Floats


@dataclass(frozen=True, eq=False)
class Lattice:
    """`is_crowded` says that hypotheses which predict differently had to be merged, for want of room."""

    hypotheses: list[Hypothesis]
    edges: list[_Edges]
    object_count: int
    is_crowded: bool

    def probabilities(self, log_weights: Floats) -> Floats:
        """(sightings, objects + 1), for these weights of the last hypotheses."""
        found = np.zeros((len(self.edges), self.object_count + 1))
        weight = np.exp(log_weights - log_sum(log_weights))
        for index in reversed(range(len(self.edges))):
            edges = self.edges[index]
            flow = weight[edges.child] * edges.share
            found[index] = np.bincount(edges.owner, flow, self.object_count + 1)
            weight = np.bincount(edges.parent, flow, _MOST_HYPOTHESES)
        return _hedged(found) if self.is_crowded else found


def _hedged(probabilities: Floats) -> Floats:
    """Rivals were lost, so it is an even bet that the objects which share doubtful tracks are mixed up."""
    doubtful = probabilities[probabilities.max(axis=1) < SURE_OF_OBJECT]
    confused = doubtful.max(axis=0, initial=0.0) > 1 - SURE_OF_OBJECT
    even = probabilities[:, confused].sum(axis=1, keepdims=True) / max(confused.sum(), 1)
    return np.where(confused, (probabilities + even) / 2, probabilities)


def weigh_hypotheses(motions: Sequence[RelativeMotion], claims: Claims, progress: Progress) -> Lattice:
    hypotheses = [Hypothesis(tuple(map(History.of_orbit, motions)), 0.0)]
    count, lattice, is_crowded = len(motions[0].sightings), [], False
    for index in range(count):
        progress.report(index / count, "Weighing whose each track is")
        born = History.of_new_object(motions[claims.nearest[index]], index)
        children = _children(hypotheses, born, claims, len(motions), progress)
        if not children:
            raise InputError(
                f"Track {motions[0].sightings[index].number} and another that its sensor took at the same "
                "time were both given to one object",
                "Give one of them to another object.",
            )
        hypotheses, edges, memory = _merged(children, len(motions), index)
        lattice.append(edges)
        is_crowded |= memory < _SOUND_MEMORY
    return Lattice(hypotheses, lattice, len(motions), is_crowded)


def _children(
    hypotheses: list[Hypothesis], born: History, claims: Claims, cataloged: int, progress: Progress
) -> list[tuple[int, int, Hypothesis]]:
    """Each with its parent and the sighting's owner. None is worked out that cannot come within reach."""
    (index,), children, top = born.sightings, [], -np.inf
    named, given = claims.named.get(index), claims.given.get(index)
    extensions: dict[History, Extension | None] = {}
    for parent, hypothesis in enumerate(hypotheses):
        progress.check()
        histories = hypothesis.histories
        for owner, history in enumerate(histories):
            if history not in extensions:
                wrong_name = history.wrong_name if named is None else None if named == owner else named
                is_free = given in (None, min(owner, cataloged)) and history.may_take(index)
                extensions[history] = Extension(history, index, wrong_name) if is_free else None
            if (extension := extensions[history]) is None:
                continue
            log_weight = hypothesis.log_weight + _log_name_chance(named, owner, history.wrong_name, cataloged)
            log_weight += log(len(history.sightings) + priors.TRACKS_OF_CATALOGED * (owner < cataloged))
            if log_weight + extension.most_gain > top - _IN_REACH:
                log_weight += extension.history.log_evidence - history.log_evidence
                changed = (*histories[:owner], extension.history, *histories[owner + 1 :])
                children.append((parent, min(owner, cataloged), Hypothesis(changed, log_weight)))
                top = max(top, log_weight)
        if given in (None, cataloged):
            log_weight = hypothesis.log_weight + _log_name_chance(named, cataloged, None, cataloged)
            log_weight += born.log_evidence + log(priors.TRACKS_OF_NEW)
            children.append((parent, cataloged, Hypothesis((*histories, born), log_weight)))
    return children


def _log_name_chance(named: int | None, owner: int, last_wrong: int | None, cataloged: int) -> float:
    """That a track of this object bears this name."""
    if named is None:
        return 0.0
    if named == last_wrong:
        return log(priors.SAME_WRONG_NAME_CHANCE)
    afresh = 1.0 if last_wrong is None else 1 - priors.SAME_WRONG_NAME_CHANCE
    if owner >= cataloged:
        return log(afresh * priors.WRONG_NAME_CHANCE / cataloged)
    wrong = priors.WRONG_NAME_CHANCE
    return log(afresh * (1 - wrong if named == owner else wrong / (cataloged - 1)))


def _merged(
    children: list[tuple[int, int, Hypothesis]], cataloged: int, index: int
) -> tuple[list[Hypothesis], _Edges, int]:
    """Likeliest first, each with the histories of its likeliest member; and the memory that was used."""
    children.sort(key=lambda child: -child[2].log_weight)
    top = children[0][2].log_weight
    children = [child for child in children if child[2].log_weight > top - _IN_REACH]
    weight = np.exp([child.log_weight - top for *_, child in children])
    for memory in _MEMORIES:
        places: dict[Hashable, int] = {}
        keys = (_recent(child, cataloged, index, memory) for *_, child in children)
        place = np.array([places.setdefault(key, len(places)) for key in keys])
        if weight[place >= _MOST_HYPOTHESES].sum() < _NEGLIGIBLE_SHARE * weight.sum():
            break
    total, kept = np.bincount(place, weight), place < _MOST_HYPOTHESES
    leading = np.unique(place[kept], return_index=True)[1]
    merged = [
        Hypothesis(children[first][2].histories, log(total[number]))
        for number, first in enumerate(np.flatnonzero(kept)[leading])
    ]
    parent, owner = np.array([child[:2] for child in children])[kept].T
    return merged, _Edges(parent, owner, place[kept], (weight / total[place])[kept]), memory


def _recent(hypothesis: Hypothesis, cataloged: int, index: int, memory: int) -> Hashable:
    """An uncataloged object's lone track is forgotten once every other object could have been seen again."""
    since = index - memory * (cataloged + 1)
    known, new = hypothesis.histories[:cataloged], hypothesis.histories[cataloged:]
    lasting = (each for each in new if len(each.sightings) > 1 or each.sightings[0] > since)
    return tuple(history.sightings[-memory:] for history in (*known, *lasting))
