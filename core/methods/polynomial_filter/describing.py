"""The smoother's findings as tables, charts and sentences."""

import numpy as np
from scipy.special import softmax

from core.earth.frames import from_gcrf, geodetic
from core.earth.time import format_utc
from core.estimation.thrust.history import SmoothedHistory
from core.estimation.thrust.hypotheses import ThrustHypothesis, likeliest
from core.estimation.thrust.observability import Observability
from core.estimation.thrust.shapes import Smooth, Switched
from core.estimation.thrust.stretch import Tuning
from core.measurements.bias_table import bias_table
from core.model.chart import Axis, Chart, Mark, Plot, Series, Table

MOST_FORMS_LISTED = 6
_AXES = {False: "inertial", True: "RTN"}


def tables(history: SmoothedHistory) -> tuple[Table, ...]:
    found = [_spans_table(history)] if len(history.spans_s) else []
    found.append(_forms_table(history))
    problem = history.best.data.problem
    if problem.model.biases:
        root = history.root(history.best.fit)[problem.size - len(problem.bias_sigmas) : problem.size]
        sigmas = problem.bias_sigmas * np.linalg.norm(root, axis=1)
        found.append(bias_table(problem.model.biases, history.smoothed.reference.background.biases, sigmas))
    return tuple(found)


def smoother_note(history: SmoothedHistory) -> str:
    if history.thrust is not None:
        return f"The smoother's thrust is {_form(history.best)}."
    limits = ", ".join(_acceleration(3 * sigma) for sigma in np.sqrt(np.diag(history.steady_covariance)))
    return f"A steady thrust would have shown (3σ) above about {limits} along R, T and N."


def filter_note(tuning: Tuning) -> str:
    if (polynomial := tuning.polynomial) is None:
        return "The filter ran with no acceleration."
    noise = "in the paper's plain form" if tuning.plain else f"a process noise of {tuning.process_noise:g}"
    return (
        f"The filter ran at order {polynomial.order} in {_AXES[polynomial.in_rtn]} axes, with a scale of "
        f"{_acceleration(polynomial.scale_m_s2)} and {noise}."
    )


def observability_chart(found: Observability) -> Chart:
    counts = (
        Series("Rank", found.time_s, found.rank * 1.0, "steps"),
        Series("Thrust states resolved", found.time_s, found.resolved * 1.0, "steps", colour=1),
    )
    full = Mark("All states", y=found.states), Mark("All thrust states", y=found.states - 6, colour=1)
    plots = [Plot(Axis("States", limits=(0, 1.15 * found.states)), counts, full)]
    if np.isfinite(found.condition).any():
        condition = Series("Condition number", found.time_s, found.condition)
        plots.append(Plot(Axis("Condition number", log=True), (condition,)))
    caption = (
        "Of the orbit and the filter's polynomial, since that last started. A state is resolved when "
        "the data fix it better than its prior. The condition number is drawn once the rank is full."
    )
    return Chart("Observability", Axis("Time (UTC)", is_time=True), tuple(plots), caption)


def observability_warnings(found: Observability, thrusting: bool) -> list[str]:
    """The highest derivative may rest on its prior, since the order is chosen where more no longer helps."""
    order, thrust_states = found.states // 3 - 3, found.states - 6
    if found.rank.max() < found.states:
        shortfall = f"they fix only {found.rank.max()} of its {found.states} states"
    elif thrusting and found.resolved.max() < max(thrust_states - 3, 3):
        shortfall = f"they resolve only {found.resolved.max()} of the acceleration's {thrust_states} states"
    else:
        return []
    remedy = "Add tracks, or choose a lower order." if order else "Add tracks."
    return [f"The data cannot support order {order}: {shortfall}, and the rest come from the prior. {remedy}"]


