"""Everything that an analyst has done about one object."""

from dataclasses import dataclass, field
from typing import Any

from core.model.approaches import Neighbourhood
from core.model.inputs import Inputs
from core.model.result import Comparison, Result


@dataclass(frozen=True, eq=False)
class Analysis:
    """`options` holds each method's under its name.

    `stale` says that the inputs or options changed after the result was made; `result_inputs` then holds the
    inputs that it was made from, where they are known. `comparison` holds each method's own answer, and
    `revised` what the analyst made of those that are not on show as `result`.
    """

    inputs: Inputs
    method: str = "auto"
    options: dict[str, dict[str, Any]] = field(default_factory=dict)
    result: Result | None = None
    comparison: Comparison | None = None
    notes: str = ""
    stale: bool = False
    result_inputs: Inputs | None = None
    revised: tuple[Result, ...] = ()
    neighbourhood: Neighbourhood = field(default_factory=Neighbourhood)
