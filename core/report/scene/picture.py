"""A scene at one moment, projected flat, with what lies behind the Earth cut out.

The projection is orthographic. Points are in Earth radii from the globe's centre, with y up.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.earth.constants import EARTH_RADIUS_M
from core.model.arrays import Flags, Floats
from core.report.charts.legend import LegendEntry
from core.report.numbers import acceleration, utc
from core.report.palette import GREY, SIGHT, THRUST
from core.report.scene.globe import coastlines
from core.report.scene.model import DeltaV, Path, Scene, Station

POINTS_A_REVOLUTION = 360
ARROW_SHARE = 0.42  # of the orbit's radius. An arrow shows direction only: its label gives the size
TRUE_ARROW_SHARE = 0.55  # longer, so that it shows beyond an estimate that lies on it


@dataclass(frozen=True)
class Camera:
    """Where the eye is, in inertial or Earth-fixed axes. North is up."""

    azimuth_rad: float
    elevation_rad: float
    earth_fixed: bool = False

    @classmethod
    def above(cls, eye: Floats, earth_fixed: bool = False) -> "Camera":
        return cls(
            float(np.arctan2(eye[1], eye[0])), float(np.arctan2(eye[2], np.hypot(*eye[:2]))), earth_fixed
        )

    @property
    def axes(self) -> Floats:
        """Right, up, and towards the eye, as rows."""
        right = np.array([-np.sin(self.azimuth_rad), np.cos(self.azimuth_rad), 0.0])
        level = np.cos(self.elevation_rad)
        eye = np.array([level * right[1], -level * right[0], np.sin(self.elevation_rad)])
        return np.array([right, np.cross(eye, right), eye])


@dataclass(frozen=True, eq=False)
class Stroke:
    """NaN breaks the line. A stroke with a label belongs in the legend."""

    label: str
    points: Floats
    colour: int
    dashed: bool = False
    faint: bool = False
    filled: bool = False  # a closed outline

    @property
    def entry(self) -> LegendEntry:
        """Each path has an outline and a faint stroke, so one grey entry stands for them all."""
        style = "band" if self.filled else "thin" if self.faint else "dashed" if self.dashed else "line"
        shared = (self.filled or self.faint) and self.colour != SIGHT
        return LegendEntry(self.label, style, GREY if shared else self.colour)


@dataclass(frozen=True, eq=False)
class Arrow:
    label: str
    tail: Floats
    tip: Floats
    colour: int


@dataclass(frozen=True, eq=False)
class Pin:
    label: str
    point: Floats
    colour: int
    is_sensor: bool = False


@dataclass(frozen=True, eq=False)
class EarthView:
    """The first two are what `globe_image` needs."""

    earth_to_view: Floats
    sun_in_view: Floats
    coastlines: Floats


@dataclass(frozen=True, eq=False)
class Picture:
    """Points are in units of `unit_m`. `triad` holds the radial, along-track and normal directions."""

    strokes: tuple[Stroke, ...]
    arrows: tuple[Arrow, ...]
    pins: tuple[Pin, ...]
    moment: str
    axes: str
    unit_m: float = 1.0
    earth: EarthView | None = None
    triad: Floats | None = None

    @property
    def legend(self) -> list[LegendEntry]:
        drawn = [each for each in self.strokes if each.label and np.isfinite(each.points).any()]
        entries = [each.entry for each in sorted(drawn, key=lambda each: each.faint or each.filled)]
        entries += [LegendEntry("With no maneuver", "points", GREY)] * (self.triad is not None)
        entries += [LegendEntry("Direction of Δv", "arrow", GREY) for _ in self.arrows]
        entries += [LegendEntry("Sensor", "sensor", SIGHT) for pin in self.pins if pin.is_sensor]
        return list(dict.fromkeys(entries))


def opening_camera(scene: Scene) -> Camera:
    """Above the burn, north of the orbit's plane and behind, so that no direction of burn is seen end on."""
    radial, ahead = (_unit(scene.at(scene.propagated, scene.focus_s + lead_s)) for lead_s in (0.0, 1.0))
    normal = _unit(np.cross(radial, ahead))
    northward = np.copysign(1.0, normal[2]) * normal
    return Camera.above(0.8 * radial + 0.42 * northward - 0.4 * np.cross(normal, radial))


