"""What the commands print. Text is never read as markup, and control characters in it are blanked."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from core.model.chart import Table
from core.model.errors import AnalysisError
from core.model.progress import SILENT, Progress

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str = "") -> None:
    with _writing():
        print(_CONTROL.sub(" ", text))


def flush() -> None:
    with _writing():
        if sys.stdout:
            sys.stdout.flush()


def discard_output() -> None:
    """Or Python would try to write what is left when it exits, and print that failure too."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        discard_output()
        problem = f"Standard output cannot be written: {error.strerror}"
        raise AnalysisError(problem, "Make room, or send it elsewhere.") from None


def print_table(table: Table) -> None:
    """Columns are never wrapped or cut, so that the output can be searched and pasted."""
    if not table.rows:
        return
    from rich.cells import cell_len

    lines = [table.header]
    for row in table.rows:
        cells = [cell.split("\n") for cell in row]
        lines += [tuple(c[k] if k < len(c) else "" for c in cells) for k in range(max(map(len, cells)))]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, tuple("-" * width for width in widths))
    say(f"\n{table.title}")
    for line in lines:
        padded = (cell + " " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
        say("  ".join(padded).rstrip())
    if table.caption:
        say(table.caption)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error when that is a terminal, and nothing otherwise."""
    if not sys.stderr.isatty():
        yield SILENT
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=1.0)
        yield Progress(lambda share, doing: bar.update(task, completed=share, description=doing))
