"""Right ascension and declination, and azimuth and elevation: where the received signal comes from."""

from dataclasses import replace

import numpy as np

from core.measurements import troposphere
from core.measurements.motion import length
from core.measurements.signal import Computed, Geometry
from core.measurements.stations import turning_with_earth
from core.model.arrays import Flags, Floats

# Straight overhead the azimuth has no gradient; this keeps it finite.
LEAST_COSINE = 1e-9


def celestial(geometry: Geometry) -> Computed:
    """The angles in GCRF.

    Catalog stars share the satellite's refraction but not its aberration, so a direction u that was
    reduced against them reads as unit(u − v/c), with v the Earth's barycentric velocity.
    """
    signal, is_declination = geometry.signal(), geometry.component == 1
    leg, link = signal.downlink, signal.link
    direction = np.where(
        link.star_referenced[:, None],
        leg.direction - link.aberration,
        troposphere.refracted(leg, troposphere.OPTICAL),
    )
    angle_rad, by_direction, cosine = _spherical(direction, is_declination)
    computed = signal.computed(angle_rad, by_direction / leg.distance_m[:, None])
    return replace(computed, on_sky=np.where(is_declination, 1.0, cosine))


def horizontal(geometry: Geometry) -> Computed:
    """Azimuth runs from north through east."""
    signal, is_elevation = geometry.signal(), geometry.component == 1
    leg = signal.downlink
    direction = troposphere.refracted(leg, troposphere.RADIO)
    # The horizon has turned a little by the time that a signal tagged at transmission comes back.
    direction = direction - leg.offset_s[:, None] * turning_with_earth(direction)
    north_east_up = leg.station.horizon[:, [1, 0, 2]]
    angle_rad, by_local, _ = _spherical(np.einsum("nij,nj->ni", north_east_up, direction), is_elevation)
    by_direction = np.einsum("ni,nij->nj", by_local, north_east_up)
    return signal.computed(angle_rad, by_direction / leg.distance_m[:, None])


def _spherical(direction: Floats, is_latitude: Flags) -> tuple[Floats, Floats, Floats]:
    """The longitude or the latitude of each direction, its gradient, and the latitude's cosine."""
    x, y, z = direction.T / length(direction)
    cosine = np.maximum(np.hypot(x, y), LEAST_COSINE)
    angle_rad = np.where(is_latitude, np.arctan2(z, cosine), np.arctan2(y, x))
    gradient = np.where(
        is_latitude,
        [-x * z / cosine, -y * z / cosine, cosine],
        [-y / cosine**2, x / cosine**2, np.zeros_like(z)],
    )
    return angle_rad, gradient.T, cosine
