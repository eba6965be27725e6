"""Announced maneuvers, turned from a message's axes into RTN."""

from collections.abc import Sequence

import numpy as np

from core.earth.constants import EARTH_GM_M3_S2
from core.earth.frames import rtn_axes
from core.formats.content import Unusable
from core.formats.conventions import Frame
from core.formats.orbits.states import is_rtn, orbit_axes
from core.model.arrays import Floats
from core.model.errors import AnalysisError, InputError
from core.model.orbit import Burn, Orbit

_LONGEST_PROPAGATION_S = 90 * 86_400.0


def announced_burn(
    start_s: float,
    duration_s: float,
    dv_m_s: Floats,
    axes: Frame | str,
    orbit: Orbit | None,
    earlier: Sequence[Burn],
    line: int,
) -> Burn:
    """A name is of axes that follow the orbit. Any but RTN need an `orbit` before the `earlier` burns."""
    if np.abs(dv_m_s).max() > 2e4 or not 0 <= duration_s < 1e9:
        raise InputError("The maneuver is absurdly large or long", "Check its units.", line=line)
    epoch_s = start_s + duration_s / 2
    if isinstance(axes, str) and is_rtn(axes):
        return Burn(epoch_s, dv_m_s, duration_s)
    states = _coasted(orbit, earlier, epoch_s)[None]
    rotation = orbit_axes(axes, states) if isinstance(axes, str) else axes.rotation(np.array([epoch_s]))
    return Burn(epoch_s, rtn_axes(states[0]).T @ rotation[0] @ dv_m_s, duration_s)


def _coasted(orbit: Orbit | None, earlier: Sequence[Burn], epoch_s: float) -> Floats:
    from core.dynamics.propagation import propagate

    if orbit is None or abs(epoch_s - orbit.epoch_s) > _LONGEST_PROPAGATION_S:
        raise Unusable("A maneuver is too far from any state to be turned into RTN")
    radius_m, speed_m_s = np.linalg.norm(orbit.state.reshape(2, 3), axis=1)
    try:
        if speed_m_s**2 >= 2 * EARTH_GM_M3_S2 / radius_m:
            raise AnalysisError("The orbit is not bound")
        trajectory = propagate(orbit, epoch_s, epoch_s, burns=tuple(earlier), partials=False)
    except AnalysisError as error:
        raise Unusable(f"A maneuver cannot be turned into RTN. {error.problem}") from error
    return trajectory.states(np.array([epoch_s]))[0]
