"""maneuver batch: analyze many objects."""

import argparse
from pathlib import Path
from typing import Any

from core.cli.method_flags import add_method_flags, chosen_method
from core.cli.report_flags import add_report_flags, report_settings
from core.cli.terminal import progress_bar, say

MOST_LISTED = 20


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "batch",
        help="analyze many objects",
        description="Analyze every object of a fleet. Run again, it does only what is new or has changed.",
    )
    parser.add_argument(
        "source", metavar="FOLDER", help="a sub-folder for each object, or catalog files; or one catalog file"
    )
    parser.add_argument("--out", required=True, metavar="FOLDER", help="for each result, and summary.csv")
    where = parser.add_mutually_exclusive_group()
    add_jobs_flag(where)
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, on a trusted network"
    )
    add_method_flags(parser)
    add_report_flags(parser, with_sections=False)
    parser.set_defaults(run=run)


def add_jobs_flag(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="worker processes (default: one for each core)")


def run(arguments: argparse.Namespace) -> int:
    """The exit status is 2 only if no object at all could be analyzed."""
    from core.analysis.batch import batch
    from core.analysis.exporting import write_fleet_report
    from core.formats.files import check_writable
    from core.model.errors import InputError
    from core.report.fleet import describe_fleet

    method, options = chosen_method(arguments)
    if arguments.pdf:
        check_writable(arguments.pdf)
        if Path(arguments.pdf).resolve() == Path(arguments.source).resolve():
            raise InputError("--pdf would replace the input file", "Choose another name.", arguments.pdf)
    with progress_bar() as progress:
        fleet = batch(
            arguments.source,
            arguments.out,
            method,
            options,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            progress=progress,
        )
    rows, failures, summary = fleet.rows, fleet.failures, Path(fleet.folder, "summary.csv")
    say(describe_fleet(fleet))
    if fleet.reused:
        say(f"{fleet.reused:,} had not changed since the last run.")
    for row in failures[:MOST_LISTED]:
        say(f"Failed: {row.object_name}: {' '.join(row.failure.split())}")
    say(f"Summary{', with every failure' * (len(failures) > MOST_LISTED)}: {summary}")
    if arguments.pdf:
        write_fleet_report(fleet, arguments.pdf, report_settings(arguments))
        say(f"Wrote {arguments.pdf}")
    if len(failures) == len(rows):
        raise InputError("No object could be analyzed", "See the reasons above.", arguments.source)
    return 0
