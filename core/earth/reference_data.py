"""The three tables that go out of date, and what to say of an arc that lies outside them."""

import hashlib
from typing import Any

import numpy as np

from core.earth.constants import J2000_JD, J2000_MJD
from core.earth.data_files import DataFile
from core.earth.leap_seconds import LEAP_SECONDS
from core.earth.orientation import ORIENTATION
from core.earth.space_weather import SPACE_WEATHER
from core.earth.time import format_utc, from_julian, to_day

DATA_FILES: tuple[DataFile[Any], ...] = (ORIENTATION, LEAP_SECONDS, SPACE_WEATHER)

_REMEDY = "Update the reference data (maneuver data --update)."
_TRUSTED_PREDICTION_DAYS = 60  # UT1 is then off by some milliseconds, or metres on the ground


def coverage_warnings(start_s: float, end_s: float, drag: bool = True) -> tuple[str, ...]:
    """Space weather matters only where there is `drag`."""
    first_mjd, last_mjd = to_day([start_s, end_s])[0]
    orientation = ORIENTATION.table
    warnings = []
    if first_mjd < orientation.mjd[0]:
        warnings.append(
            f"Earth orientation is not known before {date_of(orientation.mjd[0])}: "
            "stations may be misplaced by kilometres."
        )
    if last_mjd > orientation.last_mjd:
        warnings.append(
            f"Earth orientation ends on {date_of(orientation.last_mjd)}: "
            f"later, stations may be misplaced by hundreds of metres. {_REMEDY}"
        )
    elif last_mjd > orientation.last_measured_mjd + _TRUSTED_PREDICTION_DAYS:
        warnings.append(
            f"Earth orientation is only predicted after {date_of(orientation.last_measured_mjd)}: "
            f"stations may be misplaced by metres. {_REMEDY}"
        )
    if last_mjd > LEAP_SECONDS.table.last_mjd:
        warnings.append(
            f"Leap seconds are known until {date_of(LEAP_SECONDS.table.last_mjd)}, "
            f"and none is assumed later. {_REMEDY}"
        )
    if drag and last_mjd > SPACE_WEATHER.table.last_measured_mjd:
        warnings.append(
            f"Space weather is only predicted after {date_of(SPACE_WEATHER.table.last_measured_mjd)}: "
            f"the modelled drag misses any later storm. {_REMEDY}"
        )
    if drag and first_mjd < SPACE_WEATHER.table.first_mjd:
        warnings.append(f"Space weather is not known before {date_of(SPACE_WEATHER.table.first_mjd)}.")
    for data in (ORIENTATION, SPACE_WEATHER)[: 1 + drag]:
        if data.gap_mjd and first_mjd <= data.gap_mjd[1] and last_mjd >= data.gap_mjd[0]:
            warnings.append(
                f"{data.title} is only predicted from {' to '.join(map(date_of, data.gap_mjd))}, between the "
                f"installed table and the start of its update. {_REMEDY}"
            )
    return tuple(warnings)


def tables_in_use() -> dict[str, str]:
    """By title, words that are equal on two machines only if their tables are."""
    described = {}
    for data in DATA_FILES:
        # Rounded, since machines differ in a product's last bit.
        numbers = np.hstack([np.ravel(part) for part in vars(data.table).values()]).astype(np.float32)
        digest = hashlib.sha256(numbers.tobytes()).hexdigest()[:8]
        described[data.title] = f"known until {date_of(data.table.last_measured_mjd)} (checksum {digest})"
    return described


def date_of(mjd: float) -> str:
    return format_utc(from_julian(J2000_JD - J2000_MJD, mjd))[:10]
