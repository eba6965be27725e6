"""What surrounds the satellite at the nodes of a segment, interpolated from tables made beforehand."""

from typing import NamedTuple

from core.dynamics.kernels.algebra import Matrices
from core.dynamics.kernels.compiler import inner
from core.dynamics.kernels.lanes import NODES, Scalars, Vectors, at_node, cos, load, sin, vectors
from core.model.arrays import Floats

SKY_STEP_S = 7200.0
SUN, MOON, X_AXIS, Y_AXIS, Z_AXIS, ROTATION_ANGLE, POLE_X, POLE_Y = 0, 3, 6, 9, 12, 15, 16, 17


class Tables(NamedTuple):
    """Times count from the orbit's epoch. Fields are laid out as `gravity.acceleration_series` says."""

    gravity: Floats
    sky_start_s: float
    sky: Floats  # a row every SKY_STEP_S, with the columns named above; the axes are the intermediate frame's
    tides: Floats  # a field for each row of `sky`, in the intermediate frame
    air: Floats  # rows: times; the log of the density, extrapolated to height 0; its slope by height


class Surroundings(NamedTuple):
    sun_m: Vectors
    moon_m: Vectors
    intermediate_axes: Matrices
    earth_axes: Matrices
    tides: Floats
    log_density: Scalars
    log_density_per_m: Scalars


@inner
def surroundings_at(
    tables: Tables, time_s: Scalars, middle_s: float, tides: Floats, air: Floats
) -> Surroundings:
    """`tides` and `air` are room to work in."""
    place = (middle_s - tables.sky_start_s) / SKY_STEP_S
    row = int(place)
    rows = tables.sky[row - 1 : row + 3]
    weights = _cubic_weights((time_s - tables.sky_start_s) / SKY_STEP_S - row)
    x, y, z = (
        _vectors(rows, X_AXIS, weights),
        _vectors(rows, Y_AXIS, weights),
        _vectors(rows, Z_AXIS, weights),
    )

    angle = _scalars(rows, ROTATION_ANGLE, weights)
    cosine, sine = cos(angle), sin(angle)
    turned_x, turned_y = cosine * x + sine * y, cosine * y - sine * x
    pole_x, pole_y = _scalars(rows, POLE_X, weights), _scalars(rows, POLE_Y, weights)
    earth_axes = (turned_x + pole_x * z, turned_y - pole_y * z, z - pole_x * turned_x + pole_y * turned_y)

    _blend(tables.tides[row], tables.tides[row + 1], place - row, tides)
    _look_up_air(tables.air, time_s, air)
    sun_m, moon_m = _vectors(rows, SUN, weights), _vectors(rows, MOON, weights)
    return Surroundings(sun_m, moon_m, (x, y, z), earth_axes, tides, load(air[0]), load(air[1]))


@inner
def row_before(times_s: Floats, now_s: float) -> int:
    """The last row at or before `now_s` that has another after it."""
    low, high = 0, len(times_s) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if times_s[middle] <= now_s else (low, middle)
    return low


@inner
def _cubic_weights(x: Scalars) -> tuple[Scalars, ...]:
    """Lagrange's, for nodes at −1, 0, 1 and 2."""
    a, b, c = x + 1.0, x - 1.0, x - 2.0
    return x * b * c * (-1 / 6), a * b * c * 0.5, a * x * c * -0.5, a * x * b * (1 / 6)


@inner
def _scalars(rows: Floats, column: int, weights: tuple[Scalars, ...]) -> Scalars:
    a, b, c, d = weights
    return a * rows[0, column] + b * rows[1, column] + c * rows[2, column] + d * rows[3, column]


@inner
def _vectors(rows: Floats, column: int, weights: tuple[Scalars, ...]) -> Vectors:
    x, y = _scalars(rows, column, weights), _scalars(rows, column + 1, weights)
    return vectors(x, y, _scalars(rows, column + 2, weights))


@inner
def _blend(first: Floats, second: Floats, share: float, result: Floats) -> None:
    for k in range(result.size):
        result.flat[k] = first.flat[k] + share * (second.flat[k] - first.flat[k])


@inner
def _look_up_air(table: Floats, time_s: Scalars, result: Floats) -> None:
    times_s = table[0]
    for node in range(NODES):
        now_s = min(max(at_node(time_s, node), times_s[0]), times_s[-1])
        low = row_before(times_s, now_s)
        high = low + 1
        share = (now_s - times_s[low]) / (times_s[high] - times_s[low])
        for row in range(2):
            result[row, node] = table[row + 1, low] + share * (table[row + 1, high] - table[row + 1, low])
