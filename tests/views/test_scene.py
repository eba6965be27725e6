"""The geometry behind the 3D and relative views, against closed forms and astropy."""

from dataclasses import replace

import numpy as np
import pytest

from core.earth.constants import DAY_S
from core.earth.time import format_utc
from core.model.errors import AnalysisError
from core.report.scene.building import build_scene
from core.report.scene.following import BESIDE, following_picture
from core.report.scene.globe import coastlines, globe_image
from core.report.scene.ground import drift_chart, ground_track_chart
from core.report.scene.picture import Camera, picture
from core.report.scene.relative import relative_chart
from tests.views.analyses import (
    DVS_M_S,
    MINIMA_S,
    ORBIT,
    RADIUS_M,
    RAISING,
    SPEED_M_S,
    START_S,
    three_rivals,
    thrusting,
)


@pytest.fixture(scope="module")
def analysis():
    return three_rivals()


@pytest.fixture(scope="module")
def scene(analysis):
    return build_scene(analysis.inputs, analysis.result)


def on_sphere(latitude_deg, longitude_deg):
    latitude, longitude = np.radians([latitude_deg, longitude_deg])
    return np.append(np.cos(latitude) * np.array([np.cos(longitude), np.sin(longitude)]), np.sin(latitude))


@pytest.mark.parametrize("index", range(3))
def test_relative_motion_follows_hills_equations(analysis, index):
    chart = relative_chart(analysis.inputs, analysis.result, 0, (index,))
    rate = SPEED_M_S / RADIUS_M
    angle = rate * np.maximum(chart.plots[0].series[0].x - MINIMA_S[index], 0)
    radial, transverse, normal = DVS_M_S[index] / rate
    expected_m = (
        radial * np.sin(angle) + 2 * transverse * (1 - np.cos(angle)),
        2 * radial * (np.cos(angle) - 1) + transverse * (4 * np.sin(angle) - 3 * angle),
        normal * np.sin(angle),
    )
    for plot, offset_m in zip(chart.plots, expected_m, strict=True):
        unit_m = 1e3 if "(km)" in plot.y_axis.label else 1.0
        assert plot.series[0].y * unit_m == pytest.approx(offset_m, abs=1 + 0.002 * np.abs(offset_m).max())


def test_the_globe_is_turned_as_astropy_turns_it(scene):
    from astropy import units
    from astropy.coordinates import GCRS, ITRS
    from astropy.time import Time
    from astropy.utils import iers

    time_s = MINIMA_S[0] + 7.0
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        when = Time(format_utc(time_s).rstrip("Z"))
        greenwich = ITRS(*on_sphere(51.5, 0) * units.m, obstime=when).transform_to(GCRS(obstime=when))
    assert scene.earth_at(time_s) @ on_sphere(51.5, 0) == pytest.approx(
        greenwich.cartesian.xyz.value, abs=1e-5
    )


def test_the_arrow_of_a_transverse_burn_points_along_the_flight(scene):
    burn = scene.paths[0].burns[0]
    ahead = scene.at(scene.ballistic, burn.epoch_s + 30) - scene.at(scene.ballistic, burn.epoch_s - 30)
    assert burn.direction == pytest.approx(ahead / np.linalg.norm(ahead), abs=1e-3)


def test_what_is_behind_the_earth_is_hidden(analysis):
    scene, time_s = build_scene(analysis.inputs, analysis.result, 0, (0,)), MINIMA_S[0]
    satellite = scene.at(scene.propagated, time_s)
    near, far = (picture(scene, Camera.above(side * satellite), time_s) for side in (1, -1))
    assert {"GEO-SAT", "East", "West"} <= {pin.label for pin in near.pins} and near.arrows
    assert not far.pins and not far.arrows
    before = next(stroke.points for stroke in far.strokes if stroke.label == "Before the maneuver")
    assert np.isnan(before[-1]).all() and np.isfinite(before[0]).all()


@pytest.mark.parametrize(("latitude_deg", "longitude_deg", "is_sea"), [(23, 10, False), (0, -140, True)])
def test_land_and_sea_are_in_their_places_and_darker_by_night(latitude_deg, longitude_deg, is_sea):
    axes = Camera.above(on_sphere(latitude_deg, longitude_deg)).axes
    day, night = (globe_image(axes, np.array([0, 0, sun]), 65)[32, 32, :3].astype(int) for sun in (1, -1))
    assert (day[2] > day[0] + 30) == is_sea
    assert night.sum() < 0.7 * day.sum()


