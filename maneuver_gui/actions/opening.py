"""From files, examples and fleets to an analysis, with the questions that reading can raise."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from core.analysis.examples import CLUSTER_EXAMPLE, Example
from core.analysis.fleet import case_folders, is_fleet, open_fleet, open_object
from core.formats.questions import NameMismatch, ObjectChoice, UnclearColumns, listed
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.model.studies import Fleet
from core.project import Analysis, is_saved_analysis, is_saved_association, open_analysis
from maneuver_gui import work
from maneuver_gui.actions.editing import Editor
from maneuver_gui.actions.keeping import Keeper
from maneuver_gui.dialogs.base import Answers, ask
from maneuver_gui.dialogs.paths import choose_files, choose_folder
from maneuver_gui.dialogs.reading import ColumnsDialog, ObjectDialog
from maneuver_gui.preferences import Preferences
from maneuver_gui.workspace import OPEN, Workspace


@dataclass(frozen=True)
class Request:
    """Files to read, with the answers given so far as keywords of `load`."""

    paths: list[Path]
    adding: bool = False
    run: bool = False
    answers: dict[str, Any] = field(default_factory=dict)
    objects: tuple[str, ...] = ()

    def answered(self, **answers: Any) -> "Request":
        return replace(self, answers=self.answers | answers)


class Opener(QObject):
    """Whatever fails or is cancelled leaves the loaded data as they were."""

    fleet_opened = Signal(object)
    fleet_wanted = Signal(object)  # the path of a catalog, or of a folder of objects
    association_wanted = Signal(list, object, bool)  # paths, columns' roles, whether the example

    def __init__(self, window: QWidget, workspace: Workspace, keeper: Keeper, editor: Editor) -> None:
        super().__init__(window)
        self._window, self._workspace, self._keeper, self._editor = window, workspace, keeper, editor
        self._loaded = Request([])
        self._pending = Request([])

    @property
    def objects(self) -> tuple[str, ...]:
        """Those that the loaded files hold, if there are several."""
        return self._loaded.objects

    def choose_files(self) -> None:
        choose_files(self._window, "Open files", self.offer)

    def choose_folder(self) -> None:
        choose_folder(self._window, "Open a folder or a fleet", lambda folder: self.offer([folder]))

    def choose_more_files(self) -> None:
        choose_files(self._window, "Add files", lambda paths: self._read(Request(paths, adding=True)))

    def choose_past_burns(self) -> None:
        choose_files(self._window, "Learn habits from results or maneuver logs", self._learn_habits)

    def choose_other_object(self) -> None:
        self._keeper.before_leaving(lambda: self._ask_object(replace(self._loaded, adding=False)))

    def forget_columns(self) -> None:
        Preferences().put("columns", {})
        self._workspace.announced.emit("The remembered column mappings are forgotten.")

    def offer(self, paths: list[Path]) -> None:
        """Files join data that are incomplete. Otherwise they may be meant either way."""
        workspace = self._workspace
        add = partial(self._read, Request(paths, adding=True))
        if _stands_alone(paths):
            self.open(paths)
        elif workspace.jobs.is_running(OPEN) and self._pending.paths:
            self._read(replace(self._pending, paths=self._pending.paths + paths))
        elif not workspace.has_data or workspace.hint:
            self.open(paths)
        elif workspace.result is None and _is_incomplete(workspace.inputs):
            add()
        else:
            name = workspace.inputs.object_name or "this object"
            answers: Answers = {"Add them": add, "New analysis": lambda: self.open(paths), "Cancel": None}
            text = "Or start a new analysis from them alone."
            ask(self._window, "Open files", f"Add these files to the analysis of {name}?", text, answers)

    def open(self, paths: list[Path], run: bool = False) -> None:
        """As a new analysis, or as a fleet."""
        saved = [path for path in paths if is_saved_analysis(path)]
        if saved and len(paths) > 1:
            problem = InputError("A saved analysis holds all its inputs", "Open it alone.", str(saved[0]))
            self._workspace.jobs.failed.emit(problem)
        elif saved and is_saved_association(saved[0]):
            self.association_wanted.emit(saved, None, False)
        elif saved:
            self.begin_with("Opening", lambda _: open_analysis(saved[0]), path=saved[0])
        elif len(paths) == 1 and is_fleet(paths[0]):
            self._workspace.jobs.start("fleet", "Opening", lambda _: open_fleet(paths[0]), self.show_fleet)
        else:
            self._keeper.before_leaving(lambda: self._read(Request(paths, run=run)))

    def begin_empty(self) -> None:
        self._keeper.before_leaving(lambda: self._begin(Analysis(Inputs())))

    def open_example(self, example: Example) -> None:
        if example is CLUSTER_EXAMPLE:
            self.association_wanted.emit(list(example.files), None, True)
            return

        def read(progress: Progress) -> Analysis:
            return Analysis(work.load(list(example.files), progress), example.method)

        def run() -> None:
            # An example's own result is no work of the analyst's.
            revision = self._workspace.revision
            self._workspace.run(lambda: self._keeper.mark_saved(revision + 1))

        self.begin_with(
            "Opening the example", read, hint=f"{example.look_for} {example.caveat}".strip(), then=run
        )

    def show_fleet(self, fleet: Fleet) -> None:
        Preferences().add_saved(Path(fleet.folder))
        self.fleet_opened.emit(fleet)

    def open_fleet_object(self, fleet: Fleet, key: str) -> None:
        self.begin_with("Opening the object", lambda progress: open_object(fleet, key, progress))

    def begin_with(
        self,
        title: str,
        make: Callable[[Progress], Analysis],
        *,
        path: Path | None = None,
        hint: str = "",
        then: Callable[[], object] | None = None,
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Replace the analysis by one that is made on the pool."""

        def show(analysis: Analysis) -> None:
            self._begin(analysis, path, hint)
            if path:
                Preferences().add_saved(path)
            if then:
                then()

        def start() -> None:
            self._pending = Request([])
            self._start(title, make, show, failed)

        self._keeper.before_leaving(start)

    def _begin(self, analysis: Analysis, path: Path | None = None, hint: str = "") -> None:
        self._loaded = Request([])
        self._keeper.begin(analysis, path, hint)

    def _start(
        self,
        title: str,
        make: Callable[[Progress], Any],
        replace_work: Callable[[Any], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Work done while the files were read has not been asked about yet."""
        revision = self._workspace.revision

        def done(made: Any) -> None:
            if self._workspace.revision == revision:
                replace_work(made)
            else:
                self._keeper.before_leaving(lambda: replace_work(made))

        self._workspace.jobs.start(OPEN, title, make, done, failed)

    def _read(self, request: Request) -> None:
        self._pending = request
        onto = self._workspace.inputs if request.adding else None

        def load(progress: Progress) -> Inputs:
            return work.load(request.paths, progress, onto=onto, **request.answers)

        def add(inputs: Inputs) -> None:
            if self._workspace.inputs is onto:
                self._show(request, inputs)
            else:
                self._read(request)

        title, failed = "Reading the files", partial(self._ask, request)
        if request.adding:
            self._workspace.jobs.start(OPEN, title, load, add, failed)
        else:
            self._start(title, load, partial(self._show_unless_cases, request), failed)

    def _learn_habits(self, paths: list[Path]) -> None:
        onto = self._workspace.inputs

        def add(inputs: Inputs) -> None:
            if self._workspace.inputs is onto:
                self._workspace.edit_inputs("Learn habits", inputs)
            else:
                self._learn_habits(paths)

        self._workspace.jobs.start(
            "habits", "Reading the burns", partial(work.with_past_burns, onto, paths), add
        )

    def _show_unless_cases(self, request: Request, inputs: Inputs) -> None:
        """Folders that each hold an orbit are more often separate cases than one object's data."""
        folders = case_folders(inputs)
        if not folders or request.answers.get("same_object") or not all(p.is_dir() for p in request.paths):
            self._show(request, inputs)
            return
        answers: Answers = {}
        if len(request.paths) == 1:
            answers["Each by itself, as a fleet…"] = lambda: self.fleet_wanted.emit(request.paths[0])
        answers |= {"They are one object": partial(self._show, request, inputs), "Cancel": None}
        headline = f"These folders each hold an orbit: {listed([each.name for each in folders])}."
        text = "Read as one object, separate cases would look like maneuvers."
        ask(self._window, "Several cases", headline, text, answers)

    def _show(self, request: Request, inputs: Inputs) -> None:
        if request.adding:
            self._loaded = replace(self._loaded, paths=self._loaded.paths + request.paths)
            self._workspace.edit_inputs("Add files", inputs)
        else:
            self._loaded = request
            self._keeper.begin(Analysis(inputs))
        Preferences().add_recent(self._loaded.paths)
        if request.run:
            self._editor.when_ready(self._workspace.run)
        else:
            self._editor.describe_missing_sensor()

    # Questions

    def _ask(self, request: Request, error: Exception) -> None:
        if isinstance(error, ObjectChoice):
            self._ask_object(replace(request, objects=error.objects))
        elif isinstance(error, NameMismatch):
            self._ask_if_same(request, error)
        elif isinstance(error, UnclearColumns):
            self._ask_columns(request, error)
        else:
            self._workspace.jobs.failed.emit(error)

    def _ask_object(self, request: Request) -> None:
        others: dict[str, Callable[[], object]] = {
            "They are one object": lambda: self._read(request.answered(object_name=None, same_object=True))
        }
        if request.adding:
            others["New analysis"] = lambda: self.open(request.paths)
        elif len(request.paths) == 1:
            others["All, as a fleet…"] = lambda: self.fleet_wanted.emit(request.paths[0])
        if not request.adding:
            others["Associate the tracks"] = partial(self._associate, request)

        def chosen(name: str) -> None:
            self._read(request.answered(object_name=name))

        ObjectDialog(self._window, request.objects, chosen, others).open()

    def _associate(self, request: Request) -> None:
        self.association_wanted.emit(request.paths, request.answers.get("columns"), False)

    def _ask_if_same(self, request: Request, mismatch: NameMismatch) -> None:
        answers: Answers = {"They are the same": lambda: self._read(request.answered(same_object=True))}
        if request.adding:
            answers["New analysis"] = lambda: self.open(request.paths)
        else:
            answers["Associate the tracks"] = partial(self._associate, request)
        headline = str(InputError(mismatch.problem, "", mismatch.file))
        text = (
            "Tracks of another object would look like a maneuver. Go on only if both names mean one object."
        )
        ask(self._window, "Two names", headline, text, answers | {"Cancel": None})

    def _ask_columns(self, request: Request, table: UnclearColumns) -> None:
        """A mapping is remembered for tables with the very same headers."""
        key, tried = json.dumps(table.headers), request.answers.get("columns", {})

        def read_with(roles: dict[str, str]) -> None:
            self._read(request.answered(columns=tried | roles))

        def chosen(choice: tuple[dict[str, str], bool]) -> None:
            roles, remember = choice
            if remember:
                earlier = {header: tried[header] for header in table.headers if header in tried}
                Preferences().put("columns", Preferences().get("columns", {}) | {key: earlier | roles})
            read_with(roles)

        remembered = Preferences().get("columns", {}).get(key)
        if remembered and not tried.keys() >= remembered.keys():
            self._workspace.announced.emit(
                "Columns read as you mapped them before. The Edit menu forgets that."
            )
            read_with(remembered)
        else:
            ColumnsDialog(self._window, table, chosen).open()


def _is_incomplete(inputs: Inputs) -> bool:
    return bool(inputs.missing()) or not (inputs.orbits or inputs.ephemeris or inputs.element_sets)


def _stands_alone(paths: list[Path]) -> bool:
    return any(map(is_saved_analysis, paths)) or (len(paths) == 1 and is_fleet(paths[0]))
