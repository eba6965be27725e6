"""One object's inputs from the contents of many files. The order of the files does not matter."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import PurePath

import numpy as np

from core.earth.time import format_utc
from core.formats.assembly import tracks
from core.formats.assembly.assumptions import Declared, with_constants, with_noise_assumed
from core.formats.assembly.objects import Gathered, choose, gather
from core.formats.assembly.parties import file_stem, with_parties_settled
from core.formats.assembly.stations import NO_ECCENTRICITY, with_stations_placed
from core.formats.content import FileContent, ObjectData
from core.formats.names import Identity, name_key
from core.formats.orbits import elements, segments
from core.formats.questions import listed
from core.formats.tables.sensors import combined, statements
from core.formats.tracking.fixes import RECEIVER, are_fixes, fix_rows
from core.model.errors import InputError
from core.model.inputs import Inputs, Source
from core.model.observations import Sensor
from core.model.orbit import Burn, Orbit
from core.model.progress import SILENT, Progress

UNNAMED_SENSOR = "Unnamed sensor"

_SAME_EPOCH_S = 1e-3
_SAME_STATE = np.array([1.0] * 3 + [1e-3] * 3)


def assemble(
    contents: Sequence[FileContent],
    object_name: str | None = None,
    same_object: bool = False,
    declared: Declared | None = None,
    earlier: Inputs | None = None,
    progress: Progress = SILENT,
    *,
    cuts_tracks: bool = True,
) -> Inputs:
    """The new files join the `earlier` inputs, and hold where they describe the same sensor or orbit.

    Without `cuts_tracks`, each row keeps the track number that it came with.
    """
    earlier, declared = earlier or Inputs(), declared or Declared()
    dropped: Counter[str] = Counter()
    sensors = described_sensors(contents, earlier)
    earlier_content, *contents = with_parties_settled([_content_of(earlier, contents), *contents], sensors)
    notes = [
        *(note for note in earlier.notes if not note.startswith(NO_ECCENTRICITY)),
        *earlier_content.notes,
        *(note for content in contents for note in notes_of(content)),
    ]
    objects = gather([earlier_content, *contents])
    observers = observers_among(objects, sensors)
    chosen, others = choose(
        [each for each in objects if each.observations or each not in observers.values()],
        object_name,
        same_object,
    )
    numbers = {data.identity.catalog_number for file in chosen.files for data in file.objects} - {None}
    if len(own := sorted(chosen.keys.intersection(map(str, numbers)))) > 1:
        notes.append(f"The catalog numbers {listed(own)} were taken to be of one object.")
    _take_as_fixes(chosen, declared.fixes, dropped, notes)
    used = {name_key(name): name for rows in chosen.observations for name in sorted(rows.sensor_names)}
    if "" in used:
        used[""] = next(iter(sensors.values())).name if len(sensors) == 1 else UNNAMED_SENSOR
        notes.append(f"Observations that name no sensor were taken to be from {used['']}.")
    names = used | {key: sensor.name for key, sensor in sensors.items()}
    _settle_sensors(
        sensors, [names[key] for key in used if names[key] != RECEIVER], contents, declared.whole_path, notes
    )
    observer_ephemerides = tuple(
        segments.joined(data.ephemerides, names.get(key, data.identity.name), dropped)
        for key, data in sorted(observers.items())
        if data.ephemerides and data.keys.isdisjoint(chosen.keys)
    )
    if others:
        notes.append(
            f"Records of other objects were not used: {listed([each.identity.label for each in others])}."
        )
    observations = tracks.merged(chosen.observations, lambda name: names[name_key(name)], dropped, progress)
    observations = tracks.cut_into_tracks(observations) if cuts_tracks else observations
    inputs = inputs_of(chosen, dropped)
    unnamed = [
        file_stem(file) for file in chosen.files if any(not data.identity.keys for data in file.objects)
    ]
    if any(unnamed) and len(chosen.files) > 1:
        files = listed(sorted(filter(None, unnamed)))
        notes.append(
            f"The records in {files} name no object, and were taken to be of the same one as the rest."
        )
    inputs = replace(
        inputs,
        observations=with_constants(observations, declared),
        sensors=tuple(sensors.values()),
        observer_ephemerides=observer_ephemerides,
        excluded_ids=np.intersect1d(earlier.excluded_ids, observations.id),
        sources=tuple(
            {source.path: source for source in (*earlier.sources, *(c.source for c in contents))}.values()
        ),
        edited=earlier.edited,
        past_burns=earlier.past_burns,
        stations=tuple(dict.fromkeys(chain(earlier.stations, *(each.stations for each in contents)))),
    )
    for complete in (with_stations_placed, with_noise_assumed):
        inputs, assumed = complete(inputs)
        notes += assumed
    return replace(inputs, notes=tuple(dict.fromkeys([*notes, *inputs.notes])))


def _take_as_fixes(data: ObjectData, declared: bool | None, dropped: Counter[str], notes: list[str]) -> None:
    """Turns the object's states into observations, if they are noisy or declared to be fixes."""
    if not data.ephemerides or declared is False:
        return
    overlaps: Counter[str] = Counter()
    ephemeris = segments.joined(data.ephemerides, "", overlaps)
    if declared or are_fixes(ephemeris):
        parts = [part for part in (ephemeris.position_m, ephemeris.velocity_m_s) if part is not None]
        rows, assumed = fix_rows(ephemeris.time_s, np.hstack(parts))
        data.observations.append(rows)
        data.ephemerides.clear()
        dropped += overlaps
        notes += assumed


