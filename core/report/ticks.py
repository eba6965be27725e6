"""Round places on an axis, and their wording."""

import math
from datetime import UTC, datetime, timedelta
from itertools import count, takewhile

import numpy as np

from core.earth.time import from_unix, to_unix
from core.model.chart import Axis
from core.report import numbers

Ticks = list[tuple[float, str]]

_DAY_S = 86_400
_CLOCK_STEPS_S = (
    *(0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5),
    *(unit * step for unit in (1, 60) for step in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12, 24, 48, 96, 168, 336)),
)
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def ticks(axis: Axis, low: float, high: float, most: float, whole: bool = False) -> Ticks:
    """No more than about `most` of them, at whole numbers if the axis counts something.

    On a logarithmic axis the bounds and places are exponents.
    """
    most = max(most, 2.5)
    if not low < high:
        return []
    if axis.is_time:
        return _time_ticks(low, high, most)
    if whole and not axis.log and high - low < most:
        return [(at, f"{at:.0f}".replace("-", "−")) for at in _multiples(1.0, low, high)]
    return _log_ticks(low, high, most) if axis.log else _plain_ticks(low, high, most)


def axis_title(axis: Axis, low: float, high: float) -> str:
    """Ticks within a few days give the clock, so the title gives the date."""
    if not axis.is_time or high - low > 300 * _DAY_S:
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


def round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least * (1 - 1e-9))


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [step * k for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _plain_ticks(low: float, high: float, most: float) -> Ticks:
    step = round_step((high - low) / most)
    if len(_multiples(step, low, high)) < 2:
        step = round_step(step / 2.5)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    largest = max(abs(low), abs(high))
    if 1e-4 < largest < 1e7:
        layout = f".{decimals}f"
    else:
        layout = f".{max(0, math.floor(math.log10(largest)) - math.floor(math.log10(step)))}e"
    return [(at, format(at, layout).replace("-", "−") if at else "0") for at in _multiples(step, low, high)]


def _log_ticks(low: float, high: float, most: float) -> Ticks:
    if high - low < 1:
        return [(math.log10(at), text) for at, text in _plain_ticks(10**low, 10**high, most) if at > 0]
    step = max(1, math.ceil((high - low) / most))
    factors = (1, 2, 5) if 3 * (high - low) <= most else (1, 3) if high - low < max(2, most / 2) else (1,)
    plain = low > -4 and high < 6
    return [
        (
            power + math.log10(factor),
            f"{factor * 10.0**power:g}" if plain else _power_of_ten(factor, int(power)),
        )
        for power in _multiples(step, low - 1, high)
        for factor in factors
        if low <= power + math.log10(factor) <= high
    ]


def _power_of_ten(factor: int, power: int) -> str:
    if power == 0:
        return str(factor)
    return f"{factor}×" * (factor > 1) + "10" + str(power).translate(_SUPERSCRIPTS)


def _time_ticks(low: float, high: float, most: float) -> Ticks:
    first_s, last_s = float(to_unix(low)), float(to_unix(high))
    least_s = (high - low) / most
    step_s = next((step for step in _CLOCK_STEPS_S if step >= least_s), None)
    if step_s is None:
        dates = _month_starts(_date(first_s), _date(last_s), least_s / (30.4 * _DAY_S))
        yearly = all(date.month == 1 for date in dates)
        texts = [f"{date:%Y}" if yearly else _day(date).split(" ", 1)[1] for date in dates]
    else:
        dates = [_date(unix_s) for unix_s in _multiples(step_s, first_s, last_s)]
        texts = [_clock(date, step_s) for date in dates]
    return [(float(from_unix(date.timestamp())), text) for date, text in zip(dates, texts, strict=True)]


def _month_starts(first: datetime, last: datetime, least_months: float) -> list[datetime]:
    step = next((step for step in (1, 2, 3, 6) if step >= least_months), None)
    step = step or 12 * int(round_step(max(least_months / 12, 1)))
    months = count(12 * first.year // step * step, step)
    dates = (datetime(month // 12, month % 12 + 1, 1, tzinfo=UTC) for month in months)
    return [date for date in takewhile(lambda date: date <= last, dates) if date >= first]


def _clock(date: datetime, step_s: float) -> str:
    if date.time() == _UNIX_EPOCH.time():
        return _day(date).rsplit(" ", 1)[0]
    if step_s < 1:
        return f"{date:%H:%M:%S.%f}"[: 9 + math.ceil(-math.log10(step_s) - 1e-9)]
    return f"{date:%H:%M:%S}" if step_s < 60 else f"{date:%H:%M}"


def _day(date: datetime) -> str:
    return numbers.utc_date(float(from_unix(date.timestamp())))


def _date(unix_s: float) -> datetime:
    return _UNIX_EPOCH + timedelta(milliseconds=round(1000 * unix_s))
