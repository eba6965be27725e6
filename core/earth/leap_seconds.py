"""TAI − UTC, from the IERS's table. Before 1972 it is held at its first value, 10 s."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from core.earth.data_files import DataFile, bundled_iers_file
from core.model.arrays import Floats

_MONTHS = "January February March April May June July August September October November December"
_ROW = re.compile(r"^\s*(\d{5})\.0\s+\d+\s+\d+\s+\d{4}\s+(\d+)\s*$", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class LeapSeconds:
    """`tai_minus_utc_s[k]` holds from the UTC day `start_mjd[k]`. None is added before `last_mjd`."""

    start_mjd: Floats
    tai_minus_utc_s: Floats
    last_mjd: float

    @property
    def first_mjd(self) -> float:
        return float(self.start_mjd[0])

    @property
    def last_measured_mjd(self) -> float:
        return self.last_mjd

    def on_day(self, utc_mjd: Floats) -> Floats:
        return self.tai_minus_utc_s[np.maximum(np.searchsorted(self.start_mjd, utc_mjd, "right") - 1, 0)]


def parse_leap_seconds(content: bytes) -> LeapSeconds:
    text = content.decode("ascii", "replace")
    expiry = re.search(r"File expires on\s+(\d+) (\w+) (\d{4})", text)
    rows = np.array(_ROW.findall(text), float).reshape(-1, 2)
    known_in_2017 = 28
    if not expiry or len(rows) < known_in_2017 or np.any(np.abs(np.diff(rows[:, 1])) != 1):
        raise ValueError("it is not a whole table of leap seconds")
    last_day = date(int(expiry[3]), _MONTHS.split().index(expiry[2]) + 1, int(expiry[1]))
    return LeapSeconds(rows[:, 0], rows[:, 1], float((last_day - date(1858, 11, 17)).days))


LEAP_SECONDS = DataFile(
    "Leap seconds",
    "Leap_Second.dat",
    "https://hpiers.obspm.fr/iers/bul/bulc/Leap_Second.dat",
    parse_leap_seconds,
    lambda: parse_leap_seconds(bundled_iers_file("Leap_Second.dat")),
)
