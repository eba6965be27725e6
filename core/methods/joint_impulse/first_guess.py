"""An impulse leaves the position as it is, so the orbits before and after it should meet at its epoch."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from core.dynamics.elements import period_s
from core.dynamics.propagation import propagate
from core.dynamics.trajectory import Trajectory
from core.earth.frames import rtn_axes
from core.estimation.fit.arc import Arc, with_wide_covariance
from core.estimation.fit.least_squares import Fit, fit_orbit
from core.model.arrays import Floats
from core.model.orbit import Burn
from core.model.progress import Progress

_SAMPLES_A_REVOLUTION = 360
_LEAST_TRACKS_AFTER = 3


@dataclass(frozen=True, eq=False)
class ClosestApproach:
    """`burn` is the difference of the two velocities there."""

    burn: Burn
    distance_m: float


def first_guess(fit: Fit, progress: Progress) -> ClosestApproach | None:
    """From the tracks on each side of the fit's burn alone, if those after it fix an orbit."""
    tracking, burn = fit.tracking, fit.burns[0]
    later = tracking.time_s > burn.epoch_s
    earlier_s, later_s = (tracking.time_s[tracking.kept & side] for side in (~later, later))
    if len(np.unique(tracking.track[tracking.kept & later])) < _LEAST_TRACKS_AFTER:
        return None
    gap_s = float(earlier_s.max(initial=fit.arc.start_s)), float(later_s[0])
    before = fit.using(tracking.keeping(tracking.kept & ~later)).orbit_at(gap_s[0])
    unknown = with_wide_covariance(fit.orbit_at(gap_s[1]))
    arc = Arc(unknown, fit.arc.forces, fit.arc.end_s, tracking.bias_count, fit.arc.levels)
    after = fit_orbit(arc, tracking.take(later), progress=progress)
    if not after.converged:
        return None
    propagated = (
        propagate(orbit, *gap_s, fit.arc.forces, partials=False, progress=progress.muted())
        for orbit in (before, after.orbit_at(gap_s[1]))
    )
    return closest_approach(next(propagated), next(propagated), gap_s)


def closest_approach(before: Trajectory, after: Trajectory, gap_s: tuple[float, float]) -> ClosestApproach:
    def distance_m(since_start_s: Floats) -> Floats:
        time_s = gap_s[0] + since_start_s
        return np.linalg.norm((after.states(time_s) - before.states(time_s))[..., :3], axis=-1)

    length_s = gap_s[1] - gap_s[0]
    count = int(_SAMPLES_A_REVOLUTION * length_s / period_s(before.orbit.state)) + 3
    samples_s = np.linspace(0.0, length_s, count)
    padded_m = np.pad(distance_m(samples_s), 1, constant_values=np.inf)
    dips = np.flatnonzero((padded_m[1:-1] <= padded_m[:-2]) & (padded_m[1:-1] <= padded_m[2:]))
    brackets_s = samples_s[np.clip(dips[:, None] + [-1, 1], 0, count - 1)]
    best = min((minimize_scalar(distance_m, bounds=each) for each in brackets_s), key=lambda found: found.fun)
    epoch_s = gap_s[0] + float(best.x)
    state = before.states(epoch_s)
    dv_rtn_m_s = (after.states(epoch_s) - state)[3:] @ rtn_axes(state)
    return ClosestApproach(Burn(epoch_s, dv_rtn_m_s), float(best.fun))
