"""Motion relative to the ballistic orbit, where a burn of millimetres a second shows and rivals part."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.earth.frames import rtn_axes
from core.model.arrays import Floats
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.model.errors import AnalysisError
from core.model.inputs import Inputs
from core.model.progress import SILENT, Progress
from core.model.result import Result
from core.report.charts.marks import thrust_spans
from core.report.numbers import length_unit
from core.report.scene.model import DIRECTIONS, contenders
from core.report.scene.trajectories import Account, Trajectories, propagate_accounts

POINTS_A_REVOLUTION = 60
MOST_POINTS = 20_000
CAPTION = "How far each explanation puts the satellite from where it would be with no maneuver."
RIVALS_CAPTION = " Dots are burns. Where the curves part, a new track could tell them apart."


class RelativeCharts(NamedTuple):
    against_time: Chart
    in_plane: Chart


def relative_chart(
    inputs: Inputs,
    result: Result,
    event_index: int = 0,
    candidates: tuple[int, ...] | None = None,
    progress: Progress = SILENT,
) -> Chart:
    """By default, of the event's answer and its nearest rivals."""
    if candidates is None:
        candidates = contenders(result.events[event_index]) if result.events else ()
    return relative_charts(inputs, result, event_index, candidates, progress).against_time


def relative_charts(
    inputs: Inputs, result: Result, event_index: int, candidates: tuple[int, ...], progress: Progress
) -> RelativeCharts:
    if not candidates and not result.thrust_arcs and not (result.thrust and result.thrust.spans_s):
        raise AnalysisError("No maneuver was found, so the satellite keeps to its orbit")
    trajectories = propagate_accounts(inputs, result, event_index, candidates, progress)
    revolutions = (trajectories.end_s - trajectories.start_s) / trajectories.period_s
    count = int(np.clip(POINTS_A_REVOLUTION * revolutions, 600, MOST_POINTS))
    time_s = np.linspace(trajectories.start_s, trajectories.end_s, count)
    ballistic = trajectories.ballistic.states(time_s)
    accounts = [account for account, _ in trajectories.propagated]
    offsets = np.array(
        [offsets_m(ballistic, propagated.states(time_s)[:, :3]) for _, propagated in trajectories.propagated]
    )
    unit = length_unit(np.abs(offsets).max())
    axes = [Axis(f"{name} offset ({unit.name})") for name in DIRECTIONS]
    radial, along, normal = np.moveaxis(offsets * unit.per_si, -1, 0)
    colours = [account.colour for account in accounts]

    def lines(xs: Floats, ys: Floats) -> tuple[Series, ...]:
        return tuple(
            # A candidate that is folded into another's row shares its colour.
            Series(
                each.label,
                x,
                y,
                "dashed" if each.is_truth or each.colour in colours[:k] else "line",
                each.colour,
                candidate=each.index,
            )
            for k, (each, x, y) in enumerate(zip(accounts, np.broadcast_to(xs, ys.shape), ys, strict=True))
        )

    tracks = _track_marks(inputs, trajectories) + tuple(
        replace(span, x=max(span.x, time_s[0]), x_end=min(span.x_end, time_s[-1]))
        for span in thrust_spans(result)
        if span.x and span.x_end and span.x < time_s[-1] and span.x_end > time_s[0]
    )
    plots = [
        Plot(axis, lines(time_s, ys), tracks) for axis, ys in zip(axes, (radial, along, normal), strict=True)
    ]
    plots[0] = replace(plots[0], marks=tracks + _burn_marks(accounts))
    caption = CAPTION + RIVALS_CAPTION * (len(candidates) > 1)
    return RelativeCharts(
        Chart("Relative motion", Axis("Time (UTC)", is_time=True), tuple(plots), caption),
        Chart(
            "Path in the orbit's plane",
            axes[1],
            (Plot(axes[0], lines(along, radial), (Mark("With no maneuver", 0.0, 0.0),)),),
            "Each path in the orbit's plane, as seen from where the satellite would be with no maneuver.",
        ),
    )


def offsets_m(reference_states: Floats, position_m: Floats) -> Floats:
    """Radial, along-track and normal (n, 3), measured round the Earth, so that a drift is not a descent."""
    radial, transverse, normal = np.einsum("nij,ni->jn", rtn_axes(reference_states), position_m)
    reference_radius_m = np.linalg.norm(reference_states[:, :3], axis=1)
    return np.column_stack(
        [
            np.linalg.norm(position_m, axis=1) - reference_radius_m,
            np.unwrap(np.arctan2(transverse, radial)) * reference_radius_m,
            normal,
        ]
    )


def _track_marks(inputs: Inputs, trajectories: Trajectories) -> tuple[Mark, ...]:
    return tuple(
        Mark("Tracks", track.start_s, x_end=track.end_s)
        for track in inputs.included_observations().tracks()
        if track.end_s > trajectories.start_s and track.start_s < trajectories.end_s
    )


def _burn_marks(accounts: list[Account]) -> tuple[Mark, ...]:
    return tuple(
        Mark(account.label.split()[0], burn.epoch_s, 0.0, colour=account.colour, selects=account.index)
        for account in accounts
        if account.index is not None
        for burn in account.burns
    )
