"""The report of an association: whose the tracks are and who maneuvered, then each object and each track."""

from collections.abc import Iterator

from core.model.association import Association
from core.model.chart import Table
from core.report.association import (
    describe_association,
    describe_certainty,
    needs_a_look,
    objects_table,
    tracks_table,
)
from core.report.numbers import counted, listed
from core.report.pdf.document import Block, Document, Heading, Paragraph, Section, Summary, Warnings, present
from core.report.verdict import cautions, verdict

_MOST_ON_PAGE_ONE, _MOST_IN_TITLE = 8, 4


def association_document(association: Association) -> Document:
    tracks, names = association.assignments, [each.object_name for each in association.survey.objects]
    to_check = [each for each in tracks if needs_a_look(each)]
    advice = "No track needs a closer look."
    if to_check:
        advice = "Look at the tracks listed under “Needs a look”. Later tracks may settle a doubtful one."
    sentences = (
        ("What happened", describe_association(association)),
        ("How sure", describe_certainty(association)),
        ("What to do next", advice),
    )
    table = objects_table(association)
    is_short = len(table.rows) <= _MOST_ON_PAGE_ONE
    sources = association.survey.tracks.sources
    files = Table("", ("File", "SHA-256"), tuple((each.path, each.sha256[:16]) for each in sources))
    contents = {
        "Needs a look": present(tracks_table("", to_check)),
        "Other neighbours": association.charts[1:],
        "Each object": present(None if is_short else table, *_verdicts(association)),
        "Every track": (tracks_table("", tracks),),
        "Input files": present(files),
    }
    return Document(
        "Track association",
        listed(names) if len(names) <= _MOST_IN_TITLE else counted(len(names), "object").capitalize(),
        f"{counted(len(tracks), 'track').capitalize()} from "
        f"{counted(len({each.track.sensor for each in tracks}), 'sensor')}",
        present(
            Summary(sentences, "doubtful" if association.is_doubtful else "firm"),
            Warnings(association.warnings),
            table if is_short else None,
        ),
        association.charts[0] if association.charts else None,
        tuple(Section(title, blocks) for title, blocks in contents.items() if blocks),
    )


def _verdicts(association: Association) -> Iterator[Block]:
    for each in association.objects:
        yield Heading(each.name)
        yield Paragraph(verdict(each.result) if each.result else each.failure)
        yield Warnings(cautions(each.result) if each.result else ())
