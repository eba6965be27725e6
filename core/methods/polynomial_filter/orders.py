"""The comparison of orders: the same filter with no acceleration, and at each order from 0 to 10."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.dynamics.interpolation import ephemeris_states
from core.estimation.thrust.kalman import run_filter
from core.estimation.thrust.polynomial import HIGHEST_ORDER
from core.estimation.thrust.problem import Problem
from core.estimation.thrust.stretch import Tuning
from core.model.arrays import Flags
from core.model.chart import Axis, Chart, Plot, Series, Table
from core.model.errors import FitError
from core.model.inputs import Ephemeris
from core.model.progress import Progress

TITLE = "Comparison of orders"
LABELS = (
    "Residual WRMS",
    "Innovation RMS (σ)",
    "Time a step (ms)",
    "Position RMSE (m)",
    "Velocity RMSE (m/s)",
)


@dataclass(frozen=True)
class OrderTrial:
    """`figures` go with `LABELS`. The last two need the truth, and a filter that lost the orbit has none."""

    order: int | None
    figures: tuple[float, ...]


def try_orders(
    problem: Problem, tuning: Tuning, kept: Flags, truth: Ephemeris | None, progress: Progress
) -> list[OrderTrial]:
    """The truth only marks each filter's answer."""
    assert tuning.polynomial is not None
    orders, trials = [None, *range(HIGHEST_ORDER + 1)], []
    for index, order in enumerate(orders):
        progress.report(index / len(orders), "Comparing orders")
        polynomial = None if order is None else replace(tuning.polynomial, order=order)
        began_s = time.thread_time()
        try:
            found = run_filter(problem, replace(tuning, polynomial=polynomial), progress.muted(), kept)
        except FitError:
            trials.append(OrderTrial(order, ()))
            continue
        step_ms = 1000 * (time.thread_time() - began_s) / len(found.time_s)
        squares: list[Any] = [
            (found.residual / problem.model.sigma)[kept] ** 2,
            found.innovation[kept] ** 2,
            step_ms**2,
        ]
        if truth is not None and truth.time_s[0] <= found.time_s[0] and found.time_s[-1] <= truth.time_s[-1]:
            errors = (found.mean[:, :6] - ephemeris_states(truth, found.time_s)) ** 2
            squares += [errors[:, :3].sum(axis=1), errors[:, 3:].sum(axis=1)]
        trials.append(OrderTrial(order, tuple(float(np.sqrt(np.mean(each))) for each in squares)))
    return trials


def orders_table(trials: list[OrderTrial]) -> Table:
    width = max(1, *(len(trial.figures) for trial in trials))
    rows = tuple(
        (
            "none" if trial.order is None else str(trial.order),
            *(
                [_three_digits(figure) for figure in trial.figures]
                or ["lost the orbit", *["–"] * (width - 1)]
            ),
        )
        for trial in trials
    )
    caption = "The filter alone, with one scale and process noise. An innovation RMS near 1 is right."
    return Table(TITLE, ("Order", *LABELS[:width]), rows, caption)


def orders_chart(trials: list[OrderTrial]) -> Chart:
    followed = [trial for trial in trials if trial.figures and trial.order is not None]
    order = np.array([trial.order for trial in followed], float)
    columns = zip(LABELS[:4], *(trial.figures for trial in followed), strict=False)
    plots = tuple(
        Plot(Axis(label, log=True), (Series(label, order, np.array(figures), "points", colour),))
        for colour, (label, *figures) in enumerate(columns)
    )
    return Chart(TITLE, Axis("Order"), plots, "An order at which the filter lost the orbit has no point.")


def _three_digits(figure: float) -> str:
    return f"{figure:.0f}" if figure >= 100 else f"{figure:#.3g}"
