"""`maneuver inspect`: what was understood of each file."""

import argparse
import sys

from core.cli.input_flags import add_column_flag, column_roles
from core.cli.terminal import progress_bar, say
from core.model.errors import InputError

_MALFORMED = 2


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "inspect",
        help="print what is understood of each file",
        description="Print each file's kind, objects, sensors, span, frame, time scale and counts, and what "
        "was skipped or assumed. The exit status is 2 if any file is malformed.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="files, archives or folders")
    add_column_flag(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from core.formats.recognition import read_path
    from core.formats.summary import describe
    from core.formats.unpacking import files_under

    columns, status = column_roles(arguments), 0
    for path, named in files_under(arguments.files):
        try:
            with progress_bar() as progress:
                contents = list(read_path(path, named, columns, progress))
        except InputError as error:
            print(f"maneuver: {error}", file=sys.stderr)
            status = _MALFORMED
            continue
        for content in contents:
            say(content.source.path)
            for label, text in (*describe(content.source), *(("Note", note) for note in content.notes)):
                say(f"  {label + ':':<13}{text}")
    return status
