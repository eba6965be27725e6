"""The velocity residual at each row of an ephemeris: the impulse that links it to both its neighbours.

Between rows our own forces act. So a residual is the thrust, and the force models' difference, summed over
the two steps around the row with a weight that falls from one to zero. Only positions enter.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from core.dynamics.forces import default_forces
from core.dynamics.interpolation import ephemeris_states
from core.dynamics.propagation import propagate
from core.earth.constants import EARTH_GM_M3_S2
from core.earth.frames import rtn_axes
from core.estimation.fit.noise import robust_sigma
from core.model.arrays import Flags, Floats, Ints
from core.model.inputs import LONGEST_STEP_RAD, Ephemeris
from core.model.orbit import ForceModel, Orbit
from core.model.progress import Progress

_SHORTEST_STEP_RAD = math.tau / 120
_LINEAR_SHARE_OF_RADIUS = 5e-5
_MOST_ROWS_A_PROPAGATION = 500
_LEAST_POSITIONS = 5
_LEAST_SIGMA_M_S = 1e-6
_ROWS_PER_NOISE_BAND = 100


@dataclass(frozen=True, eq=False)
class VelocityResiduals:
    """In RTN, with the best drag and radiation pressure taken out. Rows beside a gap are not `known`."""

    time_s: Floats
    states: Floats
    residual_m_s: Floats
    sigma_m_s: Floats
    known: Flags
    forces: ForceModel
    drag_factor: float
    drag_m_s: Floats  # along the track, with that factor


def step_angles_rad(time_s: Floats, position_m: Floats) -> Floats:
    rate_rad_s = np.sqrt(EARTH_GM_M3_S2 / np.linalg.norm(position_m, axis=1) ** 3)
    return np.diff(time_s) * np.maximum(rate_rad_s[1:], rate_rad_s[:-1])


def orbit_of(ephemeris: Ephemeris, time_s: float) -> Orbit:
    state = ephemeris_states(ephemeris, time_s)
    return Orbit(float(time_s), state[:3], state[3:], None, ephemeris.spacecraft)


def velocity_residuals_of(ephemeris: Ephemeris, progress: Progress) -> VelocityResiduals:
    rows = _evenly_spaced(ephemeris)
    time_s, position_m = ephemeris.time_s[rows], ephemeris.position_m[rows]
    states, step_rad = ephemeris_states(ephemeris, time_s), step_angles_rad(time_s, position_m)
    known = np.pad(np.maximum(step_rad[1:], step_rad[:-1]) < LONGEST_STEP_RAD, 1)
    forces = default_forces(orbit_of(ephemeris, time_s[0]))
    found = np.zeros(
        (len(rows), 3, 3)
    )  # the velocity residual, and what a unit of drag and of radiation pressure add
    first, count, atmosphere = 0, 20, None
    while known[first + 1 :].any():
        progress.report(first / len(rows), "Comparing the ephemeris with the force model")
        first += int(np.argmax(known[first + 1 :]))
        own = slice(first, first + min(count, int(np.argmin(known[first + 1 :])) + 2))
        start = Orbit(time_s[first], position_m[first], states[first, 3:], None, ephemeris.spacecraft)
        propagated = propagate(
            start, start.epoch_s, time_s[own][-1], forces, atmosphere=atmosphere, progress=progress.muted()
        )
        atmosphere, partials = propagated.atmosphere, propagated.partials(time_s[own])
        miss_m = position_m[own] - propagated.states(time_s[own])[:, :3]
        strayed = np.linalg.norm(miss_m, axis=1) > _LINEAR_SHARE_OF_RADIUS * np.linalg.norm(
            position_m[own], axis=1
        )
        usable = max(int(np.argmax(strayed)), 3) if strayed.any() else len(miss_m)
        offsets_m = np.dstack([miss_m, partials[:, :3, 6:]])[:usable]
        found[first + 1 : first + usable - 1] = _linking_residuals(partials[:usable, :, :6], offsets_m)
        first, count = first + usable - 2, min(2 * usable + 8, _MOST_ROWS_A_PROPAGATION)
    found = rtn_axes(states).swapaxes(1, 2) @ found
    factors = _surface_forces(found[known])
    residual_m_s = found[..., 0] - found[..., 1:] @ factors
    sigma_m_s = _noise(residual_m_s, known, position_m, np.pad(step_rad[1:] + step_rad[:-1], 1, "edge"))
    drag = 1 + float(factors[0])
    return VelocityResiduals(
        time_s, states, residual_m_s, sigma_m_s, known, forces, drag, drag * found[:, 1, 1]
    )


def orbit_beside_gap(ephemeris: Ephemeris, residuals: VelocityResiduals, row: int, inner: int) -> Orbit:
    """A polynomial's slope is poor at its end, so a missing velocity is that which reaches `inner`."""
    orbit = orbit_of(ephemeris, residuals.time_s[row])
    if ephemeris.velocity_m_s is not None or not (
        0 <= inner < len(residuals.known) and residuals.known[inner]
    ):
        return orbit
    time_s = residuals.time_s[inner : inner + 1]
    for _ in range(3):
        propagated = propagate(orbit, time_s[0], time_s[0], residuals.forces)
        miss_m = residuals.states[inner, :3] - propagated.states(time_s)[0, :3]
        change_m_s = np.linalg.solve(propagated.transition(time_s)[0, :3, 3:], miss_m)
        orbit = replace(orbit, velocity_m_s=orbit.velocity_m_s + change_m_s)
    return orbit


