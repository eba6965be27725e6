"""Who is who, where only the other files can tell."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from core.formats.content import FileContent, ObjectData
from core.formats.names import Identity, name_key
from core.model.errors import InputError
from core.model.kinds import is_angle, is_horizontal
from core.model.observations import NO_TRANSMITTER, Observations, Sensor


def with_parties_settled(contents: Sequence[FileContent], sensors: Mapping[str, Sensor]) -> list[FileContent]:
    """`sensors` are by the keys of their names."""
    objects = [data for content in contents for data in content.objects]
    with_orbits = {key for data in objects if data.has_orbit for key in data.identity.keys}
    receivers = {
        name_key(name) for data in objects for rows in data.observations for name in rows.sensor_names
    }
    on_the_ground = {key for key, sensor in sensors.items() if sensor.site}
    in_orbit = {*receivers, *sensors} - on_the_ground
    return [
        _turned_round(_observer_named(content, in_orbit), on_the_ground, with_orbits) for content in contents
    ]


def file_stem(content: FileContent) -> str:
    return PurePath(content.source.path).name.partition(".")[0]


def _observer_named(content: FileContent, in_orbit: set[str]) -> FileContent:
    """An ephemeris that names no object is a sensor's if its file has that sensor's name."""
    name = file_stem(content)
    if name_key(name) not in in_orbit or not name:
        return content
    objects = (
        replace(data, identity=Identity(name)) if data.ephemerides and not data.identity.keys else data
        for data in content.objects
    )
    return replace(content, objects=tuple(objects))


def _turned_round(content: FileContent, on_the_ground: set[str], with_orbits: set[str]) -> FileContent:
    """Many producers give angles the path in which the telescope looks, and not that of the light."""
    objects, notes, claims = [], list(content.notes), list(content.claims)
    for data in content.objects:
        _refuse_uplinks(data, on_the_ground, content.source.path)
        backward = [
            rows for rows in data.observations if _is_backward(rows, data, on_the_ground, with_orbits)
        ]
        if not backward:
            objects.append(data)
            continue
        if forward := [rows for rows in data.observations if rows not in backward]:
            objects.append(replace(data, observations=forward))
        sensor = data.identity.name
        for rows in backward:
            target = rows.sensor_names[0]
            objects.append(ObjectData(Identity(target), observations=[replace(rows, sensor_names=(sensor,))]))
            claims = [replace(claim, name=sensor) if claim.name == target else claim for claim in claims]
            notes.append(
                f"The path runs from {sensor} to {target}, but the angles were taken as seen from {sensor}."
            )
    return replace(content, objects=tuple(objects), notes=tuple(dict.fromkeys(notes)), claims=tuple(claims))


def _refuse_uplinks(data: ObjectData, on_the_ground: set[str], path: str) -> None:
    if name_key(data.identity.name) not in on_the_ground or data.has_orbit:
        return
    for rows in data.observations:
        if not is_angle(rows.kind).all() and name_key(rows.sensor_names[0]) not in on_the_ground:
            raise InputError(
                f"The data's target is the sensor {data.identity.name}, and {rows.sensor_names[0]} receives",
                "Only what a sensor receives is used. A round trip from participant 1 has the path 1,2,1.",
                path or None,
            )


def _is_backward(
    rows: Observations, data: ObjectData, on_the_ground: set[str], with_orbits: set[str]
) -> bool:
    if len(rows.sensor_names) != 1 or data.has_orbit or not data.identity.name:
        return False
    source, receiver = name_key(data.identity.name), name_key(rows.sensor_names[0])
    evident = source in on_the_ground or (
        receiver in with_orbits and source not in with_orbits and _is_local(rows)
    )
    one_way_angles = np.all(is_angle(rows.kind) & (rows.transmitter == NO_TRANSMITTER))
    return evident and receiver not in on_the_ground and bool(one_way_angles)


def _is_local(rows: Observations) -> bool:
    """Azimuth and elevation need a horizon, which a satellite lacks."""
    return bool(is_horizontal(rows.kind).all())
