"""SGP4 element sets as they are read, checked and put in order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from core.earth.constants import DAY_S
from core.formats.content import Reading
from core.formats.names import Identity
from core.formats.values import Lines, require
from core.model.arrays import Floats
from core.model.inputs import ElementSets

_SAME_EPOCH_S = 1e-3  # a TLE's epoch is rounded to 0.864 ms
_SLOWEST_REV_DAY, _FASTEST_REV_DAY = 0.004, 18.0
OTHER_THEORY = "Only SGP4 elements can be propagated, and these are of the theory {}"


def add_element_sets(
    reading: Reading, identities: Sequence[Identity], epoch_s: Floats, elements: Floats, lines: Lines
) -> None:
    """Rows of mean motion (rev/day), eccentricity, inclination, node, perigee, mean anomaly (deg) and B*."""
    motion, eccentricity, inclination = elements[:, :3].T
    require((eccentricity >= 0) & (eccentricity < 1), "The eccentricity is not between 0 and 1", lines)
    require((inclination >= 0) & (inclination <= 180), "The inclination is not between 0° and 180°", lines)
    require(np.all(np.abs(elements[:, 3:6]) <= 360, axis=1), "An angle is beyond 360°", lines)
    require(np.abs(elements[:, 6]) < 1e10, "B* is absurdly large", lines)
    possible = (motion > _SLOWEST_REV_DAY) & (motion < _FASTEST_REV_DAY)
    reading.refuse("The mean motion is not that of an Earth satellite", np.asarray(lines)[~possible])
    in_si = np.column_stack([epoch_s, elements * [2 * np.pi / DAY_S, 1, *[np.pi / 180] * 4, 1]])
    rows_of: dict[Identity, list[int]] = {}
    for row in np.flatnonzero(possible).tolist():
        rows_of.setdefault(identities[row], []).append(row)
    for identity, rows in rows_of.items():
        reading.of(identity).element_sets.append(ElementSets(*in_si[rows].T))
    reading.counts["element sets"] += int(possible.sum())


def history(parts: Sequence[ElementSets], dropped: Counter[str]) -> ElementSets:
    """Of several sets with one epoch the last holds, since a correction is published after the original."""
    columns = np.hstack([[getattr(part, column.name) for column in fields(part)] for part in parts])
    order = np.argsort(columns[0], kind="stable")
    starts = np.flatnonzero(np.diff(columns[0, order], prepend=-np.inf) > _SAME_EPOCH_S)
    dropped["element sets with the epoch of a later one"] += len(order) - len(starts)
    return ElementSets(*np.ascontiguousarray(columns[:, np.maximum.reduceat(order, starts)]))
