"""Results of successive windows, cut where the next begins and joined into one."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from core.estimation.results import any_maneuver, events_to_keep
from core.model.elements import ElementHistory
from core.model.result import Residuals, Result
from core.model.thrust import ThrustArc

Columns = TypeVar("Columns", Residuals, ElementHistory)
_SEAM_S, _ALIKE = 3600.0, 1.2


def without_spare_events(results: Sequence[Result]) -> list[Result]:
    kept = events_to_keep([event for result in results for event in result.events])
    return [replace(result, events=tuple(e for e in result.events if e in kept)) for result in results]


def joined(results: Sequence[Result]) -> Result:
    events = events_to_keep([event for result in results for event in result.events])
    detected = any(event.detected for event in events)
    visible_m_s = [r.smallest_visible_m_s for r in results if r.smallest_visible_m_s is not None]
    arcs = _merged([arc for result in results for arc in result.thrust_arcs])
    return replace(
        results[-1],
        maneuver_probability=max(
            [any_maneuver(events), *(r.maneuver_probability for r in results if r.thrust_arcs)]
        ),
        thrust_arcs=arcs,
        thrust=None,
        suspects=results[0].suspects,
        scored=(),
        events=tuple(events),
        explained=all(result.explained for result in results),
        initial_orbit=results[0].initial_orbit,
        waypoints=tuple(point for result in results for point in result.waypoints),
        residuals=_joined([result.residuals for result in results]),
        residuals_ballistic=_joined([r.residuals_ballistic or r.residuals for r in results])
        if detected or arcs
        else None,
        error_scale=float(np.median([result.error_scale for result in results])),
        smallest_visible_m_s=float(np.median(visible_m_s)) if visible_m_s else None,
        set_aside=tuple(part for result in results for part in result.set_aside),
        elements=_unwrapped(_joined([result.elements for result in results])),
        warnings=_latest_of_each([warning for result in results for warning in result.warnings]),
        notes=_latest_of_each([note for result in results for note in result.notes]),
    )


def result_until(result: Result, end_s: float) -> Result:
    return replace(
        result,
        events=tuple(e for e in result.events if not e.detected or e.answer.maneuvers[0].epoch_s <= end_s),
        thrust_arcs=tuple(_arc_until(arc, end_s) for arc in result.thrust_arcs if arc.start_s < end_s),
        waypoints=tuple(point for point in result.waypoints if point.epoch_s <= end_s),
        residuals=_rows_until(result.residuals, end_s),
        residuals_ballistic=_rows_until(result.residuals_ballistic, end_s),
        set_aside=tuple(part for part in result.set_aside if part.start_s <= end_s),
        elements=_rows_until(result.elements, end_s),
    )


def _latest_of_each(sentences: Sequence[str]) -> tuple[str, ...]:
    """Of those that differ only in a level learnt, the last window's stays. Those with a date all stay."""
    return tuple({re.sub(r"(?<= )[\d.]+(?= )", "", sentence): sentence for sentence in sentences}.values())


def _arc_until(arc: ThrustArc, end_s: float) -> ThrustArc:
    if arc.end_s <= end_s:
        return arc
    firings = arc.firings(end_s)
    total_m_s = sum(burn.size_m_s for burn in firings)
    return replace(arc, end_s=firings[-1].end_s, total_dv_m_s=total_m_s, ongoing=True)


def _merged(arcs: Sequence[ThrustArc]) -> tuple[ThrustArc, ...]:
    """An arc that a window's end cut short goes on in the next window's first, if that is like it."""
    found: list[ThrustArc] = []
    for arc in arcs:
        last = found[-1] if found else None
        if last is None or not _goes_on(last, arc):
            found.append(arc)
            continue
        total_m_s = last.total_dv_m_s + arc.total_dv_m_s
        found[-1] = replace(
            last,
            end_s=arc.end_s,
            sigma_end_s=arc.sigma_end_s,
            ongoing=arc.ongoing,
            total_dv_m_s=total_m_s,
            sigma_total_dv_m_s=last.sigma_total_dv_m_s + arc.sigma_total_dv_m_s,
            probability=max(last.probability, arc.probability),
        )
    return tuple(found)


def _goes_on(early: ThrustArc, late: ThrustArc) -> bool:
    pause_s = 1.5 * (early.repeat_s or 0.0) + 3 * late.sigma_start_s + _SEAM_S
    rates = [arc.total_dv_m_s / (arc.end_s - arc.start_s + (arc.repeat_s or 0.0)) for arc in (early, late)]
    is_alike = (early.label, early.alternates, bool(early.repeat_s)) == (
        late.label,
        late.alternates,
        bool(late.repeat_s),
    )
    return (
        early.ongoing
        and is_alike
        and late.start_s - early.end_s < pause_s
        and max(rates) < _ALIKE * min(rates)
    )


def _rows_until(columns: Columns | None, end_s: float) -> Columns | None:
    if columns is None:
        return None
    return replace(
        columns, **{name: array[columns.time_s <= end_s] for name, array in _arrays(columns).items()}
    )


def _joined(parts: list[Columns | None]) -> Columns | None:
    some = [part for part in parts if part is not None]
    if not some:
        return None
    arrays = [_arrays(part) for part in some]
    joined = {
        name: np.concatenate([each[name] for each in arrays])
        if all(name in each for each in arrays)
        else None
        for name in arrays[0]
    }
    return replace(some[0], **joined)  # type: ignore[arg-type]


def _arrays(columns: Residuals | ElementHistory) -> dict:
    values = {field.name: getattr(columns, field.name) for field in fields(columns)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def _unwrapped(elements: ElementHistory | None) -> ElementHistory | None:
    if elements is None or elements.longitude_rad is None:
        return elements
    return replace(elements, longitude_rad=np.unwrap(elements.longitude_rad))
