"""Position fixes: states that are measurements, each with its own noise, and not a smooth ephemeris."""

import numpy as np

from core.earth.constants import EARTH_RADIUS_M
from core.formats.orbits.segments import velocities_fit
from core.formats.tracking.scatter import scatter
from core.formats.tracking.series import UNNUMBERED
from core.model.arrays import Floats
from core.model.inputs import Ephemeris
from core.model.kinds import STATE_KINDS
from core.model.observations import Observations

RECEIVER = "Position fixes"

_LEAST_NOISE_M = 0.1  # precise orbits are joined from arcs that differ by less
# Gravity's short waves at the Earth's surface. Between rows far apart they look like noise.
_ROUGHNESS_M_S2 = 3e-5
_USUAL_NOISE_M = 10.0
_LEAST_VELOCITY_NOISE_PER_S = 1e-3  # of the position's
_SHORTEST_STEP_S = 10.0


def are_fixes(ephemeris: Ephemeris) -> bool:
    """Whether the positions have white noise beyond what their rounding and the Earth's field explain."""
    found = scatter(ephemeris.time_s, ephemeris.position_m)
    if found is None:
        return False
    radius_m, step_s = np.linalg.norm(ephemeris.position_m, axis=1), np.diff(ephemeris.time_s)
    roughness_m = _ROUGHNESS_M_S2 * np.median(EARTH_RADIUS_M / radius_m) ** 4 * np.median(step_s) ** 2
    # Time tags that are rounded to a millisecond scatter the positions too, but only along the track.
    across = scatter(ephemeris.time_s, radius_m[:, None]) or found
    least_m = max(_LEAST_NOISE_M, ephemeris.resolution_m / 2, roughness_m)
    return found[1] and bool(min(found[0], across[0]) > least_m)


def fix_rows(
    time_s: Floats, states: Floats, sigma_m: Floats | None = None, sigma_m_s: Floats | None = None
) -> tuple[Observations, list[str]]:
    """From GCRF states (n, 3) or (n, 6) in time order; also notes. A sigma that is absent is estimated."""
    notes = []
    if states.shape[1] == 6 and not velocities_fit(time_s, states):
        notes.append("The fixes' velocities do not fit their positions, and were not used.")
        states = states[:, :3]
    sigma = np.empty_like(states)
    sigma[:, :3] = _noise(time_s, states[:, :3], sigma_m, _USUAL_NOISE_M, 1e-3)
    said = f"{np.median(sigma[:, 0]):.2g} m"
    if states.shape[1] == 6:
        least_m_s = _LEAST_VELOCITY_NOISE_PER_S * float(np.median(sigma[:, 0]))
        sigma[:, 3:] = _noise(time_s, states[:, 3:], sigma_m_s, 10 * least_m_s, least_m_s)
        said += f" and {np.median(sigma[:, 3]):.2g} m/s"
    origin = "estimated from their scatter" if sigma_m is None or np.isnan(sigma_m).all() else "as stated"
    notes.append(f"The states are fitted as position fixes, with a noise of {said} on each axis, {origin}.")
    _, kept = np.unique((time_s - time_s[0] + 1e-3) // _SHORTEST_STEP_S, return_index=True)
    if len(kept) < len(time_s):
        notes.append(f"The {len(time_s):,} fixes were thinned to one in {_SHORTEST_STEP_S:.0f} s.")
    width = states.shape[1]
    rows = Observations.of(
        (RECEIVER,),
        np.repeat(time_s[kept], width),
        np.tile(STATE_KINDS[:width], len(kept)),
        states[kept].ravel(),
        id=np.full(len(kept) * width, UNNUMBERED),
        sigma=sigma[kept].ravel(),
    )
    return rows, notes


def _noise(time_s: Floats, vectors: Floats, stated: Floats | None, usual: float, least: float) -> Floats:
    """A column. Where the rows are too far apart to show their noise, it is the usual one at most."""
    sigma, is_white = scatter(time_s, vectors) or (usual, False)
    estimate = np.full(len(time_s), max(sigma if is_white else min(sigma, usual), least))
    return (estimate if stated is None else np.where(np.isnan(stated), estimate, stated))[:, None]
