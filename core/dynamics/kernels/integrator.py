"""The integrator: Gauss–Legendre collocation on segments of about a twelfth of a revolution.

Within a segment the path is found by Picard iteration. The central pull, the oblateness and thrust are cheap
and follow every iteration; the other forces are held, and refreshed twice. A segment's length is a smooth
function of the state at its start and the counts of iterations are fixed, so the result is smooth in
everything it depends on.
"""

import math
from typing import NamedTuple

import numpy as np

from core.dynamics.kernels.accelerations import (
    along_rtn,
    central_gradient,
    drag,
    harmonics,
    height_m,
    oblateness,
    point_mass,
    radiation,
    third_body,
)
from core.dynamics.kernels.algebra import Matrices, times
from core.dynamics.kernels.collocation import INTEGRATE_ONCE, INTEGRATE_TWICE, SHARES, TO_LEGENDRE
from core.dynamics.kernels.compiler import inner, kernel
from core.dynamics.kernels.environment import SKY_STEP_S, Surroundings, Tables, surroundings_at
from core.dynamics.kernels.lanes import NODES, Vectors, at_node, components, load, transform, vectors
from core.dynamics.kernels.segments import BASIS_SHAPE, BY_DRAG, BY_RADIATION, Segments
from core.dynamics.kernels.thrust import Profile, constant, profile_at_nodes
from core.earth.constants import EARTH_GM_M3_S2, EARTH_RADIUS_M, MOON_GM_M3_S2, SUN_GM_M3_S2
from core.model.arrays import Floats

SEGMENT_RAD = 0.5
REENTRY_HEIGHT_M = 100e3
_THICK_AIR_HEIGHT_M = 200e3
_GRADIENT_DEGREE = 20
_NUDGE_M, _NUDGE_M_S = 1.0, 1e-3


class Model(NamedTuple):
    """Areas per mass include their coefficients, and zero switches the force off."""

    gravity_degree: int
    tide_degree: int
    sun_and_moon: bool
    drag_m2_kg: float
    radiation_m2_kg: float
    radiation_scale: float


class Legs(NamedTuple):
    """Stretches of time, in the order propagated, within which no force jumps."""

    edges_s: Floats
    drag_scale: Floats
    burns_rtn_m_s2: Floats
    greatest_thrust_m_s2: Floats  # of the burns and the profile together
    profile: Profile


class _Setting(NamedTuple):
    """What stays the same while one segment is solved."""

    length_s: float
    around: Surroundings
    drag_scale: float
    thrusting: bool
    thrust_rtn: Vectors
    thrust_gcrf: Vectors


@kernel
def integrate_segments(
    model: Model, tables: Tables, legs: Legs, time_s: float, state: Floats, partials: Floats, out: Segments
) -> tuple[int, float, bool]:
    """Advances `state` (2, 3, 1) and `partials` (2, 3, 8 or 0) to the last edge, or until `out` is full.

    Returns the number of segments written, the time reached, and whether the satellite came down there.
    """
    tides, air, basis = np.empty(tables.tides.shape[1:]), np.empty((2, NODES)), np.empty(BASIS_SHAPE)
    direction = 1.0 if legs.edges_s[-1] > legs.edges_s[0] else -1.0
    floor_m = REENTRY_HEIGHT_M if model.drag_m2_kg > 0 else 0.0
    count = 0
    for leg in range(len(legs.drag_scale)):
        leg_end_s, thrust_m_s2 = legs.edges_s[leg + 1], legs.greatest_thrust_m_s2[leg]
        while direction * (leg_end_s - time_s) > 0 and count < len(out.start_s):
            end_s = time_s + direction * _segment_length_s(state, thrust_m_s2, model.drag_m2_kg > 0)
            end_s = end_s if direction * (leg_end_s - end_s) > 0 else leg_end_s
            length_s = end_s - time_s
            node_times_s = time_s + length_s * load(SHARES)
            around = surroundings_at(tables, node_times_s, time_s + length_s / 2, tides, air)
            profile, in_rtn = profile_at_nodes(legs.profile, time_s, end_s, basis), legs.profile.in_rtn
            thrust_rtn = constant(legs.burns_rtn_m_s2[leg]) + profile * in_rtn
            thrust_gcrf = profile * (not in_rtn)
            setting = _Setting(
                length_s, around, legs.drag_scale[leg], thrust_m_s2 > 0, thrust_rtn, thrust_gcrf
            )

            position, velocity, acceleration = _solve_path(model, tables.gravity, setting, state)
            heights_m = height_m(around.intermediate_axes[2], position)
            for node in range(NODES):
                if not at_node(heights_m, node) > floor_m:
                    return count, at_node(node_times_s, node), True

            out.start_s[count], out.length_s[count] = time_s, length_s
            _advance(state, np.intp(0), acceleration, length_s, out.state[count], out.state_series[count])
            if partials.size:
                _solve_partials(model, tables.gravity, setting, position, velocity, partials, out, count)
            time_s, count = end_s, count + 1
    return count, time_s, False


