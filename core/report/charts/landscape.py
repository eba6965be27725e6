"""Where in time a burn could lie: the landscape over one epoch."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from core.model.arrays import Floats
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.model.inputs import Inputs
from core.model.result import Candidate, Comparison, Event, Landscape
from core.report import numbers
from core.report.charts.marks import DECADES, known_burn_lines, labelled_once, numbered_candidates
from core.report.landscape_framing import likely_span_s
from core.report.palette import GREY
from core.report.rivals import EXPLANATION_NAMES, explanation_of, leading_event

_HOUR_S = 3600.0
_MOST_TRACKS = 300
_EPOCH_AXIS = Axis("Burn epoch (UTC)", is_time=True)


def landscape_chart(
    event: Event, inputs: Inputs, landscape: Landscape | None = None, chosen: Collection[int] = ()
) -> Chart | None:
    """Probability, WRMS and delta-v of the best impulse at each epoch, from `landscape` if given.

    The candidates in `chosen` are numbered however unlikely they are.
    """
    landscape = landscape or event.landscape
    if landscape is None or not len(landscape.epoch_s):
        return None
    start_s, end_s = _padded(landscape.epoch_s)
    backdrop = _track_spans(inputs, start_s, end_s) + known_burn_lines(inputs, start_s, end_s)
    minima = [
        (
            Mark(numbers.rank_mark(index), x=burn.epoch_s, colour=index, selects=index),
            _is_on(landscape, candidate),
        )
        for index, candidate in numbered_candidates(event, chosen)
        # A pair is no minimum of these curves, and has its own map: only one that matters is marked here too.
        if len(candidate.maneuvers) == 1 or index in (event.adopted, *chosen) or candidate.probability >= 0.1
        for burn in candidate.maneuvers
        if start_s <= burn.epoch_s <= end_s
    ]
    plots: list[Plot] = []
    for plot in (_density_plot(landscape), _wrms_plot(landscape), _size_plot(landscape)):
        own = (mark for mark, is_on in minima if is_on or not plots)
        on_curve = tuple(replace(mark, y=_height(plot.series[0], mark.x)) for mark in own)
        plots.append(replace(plot, marks=backdrop + plot.marks + on_curve))
        backdrop = tuple(replace(mark, label="") for mark in backdrop)
    caption = (
        "How probable each epoch is, given a maneuver; then how well the best single burn at that epoch "
        "fits the data, and how large it would be."
    )
    caption += " Numbers mark the candidates." if minima else ""
    if event.detected and not _is_on(landscape, event.answer):
        kind = explanation_of(event.answer)
        caption += (
            f" The answer is {EXPLANATION_NAMES[kind]}, so its own WRMS and Δv are not on these curves."
        )
    return Chart("Cost landscape", replace(_EPOCH_AXIS, limits=(start_s, end_s)), tuple(plots), caption)


def landscape_readout(event: Event, epoch_s: float, landscape: Landscape | None = None) -> str:
    """The solution at the trial epoch nearest to this one."""
    landscape = landscape or event.landscape
    if landscape is None or not len(landscape.epoch_s):
        return ""
    row = int(np.argmin(np.abs(landscape.epoch_s - epoch_s)))
    dv_m_s = landscape.dv_rtn_m_s[row]
    unit = numbers.speed_unit(float(np.linalg.norm(dv_m_s)))
    size = float(np.linalg.norm(dv_m_s)) * unit.per_si
    parts = (
        f"{axis} {numbers.to_place_of(dv * unit.per_si, size)}"
        for axis, dv in zip("RTN", dv_m_s, strict=True)
    )
    return (
        f"{numbers.utc(landscape.epoch_s[row])} UTC\n{'  '.join(parts)} {unit.name}\n"
        f"WRMS {numbers.significant(landscape.wrms[row], 4)}\n"
        f"Probability density {numbers.significant(landscape.density_per_s[row] * _HOUR_S, 2)} /h"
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
        Mark(f"{result.method}" * (number == 0), x=burn.epoch_s, colour=index, selects=index)
        for index, result in enumerate(comparison.results)
        for number, burn in enumerate(result.maneuvers)
    )
    unlabelled = tuple(replace(line, label="") for line in lines)
    plots = tuple(
        replace(plot, series=(replace(plot.series[0], colour=GREY),), marks=marks)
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
    curve = Series("Probability density", landscape.epoch_s, np.maximum(per_hour, floor))
    return Plot(
        Axis("Probability (1/h)", log=True, limits=(floor / 2, peak * (peak / floor) ** 0.25)), (curve,)
    )


def _wrms_plot(landscape: Landscape) -> Plot:
    limit = () if landscape.wrms_limit is None else (Mark("Threshold", y=landscape.wrms_limit, colour=1),)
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
    return Plot(axis, (Series("WRMS", landscape.epoch_s, landscape.wrms),), limit)


def _size_plot(landscape: Landscape) -> Plot:
    size_m_s = np.linalg.norm(landscape.dv_rtn_m_s, axis=1)
    unit = numbers.speed_unit(size_m_s[np.argmax(np.nan_to_num(landscape.density_per_s))])
    log = _spans_decades(size_m_s)
    series = [Series("|Δv|", landscape.epoch_s, size_m_s * unit.per_si)]
    limits = None
    if log:
        # Where a burn could not be seen at all its estimate is zero, which a logarithmic axis cannot show.
        shown = series[0].y[series[0].y > 0]
        limits = (float(max(shown.min(), np.median(shown) / 1e3) / 3), float(shown.max() * 3))
    if landscape.show_radial:
        radial = np.abs(landscape.dv_rtn_m_s[:, 0]) * unit.per_si
        series.append(Series("|radial Δv|", landscape.epoch_s, radial, "dashed", colour=2))
    return Plot(Axis(f"Δv ({unit.name})", log=log, limits=limits), tuple(series))


def _track_spans(inputs: Inputs, start_s: float, end_s: float) -> tuple[Mark, ...]:
    observations = inputs.observations
    near = observations.take((observations.time_s >= start_s) & (observations.time_s <= end_s))
    tracks = near.take(~np.isin(near.id, inputs.excluded_ids)).tracks()
    if len(tracks) > _MOST_TRACKS:
        return ()
    return labelled_once(Mark("Tracks", x=track.start_s, x_end=track.end_s) for track in tracks)


def _height(curve: Series, x: float | None) -> float:
    known = np.isfinite(curve.y)
    return float(np.interp(x or 0.0, curve.x[known], curve.y[known])) if known.any() else 1.0


def _padded(times_s: Floats) -> tuple[float, float]:
    margin_s = 0.015 * np.ptp(times_s) or 1.0
    return float(times_s.min() - margin_s), float(times_s.max() + margin_s)


def _spans_decades(values: Floats) -> bool:
    positive = values[np.isfinite(values) & (values > 0)]
    return bool(len(positive) and positive.max() > 10 * positive.min())
