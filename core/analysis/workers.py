"""Run many tasks on worker processes, so that one which dies takes only its own task with it."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any, TypeVar

from core.model.errors import AnalysisError, Cancelled, InputError
from core.model.progress import SILENT, Progress

Task = TypeVar("Task")
Done = TypeVar("Done")

POLL_S = 0.1
ATTEMPTS = 2
MOST_HANDLES = 60  # Windows waits for 64 at once, and Python keeps some of those for itself
_NO_TASK: Any = object()


@dataclass(frozen=True)
class Failure:
    """`lasting` says that the task itself is at fault, and would fail in the same way again."""

    reason: str
    lasting: bool


LOST = Failure("Each worker that took it died, perhaps for want of memory.", lasting=False)


def attempt(
    function: Callable[[Task, Progress], Done], task: Task, progress: Progress = SILENT
) -> Done | Failure:
    try:
        return function(task, progress)
    except Cancelled:
        raise
    except AnalysisError as error:
        return Failure(str(error), lasting=True)
    except Exception as error:
        return Failure(f"A fault of the product: {type(error).__name__}: {error}", lasting=False)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_every_core(
    function: Callable[[Task, Progress], Done], tasks: Iterable[Task], jobs: int | None, progress: Progress
) -> Generator[tuple[Task, Done | Failure], None, None]:
    """In the order of finishing. Tasks are drawn only as workers fall free. One job needs no process."""
    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs cannot be {jobs}", "Give 1 or more.")
    jobs, waiting = jobs or core_count(), iter(tasks)
    if jobs == 1:
        for task in waiting:
            progress.check()
            yield task, attempt(function, task, progress.muted())
        return

    busy: list[_Worker] = []
    try:
        while len(busy) < jobs and (task := next(waiting, _NO_TASK)) is not _NO_TASK:
            busy.append(_Worker(function, task))
        while busy:
            progress.check()
            speaking = _speaking([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in speaking]:
                task, outcome = worker.task, worker.listen()
                if outcome is _NO_TASK:
                    continue
                if (following := next(waiting, _NO_TASK)) is _NO_TASK:
                    worker.stop()
                    busy.remove(worker)
                else:
                    worker.take(following)
                yield task, outcome
    finally:
        for worker in busy:
            worker.stop()


def _speaking(pipes: list[Any]) -> list[Any]:
    groups = [pipes[start : start + MOST_HANDLES] for start in range(0, len(pipes), MOST_HANDLES)]
    return [pipe for group in groups for pipe in wait(group, POLL_S / len(groups))]


class _Worker:
    """The standard pools can neither stop a running task nor say whose worker died."""

    def __init__(self, function: Callable[[Any, Progress], Any], task: Any):
        self.function, self.task, self.deaths = function, task, 0
        self.ready = False
        self._start()

    def take(self, task: Any) -> None:
        self.task, self.deaths = task, 0
        if self.process.is_alive():
            self._send()
        else:
            self._start()

    def listen(self) -> Any:
        """The task's outcome, or `_NO_TASK` while there is none yet."""
        try:
            message = self.pipe.recv()
        except (EOFError, OSError):
            return self._died()
        if self.ready:
            return message
        self.ready = True
        self._send()
        return _NO_TASK

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would copy the window's threads' locks
        self.pipe, theirs = context.Pipe()
        self.process, self.ready = context.Process(target=_serve, args=(theirs,), daemon=True), False
        self.process.start()
        theirs.close()

    def _send(self) -> None:
        with suppress(OSError):  # its death shows at the next listen
            self.pipe.send((self.function, self.task))

    def _died(self) -> Any:
        self.stop()
        self.deaths += 1
        if self.deaths < ATTEMPTS:
            self._start()
            return _NO_TASK
        if not self.ready:
            remedy = 'In a script, make the call under `if __name__ == "__main__":`, or ask for one job.'
            raise AnalysisError("The worker processes cannot start", remedy)
        return LOST


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C, and stops its workers
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"  # for libraries that are yet to load
    with suppress(EOFError, OSError):
        pipe.send(None)
        while True:
            pipe.send(attempt(*pipe.recv()))
