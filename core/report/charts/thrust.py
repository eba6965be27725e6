"""Continuous thrust against time."""

import numpy as np

from core.model.arrays import Floats
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.model.inputs import Inputs
from core.model.result import Result
from core.model.thrust import ThrustCurve, ThrustEstimates
from core.report import numbers
from core.report.charts.marks import TIME_AXIS, known_burn_lines, labelled_once
from core.report.palette import TRUTH


def thrust_chart(result: Result, inputs: Inputs, in_rtn: bool = True) -> Chart | None:
    """Each component of the acceleration, filtered and smoothed, then the delta-v that it adds up to."""
    if (thrust := result.thrust) is None:
        return None
    time_s = thrust.smoothed.time_s
    smoothed, sigma = _components(thrust.smoothed, in_rtn)
    truth = _true_acceleration(inputs, thrust.smoothed, in_rtn)
    unit = numbers.acceleration_unit(float(np.max(np.abs(smoothed))))
    drawn: list[tuple[str, ThrustEstimates | ThrustCurve, int]] = [("Filtered", thrust.filtered, 1)]
    if not np.array_equal(thrust.smoothed.acceleration_m_s2, thrust.filtered.acceleration_m_s2):
        drawn.append(("Smoothed", thrust.curve or thrust.smoothed, 0))
    plots = []
    for k, name in enumerate(map(str.capitalize, numbers.AXES) if in_rtn else ("GCRF x", "GCRF y", "GCRF z")):
        series = []
        for label, estimates, colour in drawn:
            value, spread = (column[:, k] * unit.per_si for column in _components(estimates, in_rtn))
            times_s = estimates.time_s
            series.append(
                Series(f"{label} ±3σ", times_s, value - 3 * spread, "band", colour, value + 3 * spread)
            )
            series.append(Series(label, times_s, value, colour=colour))
        framed = smoothed[:, k]
        if truth is not None:
            series.append(Series("True", time_s, truth[:, k] * unit.per_si, "dashed", TRUTH))
            framed = np.append(framed, truth[:, k])
        # Framed on the smoother: the filter's first steps would flatten everything else.
        margin = 0.15 * np.ptp(framed) + 8 * np.median(sigma[:, k]) or 1 / unit.per_si
        limits = ((framed.min() - margin) * unit.per_si, (framed.max() + margin) * unit.per_si)
        plots.append(Plot(Axis(f"{name} ({unit.name})", limits=limits), tuple(series)))

    dv_unit = numbers.speed_unit(float(thrust.accumulated_dv_m_s[-1]))
    total = Series("Accumulated Δv", time_s, thrust.accumulated_dv_m_s * dv_unit.per_si)
    spans = labelled_once(Mark("Thrusting", x=start, x_end=end, colour=2) for start, end in thrust.spans_s)
    marks = spans + known_burn_lines(inputs, time_s[0], time_s[-1])
    plots.append(Plot(Axis(f"Δv ({dv_unit.name})"), (total,), marks))
    caption = "The filter knows only the data up to each time; the smoother uses all of them."
    return Chart("Thrust history", TIME_AXIS, tuple(plots), caption)


def _components(estimates: ThrustEstimates | ThrustCurve, in_rtn: bool) -> tuple[Floats, Floats]:
    if in_rtn:
        return estimates.acceleration_rtn_m_s2, estimates.sigma_acceleration_rtn_m_s2
    return estimates.acceleration_m_s2, estimates.sigma_acceleration_m_s2


def _true_acceleration(inputs: Inputs, estimates: ThrustEstimates, in_rtn: bool) -> Floats | None:
    """A simulation's thrust and long burns at the estimates' times."""
    if inputs.truth is None:
        return None
    from core.earth.frames import rtn_axes

    time_s = estimates.time_s
    axes = rtn_axes(np.hstack([estimates.position_m, estimates.velocity_m_s]))
    rtn = np.zeros((len(time_s), 3))
    if (profile := inputs.truth.thrust) is not None:
        rows = np.column_stack(
            [np.interp(time_s, profile.time_s, a, 0, 0) for a in profile.acceleration_m_s2.T]
        )
        rtn += rows if profile.in_rtn else np.einsum("nji,nj->ni", axes, rows)
    for burn in inputs.truth.burns:
        if burn.duration_s > 0:
            rtn[(time_s >= burn.start_s) & (time_s <= burn.end_s)] += burn.dv_rtn_m_s / burn.duration_s
    return rtn if in_rtn else np.einsum("nij,nj->ni", axes, rtn)
