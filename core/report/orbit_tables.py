"""Orbits as tables: states, osculating elements and covariances."""

from collections.abc import Mapping

import numpy as np

from core.dynamics.effects import mean_at_epoch
from core.dynamics.elements import osculating, period_s
from core.earth.frames import from_gcrf, rtn_axes
from core.model.arrays import Floats
from core.model.chart import Table
from core.model.orbit import ForceModel, Orbit
from core.model.result import Candidate, Result
from core.report.numbers import UNKNOWN, iso_stamps, significant, utc
from core.report.rivals import latest_orbit

_STATE_NAMES = ("x", "y", "z", "vx", "vy", "vz")


def candidate_orbits(candidate: Candidate | None, result: Result) -> dict[str, Orbit]:
    named = {
        "Before the maneuver": candidate.orbit_before if candidate else None,
        "After the maneuver": candidate.orbit_after if candidate else None,
    }
    if latest := latest_orbit(result, candidate):
        is_last = result.orbit is None or latest.epoch_s >= result.orbit.epoch_s - 1
        named["At the last observation" if is_last else "At the end of this maneuver's fit"] = latest
    return {name: orbit for name, orbit in named.items() if orbit is not None}


def side_by_side(title: str, orbits: Mapping[str, Orbit], forces: ForceModel | None) -> Table:
    """It propagates each orbit for its mean elements."""
    columns = [_described(orbit, forces or ForceModel(4)) for orbit in orbits.values()]
    names = dict.fromkeys(name for column in columns for name in column)
    rows = tuple((name, *(column.get(name, UNKNOWN) for column in columns)) for name in names)
    caption = (
        "States are in GCRF, and elements refer to the equator of date. Osculating elements swing within "
        "each revolution; a maneuver's effect and the charts give the mean ones."
    )
    return Table(title, ("", *orbits), rows, caption)


def covariance_table(title: str, covariance: Floats) -> Table:
    rows = tuple(
        (name, *(f"{term:.6e}" if j <= i else "" for j, term in enumerate(covariance[i])))
        for i, name in enumerate(_STATE_NAMES)
    )
    return Table(f"{title} (GCRF; m and m/s)", ("", *_STATE_NAMES), rows)


def describe_prior(orbit: Orbit) -> str:
    if orbit.covariance is None:
        return f"At {utc(orbit.epoch_s)} UTC, with no covariance."
    position, velocity = _sigmas(orbit, orbit.covariance)
    return f"At {utc(orbit.epoch_s)} UTC; 1σ along R, T and N: {position} m and {velocity} mm/s."


def _described(orbit: Orbit, forces: ForceModel) -> dict[str, str]:
    elements = osculating(np.hstack(from_gcrf("TOD", orbit.epoch_s, orbit.position_m, orbit.velocity_m_s)))
    cells = {"Epoch (UTC)": iso_stamps(np.array([orbit.epoch_s]))[0]}
    for axis, position_m in zip("xyz", orbit.position_m, strict=True):
        cells[f"{axis} (km)"] = f"{position_m / 1e3:.4f}"
    for axis, velocity_m_s in zip("xyz", orbit.velocity_m_s, strict=True):
        cells[f"v{axis} (km/s)"] = f"{velocity_m_s / 1e3:.7f}"
    for mean in mean_at_epoch(orbit, forces) if elements.semi_major_axis_m > 0 else ():
        cells["Mean semi-major axis (km)"] = f"{mean.semi_major_axis_m[0] / 1e3:.4f}"
        cells["Mean eccentricity"] = f"{mean.eccentricity[0]:.7f}"
        cells["Mean inclination (°)"] = f"{np.degrees(mean.inclination_rad[0]):.5f}"
    cells |= {
        "Osculating semi-major axis (km)": f"{elements.semi_major_axis_m / 1e3:.4f}",
        "Osculating eccentricity": f"{elements.eccentricity:.7f}",
        "Osculating inclination (°)": f"{np.degrees(elements.inclination_rad):.5f}",
        "Osculating ascending node (°)": f"{np.degrees(elements.node_rad):.5f}",
        "Osculating argument of perigee (°)": f"{np.degrees(elements.perigee_rad):.5f}",
        "Osculating true anomaly (°)": f"{np.degrees(elements.true_anomaly_rad):.5f}",
        "Osculating period (min)": f"{period_s(orbit.state) / 60:.4f}",
    }
    if orbit.covariance is not None:
        cells["Position 1σ: R, T, N (m)"], cells["Velocity 1σ: R, T, N (mm/s)"] = _sigmas(
            orbit, orbit.covariance
        )
    return cells


def _sigmas(orbit: Orbit, covariance: Floats) -> tuple[str, str]:
    """Along R, T and N: of the position in m, and of the velocity in mm/s."""
    axes = np.kron(np.eye(2), rtn_axes(orbit.state))
    sigmas = np.sqrt(np.abs(np.diag(axes.T @ covariance @ axes))) * np.repeat([1, 1e3], 3)
    texts = [significant(sigma, 2) for sigma in sigmas]
    return ", ".join(texts[:3]), ", ".join(texts[3:])
