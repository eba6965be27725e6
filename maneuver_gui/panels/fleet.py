"""A fleet as a sortable table. A double click opens an object."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from core.model.studies import Fleet, FleetRow
from core.report.numbers import capitalized, counted, percent, speed, utc, utc_date
from maneuver_gui.widgets.parts import STRETCH, button, check_box, column, frame, label, row
from maneuver_gui.widgets.table import TextTable


def _remark(entry: FleetRow) -> str:
    return " ".join((f"Failed: {entry.failure}" if entry.failure else " ".join(entry.warnings)).split())


TO_THE_MINUTE_S = 600.0  # an uncertainty at which times are worded without seconds
# Heading, the value to sort by (None for an empty cell), and its wording.
COLUMNS: tuple[tuple[str, Callable[[FleetRow], Any], Callable[[Any], str]], ...] = (
    ("Object", lambda entry: entry.object_name or entry.key, str),
    ("Id", lambda entry: entry.object_id or None, str),
    ("Maneuvers", lambda entry: None if entry.failure else entry.maneuvers, str),
    ("Last maneuver (UTC)", lambda entry: entry.last_epoch_s, lambda time_s: utc(time_s, TO_THE_MINUTE_S)),
    ("Size", lambda entry: entry.last_size_m_s, speed),
    ("Probability", lambda entry: entry.last_probability, percent),
    (
        "Unusual",
        lambda entry: entry.unusual if entry.maneuvers else None,
        lambda yes: "⚠ yes" if yes else "no",
    ),
    ("Next due", lambda entry: entry.next_due_s, utc_date),
    ("Δv a year", lambda entry: entry.dv_per_year_m_s, speed),
    ("Remarks", lambda entry: _remark(entry) or None, str),
)
NEWEST_FIRST = (3, Qt.SortOrder.DescendingOrder)


class FleetPage(QWidget):
    object_chosen = Signal(object, str)  # the fleet, and the object's key

    def __init__(self) -> None:
        super().__init__()
        self._fleet = Fleet("", ())
        self._listed: list[FleetRow] = []
        self.summary = label(role="verdict", selectable=True)
        self.hint = label(role="muted")
        self.search = QLineEdit(placeholderText="Find a name or an id", clearButtonEnabled=True)
        self.search.setFixedWidth(240)
        self.search.textChanged.connect(self._list)
        self.unusual_only = check_box(
            "Unusual only", False, "Objects whose last maneuver broke their pattern."
        )
        self.unusual_only.toggled.connect(self._list)
        self.table = TextTable("Fleet")
        self.table.rows.sort_keys = lambda place: [COLUMNS[place][1](entry) for entry in self._listed]
        self.table.rows.meanings = {"Probability": "The chance that the last maneuver is real."}
        self.table.make_sortable()
        self.table.horizontalHeader().setSortIndicator(*NEWEST_FIRST)
        self.table.opened.connect(self._open)
        self.open = button("Open the object", self._open_selected, role="primary")
        self.table.chosen.connect(lambda: self.open.setEnabled(True))
        self.count = label(role="muted", wrap=False)
        tools = row(self.search, self.unusual_only, STRETCH, self.count, self.open, margin=8, spacing=12)
        head = frame(column(self.summary, self.hint, margin=10), "card")
        body = frame(column(tools, self.table, margin=2, spacing=0), "card")
        page = column(head, body, spacing=8)
        page.setContentsMargins(8, 2, 8, 0)
        page.setStretch(1, 1)
        self.setLayout(page)

    def show_fleet(self, fleet: Fleet) -> None:
        self._fleet = fleet
        maneuvered = sum(entry.maneuvers > 0 for entry in fleet.rows)
        unusual = sum(entry.unusual for entry in fleet.rows)
        failed = f", {len(fleet.failures):,} failed" if fleet.failures else ""
        objects = capitalized(counted(len(fleet.rows), "object"))
        self.summary.setText(
            f"{objects}: {maneuvered:,} maneuvered, {unusual:,} last did so out of pattern{failed}."
        )
        self.hint.setText(
            f"Results in “{Path(fleet.folder).name}”. Click a heading to sort; double-click a row to open it."
        )
        self._list()

    def _list(self) -> None:
        wanted, unusual_only = self.search.text().strip().casefold(), self.unusual_only.isChecked()
        self._listed = listed = [
            entry
            for entry in self._fleet.rows
            if wanted in f"{entry.object_name} {entry.object_id} {entry.key}".casefold()
            and (entry.unusual or not unusual_only)
        ]
        self.table.show_rows(
            tuple(name for name, _, _ in COLUMNS), len(listed), lambda item: _cells(listed[item])
        )
        self.count.setText(f"{len(listed):,} shown" if listed else "No object matches")
        self.open.setEnabled(False)

    def _open(self, item: int) -> None:
        self.object_chosen.emit(self._fleet, self._listed[item].key)

    def _open_selected(self) -> None:
        for item in self.table.selected_items():
            self._open(item)


def _cells(entry: FleetRow) -> list[str]:
    return ["" if (value := read(entry)) is None else word(value) for _, read, word in COLUMNS]
