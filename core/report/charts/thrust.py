"""Continuous thrust against time: as a filter and a smoother see it, or as thrust arcs."""

from collections.abc import Sequence

import numpy as np

from core.model.arrays import Floats
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.model.inputs import Inputs
from core.model.orbit import Burn, ThrustProfile
from core.model.result import Result
from core.model.thrust import ThrustCurve, ThrustEstimates, ThrustHistory
from core.report import numbers
from core.report.charts.marks import TIME_AXIS, answer_lines, known_burn_lines, labelled_once, thrust_spans
from core.report.palette import CURVE, GREY, THRUST, TRUTH

_INSTANT_S = 1e-3


def thrust_chart(result: Result, inputs: Inputs, in_rtn: bool = True) -> Chart | None:
    """Each component of the acceleration, filtered and smoothed, then the delta-v that it adds up to.

    Thrust arcs are constant in RTN, and are drawn in those axes only.
    """
    if (thrust := result.thrust) is None or (result.thrust_arcs and not _was_smoothed(thrust)):
        return _arcs_chart(result, inputs) if result.thrust_arcs and in_rtn else None
    time_s = thrust.smoothed.time_s
    smoothed, sigma = _components(thrust.smoothed, in_rtn)
    truth = _true_acceleration(inputs, thrust.smoothed, in_rtn)
    unit = numbers.acceleration_unit(float(np.max(np.abs(smoothed))))
    drawn: list[tuple[str, ThrustEstimates | ThrustCurve, int]] = [("Filtered", thrust.filtered, 1)]
    if _was_smoothed(thrust):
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

    total = Series("Accumulated Δv", time_s, thrust.accumulated_dv_m_s, colour=CURVE)
    spans = labelled_once(
        Mark("Thrusting", x=start, x_end=end, colour=THRUST) for start, end in thrust.spans_s
    )
    marks = spans + known_burn_lines(inputs, time_s[0], time_s[-1])
    plots.append(Plot(Axis("Total Δv (m/s)"), (total,), marks))
    caption = "The filter knows only the data up to each time; the smoother uses all of them."
    return Chart("Thrust history", TIME_AXIS, tuple(plots), caption)


def running_total(burns: Sequence[Burn], also_s: Sequence[float] = ()) -> tuple[Floats, Floats]:
    """Delta-v spent against time, at each burn's start and end and at `also_s`."""
    edges_s = np.array([(burn.start_s, max(burn.end_s, burn.start_s + _INSTANT_S)) for burn in burns])
    time_s = np.union1d(edges_s, also_s)
    total_m_s = np.zeros(len(time_s))
    for burn, span_s in zip(burns, edges_s, strict=True):
        total_m_s += np.interp(time_s, span_s, (0.0, burn.size_m_s))
    return time_s, total_m_s


