"""The form of a method's options, made from their declarations."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QWidget

from core.model.options import Method, Option
from maneuver_gui.dialogs.base import FormDialog
from maneuver_gui.widgets.fields import Choice, NumberField, TextField, form
from maneuver_gui.widgets.parts import label


class OptionsDialog(FormDialog):
    """Its value holds only the options that differ from their defaults."""

    def __init__(
        self, parent: QWidget, method: Method, given: dict[str, Any], then: Callable[[dict[str, Any]], object]
    ) -> None:
        super().__init__(parent, f"Options: {method.title}", then)
        self._method = method
        self.fields = {option.name: _field_for(option) for option in method.options}
        self._fill(given)
        self.add_button("Defaults", lambda: self._fill({}))
        self.lay_out(
            label(method.purpose),
            form(*self.fields.values()),
            label("Rest the pointer on an option to see what it does.", "small"),
        )

    def _fill(self, given: dict[str, Any]) -> None:
        for option in self._method.options:
            self.fields[option.name].set_value(given.get(option.name, option.default))

    def value(self) -> dict[str, Any]:
        values = {name: field.optional_value() for name, field in self.fields.items()}
        checked = {option: option.checked(values[option.name]) for option in self._method.options}
        return {option.name: value for option, value in checked.items() if value != option.default}


def _field_for(option: Option) -> NumberField | TextField | Choice:
    open_choice = {None: "Chosen from the data"} if option.default is None else {}
    blank = "chosen from the data" if option.default is None else str(option.default)
    if option.type is bool:
        return Choice(option.label, open_choice | {True: "Yes", False: "No"}, tip=option.help)
    if option.choices:
        return Choice(
            option.label, open_choice | {choice: choice for choice in option.choices}, tip=option.help
        )
    if option.type is str:
        return TextField(option.label, tip=option.help)
    whole = option.type is int
    return NumberField(option.label, option.unit, option.range, whole=whole, blank=blank, tip=option.help)
