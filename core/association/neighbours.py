"""Whose each track is, within one set of neighbours: the filter proposes, and the one score decides."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from core.association.history import History, log_sum
from core.association.hypotheses import Claims, Hypothesis, weigh_hypotheses
from core.association.motion import Motion
from core.association.sightings import Sighting, sighting_of, sighting_of_orbit
from core.dynamics.forces import default_forces
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation.explanation.context import Context, Settings
from core.estimation.explanation.explaining import explain
from core.estimation.fit.arc import Arc
from core.estimation.fit.tracking import Tracking
from core.estimation.start import Start
from core.model.arrays import Floats
from core.model.errors import AnalysisError
from core.model.progress import Progress

_WORTH_FITTING = 1e-4  # of the leader's weight
_FITS_AN_OBJECT = 2  # on average, at the most


@dataclass(frozen=True, eq=False)
class Verdicts:
    """By track number. An owner is its place among the neighbours, and one past the last is none of them.

    `groups` holds the tracks of each uncataloged object. A track that no orbit nearby fits is left out.
    """

    owners: dict[int, int]
    probabilities: dict[int, Floats]
    groups: tuple[tuple[int, ...], ...]
    sightings: dict[int, Sighting]
    dropped_share: float = 0.0


def path_of(
    start: Start, tracking: Tracking, settings: Settings, progress: Progress, partials: bool
) -> Trajectory:
    """The ballistic one, over the tracks and the object's later orbits."""
    end_s = max([tracking.span_s[1], *(orbit.epoch_s for orbit in start.later_orbits)])
    forces = replace(default_forces(start.orbit), **settings.forces)
    return propagate(
        start.orbit, tracking.span_s[0], end_s, forces, partials=partials, progress=progress.muted()
    )


def weigh_neighbours(
    starts: Sequence[Start], tracking: Tracking, claims: Claims, settings: Settings, progress: Progress
) -> Verdicts:
    """Here the `claims` are by track number, and their `nearest` has the tracks to weigh."""
    tracking = tracking.take(np.isin(tracking.track, list(claims.nearest)))
    every_orbit = tuple(orbit for start in starts for orbit in start.later_orbits)
    paths = [
        path_of(replace(s, later_orbits=every_orbit), tracking, settings, progress, True) for s in starts
    ]
    found: list[Sighting | None] = []
    for number, nearest in claims.nearest.items():
        progress.report(0.1 * len(found) / len(claims.nearest), "Reducing the tracks")
        found.append(sighting_of(tracking.take(tracking.track == number), paths[nearest]))
    if not any(found):
        return Verdicts({}, {}, (), {})
    of_orbits: dict[int, int] = {}
    for owner, start in enumerate(starts):
        for orbit in start.later_orbits:
            of_orbits[number := -1 - len(of_orbits)] = owner
            found.append(sighting_of_orbit(number, orbit, tracking.bias_count))
    sightings = sorted(filter(None, found), key=lambda each: each.time_s)

    def by_index(by_number: Mapping[int, int]) -> dict[int, int]:
        return {i: by_number[each.number] for i, each in enumerate(sightings) if each.number in by_number}

    motions = [
        Motion(
            Arc.of(start.orbit, path.end_s, tracking.bias_count, path.forces), path, sightings, settings.prior
        )
        for start, path in zip(starts, paths, strict=True)
    ]
    indexed = Claims(
        *map(by_index, ({**claims.nearest, **of_orbits}, claims.named, {**claims.given, **of_orbits}))
    )
    lattice = weigh_hypotheses(motions, indexed, progress.part(0.1, 0.7))
    log_weights = _rescored(lattice.hypotheses, starts, settings, progress.part(0.7, 1))
    best, chances = lattice.hypotheses[int(np.argmax(log_weights))], lattice.probabilities(log_weights)
    owned = [_numbers(history) for history in best.histories]
    return Verdicts(
        {number: min(owner, len(starts)) for owner, numbers in enumerate(owned) for number in numbers},
        {each.number: row for each, row in zip(sightings, chances, strict=True) if each.number >= 0},
        tuple(owned[len(starts) :]),
        {each.number: each for each in sightings if each.number >= 0},
        lattice.dropped_share,
    )


def _numbers(history: History) -> tuple[int, ...]:
    every = history.motion.sightings
    return tuple(every[index].number for index in history.sightings if every[index].number >= 0)


def _rescored(
    hypotheses: list[Hypothesis], starts: Sequence[Start], settings: Settings, progress: Progress
) -> Floats:
    """The log weights, with the filter's evidence replaced by the score of a full fit where rivals differ.

    A history that is not fitted takes the correction of the fitted one that shares the most tracks with it.
    """
    log_weights = np.array([each.log_weight for each in hypotheses])
    ranked = [hypotheses[index] for index in np.argsort(-log_weights)]
    wanted: dict[tuple[int, tuple[int, ...]], History] = {}
    for rival in ranked[1:]:
        differing = {
            (owner, each.histories[owner].sightings): each.histories[owner]
            for owner in range(len(starts))
            for each in (ranked[0], rival)
            if rival.histories[owner].sightings != ranked[0].histories[owner].sightings
        }
        is_worth = rival.log_weight > ranked[0].log_weight + np.log(_WORTH_FITTING)
        if is_worth and len(wanted | differing) <= _FITS_AN_OBJECT * len(starts):
            wanted |= differing
    corrections: list[dict[frozenset[int], float]] = [{} for _ in starts]
    for count, ((owner, sightings), history) in enumerate(wanted.items()):
        progress.report(count / len(wanted), "Fitting the rival assignments")
        with suppress(AnalysisError):
            corrections[owner][frozenset(sightings)] = _correction(history, starts[owner], settings, progress)
    for index, hypothesis in enumerate(hypotheses):
        for known, history in zip(corrections, hypothesis.histories, strict=False):
            if known:
                log_weights[index] += known[min(known, key=lambda each: len(each ^ set(history.sightings)))]
    return log_weights - log_sum(log_weights)


def _correction(history: History, start: Start, settings: Settings, progress: Progress) -> float:
    """The score of the best explanation of this history's tracks, less the filter's evidence for them."""
    if not (numbers := _numbers(history)):
        return 0.0
    seen = start.inputs.observations
    own = replace(start.inputs, observations=seen.take(np.isin(seen.track, numbers)))
    context = Context(replace(settings, mistakes=False), progress.muted())
    leaders = explain(replace(start, given=own, inputs=own), Tracking.of(own, start.later_orbits), context)
    return log_sum(np.array([each.score for each in leaders])) - history.log_evidence
