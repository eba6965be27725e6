"""A scene as charts: the ground track, a geostationary object's drift, and the time slider's strip."""

from dataclasses import replace
from typing import Any

import numpy as np

from core.model.arrays import Floats
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.report.numbers import utc
from core.report.palette import GREY, SIGHT, THRUST
from core.report.scene.globe import coastlines
from core.report.scene.model import Scene

POINTS_A_REVOLUTION = 240
MOST_POINTS = 3000
LATITUDE, LONGITUDE = "Geocentric latitude (°N)", "Longitude (°E)"


def ground_track_chart(scene: Scene, time_s: float) -> Chart:
    """The point under the leading path, for a revolution either side of the moment."""
    leading = scene.paths[0] if scene.paths else None
    colour = leading.colour if leading else 0
    series = [Series("Coast", *_broken(*_degrees(coastlines())), "thin", GREY)]
    for label, end in (("Last revolution", -1), ("Next revolution", 1)):
        times_s = np.clip(
            time_s + np.linspace(0, end * scene.period_s, POINTS_A_REVOLUTION), *scene.time_s[[0, -1]]
        )
        longitude, latitude = _broken(*_under(scene, scene.propagated, times_s))
        series.append(Series(label, longitude, latitude, "line" if end < 0 else "dashed", colour))
    marks = [
        Mark(scene.object_name, *_under(scene, scene.propagated, time_s), colour=colour, meaning="Satellite")
    ]
    marks += _burn_marks(scene)
    for station in scene.stations:
        marks.append(
            Mark(station.name, *_under(scene, station.position, time_s), colour=SIGHT, meaning="Sensor")
        )
    plot = Plot(Axis(LATITUDE, limits=(-90, 90)), tuple(series), tuple(marks), is_map=True)
    caption = f"The point under the satellite, around {utc(time_s)} UTC, and under each rival's burn."
    return Chart("Ground track", Axis(LONGITUDE, limits=(-180, 180)), (plot,), caption)


def drift_chart(scene: Scene, time_s: float | None = None) -> Chart:
    """Latitude against longitude over the whole scene, with a dot on each path at `time_s`."""
    times_s = scene.time_s[:: 1 + len(scene.time_s) // MOST_POINTS]
    centre_deg = float(_under(scene, scene.ballistic, scene.focus_s)[0])

    def near(longitude_deg: Floats) -> Floats:
        """Unbroken across the date line."""
        return (longitude_deg - centre_deg + 180) % 360 - 180 + centre_deg

    paths = [("With no maneuver" if scene.paths else "Orbit", scene.ballistic, GREY, bool(scene.paths))]
    paths += [(path.label, path.position, path.colour, path.is_truth) for path in scene.paths]
    series, marks = [], _burn_marks(scene)
    for label, position, colour, dashed in paths:
        longitude, latitude = _under(scene, position, times_s)
        series.append(Series(label, near(longitude), latitude, "dashed" if dashed else "line", colour))
        if time_s is not None:
            name = "At the time shown" if position is scene.ballistic else ""
            marks.append(Mark(name, *_under(scene, position, time_s), colour=colour))
    placed = tuple(replace(mark, x=float(near(np.array(mark.x)))) for mark in marks)
    caption = (
        "Where each explanation takes the satellite over the Earth. The daily loop comes from inclination "
        "and eccentricity, and the drift east or west from the orbit's height."
    )
    return Chart(
        "Longitude and latitude",
        Axis(LONGITUDE),
        (Plot(Axis(LATITUDE), tuple(series), placed, is_map=True),),
        caption,
    )


def moments_chart(scene: Scene) -> Chart:
    """The tracks, the burns and the thrust along the scene's time."""
    spans_s = [span_s for station in scene.stations for span_s in station.tracks_s.tolist()]
    marks = [Mark("Tracks", start_s, x_end=end_s, colour=SIGHT) for start_s, end_s in spans_s]
    if scene.paths and (thrust := scene.paths[0].thrust_m_s2) is not None:
        edges = np.flatnonzero(np.diff(thrust.any(axis=1), prepend=False, append=False)).reshape(-1, 2)
        marks += [
            Mark("Engine on", scene.time_s[on], x_end=scene.time_s[off - 1], colour=THRUST)
            for on, off in edges
        ]
    marks += [
        Mark(
            "True burn" if path.is_truth else f"Burn {path.label.split()[0]}",
            burn.epoch_s,
            colour=path.colour,
        )
        for path in scene.paths
        for burn in path.burns
    ]
    x_axis = Axis("Time (UTC)", is_time=True, limits=(float(scene.time_s[0]), float(scene.time_s[-1])))
    return Chart("Time", x_axis, (Plot(Axis("", limits=(0, 1)), marks=tuple(marks)),))


def _burn_marks(scene: Scene) -> list[Mark]:
    return [
        Mark(
            burn.label,
            *_under(scene, path.position, burn.epoch_s),
            colour=path.colour,
            meaning=f"Burn {path.label.split()[0]}",
        )
        for path in scene.paths
        if not path.is_truth
        for burn in path.burns
    ]


def _under(scene: Scene, position: Floats, time_s: float | Floats) -> tuple[Any, Any]:
    return _degrees(np.einsum("...ij,...i->...j", scene.earth_at(time_s), scene.at(position, time_s)))


def _degrees(earth_fixed: Floats) -> tuple[Floats, Floats]:
    """Longitude and geocentric latitude."""
    x, y, z = earth_fixed.T
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _broken(longitude_deg: Floats, latitude_deg: Floats) -> tuple[Floats, Floats]:
    """With a gap where the line leaves one side of the map for the other."""
    jumps = np.flatnonzero(np.abs(np.diff(longitude_deg)) > 180) + 1
    return np.insert(longitude_deg, jumps, np.nan), np.insert(latitude_deg, jumps, np.nan)