def geometry_warnings(time_s: np.ndarray, position_m: np.ndarray, sensor_m: np.ndarray) -> list[str]:
    """For what no real satellite or sensor does, though the paper's scenario does both."""
    warnings = []
    line_m = position_m - sensor_m
    share = np.clip(-np.sum(sensor_m * line_m, axis=1) / np.sum(line_m**2, axis=1), 0, 1)
    nearest_m = sensor_m + share[:, None] * line_m
    height_m, grazing_m = (
        geodetic(from_gcrf("ITRF", time_s, each)[0])[2] for each in (position_m, nearest_m)
    )
    if height_m.min() < 120e3:
        warnings.append(
            f"The path dips to {height_m.min() / 1000:.0f} km, where a real satellite would re-enter."
        )
    if hidden := np.mean((grazing_m < -20e3) & (share > 0)):
        warnings.append(f"{max(hidden, 0.01) * 100:.0f} % of the measurements pass through the Earth.")
    return warnings


def _spans_table(history: SmoothedHistory) -> Table:
    shape, spans_s = history.best.shape, history.spans_s
    sigmas_s = np.full(spans_s.shape, np.nan)
    if isinstance(shape, Switched):
        root = history.root(history.best.fit)[-spans_s.size :]
        sigmas_s = (np.linalg.norm(root, axis=1) * shape.slip_sigmas_s).reshape(-1, 2)

    def when(time_s: float, sigma_s: float) -> str:
        text = format_utc(time_s, 0).replace("T", " ").removesuffix("Z")
        if not history.trajectory.start_s < time_s < history.trajectory.end_s:
            return f"{text} (arc's edge)"
        return text if np.isnan(sigma_s) else f"{text} ± {max(sigma_s, 1):.0f} s"

    rows = []
    for span_s, sigma_s in zip(spans_s, sigmas_s, strict=True):
        dv_m_s = float(np.ptp(history.accumulated_dv_m_s(span_s)))
        mean_m_s2 = dv_m_s / max(np.ptp(span_s), 1e-3)
        rows.append((*map(when, span_s, sigma_s), _acceleration(mean_m_s2), f"{dv_m_s:.4g}"))
    return Table("Thrusting", ("Start (UTC)", "Stop (UTC)", "Mean acceleration", "Δv (m/s)"), tuple(rows))


def _forms_table(history: SmoothedHistory) -> Table:
    by_form: dict[str, list[ThrustHypothesis]] = {}
    for each in filter(None, (*history.smoothed.hypotheses, history.smoothed.natural)):
        by_form.setdefault(_form(each), []).append(each)
    best = {form: likeliest(group) for form, group in by_form.items()}
    log_evidence = np.array([each.log_evidence for each in best.values()])
    shown = {*np.argsort(-log_evidence)[:MOST_FORMS_LISTED], 0}
    rows = tuple(
        (
            form.capitalize().replace("rtn", "RTN"),
            f"{history.smoothed.sigma_inflation * np.sqrt(np.mean(each.fit.residuals**2)):.2f}",
            _odds(weight),
        )
        for index, ((form, each), weight) in sorted(
            enumerate(zip(best.items(), softmax(log_evidence), strict=True)), key=lambda row: -row[1][1]
        )
        if index in shown
    )
    caption = (
        "The likeliest forms, and coasting. The shares leave out the prior odds of 100 to 1 against thrust."
    )
    return Table("Forms of thrust", ("Form", "WRMS", "Share of the evidence"), rows, caption)


def _form(hypothesis: ThrustHypothesis) -> str:
    if (shape := hypothesis.shape) is None or not hypothesis.thrusting:
        return "coasting"
    if isinstance(shape, Smooth):
        walk = " plus a random walk" if shape.random_walk_m_s2 else ""
        return f"a polynomial of order {shape.polynomial.order}{walk}, in {_AXES[shape.in_rtn]} axes"
    return f"steady in {_AXES[shape.in_rtn]} axes, switched on and off"


def _odds(share: float) -> str:
    return "under 0.1 %" if share < 0.001 else "over 99.9 %" if share > 0.999 else f"{100 * share:.1f} %"


def _acceleration(value_m_s2: float) -> str:
    per_si, unit = (1e3, "mm/s²") if value_m_s2 >= 1e-3 else (1e6, "µm/s²")
    return f"{value_m_s2 * per_si:.3g} {unit}"
