"""Run many tasks on a Dask cluster. A task carries all that it needs, so workers share no disk."""

import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from core.analysis.batch.job import reference_difference
from core.analysis.workers import LOST, Done, Failure, Task, attempt
from core.earth.data_files import FOLDER_VARIABLE
from core.earth.reference_data import tables_in_use
from core.model.errors import AnalysisError, InputError
from core.model.progress import Progress

CONNECTING_S = 10
POLL_S = 0.02
TASKS_A_THREAD = 3


def on_cluster(
    function: Callable[[Task, Progress], Done], tasks: Iterable[Task], scheduler: str, progress: Progress
) -> Generator[tuple[Task, Done | Failure], None, None]:
    """In the order of finishing. The scheduler gives a dead worker's tasks to another."""
    with _connected(scheduler) as client:
        from distributed import KilledWorker

        waiting = iter(tasks)
        running: dict[Any, Task] = {}
        tables, checked = tables_in_use(), set[str]()
        try:
            while True:
                progress.check()
                workers = client.nthreads()
                if joined := sorted(workers.keys() - checked):
                    _require_same_tables(
                        client.run(reference_difference, tables, workers=joined, on_error="ignore")
                    )
                    checked.update(joined)
                threads = sum(workers.values())
                for task in islice(waiting, max(TASKS_A_THREAD * max(threads, 1) - len(running), 0)):
                    running[client.submit(attempt, function, task, pure=False)] = task
                if not running:
                    return
                if not threads:
                    progress.report(0.0, "Waiting for the cluster to have a worker")
                time.sleep(POLL_S)
                for future in [future for future in running if future.done()]:
                    try:
                        outcome = future.result()
                    except KilledWorker:
                        outcome = LOST
                    yield running.pop(future), outcome
        except (OSError, CancelledError, RuntimeError, ImportError) as error:
            remedy = (
                "Check that it is up, and that it and its workers have this version of Maneuver Analyst. "
                "The same command then resumes."
            )
            raise AnalysisError(f"The cluster at {scheduler} failed ({error})", remedy) from error


def _require_same_tables(differences: dict[str, str]) -> None:
    for worker, difference in differences.items():
        if difference:
            raise AnalysisError(
                f"The worker at {worker} has other reference data: {difference}",
                f"Give every machine the same files with `maneuver data`, or one shared {FOLDER_VARIABLE}. "
                "The same command then resumes.",
            )


def _connected(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        remedy = "Install it with `pip install distributed`, or leave out --scheduler."
        raise InputError("A cluster needs Dask distributed, which is not installed", remedy) from None
    try:
        return Client(scheduler, timeout=CONNECTING_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        remedy = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        raise InputError(f"No Dask scheduler answers at {scheduler} ({error})", remedy) from None
