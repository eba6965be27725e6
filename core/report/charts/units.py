"""Delta-v is charted in m/s, and shown in the analyst's unit."""

import re
from dataclasses import replace

from core.model.chart import Chart, Plot
from core.report.numbers import SPEED_UNITS, Unit

_DV_LABEL = re.compile(rf"(.*(?:Δv|burn)\|?) \(({'|'.join(SPEED_UNITS)})\)")


def with_dv_unit(chart: Chart, unit: Unit) -> Chart:
    """Each plot whose axis is labelled as "… Δv (m/s)" is scaled. A method's own charts follow too."""
    return replace(chart, plots=tuple(_scaled(plot, unit) for plot in chart.plots))


def _scaled(plot: Plot, unit: Unit) -> Plot:
    if not (found := _DV_LABEL.fullmatch(plot.y_axis.label)):
        return plot
    factor, limits = unit.per_si / SPEED_UNITS[found[2]].per_si, plot.y_axis.limits
    series = tuple(
        replace(
            each,
            y=factor * each.y,
            y_upper=None if each.y_upper is None else factor * each.y_upper,
            y_error=None if each.y_error is None else factor * each.y_error,
        )
        for each in plot.series
    )
    marks = tuple(mark if mark.y is None else replace(mark, y=factor * mark.y) for mark in plot.marks)
    limits = None if limits is None else (factor * limits[0], factor * limits[1])
    y_axis = replace(plot.y_axis, label=f"{found[1]} ({unit.name})", limits=limits)
    return replace(plot, y_axis=y_axis, series=series, marks=marks)
