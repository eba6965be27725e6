"""Differences between orbits in equinoctial elements, in which a long way along the track is still linear."""

import numpy as np

from core.dynamics.elements import eccentricity_vector, equinoctial, from_equinoctial, state_of
from core.earth.frames import rtn_axes
from core.model.arrays import Floats
from core.model.errors import PropagationError

_STEP = 1e-6
_GREATEST_ECCENTRICITY = 0.995


class ElementSpace:
    """About states (n, 6), each in its own RTN axes so that no inclination is singular.

    Elements are the mean motion, two of eccentricity, two of tilt, and the mean longitude.
    """

    def __init__(self, states: Floats):
        self._axes = rtn_axes(states)
        self.origin = self.elements(states)

    def elements(self, states: Floats) -> Floats:
        _require_ellipse(np.linalg.norm(eccentricity_vector(states), axis=-1), 1.0)
        return equinoctial((states.reshape(-1, 2, 3) @ self._axes).reshape(-1, 6))

    def states(self, elements: Floats) -> Floats:
        """Of elements (..., n, 6)."""
        _require_ellipse(np.hypot(elements[..., 1], elements[..., 2]), elements[..., 0])
        local = state_of(from_equinoctial(elements))
        return (local.reshape(*local.shape[:-1], 2, 3) @ self._axes.mT).reshape(local.shape)

    def jacobian(self, elements: Floats) -> Floats:
        """(n, 6, 6): of the state by the elements."""
        sizes = np.full(elements.shape, _STEP)
        sizes[:, 0] *= elements[:, 0]
        steps = np.eye(6)[:, None] * sizes
        above, below = self.states(np.stack([elements + steps, elements - steps]))
        return (above - below).transpose(1, 2, 0) / (2 * sizes[:, None])


def displaced(states: Floats, deviations: Floats) -> Floats:
    """The states (n, 6) moved by first-order deviations, along the curve of the orbit."""
    space = ElementSpace(states)
    steps = np.linalg.solve(space.jacobian(space.origin), deviations[..., None])[..., 0]
    return states + (space.states(space.origin + steps) - space.states(space.origin))


def transfer(old: Floats, new: Floats, coast_s: Floats) -> tuple[Floats, Floats]:
    """M (n, 6, 6) and d (n, 6) with which a deviation x from the old state is M x − d from the new one.

    Whole revolutions are counted as if the mean motion had changed halfway through the coast before them.
    """
    space = ElementSpace(old)
    elements = space.elements(new)
    step = elements - space.origin
    step[:, 5] -= 2 * np.pi * np.round((step[:, 5] - step[:, 0] * coast_s / 2) / (2 * np.pi))
    jacobian = space.jacobian(elements)
    return jacobian @ np.linalg.inv(space.jacobian(space.origin)), (jacobian @ step[..., None])[..., 0]


def _require_ellipse(eccentricity: Floats, motion: Floats | float) -> None:
    if not np.all((eccentricity < _GREATEST_ECCENTRICITY) & (motion > 0)):
        raise PropagationError(
            "The orbit is not an ellipse about the Earth", "Check the orbit, its units and any burns."
        )
