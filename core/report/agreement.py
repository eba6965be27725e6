"""Whether several methods tell the same story about the same data."""

import numpy as np

from core.model.result import Comparison, Maneuver, Result
from core.report.numbers import capitalized, counted, duration, listed, speed
from core.report.rivals import contending
from core.report.thrust_arcs import is_thrusting

_SIGMAS = 3.0


def agreement(comparison: Comparison) -> str:
    """Each method is held against the first that found a burn, within their joint 3σ."""
    usable = [result for result in comparison.results if result.explained]
    unexplained = [result.method for result in comparison.results if not result.explained]
    if len(usable) > 1:
        said = _compare(usable)
    else:
        said = f"Only {usable[0].method} gave an answer" if usable else "No method gave an answer"
        said += ", so there is nothing to compare."
    return said + (f" The fit of {listed(unexplained)} does not explain the data." if unexplained else "")


def _compare(results: list[Result]) -> str:
    with_burns = [result for result in results if result.maneuvers]
    thrusting = [r.method for r in results if not r.maneuvers and is_thrusting(r)]
    quiet = [r.method for r in results if not r.maneuvers and r.method not in thrusting]
    if len(quiet) == len(results):
        return f"The methods agree: {listed(quiet)} find no maneuver."
    agreeing, differences = [], []
    for result in with_burns:
        if difference := _difference(result, with_burns[0]):
            differences.append(f"{result.method} {difference}")
        else:
            agreeing.append(result.method)
    clauses = []
    if agreeing:
        found = counted(len(with_burns[0].maneuvers), "burn")
        clauses.append(
            f"{listed(agreeing)} find the same {found.removeprefix('one ')}, within 3σ in epoch and Δv"
            if len(agreeing) > 1
            else f"{agreeing[0]} finds {found}"
        )
    clauses += differences
    if thrusting:
        clauses.append(f"{_finds(thrusting)} continuous thrust")
    if quiet:
        clauses.append(f"{_finds(quiet)} no maneuver")
    if differences or quiet:
        opening = "the methods disagree"
    else:
        opening = "the methods agree" + " that it maneuvered" * bool(thrusting)
    return f"{capitalized(opening)}: {'; '.join(clauses)}."


def _finds(methods: list[str]) -> str:
    return f"{listed(methods)} {'finds' if len(methods) == 1 else 'find'}"


def _difference(result: Result, reference: Result) -> str:
    if len(result.maneuvers) != len(reference.maneuvers):
        return f"finds {counted(len(result.maneuvers), 'burn')}"
    for burn, other in zip(result.maneuvers, reference.maneuvers, strict=True):
        if not _same_epoch(burn, other):
            offset_s = burn.epoch_s - other.epoch_s
            rivals = [
                rival
                for event in reference.detected_events
                for index in contending(event)[1:]
                for rival in event.candidates[index].maneuvers
            ]
            at_rival = any(_same_epoch(burn, rival) for rival in rivals)
            return f"puts the burn {duration(abs(offset_s))} {'later' if offset_s > 0 else 'earlier'}" + (
                f", at a rival minimum of {reference.method}" if at_rival else ""
            )
        gap_m_s = burn.dv_rtn_m_s - other.dv_rtn_m_s
        if np.any(np.abs(gap_m_s) > _SIGMAS * np.hypot(burn.sigma_dv_rtn_m_s, other.sigma_dv_rtn_m_s)):
            return f"has the same epoch but a Δv that differs by {speed(float(np.linalg.norm(gap_m_s)))}"
    return ""


def _same_epoch(burn: Maneuver, other: Maneuver) -> bool:
    return bool(
        abs(burn.epoch_s - other.epoch_s) <= _SIGMAS * np.hypot(burn.sigma_epoch_s, other.sigma_epoch_s)
    )
