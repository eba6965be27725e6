"""The command `maneuver-gui`."""

import argparse
import multiprocessing
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from core.analysis.examples import EVERY_EXAMPLE
from core.version import VERSION
from maneuver_gui import system_libraries

BLAS_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
NO_DISPLAY, INTERRUPTED = 3, 130
NO_DISPLAY_TEXT = (
    "There is no display to open the window on. Run this from a desktop, or use the command line: "
    "maneuver analyze FILE... --pdf report.pdf"
)


def main(argv: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    arguments = _parser().parse_args(argv)
    if problem := (system_libraries.obstacle() if _has_display() else NO_DISPLAY_TEXT):
        print(problem, file=sys.stderr)
        return NO_DISPLAY

    # On matrices this small, BLAS threads would only compete with the window.
    os.environ.update({name: os.environ.get(name, "1") for name in BLAS_THREAD_VARIABLES})

    try:
        from maneuver_gui.application import run_window
    except KeyboardInterrupt:
        print("maneuver-gui: interrupted.", file=sys.stderr)
        return INTERRUPTED
    return run_window(arguments)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="maneuver-gui", description="Open the Maneuver Analyst window.")
    parser.add_argument("--version", action="version", version=f"Maneuver Analyst {VERSION}")
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "files",
        nargs="*",
        default=[],
        type=Path,
        metavar="FILE",
        help="input files or folders, a saved analysis, or a fleet's folder",
    )
    source.add_argument(
        "--example",
        choices=[example.name for example in EVERY_EXAMPLE],
        help="open and run a bundled example",
    )
    parser.add_argument("--run", action="store_true", help="analyze the files once they are read")
    parser.add_argument(
        "--check",
        metavar="PDF",
        type=Path,
        help="check an install: analyze the files or an example in the window, write this report, and exit",
    )
    return parser


def _has_display() -> bool:
    """Qt would abort the process instead of saying so."""
    variables = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in variables)


if __name__ == "__main__":
    sys.exit(main())
