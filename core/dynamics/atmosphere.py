"""NRLMSISE-00, tabulated along a path so that trajectories near it need not call the model again."""

from dataclasses import dataclass

import numpy as np

from core.earth.frames import from_gcrf, geodetic
from core.earth.space_weather import indices_at
from core.earth.time import to_unix
from core.model.arrays import Flags, Floats

_SLOPE_STEP_M, _ROWS_PER_SLOPE = 1e3, 3
_NEAR_M, _NEAR_IN_RADIUS_M = 200e3, 5e3
_STORM_TIME_AP = -1


@dataclass(frozen=True, eq=False)
class DensityTable:
    """At each time, the density near `position_m` is exp(log_density + log_density_per_m × height)."""

    time_s: Floats
    position_m: Floats
    log_density: Floats
    log_density_per_m: Floats

    def is_near(self, rows: Flags, position_m: Floats) -> bool:
        """Whether a path with these positions, at the times of these rows, meets much the same air."""
        apart_m = np.linalg.norm(position_m - self.position_m[rows], axis=1)
        higher_m = np.linalg.norm(position_m, axis=1) - np.linalg.norm(self.position_m[rows], axis=1)
        return bool(np.all(apart_m < _NEAR_M) and np.all(np.abs(higher_m) < _NEAR_IN_RADIUS_M))


# A table for each day from J2000 and each direction of trajectory.
Atmosphere = dict[tuple[int, bool], DensityTable]


def tabulate_density(time_s: Floats, position_m: Floats) -> DensityTable:
    latitude_rad, longitude_rad, height_m = geodetic(from_gcrf("ITRF", time_s, position_m)[0])
    # The model is a large share of a trajectory's cost, and the slope changes slowly: few rows measure it.
    sloped = np.append(np.arange(0, len(time_s) - 1, _ROWS_PER_SLOPE), len(time_s) - 1)
    rows = np.append(np.arange(len(time_s)), sloped)
    heights_m = np.append(height_m, height_m[sloped] + _SLOPE_STEP_M)
    density = density_kg_m3(time_s[rows], latitude_rad[rows], longitude_rad[rows], heights_m)
    here, above = np.split(np.log(density), [len(time_s)])
    slope = np.interp(time_s, time_s[sloped], (above - here[sloped]) / _SLOPE_STEP_M)
    return DensityTable(time_s, position_m, here - slope * height_m, slope)


def density_kg_m3(time_s: Floats, latitude_rad: Floats, longitude_rad: Floats, height_m: Floats) -> Floats:
    import pymsis

    indices = indices_at(time_s)
    output = pymsis.calculate(
        np.round(to_unix(time_s)).astype(np.int64).astype("datetime64[s]"),
        np.degrees(longitude_rad),
        np.degrees(latitude_rad),
        np.maximum(height_m, 0.0) / 1000,
        indices.previous_day_flux_sfu,
        indices.mean_flux_sfu,
        indices.ap,
        version=0,
        geomagnetic_activity=_STORM_TIME_AP,
    )
    return output[:, 0].astype(float)
