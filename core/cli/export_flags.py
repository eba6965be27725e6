"""The flags that write an analysis to files."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from core.cli.report_flags import add_report_flags, report_settings
from core.model.approaches import Screening
from core.model.errors import InputError
from core.model.progress import Progress
from core.model.result import Candidate, Result

if TYPE_CHECKING:
    from core.project import Analysis

_FILE_FLAGS = {
    "save": "the whole analysis, as a .maneuver file",
    "json": "the result as JSON",
    "opm": "a CCSDS OPM of the orbit before the last maneuver, with its burns and covariance",
    "oem": "a CCSDS OEM of the fitted trajectory, split at the burns",
    "prediction": "a CCSDS OEM with covariance, from the last observation to --until",
    "tle": "a TLE fitted to that prediction",
}


def add_export_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("exports")
    for name, content in _FILE_FLAGS.items():
        group.add_argument(f"--{name}", metavar="OUT", help=f"write {content}")
    group.add_argument(
        "--csv", metavar="FOLDER", help="write the maneuvers, candidates, landscape and residuals"
    )
    group.add_argument(
        "--until",
        metavar="UTC",
        help="the end of the prediction and of the close approaches (default: 3 days after the data)",
    )
    which = group.add_mutually_exclusive_group()
    which.add_argument("--rival", metavar="N", type=int, help="predict the explanation shown as number N")
    which.add_argument(
        "--candidate",
        metavar="N",
        type=int,
        help="predict the Nth candidate of the JSON or of candidates.csv",
    )
    group.add_argument(
        "--future-thrust",
        choices=("continues", "stops"),
        help="what a prediction assumes of thrust that had not stopped (default: it continues)",
    )
    add_report_flags(parser)


def check_exports(arguments: argparse.Namespace, read: Iterable[str] = ()) -> None:
    """Refuse now whatever would fail after the long work. `read` holds the files found in folders."""
    from core.analysis.exporting import check_csv_folder
    from core.project import is_saved_analysis
    from core.report.exports.spreadsheets import SHEET_NAMES

    report_settings(arguments)
    given_until_s(arguments)
    number = arguments.rival if arguments.candidate is None else arguments.candidate
    may_screen = arguments.neighbours or any(map(is_saved_analysis, arguments.files))
    describes_prediction = (
        (arguments.until and not may_screen) or arguments.future_thrust or number is not None
    )
    if describes_prediction and not (arguments.prediction or arguments.tle):
        raise InputError(
            "--future-thrust, --rival, --until and --candidate describe a prediction",
            "Add --prediction OUT or --tle OUT.",
        )
    if number is not None and number < 1:
        raise InputError(f"There is no candidate {number}", "They are numbered from 1.")
    taken = check_destinations(arguments, (*_FILE_FLAGS, "pdf"), (*arguments.neighbours, *read))
    if arguments.csv is not None:
        check_csv_folder(arguments.csv)
        for sheet in (Path(arguments.csv, name) for name in SHEET_NAMES):
            if use := taken.get(sheet.resolve()):
                raise InputError(f"--csv would overwrite {use}", "Give it another folder.", str(sheet))


def check_destinations(
    arguments: argparse.Namespace, flags: Iterable[str], read: Iterable[str]
) -> dict[Path, str]:
    """Returns what each file that is read or written is for."""
    from core.formats.files import check_writable
    from core.project import is_saved_analysis

    taken = {Path(path).resolve(): "an input file" for path in (*arguments.files, *read)}
    for name in flags:
        if (path := getattr(arguments, name)) is not None:
            check_writable(Path(path))
            use = taken.get(Path(path).resolve())
            if use and not (name == "save" and is_saved_analysis(path)):
                raise InputError(f"--{name} would overwrite {use}", "Give it another name.", path)
            taken[Path(path).resolve()] = f"the output of --{name}"
    return taken


def write_exports(
    analysis: "Analysis",
    result: Result,
    screening: Screening | None,
    arguments: argparse.Namespace,
    progress: Progress,
) -> list[str]:
    """Returns a line for each file written. Those that no result can lack come first."""
    from core.analysis import exporting
    from core.project import save_analysis
    from core.report.numbers import length

    inputs, comparison = analysis.inputs, analysis.comparison
    if arguments.save:
        save_analysis(analysis, arguments.save)
    if arguments.json:
        exporting.write_json(inputs, result, arguments.json, comparison, screening)
    if arguments.csv:
        exporting.write_csv(result, arguments.csv)
    if arguments.pdf:
        settings, notes = report_settings(arguments), analysis.notes
        exporting.write_report(
            inputs,
            result,
            arguments.pdf,
            settings,
            comparison=comparison,
            notes=notes,
            screening=screening,
            progress=progress,
        )
    if arguments.opm:
        exporting.write_opm(inputs, result, arguments.opm)
    if arguments.oem:
        exporting.write_oem(inputs, result, arguments.oem, progress)
    paths = (getattr(arguments, name) for name in ("save", "json", "csv", "pdf", "opm", "oem", "prediction"))
    written = [f"Wrote {path}" for path in paths if path]
    if arguments.prediction or arguments.tle:
        asked = _candidate(analysis, result, arguments, progress)
        until_s, continues = given_until_s(arguments), arguments.future_thrust != "stops"
        if path := arguments.prediction:
            exporting.write_prediction(
                inputs, result, path, until_s, asked, progress, thrust_continues=continues
            )
        if path := arguments.tle:
            error_m = exporting.write_tle(
                inputs, result, path, until_s, asked, progress, thrust_continues=continues
            )
            written.append(f"Wrote {arguments.tle}, which fits the prediction to {length(error_m)} RMS")
    return written


def given_until_s(arguments: argparse.Namespace) -> float | None:
    from core.report.numbers import parse_utc

    try:
        return parse_utc(arguments.until) if arguments.until else None
    except ValueError as error:
        raise InputError(f"--until: {error}", "Give a date in UTC.") from None


def _candidate(
    analysis: "Analysis", result: Result, arguments: argparse.Namespace, progress: Progress
) -> Candidate | None:
    """A candidate of the last event, with the orbits that a minor one lacks."""
    from core.report.rivals import leading_event, ranking

    if (number := arguments.rival or arguments.candidate) is None:
        return None
    if (index := leading_event(result)) is None:
        raise InputError(f"There is no candidate {number}", "The result has no maneuver.")
    event = result.events[index]
    offered = (
        [rival.lead for rival in ranking(event).rivals] if arguments.rival else range(len(event.candidates))
    )
    if number > len(offered):
        raise InputError(f"There is no candidate {number}", f"The last event has {len(offered)}.")
    chosen = offered[number - 1]
    if event.candidates[chosen].orbit is None:
        from core.analysis.revising import complete_candidate

        result = complete_candidate(analysis.inputs, result, index, chosen, progress)
    return result.events[index].candidates[chosen]
