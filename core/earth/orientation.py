"""The measured part of the Earth's orientation, from the IERS's daily series, whose ends are held."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.earth.constants import ARCSECOND_RAD, DAY_S, J2000_MJD
from core.earth.data_files import DataFile, OtherSeries, bundled_iers_file
from core.earth.leap_seconds import LEAP_SECONDS
from core.model.arrays import Floats

_FULL_ROW = 187
_UT1_FLAG = 57
_LEAST_DX_MAS = -10.0  # dX stays near zero; in its columns the older series has dψ, now below −100 mas


@dataclass(frozen=True, eq=False)
class Orientation:
    """Rows at 0 h UTC. The pole is the CIP's x, y in ITRF, and the offsets are its dX, dY in GCRF."""

    mjd: Floats
    ut1_minus_tai_s: Floats
    pole_rad: tuple[Floats, Floats]
    pole_offset_rad: tuple[Floats, Floats]
    last_measured_mjd: float

    @property
    def first_mjd(self) -> float:
        return float(self.mjd[0])

    @property
    def last_mjd(self) -> float:
        return float(self.mjd[-1])


def parse_finals(content: bytes) -> Orientation:
    """Reads the Bulletin A columns of `finals2000A.all`."""
    lines = content.rstrip(b"\r\n").splitlines()
    rows = np.array(lines, f"S{_FULL_ROW}").view("S1").reshape(-1, _FULL_ROW)
    rows = rows[np.isin(rows[:, _UT1_FLAG], (b"I", b"P"))]
    predicted = rows[:, _UT1_FLAG] == b"P"

    def column(first: int, end: int) -> Floats:
        text = np.ascontiguousarray(rows[:, first:end]).view(f"S{end - first}")[:, 0]
        return np.where(np.char.strip(text) == b"", b"0", text).astype(float)

    mjd, ut1_minus_utc_s = column(7, 15), column(58, 68)
    pole_arcsec, offset_mas = (
        np.array([column(18, 27), column(37, 46)]),
        np.array([column(97, 106), column(116, 125)]),
    )
    if len(mjd) and offset_mas[0].any() and np.median(offset_mas[0][offset_mas[0] != 0]) < _LEAST_DX_MAS:
        raise OtherSeries("it holds the IAU 1980 nutation, as finals.all does; fetch finals2000A.all")
    # The series ends with a year of predictions, which a file that was cut off lacks.
    if np.count_nonzero(predicted) < 300 or predicted[0]:
        raise ValueError("it is not a whole finals2000A series")
    plausible = (
        np.abs(ut1_minus_utc_s).max() < 2 and np.abs(pole_arcsec).max() < 2 and np.abs(offset_mas).max() < 200
    )
    if not plausible or np.any(np.diff(mjd) != 1):
        raise ValueError("its days are not consecutive, or its values are impossible")
    # The series shows its own leap seconds, so it stays continuous even if their table is older.
    leaps_s = np.concatenate([[0], np.cumsum(np.round(np.diff(ut1_minus_utc_s)))])
    return Orientation(
        mjd,
        ut1_minus_utc_s - leaps_s - LEAP_SECONDS.table.on_day(mjd[:1]),
        tuple(pole_arcsec * ARCSECOND_RAD),
        tuple(offset_mas * ARCSECOND_RAD / 1000),
        float(mjd[~predicted][-1]),
    )


def _spliced(history: Orientation, recent: Orientation) -> Orientation:
    count = np.count_nonzero(history.mjd < recent.first_mjd)

    def join(old: ArrayLike, new: ArrayLike) -> Any:
        return np.concatenate([np.asarray(old)[..., :count], new], axis=-1)

    return Orientation(
        join(history.mjd, recent.mjd),
        join(history.ut1_minus_tai_s, recent.ut1_minus_tai_s),
        tuple(join(history.pole_rad, recent.pole_rad)),
        tuple(join(history.pole_offset_rad, recent.pole_offset_rad)),
        recent.last_measured_mjd,
    )


ORIENTATION = DataFile(
    "Earth orientation",
    "finals2000A.all",
    "https://datacenter.iers.org/data/9/finals2000A.all",
    parse_finals,
    lambda: parse_finals(bundled_iers_file("finals2000A.all")),
    _spliced,
)


def ut1_minus_tai_s(time_s: Floats) -> Floats:
    return _interpolate(ORIENTATION.table.ut1_minus_tai_s, time_s)


def polar_motion_rad(time_s: Floats) -> list[Floats]:
    return [_interpolate(series, time_s) for series in ORIENTATION.table.pole_rad]


def pole_offsets_rad(time_s: Floats) -> list[Floats]:
    return [_interpolate(series, time_s) for series in ORIENTATION.table.pole_offset_rad]


def _interpolate(series: Floats, time_s: Floats) -> Floats:
    # The minute between TT and UTC moves UT1 by a microsecond.
    return np.interp(time_s / DAY_S + J2000_MJD, ORIENTATION.table.mjd, series)
