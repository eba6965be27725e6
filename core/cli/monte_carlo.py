"""maneuver monte-carlo: a method's errors over many simulations."""

import argparse
import json
import shlex
import sys
from typing import Any

from core.cli.batch import add_jobs_flag
from core.cli.method_flags import add_method_flags, chosen_method
from core.cli.report_flags import add_report_flags, report_settings
from core.cli.scenario_flags import add_scenario_arguments, scenario_from, seed_number
from core.cli.terminal import print_table, progress_bar, say
from core.version import VERSION

MOST_LISTED = 10


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "monte-carlo",
        help="measure a method's errors over many simulations",
        description="Simulate one scenario with fresh noise many times, and hold a method's answers against "
        "the truth.",
    )
    add_scenario_arguments(parser)
    parser.add_argument("--runs", type=int, default=100, metavar="N", help="how many (default: 100)")
    parser.add_argument("--seed", type=seed_number, default=0, help="of the first run (default: 0)")
    parser.add_argument("--json", metavar="OUT", help="write the figures")
    add_jobs_flag(parser)
    add_report_flags(parser)
    add_method_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from core.analysis.exporting import write_monte_carlo_report
    from core.analysis.monte_carlo import monte_carlo
    from core.formats.files import check_writable, write_atomically

    method, options = chosen_method(arguments)
    settings, scenario = report_settings(arguments), scenario_from(arguments)
    for path in filter(None, (arguments.json, arguments.pdf)):
        check_writable(path)
    with progress_bar() as progress:
        study = monte_carlo(
            scenario, method, options, arguments.runs, arguments.seed, jobs=arguments.jobs, progress=progress
        )
    say(study.summary)
    for table in study.tables:
        print_table(table)
    for seed, reason in study.failures[:MOST_LISTED]:
        say(f"Seed {seed} failed: {reason}")

    if arguments.json:
        document = {
            "format_version": 1,
            "product_version": VERSION,
            "object": study.object_name,
            **{
                key: getattr(study, key)
                for key in ("method", "options", "runs", "seed", "summary", "figures")
            },
            "failures": [{"seed": seed, "reason": reason} for seed, reason in study.failures],
            "run_time_s": study.run_time_s,
        }
        write_atomically(arguments.json, (json.dumps(document, indent=1, allow_nan=False) + "\n").encode())
    if arguments.pdf:
        command = shlex.join(["maneuver", *sys.argv[1:]]) if "monte-carlo" in sys.argv else ""
        write_monte_carlo_report(study, arguments.pdf, settings, command=command)
    return 0
