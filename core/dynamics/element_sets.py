"""SGP4 element sets: the states that they give, a rough orbit from one, and one fitted to a trajectory."""

import math
from dataclasses import astuple, fields

import numpy as np
from numpy.typing import ArrayLike
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from core.dynamics.elements import equinoctial, from_equinoctial, perigee_radius_m, period_s
from core.dynamics.trajectory import Trajectory
from core.earth.constants import DAY_S, EARTH_RADIUS_M
from core.earth.frames import from_gcrf, rtn_axes, to_gcrf
from core.earth.time import format_utc, to_day
from core.model.arrays import Floats, Ints
from core.model.errors import FitError, PropagationError
from core.model.inputs import ElementSets
from core.model.orbit import Orbit, Spacecraft

_SGP4_ORIGIN_MJD = 33_281.0
_DRAG_M2_KG_PER_BSTAR = 12.741621
_ERROR_RTN_SHARE = np.array([1e-4, 4e-4, 2e-4])  # of the radius and of the speed, 1σ
_TELLING_DRAG_HEIGHT_M = 700e3  # higher up, B* mostly soaks up other errors
_FIT_SAMPLES = 600
_FAILED_MISS_M = 1e8


def states_of(sets: ElementSets, index: int | Ints, time_s: ArrayLike) -> Floats:
    """GCRF states (..., 6) from the set or sets numbered `index`, which broadcasts against the times."""
    indices, times_s = np.broadcast_arrays(np.mod(index, len(sets.epoch_s)), np.asarray(time_s, float))
    order = np.argsort(indices.ravel(), kind="stable")
    numbers, firsts = np.unique(indices.ravel()[order], return_index=True)
    columns = np.column_stack([getattr(sets, field.name)[numbers] for field in fields(sets)[:8]])
    flat_s, teme = times_s.ravel(), np.empty((times_s.size, 6))
    for values, rows in zip(columns, np.split(order, firsts[1:]), strict=False):
        errors, teme[rows] = _sgp4(values[0], values[1:], flat_s[rows])
        if errors.any():
            raise PropagationError(
                f"SGP4 cannot carry the element set of {format_utc(values[0], 0)} to "
                f"{format_utc(flat_s[rows][errors > 0][0], 0)}: {SGP4_ERRORS[int(errors.max())]}",
                "Use an element set from nearer that date.",
            )
    return np.hstack(to_gcrf("TEME", flat_s, teme[:, :3], teme[:, 3:])).reshape(*times_s.shape, 6)


def orbit_from_elements(sets: ElementSets, near_s: float) -> Orbit:
    """At the epoch of the last set before `near_s`, or of the first set, with a covariance of kilometres."""
    index = max(int(np.searchsorted(sets.epoch_s, near_s, "right")) - 1, 0)
    state = states_of(sets, index, sets.epoch_s[index])
    axes = np.kron(np.eye(2), rtn_axes(state))
    # An error along the track turns the velocity toward the radial.
    sigmas = np.hstack(
        [
            np.linalg.norm(state[:3]) * _ERROR_RTN_SHARE,
            np.linalg.norm(state[3:]) * _ERROR_RTN_SHARE[[1, 0, 2]],
        ]
    )
    craft = Spacecraft(assumed=True)
    drag_m2_kg = _DRAG_M2_KG_PER_BSTAR * float(sets.bstar_per_earth_radius[index])
    if perigee_radius_m(state) < EARTH_RADIUS_M + _TELLING_DRAG_HEIGHT_M and 1e-3 < drag_m2_kg < 1:
        craft = Spacecraft(drag_area_m2=drag_m2_kg * craft.mass_kg / craft.drag_coefficient, assumed=True)
    return Orbit(float(sets.epoch_s[index]), state[:3], state[3:], axes * sigmas**2 @ axes.T, craft)


def fit_tle(trajectory: Trajectory, start_s: float, end_s: float) -> tuple[ElementSets, float]:
    """The set at `start_s` that best follows the span, rounded as a TLE is, and its RMS error in metres."""
    from scipy.optimize import least_squares

    time_s = np.linspace(start_s, end_s, _FIT_SAMPLES)
    states = trajectory.states(time_s)
    teme = np.hstack(from_gcrf("TEME", time_s, states[:, :3], states[:, 3:]))
    fits_drag = trajectory.forces.drag and end_s - start_s > 2 * period_s(teme[0])

    def misses_m(values: Floats, count: int) -> Floats:
        errors, propagated = _sgp4(start_s, values, time_s[:count])
        misses = np.where(errors[:, None] > 0, _FAILED_MISS_M, propagated[:, :3] - teme[:count, :3])
        return np.nan_to_num(misses.ravel(), nan=_FAILED_MISS_M)

    unknowns = np.append(equinoctial(teme[0]) * [DAY_S, 1, 1, 1, 1, 1], [0.0] if fits_drag else [])
    first_revolution = max(int(np.searchsorted(time_s, start_s + period_s(teme[0]))), 4)
    for count in (first_revolution, _FIT_SAMPLES):
        unknowns = least_squares(
            lambda x, n: misses_m(_classical(x), n), unknowns, x_scale="jac", args=(count,)
        ).x
    values = _rounded(_classical(unknowns))
    error_m = math.sqrt(3 * np.mean(misses_m(values, _FIT_SAMPLES) ** 2))
    if not error_m < _FAILED_MISS_M / 100:
        raise FitError("SGP4 cannot follow this orbit", "Fit a shorter span, or export an ephemeris instead.")
    return ElementSets(*np.append(start_s, values)[:, None]), error_m


def _sgp4(epoch_s: float, values: Floats, time_s: Floats) -> tuple[Ints, Floats]:
    """Error codes and TEME states. `values` follow the fields of `ElementSets`, after the epoch."""
    motion, eccentricity, inclination, node, perigee, anomaly, bstar = values
    mjd, seconds = to_day(epoch_s)
    record = Satrec()
    days = float(mjd - _SGP4_ORIGIN_MJD + seconds / DAY_S)
    record.sgp4init(
        WGS72, "i", 0, days, bstar, 0, 0, eccentricity, perigee, inclination, anomaly, motion * 60, node
    )
    whole_days = np.full(len(time_s), record.jdsatepoch)
    errors, position_km, velocity_km_s = record.sgp4_array(
        whole_days, record.jdsatepochF + (time_s - epoch_s) / DAY_S
    )
    return errors, np.hstack([position_km, velocity_km_s]) * 1000


def _classical(unknowns: Floats) -> Floats:
    """From equinoctial elements, with the motion per day, and perhaps B*."""
    motion = unknowns[0] / DAY_S
    elements = from_equinoctial(np.array([motion, *unknowns[1:6]]))
    return np.array([motion, *astuple(elements)[1:5], elements.mean_anomaly_rad, unknowns[6:].sum()])


def _rounded(values: Floats) -> Floats:
    steps = np.array([2 * np.pi / DAY_S * 1e-8, 1e-7, *np.radians([1e-4] * 4)])
    return np.append(np.round(values[:6] / steps) * steps, float(f"{values[6]:.4e}"))
