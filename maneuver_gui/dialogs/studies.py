"""The forms that start a simulation, Monte Carlo runs, or a fleet's analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QWidget

from core.analysis.examples import EXAMPLES
from core.analysis.simulating import scenario_of
from core.earth.constants import DAY_S
from core.methods.registry import METHODS, method_named
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.simulation import PRESETS, Scenario, preset
from maneuver_gui.dialogs.base import FormDialog
from maneuver_gui.dialogs.options import OptionsDialog
from maneuver_gui.dialogs.paths import PathField, choose_files
from maneuver_gui.dialogs.scenario import ScenarioForm
from maneuver_gui.widgets.fields import Choice, NumberField, form
from maneuver_gui.widgets.parts import Part, button, clear, column, frame, label, row
from maneuver_gui.workspace import Workspace

CHANNEL = "scenario"
LOADED = "loaded"
LOADED_DAYS = 5.0
FORM_HEIGHT_PX = 300


@dataclass(frozen=True, eq=False)
class SimulationRequest:
    scenario: Scenario
    seed: int
    folder: Path | None
    start: str  # the ready-made scenario that it was made from


@dataclass(frozen=True, eq=False)
class MonteCarloRequest:
    scenario: Scenario
    seed: int
    runs: int
    method: str
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class FleetRequest:
    source: Path
    out: Path
    method: str
    options: dict[str, Any]


class MethodChoice(Choice):
    """A method with its own options, at first those of the analysis. `row` is its entry in a form."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Method", {method.name: method.title for method in METHODS})
        self._options = dict(workspace.options_by_method)
        line = row(self, button("Options…", self._edit_options))
        line.setStretch(0, 1)
        self.row = ("Method", frame(line))

    def options(self) -> dict[str, Any]:
        return self._options.get(self.value(), {})

    def _edit_options(self) -> None:
        name = self.value()
        OptionsDialog(
            self.window(), method_named(name), self.options(), lambda new: self._options.update({name: new})
        ).open()


class ScenarioDialog(FormDialog):
    """A ready-made scenario is built on the pool, and its form appears when it is ready."""

    def __init__(
        self, parent: QWidget, title: str, workspace: Workspace, then: Callable[[Any], object], verb: str
    ) -> None:
        super().__init__(parent, title, then, verb)
        self._workspace = workspace
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
        self._prepared_from: Inputs | None = None
        self.start = Choice("Start from", PRESETS | {LOADED: "The loaded orbit and sensors"}, "rival-minima")
        self.start.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.seed = NumberField(
            "Seed", "", (0, 2**32), 0, whole=True, tip="The same seed gives the same noise."
        )
        self.scenario: ScenarioForm | None = None
        self._place = column(margin=2)
        self.start.currentIndexChanged.connect(self._prepare)
        self.finished.connect(lambda: workspace.jobs.cancel(CHANNEL))

    def lay_out_with(self, purpose: str, below: Part) -> None:
        card = frame(self._place, "card")
        card.setMinimumSize(620, FORM_HEIGHT_PX)
        self.lay_out(label(purpose), form(self.start), card, below)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.problem.hide()
        outdated = self.start.value() == LOADED and self._prepared_from is not self._workspace.inputs
        if self.scenario is None or outdated:
            self._prepare()

    def typed_scenario(self) -> Scenario:
        if self.scenario is None:
            raise InputError("The scenario is not ready", "Wait a moment, or choose another.")
        return self.scenario.value()

    def _prepare(self) -> None:
        name, inputs = self.start.value(), self._workspace.inputs
        self.scenario, self._prepared_from = None, inputs
        if name == LOADED and not (inputs.orbits and inputs.sensors):
            self._workspace.jobs.cancel(CHANNEL)
            self._say("First open an orbit and a table of sensors, or type them in from the Edit menu.")
        else:
            self._say("Preparing the scenario…")
            self._workspace.jobs.start(CHANNEL, "", lambda _: _scenario(name, inputs), self._show, quiet=True)

    def _say(self, text: str) -> None:
        clear(self._place)
        message = label(text, "muted")
        message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._place.addWidget(message)

    def _show(self, scenario: Scenario) -> None:
        clear(self._place)
        self.scenario = ScenarioForm(scenario)
        self._place.addWidget(self.scenario)


