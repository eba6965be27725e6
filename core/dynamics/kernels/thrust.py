"""A thrust history, as the nodes of a segment must feel it."""

from typing import NamedTuple

from core.dynamics.kernels.collocation import FROM_MOMENTS, SHARES
from core.dynamics.kernels.compiler import inner
from core.dynamics.kernels.environment import row_before
from core.dynamics.kernels.lanes import NODES, Scalars, Vectors, load, vectors
from core.dynamics.kernels.segments import fill_basis
from core.model.arrays import Floats


class Profile(NamedTuple):
    """Linear between its rows, the first and last of which lie beyond any trajectory."""

    time_s: Floats
    acceleration_m_s2: Floats
    slope_m_s3: Floats  # after each row
    in_rtn: bool


@inner
def profile_at_nodes(profile: Profile, start_s: float, end_s: float, basis: Floats) -> Vectors:
    """The polynomial nearest to the profile over a segment without steps. `basis` is room to work in.

    It gives the same velocity and position at the segment's end as the profile, which samples of it would
    not.
    """
    first_s, length_s, backward = min(start_s, end_s), abs(end_s - start_s), end_s < start_s
    row = row_before(profile.time_s, first_s)
    since_row_s = start_s - profile.time_s[row] + (end_s - start_s) * load(SHARES)
    total = constant(profile.acceleration_m_s2[row]) + since_row_s * constant(profile.slope_m_s3[row])
    while profile.time_s[row + 1] < max(start_s, end_s):
        row += 1
        kink = constant(profile.slope_m_s3[row]) - constant(profile.slope_m_s3[row - 1])
        total += kink * length_s * _ramp((profile.time_s[row] - first_s) / length_s, backward, basis)
    return total


@inner
def constant(vector: Floats) -> Vectors:
    return vectors(vector[0], vector[1], vector[2])


@inner
def _ramp(share: float, backward: bool, basis: Floats) -> Scalars:
    """The polynomial nearest to max(s − share, 0). Its Legendre moments are second integrals of the basis."""
    moments = basis[2]
    fill_basis(share, NODES, basis)
    moments[0] += 0.5 - share
    moments[1] += 1 / 6
    total = load(FROM_MOMENTS[0]) * moments[0]
    for n in range(1, NODES):
        total += load(FROM_MOMENTS[n]) * (-moments[n] if backward and n % 2 else moments[n])
    return total
