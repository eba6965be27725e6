"""A fix: one GCRF component of the object's own position or velocity, at the time tag."""

import numpy as np

from core.dynamics.two_body import kepler
from core.earth.constants import EARTH_GM_M3_S2
from core.measurements.signal import Computed, Geometry
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.kinds import STATE_KINDS, has_site
from core.model.observations import Observations
from core.model.orbit import Orbit

# Over this much of a revolution, the Earth's flattening bends a two-body fit's velocity by about 1 m/s.
_FITTED_RAD = 0.2
_LONGEST_STEP_RAD = 2.0
_ITERATIONS = 12
_OUTLIER_M = 300.0


def state_component(geometry: Geometry) -> Computed:
    satellite, component = geometry.satellite, geometry.component
    state = np.hstack([satellite.position_m, satellite.velocity_m_s])
    return Computed(state[np.arange(len(state)), component], np.eye(6)[component])


def orbit_from_fixes(observations: Observations) -> Orbit:
    """A rough orbit at the time of the first fix: a robust fit of the first few, with no covariance."""
    from core.dynamics.propagation import propagate

    time_s, states = _whole_fixes(observations.take(~has_site(observations.kind)))
    since_s = time_s - time_s[:1]
    rate_rad_s = np.sqrt(EARTH_GM_M3_S2 / np.linalg.norm(states[:1, :3], axis=1) ** 3)
    count = max(int(np.sum(since_s * rate_rad_s <= _FITTED_RAD)), 2)
    if len(time_s) and np.isfinite(states[0]).all():
        state = states[0]
    elif len(time_s) > 1 and since_s[1] * rate_rad_s[0] < _LONGEST_STEP_RAD:
        state = np.append(states[0, :3], (states[count - 1, :3] - states[0, :3]) / since_s[count - 1])
    else:
        raise InputError(
            "The first position fixes are too few or too far apart to give an orbit",
            "Add an orbit or an element set, or give the fixes' velocities.",
        )
    if count > len(time_s) or since_s[count - 1] * rate_rad_s[0] >= _LONGEST_STEP_RAD:
        return Orbit(float(time_s[0]), state[:3], state[3:])
    time_s, since_s, position_m = time_s[:count], since_s[:count], states[:count, :3]
    state = _two_body_fit(state, since_s, position_m)
    start = Orbit(float(time_s[0]), state[:3], state[3:])
    perturbed_m = propagate(start, time_s[0], time_s[-1], partials=False).states(time_s)[:, :3]
    state = _two_body_fit(state, since_s, position_m - perturbed_m + kepler(state, since_s)[0][:, :3])
    return Orbit(start.epoch_s, state[:3], state[3:])


def _whole_fixes(rows: Observations) -> tuple[Floats, Floats]:
    """The times that have all three coordinates, and the states then, with NaN for an absent velocity."""
    time_s, fix = np.unique(rows.time_s, return_inverse=True)
    states = np.full((len(time_s), 6), np.nan)
    for kind in STATE_KINDS:
        states[fix[rows.kind == kind], kind.component] = rows.value[rows.kind == kind]
    whole = np.isfinite(states[:, :3]).all(axis=1)
    return time_s[whole], states[whole]


def _two_body_fit(state: Floats, since_s: Floats, position_m: Floats) -> Floats:
    for iteration in range(_ITERATIONS):
        computed, transition = kepler(state, since_s)
        miss_m = position_m - computed[:, :3]
        distance_m = np.linalg.norm(miss_m, axis=1, keepdims=True)
        weight = 1 / np.hypot(1, (iteration > 1) * distance_m / max(_OUTLIER_M, np.median(distance_m)))
        design = (transition[:, :3] * weight[..., None]).reshape(-1, 6)
        state = state + np.linalg.lstsq(design, (miss_m * weight).ravel())[0]
    return state
