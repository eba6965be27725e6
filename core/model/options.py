"""A method and its options, declared once. Flags, the options form and the reference all come from these."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from core.model.errors import InputError
from core.model.inputs import Inputs

Options = Mapping[str, Any]


@dataclass(frozen=True)
class Option:
    """`name` is the API's key, and with dashes the flag. A default of None leaves it to the method."""

    name: str
    label: str
    help: str
    type: type
    default: float | int | bool | str | None = None
    unit: str = ""
    range: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def checked(self, value: Any) -> Any:
        if value is None:
            return self.default
        if self.type is bool:
            if not isinstance(value, bool):
                raise InputError(f"Option {self.name} cannot be {value!r}", "Give true or false.")
            return value
        if self.type is str:
            if self.choices and value not in self.choices:
                raise InputError(
                    f"Option {self.name} cannot be {value!r}", f"Give {', '.join(self.choices)}."
                )
            return str(value)
        low, high = self.range
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not (math.isfinite(number) and low <= number <= high) or self.type(number) != number:
            noun = "a whole number" if self.type is int else "a number"
            remedy = f"Give {noun} from {low:g} to {high:g} {self.unit}".strip() + "."
            raise InputError(f"Option {self.name} cannot be {value!r}", remedy)
        return self.type(number)


@dataclass(frozen=True)
class Method:
    """`module` has `run(inputs, options, progress) -> Result`, and is imported only when it is to run.

    `obstacle` says why the method cannot use some inputs, or returns None when it can.
    """

    name: str
    title: str
    purpose: str
    citation: str
    module: str
    obstacle: Callable[[Inputs], str | None]
    options: tuple[Option, ...] = ()

    def complete(self, given: Options) -> dict[str, Any]:
        """Every option's value, checked, with defaults for those not given."""
        known = [option.name for option in self.options]
        for name in given:
            if name not in known:
                raise InputError(f"Method {self.name} has no option {name}", f"It has: {', '.join(known)}.")
        return {option.name: option.checked(given.get(option.name)) for option in self.options}
