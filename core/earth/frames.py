"""Reference frames, by the IAU 2006/2000A models, and the axes that turn with an orbit.

Times have any shape; vectors add an axis of 3 to it, and matrices two.
"""

from collections.abc import Callable
from typing import overload

import erfa
import numpy as np
from numpy.typing import ArrayLike

from core.earth.constants import DAY_S, EARTH_ROTATION_RAD_S, J2000_JD
from core.earth.orientation import polar_motion_rad, pole_offsets_rad
from core.earth.tabulated import Tabulated
from core.earth.time import tt_minus_scale_s
from core.model.arrays import Floats
from core.model.observations import Site

_WGS_84 = 1


def rotation_to_gcrf(frame: str, time_s: ArrayLike) -> Floats:
    if frame not in _FROM_GCRF:
        raise ValueError(f"the frame {frame!r} is not one of {', '.join(FRAMES)}")
    return _FROM_GCRF[frame](np.asarray(time_s, float)).swapaxes(-1, -2)


@overload
def to_gcrf(
    frame: str, time_s: ArrayLike, position_m: Floats, velocity_m_s: Floats
) -> tuple[Floats, Floats]: ...
@overload
def to_gcrf(
    frame: str, time_s: ArrayLike, position_m: Floats, velocity_m_s: None = None
) -> tuple[Floats, None]: ...
def to_gcrf(
    frame: str, time_s: ArrayLike, position_m: Floats, velocity_m_s: Floats | None = None
) -> tuple[Floats, Floats | None]:
    rotation = rotation_to_gcrf(frame, time_s)
    position_m = rotate(rotation, position_m)
    if velocity_m_s is None:
        return position_m, None
    return position_m, rotate(rotation, velocity_m_s) + np.cross(spin_rad_s(frame, time_s), position_m)


@overload
def from_gcrf(
    frame: str, time_s: ArrayLike, position_m: Floats, velocity_m_s: Floats
) -> tuple[Floats, Floats]: ...
@overload
def from_gcrf(
    frame: str, time_s: ArrayLike, position_m: Floats, velocity_m_s: None = None
) -> tuple[Floats, None]: ...
def from_gcrf(
    frame: str, time_s: ArrayLike, position_m: Floats, velocity_m_s: Floats | None = None
) -> tuple[Floats, Floats | None]:
    rotation = rotation_to_gcrf(frame, time_s).swapaxes(-1, -2)
    if velocity_m_s is not None:
        velocity_m_s = rotate(rotation, velocity_m_s - np.cross(spin_rad_s(frame, time_s), position_m))
    return rotate(rotation, position_m), velocity_m_s


def spin_rad_s(frame: str, time_s: ArrayLike) -> Floats:
    """A frame's angular velocity in GCRF. Precession alone is 0.3 mm/s at geostationary height."""
    time_s, half_step_s = np.asarray(time_s, float), 600.0
    slow_part = gcrf_to_intermediate if frame == "ITRF" else _FROM_GCRF[frame]
    earlier, later = slow_part(time_s - half_step_s), slow_part(time_s + half_step_s)
    spin = np.cross(earlier, later).sum(axis=-2) / (4 * half_step_s)
    if frame == "ITRF":
        spin += EARTH_ROTATION_RAD_S * (earlier[..., 2, :] + later[..., 2, :]) / 2
    return spin


def rotate(rotation: Floats, vector: Floats) -> Floats:
    return np.einsum("...ij,...j->...i", rotation, vector)


def site_itrf_m(site: Site) -> Floats:
    return itrf_m(site.latitude_rad, site.longitude_rad, site.height_m)


def itrf_m(latitude_rad: ArrayLike, longitude_rad: ArrayLike, height_m: ArrayLike) -> Floats:
    return erfa.gd2gc(_WGS_84, longitude_rad, latitude_rad, height_m)


def geodetic(position_itrf_m: Floats) -> tuple[Floats, Floats, Floats]:
    """Latitude and longitude in radians and height in metres, on WGS 84."""
    longitude_rad, latitude_rad, height_m = erfa.gc2gd(_WGS_84, position_itrf_m)
    return latitude_rad, longitude_rad, height_m


def site_at(position_itrf_m: Floats) -> Site:
    latitude_rad, longitude_rad, height_m = map(float, geodetic(position_itrf_m))
    return Site(latitude_rad, longitude_rad, height_m)