def _scenario(name: str, inputs: Inputs) -> Scenario:
    if name == LOADED:
        return scenario_of(inputs, inputs.orbits[-1].epoch_s + LOADED_DAYS * DAY_S)
    return preset(name)


class SimulationDialog(ScenarioDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, then: Callable[[Any], object]) -> None:
        super().__init__(parent, "Simulate", workspace, then, "Simulate")
        self.folder: PathField = PathField(
            "Folder for the files", "none: only open the data", Browse=lambda: self.folder.browse_folder()
        )
        self._may_replace: Path | None = None
        purpose = (
            "Simulate an orbit with burns and its tracks. They open as an analysis, with the truth drawn in."
        )
        self.lay_out_with(purpose, form(self.seed, self.folder.row))

    def value(self) -> SimulationRequest:
        folder = self.folder.path() if self.folder.text().strip() else None
        request = SimulationRequest(self.typed_scenario(), int(self.seed.value()), folder, self.start.value())
        names = ("orbit.opm", "tracks.tdm", "sensors.csv", "truth.json")
        if folder and folder != self._may_replace and any((folder / name).exists() for name in names):
            self._may_replace = folder
            remedy = "Press Simulate again to replace them, or choose another folder."
            raise self.folder.refuse("This folder has files of the same names", remedy)
        self._may_replace = None
        return request


class MonteCarloDialog(ScenarioDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, then: Callable[[Any], object]) -> None:
        super().__init__(parent, "Monte Carlo", workspace, then, "Run")
        self.method = MethodChoice(workspace)
        self.runs = NumberField("Runs", "", (2, 100_000), 100, whole=True)
        self.start.activated.connect(self._suit_method)
        purpose = "Simulate a scenario many times, and measure a method's errors against its bounds."
        self.lay_out_with(purpose, form(self.method.row, self.runs, self.seed))

    def repeat(self, simulated: SimulationRequest) -> None:
        """Start from that very scenario, with the changes that were typed into it."""
        self.start.set_value(simulated.start)
        self._workspace.jobs.cancel(CHANNEL)
        self._prepared_from = self._workspace.inputs
        self._show(simulated.scenario)
        self.seed.set_value(simulated.seed)
        self._suit_method()

    def _suit_method(self) -> None:
        self.method.set_value(
            next((each.method for each in EXAMPLES if each.name == self.start.value()), "auto")
        )

    def value(self) -> MonteCarloRequest:
        seed, runs = int(self.seed.value()), int(self.runs.value())
        return MonteCarloRequest(
            self.typed_scenario(), seed, runs, self.method.value(), self.method.options()
        )


class FleetDialog(FormDialog):
    def __init__(
        self, parent: QWidget, workspace: Workspace, source: Path | None, then: Callable[[Any], object]
    ) -> None:
        super().__init__(parent, "Analyze a fleet", then, "Analyze")
        self.source: PathField = PathField(
            "Catalog or folder",
            "a catalog file, or a folder",
            File=self._browse,
            Folder=lambda: self.source.browse_folder(),
        )
        self.out: PathField = PathField(
            "Results folder", "a new or an earlier one", Browse=lambda: self.out.browse_folder()
        )
        self.method = MethodChoice(workspace)
        if source:
            self.source.set_path(source)
            self.out.set_path(source.resolve().with_name(f"{source.resolve().stem}-results"))
        purpose = (
            "Analyze every object of a catalog file, or each sub-folder of a folder. Objects whose "
            "results are already there, and whose data have not changed, are not run again."
        )
        self.setMinimumWidth(600)
        self.lay_out(label(purpose), form(self.source.row, self.out.row, self.method.row))

    def _browse(self) -> None:
        choose_files(self, "A catalog of element sets", lambda paths: self.source.set_path(paths[0]))

    def value(self) -> FleetRequest:
        if not self.source.path().exists():
            raise self.source.refuse("There is no such file or folder", "Check the path.")
        return FleetRequest(self.source.path(), self.out.path(), self.method.value(), self.method.options())
