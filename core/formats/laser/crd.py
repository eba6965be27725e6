"""The Consolidated Laser Ranging Data format, versions 1 and 2: normal points and full rate.

A station is named by its pad number, as SINEX names it. Time tags are moved to the light's return.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from core.earth.constants import DAY_S, MJD_ORIGIN_JD, SPEED_OF_LIGHT_M_S
from core.earth.time import from_julian, to_day
from core.formats import values
from core.formats.content import Reading, Unusable
from core.formats.conventions import clock_named
from core.formats.laser.records import Record, records_in, target_of
from core.formats.names import Identity
from core.formats.tracking.series import MeasuredSeries, SignalPath, add_series
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.observations import Kind, Sensor

SIGNATURE = re.compile(r"^[ \t]*H1[ \t]+CRD[ \t]+\d", re.IGNORECASE | re.MULTILINE)

_UNUSED = re.compile(r"H5|C[1-7]|12|21|30|4[012]|50|60|9\d")
# By the epoch event of a two-way range, the share of the time of flight from its tag to the light's return.
_SHARE_STILL_TO_COME = {0: 0.0, 1: 0.5, 2: 1.0}
_NOISE, _TWO_WAY, _POOR = 1, 2, 2  # of the filter flag, the range type and the quality alert
_LONGEST_LEAD_S = 6 * 3600.0  # of a record before its session's start; an earlier one is of the next day
_FULL_RATE_STEP_S = 1.0


@dataclass
class _Session:
    station: Record
    target: Record
    header: Record
    ranges: list[Record] = field(default_factory=list)
    weather: list[Record] = field(default_factory=list)


def read_crd(text: str, reading: Reading) -> None:
    headers: dict[str, Record] = {}
    wavelengths_nm: dict[str, float] = {}
    session = None
    for record in records_in(text, SIGNATURE, reading):
        if record.type in ("10", "11", "20") and session:
            (session.weather if record.type == "20" else session.ranges).append(record)
        elif record.type in ("H1", "H2", "H3", "H4", "H9") and session:
            raise values.cut_off("H8 is missing at the end of the session above", record.line)
        elif record.type == "H1" and record.number(2, "The version") >= 3:
            raise Unusable("Only versions 1 and 2 of CRD are read", "Fetch one of those.", line=record.line)
        elif record.type in ("H1", "H2", "H3"):
            headers[record.type] = record
        elif record.type == "H4":
            if absent := {"H2", "H3"} - headers.keys():
                raise values.cut_off(f"{min(absent)} is missing before H4", record.line)
            session = _Session(headers["H2"], headers["H3"], record)
        elif record.type == "C0":
            wavelengths_nm[record.text(3, "The configuration").lower()] = record.number(2, "The wavelength")
        elif record.type == "H8" and session:
            with reading.unless_unusable(len(session.ranges)):
                _add_session(session, wavelengths_nm, reading)
            session = None
        elif record.type not in ("H8", "H9") and not _UNUSED.fullmatch(record.type):
            raise record.out_of_place("CRD")
    if session:
        raise values.cut_off("H8 is missing at the end of the last session", session.header.line)


def _add_session(session: _Session, wavelengths_nm: dict[str, float], reading: Reading) -> None:
    header, line = session.header, session.header.line
    if not session.ranges:
        return
    has_troposphere, has_reflector = (not header.number(place, "A correction's flag") for place in (15, 16))
    if header.number(20, "The range type") != _TWO_WAY:
        raise Unusable("Laser ranges that are not two-way are not used", "Give two-way ranges.", line=line)
    if not header.number(18, "The flag of the system delay"):
        raise Unusable(
            "The station's system delay is still in the ranges", "Give calibrated ones.", line=line
        )
    if header.number(21, "The quality alert") == _POOR:
        raise Unusable("The station marks the session's quality as poor", "Give other sessions.", line=line)
    ranges = [each for each in session.ranges if each.type == "11" or each.number(5, "The filter") != _NOISE]
    reading.skip("The station marks a return as noise", len(session.ranges) - len(ranges))
    if not ranges:
        return
    time_s = _times(ranges, header, reading)
    if ranges[0].type == "10":
        _, kept = np.unique(time_s // _FULL_RATE_STEP_S, return_index=True)
        reading.skip("Full-rate ranges are thinned to one a second", len(ranges) - len(kept))
        ranges, time_s = [ranges[row] for row in kept], time_s[kept]
    flight_s, event = _column(ranges, 2, "The time of flight"), _column(ranges, 4, "The epoch event")
    lines = np.array([each.line for each in ranges])
    values.require((flight_s > 0) & (flight_s < 30), "The time of flight is not that of a satellite", lines)
    two_way = np.isin(event, list(_SHARE_STILL_TO_COME))
    values.require(two_way, "The epoch event is not one of a two-way range", lines, "It must be 0, 1 or 2.")
    time_s = time_s + flight_s * [_SHARE_STILL_TO_COME[each] for each in event.astype(int).tolist()]
    columns = {"onboard": np.full(len(ranges), np.nan if has_reflector else 0.0)}
    if has_troposphere:
        columns |= _troposphere(session, ranges, time_s, wavelengths_nm, reading)
    station = _pad_number(session.station)
    series = MeasuredSeries(time_s, flight_s * SPEED_OF_LIGHT_M_S / 2, lines, columns=columns)
    add_series(reading, SignalPath(_target(session.target), station, station), Kind.LASER_RANGE, series)
    reading.claims[Sensor(station, whole_path=False)] = None
    reading.counts["sessions"] += 1


def _pad_number(station: Record) -> str:
    """A station's name may hold a space, so its number is the first word of four digits after that begins."""
    if pad := next((word for word in station.words[2:] if re.fullmatch("[0-9]{4}", word)), None):
        return pad
    raise InputError("H2 gives no pad number", "Give the station's four digits.", line=station.line)