def horizon_axes(site: Site) -> Floats:
    """East, north and up in ITRF, as rows."""
    sin_latitude, cos_latitude = np.sin(site.latitude_rad), np.cos(site.latitude_rad)
    sin_longitude, cos_longitude = np.sin(site.longitude_rad), np.cos(site.longitude_rad)
    east = np.array([-sin_longitude, cos_longitude, 0.0])
    up = np.array([cos_latitude * cos_longitude, cos_latitude * sin_longitude, sin_latitude])
    return np.array([east, np.cross(up, east), up])


def site_states(site: Site, time_s: ArrayLike) -> Floats:
    """The site's position and velocity (..., 6) in GCRF."""
    time_s = np.asarray(time_s, float)
    intermediate = gcrf_to_intermediate(time_s)
    fixed_m = site_itrf_m(site) + np.multiply.outer(time_s - (site.epoch_s or 0.0), site.velocity_m_s)
    position_m = rotate(_terrestrial(time_s, intermediate).swapaxes(-1, -2), fixed_m)
    return np.concatenate(
        [position_m, EARTH_ROTATION_RAD_S * np.cross(intermediate[..., 2, :], position_m)], -1
    )


def rtn_axes(states: Floats) -> Floats:
    """Radial, transverse and normal, as columns."""
    radial, normal = _unit(states[..., :3]), _orbit_normal(states)
    return np.stack([radial, np.cross(normal, radial), normal], axis=-1)


def tnw_axes(states: Floats) -> Floats:
    """Along the velocity, inward in the plane, and along the angular momentum, as columns."""
    tangent, normal = _unit(states[..., 3:6]), _orbit_normal(states)
    return np.stack([tangent, np.cross(normal, tangent), normal], axis=-1)


def earth_rotation_angle_rad(time_s: Floats) -> Floats:
    return erfa.era00(J2000_JD, _ut1_days(time_s))


def _orbit_normal(states: Floats) -> Floats:
    return _unit(np.cross(states[..., :3], states[..., 3:6]))


def _unit(vector: Floats) -> Floats:
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def _ut1_days(time_s: Floats) -> Floats:
    return (time_s - tt_minus_scale_s(time_s, "UT1")) / DAY_S


def _precession_nutation_series(time_s: Floats) -> Floats:
    """The pole's X and Y, the CIO locator s, and the equation of the origins."""
    matrix = erfa.pnm06a(J2000_JD, time_s / DAY_S)
    x, y = erfa.bpn2xy(matrix)
    s = erfa.s06(J2000_JD, time_s / DAY_S, x, y)
    return np.column_stack([x, y, s, erfa.eors(matrix, s)])


_precession_nutation = Tabulated(_precession_nutation_series, DAY_S)


def gcrf_to_intermediate(time_s: Floats) -> Floats:
    x, y, s, _ = np.moveaxis(_precession_nutation(time_s), -1, 0)
    x_offset, y_offset = pole_offsets_rad(time_s)
    return erfa.c2ixys(x + x_offset, y + y_offset, s)


def _terrestrial(time_s: Floats, intermediate: Floats) -> Floats:
    wobble = erfa.pom00(*polar_motion_rad(time_s), erfa.sp00(J2000_JD, time_s / DAY_S))
    return erfa.c2tcio(intermediate, earth_rotation_angle_rad(time_s), wobble)


def _true_of_date(time_s: Floats) -> Floats:
    return erfa.rz(_precession_nutation(time_s)[..., 3], gcrf_to_intermediate(time_s))


def _true_equator_mean_equinox(time_s: Floats) -> Floats:
    """SGP4's frame is the one that the sidereal time of 1982 turns into the Earth's."""
    sidereal_time = erfa.gmst82(J2000_JD, _ut1_days(time_s))
    return erfa.rz(earth_rotation_angle_rad(time_s) - sidereal_time, gcrf_to_intermediate(time_s))


def _constant(matrix: Floats) -> Callable[[Floats], Floats]:
    return lambda time_s: np.broadcast_to(matrix, (*time_s.shape, 3, 3))


_FROM_GCRF: dict[str, Callable[[Floats], Floats]] = {
    "GCRF": _constant(np.eye(3)),
    "ICRF": _constant(np.eye(3)),
    "EME2000": _constant(erfa.bp00(J2000_JD, 0.0)[0]),
    "MOD": lambda time_s: erfa.pmat06(J2000_JD, time_s / DAY_S),
    "TOD": _true_of_date,
    "TEME": _true_equator_mean_equinox,
    "ITRF": lambda time_s: _terrestrial(time_s, gcrf_to_intermediate(time_s)),
}
FRAMES = tuple(_FROM_GCRF)
