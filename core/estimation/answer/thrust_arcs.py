"""Fitted thrust arcs as they are reported."""

import numpy as np

from core.earth.constants import DAY_S
from core.earth.frames import rtn_axes
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.partials import RowPartials
from core.estimation.fit.thrust_arc import END, LENGTH, START, FreeArc
from core.model.arrays import Floats
from core.model.thrust import ThrustArc, ThrustCurve, ThrustEstimates, ThrustHistory

_AXES = ("radial", "transverse", "normal")
_CLEAR_SIGMAS = 3.0
_LEARNT_SHARE = 0.7  # of its prior sigma, above which the data have said little of a parameter
_DOMINANT_SHARE = 0.5
_GEOSYNCHRONOUS_SHARE = 0.02
_TIMES_AT_ONCE = 200


def thrust_arc_of(fit: Fit, free: FreeArc, probability: float) -> ThrustArc:
    arc = fit.thrust[fit.linearization.thrust.index(free)]
    assert isinstance(arc, FreeArc)
    shares = fit.part_covariance(free)[: LENGTH + 1, : LENGTH + 1]
    scales = np.concatenate([free.dv_sigma_m_s, free.timing_sigmas_s])
    covariance, repeat_s = shares * scales * scales[:, None], arc.repeat_s

    def sigma(partials: Floats) -> float:
        return float(np.sqrt(max(partials @ covariance @ partials, 0.0)))

    unit, acceleration = np.eye(LENGTH + 1), arc.dv_rtn_m_s / arc.length_s
    along = arc.dv_rtn_m_s / np.linalg.norm(arc.dv_rtn_m_s) @ unit[:3]
    if repeat_s:
        by_acceleration = (unit[:3] - np.outer(acceleration, unit[LENGTH])) / arc.length_s
        by_start, by_end = unit[START] - unit[LENGTH] / 2, unit[END] + unit[LENGTH] / 2
        by_total = arc.count * along
    else:
        by_acceleration, by_start, by_end = unit[:3] / arc.length_s, unit[START], unit[END]
        by_total = along + np.linalg.norm(acceleration) * (by_end - by_start)
    sigma_acceleration = np.array([sigma(row) for row in by_acceleration])
    last_s = float(fit.tracking.time_s[fit.tracking.kept].max())
    ongoing = (
        arc.last_s + repeat_s > last_s if repeat_s else arc.end_s + _CLEAR_SIGMAS * sigma(by_end) > last_s
    )
    is_open = np.sqrt(shares.diagonal()) > _LEARNT_SHARE
    unresolved = [
        *["start"] * bool(is_open[START] or arc.start_s - (repeat_s or 0) <= fit.arc.start_s),
        *["stop"] * bool(is_open[END] and not ongoing),
        *["duty cycle"] * bool(repeat_s and sigma(unit[LENGTH]) > arc.length_s / _CLEAR_SIGMAS),
        *(axis for axis, row in zip(_AXES, unit, strict=False) if _is_hidden(arc, sigma(row))),
    ]
    return ThrustArc(
        arc.start_s,
        arc.end_s,
        acceleration,
        sigma_acceleration,
        arc.size_m_s,
        sigma(by_total),
        sigma(by_start),
        sigma(by_end),
        probability,
        _label(arc, fit.arc.period_s),
        arc.length_s / repeat_s if repeat_s else 1.0,
        sigma(unit[LENGTH]) / repeat_s if repeat_s else 0.0,
        repeat_s,
        arc.alternates,
        bool(ongoing),
        tuple(unresolved),
    )


def _is_hidden(arc: FreeArc, sigma_m_s: float) -> bool:
    return sigma_m_s * _CLEAR_SIGMAS > float(np.linalg.norm(arc.dv_rtn_m_s))


def _label(arc: FreeArc, period_s: float) -> str:
    _, transverse, normal = arc.dv_rtn_m_s / np.linalg.norm(arc.dv_rtn_m_s)
    is_stationary = abs(period_s / DAY_S - 1) < _GEOSYNCHRONOUS_SHARE
    if abs(normal) > _DOMINANT_SHARE:
        return "north-south station keeping" if is_stationary else "plane change"
    if abs(transverse) <= _DOMINANT_SHARE:
        return ""
    if is_stationary and arc.repeat_s:
        return "east-west station keeping"
    return "orbit raising" if transverse > 0 else "orbit lowering"


def thrust_history(fit: Fit, arcs: tuple[ThrustArc, ...]) -> ThrustHistory:
    """At each time tag. The fit takes all the data at once, so its filtered path is its smoothed one."""
    time_s = np.unique(fit.tracking.time_s)
    states = fit.states_at(time_s)
    covariances = [
        fit.covariances(RowPartials.of_states(fit.linearization.trajectory, part_s), part_s)
        for part_s in np.array_split(time_s, len(time_s) // _TIMES_AT_ONCE + 1)
    ]
    rows = ThrustEstimates(
        time_s, states[:, :3], states[:, 3:], np.concatenate(covariances), *_accelerations(fit, arcs, time_s)
    )
    firings = [burn for arc in arcs for burn in arc.firings()]
    edges_s = np.array([[b.start_s - 1e-3, b.start_s, b.end_s, b.end_s + 1e-3] for b in firings]).ravel()
    even_s = np.linspace(
        fit.arc.start_s, time_s[-1], int(24 * (time_s[-1] - fit.arc.start_s) / fit.arc.period_s) + 2
    )
    curve_s = np.union1d(even_s, np.clip(edges_s, even_s[0], even_s[-1]))
    spent_m_s = sum(b.size_m_s * np.clip((time_s - b.start_s) / b.duration_s, 0, 1) for b in firings)
    return ThrustHistory(
        rows,
        rows,
        0,
        tuple((arc.start_s, arc.end_s) for arc in arcs),
        np.asarray(spent_m_s),
        float(np.linalg.norm([arc.sigma_total_dv_m_s for arc in arcs])),
        ThrustCurve(curve_s, *_accelerations(fit, arcs, curve_s)),
    )


def _accelerations(
    fit: Fit, arcs: tuple[ThrustArc, ...], time_s: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """In GCRF and then in RTN, each with its sigmas."""
    rtn, sigma = np.zeros((2, len(time_s), 3))
    for arc in arcs:
        for burn in arc.firings():
            firing = (time_s >= burn.start_s) & (time_s <= burn.end_s)
            rtn[firing], sigma[firing] = burn.dv_rtn_m_s / burn.duration_s, arc.sigma_acceleration_rtn_m_s2
    axes = rtn_axes(fit.linearization.trajectory.states(time_s))
    return np.einsum("nij,nj->ni", axes, rtn), np.sqrt(np.einsum("nij,nj->ni", axes**2, sigma**2)), rtn, sigma