def test_the_coast_passes_the_cape_of_good_hope_and_not_the_sahara():
    def nearest_deg(*place):
        return np.degrees(np.arccos(np.nanmax(coastlines() @ on_sphere(*place))))

    assert nearest_deg(-34.36, 18.47) < 0.5 < 5 < nearest_deg(23, 10)


def test_with_no_maneuver_the_orbit_is_drawn_alone_and_relative_motion_says_why_not(analysis):
    quiet = replace(analysis.result, events=(), maneuver_probability=0.01)
    assert not build_scene(analysis.inputs, quiet).paths
    with pytest.raises(AnalysisError, match="No maneuver was found"):
        relative_chart(analysis.inputs, quiet)


def test_a_thrust_arc_moves_the_satellite_as_hills_equations_say():
    analysis = thrusting((RAISING,))
    radial, along, _ = (plot.series[0] for plot in relative_chart(analysis.inputs, analysis.result).plots)
    rate, during = SPEED_M_S / RADIUS_M, radial.x <= RAISING.end_s
    angle, size_km = rate * np.maximum(radial.x[during] - RAISING.start_s, 0), 1e-7 / rate**2
    assert radial.y[during] == pytest.approx(2 * size_km * (angle - np.sin(angle)), abs=0.2)
    assert along.y[during] == pytest.approx(size_km * (4 * (1 - np.cos(angle)) - 1.5 * angle**2), abs=0.2)


def test_the_ellipsoid_grows_from_the_fitted_covariance_as_hills_equations_say(analysis):
    """With an error of 1 mm/s along the track alone, the ellipsoid is a needle."""
    found, sigma_m_s, rate = analysis.result.events[0], 1e-3, SPEED_M_S / RADIUS_M
    known = replace(ORBIT, covariance=np.diag([0, 0, 0, 0, sigma_m_s**2, 0]))
    events = (replace(found, candidates=(replace(found.answer, orbit_before=known),)),)
    scene = build_scene(analysis.inputs, replace(analysis.result, events=events))
    angle = rate * (MINIMA_S[0] - 600 - START_S)
    radial_m, along_m = (
        3 * sigma_m_s / rate * np.array([2 * (1 - np.cos(angle)), 4 * np.sin(angle) - 3 * angle])
    )
    from_the_side = Camera(-np.pi / 2, 0.0)
    before, after = (following_picture(scene, from_the_side, MINIMA_S[0] + s) for s in (-600, 600))
    (outline,) = (stroke.points for stroke in before.strokes if stroke.filled)
    assert np.abs(outline).max(axis=0) == pytest.approx(np.abs([along_m, radial_m]), rel=0.005)
    assert not any(stroke.filled for stroke in after.strokes)  # this fit has no orbit after the burn


def test_a_line_of_sight_points_at_its_sensor(scene):
    time_s = scene.stations[0].tracks_s[0].mean()
    satellite, site = (scene.at(rows, time_s) for rows in (scene.propagated, scene.stations[0].position))
    radial, normal = satellite / np.linalg.norm(satellite), np.array([0.0, 0, 1])
    wanted = (site - satellite) @ np.array([np.cross(normal, radial), normal, radial]).T @ BESIDE.axes[:2].T
    sensor = next(pin for pin in following_picture(scene, BESIDE, time_s).pins if pin.is_sensor)
    assert sensor.label == "Toward East"
    assert sensor.point / np.linalg.norm(sensor.point) == pytest.approx(
        wanted / np.linalg.norm(wanted), abs=1e-3
    )


def test_a_geostationary_object_stands_over_one_longitude_and_drifts_west_after_a_forward_burn(scene):
    sidereal_deg = 280.46061837 + 360.98564736629 * (START_S - 69.184) / DAY_S  # IAU 1982
    precessed_deg = 0.0128 * 23.04  # the equinox since J2000, at 46.1″ a year
    satellite = ground_track_chart(scene, MINIMA_S[0]).plots[0].marks[0]
    assert satellite.x == pytest.approx((precessed_deg - sidereal_deg + 180) % 360 - 180, abs=0.02)
    still, moved = drift_chart(scene).plots[0].series[:2]
    day_later = np.searchsorted(np.linspace(*scene.time_s[[0, -1]], len(moved.x)), MINIMA_S[0] + 86164)
    assert (moved.x - still.x)[day_later] == pytest.approx(-3 * 360 * 0.15 / SPEED_M_S, rel=0.01)
