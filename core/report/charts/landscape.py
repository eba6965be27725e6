"""Where in time a burn could lie: the landscape over one epoch."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Literal

import numpy as np

from core.model.arrays import Floats
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.model.inputs import Inputs
from core.model.result import Candidate, Comparison, Event, Landscape, Maneuver
from core.report import numbers
from core.report.charts.marks import (
    DECADES,
    candidate_mark,
    known_burn_lines,
    labelled_once,
    marked_candidates,
)
from core.report.landscape_framing import likely_span_s
from core.report.palette import CURVE, GREY
from core.report.rivals import EXPLANATION_NAMES, explanation_of, leading_event

FitMeasure = Literal["chi2", "wrms"]

# Quantiles of χ² with one degree of freedom: the epoch, with the orbit and the delta-v fitted at each.
CONFIDENCE_LEVELS = {"68 %": 1.0, "95 %": 3.841, "99.7 %": 9.0}

_HOUR_S = 3600.0
_MOST_TRACKS = 300
_HIGHEST_CHI2 = 14.0
_EPOCH_AXIS = Axis("Burn epoch (UTC)", is_time=True)


def landscape_chart(
    event: Event,
    inputs: Inputs,
    landscape: Landscape | None = None,
    chosen: Collection[int] = (),
    measures: tuple[FitMeasure, ...] = ("chi2", "wrms"),
) -> Chart | None:
    """Probability, fit and delta-v of the best impulse at each epoch, from `landscape` if given.

    The candidates in `chosen` are numbered however unlikely they are. WRMS stands in where there is no χ².
    """
    landscape = landscape or event.landscape
    if landscape is None or not len(landscape.epoch_s):
        return None
    start_s, end_s = _padded(landscape.epoch_s)
    backdrop = _track_spans(inputs, start_s, end_s) + known_burn_lines(inputs, start_s, end_s)
    minima = [
        (replace(candidate_mark(event, index), x=burn.epoch_s), burn, event.candidates[index])
        for index in marked_candidates(event, chosen)
        for burn in event.candidates[index].maneuvers
        if start_s <= burn.epoch_s <= end_s
    ]
    density = _density_plot(landscape)
    peaks = tuple(
        _on_curve(density, replace(mark, x=_peak_s(landscape, burn, candidate)))
        for mark, burn, candidate in minima
    )
    plots = [replace(density, marks=backdrop + peaks)]
    backdrop = tuple(replace(mark, label="") for mark in backdrop)
    chi2 = delta_chi2(event, landscape) if "chi2" in measures else None
    others = [] if chi2 is None else [_chi2_plot(landscape, chi2)]
    others += [_wrms_plot(landscape)] if chi2 is None or "wrms" in measures else []
    for plot in (*others, _size_plot(landscape)):
        own = (_on_curve(plot, mark) for mark, _, candidate in minima if _is_on(landscape, candidate))
        plots.append(replace(plot, marks=(*backdrop, *plot.marks, *own)))
    caption = (
        "How probable each epoch is, given a maneuver; then how well the best single burn at that epoch "
        "fits the data, and how large it would be."
    )
    if chi2 is not None:
        caption += " The data alone rule out, with the confidence shown, the epochs above a dashed line."
    if event.detected and not _is_on(landscape, event.answer):
        kind = EXPLANATION_NAMES[explanation_of(event.answer)]
        caption += f" The answer is {kind}, so its own fit and Δv are not on these curves."
    return Chart("Cost landscape", replace(_EPOCH_AXIS, limits=(start_s, end_s)), tuple(plots), caption)


def has_chi2(event: Event) -> bool:
    """Whether its WRMS comes from its scan, which knows the number of rows and the noise."""
    return event.scan is not None and event.landscape is not None and not event.landscape.own_curves


def delta_chi2(event: Event, landscape: Landscape) -> Floats | None:
    """N (WRMS² − least WRMS²) / s², for N rows whose noise was found to be s times the stated."""
    if event.scan is None or event.landscape is None or not has_chi2(event):
        return None
    least = np.fmin.reduce(np.append(event.landscape.wrms, landscape.wrms))
    return event.scan.row_count * (landscape.wrms**2 - least**2) / event.scan.noise_scale**2


def landscape_readout(
    event: Event, epoch_s: float, unit: numbers.Unit, landscape: Landscape | None = None
) -> str:
    """The solution at the trial epoch nearest to this one."""
    landscape = landscape or event.landscape
    if landscape is None or not len(landscape.epoch_s):
        return ""
    row = int(np.argmin(np.abs(landscape.epoch_s - epoch_s)))
    dv_m_s = landscape.dv_rtn_m_s[row]
    size = float(np.linalg.norm(dv_m_s)) * unit.per_si
    parts = (
        f"{axis} {numbers.to_place_of(dv * unit.per_si, size)}"
        for axis, dv in zip("RTN", dv_m_s, strict=True)
    )
    chi2 = delta_chi2(event, landscape)
    above_best = "" if chi2 is None else f", Δχ² {chi2[row]:.1f}"
    return (
        f"{numbers.utc(landscape.epoch_s[row])} UTC\n{'  '.join(parts)} {unit.name}\n"
        f"WRMS {numbers.significant(landscape.wrms[row], 4)}{above_best}\n"
        f"Probability density {numbers.significant(landscape.density_per_s[row] * _HOUR_S, 2)} per hour"
    )


def with_detail(whole: Landscape, zoomed: Landscape) -> Landscape:
    """The whole landscape, with the rows of a finer one in place of its own over that one's span."""
    if not len(zoomed.epoch_s):
        return whole
    before, after = whole.epoch_s < zoomed.epoch_s[0], whole.epoch_s > zoomed.epoch_s[-1]

    return _by_column(
        whole,
        lambda name: np.concatenate(
            [getattr(whole, name)[before], getattr(zoomed, name), getattr(whole, name)[after]]
        ),
    )


