"""Whose each track is, within one set of neighbours: the filter proposes, and the one score decides."""

from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from core.association.gating import Gate
from core.association.history import History
from core.association.hypotheses import Claims, Hypothesis, weigh_hypotheses
from core.association.motion import RelativeMotion
from core.association.sightings import (
    Sighting,
    doubted_channels,
    sighting_of,
    sighting_of_orbit,
    with_noise_learnt,
)
from core.dynamics.forces import default_forces
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.estimation.explanation.context import Context, Settings
from core.estimation.explanation.explaining import explain
from core.estimation.fit.arc import Arc
from core.estimation.fit.element_space import displaced
from core.estimation.fit.tracking import Tracking
from core.estimation.scan.burn_prior import log_sum
from core.estimation.start import Start
from core.model.arrays import Floats, Ints
from core.model.errors import AnalysisError
from core.model.orbit import Orbit
from core.model.progress import Progress

_MOST_ROUNDS, _STRAYED_SHARE = 4, 0.05  # the second is of the radius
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
    is_crowded: bool = False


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
    starts: Sequence[Start],
    gate: Gate,
    claims: Claims,
    spare: Set[int],
    settings: Settings,
    progress: Progress,
) -> Verdicts:
    """Here the `claims` are by track number, and their `nearest` has the tracks to weigh.

    An object that strays far from its ballistic path draws in the `spare` tracks near its new one.
    """
    tracking, every_orbit = gate.tracking, tuple(orbit for start in starts for orbit in start.later_orbits)
    channels = doubted_channels(tracking)
    bias_count = tracking.bias_count + len(channels)
    paths = [
        path_of(replace(s, later_orbits=every_orbit), tracking, settings, progress, True) for s in starts
    ]
    arcs = [Arc.of(s.orbit, p.end_s, bias_count, p.forces) for s, p in zip(starts, paths, strict=True)]
    nearest, given = dict(claims.nearest), dict(claims.given)
    of_orbits: list[Sighting] = []
    for owner, start in enumerate(starts):
        for orbit in start.later_orbits:
            of_orbits.append(sighting_of_orbit(-1 - len(of_orbits), orbit, bias_count))
            nearest[of_orbits[-1].number] = given[of_orbits[-1].number] = owner
    of_tracks = _sighted(
        tracking, {number: paths[owner] for number, owner in claims.nearest.items()}, channels, progress
    )
    if not of_tracks:
        return Verdicts({}, {}, (), {})
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        sightings = sorted([*with_noise_learnt(of_tracks), *of_orbits], key=lambda each: each.time_s)
        motions = [
            RelativeMotion(arc, path, sightings, settings.prior, channels)
            for arc, path in zip(arcs, paths, strict=True)
        ]
        indexed = Claims(*(_by_index(each, sightings) for each in (nearest, claims.named, given)))
        lattice, count = weigh_hypotheses(motions, indexed, progress.part(0, 0.7)), len(of_tracks)
        for history in lattice.hypotheses[0].histories if rounds_left else ():
            left = {*spare, *claims.nearest} - {each.number for each in of_tracks}
            drawn = _sighted(tracking, _drawn_in(history, gate, left, progress), channels, progress)
            nearest |= {each.number: motions.index(history.motion) for each in drawn}
            of_tracks += drawn
        if len(of_tracks) == count:
            break
    log_weights = _rescored(lattice.hypotheses, starts, settings, progress.part(0.7, 1))
    best, chances = lattice.hypotheses[int(np.argmax(log_weights))], lattice.probabilities(log_weights)
    owned = [_numbers(history) for history in best.histories]
    return Verdicts(
        {number: min(owner, len(starts)) for owner, numbers in enumerate(owned) for number in numbers},
        {each.number: row for each, row in zip(sightings, chances, strict=True) if each.number >= 0},
        tuple(owned[len(starts) :]),
        {each.number: each for each in sightings if each.number >= 0},
        lattice.is_crowded,
    )


def _by_index(by_number: Mapping[int, int], sightings: Sequence[Sighting]) -> dict[int, int]:
    return {index: by_number[each.number] for index, each in enumerate(sightings) if each.number in by_number}


def _sighted(
    tracking: Tracking, near: Mapping[int, Trajectory], channels: Ints, progress: Progress
) -> list[Sighting]:
    found = []
    for number, path in near.items():
        progress.report(0, "Reducing the tracks")
        found.append(sighting_of(tracking.take(tracking.track == number), path, channels))
    return list(filter(None, found))


def _drawn_in(history: History, gate: Gate, left: Set[int], progress: Progress) -> dict[int, Trajectory]:
    """Those of the tracks that lie near the path through this history's last state, each with that path."""
    if not left or len(history.sightings) < 2:
        return {}
    motion, last = history.motion, history.sightings[-1]
    deviation, ballistic = history.state.merged().mean[:, :6], motion.states[last]
    if np.linalg.norm(deviation[0, :3]) < _STRAYED_SHARE * np.linalg.norm(ballistic[:3]):
        return {}
    with suppress(AnalysisError):
        state = displaced(ballistic[None], deviation)[0]
        orbit = Orbit(motion.sightings[last].time_s, state[:3], state[3:], None, motion.arc.orbit.spacecraft)
        path = propagate(
            orbit, *gate.tracking.span_s, motion.arc.forces, partials=False, progress=progress.muted()
        )
        is_near = gate.misses_m(path) < _STRAYED_SHARE * np.linalg.norm(state[:3])
        return {number: path for number in compress(gate.numbers, is_near) if number in left}
    return {}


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
    return float(log_sum(np.array([each.score for each in leaders]))) - history.log_evidence
