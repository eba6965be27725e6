"""Numbers as an analyst reads them: rounded to their uncertainty, in the unit that fits."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.earth.constants import DAY_S
from core.earth.time import format_times, format_utc, parse_time
from core.model.arrays import Floats
from core.model.observations import Kind
from core.model.result import Maneuver, Result
from core.report.settings import DV_UNITS

UNKNOWN = "n/a"
TO_THE_MINUTE_S = 120.0  # from this uncertainty on, a time is written without seconds

AXES = ("radial", "transverse", "normal")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WRITTEN_DATE = re.compile(rf"(\d\d?) +({'|'.join(_MONTHS)})[a-z]* +(\d{{4}})(?:,? +(\S+))?", re.IGNORECASE)


class Unit(NamedTuple):
    name: str
    per_si: float


SPEED_UNITS = {name: Unit(name, per_si) for name, per_si in DV_UNITS.items()}


def speed_unit(size_m_s: float) -> Unit:
    return SPEED_UNITS["m/s" if abs(size_m_s) >= 0.1 else "mm/s"]


def dv_unit(result: Result | None, chosen: str = "") -> Unit:
    """The one unit of a result's delta-v: the one `chosen` of SPEED_UNITS, or else the one that suits it."""
    if chosen in SPEED_UNITS or result is None:
        return SPEED_UNITS.get(chosen, SPEED_UNITS["m/s"])
    sizes_m_s = [burn.size_m_s for burn in result.maneuvers] + [a.total_dv_m_s for a in result.thrust_arcs]
    if not sizes_m_s and result.thrust is not None:
        sizes_m_s = [float(result.thrust.accumulated_dv_m_s[-1])]
    if not sizes_m_s:
        sizes_m_s = [burn.size_m_s for e in result.events if e.candidates for burn in e.answer.maneuvers]
    # A history of small burns and a few plane changes would add up to thousands of mm/s.
    return speed_unit(max(float(np.median(sizes_m_s)), sum(sizes_m_s) / 10) if sizes_m_s else 0.0)


def length_unit(size_m: float) -> Unit:
    return Unit("km", 1e-3) if abs(size_m) >= 1000 else Unit("m", 1.0)


def acceleration_unit(size_m_s2: float) -> Unit:
    return Unit("mm/s²", 1e3) if abs(size_m_s2) >= 1e-3 else Unit("µm/s²", 1e6)


def residual_unit(kind: Kind, noise_si: float = 0.0) -> Unit:
    if kind.is_angle:
        coarse = noise_si > math.radians(0.02)  # as a radar's angles are
        return Unit("°", math.degrees(1.0)) if coarse else Unit("arcsec", math.degrees(3600.0))
    return Unit(kind.unit, 1.0)


def significant(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return UNKNOWN
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}"
    return _fixed(value, _decimals(value, digits))


def wrms(value: float | None) -> str:
    return UNKNOWN if value is None else f"{value:.3f}" if value < 10 else significant(value)


def to_place_of(value: float, whole: float) -> str:
    """A component, to the place of its vector's third digit."""
    return (
        _fixed(value, _decimals(whole, 3))
        if math.isfinite(value) and 0 < whole < math.inf
        else significant(value)
    )


def signed(value: float) -> str:
    """A change, to two digits: as "+0.047" or "-1.2×10⁻⁶"."""
    if value == 0 or not math.isfinite(value) or abs(value) >= 1e-3:
        return ("+" if value > 0 else "") + significant(value, 2)
    mantissa, exponent = f"{value:+.1e}".split("e")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def plus_minus(value: float, sigma: float | None) -> str:
    """The uncertainty to two digits, and the value to the same place."""
    if sigma is None or not (0 < sigma < math.inf and math.isfinite(value)):
        return significant(value)
    decimals = min(_decimals(sigma, 2), 12)
    return f"{_fixed(value, decimals)} ± {_fixed(sigma, decimals)}"


def in_unit(value_si: float, sigma_si: float | None, unit: Unit) -> str:
    """Without the unit's name, for a cell under a header that has it."""
    return plus_minus(value_si * unit.per_si, None if sigma_si is None else sigma_si * unit.per_si)


def speed(m_s: float, sigma: float | None = None, unit: Unit | None = None) -> str:
    return _named(m_s, sigma, unit or speed_unit(m_s))


def rough_speed(m_s: float) -> str:
    return _rough(m_s, speed_unit(m_s))


def rough_acceleration(m_s2: float) -> str:
    return _rough(m_s2, acceleration_unit(m_s2))


def length(m: float, sigma: float | None = None) -> str:
    return _named(m, sigma, length_unit(m))


def acceleration(m_s2: float, sigma: float | None = None) -> str:
    return _named(m_s2, sigma, acceleration_unit(m_s2))


def duration(s: float, sigma: float | None = None) -> str:
    scales = ((2 * DAY_S, Unit("d", 1 / DAY_S)), (7200, Unit("h", 1 / 3600)), (120, Unit("min", 1 / 60)))
    unit = next((unit for least, unit in scales if abs(s) >= least), Unit("s", 1.0))
    if sigma:
        return _named(s, sigma, unit)
    return f"{significant(s * unit.per_si, 2 if abs(s * unit.per_si) < 100 else 3)} {unit.name}"


