"""The hand-over to the polynomial filter, for thrust that varies more than a thrust arc can."""

from dataclasses import replace

import numpy as np

from core.dynamics.elements import period_s
from core.methods import polynomial_filter
from core.methods.auto import METHOD
from core.model.errors import AnalysisError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.model.result import Result

# With tracks further apart than this, thrust that varies freely would fit bad data too.
_USUAL_GAP_PERIODS = 0.25
_NOTE = "Neither burns nor steady thrust explain the data, so this is the polynomial filter's result."


def as_varying_thrust(inputs: Inputs, progress: Progress) -> Result | None:
    """The filter's account, if the tracks are dense enough for it and it explains them."""
    method = polynomial_filter.METHOD
    if method.obstacle(inputs):
        return None
    gaps_s = np.diff(inputs.included_observations().time_s)
    if not gaps_s @ gaps_s < _USUAL_GAP_PERIODS * period_s(inputs.orbits[0].state) * gaps_s.sum():
        return None
    from core.methods.polynomial_filter.run import run

    try:
        result = run(inputs, method.complete({}), progress)
    except AnalysisError:
        return None
    return (
        replace(result, method=METHOD.name, warnings=(_NOTE, *result.warnings)) if result.explained else None
    )
