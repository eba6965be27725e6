"""Parse the command line, run a subcommand, and turn its failure into a message and an exit status."""

import argparse
import atexit
import gc
import io
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

from core.version import VERSION

SUBCOMMANDS = ("analyze", "associate", "inspect", "simulate", "monte_carlo", "batch", "data")
BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    with _interrupts() as heard:
        try:
            return _run(arguments)
        except (KeyboardInterrupt, Exception) as error:
            if not (heard or isinstance(error, KeyboardInterrupt)):
                raise
            return _interrupted()


@contextmanager
def _interrupts() -> Iterator[list[int]]:
    """Records Ctrl-C, since a library that is loading may turn it into another error."""
    heard: list[int] = []

    def hear(number: int, _: object) -> None:
        heard.append(number)
        raise KeyboardInterrupt

    def unraisable(report: Any) -> None:
        if not issubclass(report.exc_type, KeyboardInterrupt):
            return usual_hook(report)
        # It fell inside a callback, which cannot pass it on.
        return threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()

    usual_hook, usual_handler = sys.unraisablehook, signal.getsignal(signal.SIGINT)
    if (
        usual_handler is not signal.default_int_handler
        or threading.current_thread() is not threading.main_thread()
    ):
        yield heard
        return
    signal.signal(signal.SIGINT, hear)
    sys.unraisablehook = unraisable
    try:
        yield heard
    finally:
        signal.signal(signal.SIGINT, usual_handler)
        sys.unraisablehook = usual_hook


def _run(arguments: Sequence[str] | None) -> int:
    _prepare_process()
    from core.cli.terminal import discard_output, flush
    from core.model.errors import AnalysisError, Cancelled

    try:
        try:
            parsed = _parsed(arguments)
            return int(parsed.run(parsed))
        finally:
            flush()
    except AnalysisError as error:
        print(f"maneuver: {error}", file=sys.stderr)
        return BAD_INPUT
    except Cancelled:
        return _interrupted()
    except BrokenPipeError:  # a reader such as `head` has seen enough
        discard_output()
        return 0


def _interrupted() -> int:
    print("maneuver: interrupted.", file=sys.stderr)
    return INTERRUPTED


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
    # Collecting garbage among the libraries' objects, on import and at exit, would take a seventh of a run.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no σ or ①


if __name__ == "__main__":
    sys.exit(main())
