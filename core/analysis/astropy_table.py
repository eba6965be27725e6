"""A result's maneuvers as an astropy table."""

import numpy as np
from astropy import units
from astropy.table import QTable
from astropy.time import Time

from core.earth.time import format_times
from core.model.result import Result


def maneuver_table(result: Result) -> QTable:
    """One row a burn of the likeliest explanation. The columns are the JSON's keys without their units."""
    burns, speed = result.maneuvers, units.m / units.s
    # Built in UTC, since a change of scale makes astropy look for newer leap seconds on the network.
    stamps = np.array(format_times(np.array([burn.epoch_s for burn in burns]), "UTC", 6), str)
    return QTable(
        {
            "epoch": Time(stamps, format="isot", scale="utc"),
            "sigma_epoch": [burn.sigma_epoch_s for burn in burns] * units.s,
            "duration": [burn.duration_s for burn in burns] * units.s,
            "dv_rtn": np.reshape([burn.dv_rtn_m_s for burn in burns], (-1, 3)) * speed,
            "sigma_dv_rtn": np.reshape([burn.sigma_dv_rtn_m_s for burn in burns], (-1, 3)) * speed,
            "probability": np.array([burn.probability for burn in burns], float),
        },
        meta={"object": result.object_name, "maneuver_probability": float(result.maneuver_probability)},
    )
