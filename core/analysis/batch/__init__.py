"""Analyze many objects, on every core or on a cluster. A run that is repeated does only what has changed."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from core.analysis.batch.cluster import on_cluster
from core.analysis.batch.job import BatchJob, Finished, work
from core.analysis.batch.members import Files, Member, digest, members_of
from core.analysis.batch.output import Output
from core.analysis.workers import Failure, attempt, on_every_core
from core.earth.reference_data import tables_in_use
from core.methods.registry import method_named
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.options import Options
from core.model.progress import SILENT, Progress
from core.model.studies import Fleet, FleetRow
from core.version import VERSION

__all__ = ["batch"]

_SHARE_LISTING = 0.05


def batch(
    source: str | PathLike[str],
    out: str | PathLike[str],
    method: str = "auto",
    options: Options | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
) -> Fleet:
    """`source` is a catalog file, or a folder of catalog files or of one sub-folder for each object.

    `out` gets a JSON result and a saved analysis for each object, and summary.csv. An object that fails is
    listed with the reason. `scheduler` is the address of a Dask cluster, which takes the place of `jobs`.
    """
    settings = method_named(method).complete(options or {})
    source, out = Path(source), Path(out)
    if out.resolve() == source.resolve():
        raise InputError("The results would be mixed with the inputs", "Choose another folder.", str(out))
    output = Output(out)
    members = members_of(source, out.resolve(), progress.part(0.0, _SHARE_LISTING))
    run = _Run(members, output, method, settings, progress.part(_SHARE_LISTING, 1.0))
    if scheduler:
        tables = tables_in_use()
        outcomes = on_cluster(work, (replace(job, tables=tables) for job in run.jobs()), scheduler, progress)
    else:
        outcomes = on_every_core(work, run.jobs(), jobs if len(members) > 1 else 1, progress)
    with closing(outcomes):
        for job, outcome in outcomes:
            run.finish(job, outcome)
    return Fleet(str(out), output.summarize([member.key for member in members]), run.reused)


def _fetched(member: Member, _: Progress) -> Files | Inputs:
    return member.fetch()


class _Run:
    def __init__(
        self, members: list[Member], output: Output, method: str, options: dict[str, Any], progress: Progress
    ):
        self.members, self.output, self.progress = members, output, progress
        self.method, self.options = method, options
        self.done = self.reused = 0

    def jobs(self) -> Iterator[BatchJob]:
        """Of the objects that have no result for these data and these options."""
        for member in self.members:
            data = attempt(_fetched, member)
            if isinstance(data, Failure):
                self.output.record(FleetRow(member.key, member.name, failure=data.reason), "")
                self._advance()
                continue
            recipe = json.dumps([VERSION, self.method, self.options, digest(data)], sort_keys=True)
            fingerprint = hashlib.sha256(recipe.encode()).hexdigest()
            if self.output.holds(member.key, fingerprint):
                self.reused += 1
                self._advance()
            else:
                yield BatchJob(member.key, member.name, fingerprint, data, self.method, self.options, VERSION)

    def finish(self, job: BatchJob, outcome: Finished | Failure) -> None:
        if isinstance(outcome, Failure):
            row = FleetRow(job.key, job.name, method=self.method, failure=outcome.reason, folder=job.folder)
            self.output.record(row, job.fingerprint if outcome.lasting else "")
        else:
            self.output.record(outcome.row, job.fingerprint, (outcome.json, outcome.saved))
        self._advance()

    def _advance(self) -> None:
        self.done += 1
        self.progress.report(self.done / len(self.members), f"{self.done:,} of {len(self.members):,} objects")
