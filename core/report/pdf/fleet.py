"""The report of a fleet: who maneuvered and who needs a look, then every object."""

from collections.abc import Sequence
from pathlib import PurePath

from core.model.chart import Table
from core.model.studies import Fleet, FleetRow
from core.report.fleet import REMARKS, describe_fleet, fleet_columns, remark
from core.report.numbers import counted, percent
from core.report.pdf.document import Document, Section, Summary, present
from core.report.verdict import SURE

_MOST_ON_PAGE_ONE = 15


def fleet_document(fleet: Fleet) -> Document:
    newest_first = sorted(fleet.rows, key=lambda row: (row.last_epoch_s is None, -(row.last_epoch_s or 0.0)))
    maneuvered = [row for row in newest_first if row.answered and row.maneuvers]
    doubtful = [row for row in maneuvered if (row.last_probability or 1.0) < SURE]
    to_check = [row for row in newest_first if row.unusual or not row.answered or row in doubtful]
    sure = (
        f"Of the {len(maneuvered):,} latest maneuvers, {len(maneuvered) - len(doubtful):,} are at least "
        f"{100 * SURE:.0f} % likely to be real; each object's own report says how sure its times are."
        if maneuvered
        else "Small maneuvers can go unseen; each object's own report says how small."
    )
    advice = (
        f"Look at the {counted(len(to_check), 'object').removeprefix('one ')} listed under “Needs a look”."
        if to_check
        else "No object needs a closer look."
    )
    sentences = (("What happened", describe_fleet(fleet)), ("How sure", sure), ("What to do next", advice))
    remarked = [row for row in newest_first if remark(row) and row not in to_check]
    contents = {
        "Needs a look": _remarks(to_check),
        "Every object": _table("", fleet, newest_first),
        "Warnings": _remarks(remarked),
    }
    return Document(
        "Fleet analysis",
        PurePath(fleet.folder).name or "Fleet",
        "Method: " + (", ".join(sorted({row.method for row in fleet.rows if row.method})) or "none ran"),
        present(
            Summary(sentences, "doubtful" if to_check else "firm"),
            _table("The latest maneuvers", fleet, maneuvered[:_MOST_ON_PAGE_ONE]),
        ),
        None,
        tuple(Section(title, (table,)) for title, table in contents.items() if table.rows),
    )


def _table(title: str, fleet: Fleet, rows: Sequence[FleetRow]) -> Table:
    columns = [column for column in fleet_columns(fleet) if column is not REMARKS]
    cells = tuple(tuple(column.cell(row).removeprefix("⚠ ") for column in columns) for row in rows)
    caption = "The time, size and probability are those of each object's last maneuver."
    return Table(title, tuple(column.heading for column in columns), cells, caption)


def _remarks(rows: Sequence[FleetRow]) -> Table:
    def cells(row: FleetRow) -> tuple[str, str]:
        name = row.object_name + f" ({row.folder})" * (row.folder not in ("", row.object_name))
        chance = row.last_probability or 1.0
        doubt = f"Its last maneuver is only {percent(chance)} likely. " * (chance < SURE)
        return name, doubt + "Its last maneuver broke its pattern. " * row.unusual + remark(row)

    return Table("", ("Object", "Remarks"), tuple(map(cells, rows)))
