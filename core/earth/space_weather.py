"""Solar flux and geomagnetic activity, from CelesTrak's daily table. Outside it the ends are held."""

import csv
from dataclasses import dataclass, replace

import numpy as np

from core.bundled import RESOURCES
from core.earth.constants import DAY_S
from core.earth.data_files import DataFile
from core.earth.time import from_calendar, parse_times, to_day
from core.model.arrays import Floats

_SLOTS_PER_DAY = 8
_USUAL_AP = 12.0  # for days with none, as in the monthly predictions
_RADIO_BURST_RATIO = 2.0


@dataclass(frozen=True, eq=False)
class SpaceWeather:
    """One row a UTC day, with the flux as observed. Past `last_mjd` there is only a monthly outlook."""

    first_mjd: float
    last_measured_mjd: float
    last_mjd: float
    flux_sfu: Floats
    mean_flux_sfu: Floats  # over the 81 days centred on each
    ap: Floats  # (days, 8)


@dataclass(frozen=True, eq=False)
class Indices:
    """What NRLMSISE-00 takes.

    `ap` is (n, 7): the day's mean; now; 3, 6 and 9 hours ago; and the means from 12 to 33 and 36 to 57 hours
    ago.
    """

    previous_day_flux_sfu: Floats
    mean_flux_sfu: Floats
    ap: Floats


def indices_at(time_s: Floats) -> Indices:
    table = SPACE_WEATHER.table
    mjd, seconds = to_day(time_s)
    day = (mjd - table.first_mjd).astype(np.int64)
    slot = day * _SLOTS_PER_DAY + (seconds / DAY_S * _SLOTS_PER_DAY).astype(np.int64)
    past_ap = table.ap.ravel().take(slot[:, None] - np.arange(20), mode="clip")
    daily_ap = table.ap.take(day, axis=0, mode="clip").mean(axis=1)
    flux, mean_flux = table.flux_sfu.take(day - 1, mode="clip"), table.mean_flux_sfu.take(day, mode="clip")
    return Indices(
        # A flare during the day's one reading says little of the ultraviolet, and the model cannot take it.
        np.minimum(flux, _RADIO_BURST_RATIO * mean_flux),
        mean_flux,
        np.column_stack(
            [daily_ap, past_ap[:, :4], past_ap[:, 4:12].mean(axis=1), past_ap[:, 12:].mean(axis=1)]
        ),
    )


def parse_space_weather(content: bytes) -> SpaceWeather:
    """Reads `SW-All.csv` or `SW-All.txt`, or their versions for the last five years."""
    lines = content.decode("utf-8-sig").splitlines()
    try:
        kinds, rows = _csv_rows(lines) if lines[0].startswith("DATE,") else _fixed_width_rows(lines)
    except (KeyError, IndexError, TypeError):
        raise ValueError("it is not a whole table of space weather") from None
    measured, daily = np.array(kinds) == "measured", np.array(kinds) != "monthly"
    # The table ends with years of monthly predictions, which a file that was cut off lacks.
    if np.count_nonzero(~daily) < 24 or not measured.any():
        raise ValueError("it is not a whole table of space weather")
    mjd, flux, mean_flux, ap = rows[:, 0], rows[:, 1], rows[:, 2], _with_gaps_filled(rows[:, 3:])
    if np.any(np.diff(mjd) <= 0) or not (
        np.all((mean_flux > 40) & (mean_flux < 500)) and np.all(abs(ap - 200) <= 200)
    ):
        raise ValueError("its days are out of order, or its values are impossible")
    days = np.arange(mjd[0], mjd[-1] + 1)
    return SpaceWeather(
        float(mjd[0]),
        float(mjd[measured][-1]),
        float(mjd[daily][-1]),
        np.interp(days, mjd, np.where(flux > 40, flux, mean_flux)),
        np.interp(days, mjd, mean_flux),
        ap[np.searchsorted(mjd, days)],
    )


def _with_gaps_filled(ap: Floats) -> Floats:
    """A negative value marks a missing one. The mean of the day's others stands in for it."""
    known = ap >= 0
    count = known.sum(axis=1, keepdims=True)
    mean = np.where(count, np.sum(ap * known, axis=1, keepdims=True) / np.maximum(count, 1), _USUAL_AP)
    return np.where(known, ap, mean)


def _spliced(history: SpaceWeather, recent: SpaceWeather) -> SpaceWeather:
    earlier = np.minimum(np.arange(int(recent.first_mjd - history.first_mjd)), len(history.ap) - 1)
    return replace(
        recent,
        first_mjd=history.first_mjd,
        flux_sfu=np.append(history.flux_sfu[earlier], recent.flux_sfu),
        mean_flux_sfu=np.append(history.mean_flux_sfu[earlier], recent.mean_flux_sfu),
        ap=np.vstack([history.ap[earlier], recent.ap]),
    )


def _csv_rows(lines: list[str]) -> tuple[list[str], Floats]:
    kind_named = {"OBS": "measured", "INT": "measured", "PRD": "daily", "PRM": "monthly"}
    records = list(csv.DictReader(lines))
    values = [
        [float(record["F10.7_OBS"] or 0), float(record["F10.7_OBS_CENTER81"])]
        + [float(record[f"AP{slot + 1}"] or -1) for slot in range(_SLOTS_PER_DAY)]
        for record in records
    ]
    noon_s = parse_times([record["DATE"] for record in records]) + DAY_S / 2
    return [kind_named[record["F10.7_DATA_TYPE"]] for record in records], np.column_stack(
        [to_day(noon_s)[0], values]
    )


def _fixed_width_rows(lines: list[str]) -> tuple[list[str], Floats]:
    kinds, values = [], []
    for section, kind in (
        ("OBSERVED", "measured"),
        ("DAILY_PREDICTED", "daily"),
        ("MONTHLY_PREDICTED", "monthly"),
    ):
        if f"END {section}" not in lines:
            raise KeyError(section)
        for line in lines[lines.index(f"BEGIN {section}") + 1 : lines.index(f"END {section}")]:
            ap = [line[column : column + 4].strip() or -1 for column in range(46, 78, 4)]
            kinds.append(kind)
            values.append([float(field) for field in (*line[:10].split(), line[112:118], line[118:124], *ap)])
    rows = np.array(values)
    noon_s = from_calendar(rows[:, 0], rows[:, 1], rows[:, 2], hour=12)
    return kinds, np.column_stack([to_day(noon_s)[0], rows[:, 3:]])


def _read_bundled() -> SpaceWeather:
    with (RESOURCES / "earth" / "space_weather.npz").open("rb") as stream, np.load(stream) as arrays:
        first_mjd, last_measured_mjd, last_mjd = arrays["dates_mjd"].tolist()
        flux, mean_flux = arrays["flux_tenths"] / 10
        return SpaceWeather(
            first_mjd, last_measured_mjd, last_mjd, flux, mean_flux, arrays["ap"].astype(float)
        )


SPACE_WEATHER = DataFile(
    "Space weather",
    "SW-All.csv",
    "https://celestrak.org/SpaceData/SW-All.csv",
    parse_space_weather,
    _read_bundled,
    _spliced,
)
