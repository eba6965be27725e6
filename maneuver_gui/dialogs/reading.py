"""The questions that reading can raise: which object is meant, and what a table's columns hold."""

from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QSizePolicy, QWidget

from core.formats.questions import UnclearColumns
from core.formats.tables.roles import IGNORE, ROLES
from core.model.errors import InputError
from maneuver_gui.dialogs.base import FormDialog
from maneuver_gui.widgets.fields import Choice
from maneuver_gui.widgets.parts import STRETCH, check_box, column, frame, label, scrolling, tooltip
from maneuver_gui.widgets.table import TextTable

PREVIEWED_CELLS = 3
MOST_ROWS_UNSCROLLED = 10
FRAMES = {"ra": ("j2000", "mod", "tod", "teme"), "x": ("itrf", "j2000", "gcrf", "teme")}


class ObjectDialog(FormDialog):
    """Its value is the chosen object's name. `others` are further answers, a button each."""

    def __init__(
        self,
        parent: QWidget,
        objects: tuple[str, ...],
        then: Callable[[str], object],
        others: dict[str, Callable[[], object]],
    ) -> None:
        super().__init__(parent, "Choose an object", then, "Open")
        self._objects = self._listed = objects
        self.search = QLineEdit(placeholderText="Find a name or an id", clearButtonEnabled=True)
        self.search.textChanged.connect(self._list)
        self.table = TextTable("Objects")
        self.table.horizontalHeader().hide()
        self.table.setMinimumHeight(200)
        self.table.opened.connect(lambda _: self.submit())
        for wording, answer in others.items():
            self.add_button(wording, partial(self.answer, answer))
        headline = label(f"The files hold {len(objects):,} objects. Which one do you mean?", "heading")
        self.lay_out(headline, self.search, self.table)
        self._list("")
        self.search.setFocus()

    def _list(self, wanted: str) -> None:
        wanted = wanted.strip().casefold()
        self._listed = listed = tuple(name for name in self._objects if wanted in name.casefold())
        self.table.show_rows(("Object",), len(listed), lambda item: (listed[item],))
        self.table.select(0)

    def value(self) -> str:
        if not (selected := self.table.selected_items()):
            raise InputError("No object is selected", "Shorten the search, and click one.")
        return self._listed[selected[0]]


class ColumnMeaning:
    """The two choices that say what one column holds."""

    def __init__(self, header: str, guess: str, unclear: bool) -> None:
        role, _, unit = guess.partition(":")
        wordings = {IGNORE: "Nothing to use"} | {key: r.label for key, r in ROLES.items() if key != IGNORE}
        unanswered = {"": "Choose…"} if unclear and not role else {}
        self.role = Choice(f"{header} holds", unanswered | wordings, role)
        self.role.setMaxVisibleItems(20)
        self.unit = QComboBox()
        self.unit.setAccessibleName(f"Unit of {header}")
        self.unit.setMinimumContentsLength(10)
        self._offer_units()
        self.unit.setCurrentIndex(max(self.unit.findData(unit), 0))
        self.role.currentIndexChanged.connect(lambda _: self._offer_units())
        self._untouched = None if unclear else self.value()

    @property
    def is_answer(self) -> bool:
        """What the reader got right by itself is left to it, for the same header may differ elsewhere."""
        return self.value() != self._untouched

    def value(self) -> str:
        return ":".join(filter(None, (self.role.value(), self.unit.currentData())))

    def _offer_units(self) -> None:
        role = self.role.value()
        units = (ROLES[role].units if role else None) or {}
        self.unit.clear()
        self.unit.addItem("Not stated" if units else "", "")
        for unit in units:
            self.unit.addItem(unit.upper() if "utc" in units else unit, unit)
        for hours in range(-12, 15) if "utc" in units else ():
            self.unit.addItem(f"UTC{hours:+d}", f"utc{hours:+d}")
        for frame_name, unit in product(FRAMES.get(role, ()), ("deg", "hours", "hms", "m", "km")):
            if unit in units:
                self.unit.addItem(f"{unit}, {frame_name.upper()}", f"{unit}:{frame_name}")
        self.unit.setEnabled(bool(units))


class ColumnsDialog(FormDialog):
    """Its value is the analyst's meanings by header, and whether to remember them."""

    def __init__(
        self, parent: QWidget, table: UnclearColumns, then: Callable[[tuple[dict[str, str], bool]], object]
    ) -> None:
        super().__init__(parent, f"Columns of {Path(table.file or 'the table').name}", then, "Read")
        self.meanings: dict[str, ColumnMeaning] = {}
        grid = QGridLayout()
        grid.setHorizontalSpacing(12)
        grid.setColumnStretch(1, 1)
        for place, caption in enumerate(("Column", "First values", "Holds", "Unit, frame or time scale")):
            grid.addWidget(label(caption, "small", wrap=False), 0, place)
        for place, header in enumerate(table.headers):
            cells = [cells[place] for cells in table.rows if place < len(cells)]
            self._add_row(grid, header, cells, table.guesses.get(header, ""), header in table.unclear)
        self.remember = check_box("Remember this for tables with the same headers", True)
        card = frame(column(scrolling(column(grid, STRETCH, margin=10)), margin=1), "card")
        line_px = self.fontMetrics().lineSpacing() + 18
        card.setMinimumSize(820, line_px * (min(len(table.headers), MOST_ROWS_UNSCROLLED) + 1) + 20)
        hint = label("A wrong unit or time scale looks like a maneuver, so nothing is guessed.", "muted")
        self.lay_out(column(label(f"{table.reason}.", "heading"), hint), card, self.remember)
        for header in table.unclear[:1]:
            meaning = self.meanings[header]
            (meaning.unit if meaning.unit.isEnabled() else meaning.role).setFocus()

    def _add_row(self, grid: QGridLayout, header: str, cells: list[str], guess: str, unclear: bool) -> None:
        name = label(header[:40] or "(no header)", "warning" if unclear else "heading", wrap=False)
        preview = label(" ".join("  |  ".join(cells[:PREVIEWED_CELLS]).splitlines()), "muted", wrap=False)
        preview.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        preview.setToolTip(tooltip("\n".join(cells)))
        parts: list[QWidget] = [name, preview]
        if header not in self.meanings:
            meaning = self.meanings[header] = ColumnMeaning(header, guess, unclear)
            parts += [meaning.role, meaning.unit]
        line = grid.rowCount()
        for place, part in enumerate(parts):
            grid.addWidget(part, line, place)

    def value(self) -> tuple[dict[str, str], bool]:
        for header, meaning in self.meanings.items():
            if not meaning.value():
                raise InputError(f"The column {header} has no meaning yet", "Choose what it holds.")
        answers = {header: each.value() for header, each in self.meanings.items() if each.is_answer}
        return answers, self.remember.isChecked()
