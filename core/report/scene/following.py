"""A scene at one moment, seen from beside the satellite: the rivals' paths about the orbit with no maneuver.

The projection is orthographic and the scale is the same on every axis. Points are in metres from the leading
path's satellite. The camera turns in axes that point along the track, along the orbit's normal, and up.
"""

from collections.abc import Iterator

import numpy as np

from core.model.arrays import Floats
from core.report.numbers import utc
from core.report.palette import GREY, SIGHT
from core.report.scene.model import Path, Scene
from core.report.scene.picture import Arrow, Camera, Picture, Pin, Stroke, thrust_now

BESIDE = Camera(np.radians(-62.0), np.radians(22.0))
SIGMAS = 3.0
TRAIL_POINTS = 240
MOST_SIGHTS = 12
LEAST_REACH_M = 1.0

_RTN_TO_CAMERA = np.array([[0.0, 1, 0], [0, 0, 1], [1, 0, 0]])
_CIRCLE = np.column_stack([turn(np.linspace(0, 2 * np.pi, 73)) for turn in (np.cos, np.sin)])


def following_picture(scene: Scene, camera: Camera, time_s: float, close: bool = False) -> Picture:
    """Paths are bold for the last half revolution and faint for the next."""
    project, centre_m = _projection(camera), scene.at(scene.paths[0].offset_m, time_s)
    size_m = float(np.hypot(*following_reach_m(scene, time_s, close)))

    def flat(path: Path, times_s: float | Floats) -> Floats:
        return (scene.at(path.offset_m, times_s) - centre_m) @ project.T

    origin = -centre_m @ project.T
    strokes = [Stroke("", origin + np.outer([-9, 9], size_m * axis), GREY, faint=True) for axis in project.T]
    for path in scene.paths:
        if (outline := ellipsoid_outline(scene, path, time_s, project)) is not None:
            strokes.append(Stroke("3σ ellipsoid", flat(path, time_s) + outline, path.colour, filled=True))
    past_s, future_s = _trail_s(scene, time_s)
    for rank, path in enumerate(scene.paths):
        dashed = path.is_truth or path.colour in (other.colour for other in scene.paths[:rank])
        strokes.append(Stroke("Next half revolution", flat(path, future_s), path.colour, faint=True))
        strokes.append(Stroke(path.label, flat(path, past_s), path.colour, dashed))

    pins = [Pin("With no maneuver", origin, GREY)]
    for name, when_s, toward in _sights(scene, time_s, (past_s[0], future_s[-1])):
        at, now = flat(scene.paths[0], when_s), when_s == time_s
        line = at + 9 * size_m * np.outer([-1, 1], project @ toward)
        strokes.append(Stroke("Line of sight" + " at another time" * (not now), line, SIGHT, faint=not now))
        if now:
            pins.append(Pin(f"Toward {name}", at + 0.22 * size_m * project @ toward, SIGHT, is_sensor=True))
    arrows = []
    for path in reversed(scene.paths):
        name = path.label.split()[0] if path.burns or path.is_truth else scene.object_name
        pins.append(Pin(name, flat(path, time_s), path.colour))
        for burn in (*path.burns, *thrust_now(scene, path, time_s)):
            if past_s[0] <= burn.epoch_s <= future_s[-1]:
                tail = flat(path, burn.epoch_s)
                heading = project @ _in_rtn(scene, burn.direction, burn.epoch_s)
                arrows.append(Arrow(burn.label, tail, tail + 0.3 * size_m * heading, path.colour))
    moment = f"{utc(time_s)} UTC"
    return Picture(tuple(strokes), tuple(arrows), tuple(pins), moment, "RTN axes", triad=project.T)


def following_reach_m(scene: Scene, time_s: float, close: bool) -> tuple[float, float]:
    """How far to see, sideways and up, from the opening side: so the scale holds while the view is turned.

    A close view holds the rivals and their ellipsoids. Any other holds their paths and the origin too.
    """
    project, centre_m = _projection(BESIDE), scene.at(scene.paths[0].offset_m, time_s)
    points = [np.zeros((1, 2)) if close else -centre_m[None] @ project.T]
    for path in scene.paths:
        if not path.is_truth:
            times_s = np.array([time_s]) if close else np.append(time_s, _trail_s(scene, time_s))
            points.append((scene.at(path.offset_m, times_s) - centre_m) @ project.T)
            if (outline := ellipsoid_outline(scene, path, time_s, project)) is not None:
                points.append(points[-1][0] + outline)
    reach_m = np.abs(np.vstack(points)).max(axis=0)
    sideways_m, upward_m = np.maximum(reach_m, max(0.3 * reach_m.max(), LEAST_REACH_M))
    return float(sideways_m), float(upward_m)


def ellipsoid_outline(scene: Scene, path: Path, time_s: float, project: Floats) -> Floats | None:
    """The shadow of the 3σ ellipsoid of position, which is the 3σ ellipse of the projected covariance."""
    covariance = project @ scene.at(path.covariance_m2, time_s).reshape(3, 3) @ project.T
    if not np.isfinite(covariance).all():
        return None
    variances, directions = np.linalg.eigh(covariance)
    return SIGMAS * _CIRCLE * np.sqrt(np.maximum(variances, 0)) @ directions.T


def _projection(camera: Camera) -> Floats:
    """(2, 3), from RTN to right and up."""
    return camera.axes[:2] @ _RTN_TO_CAMERA


def _trail_s(scene: Scene, time_s: float) -> Floats:
    """The times of the last half revolution, and of the next."""
    shares = np.linspace([-0.5, 0], [0, 0.5], TRAIL_POINTS).T
    return np.clip(time_s + scene.period_s * shares, scene.time_s[0], scene.time_s[-1])


def _in_rtn(scene: Scene, vector: Floats, time_s: float) -> Floats:
    return vector @ scene.at(scene.rtn_to_gcrf, time_s).reshape(3, 3) / np.linalg.norm(vector)


def _sights(scene: Scene, time_s: float, span_s: tuple[float, float]) -> Iterator[tuple[str, float, Floats]]:
    """The sensor, the time and the direction to it, of a track in progress and of the others' midpoints."""
    for station in scene.stations:
        starts_s, ends_s = station.tracks_s.T
        times_s = np.where((starts_s <= time_s) & (time_s <= ends_s), time_s, (starts_s + ends_s) / 2)
        times_s = times_s[(span_s[0] <= times_s) & (times_s <= span_s[1])]
        for when_s in times_s[np.argsort(np.abs(times_s - time_s))[:MOST_SIGHTS]].tolist():
            toward = scene.at(station.position, when_s) - scene.at(scene.propagated, when_s)
            if np.isfinite(toward).all():
                yield station.name, when_s, _in_rtn(scene, toward, when_s)
