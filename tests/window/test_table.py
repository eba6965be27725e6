from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from core.model.chart import Table
from maneuver_gui.widgets.table import TextTable


def shown(qtbot, header, *rows):
    table = TextTable("Any")
    qtbot.addWidget(table)
    table.show_table(Table("", header, rows))
    return table


def test_a_tall_row_does_not_outlive_its_table(application, qtbot):
    table = shown(qtbot, ("Epoch",), ("one\ntwo",), ("one",))
    assert table.rowHeight(0) > table.rowHeight(1)
    table.show_table(Table("", ("Epoch",), (("one",), ("one",))))
    assert table.rowHeight(0) == table.rowHeight(1)


def test_a_column_fits_its_widest_text_and_not_its_longest(application, qtbot):
    table = shown(qtbot, ("WWW", ""), *((f"ii.{'i' * count}", "") for count in range(4)))
    assert table.columnWidth(0) > table.fontMetrics().horizontalAdvance("WWW") + 16


def test_a_copied_table_holds_no_formula(application, qtbot):
    table = shown(qtbot, ("Object", "Size"), ("=1+1", "-2.5"))
    QTest.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text().splitlines() == ["Object\tSize", "'=1+1\t-2.5"]
