"""Long work on the thread pool, with progress and cancellation."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, QThreadPool, Signal

from core.model.errors import Cancelled
from core.model.progress import Progress

# More than the cores: a cancelled job that is still inside the compiler must not hold up its successor.
THREADS = 8
# macOS gives a thread 512 kB, too little for the compiler. This is what Python gives its own threads there.
STACK_BYTES = 16 << 20
REPORT_INTERVAL_S = 0.05


@dataclass(eq=False)
class Job:
    """A `quiet` job shows no progress, and the Cancel button leaves it alone."""

    channel: str
    title: str
    done: Callable[[Any], object]
    failed: Callable[[Exception], object] | None
    quiet: bool
    share_done: float = 0.0
    doing: str = ""
    reported_at_s: float = 0.0
    stop: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class Outcome:
    job: Job
    value: Any = None
    error: Exception | None = None


class JobRunner(QObject):
    """A channel holds one job. Starting another cancels it, so a late result never overwrites a newer one."""

    changed = Signal()  # a job began or ended
    advanced = Signal()
    failed = Signal(object)  # the exception of a job that has no handler of its own
    _advanced = Signal()
    _ended = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool = QThreadPool(self)
        self._pool.setMaxThreadCount(THREADS)
        self._pool.setStackSize(STACK_BYTES)
        self._jobs: dict[str, Job] = {}
        self._advanced.connect(self.advanced, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        channel: str,
        title: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[Exception], object] | None = None,
        *,
        quiet: bool = False,
    ) -> None:
        """`work` runs on the pool and must touch no widget. `done` and `failed` run on the GUI thread."""
        if channel in self._jobs:
            self._jobs[channel].stop.set()
        job = self._jobs[channel] = Job(channel, title, done, failed, quiet)
        self._pool.start(lambda: self._perform(job, work))
        self.changed.emit()

    def cancel(self, *channels: str) -> None:
        """Forget these jobs at once. Their threads end at their next check of `progress`."""
        for channel in channels:
            if job := self._jobs.pop(channel, None):
                job.stop.set()
        self.changed.emit()

    def cancel_shown(self) -> None:
        self.cancel(*(job.channel for job in self.shown))

    def is_running(self, channel: str) -> bool:
        return channel in self._jobs

    def doing(self, channel: str) -> str:
        """What that job last said of itself."""
        return self._jobs[channel].doing if channel in self._jobs else ""

    @property
    def shown(self) -> list[Job]:
        return [job for job in self._jobs.values() if not job.quiet]

    @property
    def idle(self) -> bool:
        return not self._jobs

    @property
    def working_threads(self) -> int:
        return self._pool.activeThreadCount()

    def shut_down(self, patience_s: float) -> bool:
        """Cancel everything, and say whether every thread ended in time."""
        self.cancel(*self._jobs)
        return self._pool.waitForDone(round(1000 * patience_s))

    def _perform(self, job: Job, work: Callable[[Progress], Any]) -> None:
        def report(share_done: float, doing: str) -> None:
            job.share_done, job.doing = share_done, doing
            if time.monotonic() - job.reported_at_s > REPORT_INTERVAL_S:
                job.reported_at_s = time.monotonic()
                self._advanced.emit()

        try:
            progress = Progress(report, job.stop.is_set)
            progress.check()
            self._ended.emit(Outcome(job, value=work(progress)))
        except Exception as error:
            self._ended.emit(Outcome(job, error=error))

    def _deliver(self, outcome: Outcome) -> None:
        job = outcome.job
        if self._jobs.get(job.channel) is not job:
            return
        del self._jobs[job.channel]
        self.changed.emit()
        if outcome.error is None:
            job.done(outcome.value)
        elif not isinstance(outcome.error, Cancelled):
            (job.failed or self.failed.emit)(outcome.error)
