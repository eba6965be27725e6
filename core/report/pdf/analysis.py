"""The report of one analysis: page one, then each section that applies."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from core.methods.registry import method_named
from core.model.chart import Chart
from core.model.errors import AnalysisError
from core.model.progress import Progress
from core.report import charts, orbit_tables, tables
from core.report.agreement import agreement
from core.report.approaches import approaches_sentence, approaches_table
from core.report.candidates import all_candidates_table, candidates_table, rivals_table
from core.report.numbers import dv_unit, utc_date
from core.report.pdf.document import (
    Block,
    Bullets,
    Document,
    Globe,
    Heading,
    Paragraph,
    Section,
    SideBySide,
    Warnings,
    present,
)
from core.report.pdf.findings import FEW_EVENTS, Findings
from core.report.pdf.repeating import repeat_blocks
from core.report.pdf.summary import data_span, divided_warnings, lead_chart, summary_blocks
from core.report.reasons import scores_table
from core.report.rivals import WORTH_NAMING, in_doubt, leading_event
from core.report.scene.building import build_scene
from core.report.scene.model import contenders
from core.report.scene.relative import relative_chart
from core.report.settings import SECTIONS, ReportSettings
from core.report.thrust_arcs import arcs_table
from core.report.verdict import NOT_SURE

Blocks = Iterator[Block | None]


def analysis_document(findings: Findings, settings: ReportSettings, progress: Progress) -> Document:
    inputs, result = findings.inputs, findings.result
    unit, lead = findings.unit or dv_unit(result), lead_chart(findings)
    lead = lead and charts.with_dv_unit(lead, unit)
    later = divided_warnings(result)[1]
    sections = [Section("Further warnings", (Warnings(later),))] if later else []
    # A long arc's list of maneuvers is its main finding, so it comes first.
    for done, key in enumerate(
        sorted(SECTIONS, key=lambda key: not (findings.is_long_arc and key == "timeline"))
    ):
        progress.report(done / len(SECTIONS), f"Composing: {SECTIONS[key]}")
        if key in settings.sections:
            blocks = present(*_SECTION_BLOCKS[key](findings, progress.muted()))
            blocks = tuple(
                charts.with_dv_unit(block, unit) if isinstance(block, Chart) else block
                for block in blocks
                if not _repeats(block, lead)
            )
            if blocks:
                sections.append(Section(_title(key, findings), blocks))
    identity = "" if inputs.object_id in (result.object_name, "UNKNOWN") else inputs.object_id
    span = data_span(inputs)
    about = (identity, span and f"Data of {span}", f"Method: {method_named(result.method).title}")
    return Document(
        "Maneuver analysis",
        result.object_name or "Unnamed object",
        "  ·  ".join(filter(None, about)),
        summary_blocks(findings),
        lead,
        tuple(sections),
    )


def _repeats(block: Block, lead: Chart | None) -> bool:
    """Page one's figure is not shown twice."""
    return isinstance(block, Chart) and lead is not None and block.title == lead.title


def _title(key: str, findings: Findings) -> str:
    if key == "rivals" and not any(map(in_doubt, findings.result.detected_events)):
        return "Candidates"
    if key == "orbits" and not findings.result.maneuvers:
        return "The latest orbit"
    if key == "timeline" and not findings.is_long_arc:
        return "Mean elements"
    if key == "views" and not (findings.result.maneuvers or findings.is_thrusting):
        return "3D view"
    if key == "method":
        return "Details of the method"
    return SECTIONS[key]


def _rivals(findings: Findings, _: Progress) -> Blocks:
    events = findings.result.detected_events
    if events and not findings.result.explained:
        yield Warnings((NOT_SURE,))
    if findings.is_long_arc:
        yield from _doubtful_events(findings)
        yield from _reasons(findings)
    elif (event := findings.event) is not None and findings.lists_candidates:
        table = all_candidates_table(event, findings.unit)
        yield replace(table, title="" if event.detected else "If there was a maneuver")
        yield Bullets(event.notes)
        yield from _reasons(findings)
        if not findings.result.explained:
            yield charts.landscape_chart(event, findings.inputs)
        elif charts.close_up(event) and (whole := charts.landscape_chart(event, findings.inputs)):
            yield replace(whole, title="The whole landscape", caption="Page one shows a close-up of it.")
        chances = dict(event.explanations)
        plausible = tuple(each for each in event.surfaces if chances.get(each.explanation, 1) >= WORTH_NAMING)
        yield from charts.surface_charts(replace(event, surfaces=plausible), findings.inputs)
    yield findings.advice
    if findings.no_advice:
        yield Heading("What to observe next")
        yield Paragraph(findings.no_advice)
    yield scores_table(findings.result)
    yield tables.announced_table(findings.result, findings.inputs, findings.unit)


