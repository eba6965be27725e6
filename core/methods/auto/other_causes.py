"""Two things that are not burns but can look like them: a sensor's clock, and continuous thrust."""

from dataclasses import replace

import numpy as np

from core.earth.frames import rtn_axes
from core.estimation.extra_columns import ExtraColumns
from core.estimation.fit import Fit
from core.estimation.tracking import Tracking
from core.methods.auto.start import Start
from core.methods.auto.window import Window
from core.model.arrays import Floats
from core.model.inputs import Inputs

CLOCK_SIGMA_S = 0.3
_CLOCK_ODDS, _THRUST_ODDS = 0.01, 0.001
_LEAST_CLOCK_TRACKS, _LEAST_THRUST_TRACKS = 3, 6
_CLOCK_SIGMAS = 4.0
_THRUST_M_S2 = np.geomspace(1e-7, 1e-2, 6)
_THRUST_TERMS = (1, 2, 4)
_SUSPICIOUS_BURNS = 3
_DECISIVE, _BURN_COST = 3.0, 10.0  # nats; the cost is the odds against a burn and the choice of its epoch


def with_doubted_clocks(window: Window, start: Start) -> Inputs | None:
    """The inputs with some clocks to be solved for, if that explains the tracks better."""
    fit, inputs = window.fit, start.inputs
    tracks = [track.sensor for track in fit.tracking.model.observations.tracks()]
    trusted = [
        s.name
        for s in inputs.sensors
        if not s.sigma_bias_time_s and tracks.count(s.name) >= _LEAST_CLOCK_TRACKS
    ]
    in_use = np.unique(fit.tracking.track[fit.tracking.kept])
    if not trusted or (not fit.burns and len(in_use) == len(fit.tracking.track_rows) and fit.arc.wander == 1):
        return None
    every = Tracking.of(_doubting(inputs, trusted), start.later_orbits)
    clocks = [i for i, bias in enumerate(every.model.biases) if bias.kind is None and bias.sensor in trusted]
    columns = every.compare(fit.flight.trajectory, np.zeros(every.bias_count)).by_bias[:, clocks]
    whole = window.with_every_track
    unburnt, cost = whole.without_event(), window.burns_cost
    without_clock = max(whole.log_evidence - cost, unburnt.log_evidence)
    trials = [(ExtraColumns(whole, columns).weighed(), cost), (ExtraColumns(unburnt, columns).weighed(), 0.0)]
    best, own_cost = max(trials, key=lambda trial: trial[0].log_evidence - trial[1])
    gain = best.log_evidence - own_cost + np.log(_CLOCK_ODDS) - without_clock
    # A clock that only softens the misfit of one bad track is not that track's cause.
    mends = best.cost < 2 * max(fit.cost, whole.tracking.kept.sum())
    late = [
        every.model.biases[i].sensor
        for i, sigmas in zip(clocks, best.sigmas, strict=True)
        if abs(sigmas) > _CLOCK_SIGMAS
    ]
    return _doubting(inputs, late) if gain > 0 and mends and late else None


class ThrustSuspected(Exception):
    """Ends a walk that is piling up burns which continuous thrust explains better."""


def watch_for_thrust(fit: Fit) -> None:
    if len(fit.burns) >= _SUSPICIOUS_BURNS and thrust_is_likelier(
        fit, fit.log_evidence - _BURN_COST * len(fit.burns)
    ):
        raise ThrustSuspected


def thrust_is_likelier(fit: Fit, log_evidence: float) -> bool:
    """Than an account by burns: an acceleration all through the arc, a polynomial in RTN or inertial axes."""
    if not fit.burns or len(fit.tracking.track_rows) < _LEAST_THRUST_TRACKS:
        return False
    unburnt, needed = fit.without_event(), log_evidence + _DECISIVE - np.log(_THRUST_ODDS)
    for columns in _thrust_columns(fit):
        extra = ExtraColumns(unburnt, columns)
        if any(
            extra.weighed(size, 3 * terms).log_evidence > needed
            for terms in _THRUST_TERMS
            for size in _THRUST_M_S2
        ):
            return True
    return False


def _doubting(inputs: Inputs, names: list[str]) -> Inputs:
    sensors = tuple(
        replace(s, sigma_bias_time_s=CLOCK_SIGMA_S) if s.name in names else s for s in inputs.sensors
    )
    return replace(inputs, sensors=sensors)


def _thrust_columns(fit: Fit) -> list[Floats]:
    flight, trajectory = fit.flight, fit.flight.trajectory
    time_s = trajectory.node_times_s
    share = 2 * (time_s - time_s[0]) / (time_s[-1] - time_s[0]) - 1
    basis = np.polynomial.legendre.legvander(share, max(_THRUST_TERMS) - 1)
    inertial = np.linalg.inv(trajectory.transition(time_s))[..., 3:]
    after = np.clip(np.searchsorted(time_s, flight.time_s), 1, len(time_s) - 1)
    into_s, step_s = (flight.time_s - time_s[after - 1])[:, None, None], np.diff(time_s)[:, None, None]
    found = []
    for jumps in (inertial, inertial @ rtn_axes(trajectory.states(time_s))):
        rate = (jumps[:, :, None] * basis[:, None, :, None]).reshape(len(time_s), 6, -1)
        slope = np.diff(rate, axis=0) / step_s
        steps = step_s * (rate[1:] + rate[:-1]) / 2
        flown = (np.cumsum(steps, axis=0) - steps)[after - 1] + into_s * (
            rate[after - 1] + into_s * slope[after - 1] / 2
        )
        found.append(np.einsum("ni,nij->nj", flight.by_epoch_state, flown))
    return found