@inner
def _segment_length_s(state: Floats, thrust_m_s2: float, in_air: bool) -> float:
    """Shorter where the orbit turns fast, climbs or falls fast, is pushed hard, or runs through thick air."""
    (x, y, z), (vx, vy, vz) = _triple(state[0], np.intp(0)), _triple(state[1], np.intp(0))
    radius, speed_squared = math.sqrt(x * x + y * y + z * z), vx * vx + vy * vy + vz * vz
    climb = (x * vx + y * vy + z * vz) / radius
    rate_squared = (0.7 * speed_squared + 0.3 * EARTH_GM_M3_S2 / radius + 9 * climb * climb) / (
        radius * radius
    )
    rate_squared += 16 * thrust_m_s2 * thrust_m_s2 / (speed_squared + 1)
    if in_air:
        rate_squared += 1e-4 * math.exp(min((EARTH_RADIUS_M + REENTRY_HEIGHT_M - radius) / 20e3, 1.0))
    return SEGMENT_RAD / math.sqrt(rate_squared + (SEGMENT_RAD / SKY_STEP_S) ** 2)


@inner
def _solve_path(
    model: Model, gravity: Floats, setting: _Setting, state: Floats
) -> tuple[Vectors, Vectors, Vectors]:
    start = _column(state, np.intp(0))
    held = acceleration = vectors(0.0, 0.0, 0.0)
    position, velocity = _integrate(start, acceleration, setting.length_s)
    start_height_m = at_node(height_m(setting.around.intermediate_axes[2], start[0]), 0)
    refreshes = 5 if model.drag_m2_kg > 0 and start_height_m < _THICK_AIR_HEIGHT_M else 2
    pole, oblate = setting.around.earth_axes[2], 1.0 if model.gravity_degree >= 2 else 0.0
    for refresh in range(refreshes + 1):
        if refresh:
            # The first refresh need only bring the path within centimetres for the next.
            degree = model.gravity_degree if refresh > 1 else min(model.gravity_degree, 30)
            held = _perturbation(model, gravity, degree, setting, position, velocity)
            held += harmonics(
                setting.around.tides, model.tide_degree, setting.around.intermediate_axes, position
            )
            held += radiation(model.radiation_m2_kg * model.radiation_scale, setting.around, position)
            held -= oblate * oblateness(pole, position)
        for _ in range(5):
            acceleration = held + oblate * oblateness(pole, position)
            acceleration += point_mass(EARTH_GM_M3_S2, position) + _thrust(setting, position, velocity)
            position, velocity = _integrate(start, acceleration, setting.length_s)
    return position, velocity, acceleration


@inner
def _solve_partials(
    model: Model,
    gravity: Floats,
    setting: _Setting,
    position: Vectors,
    velocity: Vectors,
    partials: Floats,
    out: Segments,
    row: int,
) -> None:
    """The variational equations, δa = (∂a/∂r) δr + (∂a/∂v) δv + ∂a/∂p, one column at a time."""
    by_position = _gradient_by_position(model, gravity, setting, position, velocity)
    by_velocity = _gradient_by_velocity(model, setting, position, velocity)
    for column in range(partials.shape[2]):
        forcing = vectors(0.0, 0.0, 0.0)
        if column == BY_DRAG:
            forcing = drag(model.drag_m2_kg, setting.around, position, velocity)
        elif column == BY_RADIATION:
            forcing = radiation(model.radiation_m2_kg, setting.around, position)
        start, acceleration = _column(partials, column), forcing
        for _ in range(7):
            offset, offset_rate = _integrate(start, acceleration, setting.length_s)
            acceleration = times(by_position, offset) + times(by_velocity, offset_rate) + forcing
        _advance(
            partials, column, acceleration, setting.length_s, out.partials[row], out.partials_series[row]
        )