def _reasons(findings: Findings) -> Blocks:
    if reasons := findings.reasons:
        yield Heading("Why this one?")
        yield Paragraph(reasons.sentence)
        yield reasons.factors
        yield reasons.tracks


def _doubtful_events(findings: Findings) -> Blocks:
    """The last one in full, or all of a few; and of the others, those whose epoch or kind is open."""
    numbered = list(enumerate(findings.result.detected_events, 1))
    first_in_full = 0 if len(numbered) <= FEW_EVENTS else -1
    yield rivals_table(
        {number: event for number, event in numbered[:first_in_full] if in_doubt(event)}, findings.unit
    )
    noted = defaultdict(list)
    for number, event in numbered:
        for note in event.notes:
            noted[note].append(str(number))
    yield Bullets(tuple(f"No. {', '.join(numbers)}: {note}" for note, numbers in noted.items()))
    for number, event in numbered[first_in_full:]:
        name = f"maneuver {number}, {utc_date(event.answer.maneuvers[0].epoch_s)}"
        yield replace(candidates_table(event, findings.unit), title=f"Candidates for {name}")
        if chart := charts.landscape_chart(event, findings.inputs, charts.close_up(event)):
            yield replace(chart, title=f"Cost landscape of {name}")


def _approaches(findings: Findings, _: Progress) -> Blocks:
    if (screening := findings.screening) is not None:
        yield Paragraph(approaches_sentence(screening))
        yield replace(approaches_table(screening), title="")
        yield Bullets(screening.notes)


def _comparison(findings: Findings, _: Progress) -> Blocks:
    if (comparison := findings.comparison) is not None:
        yield Paragraph(agreement(comparison))
        yield replace(tables.comparison_table(comparison, findings.unit), title="")
        yield charts.comparison_chart(comparison)


def _views(findings: Findings, progress: Progress) -> Blocks:
    inputs, result, event = findings.inputs, findings.result, findings.event
    index = leading_event(result) or 0
    try:
        yield Globe(build_scene(inputs, result, index, progress=progress, unit=findings.unit))
        if (event is not None and contenders(event)) or findings.is_thrusting:
            yield relative_chart(inputs, result, index, progress=progress)
    except AnalysisError as error:
        yield Paragraph(f"Not drawn. {error}")


def _residuals(findings: Findings, _: Progress) -> Blocks:
    result = findings.result
    if result.residuals is None:
        return
    yield tables.residual_statistics_table(result.residuals)
    fitted, ballistic = map(charts.residual_chart, (result.residuals, result.residuals_ballistic))
    if fitted and ballistic and (result.maneuvers or findings.is_thrusting):
        yield SideBySide(
            (fitted, ballistic), "Residuals with the maneuver (left) and without it", fitted.caption
        )
    else:
        yield fitted
    yield SideBySide(
        charts.residual_distribution_charts(result.residuals),
        "Distribution of the kept residuals",
        "Noise as stated would follow the curve and the line.",
    )


def _thrust(findings: Findings, _: Progress) -> Blocks:
    yield arcs_table(findings.result, findings.unit)
    yield charts.thrust_chart(findings.result, findings.inputs)
    if findings.is_thrusting and (
        chart := charts.thrust_chart(findings.result, findings.inputs, in_rtn=False)
    ):
        yield replace(chart, title="Thrust in inertial axes", plots=chart.plots[:3])


def _timeline(findings: Findings, _: Progress) -> Blocks:
    if findings.is_long_arc:
        yield tables.events_table(findings.result, findings.unit)
    yield charts.elements_chart(findings.result)


def _method(findings: Findings, _: Progress) -> Blocks:
    yield from findings.result.tables
    yield from findings.result.charts


def _orbits(findings: Findings, _: Progress) -> Blocks:
    event = findings.event
    orbits = orbit_tables.candidate_orbits(
        event.answer if event and event.detected else None, findings.result
    )
    if not orbits:
        return
    yield orbit_tables.side_by_side(
        "Around the last maneuver" * findings.is_long_arc, orbits, findings.result.forces
    )
    for name, orbit in orbits.items():
        if orbit.covariance is not None:
            yield orbit_tables.covariance_table(f"Covariance {name.lower()}", orbit.covariance)


def _excluded(findings: Findings, _: Progress) -> Blocks:
    yield replace(tables.set_aside_table(findings.result, findings.inputs), title="")


def _notes(findings: Findings, _: Progress) -> Blocks:
    yield Paragraph(findings.notes.strip())


_SECTION_BLOCKS: dict[str, Callable[[Findings, Progress], Blocks]] = {
    "rivals": _rivals,
    "approaches": _approaches,
    "comparison": _comparison,
    "views": _views,
    "residuals": _residuals,
    "thrust": _thrust,
    "timeline": _timeline,
    "method": _method,
    "orbits": _orbits,
    "excluded": _excluded,
    "notes": _notes,
    "repeat": lambda findings, _: repeat_blocks(findings),
}
