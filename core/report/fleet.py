"""A fleet's summary and columns, worded once for the terminal, the window and the PDF."""

from collections.abc import Callable
from typing import Any, NamedTuple

from core.model.result import Result
from core.model.studies import Fleet, FleetRow
from core.report.numbers import TO_THE_MINUTE_S, capitalized, counted, percent, speed, utc, utc_date
from core.report.thrust_arcs import is_thrusting
from core.report.verdict import describe_suspect, firmness, headline


class FleetColumn(NamedTuple):
    """`value` is what it sorts by, and None for an empty cell."""

    heading: str
    value: Callable[[FleetRow], Any]
    wording: Callable[[Any], str] = str

    def cell(self, row: FleetRow) -> str:
        return "" if (value := self.value(row)) is None else self.wording(value)


def finding(result: Result) -> str:
    """What the verdict says that a row's other fields would not."""
    is_open = firmness(result) != "firm" and len(result.detected_events) < 2
    said = headline(result) if is_open or is_thrusting(result) or not result.explained else ""
    return f"{said} {describe_suspect(result)}".strip()


def remark(row: FleetRow) -> str:
    said = [f"Failed: {row.failure}"] if row.failure else [row.finding, *row.warnings]
    return " ".join(" ".join(said).split())


LAST_MANEUVER = FleetColumn(
    "Last maneuver (UTC)", lambda row: row.last_epoch_s, lambda time_s: utc(time_s, TO_THE_MINUTE_S)
)
REMARKS = FleetColumn("Remarks", lambda row: remark(row) or None)
_COLUMNS = (
    FleetColumn("Object", lambda row: row.object_name or row.key),
    FleetColumn("Folder", lambda row: row.folder or None),
    FleetColumn("Id", lambda row: row.object_id or None),
    FleetColumn("Maneuvers", lambda row: row.maneuvers if row.answered else None),
    LAST_MANEUVER,
    FleetColumn("|Δv|", lambda row: row.last_size_m_s, speed),
    FleetColumn("Probability", lambda row: row.last_probability, percent),
    FleetColumn(
        "Unusual", lambda row: row.unusual if row.maneuvers else None, lambda yes: "⚠ yes" if yes else "no"
    ),
    FleetColumn("Next due", lambda row: row.next_due_s, utc_date),
    FleetColumn("Δv a year", lambda row: row.dv_per_year_m_s, speed),
    REMARKS,
)


def fleet_columns(fleet: Fleet) -> tuple[FleetColumn, ...]:
    """Those that some object has a value for."""
    return tuple(column for column in _COLUMNS if any(column.value(row) is not None for row in fleet.rows))


def describe_fleet(fleet: Fleet) -> str:
    answered = [row for row in fleet.rows if row.answered]
    maneuvered, unusual = sum(row.maneuvers > 0 for row in answered), sum(row.unusual for row in answered)
    said = f"{capitalized(counted(len(fleet.rows), 'object'))}: {maneuvered:,} maneuvered"
    said += f", {unusual:,} of them unlike their usual pattern" * bool(unusual)
    unexplained = len(fleet.rows) - len(answered) - len(fleet.failures)
    said += f"; no fit explains the data of {unexplained:,}" * bool(unexplained)
    return said + f"; {len(fleet.failures):,} could not be analyzed" * bool(fleet.failures) + "."