def _arcs_chart(result: Result, inputs: Inputs) -> Chart:
    """An unbroken arc is drawn at its mean over the duty cycle, and a repeating one firing by firing."""
    arcs = result.thrust_arcs
    firings = [(firing, arc) for arc in arcs for firing in arc.firings()]
    burns = [firing for firing, _ in firings]
    tracked_s = inputs.observations.time_s
    also_s = [tracked_s.min(), tracked_s.max()] if len(tracked_s) else []
    total_s, total_m_s = running_total([*burns, *result.maneuvers], also_s)
    time_s = _both_sides_s(burns, total_s[[0, -1]])
    time_s = time_s[time_s < max((arc.end_s for arc in arcs if arc.ongoing), default=np.inf)]
    if "start" in arcs[0].unresolved:
        time_s = time_s[time_s > arcs[0].start_s]
    value, sigma = rtn_acceleration(burns, time_s), np.zeros((len(time_s), 3))
    for firing, arc in firings:
        during = (firing.start_s <= time_s) & (time_s <= firing.end_s)
        own = arc.sigma_acceleration_rtn_m_s2 * (1.0 if arc.repeat_s else arc.duty_cycle)
        sigma[during] = np.hypot(sigma[during], own)  # arcs may overlap
    unit = numbers.acceleration_unit(float(np.abs(value).max()))
    value, spread = value * unit.per_si, 3 * np.nan_to_num(sigma, posinf=0.0) * unit.per_si
    true_burns = [burn for burn in inputs.truth.burns if burn.duration_s > 0] if inputs.truth else []
    profile = (
        inputs.truth.thrust if inputs.truth and inputs.truth.thrust and inputs.truth.thrust.in_rtn else None
    )
    rows_s = [*profile.time_s, *(profile.time_s[[0, -1]] + [-_INSTANT_S, _INSTANT_S])] if profile else []
    true_s = _both_sides_s(true_burns, np.append(total_s[[0, -1]], rows_s))
    true = rtn_acceleration(true_burns, true_s) + (profile_at(profile, true_s) if profile else 0.0)
    plots = []
    for k, axis in enumerate(numbers.AXES):
        lower, upper = value[:, k] - spread[:, k], value[:, k] + spread[:, k]
        series = [
            Series("±3σ", time_s, lower, "band", GREY, upper),
            Series("Estimated", time_s, value[:, k], colour=CURVE),
        ]
        if true.any():
            series.append(Series("True", true_s, true[:, k] * unit.per_si, "dashed", TRUTH))
        doubt = ", not resolved" if any(axis in arc.unresolved for arc in arcs) else ""
        plots.append(Plot(Axis(f"{axis.capitalize()} ({unit.name}){doubt}"), tuple(series)))
    total = Series("Accumulated Δv", total_s, total_m_s, colour=CURVE)
    plots.append(Plot(Axis("Total Δv (m/s)"), (total,), thrust_spans(result) + answer_lines(result)))
    caption = "The acceleration in each thrust arc, and the delta-v that the arcs and any burns add up to."
    if any((arc.duty_cycle < 1 or "duty cycle" in arc.unresolved) and not arc.repeat_s for arc in arcs):
        caption += " Where the engine's pauses cannot be placed, it is the mean over them."
    if any(arc.ongoing for arc in arcs):
        caption += " The thrust had not stopped when the data ended."
    return Chart("Thrust history", TIME_AXIS, tuple(plots), caption)


def rtn_acceleration(burns: Sequence[Burn], time_s: Floats) -> Floats:
    """(n, 3), of the finite burns among these."""
    rtn = np.zeros((len(time_s), 3))
    for burn in burns:
        if burn.duration_s > 0:
            rtn[(time_s >= burn.start_s) & (time_s <= burn.end_s)] += burn.dv_rtn_m_s / burn.duration_s
    return rtn


def profile_at(profile: ThrustProfile, time_s: Floats) -> Floats:
    """(n, 3), in the profile's own axes."""
    return np.column_stack(
        [np.interp(time_s, profile.time_s, each, 0, 0) for each in profile.acceleration_m_s2.T]
    )


def _both_sides_s(burns: Sequence[Burn], also_s: Floats) -> Floats:
    """Times just before and after each start and stop, at which a line shows the steps."""
    edges_s = np.array([(burn.start_s, burn.end_s) for burn in burns]).ravel()
    return np.union1d([edges_s - _INSTANT_S, edges_s + _INSTANT_S], also_s[~np.isin(also_s, edges_s)])


def _was_smoothed(thrust: ThrustHistory) -> bool:
    return not np.array_equal(thrust.smoothed.acceleration_m_s2, thrust.filtered.acceleration_m_s2)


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
    rtn = rtn_acceleration(inputs.truth.burns, time_s)
    if (profile := inputs.truth.thrust) is not None:
        rows = profile_at(profile, time_s)
        rtn += rows if profile.in_rtn else np.einsum("nji,nj->ni", axes, rows)
    return rtn if in_rtn else np.einsum("nij,nj->ni", axes, rtn)
