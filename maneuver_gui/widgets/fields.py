"""Fields that validate. `value()` is in SI, and raises an InputError that names the field and the remedy."""

import math
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from core.earth.time import format_utc
from core.model.errors import InputError
from core.report.numbers import parse_utc
from maneuver_gui.appearance.styling import set_role
from maneuver_gui.widgets.parts import label, tooltip

Value = TypeVar("Value")
DEGREE_RAD = math.radians(1)


class Field(QLineEdit, Generic[Value]):
    """Text that was not edited gives back the very value that was put in, however it was rounded."""

    def __init__(self, name: str, unit: str, blank: str, tip: str) -> None:
        super().__init__()
        self.name = name
        self.caption = f"{name} ({unit})" if unit else name
        self._given: tuple[str, Value] | None = None
        self.setPlaceholderText(blank)
        self.setAccessibleName(self.caption)
        self.setToolTip(tooltip(tip))
        self.textChanged.connect(self._unmark)

    def set_value(self, value: Value | None) -> None:
        self.setText("" if value is None else self._write(value))
        self.setCursorPosition(0)
        self._given = None if value is None else (self.text(), value)

    def follow(self, value: Value | None) -> None:
        """Show a value that changed elsewhere, without disturbing an analyst who is at this field."""
        unchanged = self.text() == ("" if value is None else self._write(value))
        if not (self.hasFocus() and (self.isModified() or unchanged)):
            self.set_value(value)

    def value(self) -> Value:
        if self._given and self._given[0] == self.text():
            return self._given[1]
        try:
            return self._read(self.text().strip())
        except ValueError:
            typed = self.text().strip()
            problem = f"{self.name} cannot be {typed!r}" if typed else f"The field “{self.name}” is empty"
            raise self.refuse(problem, self._remedy()) from None

    def optional_value(self) -> Value | None:
        return self.value() if self.text().strip() else None

    def refuse(self, problem: str, remedy: str) -> InputError:
        set_role(self, "invalid")
        return InputError(problem, remedy)

    def _unmark(self) -> None:
        set_role(self, "")

    def _read(self, text: str) -> Value:
        raise NotImplementedError

    def _write(self, value: Value) -> str:
        raise NotImplementedError

    def _remedy(self) -> str:
        raise NotImplementedError


class TextField(Field[str]):
    def __init__(self, name: str, value: str | None = None, *, blank: str = "", tip: str = "") -> None:
        super().__init__(name, "", blank, tip)
        self.set_value(value)

    def _read(self, text: str) -> str:
        if not text:
            raise ValueError(text)
        return text

    def _write(self, value: str) -> str:
        return value

    def _remedy(self) -> str:
        return "Fill it in."


class NumberField(Field[float]):
    """`limits` are in the unit shown, one of which is `in_si` in SI."""

    def __init__(
        self,
        name: str,
        unit: str = "",
        limits: tuple[float, float] = (-math.inf, math.inf),
        value: float | None = None,
        *,
        in_si: float = 1.0,
        whole: bool = False,
        blank: str = "",
        tip: str = "",
    ) -> None:
        super().__init__(name, unit, blank, tip)
        self._unit, self._limits, self._in_si, self._whole = unit, limits, in_si, whole
        self.set_value(value)

    def _read(self, text: str) -> float:
        number = float(text.replace("−", "-"))
        within = math.isfinite(number) and self._limits[0] <= number <= self._limits[1]
        if not within or (self._whole and not number.is_integer()):
            raise ValueError(text)
        return number * self._in_si

    def _write(self, value: float) -> str:
        return f"{value / self._in_si:.12g}"

    def _remedy(self) -> str:
        low, high = self._limits
        bounds = (f" from {low:g}" if math.isfinite(low) else "") + (
            f" up to {high:g}" if math.isfinite(high) else ""
        )
        noun = "a whole number" if self._whole else "a number"
        mark = ", with a point as the decimal mark" if "," in self.text() else ""
        return f"Give {noun}{bounds} {self._unit if bounds else ''}".strip() + f"{mark}."


class TimeField(Field[float]):
    def __init__(
        self, name: str, value: float | None = None, *, blank: str = "YYYY-MM-DD hh:mm:ss", tip: str = ""
    ) -> None:
        super().__init__(name, "UTC", blank, tip)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("2000-00-00 00:00:00") + 20)
        self.set_value(value)

    def _read(self, text: str) -> float:
        return parse_utc(text)

    def _write(self, value: float) -> str:
        return format_utc(value).removesuffix("Z").removesuffix(".000").replace("T", " ")

    def _remedy(self) -> str:
        return "Give a UTC time such as 2017-07-12 09:44:26 or 12 Jul 2017 09:44."


class Choice(QComboBox):
    """One of a few values, each shown by its wording."""

    def __init__(self, caption: str, wordings: dict, value: object = None, tip: str = "") -> None:
        super().__init__()
        self.caption = caption
        self._values = list(wordings)
        self.addItems(list(wordings.values()))
        self.setAccessibleName(caption)
        self.setToolTip(tooltip(tip))
        self.set_value(value)

    def set_value(self, value: object) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def value(self) -> Any:
        return self._values[self.currentIndex()]

    optional_value = value


def align_captions(parent: QWidget) -> None:
    """Line up the fields of all its forms."""
    items = [
        layout.itemAt(line, QFormLayout.ItemRole.LabelRole)
        for layout in parent.findChildren(QFormLayout)
        for line in range(layout.rowCount())
    ]
    captions = [caption for item in items if item and (caption := item.widget())]
    width_px = max(caption.sizeHint().width() for caption in captions)
    for caption in captions:
        caption.setMinimumWidth(width_px)


def form(*fields: Field | Choice | tuple[str, QWidget] | QWidget) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setHorizontalSpacing(10)
    layout.setVerticalSpacing(6)
    for field in fields:
        entry = (field.caption, field) if isinstance(field, Field | Choice) else field
        if isinstance(entry, tuple):
            caption = label(entry[0], wrap=False)
            caption.setToolTip(entry[1].toolTip())
            layout.addRow(caption, entry[1])
        else:
            layout.addRow(entry)
    return layout
