"""How well the orbit was found: at the last observation and, by a filter, along the arc."""

from collections.abc import Callable

import numpy as np

from core.analysis.monte_carlo import bounds
from core.analysis.monte_carlo.bounds import in_sigmas, rms, share
from core.analysis.monte_carlo.trials import SETTLING_SHARE, StateErrors, StudyFindings, TrialOutcome
from core.model.chart import Axis, Chart, Mark, Plot, Series, Table
from core.report.numbers import Unit, acceleration, acceleration_unit, length, length_unit, speed, speed_unit
from core.report.palette import GREY

DRAWN_RUNS = 30
_TIME_AXIS = Axis("Time (UTC)", is_time=True)
_RTN = ("Radial", "Transverse", "Normal")
_VECTORS: tuple[tuple[str, str, Callable[[float], str], Callable[[float], Unit]], ...] = (
    ("Position", "position_m", length, length_unit),
    ("Velocity", "velocity_m_s", speed, speed_unit),
    ("Acceleration", "acceleration_m_s2", acceleration, acceleration_unit),
)


def orbit_findings(runs: list[TrialOutcome]) -> StudyFindings:
    ends = [(run.seed, run.first, run.last) for run in runs if run.first and run.last]
    if len(ends) < 2:
        return StudyFindings()
    seeds = np.array([seed for seed, _, _ in ends], float)
    before, error = np.array([(first.error, last.error) for _, first, last in ends]).swapaxes(0, 1)
    figures = {
        "final_rmse_position_m": float(np.sqrt(3) * rms(error[:, :3])),
        "final_rmse_velocity_m_s": float(np.sqrt(3) * rms(error[:, 3:])),
    }
    found = StudyFindings(
        (f"The final position's RMSE was {length(figures['final_rmse_position_m'])}.",), figures
    )

    sigmas = [last.sigma for _, _, last in ends if last.sigma is not None]
    if len(sigmas) == len(ends):
        sigma = np.array(sigmas)
        quantities = [
            (f"{axis} {name.lower()}", unit, error[:, 3 * k + j], sigma[:, 3 * k + j])
            for k, (name, _, _, unit) in enumerate(_VECTORS[:2])
            for j, axis in enumerate(_RTN)
        ]
        nees = float(np.median([last.nees for _, _, last in ends if last.nees is not None]))
        plots = [bounds.against_bounds(label, unit, seeds, *rest) for label, unit, *rest in quantities[:3]]
        caption = f"{bounds.HONEST} The median normalized error squared is {nees:.1f}, where 5.3 is right."
        rows = tuple(bounds.error_row(*quantity) for quantity in quantities)
        found += StudyFindings(
            (),
            {"final_within_3_sigma": float(np.mean(in_sigmas(error, sigma) <= 3)), "final_median_nees": nees},
            (Chart("Final position against 3σ", bounds.RUN_AXIS, tuple(plots), "At the last observation."),),
            (Table("Errors of the final orbit", bounds.HEADER, rows, caption),),
        )

    initial, final = (each.reshape(-1, 2, 3).var(axis=0).sum(axis=1) ** 0.5 for each in (before, error))
    if not initial.all():  # an orbit with no covariance starts every run at the truth
        return found
    ratios = 1 - final / initial
    rows = tuple(
        (name, worded(initial[k]), worded(final[k]), f"{100 * ratios[k]:.2f} %")
        for k, (name, _, worded, _) in enumerate(_VECTORS[:2])
    )
    caption = "The ratio is 1 − final spread / initial spread, of the errors across the runs."
    table = Table("Convergence", ("Quantity", "Initial spread", "Final spread", "Ratio"), rows, caption)
    figures = {"convergence_position": float(ratios[0]), "convergence_velocity": float(ratios[1])}
    return found + StudyFindings((), figures, (), (table,))


