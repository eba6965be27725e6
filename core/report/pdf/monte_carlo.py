"""The report of a Monte Carlo study."""

from core.methods.registry import method_named
from core.model.chart import Table
from core.model.studies import MonteCarlo
from core.report.numbers import counted, duration
from core.report.pdf.document import (
    Code,
    Document,
    Facts,
    Heading,
    Paragraph,
    Section,
    Verdict,
    Warnings,
    present,
)
from core.report.pdf.repeating import method_facts, options_table
from core.report.settings import SECTIONS, ReportSettings


def monte_carlo_document(study: MonteCarlo, settings: ReportSettings, command: str, notes: str) -> Document:
    method = method_named(study.method)
    failed = len(study.failures)
    warnings = (f"{failed:,} of the {study.runs:,} runs gave no result.",) if failed else ()
    runs = f"{study.runs:,} simulations from seed {study.seed}, in {duration(study.run_time_s)}."
    summary = present(
        Verdict(study.summary, "doubtful" if failed else "firm"),
        Warnings(warnings),
        Facts((("Runs", runs), ("Data", "Simulated, so that each answer is held against the truth."))),
        *study.tables[:1],
    )
    failures = Table("", ("Seed", "Reason"), tuple((str(seed), reason) for seed, reason in study.failures))
    repeat = (Facts(method_facts(method)), options_table(method, study.options))
    contents = (
        ("results", "Results", present(*study.tables[1:], *study.charts[1:])),
        ("excluded", "Runs with no result", present(failures)),
        ("notes", SECTIONS["notes"], present(Paragraph(notes.strip()))),
        ("repeat", SECTIONS["repeat"], present(*repeat, Heading("Command" * bool(command)), Code(command))),
    )
    return Document(
        "Monte Carlo study",
        study.object_name or "Unnamed object",
        f"{counted(study.runs, 'run').capitalize()}  ·  Method: {method.title}",
        summary,
        study.charts[0] if study.charts else None,
        tuple(
            Section(title, blocks)
            for key, title, blocks in contents
            if blocks and key in ("results", *settings.sections)
        ),
    )
