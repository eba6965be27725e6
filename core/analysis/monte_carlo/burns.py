"""How often the burns were found, at the right minimum, and how well."""

from dataclasses import dataclass

import numpy as np

from core.analysis.monte_carlo import bounds
from core.analysis.monte_carlo.bounds import in_sigmas, rms, share
from core.analysis.monte_carlo.trials import StudyFindings, TrialOutcome
from core.dynamics.elements import period_s
from core.earth.constants import DAY_S
from core.model.arrays import Floats
from core.model.chart import Axis, Chart, Plot, Series, Table
from core.model.orbit import Burn
from core.model.result import Maneuver
from core.report.numbers import Unit, counted, duration, significant, speed_unit
from core.simulation.true_motion import TrueMotion

PAIRING_S = 1.5 * DAY_S
RIGHT_PERIODS = 1 / 8
_QUANTITIES = ("Epoch", "Radial Δv", "Transverse Δv", "Normal Δv")


@dataclass(frozen=True, eq=False)
class Pair:
    seed: int
    true: Burn
    got: Maneuver
    right: bool

    @property
    def error(self) -> Floats:
        return np.append(self.got.epoch_s - self.true.epoch_s, self.got.dv_rtn_m_s - self.true.dv_rtn_m_s)

    @property
    def sigma(self) -> Floats:
        return np.append(self.got.sigma_epoch_s, self.got.sigma_dv_rtn_m_s)

    @property
    def size_error(self) -> float:
        return self.got.size_m_s / max(self.true.size_m_s, 1e-12) - 1


def burn_findings(motion: TrueMotion, whole: list[TrialOutcome], every: list[TrialOutcome]) -> StudyFindings:
    """`whole` are the runs on all the data, and `every` includes those on fewer tracks."""
    if all(run.history is not None or run.first is None for run in whole):
        return StudyFindings()  # the method estimates thrust, not burns
    pairs, true_count = _pairs(motion, whole), len(motion.scenario.burns) * len(whole)
    false_alarms = sum(len(run.burns) for run in whole) - len(pairs)
    alarms = f"{counted(false_alarms, 'false alarm')} in all." if false_alarms else "No false alarm."
    found = StudyFindings((alarms,), {"false_alarms": false_alarms})
    if not true_count:
        return found

    right = [pair for pair in pairs if pair.right]
    figures = {"detected": len(pairs) / true_count, "right_minimum": len(right) / true_count}
    sentence = (
        f"It found {share(figures['detected'])} of the burns, and the right minimum came first for "
        f"{share(figures['right_minimum'])}."
    )
    if pairs:
        figures["stated_probability"] = float(np.mean([pair.got.probability for pair in pairs]))
        figures["median_size_error"] = float(np.median([abs(pair.size_error) for pair in pairs]))
    return StudyFindings((sentence,), figures) + found + _by_tracks(motion, every) + _against_bounds(right)


def _pairs(motion: TrueMotion, runs: list[TrialOutcome]) -> list[Pair]:
    """One to one, the closest in time first."""
    right_s, pairs = RIGHT_PERIODS * period_s(motion.scenario.orbit.state), []
    for run in runs:
        taken: set[Burn] = set()
        options = [(abs(t.epoch_s - g.epoch_s), t, g) for t in motion.truth.burns for g in run.burns]
        for off_s, true, got in sorted(options, key=lambda option: option[0]):
            if off_s < PAIRING_S and taken.isdisjoint((true, got)):
                taken.update((true, got))
                pairs.append(Pair(run.seed, true, got, off_s <= right_s))
    return pairs


def _by_tracks(motion: TrueMotion, every: list[TrialOutcome]) -> StudyFindings:
    rows, series, figures = [], [], {}
    for colour, count in enumerate(sorted({run.tracks_after for run in every})):
        runs = [run for run in every if run.tracks_after == count]
        pairs, true_count = _pairs(motion, runs), len(motion.scenario.burns) * len(runs)
        right = figures[f"right_minimum_with_{count}_tracks"] = sum(p.right for p in pairs) / true_count
        cells = ["", "", ""]
        if pairs:
            late_s, larger = np.array([(pair.error[0], pair.size_error) for pair in pairs]).T
            label = f"{count} track{'s' * (count != 1)}"
            series.append(Series(label, late_s / 60, 100 * larger, "points", colour))
            cells = [
                share(float(np.mean([pair.got.probability for pair in pairs]))),
                duration(float(np.median(np.abs(late_s)))),
                f"{significant(100 * float(np.median(np.abs(larger))), 2)} %",
            ]
        rows.append((str(count), str(len(runs)), share(len(pairs) / true_count), share(right), *cells))
    table = Table(
        "Burns, by the number of tracks after the last",
        ("Tracks", "Runs", "Found", "Right minimum first", "Stated probability", "Epoch error", "Size error"),
        tuple(rows),
        "The right minimum is within an eighth of a period of the truth. The stated probability is the mean "
        "over the burns found, and the errors are medians.",
    )
    chart = Chart(
        "Size error against epoch error",
        Axis("Epoch error (min)"),
        (Plot(Axis("Size error (%)"), tuple(series)),),
        "Each point is a burn found, by the number of tracks that followed the last burn.",
    )
    return StudyFindings((), figures, (chart,) if series else (), (table,))


def _against_bounds(right: list[Pair]) -> StudyFindings:
    if not right:
        return StudyFindings()
    seeds = np.array([pair.seed for pair in right], float)
    error, sigma = np.array([pair.error for pair in right]), np.array([pair.sigma for pair in right])
    quantities = list(zip(_QUANTITIES, (_time_unit, *[speed_unit] * 3), error.T, sigma.T, strict=True))
    sigmas = in_sigmas(error, sigma)
    figures = {
        "burn_within_3_sigma": float(np.mean(sigmas <= 3)),
        "burn_typical_z": float(np.median(sigmas)),
        "rmse_epoch_s": float(rms(error[:, 0])),
        **{f"rmse_dv_{axis}_m_s": float(rms(error[:, k])) for k, axis in enumerate("rtn", 1)},
    }
    plots = tuple(bounds.against_bounds(label, unit, seeds, *rest) for label, unit, *rest in quantities)
    caption = "Of the burns found at the right minimum."
    rows = tuple(bounds.error_row(*quantity) for quantity in quantities)
    return StudyFindings(
        (f"At the right minimum, {share(figures['burn_within_3_sigma'])} of the errors were within 3σ.",),
        figures,
        (Chart("Burn errors against 3σ", bounds.RUN_AXIS, plots, caption),),
        (Table("Burn errors", bounds.HEADER, rows, f"{caption} {bounds.HONEST}"),),
    )


def _time_unit(size_s: float) -> Unit:
    return Unit("min", 1 / 60) if size_s > 300 else Unit("s", 1.0)