def close_up(event: Event) -> Landscape | None:
    """The part of the landscape that holds the answer and the probability, if that is a small part."""
    landscape, span_s = event.landscape, likely_span_s(event)
    if landscape is None or span_s is None:
        return None
    rows = (landscape.epoch_s >= span_s[0]) & (landscape.epoch_s <= span_s[1])
    if rows.sum() < 10:
        return None
    return _by_column(landscape, lambda name: getattr(landscape, name)[rows])


def comparison_chart(comparison: Comparison) -> Chart | None:
    """Every method's epochs on the first landscape that there is. A mark selects its method's result."""
    for source in comparison.results:
        index = leading_event(source)
        landscape = None if index is None else source.events[index].landscape
        if landscape is not None and len(landscape.epoch_s):
            break
    else:
        return None
    lines = tuple(
        Mark(result.method * (number == 0), burn.epoch_s, colour=index, selects=index, meaning=result.method)
        for index, result in enumerate(comparison.results)
        for number, burn in enumerate(result.maneuvers)
    )
    unlabelled = tuple(replace(line, label="") for line in lines)
    plots = tuple(
        replace(plot, marks=marks)
        for plot, marks in ((_density_plot(landscape), lines), (_wrms_plot(landscape), unlabelled))
    )
    likely_s = likely_span_s(source.events[index or 0]) or landscape.epoch_s
    limits = _padded(np.append(likely_s, [line.x for line in lines if line.x is not None]))
    caption = f"Each method's burn epoch, on the landscape of {source.method}."
    return Chart("Epochs by method", replace(_EPOCH_AXIS, limits=limits), plots, caption)


def _is_on(landscape: Landscape, candidate: Candidate) -> bool:
    """Whether the WRMS and Δv curves are of this candidate's kind of burn. They are usually an impulse's."""
    if explanation_of(candidate) != "finite":
        return explanation_of(candidate) == "impulse"
    curve = np.interp(candidate.maneuvers[0].epoch_s, landscape.epoch_s, landscape.wrms)
    return candidate.wrms is None or bool(curve <= 1.05 * candidate.wrms)


def _by_column(landscape: Landscape, column: Callable[[str], Floats]) -> Landscape:
    return replace(
        landscape,
        epoch_s=column("epoch_s"),
        density_per_s=column("density_per_s"),
        wrms=column("wrms"),
        dv_rtn_m_s=column("dv_rtn_m_s"),
    )


def _density_plot(landscape: Landscape) -> Plot:
    per_hour = np.nan_to_num(landscape.density_per_s * _HOUR_S, posinf=0.0)
    peak = float(per_hour.max()) or 1.0
    floor = float(np.clip(per_hour.min(), peak * 10.0**-DECADES, peak / 100))
    curve = Series("Probability density", landscape.epoch_s, np.maximum(per_hour, floor), colour=CURVE)
    return Plot(
        Axis("Probability per hour", log=True, limits=(floor / 2, peak * (peak / floor) ** 0.25)), (curve,)
    )


