"""Parse the command line, run a subcommand, and turn its failure into a message and an exit status."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from core.version import VERSION

SUBCOMMANDS = ("analyze", "inspect", "simulate", "monte_carlo", "batch", "data")
BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    _prepare_process()
    from core.model.errors import AnalysisError, Cancelled

    parsed = _parsed(arguments)
    try:
        return int(parsed.run(parsed))
    except AnalysisError as error:
        print(f"maneuver: {error}", file=sys.stderr)
        return BAD_INPUT
    except (KeyboardInterrupt, Cancelled):
        print("maneuver: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # a reader such as `head` has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="maneuver",
        description="Did this satellite maneuver, when, by how much, and how sure are we?",
        epilog="Run `maneuver COMMAND --help` for a command's flags. The window is `maneuver-gui`.",
    )
    parser.add_argument("--version", action="version", version=f"Maneuver Analyst {VERSION}")
    subparsers = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)
    for name in SUBCOMMANDS:
        import_module(f"core.cli.{name}").add_parser(subparsers)
    return parser


def _parsed(arguments: Sequence[str] | None) -> argparse.Namespace:
    """Flags may stand between the files, which argparse alone does not allow under a subcommand."""
    parser = build_parser()
    parsed, left_over = parser.parse_known_args(arguments)
    takes_files = isinstance(getattr(parsed, "files", None), list)
    if unknown := [word for word in left_over if word.startswith("-") or not takes_files]:
        parser.exit(
            BAD_INPUT, f"maneuver: unknown: {' '.join(unknown)}. See `maneuver {parsed.command} --help`.\n"
        )
    if left_over:
        parsed.files = [*parsed.files, *left_over]
    return parsed


class _Parser(argparse.ArgumentParser):
    """Takes flags only in full, so that a new flag cannot break a script's abbreviation."""

    def __init__(self, **settings: Any):
        super().__init__(allow_abbrev=False, **settings)
        # The standard pattern takes "-1e-3" for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


def _prepare_process() -> None:
    if getattr(sys, "frozen", False):  # in a desktop bundle, a worker process starts this same program
        import multiprocessing

        multiprocessing.freeze_support()
    # Our matrices are small, and BLAS threads cost more than they save. numpy reads these when imported.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no σ or ①


if __name__ == "__main__":
    sys.exit(main())
