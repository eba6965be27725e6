"""States and covariances from a file's frame into GCRF, checked on the way."""

import re

import numpy as np

from core.earth.constants import EARTH_GM_M3_S2
from core.earth.frames import rotate, rtn_axes, tnw_axes
from core.formats.content import Reading, Unusable
from core.formats.conventions import Frame, bare, frame_named
from core.formats.values import Lines, require
from core.model.arrays import Flags, Floats

LOWER_TRIANGLE = np.tril_indices(6)

_LOWEST_RADIUS_M = 6.3e6
_HIGHEST_RADIUS_M = 3e9  # twice the reach of the Earth's gravity
_FASTEST_M_S = 2e4
_ABSURD_M = 1e14
# The axes that follow the velocity, each as rows in TNW.
_FROM_TNW = {"TNW": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "VNC": [[1, 0, 0], [0, 0, 1], [0, -1, 0]]}
_FROM_TNW |= {"VNB": _FROM_TNW["VNC"]} | {name: [[0, -1, 0], [1, 0, 0], [0, 0, 1]] for name in ("NTW", "NTC")}
_ORBIT_AXES = re.compile(rf"(RTN|RSW|RIC|QSW|UVW|{'|'.join(_FROM_TNW)})(INERTIAL|ROTATING)?")
_ROUNDING = 1e-5  # how far printed digits can push a correlation matrix's least eigenvalue below zero


def states_in_gcrf(frame: Frame, time_s: Floats, states: Floats, lines: Lines) -> Floats:
    """Rows of position, or of position and velocity, in SI."""
    require(np.all(np.abs(states) < _ABSURD_M, axis=1), "The state is absurdly large", lines)
    rotation = frame.rotation(time_s)
    position_m = rotate(rotation, states[:, :3])
    radius_m = np.linalg.norm(position_m, axis=1)
    _require_usable(radius_m > _LOWEST_RADIUS_M, "The position is inside the Earth", lines)
    _require_usable(
        radius_m < _HIGHEST_RADIUS_M, "The position is too far away for an Earth satellite", lines
    )
    if states.shape[1] == 3:
        return position_m
    velocity_m_s = rotate(rotation, states[:, 3:]) + np.cross(frame.spin_rad_s(time_s), position_m)
    speed_m_s = np.linalg.norm(velocity_m_s, axis=1)
    _require_usable(speed_m_s < _FASTEST_M_S, "The speed is too high for an Earth satellite", lines)
    _require_usable(speed_m_s > 1.0, "The speed is too low for an Earth satellite", lines)
    return np.hstack([position_m, velocity_m_s])


def _require_usable(valid: Flags, problem: str, lines: Lines) -> None:
    if not np.all(valid):
        raise Unusable(
            problem, "Check its units and its central body.", line=int(lines[int(np.argmin(valid))])
        )


def follows_orbit(name: str) -> bool:
    return _ORBIT_AXES.fullmatch(bare(name)) is not None


def is_rtn(name: str) -> bool:
    return bare(name)[:3] not in _FROM_TNW


def orbit_axes(name: str, states: Floats) -> Floats:
    """The axes of that name which follow GCRF states, as columns."""
    if not np.all(np.any(np.cross(states[:, :3], states[:, 3:]), axis=1)):
        raise Unusable(f"The {name} axes are undefined, since the motion is radial", "Check the state.")
    return rtn_axes(states) if is_rtn(name) else tnw_axes(states) @ np.transpose(_FROM_TNW[bare(name)[:3]])


def _turning_rad_s(name: str, states: Floats) -> Floats:
    """RTN turns with the radius, at h/r². The others turn with the velocity, at v × a/v² = μh/(r³v²)."""
    momentum = np.cross(states[:, :3], states[:, 3:])
    radius_m, speed_m_s = (np.linalg.norm(part, axis=1, keepdims=True) for part in np.hsplit(states, 2))
    return momentum / radius_m**2 * (1 if is_rtn(name) else EARTH_GM_M3_S2 / (radius_m * speed_m_s**2))


def covariances_in_gcrf(
    triangles: Floats, frame: Frame | str, time_s: Floats, states: Floats, reading: Reading, line: int
) -> Floats:
    """From lower triangles (n, 21) in SI. A name is of a frame, or of axes that follow the GCRF `states`."""
    if isinstance(frame, str) and follows_orbit(frame):
        # Plain RTN only resolves the inertial velocity along the axes.
        rotation = orbit_axes(frame, states)
        spin_rad_s = bare(frame).endswith("ROTATING") * _turning_rad_s(frame, states)
    else:
        frame = frame_named(frame, reading, line) if isinstance(frame, str) else frame
        rotation, spin_rad_s = frame.rotation(time_s), frame.spin_rad_s(time_s)
    jacobian = np.zeros((len(time_s), 6, 6))
    jacobian[:, :3, :3] = jacobian[:, 3:, 3:] = rotation
    jacobian[:, 3:, :3] = np.cross(spin_rad_s[:, :, None], rotation, axis=1)
    turned = jacobian @ _positive_definite(triangles, reading, line) @ jacobian.swapaxes(1, 2)
    return (turned + turned.swapaxes(1, 2)) / 2


def _positive_definite(triangles: Floats, reading: Reading, line: int) -> Floats:
    matrices = np.zeros((len(triangles), 6, 6))
    rows, columns = LOWER_TRIANGLE
    matrices[:, rows, columns] = matrices[:, columns, rows] = triangles
    variances = np.einsum("nii->ni", matrices)
    least = np.array([-1.0])
    if np.all((variances > 1e-40) & (variances < 1e40)):
        sigmas = np.sqrt(variances)
        least = np.linalg.eigvalsh(matrices / sigmas[:, :, None] / sigmas[:, None, :])[:, 0]
    if np.any(least < -_ROUNDING):
        raise Unusable(
            "The covariance is not positive definite",
            "Correct it, or remove it: an orbit without one gets a wide prior.",
            line=line,
        )
    if np.any(singular := least < 1e-14):
        reading.note("A covariance was singular to within its printed digits, and was widened by that much.")
        variances *= 1 + np.where(singular, 2 * np.abs(least) + 1e-12, 0.0)[:, None]
    return matrices