def thrust_findings(runs: list[TrialOutcome]) -> StudyFindings:
    histories = [run.history for run in runs if run.history is not None]
    histories = [each for each in histories if len(each.time_s) == len(histories[0].time_s)]
    if not histories:
        return StudyFindings()
    time_s, settled = histories[0].time_s, int(SETTLING_SHARE * len(histories[0].time_s))
    error, sigma = np.array([each.error for each in histories]), np.array([each.sigma for each in histories])
    nees = np.array([each.nees for each in histories])
    whole = np.mean([each.mean_square for each in histories], axis=0).reshape(3, 3)
    late = np.mean([each.settled_mean_square for each in histories], axis=0).reshape(3, 3)
    within = np.mean(in_sigmas(error, sigma) <= 3, axis=(0, 1)).reshape(3, 3).mean(axis=1)

    figures, rows = {"mean_nees": float(nees[:, settled:].mean())}, []
    for k, (name, key, worded, _) in enumerate(_VECTORS):
        figures[f"rmse_{key}"], figures[f"settled_rmse_{key}"] = np.sqrt(
            [whole[k].sum(), late[k].sum()]
        ).tolist()
        sizes = (*np.sqrt(whole[k]), figures[f"rmse_{key}"], figures[f"settled_rmse_{key}"])
        rows.append((name, *map(worded, sizes), share(within[k])))
    figures["filter_within_3_sigma"] = float(within.mean())
    table = Table(
        "RMSE of the filter",
        ("Quantity", "x", "y", "z", "In all", "Settled", "Within 3σ"),
        tuple(rows),
        "Over every time tag of every run, in GCRF. Settled leaves out the first quarter of the time tags.",
    )
    sentence = (
        f"The filter's position RMSE was {length(figures['rmse_position_m'])}, and "
        f"{length(figures['settled_rmse_position_m'])} once settled. Its normalized error squared then "
        f"averaged {figures['mean_nees']:.1f}, where 6 is right."
    )
    consistency = Plot(
        Axis("Normalized error squared", log=True),
        (Series("Mean of the runs", time_s, nees.mean(axis=0)),),
        (Mark("Consistent: 6", y=6.0),),
    )
    charts = (
        *(_error_chart(histories, k, settled) for k in range(3)),
        Chart(
            "Consistency", _TIME_AXIS, (consistency,), "Of position and velocity, by the filter's covariance."
        ),
    )
    return StudyFindings((sentence,), figures, charts, (table,))


def _error_chart(histories: list[StateErrors], vector: int, settled: int) -> Chart:
    name, _, _, unit_for = _VECTORS[vector]
    time_s, columns = histories[0].time_s, slice(3 * vector, 3 * vector + 3)
    error = np.array([each.error[:, columns] for each in histories])
    bound, spread = 3 * rms(np.array([each.sigma[:, columns] for each in histories]), 0), 3 * rms(error, 0)
    reach = 1.5 * float(np.quantile(np.maximum(bound, spread)[settled:], 0.9)) or 1.0
    unit = unit_for(reach)

    def joined(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        broken = np.pad(lines, ((0, 0), (0, 1)), constant_values=np.nan)
        return np.tile(np.append(time_s, time_s[-1]), len(lines)), broken.ravel() * unit.per_si

    plots = tuple(
        Plot(
            Axis(f"{axis} error ({unit.name})", limits=(-reach * unit.per_si, reach * unit.per_si)),
            (
                Series("Runs", *joined(error[:DRAWN_RUNS, :, k]), "line", GREY),
                Series("Stated 3σ", *joined(np.array([bound[:, k], -bound[:, k]])), "line", 0),
                Series("3 × RMSE", *joined(np.array([spread[:, k], -spread[:, k]])), "dashed", 1),
            ),
        )
        for k, axis in enumerate("xyz")
    )
    caption = f"Up to {DRAWN_RUNS} runs are drawn, in GCRF, on the scale of the settled filter."
    return Chart(f"{name} errors against 3σ", _TIME_AXIS, plots, caption)
