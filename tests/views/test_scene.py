"""The geometry behind the 3D and relative views, against closed forms and astropy."""

from dataclasses import replace

import numpy as np
import pytest

from core.earth.time import format_utc
from core.model.errors import AnalysisError
from core.report.scene.building import build_scene
from core.report.scene.globe import coastlines, globe_image
from core.report.scene.picture import Camera, picture
from core.report.scene.relative import relative_chart
from tests.views.analyses import DVS_M_S, MINIMA_S, RADIUS_M, SPEED_M_S, three_rivals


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
    push = scene.paths[0].pushes[0]
    ahead = scene.at(scene.ballistic, push.epoch_s + 30) - scene.at(scene.ballistic, push.epoch_s - 30)
    assert push.direction == pytest.approx(ahead / np.linalg.norm(ahead), abs=1e-3)


def test_what_is_behind_the_earth_is_hidden(scene):
    time_s = MINIMA_S[0]
    satellite = scene.at(scene.propagated, time_s)
    near, far = (picture(scene, Camera.above(side * satellite), time_s) for side in (1, -1))
    assert {"GEO-SAT", "East", "West"} <= {pin.label for pin in near.pins} and near.arrows
    assert not far.pins and not far.arrows
    before = next(stroke.points for stroke in far.strokes if stroke.label == "Before")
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
