"""Continuous thrust as the rival of burns, and the hand-over to the filter."""

from dataclasses import replace

import numpy as np

from core.earth.frames import rtn_axes
from core.estimation.fit.extra_columns import ExtraColumns
from core.estimation.fit.least_squares import Fit
from core.methods import polynomial_filter
from core.methods.auto import METHOD
from core.model.arrays import Floats
from core.model.errors import AnalysisError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.model.result import Result

_THRUST_ODDS = 0.001
_LEAST_THRUST_TRACKS = 6
_THRUST_M_S2 = np.geomspace(1e-7, 1e-2, 6)
_THRUST_TERMS = (1, 2, 4)
_NODE_STRIDE = 3
_DECISIVE = 3.0  # nats


def thrust_is_likelier(fit: Fit, log_evidence: float) -> bool:
    """Than an account by burns: an acceleration all through the arc, a polynomial in RTN or inertial axes."""
    if not fit.burns or len(fit.tracking.track_rows) < _LEAST_THRUST_TRACKS:
        return False
    ballistic, needed = fit.without_event(), log_evidence + _DECISIVE - np.log(_THRUST_ODDS)
    for columns in _thrust_columns(fit):
        extra = ExtraColumns(ballistic, columns)
        if any(
            extra.weighed(size, range(3 * terms)).log_evidence > needed
            for terms in _THRUST_TERMS
            for size in _THRUST_M_S2
        ):
            return True
    return False


def as_thrust(inputs: Inputs, progress: Progress) -> Result | None:
    """The polynomial filter's account, if it explains the data."""
    method = polynomial_filter.METHOD
    if method.obstacle(inputs):
        return None
    from core.methods.polynomial_filter.run import run

    try:
        result = run(inputs, method.complete({}), progress)
    except AnalysisError:
        return None
    note = (
        "No burn explains the data as well as continuous thrust, so this is the polynomial filter's result."
    )
    return (
        replace(result, method=METHOD.name, warnings=(note, *result.warnings)) if result.explained else None
    )


def _thrust_columns(fit: Fit) -> list[Floats]:
    linearization, trajectory = fit.linearization, fit.linearization.trajectory
    time_s = np.union1d(trajectory.node_times_s[::_NODE_STRIDE], [trajectory.end_s])
    share = 2 * (time_s - time_s[0]) / (time_s[-1] - time_s[0]) - 1
    basis = np.polynomial.legendre.legvander(share, max(_THRUST_TERMS) - 1)
    inertial = np.linalg.inv(trajectory.transition(time_s))[..., 3:]
    after = np.clip(np.searchsorted(time_s, linearization.time_s), 1, len(time_s) - 1)
    into_s, step_s = (linearization.time_s - time_s[after - 1])[:, None, None], np.diff(time_s)[:, None, None]
    found = []
    for jumps in (inertial, inertial @ rtn_axes(trajectory.states(time_s))):
        rate = (jumps[:, :, None] * basis[:, None, :, None]).reshape(len(time_s), 6, -1)
        slope = np.diff(rate, axis=0) / step_s
        steps = step_s * (rate[1:] + rate[:-1]) / 2
        reference = (np.cumsum(steps, axis=0) - steps)[after - 1] + into_s * (
            rate[after - 1] + into_s * slope[after - 1] / 2
        )
        found.append(np.einsum("ni,nij->nj", linearization.by_epoch_state, reference))
    return found
