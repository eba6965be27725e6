"""Where matplotlib's locators put an axis's ticks, and their wording, for the screen and for paper alike."""

import math
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np

from core.earth.constants import DAY_S
from core.earth.time import from_unix, to_unix
from core.model.chart import Axis
from core.report import numbers

Ticks = list[tuple[float, str]]

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LATEST_UNIX_S = 4e9


@lru_cache(maxsize=256)
def ticks(axis: Axis, low: float, high: float, most: float, whole: bool = False) -> Ticks:
    """No more than about `most` of them, at whole numbers if the axis counts something.

    On a logarithmic axis the bounds and places are exponents.
    """
    count = max(round(most), 3)
    if not low < high:
        return []
    if axis.is_time:
        return _time_ticks(low, high, count)
    return _log_ticks(low, high, count) if axis.log else _plain_ticks(low, high, count, whole)


def axis_title(axis: Axis, low: float, high: float) -> str:
    """Ticks within a few days give the clock, so the title gives the date."""
    if not axis.is_time or high - low > 300 * DAY_S:
        return axis.label
    first, last = numbers.utc_date(low), numbers.utc_date(high)
    return f"{axis.label}, {first}" if first == last else f"{axis.label}, {first} to {last}"


def reading(axis: Axis, value: float, resolution: float) -> str:
    """A value under the crosshair, to the digits that one pixel tells apart."""
    if axis.is_time:
        return f"{numbers.utc(value, resolution)} UTC"
    if axis.log or not value or not math.isfinite(value):
        return numbers.significant(value)
    return numbers.significant(value, int(np.clip(math.log10(abs(value) / resolution) + 2, 2, 12)))


def round_places(low: float, high: float, count: int, whole: bool = False) -> list[float]:
    """At least two, in steps of 1, 2 or 5."""
    from matplotlib.ticker import MaxNLocator

    # In units of the span's decade, since the locator takes a very short span for none.
    decade = 1.0 if whole else 10.0 ** math.floor(math.log10(high - low))
    found = MaxNLocator(count, steps=(1, 2, 5, 10), integer=whole).tick_values(low / decade, high / decade)
    return [at for at in (decade * np.asarray(found)).tolist() if low <= at <= high]


def _plain_ticks(low: float, high: float, count: int, whole: bool = False) -> Ticks:
    places = round_places(low, high, count, whole)
    last_digit = math.floor(math.log10(places[1] - places[0] if len(places) > 1 else high - low) + 1e-3)
    largest = max(abs(low), abs(high))
    if 1e-5 < largest < 1e7:
        layout = f".{max(0, -last_digit)}f"
    else:
        layout = f".{max(0, math.floor(math.log10(largest)) - last_digit)}e"
    return [(at, format(at, layout).replace("-", "−") if at else "0") for at in places]


def _log_ticks(low: float, high: float, count: int) -> Ticks:
    from matplotlib.ticker import LogLocator

    if high - low < 1:
        return [(math.log10(at), text) for at, text in _plain_ticks(10**low, 10**high, count) if at > 0]
    if high - low >= max(2, count / 2):
        powers = round_places(low, high, count, whole=True)
    else:
        locator = LogLocator(subs=(1, 2, 5) if 3 * (high - low) <= count else (1, 3), numticks=99)
        powers = np.log10(locator.tick_values(*10 ** np.clip([low, high], -300, 300))).tolist()
    plain = low > -4 and high < 6
    return [(at, f"{10**at:g}" if plain else _power_of_ten(at)) for at in powers if low <= at <= high]


def _power_of_ten(exponent: float) -> str:
    power = math.floor(exponent + 1e-9)
    factor = round(10 ** (exponent - power))
    return f"{factor}×" * (factor > 1) + "10" + str(power).translate(_SUPERSCRIPTS) if power else str(factor)


def _time_ticks(low: float, high: float, count: int) -> Ticks:
    from matplotlib import dates

    first_s, last_s = np.clip(to_unix(np.array([low, high])), 0, _LATEST_UNIX_S).tolist()
    if last_s - first_s < 2 * count:
        second = math.floor(first_s)
        unix_s = [second + at for at in round_places(first_s - second, last_s - second + 1e-6, count)]
    else:
        locator = dates.AutoDateLocator(UTC, minticks=max(count // 3, 2), maxticks=max(count + 1, 6))
        locator.intervald[dates.DAILY] = [1, 2, 4, 7, 14]
        days = locator.tick_values(*(datetime.fromtimestamp(each, UTC) for each in (first_s, last_s)))
        unix_s = [at for day in days if first_s <= (at := round(dates.num2date(day).timestamp())) <= last_s]
    step_s = min(np.diff(unix_s), default=last_s - first_s)
    return [(float(from_unix(at)), _clock(at, step_s)) for at in unix_s]


def _clock(unix_s: float, step_s: float) -> str:
    """The coarsest wording that tells ticks apart. Months are in English whatever the locale."""
    if round(unix_s, 3) % DAY_S == 0:
        day, month, year = numbers.utc_date(float(from_unix(unix_s))).split()
        return (
            year if step_s > 360 * DAY_S else f"{month} {year}" if step_s > 27 * DAY_S else f"{day} {month}"
        )
    clock = f"{datetime.fromtimestamp(round(unix_s, 4), UTC):%H:%M:%S.%f}"
    if step_s < 0.9:
        return clock[: 9 + math.ceil(-math.log10(step_s) - 1e-3)]
    return clock[: 8 if step_s < 60 else 5]