def without_fragments(ephemeris: Ephemeris) -> Ephemeris:
    """A few positions between two holes give no velocity, and count as part of the gap."""
    lengths = np.diff([*ephemeris.segment_starts, len(ephemeris.time_s)])
    whole = lengths >= _LEAST_POSITIONS
    if ephemeris.velocity_m_s is not None or whole.all() or not whole.any():
        return ephemeris
    rows, starts = np.repeat(whole, lengths), np.cumsum(lengths[whole]) - lengths[whole]
    return replace(
        ephemeris,
        time_s=ephemeris.time_s[rows],
        position_m=ephemeris.position_m[rows],
        segment_starts=tuple(starts.tolist()),
    )


def _evenly_spaced(ephemeris: Ephemeris) -> Ints:
    """Rows much closer than the usual step would turn the rounding of positions into velocity residuals."""
    step_rad = step_angles_rad(ephemeris.time_s, ephemeris.position_m)
    short = np.sort(step_rad[step_rad < LONGEST_STEP_RAD])
    usual_rad = short[np.searchsorted(np.cumsum(short), short.sum() / 2)]
    least_rad, turned_rad = 0.7 * max(usual_rad, _SHORTEST_STEP_RAD), np.append(0.0, np.cumsum(step_rad))
    rows = [0]
    while (row := int(np.searchsorted(turned_rad, turned_rad[rows[-1]] + least_rad))) < len(turned_rad):
        rows.append(row)
    return np.array(rows)


def _linking_residuals(transition: Floats, offsets_m: Floats) -> Floats:
    """At each inner row: the velocity that reaches the next offset, less the one that came from the last."""
    inverse = np.linalg.inv(transition[1:-1])
    velocities = []
    for other in (slice(2, None), slice(None, -2)):
        across = transition[other] @ inverse
        velocities.append(
            np.linalg.solve(across[:, :3, 3:], offsets_m[other] - across[:, :3, :3] @ offsets_m[1:-1])
        )
    return velocities[0] - velocities[1]


def _surface_forces(found: Floats) -> Floats:
    """By least squares that burns do not sway."""
    residual_m_s, design = found[..., 0], found[..., 1:]
    factors = np.zeros(2)
    for _ in range(6):
        left_m_s = residual_m_s - design @ factors
        sigma_m_s = np.array([max(robust_sigma(column), _LEAST_SIGMA_M_S) for column in left_m_s.T])
        weight = 1 / sigma_m_s / (1 + (left_m_s / sigma_m_s / 3) ** 2).prod(axis=1, keepdims=True)
        rows = np.vstack([(design * weight[..., None]).reshape(-1, 2), np.eye(2) / 10])
        factors = np.linalg.lstsq(rows, np.append(residual_m_s * weight, [0, 0]))[0]
    return factors


def _noise(residual_m_s: Floats, known: Flags, position_m: Floats, span_rad: Floats) -> Floats:
    """Force models differ more near the Earth, and over longer steps."""
    radius_m = np.linalg.norm(position_m, axis=1)
    bands = int(
        np.clip(known.sum() // _ROWS_PER_NOISE_BAND, 1, 8 if np.ptp(radius_m) > 0.1 * radius_m.min() else 1)
    )
    band = np.searchsorted(np.quantile(radius_m[known], np.arange(1, bands) / bands), radius_m)
    sigma_m_s = np.empty_like(residual_m_s)
    for number in range(bands):
        own = band == number
        usual = own & known if (own & known).any() else known
        stretch = span_rad[own, None] / np.median(span_rad[usual])
        sigma_m_s[own] = np.maximum(stretch, 1) * [robust_sigma(column) for column in residual_m_s[usual].T]
    return np.maximum(sigma_m_s, _LEAST_SIGMA_M_S)
