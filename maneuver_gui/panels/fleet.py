"""A fleet as a sortable table. A double click opens an object."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from core.model.studies import Fleet, FleetRow
from core.report.fleet import LAST_MANEUVER, FleetColumn, describe_fleet, fleet_columns
from maneuver_gui.widgets.parts import STRETCH, button, check_box, column, frame, label, row
from maneuver_gui.widgets.table import TextTable


class FleetPage(QWidget):
    object_chosen = Signal(object, str)  # the fleet, and the object's key

    def __init__(self) -> None:
        super().__init__()
        self.fleet = Fleet("", ())
        self._columns: tuple[FleetColumn, ...] = ()
        self._listed: list[FleetRow] = []
        self.summary = label(role="verdict", selectable=True)
        self.hint = label(role="muted")
        self.search = QLineEdit(placeholderText="Find a name, an id or a folder", clearButtonEnabled=True)
        self.search.setFixedWidth(240)
        self.search.textChanged.connect(self._list)
        self.unusual_only = check_box(
            "Unusual only", False, "Objects whose last maneuver broke their pattern."
        )
        self.unusual_only.toggled.connect(self._list)
        self.table = TextTable("Fleet")
        self.table.rows.sort_keys = lambda place: [
            self._columns[place].value(entry) for entry in self._listed
        ]
        self.table.rows.meanings = {"Probability": "The chance that the last maneuver is real."}
        self.table.make_sortable()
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
        self.fleet = fleet
        self._columns = fleet_columns(fleet)
        self.summary.setText(describe_fleet(fleet))
        self.hint.setText(
            f"Results in “{Path(fleet.folder).name}”. Click a heading to sort; double-click a row to open it."
        )
        self.table.show_rows((), 0, lambda item: ())
        newest = self._columns.index(LAST_MANEUVER) if LAST_MANEUVER in self._columns else -1
        self.table.horizontalHeader().setSortIndicator(newest, Qt.SortOrder.DescendingOrder)
        self._list()

    def _list(self) -> None:
        wanted, unusual_only = self.search.text().strip().casefold(), self.unusual_only.isChecked()
        self._listed = listed = [
            entry
            for entry in self.fleet.rows
            if wanted in f"{entry.object_name} {entry.object_id} {entry.key} {entry.folder}".casefold()
            and (entry.unusual or not unusual_only)
        ]
        self.table.show_rows(
            tuple(each.heading for each in self._columns),
            len(listed),
            lambda item: [each.cell(listed[item]) for each in self._columns],
        )
        self.count.setText(f"{len(listed):,} shown" if listed else "No object matches")
        self.open.setEnabled(False)

    def _open(self, item: int) -> None:
        self.object_chosen.emit(self.fleet, self._listed[item].key)

    def _open_selected(self) -> None:
        for item in self.table.selected_items():
            self._open(item)
