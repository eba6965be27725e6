"""Lay the analyst's selection over a chart: the chosen candidates, a second fit, and what is excluded."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from core.model.arrays import Flags, Floats, Ints
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.model.result import Event, Result
from core.report.charts.marks import candidate_mark
from core.report.palette import GREY, TRUTH
from maneuver_gui.views.plotting.frame import bar_width, home_x_range

EXCLUDED = "Excluded by you"


def with_candidates(
    chart: Chart, event: Event | None, chosen: tuple[int, ...], selectable: bool = True
) -> Chart:
    """A line at each burn of the chosen candidates that the chart does not mark. Its axis stays as it was."""
    if event is None or not chart.x_axis.is_time:
        return chart
    marked = {mark.selects for plot in chart.plots for mark in plot.marks if selectable}
    x_axis = replace(chart.x_axis, limits=home_x_range(chart))
    lines = tuple(
        replace(mark, x=burn.epoch_s)
        if selectable
        else Mark(f"Burn {mark.label}", burn.epoch_s, colour=mark.colour)
        for index in chosen
        if index not in marked
        for mark in [candidate_mark(event, index)]
        for burn in event.candidates[index].maneuvers
    )
    plots = tuple(replace(plot, marks=plot.marks + lines) for plot in chart.plots)
    return replace(chart, x_axis=x_axis, plots=plots)


def with_events(chart: Chart, result: Result, selected: int) -> Chart:
    """In place of the chart's lines, one at each burn that selects its event, by the timeline's number."""
    detected = [index for index, event in enumerate(result.events) if event.detected]
    lines = tuple(
        Mark(str(number), x=burn.epoch_s, colour=1, selects=index, meaning="Selected burn")
        if index == selected
        else Mark("", x=burn.epoch_s, selects=index, meaning="Burn")
        for number, index in enumerate(detected, 1)
        for burn in result.events[index].answer.maneuvers
    )
    spans = tuple(mark for mark in chart.plots[0].marks if mark.x_end is not None)
    return replace(chart, plots=tuple(replace(plot, marks=spans + lines) for plot in chart.plots))


def without_gaps(chart: Chart) -> Chart:
    """Against the number of each time tag, so that a track of seconds among days can be seen."""
    times_s = np.unique(np.concatenate([series.x for plot in chart.plots for series in plot.series]))

    def number(time_s: Floats | float) -> Any:
        return np.interp(time_s, times_s, np.arange(1.0, len(times_s) + 1), 0.5, len(times_s) + 0.5)

    def renumbered(plot: Plot) -> Plot:
        series = tuple(replace(each, x=number(each.x)) for each in plot.series)
        marks = tuple(
            replace(mark, x=number(mark.x), x_end=mark.x_end and number(mark.x_end)) if mark.x else mark
            for mark in plot.marks
        )
        return replace(plot, series=series, marks=marks)

    x_axis = Axis("Observation times, numbered in order")
    return replace(chart, x_axis=x_axis, plots=tuple(map(renumbered, chart.plots)))


def laid_over(fits: list[tuple[str, int, Chart]]) -> Chart:
    """Charts of several fits as one, in which each fit has its name and its colour."""
    fits = [(name, colour, _per_unit(chart)) for name, colour, chart in fits]
    first = fits[0][2]
    plots = []
    for plot in first.plots:
        series = [replace(each, colour=GREY) for each in plot.series if not _is_data(each)]
        for rank, (name, colour, chart) in reversed(list(enumerate(fits))):  # the first is drawn on top
            same = next((other for other in chart.plots if other.y_axis.label == plot.y_axis.label), None)
            series += _recoloured(same, name, colour, underneath=rank > 0) if same else ()
        plots.append(replace(plot, series=tuple(series)))
    return replace(first, plots=tuple(plots))


def with_exclusions(chart: Chart, excluded_ids: Ints) -> Chart:
    """Observations that the analyst has excluded since the run become crosses."""
    if not len(excluded_ids):
        return chart
    plots = []
    for plot in chart.plots:
        series: list[Series] = []
        for each in plot.series:
            if each.ids is None or not (out := np.isin(each.ids, excluded_ids)).any():
                series.append(each)
            else:
                series += [
                    _rows(each, ~out),
                    replace(_rows(each, out), label=EXCLUDED, style="crosses", colour=TRUTH),
                ]
        plots.append(replace(plot, series=tuple(series)))
    return replace(chart, plots=tuple(plots))


def _per_unit(chart: Chart) -> Chart:
    """A histogram by density, so that it can be compared with one of other bins."""
    plot = chart.plots[0]
    if (bars := next((each for each in plot.series if each.style == "bars"), None)) is None:
        return chart
    series = tuple(replace(each, y=each.y / bar_width(bars)) for each in plot.series)
    return replace(chart, plots=(replace(plot, y_axis=Axis("Count per σ"), series=series),))


def _is_data(series: Series) -> bool:
    return series.style in ("points", "crosses", "bars")


def _recoloured(plot: Plot, name: str, colour: int, underneath: bool) -> Iterator[Series]:
    for series in filter(_is_data, plot.series):
        if series.style != "crosses":
            yield replace(series, label=name, colour=colour)
        elif not underneath:
            yield series


def _rows(series: Series, rows: Flags) -> Series:
    return replace(
        series,
        x=series.x[rows],
        y=series.y[rows],
        y_error=None if series.y_error is None else series.y_error[rows],
        ids=None if series.ids is None else series.ids[rows],
    )
