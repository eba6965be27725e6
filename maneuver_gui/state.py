"""What the workspace holds, as values that never change, so that Undo and the threads can share them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtGui import QUndoCommand

from core.methods.registry import METHODS
from core.model.inputs import Inputs
from core.model.result import Comparison, Result
from core.project import Analysis


@dataclass(frozen=True, eq=False)
class Basis:
    """What a result was made from."""

    inputs: Inputs
    method: str
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class State:
    """All that Undo restores."""

    inputs: Inputs = field(default_factory=Inputs)
    result: Result | None = None
    comparison: Comparison | None = None
    basis: Basis | None = None

    @classmethod
    def of(cls, analysis: Analysis) -> "State":
        if analysis.result is None:
            return cls(analysis.inputs)
        # Staleness goes by identity, so a stale result gets inputs of its own even if they are equal.
        inputs = replace(analysis.result_inputs or analysis.inputs) if analysis.stale else analysis.inputs
        basis = Basis(inputs, analysis.method, analysis.options.get(analysis.method, {}))
        return cls(analysis.inputs, analysis.result, analysis.comparison, basis)

    def with_revised(self, revised: Result) -> "State":
        """With this in place of the result, among the compared ones too."""
        comparison = self.comparison
        if comparison:
            results = tuple(revised if result is self.result else result for result in comparison.results)
            comparison = replace(comparison, results=results)
        return replace(self, result=revised, comparison=comparison)


def without_default_options(analysis: Analysis) -> Analysis:
    """The command line saves every option. The window keeps only those that were changed."""
    defaults = {(method.name, option.name): option.default for method in METHODS for option in method.options}
    options = {
        method: {name: value for name, value in given.items() if value != defaults.get((method, name))}
        for method, given in analysis.options.items()
    }
    return replace(analysis, options=options)


class UndoStep(QUndoCommand):
    def __init__(self, what: str, show: Callable[[State], None], before: State, after: State) -> None:
        super().__init__(what)
        self._show, self._before, self._after = show, before, after

    def undo(self) -> None:
        self._show(self._before)

    def redo(self) -> None:
        self._show(self._after)
