"""Each force, as an acceleration in GCRF at the nodes of a segment."""

from core.dynamics.kernels.algebra import Matrices, cross, dot, norm, times, transpose_times, unit
from core.dynamics.kernels.collocation import TO_CELL_END, TO_CELL_START
from core.dynamics.kernels.compiler import inner
from core.dynamics.kernels.environment import Surroundings
from core.dynamics.kernels.lanes import (
    Scalars,
    Vectors,
    components,
    exp,
    maximum,
    minimum,
    sqrt,
    transform,
    vectors,
)
from core.earth.constants import (
    ASTRONOMICAL_UNIT_M,
    EARTH_FLATTENING,
    EARTH_GM_M3_S2,
    EARTH_J2,
    EARTH_RADIUS_M,
    EARTH_ROTATION_RAD_S,
    GRAVITY_RADIUS_M,
    SOLAR_PRESSURE_N_M2,
    SUN_RADIUS_M,
)
from core.model.arrays import Floats

_DENSEST_LOG_KG_M3 = -13.0  # denser than at re-entry; it keeps the segment that finds one finite


@inner
def point_mass(gm: float, position: Vectors) -> Vectors:
    squared = dot(position, position)
    return position * (-gm / (squared * sqrt(squared)))


@inner
def central_gradient(position: Vectors, offset: Vectors) -> Vectors:
    """How the Earth's central pull changes with a small `offset`."""
    squared = dot(position, position)
    return (position * (3.0 * dot(position, offset) / squared) - offset) * (
        EARTH_GM_M3_S2 / (squared * sqrt(squared))
    )


@inner
def third_body(gm: float, body: Vectors, position: Vectors) -> Vectors:
    return point_mass(gm, position - body) + point_mass(gm, body)


@inner
def oblateness(pole: Vectors, position: Vectors) -> Vectors:
    inverse_squared = 1.0 / dot(position, position)
    z = dot(position, pole)
    strength = 1.5 * EARTH_J2 * EARTH_GM_M3_S2 * GRAVITY_RADIUS_M**2 * inverse_squared * inverse_squared
    return (
        strength * sqrt(inverse_squared) * ((5.0 * z * z * inverse_squared - 1.0) * position - 2.0 * z * pole)
    )


@inner
def harmonics(field: Floats, degree: int, axes: Matrices, position: Vectors) -> Vectors:
    """The sum of (R/r)ⁿ⁺¹ P̄ₙₘ(sin φ) (cₙₘ cos mλ + sₙₘ sin mλ), with vector coefficients, to n = degree + 1.

    The factor cosᵐ φ is moved from P̄ₙₘ into the powers of (x + iy)/r, so the poles are ordinary points.
    """
    ratio_squared = GRAVITY_RADIUS_M**2 / dot(position, position)
    x, y, z = components(transpose_times(axes, position) * (ratio_squared / GRAVITY_RADIUS_M))
    zero = 0.0 * x
    cosine, sine = sqrt(ratio_squared), zero
    total = vectors(zero, zero, zero)
    for order in range(degree + 2):
        cosine_sum = sine_sum = vectors(zero, zero, zero)
        legendre, lower = zero + 1.0, zero
        for n in range(order, degree + 2):
            cosine_sum += legendre * vectors(field[order, n, 0], field[order, n, 1], field[order, n, 2])
            sine_sum += legendre * vectors(field[order, n, 3], field[order, n, 4], field[order, n, 5])
            higher = field[order, n, 6] * z * legendre - field[order, n, 7] * ratio_squared * lower
            legendre, lower = higher, legendre
        total += cosine * cosine_sum + sine * sine_sum
        cosine, sine = cosine * x - sine * y, sine * x + cosine * y
    return times(axes, total)


@inner
def height_m(pole: Vectors, position: Vectors) -> Scalars:
    """Above the ellipsoid, to first order in the flattening."""
    radius = norm(position)
    sine = dot(position, pole) / radius
    return radius - EARTH_RADIUS_M * (1.0 - EARTH_FLATTENING * sine * sine)


@inner
def drag(area_per_mass: float, around: Surroundings, position: Vectors, velocity: Vectors) -> Vectors:
    """−½ ρ (C A/m) |u| u, with u the velocity through air that turns with the Earth."""
    pole = around.intermediate_axes[2]
    log_density = around.log_density + around.log_density_per_m * height_m(pole, position)
    airspeed = velocity - EARTH_ROTATION_RAD_S * cross(pole, position)
    return airspeed * (-0.5 * area_per_mass * exp(minimum(log_density, _DENSEST_LOG_KG_M3)) * norm(airspeed))


@inner
def radiation(area_per_mass: float, around: Surroundings, position: Vectors) -> Vectors:
    strength = SOLAR_PRESSURE_N_M2 * ASTRONOMICAL_UNIT_M**2 * area_per_mass
    return point_mass(-strength, position - around.sun_m) * _sunlit_share(around, position)


@inner
def along_rtn(rtn: Vectors, position: Vectors, velocity: Vectors) -> Vectors:
    radial, normal = unit(position), unit(cross(position, velocity))
    return times((radial, cross(normal, radial), normal), rtn)


@inner
def _sunlit_share(around: Surroundings, position: Vectors) -> Scalars:
    """The mean over each node's cell, so that the result moves smoothly with the shadow's edge."""
    elevation = _sun_above_limb(around, position)
    first, last = transform(TO_CELL_START, elevation), transform(TO_CELL_END, elevation)
    middle, half = 0.5 * (first + last), sqrt(0.25 * (last - first) * (last - first) + 1e-4)
    return (_sunlight_integral(middle + half) - _sunlight_integral(middle - half)) / (2.0 * half)


@inner
def _sun_above_limb(around: Surroundings, position: Vectors) -> Scalars:
    """In solar radii. Space is stretched along the pole to make the Earth a sphere."""
    pole = around.intermediate_axes[2]
    stretch = pole * (EARTH_FLATTENING / (1 - EARTH_FLATTENING))
    to_sun = around.sun_m - position
    to_sun += stretch * dot(to_sun, pole)
    position += stretch * dot(position, pole)
    sine_of_limb = minimum(EARTH_RADIUS_M / norm(position), 1.0)
    cosine_difference = sqrt(1.0 - sine_of_limb * sine_of_limb) + dot(unit(position), unit(to_sun))
    return cosine_difference * norm(to_sun) / (SUN_RADIUS_M * sine_of_limb)


@inner
def _sunlight_integral(elevation: Scalars) -> Scalars:
    """Of the share of the disc that shows, taken as ½ + ¾x − ¼x³ across the penumbra."""
    x = maximum(minimum(elevation, 1.0), -1.0)
    return x * (0.5 + x * (0.375 - 0.0625 * x * x)) + maximum(elevation - 1.0, 0.0)
