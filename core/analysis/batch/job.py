"""One object's analysis, as a worker does it: bytes in, bytes out."""

import os
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from core.analysis.batch.members import Files
from core.analysis.loading import load
from core.analysis.running import analyze
from core.earth.reference_data import DATA_FILES, tables_in_use
from core.model.errors import AnalysisError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.model.result import Result
from core.model.studies import FleetRow
from core.project import Analysis, save_analysis
from core.report.exports.json_result import result_json
from core.report.fleet import finding
from core.report.verdict import cautions
from core.version import VERSION


@dataclass(frozen=True, eq=False)
class BatchJob:
    key: str
    name: str
    fingerprint: str
    data: Files | Inputs
    method: str
    options: dict[str, Any]
    version: str
    tables: dict[str, str] | None = None  # the client's reference data, for a worker on another machine

    @property
    def folder(self) -> str:
        return self.name if isinstance(self.data, Files) else ""


@dataclass(frozen=True)
class Finished:
    row: FleetRow
    json: bytes
    saved: bytes


def reference_difference(clients: dict[str, str]) -> str:
    """How this worker's reference data differ from the client's, if they do."""
    if tables_in_use() != clients:
        for data in DATA_FILES:  # they may have been updated since the worker started
            data.reload()
    return "; ".join(
        f"its table of {title.lower()} is {own}, and this machine's is {clients[title]}"
        for title, own in tables_in_use().items()
        if own != clients[title]
    )


def work(job: BatchJob, progress: Progress) -> Finished:
    if job.version != VERSION:
        raise RuntimeError(f"the worker has version {VERSION}, and the batch {job.version}")
    if job.tables and (difference := reference_difference(job.tables)):
        raise RuntimeError(difference)
    with tempfile.TemporaryDirectory() as scratch:
        inputs = (
            job.data if isinstance(job.data, Inputs) else _loaded(job.data, Path(scratch, "in"), progress)
        )
        result = analyze(inputs, job.method, job.options, progress)
        saved = Path(scratch, "saved")
        save_analysis(Analysis(inputs, job.method, {job.method: job.options}, result), saved)
        return Finished(_row(job, inputs, result), result_json(result, inputs).encode(), saved.read_bytes())


def _loaded(files: Files, folder: Path, progress: Progress) -> Inputs:
    """Every mention of the scratch copies is turned back into the files' own paths."""

    def at_home(text: str) -> str:
        return text.replace(f"{folder}{os.sep}", f"{files.root}{os.sep}")

    for name, content in files.contents:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    try:
        inputs = load(folder, progress=progress)
    except AnalysisError as error:
        error.problem, error.file = at_home(error.problem), error.file and at_home(error.file)
        raise
    sources = tuple(replace(source, path=at_home(source.path)) for source in inputs.sources)
    return replace(inputs, sources=sources, notes=tuple(map(at_home, inputs.notes)))


def _row(job: BatchJob, inputs: Inputs, result: Result) -> FleetRow:
    row = FleetRow(
        job.key,
        inputs.object_name or job.name,
        inputs.object_id,
        result.method,
        maneuvers=len(result.maneuvers) + len(result.thrust_arcs),
        warnings=cautions(result),
        folder=job.folder,
        finding=finding(result),
        explained=result.explained,
    )
    if pattern := result.pattern:
        row = replace(row, next_due_s=pattern.next_due_s, dv_per_year_m_s=pattern.dv_per_year_m_s)
    if not result.detected_events:
        return row
    event = result.detected_events[-1]
    return replace(
        row,
        last_epoch_s=float(event.answer.maneuvers[-1].epoch_s),
        last_size_m_s=event.answer.maneuvers[-1].size_m_s,
        last_probability=float(event.probability),
        unusual=pattern is not None and result.events.index(event) in pattern.unusual,
    )
