"""Write a result to files. Each file is written whole or not at all.

What only one kind of file needs is imported when that file is written, so that `--json` starts at once.
"""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from core.earth.constants import DAY_S
from core.formats.files import check_writable, write_atomically
from core.model.approaches import Screening
from core.model.association import Association
from core.model.errors import AnalysisError, InputError
from core.model.inputs import Inputs
from core.model.progress import SILENT, Progress
from core.model.result import Candidate, Comparison, Result
from core.model.studies import Fleet, MonteCarlo
from core.report.exports.json_result import result_json
from core.report.exports.spreadsheets import result_sheets
from core.report.numbers import dv_unit
from core.report.pdf.findings import Findings
from core.report.reasons import why
from core.report.rivals import contending, in_doubt, latest_orbit, leading_event, ranking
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
    screening: Screening | None = None,
    progress: Progress = SILENT,
) -> None:
    """Write the PDF report of a result, with a comparison of methods and the analyst's notes if given."""
    from core.report.pdf.analysis import analysis_document
    from core.report.pdf.typesetting import typeset

    check_writable(path)
    findings = Findings(
        inputs, result, comparison, notes, dv_unit(result, settings.dv_unit), screening=screening
    )
    findings = _with_rivalry(findings, progress.part(0, 0.15))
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


def write_fleet_report(
    fleet: Fleet, path: Destination, settings: ReportSettings = _PLAIN, progress: Progress = SILENT
) -> None:
    from core.report.pdf.fleet import fleet_document
    from core.report.pdf.typesetting import typeset

    check_writable(path)
    write_atomically(path, typeset(fleet_document(fleet), settings, progress))


def write_association_report(
    association: Association,
    path: Destination,
    settings: ReportSettings = _PLAIN,
    progress: Progress = SILENT,
) -> None:
    from core.report.pdf.association import association_document
    from core.report.pdf.typesetting import typeset

    check_writable(path)
    write_atomically(path, typeset(association_document(association), settings, progress))


def write_association_json(association: Association, path: Destination) -> None:
    from core.report.exports.associations import association_json

    _write_text(path, association_json(association))


def write_association_tdm(association: Association, path: Destination) -> None:
    from core.report.exports.associations import association_tdm

    _write_text(path, association_tdm(association))


def write_json(
    inputs: Inputs,
    result: Result,
    path: Destination,
    comparison: Comparison | None = None,
    screening: Screening | None = None,
) -> None:
    _write_text(path, result_json(result, inputs, comparison, screening))


def write_csv(result: Result, folder: Destination) -> None:
    """maneuvers.csv, candidates.csv, landscape.csv, residuals.csv; thrust.csv or thrust_arcs.csv."""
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
    *,
    thrust_continues: bool = True,
) -> None:
    """An OEM with covariance from the last observation on, for a candidate or else for the answer.

    `thrust_continues` says what to assume of a thrust arc that had not stopped when the data ended.
    """
    from core.report.exports.messages import prediction_text

    check_writable(path)
    until_s = default_until_s(result, candidate) if until_s is None else until_s
    _write_text(path, prediction_text(inputs, result, candidate, until_s, thrust_continues, progress))


def write_tle(
    inputs: Inputs,
    result: Result,
    path: Destination,
    until_s: float | None = None,
    candidate: Candidate | None = None,
    progress: Progress = SILENT,
    *,
    thrust_continues: bool = True,
) -> float:
    """A TLE fitted to that prediction. Returns the fit's RMS error in metres."""
    from core.report.exports.messages import tle_text

    check_writable(path)
    until_s = default_until_s(result, candidate) if until_s is None else until_s
    text, error_m = tle_text(inputs, result, candidate, until_s, thrust_continues, progress)
    _write_text(path, text)
    return error_m


def default_until_s(result: Result, candidate: Candidate | None = None) -> float:
    """Three days after the data."""
    orbit = latest_orbit(result, candidate) or result.orbit
    ends_s = [orbit.epoch_s] if orbit else [event.window_s[1] for event in result.events]
    if orbit is None and result.elements is not None:
        ends_s += result.elements.time_s[-1:].tolist()
    return max(ends_s, default=0.0) + _PREDICTED_S


def _with_rivalry(findings: Findings, progress: Progress) -> Findings:
    """With why the last event's answer beats its best rival, and the passes that would tell them apart."""
    inputs, result, index = findings.inputs, findings.result, leading_event(findings.result)
    if index is None or not (
        result.explained and result.events[index].detected and in_doubt(result.events[index])
    ):
        return findings
    from core.analysis.advice import advice_table, advise
    from core.analysis.revising import with_fits

    event = result.events[index]
    chosen = contending(event)
    try:
        result = with_fits(inputs, result, index, chosen, progress.part(0, 0.4))
        if len(chosen) > 1:
            pair = chosen[0], chosen[1]
            reasons = why(result, result.events[index], pair, inputs.observations, findings.unit)
            findings = replace(findings, reasons=reasons)
        passes = advise(inputs, result, index, progress=progress.part(0.4, 1))
    except AnalysisError as error:
        return replace(findings, no_advice=f"No pass can be advised. {error}")
    is_sure = ranking(event).of(event.adopted).probability >= SURE
    if passes and not (is_sure and max(each.separation_sigma for each in passes) < 1):
        return replace(findings, best_pass=passes[0], advice=advice_table(passes[:_MOST_PASSES]))
    reason = (
        "None of the loaded sensors has a pass soon after the data that would tell the rivals apart."
        if len(inputs.observations)
        else "No sensor is loaded, so no pass can be advised. Later or denser data may settle it."
    )
    return replace(findings, no_advice=reason)


def _write_text(path: Destination, text: str) -> None:
    write_atomically(path, text.encode("utf-8", "replace"))
