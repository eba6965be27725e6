"""Write a result to files. Each file is written whole or not at all."""

from os import PathLike
from pathlib import Path

from core.formats.files import check_writable, write_atomically
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.result import Comparison, Result
from core.report.json_result import result_json
from core.report.settings import SECTIONS, ReportSettings
from core.report.spreadsheets import result_sheets

__all__ = ["SECTIONS", "ReportSettings", "check_csv_folder", "write_csv", "write_json"]

Destination = str | PathLike[str]


def write_json(
    inputs: Inputs, result: Result, path: Destination, comparison: Comparison | None = None
) -> None:
    write_atomically(Path(path), result_json(result, inputs, comparison).encode())


def write_csv(result: Result, folder: Destination) -> None:
    """maneuvers.csv, candidates.csv, landscape.csv, residuals.csv and, for continuous thrust, thrust.csv."""
    check_csv_folder(folder)
    sheets = result_sheets(result)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make this folder: {error.strerror}", "Choose another.", str(folder)
        ) from None
    for name in sheets:
        check_writable(Path(folder, name))
    for name, text in sheets.items():
        write_atomically(Path(folder, name), text.encode("utf-8-sig", "replace"))


def check_csv_folder(folder: Destination) -> None:
    """The folder need not exist yet, and is not made here."""
    path = Path(folder, "maneuvers.csv")
    while not path.parent.exists():
        path = path.parent
    if not path.parent.is_dir():
        raise InputError("This is a file, and CSV export needs a folder", "Choose another.", str(path.parent))
    check_writable(path)
