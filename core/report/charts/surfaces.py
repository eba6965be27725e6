"""Heat maps over two times: a long burn's start and duration, or the epochs of a pair."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from core.model.arrays import Floats
from core.model.chart import Axis, Chart, HeatMap, Mark, Plot
from core.model.inputs import Inputs
from core.model.orbit import Burn
from core.model.result import Event, Surface
from core.report.charts.marks import DECADES, candidate_mark, marked_candidates
from core.report.palette import TRUTH

_HOUR_S = 3600.0


def surface_charts(
    event: Event, inputs: Inputs | None = None, chosen: Collection[int] = ()
) -> tuple[Chart, ...]:
    """A heat map for each kind of explanation that has two times to it, with its candidates numbered."""
    accounts = [
        (candidate_mark(event, index), event.candidates[index].maneuvers)
        for index in marked_candidates(event, chosen)
    ]
    true = inputs.truth.burns if inputs is not None and inputs.truth is not None else ()
    true = tuple(burn for burn in true if event.window_s[0] <= burn.epoch_s <= event.window_s[1])
    return tuple(
        _surface_chart(surface, [*accounts, (Mark("True burn", colour=TRUTH), true)])
        for surface in event.surfaces
        if surface.log10_probability.size
    )


def _surface_chart(surface: Surface, accounts: list[tuple[Mark, Sequence[Burn]]]) -> Chart:
    if surface.explanation == "finite":
        title, x_label, y_axis, y_scale = "One long burn", "Start (UTC)", Axis("Duration (min)"), 1 / 60
        if surface.y_s.max() > 3 * _HOUR_S:
            y_axis, y_scale = Axis("Duration (h)"), 1 / _HOUR_S
        caption = "The probability of each start and duration, relative to the best."
    else:
        title, x_label, y_scale = "Two burns", "First burn (UTC)", 1.0
        y_axis = Axis("Second burn (UTC)", is_time=True)
        caption = "The probability of each pair of epochs, relative to the best."
    places = [(Mark("Local peak"), place) for place in surface.minima]
    places += [(mark, place) for mark, burns in accounts if (place := _place_on(surface, burns))]
    marks = [
        replace(mark, x=x_s, y=y_s * y_scale)
        for mark, (x_s, y_s) in places
        if _covers(surface.x_s, x_s) and _covers(surface.y_s, y_s)
    ]
    values = np.maximum(surface.log10_probability, -DECADES)
    if surface.explanation == "pair":
        values = np.where(surface.y_s[:, None] < surface.x_s, np.nan, values)
    heat_map = HeatMap("log₁₀ relative probability", surface.x_s, surface.y_s * y_scale, values)
    return Chart(title, Axis(x_label, is_time=True), (Plot(y_axis, (), tuple(marks), heat_map),), caption)


def _place_on(surface: Surface, burns: Sequence[Burn]) -> tuple[float, float] | None:
    if surface.explanation == "finite":
        return (burns[0].start_s, burns[0].duration_s) if len(burns) == 1 and burns[0].duration_s else None
    return (burns[0].epoch_s, burns[1].epoch_s) if len(burns) == 2 else None


def _covers(centres: Floats, value: float) -> bool:
    cell = np.ptp(centres) / max(len(centres) - 1, 1)
    return bool(centres[0] - cell <= value <= centres[-1] + cell)
