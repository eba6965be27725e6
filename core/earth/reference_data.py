"""The three tables that go out of date, and what to say of an arc that lies outside them."""

from typing import Any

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
    return tuple(warnings)


def date_of(mjd: float) -> str:
    return format_utc(from_julian(J2000_JD - J2000_MJD, mjd))[:10]