def in_other_axes(camera: Camera, scene: Scene, time_s: float) -> Camera:
    """The same view at this moment, from an eye that is fixed in the other axes."""
    earth = scene.earth_at(time_s)
    return Camera.above((earth if camera.earth_fixed else earth.T) @ camera.axes[2], not camera.earth_fixed)


def picture(scene: Scene, camera: Camera, time_s: float) -> Picture:
    """Orbits are drawn for half a revolution either side of the moment."""
    view = _View(scene, camera, time_s)
    gcrf_to_view = view.rotation(time_s)
    earth_to_view = gcrf_to_view @ scene.earth_at(time_s)
    coast = coastlines() @ earth_to_view.T
    return Picture(
        (*_orbits(view), *_lines_of_sight(view)),
        tuple(_arrows(view)),
        tuple(pin for pin in _pins(view) if np.isfinite(pin.point).all()),
        f"{utc(time_s)} UTC",
        "Earth-fixed axes" if camera.earth_fixed else "inertial axes",
        EARTH_RADIUS_M,
        EarthView(
            earth_to_view,
            gcrf_to_view @ scene.at(scene.sun_direction, time_s),
            np.where(coast[:, 2:] > 0, coast[:, :2], np.nan),
        ),
    )


def reach(shown: Picture) -> tuple[float, float]:
    """How far the picture extends from the globe's centre: sideways, and up or down."""
    points: list[ArrayLike] = [[(1.0, 1.0)], *(stroke.points for stroke in shown.strokes)]
    points += [[arrow.tip for arrow in shown.arrows], [pin.point for pin in shown.pins]]
    sideways, upward = np.nanmax(np.abs(np.vstack([np.reshape(each, (-1, 2)) for each in points])), axis=0)
    return float(sideways), float(upward)


def behind_earth(in_view: Floats) -> Flags:
    off_centre = np.sum(in_view[..., :2] ** 2, axis=-1)
    # The margin keeps a sensor on the surface in sight.
    return (off_centre < 1) & (in_view[..., 2] < 0.9 * np.sqrt(np.maximum(1 - off_centre, 0)))


@dataclass(frozen=True)
class _View:
    scene: Scene
    camera: Camera
    time_s: float

    @property
    def span_s(self) -> tuple[float, float]:
        half_s, times_s = self.scene.period_s / 2, self.scene.time_s
        return max(self.time_s - half_s, times_s[0]), min(self.time_s + half_s, times_s[-1])

    def rotation(self, time_s: float | Floats) -> Floats:
        if self.camera.earth_fixed:
            return self.camera.axes @ self.scene.earth_at(time_s).swapaxes(-1, -2)
        return self.camera.axes

    def flatten(self, positions: Floats, time_s: float | Floats) -> Floats:
        in_view = (self.rotation(time_s) @ positions[..., None])[..., 0]
        return np.where(behind_earth(in_view)[..., None], np.nan, in_view[..., :2])

    def point(self, rows: Floats) -> Floats:
        return self.flatten(self.scene.at(rows, self.time_s), self.time_s)

    def arc(self, rows: Floats, start_s: float = -np.inf, end_s: float = np.inf) -> Floats:
        start_s, end_s = max(start_s, self.span_s[0]), min(end_s, self.span_s[1])
        times_s = np.linspace(start_s, end_s, POINTS_A_REVOLUTION if end_s > start_s else 0)
        return self.flatten(self.scene.at(rows, times_s), times_s)


