"""Lay the analyst's selection over a chart: the chosen candidates, a second fit, and what is excluded."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.model.arrays import Flags, Ints
from core.model.chart import Chart, Mark, Plot, Series
from core.model.result import Event
from core.report.numbers import rank_mark
from core.report.palette import GREY, TRUTH

EXCLUDED = "Excluded"


def with_candidates(chart: Chart, event: Event, chosen: tuple[int, ...], selectable: bool = True) -> Chart:
    """A line at each burn of the chosen candidates, through every plot against time."""
    lines = tuple(
        Mark(
            rank_mark(index) if selectable else f"Candidate {rank_mark(index)}",
            x=burn.epoch_s,
            colour=index,
            selects=index if selectable else None,
        )
        for index in chosen
        for burn in event.candidates[index].maneuvers
    )
    return replace(chart, plots=tuple(replace(plot, marks=plot.marks + lines) for plot in chart.plots))


def laid_over(fits: list[tuple[str, int, Chart]]) -> Chart:
    """Charts of several fits as one, in which each fit has its name and its colour."""
    first = fits[0][2]
    plots = []
    for plot in first.plots:
        series = [replace(each, colour=GREY) for each in plot.series if not _is_data(each)]
        for rank, (name, colour, chart) in reversed(list(enumerate(fits))):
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
