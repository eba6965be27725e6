"""Thrust arcs in words and as a table."""

from collections.abc import Sequence

import numpy as np

from core.earth.constants import DAY_S
from core.model.chart import Table
from core.model.result import Result
from core.model.thrust import ThrustArc
from core.report import numbers
from core.report.burns import STAR
from core.report.numbers import Unit, capitalized, counted, duration, in_unit, listed, percent, speed, utc

_UNRESOLVED = {
    "start": "when it started",
    "stop": "when it stopped",
    "duty cycle": "for what share of the time it fires",
} | {axis: f"its {axis} part" for axis in numbers.AXES}


def is_thrusting(result: Result) -> bool:
    """Whether it holds thrust that lasts, as arcs or as a smoother's history."""
    return bool(result.thrust_arcs or (result.thrust is not None and result.thrust.spans_s))


def summary(arcs: Sequence[ThrustArc]) -> str:
    """As "north-south station keeping since 25 Aug 2023, about 0.12 m/s a day"."""
    labels = listed(list(dict.fromkeys(map(_label, arcs))))
    start_s, end_s = arcs[0].start_s, max(arc.end_s for arc in arcs)
    first, last = numbers.utc_date(start_s), numbers.utc_date(end_s)
    if any(arc.ongoing for arc in arcs):
        dates = f"since {first}{' or earlier' * ('start' in arcs[0].unresolved)}"
    else:
        dates = f"on {first}" if first == last else f"from {first} to {last}"
    total_m_s = sum(arc.total_dv_m_s for arc in arcs)
    if len(arcs) > 1:
        return f"{labels} in {counted(len(arcs), 'period')} {dates}, {numbers.rough_speed(total_m_s)} in all"
    if end_s - start_s < DAY_S:
        return f"{labels} {dates}, about {numbers.rough_speed(total_m_s)} in all"
    return f"{labels} {dates}, about {numbers.rough_speed(_daily_m_s(arcs[0]))} a day"


def describe_arc(arc: ThrustArc, unit: Unit | None = None) -> str:
    end = "until the data end" if arc.ongoing else f"to {_time(arc.end_s, arc.sigma_end_s)}"
    total = speed(arc.total_dv_m_s, arc.sigma_total_dv_m_s, unit)
    rhythm = f", firing every {duration(arc.repeat_s)}" if arc.repeat_s else ""
    rhythm += ", north and south in turn" * bool(arc.repeat_s and arc.alternates)
    hidden = listed([_UNRESOLVED.get(name, name) for name in arc.unresolved], "or")
    said = f"{capitalized(_label(arc))}, {percent(arc.probability)} likely: "
    start = _time(arc.start_s, arc.sigma_start_s)
    if "start" in arc.unresolved:
        start = f"{utc(arc.start_s, numbers.TO_THE_MINUTE_S)} UTC or earlier"
    said += f"from {start} {end}{rhythm}, {total} in all."
    return f"{said} The data cannot tell {hidden}." if hidden else said


def arcs_table(result: Result, dv_unit: Unit | None = None) -> Table:
    arcs, unit = result.thrust_arcs, dv_unit or numbers.dv_unit(result)
    largest_m_s2 = max((float(np.abs(arc.acceleration_rtn_m_s2).max()) for arc in arcs), default=0.0)
    push = numbers.acceleration_unit(largest_m_s2)

    def row(arc: ThrustArc) -> tuple[str, ...]:
        components = zip(
            numbers.AXES, arc.acceleration_rtn_m_s2, arc.sigma_acceleration_rtn_m_s2, strict=True
        )
        duty = f"{numbers.plus_minus(100 * arc.duty_cycle, 100 * arc.sigma_duty_cycle)} %"
        stop = "still thrusting" if arc.ongoing else _time(arc.end_s, arc.sigma_end_s)
        cells = {
            "kind": capitalized(_label(arc)) + (f"\nevery {duration(arc.repeat_s)}" if arc.repeat_s else ""),
            "probability": percent(arc.probability),
            "total": in_unit(arc.total_dv_m_s, arc.sigma_total_dv_m_s, unit),
            "start": _time(arc.start_s, arc.sigma_start_s).replace(" UTC ", "\n"),
            "stop": stop.replace(" UTC ", "\n"),
            **{axis: in_unit(value, sigma, push) for axis, value, sigma in components},
            "duty cycle": duty,
        }
        return tuple(cell + STAR * (name in arc.unresolved) for name, cell in cells.items())

    axes = (f"{axis} ({push.name})" for axis in "RTN")
    header = ("Thrust", "Probability", f"Δv ({unit.name})", "Start (UTC)", "Stop (UTC)", *axes, "Duty cycle")
    caption = "R, T and N are the acceleration while the engine fires. Uncertainties are 1σ."
    caption += " N changes sign from one firing to the next." * any(arc.alternates for arc in arcs)
    caption += f" {STAR} The data do not resolve it." * any(arc.unresolved for arc in arcs)
    return Table("Thrust arcs", header, tuple(map(row, arcs)), caption)


def _daily_m_s(arc: ThrustArc) -> float:
    """The last of repeated firings has its whole interval, though the arc ends with the firing."""
    lasting_s = arc.repeat_s * len(arc.firings()) if arc.repeat_s else arc.end_s - arc.start_s
    return arc.total_dv_m_s * DAY_S / lasting_s


def _label(arc: ThrustArc) -> str:
    return arc.label or "continuous thrust"


def _time(time_s: float, sigma_s: float) -> str:
    return f"{utc(time_s, sigma_s)} UTC ± {duration(sigma_s)}"
