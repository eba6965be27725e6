"""Work that starts from a scenario or from many objects: simulations, Monte Carlo runs and fleets."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from core.model.errors import AnalysisError
from core.model.progress import Progress
from core.model.studies import Fleet, MonteCarlo
from core.project import Analysis
from maneuver_gui import work
from maneuver_gui.actions.exporting import Exporter
from maneuver_gui.actions.opening import Opener
from maneuver_gui.dialogs.base import show_problem
from maneuver_gui.workspace import Workspace

if TYPE_CHECKING:
    from maneuver_gui.dialogs.studies import (
        FleetRequest,
        MonteCarloDialog,
        MonteCarloRequest,
        SimulationDialog,
        SimulationRequest,
    )


class Studies:
    """Their forms are imported on first use, to keep the window's start short.

    A scenario's form is kept, so that it opens again as it was left.
    """

    def __init__(self, window: QWidget, workspace: Workspace, opener: Opener, exporter: Exporter) -> None:
        self._window, self._workspace, self._opener, self._exporter = window, workspace, opener, exporter
        self._just_simulated: SimulationRequest | None = None

    @cached_property
    def _simulation_form(self) -> "SimulationDialog":
        from maneuver_gui.dialogs.studies import SimulationDialog

        return SimulationDialog(self._window, self._workspace, self._simulate)

    @cached_property
    def _monte_carlo_form(self) -> "MonteCarloDialog":
        from maneuver_gui.dialogs.studies import MonteCarloDialog

        return MonteCarloDialog(self._window, self._workspace, self._run_monte_carlo)

    def ask_for_simulation(self) -> None:
        self._simulation_form.open()

    def ask_for_monte_carlo(self) -> None:
        if self._just_simulated:
            self._monte_carlo_form.repeat(self._just_simulated)
            self._just_simulated = None
        self._monte_carlo_form.open()

    def ask_for_fleet(self, source: Path | None = None) -> None:
        from maneuver_gui.dialogs.studies import FleetDialog

        FleetDialog(self._window, self._workspace, source, self._analyze_fleet).open()

    def _offer_again(self, ask_again: Callable[[], object], error: Exception) -> None:
        if isinstance(error, AnalysisError):
            show_problem(self._window, error, {"Change the scenario": ask_again, "Close": None})
        else:
            self._workspace.jobs.failed.emit(error)

    def _simulate(self, asked: "SimulationRequest") -> None:
        def simulate(progress: Progress) -> Analysis:
            from core.analysis.simulating import write_simulation
            from core.simulation import simulate

            work.wait_for_engine(progress)
            if asked.folder is None:
                return Analysis(simulate(asked.scenario, asked.seed, progress))
            paths = write_simulation(asked.scenario, asked.folder, asked.seed, progress.part(0, 0.8))
            return Analysis(work.load(list(paths), progress.part(0.8, 1)))

        self._just_simulated = asked
        self._opener.begin_with(
            "Simulating", simulate, failed=partial(self._offer_again, self.ask_for_simulation)
        )

    def _run_monte_carlo(self, asked: "MonteCarloRequest") -> None:
        from maneuver_gui.dialogs.monte_carlo import MonteCarloWindow

        def run(progress: Progress) -> MonteCarlo:
            from core.analysis.monte_carlo import monte_carlo

            work.wait_for_engine(progress)
            return monte_carlo(
                asked.scenario, asked.method, asked.options, asked.runs, asked.seed, progress=progress
            )

        def show(study: MonteCarlo) -> None:
            export = partial(self._exporter.ask_for_study_report, study)
            MonteCarloWindow(self._window, self._workspace, study, export).show()

        failed = partial(self._offer_again, self.ask_for_monte_carlo)
        self._workspace.jobs.start("monte carlo", "Monte Carlo", run, show, failed)

    def _analyze_fleet(self, asked: "FleetRequest") -> None:
        def run(progress: Progress) -> Fleet:
            from core.analysis.batch import batch

            work.wait_for_engine(progress)
            return batch(asked.source, asked.out, asked.method, asked.options, progress=progress)

        self._workspace.jobs.start("fleet", "Analyzing the fleet", run, self._opener.show_fleet)
