"""Tables of the object's own positions, with or without velocities: fixes, or an ephemeris."""

import numpy as np

from core.earth.frames import itrf_m, rotate
from core.formats import values
from core.formats.conventions import Frame, frame_named
from core.formats.names import Identity
from core.formats.orbits.segments import add_ephemeris
from core.formats.orbits.states import states_in_gcrf
from core.formats.tables.columns import Columns
from core.formats.tables.frames import frame_question, stated_frame
from core.formats.tables.sensors import HIGHEST_M, geodetic_columns
from core.formats.tables.times import times_of
from core.formats.tracking.fixes import fix_rows
from core.model.arrays import Floats

_POSITION, _VELOCITY = ("x", "y", "z"), ("vx", "vy", "vz")
_GEODETIC = ("latitude", "latitude_south", "longitude", "longitude_west", "height")
_NOISE = (
    ("sigma_position", "sigma_x", "sigma_y", "sigma_z"),
    ("sigma_velocity", "sigma_vx", "sigma_vy", "sigma_vz"),
)
STATE_ROLES = {*_POSITION, *_VELOCITY, *_GEODETIC, *_NOISE[0], *_NOISE[1], "object", "name", "frame"}
_DECISIVE_RATIO = 5.0


def holds_states(columns: Columns) -> bool:
    if "x" in columns:
        return "sensor" not in columns
    return "height" in columns and bool(np.any(columns.in_si("height") > HIGHEST_M))


def read_states(columns: Columns) -> None:
    reading, lines = columns.reading, columns.table.lines
    is_geodetic = "x" not in columns
    for roles in (_VELOCITY,) if is_geodetic else (_POSITION, _VELOCITY):
        absent = [role for role in roles if role not in columns]
        if 0 < len(absent) < len(roles):
            raise columns.question(f"No column was recognized as {absent[0]}", columns.unknown(), absent[0])
    if not len(lines):
        return
    time_s = times_of(columns)
    if is_geodetic:
        place = geodetic_columns(columns)
        values.require(~(np.abs(place[:, 0]) > np.pi / 2), "The latitude is beyond 90°", lines)
        given = np.where(np.isnan(place).any(axis=1, keepdims=True), np.nan, itrf_m(*np.nan_to_num(place).T))
    else:
        given = np.column_stack([columns.in_si(role) for role in _POSITION + _VELOCITY])
    has_fix = np.isfinite(given[:, :3]).all(axis=1) & given[:, :3].any(axis=1)
    reading.skip("The row holds no position", np.sum(~has_fix))
    if not (moving := np.isfinite(given[has_fix]).all(axis=1)).all():
        reading.skip("Velocities are given in only some rows", moving.sum())
        given = given[:, :3]
    sigmas = [_sigma(columns, roles) for roles in _NOISE]
    groups: dict[tuple[str, str], list[int]] = {}
    keys = list(
        zip(columns.texts("object" if "object" in columns else "name"), columns.texts("frame"), strict=True)
    )
    for row in np.flatnonzero(has_fix).tolist():
        groups.setdefault(keys[row], []).append(row)
    for (name, in_row), members in groups.items():
        rows = np.array(members)[np.argsort(time_s[members], kind="stable")]
        line = int(lines[rows[0]])
        frame = (
            frame_named("ITRF", reading, line)
            if is_geodetic
            else stated_frame(columns, _POSITION + _VELOCITY, in_row, line)
        )
        frame = frame or _evident_frame(columns, time_s[rows], given[rows, :3], line)
        states = states_in_gcrf(frame, time_s[rows], given[rows], lines[rows])
        if np.isnan(sigmas[0][rows]).all():
            add_ephemeris(reading, Identity(name), time_s[rows], states, printed_m=given[rows, :3])
            continue
        fixes, notes = fix_rows(time_s[rows], states, sigmas[0][rows], sigmas[1][rows])
        reading.of(Identity(name)).observations.append(fixes)
        reading.notes |= dict.fromkeys(notes)
        reading.counts["position fixes"] += len(rows)


def _sigma(columns: Columns, roles: tuple[str, ...]) -> Floats:
    """The largest that each row states, since the axes are turned."""
    sigma = np.fmax.reduce([columns.in_si(role) for role in roles])
    values.require(~((sigma < 0) | (sigma > 1e9)), "The noise is negative or absurd", columns.table.lines)
    return np.where(sigma > 0, sigma, np.nan)


def _evident_frame(columns: Columns, time_s: Floats, position_m: Floats, line: int) -> Frame:
    """Earth-fixed, if only that keeps the orbit in one plane. The inertial frames cannot be told apart."""

    def wobble(inertial_m: Floats) -> float:
        normal = np.cross(inertial_m[:-1], inertial_m[1:])
        normal /= np.linalg.norm(normal, axis=1, keepdims=True) + 1e-30
        return float(np.median(np.linalg.norm(normal - np.median(normal, axis=0), axis=1)))

    first = slice(int(np.searchsorted(time_s, time_s[0] + 43_200)))
    if len(time_s[first]) > 8 and np.abs(position_m).max() < 1e12:
        turned_m = rotate(Frame("ITRF").rotation(time_s[first]), position_m[first])
        if wobble(position_m[first]) > _DECISIVE_RATIO * wobble(turned_m):
            columns.reading.note("The table names no frame, and its positions move as Earth-fixed ones do.")
            return frame_named("ITRF", columns.reading, line)
    raise frame_question(columns, "x", "The table holds positions, but")
