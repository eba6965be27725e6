"""Write a result to files. Each file is written whole or not at all.

What only one kind of file needs is imported when that file is written, so that `--json` starts at once.
"""

from os import PathLike
from pathlib import Path

from core.earth.constants import DAY_S
from core.formats.files import check_writable, write_atomically
from core.model.chart import Table
from core.model.errors import AnalysisError, InputError
from core.model.inputs import Inputs
from core.model.progress import SILENT, Progress
from core.model.result import Candidate, Comparison, Result
from core.model.studies import MonteCarlo
from core.report.exports.json_result import result_json
from core.report.exports.spreadsheets import result_sheets
from core.report.rivals import in_doubt, leading_event
from core.report.settings import ReportSettings
from core.report.verdict import SURE

Destination = str | PathLike[str]

_PREDICTED_S = 3 * DAY_S
_MOST_PASSES = 8
_PLAIN = ReportSettings()


def write_report(
    inputs: Inputs,
    result: Result,
    path: Destination,
    settings: ReportSettings = _PLAIN,
    *,
    comparison: Comparison | None = None,
    notes: str = "",
    progress: Progress = SILENT,
) -> None:
    """Write the PDF report of a result, with a comparison of methods and the analyst's notes if given."""
    from core.report.pdf.analysis import analysis_document
    from core.report.pdf.findings import Findings
    from core.report.pdf.typesetting import typeset

    check_writable(path)
    advice = _advice(inputs, result, progress.part(0, 0.15)) if "rivals" in settings.sections else None
    findings = Findings(inputs, result, comparison, notes, advice)
    document = analysis_document(findings, settings, progress.part(0.15, 0.3))
    write_atomically(path, typeset(document, settings, progress.part(0.3, 1)))


def write_monte_carlo_report(
    study: MonteCarlo,
    path: Destination,
    settings: ReportSettings = _PLAIN,
    *,
    command: str = "",
    notes: str = "",
    progress: Progress = SILENT,
) -> None:
    """`command` is the command line that repeats the study."""
    from core.report.pdf.monte_carlo import monte_carlo_document
    from core.report.pdf.typesetting import typeset

    check_writable(path)
    write_atomically(path, typeset(monte_carlo_document(study, settings, command, notes), settings, progress))


def write_json(
    inputs: Inputs, result: Result, path: Destination, comparison: Comparison | None = None
) -> None:
    _write_text(path, result_json(result, inputs, comparison))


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
    try:
        while not path.parent.exists():
            path = path.parent
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot use this folder: {error}", "Choose another.", str(folder)) from None
    if not path.parent.is_dir():
        raise InputError("This is a file, and CSV export needs a folder", "Choose another.", str(path.parent))
    check_writable(path)


def write_opm(inputs: Inputs, result: Result, path: Destination, progress: Progress = SILENT) -> None:
    """The orbit a minute before the last maneuver, with its burns; with none, the last orbit."""
    from core.report.exports.messages import opm_text

    check_writable(path)
    _write_text(path, opm_text(inputs, result, progress))


def write_oem(inputs: Inputs, result: Result, path: Destination, progress: Progress = SILENT) -> None:
    """The fitted trajectory, with a new segment at each burn's start and end."""
    from core.report.exports.messages import oem_text

    check_writable(path)
    _write_text(path, oem_text(inputs, result, progress))


def write_prediction(
    inputs: Inputs,
    result: Result,
    path: Destination,
    until_s: float | None = None,
    candidate: Candidate | None = None,
    progress: Progress = SILENT,
) -> None:
    """An OEM with covariance from the last observation on, for a candidate or else for the answer."""
    from core.report.exports.messages import prediction_text

    check_writable(path)
    until_s = default_until_s(result, candidate) if until_s is None else until_s
    _write_text(path, prediction_text(inputs, result, candidate, until_s, progress))


def write_tle(
    inputs: Inputs,
    result: Result,
    path: Destination,
    until_s: float | None = None,
    candidate: Candidate | None = None,
    progress: Progress = SILENT,
) -> float:
    """A TLE fitted to that prediction. Returns the fit's RMS error in metres."""
    from core.report.exports.messages import tle_text

    check_writable(path)
    until_s = default_until_s(result, candidate) if until_s is None else until_s
    text, error_m = tle_text(inputs, result, candidate, until_s, progress)
    _write_text(path, text)
    return error_m


def default_until_s(result: Result, candidate: Candidate | None = None) -> float:
    """Three days after the data."""
    orbit = (candidate.orbit if candidate else None) or result.orbit
    ends_s = [orbit.epoch_s] if orbit else [event.window_s[1] for event in result.events]
    if orbit is None and result.elements is not None:
        ends_s += result.elements.time_s[-1:].tolist()
    return max(ends_s, default=0.0) + _PREDICTED_S


def _advice(inputs: Inputs, result: Result, progress: Progress) -> Table | str | None:
    """The passes that would tell the last event's rivals apart, or why there are none."""
    index = leading_event(result)
    if index is None or not result.explained:
        return None
    event = result.events[index]
    if not (event.detected and in_doubt(event)):
        return None
    if not len(inputs.observations):
        return "No sensor is loaded, so no pass can be advised. Later or denser data may settle it."
    from core.analysis.advice import advice_table, advise

    try:
        passes = advise(inputs, result, index, progress=progress)
    except AnalysisError as error:
        return f"No pass can be advised. {error}"
    is_sure = min(burn.probability for burn in event.answer.maneuvers) >= SURE
    if not passes or (is_sure and max(each.separation_sigma for each in passes) < 1):
        return "None of the loaded sensors has a pass soon after the data that would tell the rivals apart."
    return advice_table(passes[:_MOST_PASSES])


def _write_text(path: Destination, text: str) -> None:
    write_atomically(path, text.encode("utf-8", "replace"))
