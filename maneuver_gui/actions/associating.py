"""The association at hand: running it, giving tracks to objects, keeping it and exporting it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from core.model.association import Association, TrackedObject, TrackSurvey
from core.model.progress import Progress
from core.project import SUFFIX, Analysis, is_saved_analysis, open_association, save_association
from core.report.settings import ReportSettings
from maneuver_gui import work
from maneuver_gui.actions.exporting import Exporter
from maneuver_gui.actions.opening import Opener
from maneuver_gui.dialogs.base import Answers, ask
from maneuver_gui.dialogs.export import ReportDialog
from maneuver_gui.dialogs.paths import choose_destination, choose_files
from maneuver_gui.preferences import Preferences
from maneuver_gui.workspace import Workspace

ASSOCIATE = "associate"
Then = Callable[[], object]


class Associator(QObject):
    """It lives beside the analysis of one object, so that opening an object loses nothing."""

    changed = Signal(object, bool)  # the association, and whether it is of other data than the last
    saved = Signal()

    def __init__(self, window: QWidget, workspace: Workspace, opener: Opener, exporter: Exporter) -> None:
        super().__init__(window)
        self._window, self._workspace, self._opener, self._exporter = window, workspace, opener, exporter
        self.association: Association | None = None
        self.path: Path | None = None
        self._kept: Association | None = None

    @property
    def has_unsaved_work(self) -> bool:
        return self.association is not self._kept

    def mark_saved(self) -> None:
        self._kept = self.association

    def choose_files(self) -> None:
        choose_files(self._window, "Every object's orbit, the tracks and the sensors", self.open)

    def open(
        self, paths: list[Path], columns: dict[str, str] | None = None, is_example: bool = False
    ) -> None:
        """Source files, or one saved association. An example's own result is no work of the analyst's."""
        saved = paths[0] if len(paths) == 1 and is_saved_analysis(paths[0]) else None

        def make(progress: Progress) -> Association:
            if saved:
                return open_association(saved)
            return work.associate(work.load_survey(paths, columns, progress.muted()), {}, progress)

        def show(association: Association) -> None:
            self.path = saved
            if saved:
                Preferences().add_saved(saved)
            if saved or is_example:
                self._kept = association
            self._show(association, afresh=True)

        def start() -> None:
            before = self.association

            def done(made: Association) -> None:
                """Tracks that were given meanwhile have not been asked about yet."""
                if self.association is before:
                    show(made)
                else:
                    self.before_leaving(partial(show, made))

            self._workspace.jobs.start(
                ASSOCIATE, "Opening" if saved else "Associating the tracks", make, done
            )

        self.before_leaving(start)

    def edit(self, survey: TrackSurvey) -> None:
        if self.association and set(survey.given) != set(self.association.survey.given):
            self._show(replace(self.association, survey=survey))

    def run(self, then: Then | None = None) -> None:
        """Tracks that are given during the run stay given, and leave its result out of date."""

        def done(made: Association) -> None:
            assert self.association is not None
            self._show(replace(made, survey=self.association.survey))
            if then:
                then()

        if earlier := self.association:
            again = partial(work.associate, earlier.survey, earlier.options)
            self._workspace.jobs.start(ASSOCIATE, "Associating the tracks", again, done)

    def open_object(self, tracked: TrackedObject) -> None:
        analysis = Analysis(tracked.inputs, result=tracked.result)
        if tracked.result:
            analysis = replace(analysis, options={analysis.method: tracked.result.options})
        self._opener.begin_with("Opening the object", lambda _: analysis)

    def _show(self, association: Association, afresh: bool = False) -> None:
        self.association = association
        self.changed.emit(association, afresh)

    # Keeping

    def before_leaving(self, then: Then) -> None:
        if self.has_unsaved_work:
            answers: Answers = {"Save": lambda: self.save(then), "Don't save": then, "Cancel": None}
            text = "Its results, and the tracks that you gave, are lost if you do not."
            ask(self._window, "Unsaved work", "Save the association of tracks?", text, answers)
        else:
            then()

    def save(self, then: Then | None = None) -> None:
        if self.path:
            self._save_to(then, self.path)
        else:
            self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        choose_destination(
            self._window, "Save the association", self._name, SUFFIX, partial(self._save_to, then)
        )

    def _save_to(self, then: Then | None, path: Path) -> None:
        association = self.association
        assert association is not None

        def saved(_: None) -> None:
            Preferences().add_saved(path)
            self._workspace.announced.emit(f"Saved {path}")
            if self.association and self.association.survey.tracks is association.survey.tracks:
                self.path, self._kept = path, association
                self.saved.emit()
                if then:
                    self.before_leaving(then)

        self._workspace.jobs.start(
            f"save {path}", "Saving", lambda _: save_association(association, path), saved, quiet=True
        )

    # Exports

    def ask_for_report(self) -> None:
        def write(settings: ReportSettings, path: Path) -> None:
            asked = self.association, path, settings
            self._write(
                path, lambda progress: work.exporting().write_association_report(*asked, progress), True
            )

        self._unless_stale(
            lambda: ReportDialog(self._window, self._name, lambda to: write(*to), with_sections=False).open()
        )

    def export(self, kind: str) -> None:
        """As "json" or "tdm"."""

        def write(path: Path) -> None:
            association = self.association
            self._write(
                path, lambda _: getattr(work.exporting(), f"write_association_{kind}")(association, path)
            )

        self._unless_stale(
            lambda: choose_destination(self._window, f"Export {kind.upper()}", self._name, f".{kind}", write)
        )

    @property
    def _name(self) -> str:
        return self.path.stem if self.path else "association"

    def _write(self, path: Path, write: Callable[[Progress], object], offer_to_open: bool = False) -> None:
        assert self.association is not None
        self._exporter.write(path, write, offer_to_open, self.association.survey.tracks.sources)

    def _unless_stale(self, then: Then) -> None:
        if self.association and self.association.is_stale:
            answers: Answers = {
                "Run again first": lambda: self.run(then),
                "Export it anyway": then,
                "Cancel": None,
            }
            text = "The export would describe the earlier result."
            ask(self._window, "Out of date", "You gave tracks to objects after this result.", text, answers)
        else:
            then()
