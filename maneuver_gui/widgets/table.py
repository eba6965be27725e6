"""A table of plain text. Rows are worded only when they come into view, so their number does not matter."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from core.model.chart import Table
from maneuver_gui.glossary import explain
from maneuver_gui.widgets.parts import tooltip

Index = QModelIndex | QPersistentModelIndex
NO_PARENT = QModelIndex()
Role = Qt.ItemDataRole
TEXT, TIP, COLOUR, TICK = (
    int(role) for role in (Role.DisplayRole, Role.ToolTipRole, Role.ForegroundRole, Role.CheckStateRole)
)
PLAIN_NUMBER = re.compile(r"-\d+\.\d+")  # which a spreadsheet need not be guarded from
MEASURED_ROWS = 30
WIDEST_COLUMN_PX = 420


class TextModel(QAbstractTableModel):
    """An item keeps its number however the rows are sorted: row `r` shows item `order[r]`."""

    def __init__(self) -> None:
        super().__init__()
        self.header: tuple[str, ...] = ()
        self.caption = ""
        self.meanings: dict[str, str] = {}  # of headings that the glossary would get wrong
        self.order: list[int] = []
        self.cells: Callable[[int], Sequence[str]] = lambda item: ()
        self.sort_keys: Callable[[int], Sequence[Any]] | None = None  # of every item, for a column
        self.first_colour: Callable[[int], str] | None = None

    def fill(self, header: tuple[str, ...], count: int, cells: Callable[[int], Sequence[str]]) -> None:
        self.beginResetModel()
        self.header, self.order, self.cells = header, list(range(count)), cache(cells)
        self.endResetModel()

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return len(self.header)

    def data(self, index: Index, role: int = TEXT) -> Any:
        if role == TEXT:
            return self.cells(self.order[index.row()])[index.column()]
        if role == TIP:
            text = self.data(index)
            return tooltip(f"{text}\n{self.caption}" if "*" in text and self.caption else text)
        if role == COLOUR and self.first_colour and index.column() == 0:
            return QColor(self.first_colour(self.order[index.row()]))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = TEXT) -> Any:
        if role not in (TEXT, TIP) or orientation != Qt.Orientation.Horizontal or section >= len(self.header):
            return None
        heading = self.header[section]
        return (
            heading
            if role == TEXT
            else tooltip(self.meanings.get(heading) or explain(heading) or self.caption)
        )

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Items whose key is None come last either way."""
        if self.sort_keys and 0 <= column < len(self.header):
            keys = self.sort_keys(column)
            known = [item for item in self.order if keys[item] is not None]
            known.sort(key=keys.__getitem__, reverse=order == Qt.SortOrder.DescendingOrder)
            self.beginResetModel()
            self.order = known + [item for item in self.order if keys[item] is None]
            self.endResetModel()


class TextTable(QTableView):
    """Ctrl+C copies the whole table. The signals carry item numbers."""

    chosen = Signal(int)
    opened = Signal(int)  # by a double click or by Enter
    returned = Signal(int)  # by Enter alone

    def __init__(self, name: str, rows: TextModel | None = None) -> None:
        super().__init__()
        self.rows = rows or TextModel()
        self.rows.setParent(self)
        self.setModel(self.rows)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setMinimumHeight(60)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(24)
        self.horizontalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
        )
        self.selectionModel().selectionChanged.connect(self._choose)
        self.doubleClicked.connect(self._open)
        self._selecting = False

    def make_sortable(self) -> None:
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)

    def show_table(self, table: Table) -> None:
        self.rows.caption = table.caption
        self.show_rows(table.header, len(table.rows), table.rows.__getitem__)
        for position, cells in enumerate(table.rows):
            self.setRowHeight(position, self._height_px(max(cell.count("\n") for cell in cells) + 1))

    def show_rows(self, header: tuple[str, ...], count: int, cells: Callable[[int], Sequence[str]]) -> None:
        self.clearSpans()
        self.rows.fill(header, count, cells)
        self.verticalHeader().setDefaultSectionSize(self._height_px(1))
        sample = [header, *(self.rows.cells(item) for item in range(0, count, count // MEASURED_ROWS + 1))]
        for position, texts in enumerate(zip(*sample, strict=True)):
            lines = {line for text in texts for line in text.split("\n")}
            width_px = max(map(self.fontMetrics().horizontalAdvance, lines))
            self.setColumnWidth(position, min(width_px + 20, WIDEST_COLUMN_PX))
        if self.isSortingEnabled():
            sorting = self.horizontalHeader()
            self.rows.sort(sorting.sortIndicatorSection(), sorting.sortIndicatorOrder())

    def show_across(self, item: int, cells: Sequence[str]) -> None:
        """Reword a row, and let its second cell run to the table's end."""
        others = self.rows.cells
        self.rows.cells = lambda each: cells if each == item else others(each)
        self.setSpan(item, 1, 1, len(cells) - 1)

    def select(self, item: int | None) -> None:
        """Without a `chosen` signal."""
        self._selecting = True
        if item in self.rows.order:
            self.setCurrentIndex(self.rows.index(self.rows.order.index(item), 0))
        else:
            self.setCurrentIndex(NO_PARENT)
        self._selecting = False
        # The table may be about to change its size, with the verdict above it.
        QTimer.singleShot(0, self, self._scroll_to_selection)

    def _scroll_to_selection(self) -> None:
        self.scrollTo(self.currentIndex())

    def selected_items(self) -> list[int]:
        spans = self.selectionModel().selection().toList()
        return [item for span in spans for item in self.rows.order[span.top() : span.bottom() + 1]]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            rows = [self.rows.cells(item) for item in self.rows.order]
            QGuiApplication.clipboard().setText(_tab_separated(self.rows.header, rows))
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._open(self.currentIndex())
            self.returned.emit(self.rows.order[self.currentIndex().row()])
        else:
            super().keyPressEvent(event)

    def _height_px(self, lines: int) -> int:
        return lines * self.fontMetrics().lineSpacing() + 9

    def _choose(self) -> None:
        if not self._selecting and (items := self.selected_items()):
            self.chosen.emit(items[0])

    def _open(self, index: QModelIndex) -> None:
        self.opened.emit(self.rows.order[index.row()])


def _tab_separated(header: Sequence[str], rows: list[Sequence[str]]) -> str:
    from core.report.exports.spreadsheets import csv_text

    cells = [[float(cell) if PLAIN_NUMBER.fullmatch(cell) else cell for cell in texts] for texts in rows]
    safe_rows = csv.reader(io.StringIO(csv_text(header, cells).lstrip("\ufeff")))
    text = io.StringIO()
    csv.writer(text, dialect="excel-tab", lineterminator="\n").writerows(safe_rows)
    return text.getvalue()
