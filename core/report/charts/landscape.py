"""Where in time a burn could lie: the landscape over one epoch, and the maps over two."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from core.model.arrays import Floats
from core.model.chart import Axis, Chart, HeatMap, Mark, Plot, Series
from core.model.inputs import Inputs
from core.model.orbit import Burn
from core.model.result import Candidate, Comparison, Event, Landscape, Surface
from core.report import numbers
from core.report.charts.marks import known_burn_lines, labelled_once
from core.report.palette import GREY, TRUTH
from core.report.rivals import WORTH_NAMING, leading_event

_HOUR_S = 3600.0
_DECADES = 6  # of probability shown below the peak
_MOST_TRACKS = 300
_ALWAYS_NUMBERED = 3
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
        Mark(numbers.rank_mark(index), x=burn.epoch_s, colour=index, selects=index)
        for index, candidate in _numbered(event, chosen)
        for burn in candidate.maneuvers
        if start_s <= burn.epoch_s <= end_s
    ]
    plots = []
    for plot in (_density_plot(landscape), _wrms_plot(landscape), _size_plot(landscape)):
        curve = plot.series[0]
        on_curve = tuple(replace(mark, y=_height(curve, mark.x)) for mark in minima)
        plots.append(replace(plot, marks=backdrop + plot.marks + on_curve))
        backdrop = tuple(replace(mark, label="") for mark in backdrop)
    caption = (
        "The best single impulse at each trial epoch: how probable that epoch is, how well it fits the data, "
        "and how large the burn would be. Numbers mark the candidates."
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
    parts = (f"{axis} {numbers.in_unit(dv, None, unit)}" for axis, dv in zip("RTN", dv_m_s, strict=True))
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

    def spliced(column: str) -> Floats:
        coarse = getattr(whole, column)
        return np.concatenate([coarse[before], getattr(zoomed, column), coarse[after]])

    return replace(
        whole,
        epoch_s=spliced("epoch_s"),
        density_per_s=spliced("density_per_s"),
        wrms=spliced("wrms"),
        dv_rtn_m_s=spliced("dv_rtn_m_s"),
    )


def surface_charts(
    event: Event, inputs: Inputs | None = None, chosen: Collection[int] = ()
) -> tuple[Chart, ...]:
    """A heat map for each kind of explanation that has two times to it, with its candidates numbered."""
    accounts = [
        (Mark(numbers.rank_mark(index), colour=index, selects=index), candidate.maneuvers)
        for index, candidate in _numbered(event, chosen)
    ]
    true = inputs.truth.burns if inputs is not None and inputs.truth is not None else ()
    true = tuple(burn for burn in true if event.window_s[0] <= burn.epoch_s <= event.window_s[1])
    return tuple(
        _surface_chart(surface, [*accounts, (Mark("True", colour=TRUTH), true)])
        for surface in event.surfaces
        if surface.log10_probability.size
    )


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
    limits = _padded(np.append(landscape.epoch_s, [line.x for line in lines if line.x is not None]))
    caption = f"Each method's burn epoch, on the landscape of {source.method}."
    return Chart("Epochs by method", replace(_EPOCH_AXIS, limits=limits), plots, caption)


def _numbered(event: Event, chosen: Collection[int]) -> list[tuple[int, Candidate]]:
    return [
        (index, candidate)
        for index, candidate in enumerate(event.candidates)
        if index < _ALWAYS_NUMBERED
        or index in (event.adopted, *chosen)
        or candidate.hand_picked
        or candidate.probability >= WORTH_NAMING
    ]


def _density_plot(landscape: Landscape) -> Plot:
    per_hour = np.nan_to_num(landscape.density_per_s * _HOUR_S, posinf=0.0)
    peak = float(per_hour.max()) or 1.0
    floor = peak * 10.0**-_DECADES
    curve = Series("Probability density", landscape.epoch_s, np.maximum(per_hour, floor))
    return Plot(Axis("Probability (1/h)", log=True, limits=(floor / 2, peak * 30)), (curve,))


def _wrms_plot(landscape: Landscape) -> Plot:
    limit = () if landscape.wrms_limit is None else (Mark("Threshold", y=landscape.wrms_limit, colour=1),)
    axis = Axis("WRMS", log=_spans_decades(landscape.wrms))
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


def _surface_chart(surface: Surface, accounts: list[tuple[Mark, Sequence[Burn]]]) -> Chart:
    if surface.explanation == "finite":
        title, x_label, y_axis, y_scale = "One long burn", "Start (UTC)", Axis("Length (min)"), 1 / 60
        if surface.y_s.max() > 3 * _HOUR_S:
            y_axis, y_scale = Axis("Length (h)"), 1 / _HOUR_S
        caption = "The probability of each start and length, relative to the best."
    else:
        title, x_label, y_scale = "Two burns", "First burn (UTC)", 1.0
        y_axis = Axis("Second burn (UTC)", is_time=True)
        caption = "The probability of each pair of epochs, relative to the best."
    marks = [Mark("", x=x_s, y=y_s * y_scale) for x_s, y_s in surface.minima]
    for mark, burns in accounts:
        place = _place_on(surface, burns)
        if place and _covers(surface.x_s, place[0]) and _covers(surface.y_s, place[1]):
            marks.append(replace(mark, x=place[0], y=place[1] * y_scale))
    values = np.maximum(surface.log10_probability, -_DECADES)
    heat_map = HeatMap("log₁₀ relative probability", surface.x_s, surface.y_s * y_scale, values)
    caption += " Dots mark the minima of the cost, and numbers the candidates of this kind."
    return Chart(title, Axis(x_label, is_time=True), (Plot(y_axis, (), tuple(marks), heat_map),), caption)


def _place_on(surface: Surface, burns: Sequence[Burn]) -> tuple[float, float] | None:
    if surface.explanation == "finite":
        return (burns[0].start_s, burns[0].duration_s) if len(burns) == 1 and burns[0].duration_s else None
    return (burns[0].epoch_s, burns[1].epoch_s) if len(burns) == 2 else None


def _covers(centres: Floats, value: float) -> bool:
    cell = np.ptp(centres) / max(len(centres) - 1, 1)
    return bool(centres[0] - cell <= value <= centres[-1] + cell)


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
