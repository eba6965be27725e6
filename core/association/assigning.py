"""From a survey to each track's object: gate, weigh each set of neighbours, then group what is left."""

from dataclasses import dataclass, field, replace

import numpy as np

from core.association.gating import Gate, neighbours_of
from core.association.hypotheses import Claims
from core.association.neighbours import Verdicts, path_of, weigh_neighbours
from core.association.sightings import Sighting
from core.dynamics.element_sets import orbit_from_elements
from core.dynamics.interpolation import ephemeris_states
from core.estimation import priors
from core.estimation.explanation.context import Settings
from core.estimation.fit.tracking import Tracking
from core.estimation.start import Start, starting_point, with_assumed_covariance
from core.measurements.conventions import resolve_halving
from core.model.association import TrackSurvey
from core.model.errors import AnalysisError
from core.model.inputs import Inputs
from core.model.orbit import Orbit
from core.model.progress import Progress

_MOST_FRUITLESS_STARTS = 5


@dataclass(eq=False)
class Assigned:
    """By track number, with objects by name and None for none. A track near no object has no `chances`.

    `groups` holds the tracks of each uncataloged object, and `failures` the objects that could not take part.
    """

    owners: dict[int, str | None] = field(default_factory=dict)
    chances: dict[int, dict[str | None, float]] = field(default_factory=dict)
    groups: list[tuple[int, ...]] = field(default_factory=list)
    neighbours: list[tuple[tuple[str, ...], dict[int, Sighting]]] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(self, names: tuple[str, ...], verdicts: Verdicts) -> None:
        answers = (*names, None)
        self.owners |= {number: answers[owner] for number, owner in verdicts.owners.items()}
        for number, row in verdicts.probabilities.items():
            self.chances[number] = dict(zip(answers, row.tolist(), strict=True))
        self.groups += verdicts.groups
        self.neighbours.append((names, verdicts.sightings))
        if verdicts.is_crowded:
            self.warnings.append(
                f"The tracks near {names[0]} allow more assignments than can be kept, so their probabilities "
                "are rough, and were lowered. Give better orbits, or give some tracks to their objects."
            )


def assign(survey: TrackSurvey, settings: Settings, progress: Progress) -> Assigned:
    tracks = _with_round_trips_halved(survey.tracks)
    tracking, found = Tracking.of(tracks), Assigned()
    gate, starts, misses_m = Gate(tracking), [], []
    for count, inputs in enumerate(survey.objects):
        progress.report(0.05 * count / len(survey.objects), "Gating the tracks")
        try:
            start = _start_of(inputs, tracks, progress.muted())
            misses_m.append(gate.misses_m(path_of(start, tracking, settings, progress, partials=False)))
            starts.append(start)
        except AnalysisError as error:
            found.failures[inputs.object_name] = str(error)
    place = {start.inputs.object_name: index for index, start in enumerate(starts)}
    named = {each.number: place[each.object] for each in survey.names if each.object in place}
    given = {number: place[name] for number, name in survey.given if name in place}
    disowned = [number for number, name in survey.given if name is None]
    sets = neighbours_of(gate.numbers, np.array(misses_m), named, given) if starts else []
    shares = np.cumsum([0, *(len(each.nearest) for each in sets)]) / len(gate.numbers)
    spare = set(gate.numbers).difference(*(each.nearest for each in sets))
    for index, each in enumerate(sets):
        local = {owner: index for index, owner in enumerate(each.objects)}
        nearest, by_file, by_analyst = (
            {number: local[owner] for number, owner in claims.items() if owner in local}
            for claims in (each.nearest, named, given)
        )
        claims = Claims(nearest, by_file, by_analyst | dict.fromkeys(disowned, len(local)))
        own, part = (
            [starts[owner] for owner in each.objects],
            progress.part(0.05, 0.9).part(*shares[index : index + 2]),
        )
        verdicts = weigh_neighbours(own, gate, claims, spare, settings, part)
        spare -= verdicts.owners.keys()
        found.add(tuple(start.inputs.object_name for start in own), verdicts)
    found.owners |= dict(survey.given)
    left = [number for number in gate.numbers if number not in found.chances and not found.owners.get(number)]
    found.groups += _far_groups(tracks, left, settings, progress.part(0.9, 1))
    return found


def _with_round_trips_halved(tracks: Inputs) -> Inputs:
    """With no object's orbit to judge by, a round trip is half the path unless it is said to be the whole."""
    halved = resolve_halving(tracks, None)
    return replace(halved, sensors=tuple(replace(sensor, whole_path=False) for sensor in halved.sensors))


def _start_of(inputs: Inputs, tracks: Inputs, progress: Progress) -> Start:
    """An orbit with no covariance is good to kilometres: as a mere rough start it would tell no two apart."""
    orbits, first_s = list(inputs.orbits), float(tracks.observations.time_s[0])
    if not orbits and (ephemeris := inputs.ephemeris) is not None:
        epoch_s = float(np.clip(first_s, *ephemeris.time_s[[0, -1]]))
        state = ephemeris_states(ephemeris, epoch_s)
        orbits = [Orbit(epoch_s, state[:3], state[3:], None, ephemeris.spacecraft)]
    elif not orbits and inputs.element_sets is not None:
        orbits = [orbit_from_elements(inputs.element_sets, first_s)]
    if (
        orbits[0].covariance is None
        and (assumed := with_assumed_covariance(orbits[0]).covariance) is not None
    ):
        orbits[0] = replace(orbits[0], covariance=assumed * priors.UNSTATED_ORBIT_SCALE**2)
    return starting_point(with_tracks(replace(inputs, orbits=tuple(orbits)), tracks), progress)


def with_tracks(inputs: Inputs, tracks: Inputs) -> Inputs:
    return replace(
        inputs,
        observations=tracks.observations,
        sensors=tracks.sensors,
        observer_ephemerides=tracks.observer_ephemerides,
        stations=tracks.stations,
    )


def _far_groups(
    tracks: Inputs, left: list[int], settings: Settings, progress: Progress
) -> list[tuple[int, ...]]:
    """Of tracks near no cataloged object. An initial orbit from the first of them stands in for one."""
    groups: list[tuple[int, ...]] = []
    count, fruitless, seen = len(left), 0, tracks.observations
    while len(left) > 1 and fruitless < _MOST_FRUITLESS_STARTS:
        progress.report(1 - len(left) / count, "Grouping the tracks of uncataloged objects")
        rest = replace(tracks, observations=seen.take(np.isin(seen.track, left)))
        try:
            found = [each for each in _groups_near_first(rest, settings, progress.muted()) if len(each) > 1]
        except AnalysisError:
            found = []
        groups += found
        fruitless = 0 if found else fruitless + 1
        left = sorted(set(left).difference(*found or [tuple(left[:1])]))
    return groups


def _groups_near_first(tracks: Inputs, settings: Settings, progress: Progress) -> list[tuple[int, ...]]:
    from core.estimation.initial_orbit import initial_orbit

    start = starting_point(replace(tracks, orbits=(initial_orbit(tracks, progress),)), progress)
    gate = Gate(tracking := Tracking.of(tracks))
    misses_m = gate.misses_m(path_of(start, tracking, settings, progress, partials=False))
    groups: list[tuple[int, ...]] = []
    for each in neighbours_of(gate.numbers, misses_m[None], {}, {}):
        # The orbit came from these very tracks, so it is only something to linearize about.
        claims = Claims(each.nearest, {}, dict.fromkeys(gate.numbers, 1))
        groups += weigh_neighbours([start], gate, claims, set(gate.numbers), settings, progress).groups
    return groups