def _chi2_plot(landscape: Landscape, chi2: Floats) -> Plot:
    levels = tuple(
        Mark(name, y=level, meaning="Confidence levels") for name, level in CONFIDENCE_LEVELS.items()
    )
    axis = Axis("Δχ² from the best fit", limits=(-0.1 * _HIGHEST_CHI2, _HIGHEST_CHI2))
    return Plot(axis, (Series("Δχ²", landscape.epoch_s, chi2, colour=CURVE),), levels)


def _wrms_plot(landscape: Landscape) -> Plot:
    limit = () if landscape.wrms_limit is None else (Mark("The method's limit", y=landscape.wrms_limit),)
    known = np.isfinite(landscape.wrms)
    epoch_s, wrms = landscape.epoch_s[known], landscape.wrms[known]
    axis = Axis("WRMS", log=_spans_decades(wrms))
    if len(wrms):
        # A narrow spike beside a track would flatten everything else.
        usual = np.percentile(np.interp(np.linspace(epoch_s[0], epoch_s[-1], 500), epoch_s, wrms), 90)
        least = float(wrms.min())
        top = float(max(1.5 * least, 1.2 * (landscape.wrms_limit or 0.0), least + 1.5 * (usual - least)))
        if wrms.max() > 1.5 * top and top < 10 * least:
            axis = Axis("WRMS", limits=(least - 0.08 * (top - least), top))
    return Plot(axis, (Series("WRMS", landscape.epoch_s, landscape.wrms, colour=CURVE),), limit)


def _size_plot(landscape: Landscape) -> Plot:
    size_m_s = np.linalg.norm(landscape.dv_rtn_m_s, axis=1)
    log = _spans_decades(size_m_s)
    series = [Series("|Δv|", landscape.epoch_s, size_m_s, colour=CURVE)]
    limits = None
    if log:
        # Where a burn could not be seen at all its estimate is zero, which a logarithmic axis cannot show.
        shown = series[0].y[series[0].y > 0]
        limits = (float(max(shown.min(), np.median(shown) / 1e3) / 3), float(shown.max() * 3))
    if landscape.show_radial:
        radial = np.abs(landscape.dv_rtn_m_s[:, 0])
        series.append(Series("|radial Δv|", landscape.epoch_s, radial, "dashed", colour=GREY))
    return Plot(Axis("|Δv| (m/s)", log=log, limits=limits), tuple(series))


def _track_spans(inputs: Inputs, start_s: float, end_s: float) -> tuple[Mark, ...]:
    observations = inputs.observations
    near = observations.take((observations.time_s >= start_s) & (observations.time_s <= end_s))
    tracks = near.take(~np.isin(near.id, inputs.excluded_ids)).tracks()
    if len(tracks) > _MOST_TRACKS:
        return ()
    return labelled_once(Mark("Tracks", x=track.start_s, x_end=track.end_s) for track in tracks)


def _peak_s(landscape: Landscape, burn: Maneuver, candidate: Candidate) -> float:
    """The top of the slope that a lone burn stands on, unless that lies beyond its 3σ."""
    if candidate.hand_picked or len(candidate.maneuvers) > 1:
        return burn.epoch_s
    epoch_s, density = landscape.epoch_s, np.nan_to_num(landscape.density_per_s, posinf=0.0)
    row = int(np.argmin(np.abs(epoch_s - burn.epoch_s)))
    while True:
        around = range(max(row - 1, 0), min(row + 2, len(epoch_s)))
        if density[uphill := max(around, key=density.__getitem__)] <= density[row]:
            break
        row = uphill
    return float(epoch_s[row]) if abs(epoch_s[row] - burn.epoch_s) <= 3 * burn.sigma_epoch_s else burn.epoch_s


def _on_curve(plot: Plot, mark: Mark) -> Mark:
    curve = plot.series[0]
    known = np.isfinite(curve.y)
    return replace(
        mark, y=float(np.interp(mark.x or 0.0, curve.x[known], curve.y[known])) if known.any() else 1.0
    )


def _padded(times_s: Floats) -> tuple[float, float]:
    margin_s = 0.015 * np.ptp(times_s) or 1.0
    return float(times_s.min() - margin_s), float(times_s.max() + margin_s)


def _spans_decades(values: Floats) -> bool:
    positive = values[np.isfinite(values) & (values > 0)]
    return bool(len(positive) and positive.max() > 10 * positive.min())