@inner
def _gradient_by_position(
    model: Model, gravity: Floats, setting: _Setting, position: Vectors, velocity: Vectors
) -> Matrices:
    """Exact for the central pull, and by forward differences for the small remainder."""
    degree = min(model.gravity_degree, _GRADIENT_DEGREE)
    x = y = z = unmoved = vectors(0.0, 0.0, 0.0)
    for axis in range(-1, 3):
        nudge = _NUDGE_M * _axis(axis)
        moved = _perturbation(model, gravity, degree, setting, position + nudge, velocity)
        moved += _thrust(setting, position + nudge, velocity)
        if axis < 0:
            unmoved = moved
        else:
            x, y, z = y, z, (moved - unmoved) / _NUDGE_M + central_gradient(position, _axis(axis))
    return x, y, z


@inner
def _gradient_by_velocity(model: Model, setting: _Setting, position: Vectors, velocity: Vectors) -> Matrices:
    x = y = z = unmoved = vectors(0.0, 0.0, 0.0)
    for axis in range(-1, 3):
        nudged = velocity + _NUDGE_M_S * _axis(axis)
        moved = drag(model.drag_m2_kg * setting.drag_scale, setting.around, position, nudged)
        moved += _thrust(setting, position, nudged)
        if axis < 0:
            unmoved = moved
        else:
            x, y, z = y, z, (moved - unmoved) / _NUDGE_M_S
    return x, y, z


@inner
def _perturbation(
    model: Model, gravity: Floats, degree: int, setting: _Setting, position: Vectors, velocity: Vectors
) -> Vectors:
    """The natural forces whose gradient matters, but for the central pull."""
    around = setting.around
    total = harmonics(gravity, degree, around.earth_axes, position)
    if model.sun_and_moon:
        total += third_body(SUN_GM_M3_S2, around.sun_m, position) + third_body(
            MOON_GM_M3_S2, around.moon_m, position
        )
    if model.drag_m2_kg > 0:
        total += drag(model.drag_m2_kg * setting.drag_scale, around, position, velocity)
    return total


@inner
def _thrust(setting: _Setting, position: Vectors, velocity: Vectors) -> Vectors:
    if not setting.thrusting:
        return vectors(0.0, 0.0, 0.0)
    return along_rtn(setting.thrust_rtn, position, velocity) + setting.thrust_gcrf


@inner
def _integrate(
    start: tuple[Vectors, Vectors], acceleration: Vectors, length_s: float
) -> tuple[Vectors, Vectors]:
    position, velocity = start
    drift = velocity * load(SHARES) + length_s * transform(INTEGRATE_TWICE, acceleration)
    return position + length_s * drift, velocity + length_s * transform(INTEGRATE_ONCE, acceleration)


@inner
def _advance(
    values: Floats, column: int, acceleration: Vectors, length_s: float, start: Floats, series: Floats
) -> None:
    """Records a column's `start` and its acceleration's `series`, then moves it to the segment's end."""
    coefficients = components(transform(TO_LEGENDRE, acceleration))
    for axis in range(3):
        for term in range(len(series)):
            series[term, axis, column] = at_node(coefficients[axis], term)
        position, velocity = values[0, axis, column], values[1, axis, column]
        start[0, axis, column], start[1, axis, column] = position, velocity
        mean, slope = series[0, axis, column], series[1, axis, column]
        values[0, axis, column] = position + length_s * (velocity + length_s * (mean / 2 - slope / 6))
        values[1, axis, column] = velocity + length_s * mean


@inner
def _triple(rows: Floats, column: int) -> tuple[float, float, float]:
    return rows[0, column], rows[1, column], rows[2, column]


@inner
def _column(values: Floats, column: int) -> tuple[Vectors, Vectors]:
    (x, y, z), (vx, vy, vz) = _triple(values[0], column), _triple(values[1], column)
    return vectors(x, y, z), vectors(vx, vy, vz)


@inner
def _axis(index: int) -> Vectors:
    return vectors(index == 0, index == 1, index == 2)
