"""A copy of unsaved work that outlives a crash. A lock tells a living window's copy from an orphan."""

import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from core.project import SUFFIX, save_analysis
from maneuver_gui.preferences import home
from maneuver_gui.workspace import Workspace

CHANNEL = "autosave"
DELAY_MS = 15_000


class Autosave(QObject):
    def __init__(self, parent: QObject, workspace: Workspace, is_needed: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._workspace, self._is_needed = workspace, is_needed
        self.path = _folder() / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock = _lock_of(self.path)
        self.timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self.timer.timeout.connect(self._write)
        workspace.edited.connect(self._schedule)

    def adopt(self, orphan: "Orphan") -> None:
        with suppress(OSError):
            self._claim()
            orphan.path.replace(self.path)

    def discard(self) -> None:
        self.timer.stop()
        _remove(self.path)

    def end(self) -> None:
        self.discard()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self.timer.isActive():
            self.timer.start()

    def _claim(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)

    def _write(self) -> None:
        jobs, analysis = self._workspace.jobs, self._workspace.analysis
        if jobs.is_running(CHANNEL):
            self._schedule()
        elif self._is_needed():
            with suppress(OSError):  # saving then fails too, and says why
                self._claim()
            jobs.start(
                CHANNEL,
                "",
                lambda _: save_analysis(analysis, self.path),
                self._written,
                self._failed,
                quiet=True,
            )

    def _written(self, _: None) -> None:
        if not self._is_needed():
            self.discard()

    def _failed(self, error: Exception) -> None:
        self._workspace.announced.emit(f"Autosave failed, so save your work yourself. {error}")


@dataclass(frozen=True)
class Orphan:
    path: Path
    written_s: float

    @classmethod
    def newest(cls) -> "Orphan | None":
        orphans = []
        for path in _folder().glob(f"*{SUFFIX}"):
            lock = _lock_of(path)
            if lock.tryLock(0):
                with suppress(OSError):
                    orphans.append(cls(path, path.stat().st_mtime))
                lock.unlock()
        return max(orphans, key=lambda orphan: orphan.written_s, default=None)

    @property
    def kept_at(self) -> str:
        return time.strftime("%H:%M on %d %b %Y", time.localtime(self.written_s))

    def discard(self) -> None:
        _remove(self.path)


def _folder() -> Path:
    return home() / "autosave"


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
