"""An event's explanations as a table: a row a rival, and rows that open on what is folded into them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from core.model.chart import Table
from core.model.result import Event
from core.report import numbers
from core.report.burns import BurnColumns
from core.report.numbers import UNKNOWN, Unit
from core.report.palette import GREY
from core.report.rivals import Rival, ranking

_SHARES = "Given a maneuver, the explanations exclude each other and add up to 100 %."


@dataclass(frozen=True)
class CandidateRow:
    """`candidate` indexes the event's, and is None in the row of all the others. `rank` is its colour."""

    name: str
    percent: str
    probability: float
    candidate: int | None
    rank: int
    folded: tuple["CandidateRow", ...] = ()

    def holds(self, candidate: int) -> bool:
        """Whether it is among the folded rows, at any depth."""
        return any(row.candidate == candidate or row.holds(candidate) for row in self.folded)


def candidate_rows(event: Event) -> tuple[CandidateRow, ...]:
    ranked = ranking(event)

    def row(index: int, percent: str, probability: float) -> CandidateRow:
        is_adopted = bool(event.adopted) and index == event.adopted
        standing = " adopted" if is_adopted else " picked" * event.candidates[index].hand_picked
        return CandidateRow(ranked.mark(index) + standing, percent, probability, index, ranked.of(index).rank)

    def rival_row(rival: Rival) -> CandidateRow:
        shares = {index: event.candidates[index].probability for index in rival.members[1:]}
        folded = (row(index, f"of which {numbers.percent(p)}", p) for index, p in shares.items())
        return replace(row(rival.lead, rival.percent, rival.probability), folded=tuple(folded))

    others = tuple(map(rival_row, ranked.unlikely))
    rest = CandidateRow("Others", ranked.rest_percent, ranked.rest_probability, None, GREY, others)
    has_rest = bool(others) or (bool(ranked.shown) and not ranked.rest_percent.startswith("<"))
    return (*map(rival_row, ranked.shown), *[rest] * has_rest, *map(rival_row, ranked.picked))


def unfolded(
    rows: Iterable[CandidateRow], opened: Collection[int | None], depth: int = 0
) -> Iterator[tuple[CandidateRow, int]]:
    """The rows in view, each with its depth. `opened` holds the `candidate` of each row that is open."""
    for row in rows:
        yield row, depth
        if row.candidate in opened:
            yield from unfolded(row.folded, opened, depth + 1)


def rows_around(rows: Iterable[CandidateRow], candidate: int) -> set[int | None]:
    """Those that must be open for this candidate to be in view."""
    around = [row for row in rows if row.holds(candidate)]
    return {row.candidate for row in around}.union(*(rows_around(row.folded, candidate) for row in around))


def candidates_table(
    event: Event, unit: Unit | None = None, opened: Collection[int | None] | None = None
) -> Table:
    """By default every row is closed, but for those that hold the adopted candidate."""
    rows = _in_view(event, opened)
    columns = _columns([(event, rows)], unit)
    cells = tuple(_cells(event, row, columns) for row in rows)
    header = ("No.", "Probability", *columns.header, "WRMS")
    return _without_unknown_wrms(Table("Candidates", header, cells, f"{_SHARES} {columns.note}"))


def all_candidates_table(event: Event, unit: Unit | None = None) -> Table:
    table = candidates_table(event, unit, (None, *range(len(event.candidates))))
    note = " The rows after “Others” are among them, and a row with a letter is a variant of the one above."
    return replace(table, caption=table.caption + note * (len(table.rows) > len(candidate_rows(event))))


def rivals_table(events: Mapping[int, Event], unit: Unit | None = None) -> Table:
    """The candidates of several events, under the events' numbers."""
    shown = {number: (event, _in_view(event, None)) for number, event in events.items()}
    columns = _columns(shown.values(), unit)
    cells = tuple(
        ("" if place else str(number), *_cells(event, row, columns))
        for number, (event, rows) in shown.items()
        for place, row in enumerate(rows)
    )
    header = ("No.", "", "Probability", *columns.header, "WRMS")
    title = "Candidates of the maneuvers in doubt"
    return _without_unknown_wrms(Table(title, header, cells, f"{_SHARES} {columns.note}"))


def _in_view(event: Event, opened: Collection[int | None] | None) -> list[CandidateRow]:
    rows = candidate_rows(event)
    return [row for row, _ in unfolded(rows, rows_around(rows, event.adopted) if opened is None else opened)]


def _columns(shown: Iterable[tuple[Event, list[CandidateRow]]], unit: Unit | None) -> BurnColumns:
    listed = (e.candidates[row.candidate] for e, rows in shown for row in rows if row.candidate is not None)
    return BurnColumns([burn for candidate in listed for burn in candidate.maneuvers], unit)


def _cells(event: Event, row: CandidateRow, columns: BurnColumns) -> tuple[str, ...]:
    if row.candidate is None:
        return (row.name, row.percent, "all the rest", *[""] * len(columns.header))
    candidate = event.candidates[row.candidate]
    return (row.name, row.percent, *columns.cells(candidate.maneuvers), numbers.wrms(candidate.wrms))


def _without_unknown_wrms(table: Table) -> Table:
    if any(row[-1] not in (UNKNOWN, "") for row in table.rows):
        return table
    return replace(table, header=table.header[:-1], rows=tuple(row[:-1] for row in table.rows))
