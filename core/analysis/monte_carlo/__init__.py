"""Run one method on many simulations of one scenario, and hold its answers against the truth."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from importlib import import_module

from core.analysis.monte_carlo.burns import burn_findings
from core.analysis.monte_carlo.scenario_table import scenario_findings
from core.analysis.monte_carlo.states import orbit_findings, thrust_findings
from core.analysis.monte_carlo.trials import (
    StudyFindings,
    Trial,
    TrialOutcome,
    answer,
    judged,
    tracks_after_burns,
)
from core.analysis.workers import Failure, on_every_core
from core.methods.registry import method_named
from core.model.errors import FitError, InputError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import SILENT, Progress
from core.model.studies import MonteCarlo
from core.report.numbers import counted
from core.simulation import Scenario
from core.simulation.true_motion import TrueMotion, true_motion

__all__ = ["monte_carlo"]

MOST_RUNS = 100_000
FEWER_TRACKS = (1, 2, 3, 4)


def monte_carlo(
    scenario: Scenario,
    method: str = "auto",
    options: Options | None = None,
    runs: int = 100,
    seed: int = 0,
    *,
    jobs: int | None = None,
    progress: Progress = SILENT,
) -> MonteCarlo:
    """The truth is the same in every run. Run k draws its noise, biases and prior orbit from `seed` + k.

    With a burn, each run is analyzed a second time with only the first one to four tracks after it.
    """
    began, declared = time.perf_counter(), method_named(method)
    if not 2 <= runs <= MOST_RUNS:
        raise InputError(f"The number of runs cannot be {runs}", f"Give 2 to {MOST_RUNS:,}.")
    settings = declared.complete(options or {})
    motion = true_motion(scenario, progress.part(0.0, 0.02))
    first = _blind(motion, seed)
    if obstacle := declared.obstacle(first):
        raise InputError(obstacle)
    # A method may settle once, on the first run, what it would otherwise choose anew in each.
    if settle := getattr(import_module(declared.module), "study_options", None):
        settings = settle(first, settings, progress.part(0.02, 0.05))

    later = tracks_after_burns(motion)
    cuts = [count for count in FEWER_TRACKS if count < len(later)]

    def trials() -> Iterator[Trial]:
        for run in range(runs):
            inputs = _blind(motion, seed + run)
            yield Trial(seed + run, len(later), inputs, method, settings)
            if cuts:
                count = cuts[run % len(cuts)]
                kept = inputs.observations.take(inputs.observations.time_s < later[count].start_s)
                yield Trial(seed + run, count, replace(inputs, observations=kept), method, settings)

    outcomes: list[TrialOutcome] = []
    failures: list[tuple[int, str]] = []
    progress = progress.part(0.05, 1.0)
    progress.report(0.0, "Starting the runs")
    with closing(on_every_core(answer, trials(), jobs, progress)) as answers:
        for done, (trial, got) in enumerate(answers, 1):
            outcomes.append(judged(motion, trial, None if isinstance(got, Failure) else got))
            if isinstance(got, Failure) and trial.tracks_after == len(later):
                failures.append((trial.seed, got.reason))
            share = done / (runs * (1 + bool(cuts)))
            progress.report(share, f"{int(share * runs):,} of {runs:,} runs")
    if len(failures) == runs:
        raise FitError("No run gave a result", f"The first failed so: {min(failures)[1]}")

    outcomes.sort(key=lambda outcome: (outcome.seed, outcome.tracks_after))
    whole = [outcome for outcome in outcomes if outcome.tracks_after == len(later)]
    found = thrust_findings(whole) + burn_findings(motion, whole, outcomes) + orbit_findings(whole)
    found += _failure_findings(whole, len(failures)) + scenario_findings(motion)
    return MonteCarlo(
        method,
        scenario.object_name,
        runs,
        seed,
        " ".join((f"{runs:,} runs of {method}.", *found.sentences)),
        found.figures,
        found.charts,
        found.tables,
        tuple(sorted(failures)),
        dict(settings),
        time.perf_counter() - began,
    )


def _blind(motion: TrueMotion, seed: int) -> Inputs:
    return replace(motion.observed(seed), truth=None)


def _failure_findings(outcomes: list[TrialOutcome], failed: int) -> StudyFindings:
    unexplained = sum(not outcome.explained for outcome in outcomes) - failed
    sentences = [f"{counted(failed, 'run')} gave no result."] * bool(failed)
    sentences += [f"In {counted(unexplained, 'run')} the fit did not explain the data."] * bool(unexplained)
    return StudyFindings(tuple(sentences), {"failed": failed, "unexplained": unexplained})