def percent(probability: float) -> str:
    """Never 0 % or 100 %: no finite data give certainty."""
    if not math.isfinite(probability):
        return UNKNOWN
    share = 100 * probability
    if share < 0.1:
        return "<0.1 %"
    if share > 99.9:
        return ">99.9 %"
    return f"{share:.0f} %" if 0.95 <= share <= 99 else f"{share:.1f} %"


def rough_percent(probability: float) -> str:
    """Of a chance that was counted from a few hundred draws."""
    return "<2 %" if probability < 0.02 else ">98 %" if probability > 0.98 else percent(probability)


def percentages(parts: Sequence[float], of: str = "") -> list[str]:
    """The parts of a whole, rounded by largest remainder so that they add to 100 %.

    They are whole percentages unless one is above 99 %. Some of the parts of a share that was written as `of`
    are rounded to its place instead.
    """
    decimals = int("." in of if of else max(parts, default=0.0) > 0.99)
    steps = 100 * 10**decimals
    exact = np.nan_to_num(np.array(parts, float)) * steps
    counts = np.floor(exact)
    counts[np.argsort(counts - exact, kind="stable")[: round(exact.sum() - counts.sum())]] += 1
    signs = ["<" if count < 1 else ">" if count >= steps else "" for count in counts]
    shares = np.clip(counts, 1, steps - 1) / 10**decimals
    return [f"{sign}{share:.{decimals}f} %" for sign, share in zip(signs, shares, strict=True)]


def utc(time_s: float, sigma_s: float | None = None) -> str:
    """As "12 Jul 2017 09:44:26", to the minute when the uncertainty is two minutes or more."""
    if sigma_s is not None and sigma_s >= TO_THE_MINUTE_S:
        day, clock = format_utc(time_s + 30, 0).rstrip("Z").split("T")
        clock = clock[:5]
    else:
        day, clock = format_utc(time_s, int(sigma_s is not None and 0 < sigma_s < 1)).rstrip("Z").split("T")
    year, month, date = day.split("-")
    return f"{int(date)} {_MONTHS[int(month) - 1]} {year} {clock}"


def iso_stamps(times_s: Floats) -> list[str]:
    """For machines: as 2017-07-12T09:44:26.000Z, and empty for NaN."""
    known = np.isfinite(times_s)
    stamps = format_times(np.where(known, times_s, 0.0))
    return [stamp + "Z" if is_known else "" for stamp, is_known in zip(stamps, known, strict=True)]


def utc_date(time_s: float) -> str:
    return utc(time_s).rsplit(" ", 1)[0]


def parse_utc(text: str) -> float:
    """A time as `utc` writes it, or in any form that `parse_time` reads. Raises ValueError."""
    text = text.strip().removesuffix("UTC").strip()
    if written := _WRITTEN_DATE.fullmatch(text):
        day, name, year, clock = written.groups()
        month = _MONTHS.index(name.capitalize()) + 1
        text = f"{year}-{month:02d}-{int(day):02d} {clock or '00:00'}"
    return parse_time(text)


def span(start_s: float, end_s: float, sigma_s: float | None = None) -> str:
    start, end = utc(start_s, sigma_s), utc(end_s, sigma_s)
    (start_date, _), (end_date, end_clock) = start.rsplit(" ", 1), end.rsplit(" ", 1)
    return start if start == end else f"{start} to {end_clock if start_date == end_date else end}"


def rank_mark(index: int) -> str:
    """The number of the rival of this rank. A candidate's own is `ranking(event).mark(index)`."""
    return chr(ord("①") + index) if index < 9 else f"({index + 1})"


def counted(count: int, noun: str) -> str:
    """As "one rival", "two rivals", "1,200 observations"."""
    number = ("no", "one", "two", "three")[count] if count < 4 else f"{count:,}"
    return f"{number} {noun}{'' if count == 1 else 's'}"


def listed(words: list[str], joint: str = "and") -> str:
    return f" {joint} ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def sigma_size_m_s(burn: Maneuver) -> float:
    """The delta-v's uncertainty along its own direction."""
    direction = burn.dv_rtn_m_s / (burn.size_m_s or 1.0)
    return float(np.sqrt(max(direction @ burn.dv_covariance @ direction, 0.0)))


def _named(value_si: float, sigma_si: float | None, unit: Unit) -> str:
    return f"{in_unit(value_si, sigma_si, unit)} {unit.name}"


def _rough(value_si: float, unit: Unit) -> str:
    return f"{significant(value_si * unit.per_si, 2)} {unit.name}"


def _decimals(value: float, digits: int) -> int:
    # Taken after rounding, so that 0.0996 to two digits is 0.10.
    return digits - 1 - int(f"{value:.{digits - 1}e}".split("e")[1])


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}"  # adding 0.0 turns -0.0 into 0.0
