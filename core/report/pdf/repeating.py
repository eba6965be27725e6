"""What it takes to repeat an analysis: files, forces, priors, options, version, citation and command."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from core.methods import polynomial_filter
from core.methods.registry import method_named
from core.model.chart import Table
from core.model.options import Method
from core.report import numbers, orbit_tables
from core.report.exports.command_line import analyze_command, option_value, unrepeatable_steps
from core.report.pdf.document import Block, Bullets, Code, Facts, Heading, Paragraph
from core.report.pdf.findings import Findings
from core.report.pdf.input_tables import sensors_table, sources_table
from core.report.verdict import describe_forces
from core.version import VERSION


def repeat_blocks(findings: Findings) -> Iterator[Block | None]:
    inputs, result = findings.inputs, findings.result
    method = method_named(result.method)
    asked = findings.screening.asked if findings.screening else None
    yield sources_table(replace(inputs, sources=inputs.sources + asked.sources) if asked else inputs)
    yield Heading("Method, forces and priors")
    yield Facts((*method_facts(method), *_model_facts(findings)))
    yield options_table(method, result.options)
    yield sensors_table(inputs)
    if assumed := tuple(dict.fromkeys((*inputs.notes, *result.notes))):
        yield Heading("What was assumed")
        yield Bullets(assumed)
    if inputs.sources:
        yield Heading("Command")
        yield Code(analyze_command(inputs, result, findings.comparison, asked))
    if steps := unrepeatable_steps(inputs, result):
        yield Paragraph(
            f"In the window the analyst also {numbers.listed(steps)}, which no command repeats. "
            "The saved analysis holds that work: give its .maneuver file to “maneuver analyze”."
        )


def method_facts(method: Method) -> tuple[tuple[str, str], ...]:
    rows = (
        ("Product", f"Maneuver Analyst {VERSION}"),
        ("Method", f"{method.title} ({method.name}). {method.purpose}"),
        ("Citation", method.citation),
    )
    return tuple(row for row in rows if row[1])


def options_table(method: Method, values: Mapping[str, Any]) -> Table:
    rows = []
    for option in method.options:
        value = values.get(option.name, option.default)
        origin = "default" if value == option.default else "set by the analyst"
        rows.append((option.label, option.flag, option_value(option, value), origin))
    return Table("Options", ("Option", "Flag", "Value", "Origin"), tuple(rows))


def _model_facts(findings: Findings) -> Iterator[tuple[str, str]]:
    inputs, result, event = findings.inputs, findings.result, findings.event
    if result.thrust is not None and result.method != polynomial_filter.METHOD.name:
        yield "Thrust filter", polynomial_filter.METHOD.citation
    if result.forces is not None:
        yield "Forces", f"{numbers.capitalized(describe_forces(result.forces))}."
    if inputs.orbits:
        orbit, craft = inputs.orbits[0], inputs.orbits[0].spacecraft
        yield "Prior orbit", orbit_tables.describe_prior(orbit)
        yield (
            "Spacecraft",
            f"{'Not stated, so assumed: ' if craft.assumed else ''}{craft.mass_kg:g} kg; drag area "
            f"{craft.drag_area_m2:g} m² at a coefficient of {craft.drag_coefficient:g}; radiation area "
            f"{craft.radiation_area_m2:g} m² at {craft.radiation_coefficient:g}.",
        )
    if event is not None and (prior := event.prior) is not None:
        sizes = f"from {numbers.rough_speed(prior.smallest_m_s)} to {numbers.rough_speed(prior.largest_m_s)}"
        when = f"{numbers.span(*prior.window_s)} UTC" if prior.window_s else "any time in the arc"
        yield "Burn prior", f"Size log-uniform {sizes}; direction: {prior.direction}; epoch: {when}."
