"""Vector algebra at all the nodes of a segment."""

from core.dynamics.kernels.compiler import inner
from core.dynamics.kernels.lanes import Scalars, Vectors, components, sqrt, vectors

Matrices = tuple[Vectors, Vectors, Vectors]  # by columns


@inner
def dot(a: Vectors, b: Vectors) -> Scalars:
    x, y, z = components(a * b)
    return x + y + z


@inner
def cross(a: Vectors, b: Vectors) -> Vectors:
    ax, ay, az = components(a)
    bx, by, bz = components(b)
    return vectors(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)


@inner
def norm(a: Vectors) -> Scalars:
    return sqrt(dot(a, a))


@inner
def unit(a: Vectors) -> Vectors:
    return a * (1.0 / norm(a))


@inner
def times(matrix: Matrices, a: Vectors) -> Vectors:
    x, y, z = components(a)
    return matrix[0] * x + matrix[1] * y + matrix[2] * z


@inner
def transpose_times(matrix: Matrices, a: Vectors) -> Vectors:
    return vectors(dot(matrix[0], a), dot(matrix[1], a), dot(matrix[2], a))