def _target(record: Record) -> Identity:
    first = next((place for place in range(2, len(record.words)) if len(record.words[place]) > 3), 2)
    name = " ".join(record.words[1:first])
    return target_of(name, record.text(first, "The ILRS id"), record.text(first + 2, "The catalog number"))


def _column(records: list[Record], place: int, what: str) -> Floats:
    return values.numbers([each.text(place, what) for each in records], what, [each.line for each in records])


def _times(records: list[Record], header: Record, reading: Reading) -> Floats:
    """Records give only the seconds of the day, which start again at midnight."""
    start = "{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}:{:0>2}".format(
        *(header.text(k, "The start") for k in range(2, 8))
    )
    mjd, start_s = to_day(clock_named("UTC", reading, header.line).time(start, header.line))
    of_day_s = _column(records, 1, "The time of day")
    lines = [each.line for each in records]
    values.require((of_day_s >= 0) & (of_day_s < 2 * DAY_S), "There is no such time of day", lines)
    days = -((of_day_s - start_s + _LONGEST_LEAD_S) // DAY_S)
    return from_julian(MJD_ORIGIN_JD + mjd + days) + of_day_s


def _troposphere(
    session: _Session,
    ranges: list[Record],
    time_s: Floats,
    wavelengths_nm: dict[str, float],
    reading: Reading,
) -> dict[str, Floats]:
    line = session.header.line
    configurations = [each.text(3, "The configuration").lower() for each in ranges]
    wavelength_nm = np.array([wavelengths_nm.get(name, np.nan) for name in configurations])
    if not np.all((wavelength_nm > 300) & (wavelength_nm < 2200)):
        raise Unusable("No C0 record gives the laser's wavelength", "Add it, in nm.", line=line)
    if not session.weather:
        raise Unusable("A session has no record of the weather", "Add its record 20.", line=line)
    weather_s = _times(session.weather, session.header, reading)
    weather = np.array([_column(session.weather, place, "The weather") for place in (2, 3, 4)])
    possible = np.all((weather.T > [500, 200, -1]) & (weather.T < [1100, 340, 110]), axis=1)
    if not possible.any():
        raise Unusable(
            "A session's weather is impossible", "Give hPa, K and %.", line=session.weather[0].line
        )
    order = np.flatnonzero(possible)[np.argsort(weather_s[possible])]
    pressure_hpa, temperature_k, humidity = (np.interp(time_s, weather_s[order], w[order]) for w in weather)
    delay_m = zenith_delay_m(pressure_hpa, _vapour_hpa(temperature_k, humidity), wavelength_nm)
    return {"zenith_delay_m": delay_m, "temperature_k": temperature_k}


def _vapour_hpa(temperature_k: Floats, humidity_percent: Floats) -> Floats:
    """By the Magnus formula."""
    celsius = temperature_k - 273.15
    return humidity_percent / 100 * 6.112 * np.exp(17.62 * celsius / (243.12 + celsius))


def zenith_delay_m(pressure_hpa: Floats, vapour_hpa: Floats, wavelength_nm: Floats) -> Floats:
    """Mendes and Pavlis (2004), as in the IERS Conventions (2010), for sea level at 45° of latitude."""
    squared = (1000 / wavelength_nm) ** 2
    dry = 19990.975 * (238.0185 + squared) / (238.0185 - squared) ** 2
    dry = 0.01 * 0.99995995 * (dry + 579.55174 * (57.362 + squared) / (57.362 - squared) ** 2)
    wet = 0.003101 * np.polyval([7 * 0.004028, 5 * -0.032380, 3 * 2.6422, 295.235], squared)
    return 0.002416579 * dry * pressure_hpa + 1e-4 * (5.316 * wet - 3.759 * dry) * vapour_hpa
