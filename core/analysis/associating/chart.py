"""Neighbours' fitted paths and their tracks, about one object's path."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from core.association.sightings import Sighting
from core.dynamics.interpolation import ephemeris_states
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.earth.frames import rtn_axes
from core.model.arrays import Floats
from core.model.association import SURE_OF_OBJECT, Assignment, TrackedObject
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.model.errors import AnalysisError
from core.model.inputs import Ephemeris
from core.model.progress import Progress
from core.report.exports.ephemerides import fitted_ephemeris
from core.report.palette import GREY, TRUTH

_MOST_POINTS, _MOST_TAGS = 3000, 12
_AXES = (("Along the track (km)", 1.5), ("Across it (km)", 1.0))


def neighbours_chart(
    names: tuple[str, ...],
    sightings: dict[int, Sighting],
    objects: Sequence[TrackedObject],
    assignments: Sequence[Assignment],
    progress: Progress,
) -> Chart | None:
    """None for an object that is alone with its tracks in a larger catalog, or if no object has an orbit."""
    tracks = [each for each in assignments if each.track.number in sightings]
    groups = {each.group for each in tracks}
    colours = {each.name: k for k, each in enumerate(o for o in objects if o.name in {*names, *groups})}
    fitted = [each for each in objects if each.name in colours and each.result and each.result.initial_orbit]
    if not fitted or (len(names) == 1 and all(each.object for each in tracks) and len(objects) > 1):
        return None
    centre = min(
        fitted, key=lambda each: (not each.is_cataloged, bool(each.result and each.result.maneuvers))
    )
    assert centre.result and centre.result.initial_orbit
    span_s = tracks[0].track.start_s, max(each.track.end_s for each in tracks)
    try:
        reference = propagate(
            centre.result.initial_orbit, *span_s, centre.result.forces, partials=False, progress=progress
        )
    except AnalysisError:
        return None
    paths: dict[str, Ephemeris] = {}
    for each in fitted:
        with suppress(AnalysisError):
            if each.result and each.result.explained:
                paths[each.name] = fitted_ephemeris(each.inputs, each.result, progress)

    time_s = np.array([sightings[each.track.number].time_s for each in tracks])
    places_m = np.array([_place_m(sightings[each.track.number], paths.get(each.owner)) for each in tracks])
    seen_km, numbers = _offsets_km(reference, time_s, places_m), np.array([t.track.number for t in tracks])
    owners, doubtful = np.array([t.owner for t in tracks]), np.flatnonzero([t.is_doubtful for t in tracks])
    lines = {name: _line(reference, path, span_s) for name, path in paths.items()}
    kinds = [(name, owners == name, colour) for name, colour in colours.items()] + [
        ("No object", owners == "", GREY)
    ]
    burns = tuple(
        Mark("", burn.epoch_s, colour=colours[each.name], meaning=f"Burn of {each.name}")
        for each in fitted
        if each.result and each.result.explained
        for burn in each.result.maneuvers
    )
    tagged = doubtful if doubtful.size <= _MOST_TAGS else ()
    plots = []
    for axis, (label, height) in enumerate(_AXES):
        series = [Series("", x, y[:, axis], "thin", colours[name]) for name, (x, y) in lines.items()]
        series += [
            Series(name, time_s[rows], seen_km[rows, axis], "points", colour, ids=numbers[rows])
            for name, rows, colour in kinds
            if rows.any()
        ]
        if doubtful.size > _MOST_TAGS:
            series.append(
                Series(
                    "Doubtful",
                    time_s[doubtful],
                    seen_km[doubtful, axis],
                    "crosses",
                    TRUTH,
                    ids=numbers[doubtful],
                )
            )
        tags = (Mark("?", time_s[k], seen_km[k, axis], colour=TRUTH, meaning="Doubtful") for k in tagged)
        plots.append(Plot(Axis(label), tuple(series), (*burns, *tags), height=height))
    caption = (
        f"Offsets from the ballistic path of {centre.name}. Lines are fitted orbits, and points are "
        f"tracks. A doubtful one's object is less than {100 * SURE_OF_OBJECT:.0f} % sure."
    )
    return Chart(f"Near {centre.name}", Axis("UTC", is_time=True), tuple(plots), caption)


def _place_m(seen: Sighting, path: Ephemeris | None) -> Floats:
    """Where the track puts the object. What it does not measure, such as range, is the path's."""
    from_seen = np.zeros(6)
    if path is not None:
        from_seen = ephemeris_states(path, np.clip(seen.time_s, *path.time_s[[0, -1]])) - seen.state
    sigmas = np.repeat(np.linalg.norm(seen.state.reshape(2, 3), axis=1), 3) * 1e-4
    design = seen.by_state * sigmas
    weights = np.linalg.solve(design @ design.T + np.eye(6), seen.residual - seen.by_state @ from_seen)
    return (seen.state + from_seen + sigmas * (design.T @ weights))[:3]


def _line(reference: Trajectory, path: Ephemeris, span_s: tuple[float, float]) -> tuple[Floats, Floats]:
    rows = np.flatnonzero((path.time_s >= span_s[0]) & (path.time_s <= span_s[1]))
    rows = rows[:: len(rows) // _MOST_POINTS + 1]
    return path.time_s[rows], _offsets_km(reference, path.time_s[rows], path.position_m[rows])


def _offsets_km(reference: Trajectory, time_s: Floats, position_m: Floats) -> Floats:
    """(n, 2): along the curve of the orbit, and out of its plane."""
    states = reference.states(time_s)
    radial_m, transverse_m, normal_m = np.einsum("nij,ni->jn", rtn_axes(states), position_m)
    along_m = np.arctan2(transverse_m, radial_m) * np.linalg.norm(states[:, :3], axis=1)
    return np.column_stack([along_m, normal_m]) / 1e3
