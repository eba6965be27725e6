"""How current the Earth orientation and space weather are, and updating them on request."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from core.model.progress import Progress
from maneuver_gui import work
from maneuver_gui.appearance.styling import set_role
from maneuver_gui.dialogs.base import Dialog
from maneuver_gui.dialogs.paths import choose_files
from maneuver_gui.jobs import JobRunner
from maneuver_gui.widgets.parts import label, show_text
from maneuver_gui.widgets.table import TextTable

CHANNEL = "reference data"


class ReferenceDataDialog(Dialog):
    def __init__(self, parent: QWidget, jobs: JobRunner) -> None:
        super().__init__(parent, "Reference data")
        self._jobs = jobs
        self.table = TextTable("Reference data")
        self.table.setFixedHeight(4 * (self.fontMetrics().lineSpacing() + 10) + 4)
        self.publishers = label(role="small", selectable=True)
        self.outcome = label(selectable=True)
        self.add_button("Close", self.reject, primary=True)
        self.download = self.add_button("Download updates", lambda: self._update(_download, "Downloading…"))
        self.from_files = self.add_button("Update from files…", self._choose_files)
        self.finished.connect(lambda: jobs.cancel(CHANNEL))
        self.setMinimumWidth(640)
        self.lay_out(
            label("Past these dates a result carries a warning. The network is used only if you download."),
            self.table,
            self.publishers,
            self.outcome,
        )
        self._update(lambda _: (), "Reading…")

    def _choose_files(self) -> None:
        def install(paths: list[Path]) -> None:
            self._update(lambda _: work.reference_data().update_from_files(paths), "Reading the files…")

        choose_files(self, "Reference data files", install)

    def _update(self, update: Callable[[Progress], Any], doing: str) -> None:
        def perform(progress: Progress) -> tuple:
            return update(progress), work.reference_data().status_table(), work.reference_data().publishers()

        self._say(doing, "muted", busy=True)
        self._jobs.start(CHANNEL, "Reference data", perform, lambda parts: self._show(*parts), self._fail)

    def _show(self, updates: Any, status: Any, publishers: Any) -> None:
        self.table.show_table(status)
        addresses = (f"{title}: {address}" for title, address in publishers)
        self.publishers.setText("\n".join(["For an offline machine, fetch these elsewhere:", *addresses]))
        role = "" if all(update.done for update in updates) else "error"
        self._say("\n".join(update.message for update in updates), role)

    def _fail(self, error: Exception) -> None:
        self._say("", "")
        self._jobs.failed.emit(error)

    def _say(self, text: str, role: str, busy: bool = False) -> None:
        set_role(self.outcome, role)
        show_text(self.outcome, text)
        for control in (self.download, self.from_files):
            control.setEnabled(not busy)
        self.fit_height()


def _download(progress: Progress) -> Any:
    return work.reference_data().update(progress)
