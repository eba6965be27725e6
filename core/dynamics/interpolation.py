"""States between the rows of an ephemeris."""

import numpy as np
from numpy.typing import ArrayLike

from core.earth.time import format_utc
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.inputs import Ephemeris

_HERMITE_ROWS, _LAGRANGE_ROWS = 4, 10
_REACH_S = 5.0  # past a segment's ends, for light time and clock errors


def ephemeris_states(ephemeris: Ephemeris, time_s: ArrayLike) -> Floats:
    """(..., 6), by Hermite's polynomial where there are velocities and by Lagrange's where there are none."""
    times_s = np.ravel(time_s).astype(float)
    firsts = np.array(ephemeris.segment_starts)
    ends = np.append(firsts[1:], len(ephemeris.time_s))
    starts_s, ends_s = ephemeris.time_s[firsts], ephemeris.time_s[ends - 1]
    segment = np.maximum(np.searchsorted(starts_s, times_s, "right") - 1, 0)
    segment = np.minimum(segment + (times_s > ends_s[segment] + _REACH_S), len(firsts) - 1)
    uncovered = (times_s < starts_s[segment] - _REACH_S) | (times_s > ends_s[segment] + _REACH_S)
    if uncovered.any():
        raise InputError(
            f"The ephemeris of {ephemeris.object_name} does not cover "
            f"{format_utc(times_s[uncovered][0], 0)}: "
            f"it runs from {format_utc(starts_s[0], 0)} to {format_utc(ends_s[-1], 0)}"
            + (", in several segments" if len(firsts) > 1 else ""),
            "Load an ephemeris that covers the tracks, or leave out the tracks outside it.",
        )

    velocity = ephemeris.velocity_m_s
    width = np.minimum(ends - firsts, _LAGRANGE_ROWS if velocity is None else _HERMITE_ROWS)[segment]
    centred = np.searchsorted(ephemeris.time_s, times_s) - width // 2
    first_row = np.clip(centred, firsts[segment], ends[segment] - width)
    states = np.empty((len(times_s), 6))
    for count in np.unique(width):
        alike = width == count
        stencils, which = np.unique(first_row[alike], return_inverse=True)
        rows = np.repeat(np.arange(count), 1 if velocity is None else 2)[:, None] + stencils
        nodes_s = ephemeris.time_s[rows]
        terms = _divided_differences(
            nodes_s, ephemeris.position_m[rows], None if velocity is None else velocity[rows]
        )
        position = rate = np.zeros((len(which), 3))
        for node_s, term in zip(nodes_s[::-1], terms[::-1], strict=True):
            since_s = (times_s[alike] - node_s[which])[:, None]
            position, rate = position * since_s + term[which], rate * since_s + position
        states[alike] = np.hstack([position, rate])
    return states.reshape(*np.shape(time_s), 6)


def _divided_differences(nodes_s: Floats, values: Floats, slopes: Floats | None) -> list[Floats]:
    """Newton's coefficients. With `slopes`, every node is given twice."""
    terms = [values[0]]
    for level in range(1, len(nodes_s)):
        steps_s = (nodes_s[level:] - nodes_s[:-level])[..., None]
        values = np.diff(values, axis=0) / np.where(steps_s == 0, 1.0, steps_s)
        if level == 1 and slopes is not None:
            values[::2] = slopes[::2]
        terms.append(values[0])
    return terms
