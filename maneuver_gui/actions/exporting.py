"""The File menu's exports. Each asks where, checks that it can write there, and writes on the pool."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from core.model.errors import InputError
from core.model.inputs import Source
from core.model.progress import Progress
from core.model.studies import Fleet, MonteCarlo
from core.report.settings import ReportSettings
from maneuver_gui import work
from maneuver_gui.dialogs.base import Answers, ask
from maneuver_gui.dialogs.export import PredictionDialog, ReportDialog
from maneuver_gui.dialogs.paths import choose_destination, choose_folder
from maneuver_gui.workspace import Workspace


class Exporter:
    """A result is always exported with the inputs that it was made from."""

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace

    def ask_for_report(self) -> None:
        name = self._workspace.result_inputs.object_name
        self._unless_stale(lambda: ReportDialog(self._window, name, lambda to: self.write_report(*to)).open())

    def write_report(self, settings: ReportSettings, path: Path, offer_to_open: bool = True) -> None:
        workspace = self._workspace
        inputs, result = workspace.result_inputs, workspace.result
        comparison, notes = workspace.comparison, workspace.notes
        settings = replace(settings, dv_unit=workspace.chosen_unit)
        asked = workspace.state.neighbourhood
        if result is None:
            return

        def write(progress: Progress) -> None:
            screening = work.screen(inputs, result, asked, progress.muted())
            work.exporting().write_report(
                inputs,
                result,
                path,
                settings,
                comparison=comparison,
                notes=notes,
                screening=screening,
                progress=progress,
            )

        self.write(path, write, offer_to_open)

    def ask_for_study_report(self, study: MonteCarlo, parent: QWidget) -> None:
        def write(settings: ReportSettings, path: Path) -> None:
            self.write(
                path,
                lambda progress: work.exporting().write_monte_carlo_report(
                    study, path, settings, progress=progress
                ),
                offer_to_open=True,
            )

        name = f"{study.object_name} Monte Carlo"
        ReportDialog(parent, name, lambda to: write(*to), with_sections=False).open()

    def ask_for_fleet_report(self, fleet: Fleet) -> None:
        def write(settings: ReportSettings, path: Path) -> None:
            self.write(
                path,
                lambda progress: work.exporting().write_fleet_report(fleet, path, settings, progress),
                offer_to_open=True,
            )

        ReportDialog(self._window, Path(fleet.folder).name, lambda to: write(*to), with_sections=False).open()

    def export(self, kind: str) -> None:
        """`kind` is a key of `commands.EXPORTS`."""
        self._unless_stale(lambda: self._ask_where(kind))

    def _ask_where(self, kind: str) -> None:
        window, workspace = self._window, self._workspace
        inputs, result, comparison = workspace.result_inputs, workspace.result, workspace.comparison
        if result is None:
            return
        screen = partial(work.screen, inputs, result, workspace.state.neighbourhood)
        writers: dict[str, Callable[[Path, Progress], object]] = {
            "opm": lambda path, progress: work.exporting().write_opm(inputs, result, path, progress),
            "oem": lambda path, progress: work.exporting().write_oem(inputs, result, path, progress),
            "json": lambda path, progress: work.exporting().write_json(
                inputs, result, path, comparison, screen(progress)
            ),
            "csv": lambda folder, _: work.exporting().write_csv(result, folder),
        }

        def write(path: Path) -> None:
            self.write(path, lambda progress: writers[kind](path, progress))

        if kind == "prediction":
            PredictionDialog(window, workspace, self._write_prediction).open()
        elif kind == "csv":
            choose_folder(window, "Folder for the tables", write)
        else:
            choose_destination(window, f"Export {kind.upper()}", inputs.object_name, f".{kind}", write)

    def _write_prediction(self, asked: work.PredictionRequest) -> None:
        self.write(asked.path, lambda progress: work.write_prediction(asked, progress))

    def write(
        self,
        path: Path,
        write: Callable[[Progress], object],
        offer_to_open: bool = False,
        sources: tuple[Source, ...] = (),
    ) -> None:
        """`write` may return a remark on what it wrote. `sources` are further files to spare."""

        def written(remark: object) -> None:
            news = f"Wrote {path}{remark if isinstance(remark, str) else ''}"
            self._workspace.announced.emit(news)
            if offer_to_open:
                answers: Answers = {"Open it": lambda: _open_outside(path), "Close": None}
                ask(self._window, "Report written", "The report is ready.", news, answers)

        jobs = self._workspace.jobs
        sources += (*self._workspace.inputs.sources, *self._workspace.state.neighbourhood.sources)
        if any(path.resolve() == Path(source.path).resolve() for source in sources):
            jobs.failed.emit(InputError("This is one of the input files", "Choose another name.", str(path)))
        else:
            jobs.start(f"export {path}", f"Writing {path.name}", write, written)

    def _unless_stale(self, then: Callable[[], object]) -> None:
        if not self._workspace.stale:
            then()
            return
        ask(
            self._window,
            "Out of date",
            "The data or the method changed after this result.",
            "The export would describe the earlier result, with the data that it was made from.",
            {"Run again first": lambda: self._workspace.run(then), "Export it anyway": then, "Cancel": None},
        )


def _open_outside(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path.resolve()))