def inputs_of(data: ObjectData, dropped: Counter[str]) -> Inputs:
    """All that is known of the object but its observations."""
    identity = data.identity
    name = identity.name or identity.label
    inputs = Inputs(
        name,
        identity.id,
        _distinct_orbits(data.orbits, dropped),
        ephemeris=segments.joined(data.ephemerides, name, dropped) if data.ephemerides else None,
        element_sets=elements.history(data.element_sets, dropped) if data.element_sets else None,
        announced=_distinct_burns(data.announced),
        truth=data.truth,
        catalog_number=identity.catalog_number,
    )
    return replace(inputs, notes=tuple(f"Left out {what}: {count:,}." for what, count in (+dropped).items()))


def notes_of(content: FileContent) -> Iterator[str]:
    name = PurePath(content.source.path).name
    yield from (f"{name}: {note}" for note in content.notes)
    yield from (f"{name}: {reason} ({count:,} skipped)." for reason, count in content.source.skipped)


def _content_of(inputs: Inputs, newer: Sequence[FileContent]) -> FileContent:
    new_epochs_s = [orbit.epoch_s for content in newer for data in content.objects for orbit in data.orbits]
    own = ObjectData(
        Identity(inputs.object_name, inputs.object_id, inputs.catalog_number),
        [
            orbit
            for orbit in inputs.orbits
            if all(abs(orbit.epoch_s - new_s) > _SAME_EPOCH_S for new_s in new_epochs_s)
        ],
        [inputs.observations] if len(inputs.observations) else [],
        [inputs.ephemeris] if inputs.ephemeris else [],
        [inputs.element_sets] if inputs.element_sets else [],
        list(inputs.announced),
        inputs.truth,
    )
    observers = [
        ObjectData(Identity(each.object_name), ephemerides=[each]) for each in inputs.observer_ephemerides
    ]
    kept = [own] if inputs.orbits or own.has_orbit or own.observations or own.truth else []
    return FileContent(Source("", "", ""), (*kept, *observers))


def described_sensors(contents: Sequence[FileContent], earlier: Inputs) -> dict[str, Sensor]:
    new = _combined((content, content.sensors) for content in contents)
    sensors = {name_key(sensor.name): sensor for sensor in earlier.sensors}
    for key, sensor in new.items():
        sensors[key] = replace(sensors.get(key, sensor), name=sensor.name, **statements(sensor))
    return sensors


def _combined(descriptions: Iterable[tuple[FileContent, Sequence[Sensor]]]) -> dict[str, Sensor]:
    sensors: dict[str, Sensor] = {}
    for content, described in descriptions:
        for sensor in described:
            key = name_key(sensor.name)
            sensors[key] = combined(sensors.get(key, sensor), sensor, content.source.path)
    return sensors


def observers_among(objects: list[Gathered], sensors: dict[str, Sensor]) -> dict[str, Gathered]:
    """The objects that are sensors, by the key of the sensor's name."""
    names = {name for data in objects for rows in data.observations for name in rows.sensor_names}
    on_the_ground = {key for key, sensor in sensors.items() if sensor.site}
    in_orbit = {*map(name_key, names), *sensors} - on_the_ground
    return {key: data for data in objects if data.has_orbit for key in data.keys & in_orbit}


def _settle_sensors(
    sensors: dict[str, Sensor],
    used: list[str],
    contents: Sequence[FileContent],
    whole_path: bool | None,
    notes: list[str],
) -> None:
    """What the data say of themselves holds over the table, so that no correction is made twice."""
    claims = _combined((content, content.claims) for content in contents)
    for name in sorted(used):
        key = name_key(name)
        sensor = sensors.get(key, Sensor(name))
        claimed = statements(claims[key]) if key in claims else {}
        for field, value in claimed.items():
            if statements(sensor).get(field, value) != value and field == "star_referenced":
                notes.append(
                    f"The data from {name} say that they are {'' if value else 'not '}star-referenced, "
                    "which holds over the table of sensors."
                )
        stated = replace(sensor, whole_path=sensor.whole_path if whole_path is None else whole_path)
        sensors[key] = replace(stated, **claimed)


def _distinct_orbits(orbits: list[Orbit], dropped: Counter[str]) -> tuple[Orbit, ...]:
    kept: list[Orbit] = []
    for orbit in sorted(orbits, key=lambda orbit: (orbit.epoch_s, *orbit.state)):
        if not kept or orbit.epoch_s - kept[-1].epoch_s > _SAME_EPOCH_S:
            kept.append(orbit)
        elif np.all(np.abs(orbit.state - kept[-1].state) < _SAME_STATE):
            kept[-1] = min(
                kept[-1], orbit, key=lambda each: (each.covariance is None, each.spacecraft.assumed)
            )
            dropped["orbits that repeat others"] += 1
        else:
            raise InputError(
                f"Two different orbits have the epoch {format_utc(orbit.epoch_s)}", "Give only one of them."
            )
    return tuple(kept)


def _distinct_burns(burns: list[Burn]) -> tuple[Burn, ...]:
    distinct = {(round(burn.epoch_s, 3), *burn.dv_rtn_m_s.round(6)): burn for burn in burns}
    return tuple(distinct[key] for key in sorted(distinct))
