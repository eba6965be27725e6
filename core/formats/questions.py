"""What only the analyst can settle. The window asks; the command line prints the flag that answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from core.model.errors import InputError

_MOST_NAMES_SHOWN = 12


def listed(names: Sequence[str]) -> str:
    shown, hidden = ", ".join(names[:_MOST_NAMES_SHOWN]), len(names) - _MOST_NAMES_SHOWN
    return f"{shown} and {hidden:,} more" if hidden > 0 else shown


class _Question(InputError):
    def __reduce__(self) -> tuple[Any, ...]:
        """Lets a question cross from a worker process, whatever its constructor takes."""
        return _rebuilt, (type(self), self.args), self.__dict__


def _rebuilt(kind: type[_Question], arguments: tuple[Any, ...]) -> _Question:
    return kind.__new__(kind, *arguments)


class NameMismatch(_Question):
    def __init__(self, tracked: str, known: str, file: str | None = None):
        super().__init__(
            f"The tracks are of {tracked}, but the orbit is of {known}",
            "If they are one object, say so with --same-object.",
            file,
        )
        self.tracked = tracked
        self.known = known


class ObjectChoice(_Question):
    def __init__(self, objects: tuple[str, ...], asked_for: str | None = None, may_be_one: bool = False):
        problem = f"The files hold {len(objects):,} objects: {listed(objects)}"
        if asked_for is not None:
            problem = f"No one object is called {asked_for}. The files hold {listed(objects)}"
        otherwise = " or, if they are one, give --same-object" * may_be_one
        super().__init__(problem, f"Pick one with --object NAME{otherwise}.")
        self.objects = objects


@dataclass(eq=False)
class UnclearColumns(_Question):
    """A table's first rows, with what was made of each header: "role:unit", "role", or "" for nothing."""

    reason: str
    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    guesses: dict[str, str] = field(default_factory=dict)
    unclear: tuple[str, ...] = ()
    example: str = "ROLE:UNIT"

    def __post_init__(self) -> None:
        header = self.unclear[0] if self.unclear else "HEADER"
        remedy = (
            f'Say what it holds with --column "{header}={self.example}", or drop it with "{header}=ignore".'
        )
        super().__init__(self.reason, remedy)
