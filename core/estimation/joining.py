"""Results of successive windows, cut where the next begins and joined into one."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from core.estimation.results import any_maneuver
from core.model.elements import ElementHistory
from core.model.result import Residuals, Result

Columns = TypeVar("Columns", Residuals, ElementHistory)


def joined(results: Sequence[Result]) -> Result:
    """With no maneuver at all, the likeliest window's event stays for its landscape."""
    every = [event for result in results for event in result.events]
    detected = [event for event in every if event.detected]
    events = detected or sorted(every, key=lambda event: event.probability)[-1:]
    visible_m_s = [r.smallest_visible_m_s for r in results if r.smallest_visible_m_s is not None]
    return replace(
        results[-1],
        maneuver_probability=any_maneuver(events),
        events=tuple(events),
        explained=all(result.explained for result in results),
        initial_orbit=results[0].initial_orbit,
        waypoints=tuple(point for result in results for point in result.waypoints),
        residuals=_joined([result.residuals for result in results]),
        residuals_ballistic=_joined([r.residuals_ballistic or r.residuals for r in results])
        if detected
        else None,
        error_scale=float(np.median([result.error_scale for result in results])),
        smallest_visible_m_s=float(np.median(visible_m_s)) if visible_m_s else None,
        set_aside=tuple(part for result in results for part in result.set_aside),
        elements=_unwrapped(_joined([result.elements for result in results])),
        warnings=tuple(dict.fromkeys(warning for result in results for warning in result.warnings)),
        notes=tuple(dict.fromkeys(note for result in results for note in result.notes)),
    )


def result_until(result: Result, end_s: float) -> Result:
    return replace(
        result,
        waypoints=tuple(point for point in result.waypoints if point.epoch_s <= end_s),
        residuals=_rows_until(result.residuals, end_s),
        residuals_ballistic=_rows_until(result.residuals_ballistic, end_s),
        set_aside=tuple(part for part in result.set_aside if part.start_s <= end_s),
        elements=_rows_until(result.elements, end_s),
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
