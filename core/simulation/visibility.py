"""When a sensor can see the object."""

from collections.abc import Sequence

import numpy as np

from core.dynamics.interpolation import ephemeris_states
from core.earth.bodies import sun_position_m
from core.earth.constants import EARTH_RADIUS_M
from core.earth.frames import rotation_to_gcrf, site_itrf_m
from core.model.arrays import Flags, Floats
from core.model.inputs import Ephemeris
from core.model.observations import Sensor, Site
from core.simulation.scenario import FieldOfView, Rules, is_telescope


def visible(
    sensor: Sensor,
    time_s: Floats,
    position_m: Floats,
    rules: Rules = Rules(),  # noqa: B008 (frozen)
    field_of_view: FieldOfView | None = None,
    observer_ephemerides: Sequence[Ephemeris] = (),
) -> Flags:
    """Whether the sensor sees an object that is at these GCRF positions (n, 3) at these times."""
    if sensor.site is not None:
        seen = _visible_from_site(sensor, sensor.site, time_s, position_m, rules, field_of_view)
    else:
        carrier = next(each for each in observer_ephemerides if each.object_name == sensor.name)
        seen = (carrier.time_s[0] <= time_s) & (time_s <= carrier.time_s[-1])
        if rules.earth_in_the_way and seen.any():
            seen[seen] = _clears_earth(ephemeris_states(carrier, time_s[seen])[:, :3], position_m[seen])
    if rules.sunlight and is_telescope(sensor) and seen.any():
        seen[seen] = _clears_earth(position_m[seen], sun_position_m(time_s[seen]))
    return seen


def _visible_from_site(
    sensor: Sensor, site: Site, time_s: Floats, position_m: Floats, rules: Rules, field: FieldOfView | None
) -> Flags:
    earth_axes = rotation_to_gcrf("ITRF", time_s)
    sight = _east_north_up(site, earth_axes, position_m)
    seen = np.ones(len(time_s), bool)
    if rules.earth_in_the_way:
        seen &= sight[:, 2] >= 0
    if rules.horizon:
        seen &= sight[:, 2] >= np.sin(rules.least_elevation_rad)
    if rules.field_of_view and field is not None:
        seen &= _inside(field, sight)
    if rules.darkness and is_telescope(sensor) and seen.any():
        sun = _east_north_up(site, earth_axes[seen], sun_position_m(time_s[seen]))
        seen[seen] = sun[:, 2] <= np.sin(rules.highest_sun_rad)
    return seen


def _east_north_up(site: Site, earth_axes: Floats, position_m: Floats) -> Floats:
    """Unit vectors from the site to GCRF positions."""
    sight = np.einsum("nji,nj->ni", earth_axes, position_m) - site_itrf_m(site)
    east = np.array([-np.sin(site.longitude_rad), np.cos(site.longitude_rad), 0.0])
    outward = np.array([east[1], -east[0], 0.0])
    up = np.cos(site.latitude_rad) * outward + [0.0, 0.0, np.sin(site.latitude_rad)]
    return sight @ np.column_stack([east, np.cross(up, east), up]) / np.linalg.norm(sight, axis=1)[:, None]


def _inside(field: FieldOfView, sight: Floats) -> Flags:
    level = np.array([np.sin(field.azimuth_rad), np.cos(field.azimuth_rad), 0.0])
    axis = np.cos(field.elevation_rad) * level + [0.0, 0.0, np.sin(field.elevation_rad)]
    across = np.array([level[1], -level[0], 0.0])
    depth = sight @ axis
    return (np.abs(np.arctan2(sight @ across, depth)) <= field.half_width_rad) & (
        np.abs(np.arctan2(sight @ np.cross(across, axis), depth)) <= field.half_height_rad
    )


def _clears_earth(start_m: Floats, end_m: Floats) -> Flags:
    """Whether each straight line misses a sphere of the equator's radius."""
    line = end_m - start_m
    nearest = np.clip(-np.sum(start_m * line, axis=1) / np.sum(line * line, axis=1), 0.0, 1.0)
    return np.linalg.norm(start_m + nearest[:, None] * line, axis=1) > EARTH_RADIUS_M
