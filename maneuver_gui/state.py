"""What the workspace holds, as values that never change, so that Undo and the threads can share them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtGui import QUndoCommand

from core.methods.registry import METHODS
from core.model.approaches import Neighbourhood
from core.model.inputs import Inputs
from core.model.result import Comparison, Event, Result
from core.project import Analysis


@dataclass(frozen=True, eq=False)
class Basis:
    """What a result was made from."""

    inputs: Inputs
    method: str
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class State:
    """All that Undo restores.

    `comparison` holds each method's own answer, whatever the analyst does to `result`. `revised` holds that
    work on the compared results that are not on show.
    """

    inputs: Inputs = field(default_factory=Inputs)
    result: Result | None = None
    comparison: Comparison | None = None
    basis: Basis | None = None
    revised: tuple[Result, ...] = ()
    neighbourhood: Neighbourhood = field(default_factory=Neighbourhood)

    @classmethod
    def of(cls, analysis: Analysis) -> "State":
        if analysis.result is None:
            return cls(analysis.inputs, neighbourhood=analysis.neighbourhood)
        # Staleness goes by identity, so a stale result gets inputs of its own even if they are equal.
        inputs = replace(analysis.result_inputs or analysis.inputs) if analysis.stale else analysis.inputs
        basis = Basis(inputs, analysis.method, analysis.options.get(analysis.method, {}))
        return cls(
            analysis.inputs,
            analysis.result,
            analysis.comparison,
            basis,
            analysis.revised,
            analysis.neighbourhood,
        )

    @property
    def adoptions(self) -> list[Event]:
        results = (*self.revised, self.result) if self.result else ()
        return [event for result in results for event in result.events if event.adopted]

    def after_run(self, result: Result, comparison: Comparison | None, basis: Basis) -> "State":
        return replace(self, result=result, comparison=comparison, basis=basis, revised=())

    def showing(self, own: Result, basis: Basis) -> "State":
        """With another of the compared results on show, as the analyst last left it."""
        assert self.result and self.comparison
        known = {each.method: each for each in (own, *self.revised, self.result)}
        result = known.pop(own.method)
        revised = tuple(each for each in known.values() if each not in self.comparison.results)
        return replace(self, result=result, basis=basis, revised=revised)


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
