"""`maneuver data`: how current the reference data are, and updating them."""

import argparse
from typing import Any

from core.cli.terminal import print_table, progress_bar, say
from core.model.errors import InputError


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "data",
        help="show or update the Earth orientation, leap seconds and space weather",
        description="Show how current the reference data are. Only --update uses the network.",
    )
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="update from these files, as their publishers give them"
    )
    parser.add_argument("--update", action="store_true", help="download them from their publishers")
    parser.add_argument("--mirror", metavar="URL", help="with --update: download from this folder instead")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from core.analysis import reference_data

    if arguments.mirror and not arguments.update:
        raise InputError("--mirror only says where --update downloads from", "Add --update.")
    updates = reference_data.update_from_files(arguments.files)
    if arguments.update:
        with progress_bar() as progress:
            updates += reference_data.update(progress, arguments.mirror)
    for update in updates:
        say(update.message)
    print_table(reference_data.status_table())
    failed = not all(update.done for update in updates)
    if failed or not updates:
        say("\nTo update, run `maneuver data --update`, or fetch these and run `maneuver data FILE...`:")
        for title, url in reference_data.publishers():
            say(f"  {title}: {url}")
    return 2 if failed else 0
