"""Several objects' orbits, and tracks that stay apart whatever they are called, from the same files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from core.earth.time import format_utc
from core.formats.assembly.assumptions import Declared
from core.formats.assembly.inputs import assemble, described_sensors, inputs_of, observers_among
from core.formats.assembly.objects import Gathered, gather
from core.formats.assembly.parties import file_stem, with_parties_settled
from core.formats.assembly.tracks import cut_into_tracks
from core.formats.content import FileContent, ObjectData
from core.formats.names import Identity
from core.model.arrays import Ints
from core.model.association import TrackName, TrackSurvey
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.observations import Observations
from core.model.progress import SILENT, Progress

_ALL_TRACKS = Identity("All tracks")


def assemble_survey(
    contents: Sequence[FileContent], declared: Declared | None = None, progress: Progress = SILENT
) -> TrackSurvey:
    sensors = described_sensors(contents, Inputs())
    contents = [_orbits_named(content) for content in with_parties_settled(contents, sensors)]
    gathered = gather(contents)
    observers = observers_among(gathered, sensors)
    known = [each for each in gathered if each.has_orbit and each not in observers.values()]
    if not known:
        raise InputError("There is no object to give tracks to", "Add an OPM, an OEM or a TLE of each.")
    targets: list[Identity] = []
    pooled = [replace(content, objects=tuple(_pooled(content, observers, targets))) for content in contents]
    if not targets:
        raise InputError("There are no tracks to associate", "Add the tracking data, such as a TDM.")
    tracks = assemble(pooled, _ALL_TRACKS.name, declared=declared, progress=progress, cuts_tracks=False)
    objects = _objects(known)
    by_key = {key: inputs for data, inputs in zip(known, objects, strict=True) for key in data.keys}
    shared = Counter(key for data in known for key in data.keys)

    place = tracks.observations.track
    seen, names = cut_into_tracks(tracks.observations, apart=place), []
    for number, row in zip(*np.unique(seen.track, return_index=True), strict=True):
        target = targets[place[row]]
        named = next((by_key[key].object_name for key in target.keys if shared[key] == 1), None)
        names.append(TrackName(int(number), target.name or target.label, named))
    _require_one_object_each(seen)
    return TrackSurvey(objects, replace(tracks, object_name="", observations=seen), tuple(names))


def _orbits_named(content: FileContent) -> FileContent:
    """An orbit that names no object takes its file's name."""

    def is_nameless(identity: Identity) -> bool:
        return not (identity.telling_name or Identity(identity.id).telling_name or identity.catalog_number)

    objects = (
        replace(data, identity=Identity(file_stem(content)))
        if data.has_orbit and is_nameless(data.identity)
        else data
        for data in content.objects
    )
    return replace(content, objects=tuple(objects))


def _objects(known: list[Gathered]) -> tuple[Inputs, ...]:
    """Those that share a name are told apart by their numbers."""
    objects = [inputs_of(data, Counter()) for data in known]
    uses = Counter(inputs.object_name for inputs in objects)
    return tuple(
        replace(
            inputs,
            object_name=f"{inputs.object_name} ({inputs.catalog_number or inputs.object_id})"
            if uses[inputs.object_name] > 1
            else inputs.object_name,
            sources=tuple(file.source for file in data.files),
        )
        for data, inputs in zip(known, objects, strict=True)
    )


def _pooled(
    content: FileContent, observers: dict[str, Gathered], targets: list[Identity]
) -> Iterator[ObjectData]:
    """The sensors' own orbits, and all observations as one object's, with a place in `targets` as track."""
    for data in content.objects:
        if not observers.keys().isdisjoint(data.identity.keys):
            yield replace(data, observations=[])
        parts, places = [], _joined_segments(data.observations)
        for rows, place in zip(data.observations, places, strict=True):
            parts.append(replace(rows, track=len(targets) + place))
        if parts:
            targets += [data.identity] * (max(int(place.max()) for place in places) + 1)
            yield ObjectData(_ALL_TRACKS, observations=parts)


def _joined_segments(parts: list[Observations]) -> list[Ints]:
    """For each row, a number from 0 up for its segment.

    Segments that one sensor took at the same time are one if they hold different kinds of measurement, and
    if no third one could as well be the partner.
    """
    spans: dict[tuple[str, int], tuple[float, float, frozenset[int]]] = {}
    for rows in parts:
        for segment in np.unique(rows.track).tolist():
            own = rows.track == segment
            first_s, last_s, kinds = spans.get(
                (rows.sensor_names[0], segment), (np.inf, -np.inf, frozenset())
            )
            spans[rows.sensor_names[0], segment] = (
                min(first_s, rows.time_s[own].min()),
                max(last_s, rows.time_s[own].max()),
                kinds.union(rows.kind[own].tolist()),
            )
    runs: list[list[tuple[str, int]]] = []
    reached = ("", -np.inf)
    for key in sorted(spans, key=lambda key: (key[0], spans[key][0])):
        if not runs or (key[0], spans[key][0]) > reached:
            runs.append([])
        runs[-1].append(key)
        reached = max(reached, (key[0], spans[key][1]))
    tracks: list[list[tuple[str, int]]] = []
    for run in runs:
        kinds_in_run = [kind for key in run for kind in spans[key][2]]
        tracks += [run] if len(set(kinds_in_run)) == len(kinds_in_run) else [[key] for key in run]
    place = {key: index for index, keys in enumerate(tracks) for key in keys}
    return [np.array([place[rows.sensor_names[0], each] for each in rows.track.tolist()]) for rows in parts]


def _require_one_object_each(seen: Observations) -> None:
    keys = np.column_stack([seen.track, seen.kind, seen.transmitter, seen.time_s])
    _, rows, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
    repeated = np.bincount(seen.track[rows], counts > 1) > np.bincount(seen.track[rows]) / 2
    if repeated.any():
        row = int(np.argmax(repeated[seen.track]))
        raise InputError(
            f"{seen.sensor_names[seen.sensor[row]]} has several values at each time from "
            f"{format_utc(seen.time_s[row], 0)} on, and nothing says which go together",
            "Give each track a name of its own in the table's object column, or a TDM segment of its own.",
        )
