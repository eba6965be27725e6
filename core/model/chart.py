"""A chart described as data, which pyqtgraph draws on screen and matplotlib on paper."""

from dataclasses import dataclass
from typing import Literal

from core.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Axis:
    """`label` names the unit. A time axis holds the model's times and is drawn in UTC."""

    label: str
    is_time: bool = False
    log: bool = False
    limits: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """A band fills from `y` to `y_upper`. NaN breaks a line. `ids` makes points selectable."""

    label: str
    x: Floats
    y: Floats
    style: Literal["line", "thin", "dashed", "steps", "points", "crosses", "bars", "band"] = "line"
    colour: int = 0  # an index into the palette; -1 is grey
    y_upper: Floats | None = None
    y_error: Floats | None = None
    ids: Ints | None = None
    candidate: int | None = None  # on screen it stands out while this candidate is selected


@dataclass(frozen=True)
class Mark:
    """A labelled point; a vertical line with no `y`, a horizontal one with no `x`, a span with `x_end`."""

    label: str
    x: float | None = None
    y: float | None = None
    x_end: float | None = None
    colour: int = -1
    selects: int | None = None  # the index of the candidate or event that it stands for
    meaning: str = ""  # its words in the legend. With these, `label` stands at the mark itself


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`values[j, i]` lies at `x[i]`, `y[j]`, both evenly spaced. NaN is left blank."""

    label: str
    x: Floats
    y: Floats
    values: Floats


@dataclass(frozen=True)
class Plot:
    y_axis: Axis
    series: tuple[Series, ...] = ()
    marks: tuple[Mark, ...] = ()
    heat_map: HeatMap | None = None
    height: float = 1.0  # relative to the chart's other plots
    is_map: bool = False  # both axes are places, and move together


@dataclass(frozen=True)
class Chart:
    """Plots stacked on one x axis."""

    title: str
    x_axis: Axis
    plots: tuple[Plot, ...]
    caption: str = ""


@dataclass(frozen=True)
class Table:
    """Cells already rounded and worded."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""