def _orbits(view: _View) -> Iterator[Stroke]:
    scene = view.scene
    estimates = [path for path in scene.paths if not path.is_truth]
    parts_s = estimates[0].parts_s if estimates else np.inf
    yield Stroke(
        "Before the maneuver" if estimates else "Orbit", view.arc(scene.ballistic, end_s=parts_s), GREY
    )
    for rank, path in enumerate(scene.paths):
        yield Stroke(path.label, view.arc(path.position, path.parts_s), path.colour, dashed=rank > 0)
    if estimates and (thrust := estimates[0].thrust_m_s2) is not None:
        burning = np.where(thrust.any(axis=1, keepdims=True), estimates[0].position, np.nan)
        yield Stroke("Engine on", view.arc(burning), THRUST)
    if estimates:
        yield Stroke("With no maneuver", view.arc(scene.ballistic, parts_s), GREY, dashed=True)


def _lines_of_sight(view: _View) -> Iterator[Stroke]:
    """A track in progress follows the satellite. The others are drawn as they were at their midpoints."""
    if not view.scene.stations:
        return
    now, others = [], []
    for station in view.scene.stations:
        starts_s, ends_s = station.tracks_s.T
        active = (starts_s <= view.time_s) & (view.time_s <= ends_s)
        middles_s = (starts_s + ends_s)[~active] / 2
        middles_s = middles_s[(view.span_s[0] < middles_s) & (middles_s < view.span_s[1])]
        others.append(_sight(view, station, middles_s[:: 1 + len(middles_s) // 24]))
        now.append(_sight(view, station, np.full(int(active.any()), view.time_s)))
    yield Stroke("Line of sight at another time", np.concatenate(others), SIGHT, faint=True)
    yield Stroke("Line of sight", np.concatenate(now), SIGHT)


def _sight(view: _View, station: Station, times_s: Floats) -> Floats:
    sensor, satellite = (
        view.scene.at(rows, times_s)[:, None] for rows in (station.position, view.scene.propagated)
    )
    shares = np.append(np.linspace(0, 1, 60), np.nan)[:, None]
    return view.flatten(sensor + shares * (satellite - sensor), times_s[:, None]).reshape(-1, 2)


def _arrows(view: _View) -> Iterator[Arrow]:
    for path in reversed(view.scene.paths):  # the leading one is drawn last, on top
        for burn in (*path.burns, *thrust_now(view.scene, path, view.time_s)):
            tail = view.flatten(burn.position, burn.epoch_s)
            if view.span_s[0] <= burn.epoch_s <= view.span_s[1] and np.isfinite(tail).all():
                heading = (view.rotation(burn.epoch_s) @ burn.direction)[:2]
                share = TRUE_ARROW_SHARE if path.is_truth else ARROW_SHARE
                tip = tail + share * np.linalg.norm(burn.position) * heading
                yield Arrow(burn.label, tail, tip, path.colour)


def thrust_now(scene: Scene, path: Path, time_s: float) -> Iterator[DeltaV]:
    drawn = path.is_truth or path is scene.paths[0]  # every rival has the same thrust arcs
    if drawn and path.thrust_m_s2 is not None and (thrust := scene.at(path.thrust_m_s2, time_s)).any():
        label = f"{'True' if path.is_truth else 'Thrust'} {acceleration(float(np.linalg.norm(thrust)))}"
        yield DeltaV(label, time_s, scene.at(path.position, time_s), _unit(thrust))


def _pins(view: _View) -> Iterator[Pin]:
    scene = view.scene
    for station in scene.stations:
        yield Pin(station.name, view.point(station.position), SIGHT, is_sensor=True)
    yield Pin("" if scene.paths else scene.object_name, view.point(scene.ballistic), GREY)
    for path in reversed(scene.paths):
        yield Pin(scene.object_name if path is scene.paths[0] else "", view.point(path.position), path.colour)


def _unit(vector: Floats) -> Floats:
    return vector / np.linalg.norm(vector)
