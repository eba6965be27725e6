"""Keeping the work: saving it, and asking before it is lost."""

import threading
from collections.abc import Callable
from pathlib import Path
from textwrap import shorten

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from core.model.progress import Progress
from core.project import SUFFIX, Analysis, open_analysis, save_analysis
from core.report.burns import when
from core.report.rivals import ranking
from maneuver_gui.autosave import Autosave, Orphan
from maneuver_gui.dialogs.base import ask
from maneuver_gui.dialogs.paths import choose_destination
from maneuver_gui.preferences import Preferences
from maneuver_gui.workspace import OPEN, Workspace

Then = Callable[[], object]


class Keeper(QObject):
    changed = Signal()

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace
        self.path: Path | None = None
        self.autosave = Autosave(self, workspace, lambda: self.has_unsaved_work)
        self._saved_revision = workspace.revision
        self._one_save_at_a_time = threading.Lock()

    @property
    def has_unsaved_work(self) -> bool:
        """Files that were only read are not work: they open again from the recent list."""
        workspace, inputs = self._workspace, self._workspace.inputs
        is_work = (
            self.path or workspace.result or workspace.notes or inputs.edited or len(inputs.excluded_ids)
        )
        return bool(is_work) and workspace.revision != self._saved_revision

    def begin(self, analysis: Analysis, path: Path | None = None, hint: str = "") -> None:
        """Put another analysis in the workspace. `path` is the file that holds it."""
        self.path = path
        self._workspace.begin(analysis, hint)
        self.mark_saved()

    def mark_saved(self, revision: int | None = None) -> None:
        self._saved_revision = self._workspace.revision if revision is None else revision
        if not self.has_unsaved_work:
            self.autosave.discard()
        self.changed.emit()

    def before_leaving(self, then: Then) -> None:
        if not self.has_unsaved_work:
            then()
            return
        ask(
            self._window,
            "Unsaved work",
            f"Save the analysis of {self._workspace.inputs.object_name or 'this object'}?",
            "Its results, edits and notes are lost if you do not.",
            {"Save": lambda: self.save(then), "Don't save": then, "Cancel": None},
        )

    def before_dropping_adoption(self, run: Then) -> None:
        adopted = "\n".join(
            f"You adopted {ranking(event).mark(event.adopted)}, {when(event.answer)} UTC: "
            + shorten(event.adoption_note, 200, placeholder="…")
            for event in self._workspace.state.adoptions[:5]
        )
        ask(
            self._window,
            "An adopted candidate",
            "A new result will not keep your choice or its reason.",
            f"{adopted}\nEdit ▸ Undo brings them back after the run.",
            {"Run anyway": run, "Cancel": None},
        )

    def save(self, then: Then | None = None) -> None:
        if self.path:
            self._save_to(self.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        name = self.path.stem if self.path else self._workspace.inputs.object_name
        choose_destination(
            self._window, "Save the analysis", name, SUFFIX, lambda to: self._save_to(to, then)
        )

    def _save_to(self, path: Path, then: Then | None) -> None:
        workspace = self._workspace
        analysis, revision, serial = workspace.analysis, workspace.revision, workspace.serial

        def write(progress: Progress) -> None:
            with self._one_save_at_a_time:
                progress.check()
                save_analysis(analysis, path)

        def saved(_: None) -> None:
            Preferences().add_saved(path)
            workspace.announced.emit(f"Saved {path}")
            if workspace.serial == serial:
                self.path = path
                self.mark_saved(revision)
                if then:
                    self.before_leaving(then)

        workspace.announced.emit("Saving…")
        workspace.jobs.start(f"save {path}", "Saving", write, saved, quiet=True)

    def offer_recovery(self) -> None:
        """Of the newest work that a window left behind without closing."""
        if orphan := Orphan.newest():
            ask(
                self._window,
                "Recover work",
                "Maneuver Analyst did not close properly.",
                f"Unsaved work was kept at {orphan.kept_at}. Open it again?",
                {
                    "Recover": lambda: self.before_leaving(lambda: self._recover(orphan)),
                    "Discard": orphan.discard,
                    "Ask me next time": None,
                },
            )

    def _recover(self, orphan: Orphan) -> None:
        def show(analysis: Analysis) -> None:
            self.begin(analysis)
            self.mark_saved(self._workspace.revision - 1)
            self.autosave.adopt(orphan)
            self._workspace.announced.emit("The work was recovered. It is not saved yet.")

        self._workspace.jobs.start(OPEN, "Recovering", lambda _: open_analysis(orphan.path), show)
