"""What a chart's legend lists, on screen and on paper."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from core.model.chart import Chart, Mark, Plot

FILL_OPACITIES = {"band": 0.24, "inner band": 0.45, "bars": 0.7}


@dataclass(frozen=True)
class LegendEntry:
    """`style` is a series' style, "upright" (a vertical line), "inner band", "thin", "arrow" or "sensor"."""

    label: str
    style: str
    colour: int


def entries_by_plot(chart: Chart) -> list[list[LegendEntry]]:
    """An entry stands once, with the first plot that has it."""
    seen: set[LegendEntry] = set()
    legends = []
    for plot in chart.plots:
        legends.append(
            [entry for entry in dict.fromkeys(_entries(plot)) if entry.label and entry not in seen]
        )
        seen.update(legends[-1])
    return legends


def tagged_once(plots: Sequence[Plot]) -> Iterator[Plot]:
    """Without the tags that a plot above already has."""
    seen: set[tuple[str, int | None]] = set()
    for plot in plots:
        marks = tuple(
            replace(mark, label="") if tag_of(mark) and (mark.label, mark.selects) in seen else mark
            for mark in plot.marks
        )
        seen.update((mark.label, mark.selects) for mark in plot.marks)
        yield replace(plot, marks=marks)


def mark_style(mark: Mark) -> str:
    if mark.x_end is not None:
        return "band"
    return "dashed" if mark.x is None else "upright" if mark.y is None else "points"


def tag_of(mark: Mark) -> str:
    """The words that stand at the mark itself. A mark that has none is named in the legend by its label."""
    return mark.label if mark.meaning or mark.selects is not None else ""


def _entries(plot: Plot) -> Iterator[LegendEntry]:
    banded: set[int] = set()
    for series in plot.series:
        if len(plot.series) == 1 and series.style == "line" and series.candidate is None:
            continue  # the axis names it
        inner = series.style == "band" and series.colour in banded
        yield LegendEntry(series.label, "inner band" if inner else series.style, series.colour)
        if series.style == "band":
            banded.add(series.colour)
    for mark in plot.marks:
        yield LegendEntry(mark.meaning or mark.label * (mark.selects is None), mark_style(mark), mark.colour)
