"""Give each track to one of several objects, or to none, and analyze each object with its own."""

import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from core.analysis.associating.chart import neighbours_chart
from core.analysis.loading import Path, load_survey
from core.analysis.running import analyze
from core.association.assigning import Assigned, assign, with_tracks
from core.formats.assembly.tracks import cut_into_tracks
from core.formats.questions import listed
from core.methods import auto
from core.methods.auto.tracks import settings_of
from core.model.association import SURE_OF_OBJECT, Assignment, Association, TrackedObject, TrackSurvey
from core.model.errors import AnalysisError, InputError
from core.model.inputs import Inputs
from core.model.kinds import is_range
from core.model.options import Options
from core.model.progress import SILENT, Progress
from core.model.result import Result

_LEAST_LISTED = 1e-3  # of a rival's probability
_LEAST_TRACKS, _LEAST_TRACKS_WITH_RANGE = 3, 2  # for a first orbit


def associate(
    files: Path | Iterable[Path] | TrackSurvey, options: Options | None = None, progress: Progress = SILENT
) -> Association:
    """Say whose each track is, and whether each object maneuvered. The options are those of `auto`."""
    survey = files if isinstance(files, TrackSurvey) else load_survey(files, progress=progress.muted())
    began, options = time.perf_counter(), auto.METHOD.complete(options or {})
    _check(survey)
    settings = replace(settings_of(options), prior=auto.burn_prior(options, Inputs()))
    found = assign(survey, settings, progress.part(0, 0.3))
    groups = sorted((each for each in found.groups if len(each) > 1), key=min)
    group_names = {number: f"UNCATALOGED-{k}" for k, each in enumerate(groups, 1) for number in each}
    assignments = _assignments(survey, found, group_names)
    every = [*survey.objects, *map(Inputs, dict.fromkeys(group_names.values()))]
    objects: list[TrackedObject] = []
    for place, inputs in enumerate(every):
        part = progress.part(0.3, 0.95).part(place / len(every), (place + 1) / len(every))
        part.report(0, f"Analyzing {inputs.object_name}")
        own = TrackedObject(
            _with_own_tracks(inputs, survey.tracks, assignments), is_cataloged=place < len(survey.objects)
        )
        failure = found.failures.get(own.name) or _shortage(own)
        objects.append(
            replace(own, failure=failure) if failure else _analyzed(own, assignments, options, part.muted())
        )
    progress.report(0.95, "Drawing the neighbours")
    charts = [neighbours_chart(*each, objects, assignments, progress.muted()) for each in found.neighbours]
    warnings = (*found.warnings, *_lost(objects, assignments, found))
    run_time_s = time.perf_counter() - began
    return Association(
        survey, assignments, tuple(objects), tuple(filter(None, charts)), warnings, options, run_time_s
    )


def _check(survey: TrackSurvey) -> None:
    if missing := survey.tracks.missing():
        raise InputError(" ".join(missing))
    names = [each.object_name for each in survey.objects]
    for number, name in survey.given:
        if not any(each.number == number for each in survey.names):
            raise InputError(
                f"There is no track {number}", f"They are numbered from 1 to {len(survey.names)}."
            )
        if name is not None and name not in names:
            raise InputError(f"No object is called {name}", f"Choose from {listed(names)}.")


def _assignments(survey: TrackSurvey, found: Assigned, group_names: dict[int, str]) -> tuple[Assignment, ...]:
    names, given, assignments = {each.number: each for each in survey.names}, dict(survey.given), []
    for track in survey.tracks.observations.tracks():
        number, owner = track.number, found.owners.get(track.number)
        # Only a maneuver beyond all that was searched could bring an object to a track that is near none.
        chances = found.chances.get(number, {owner: 1.0 if number in given else SURE_OF_OBJECT})
        rivals = [
            (name, chance) for name, chance in chances.items() if name != owner and chance >= _LEAST_LISTED
        ]
        assignments.append(
            Assignment(
                track,
                names[number].name,
                owner,
                min(chances[owner], 1.0),
                tuple(sorted(rivals, key=lambda rival: -rival[1])),
                names[number].object,
                group_names.get(number, ""),
                number in given,
            )
        )
    return tuple(assignments)


def _with_own_tracks(inputs: Inputs, tracks: Inputs, assignments: tuple[Assignment, ...]) -> Inputs:
    """As if they had been loaded under its name. No command reads them so from these files."""
    numbers = [each.track.number for each in assignments if each.owner == inputs.object_name]
    own = cut_into_tracks(tracks.observations.take(np.isin(tracks.observations.track, numbers)))
    return replace(
        with_tracks(inputs, replace(tracks, observations=own)),
        sources=tuple(dict.fromkeys([*inputs.sources, *(each for each in tracks.sources if each.sensors)])),
        notes=(
            *inputs.notes,
            *tracks.notes,
            "Its tracks were picked from among its neighbours' by association.",
        ),
        edited=True,
    )


def _shortage(tracked: TrackedObject) -> str:
    seen = tracked.inputs.observations
    if not len(seen):
        return "No track is this object's."
    least = _LEAST_TRACKS_WITH_RANGE if is_range(seen.kind).any() else _LEAST_TRACKS
    return "Too few tracks for a first orbit." * (not tracked.is_cataloged and len(seen.tracks()) < least)


def _analyzed(
    tracked: TrackedObject, assignments: tuple[Assignment, ...], options: Options, progress: Progress
) -> TrackedObject:
    try:
        result = analyze(tracked.inputs, auto.METHOD.name, options, progress)
    except AnalysisError as error:
        return replace(tracked, failure=str(error))
    return replace(tracked, result=_with_doubts(result, assignments) if tracked.is_cataloged else result)


def _with_doubts(result: Result, assignments: tuple[Assignment, ...]) -> Result:
    """A maneuver is no surer than the surest of the tracks after it, though it stays detected."""
    own = [each for each in assignments if each.object == result.object_name]
    others = [dict(each.rivals).get(result.object_name, 0.0) for each in assignments]
    doubtful, claimed = sum(each.is_doubtful for each in own), sum(p > 1 - SURE_OF_OBJECT for p in others)
    if not doubtful + claimed:
        return result
    events = []
    for event in result.events:
        if event.detected:
            later = [each.probability for each in own if each.track.end_s > event.answer.maneuvers[0].start_s]
            event = replace(event, probability=min(event.probability, max(max(later, default=1.0), 0.5)))
        events.append(event)
    detected = [event.probability for event in events if event.detected]
    ceiling = max(detected) if detected and not result.thrust_arcs else 1.0
    warning = (
        f"This rests on the likeliest assignment of the tracks. Of its {len(own):,} tracks {doubtful:,} "
        f"may be a neighbour's, and {claimed:,} of the others may be its own."
    )
    return replace(
        result,
        events=tuple(events),
        maneuver_probability=min(result.maneuver_probability, ceiling),
        warnings=(warning, *result.warnings),
    )


def _lost(objects: list[TrackedObject], assignments: tuple[Assignment, ...], found: Assigned) -> list[str]:
    """An object whose tracks stop before a distant uncataloged one's begin may have become that one."""
    last_s = {each.object: each.track.end_s for each in assignments if each.object}
    warnings = []
    for group in (each.name for each in objects if not each.is_cataloged):
        first = next(each.track for each in assignments if each.group == group)
        weighed = found.chances.get(first.number, {})
        if ended := [name for name, end_s in last_s.items() if end_s < first.start_s and name not in weighed]:
            warnings.append(
                f"The tracks of {group} begin after the last of {listed(ended)}. A maneuver larger than "
                "any that was searched could make them one object."
            )
    return warnings
