"""CSV that a spreadsheet opens as it was meant: text stays text, and numbers stay numbers."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

import numpy as np

from core.earth.time import format_utc
from core.model.arrays import Floats
from core.model.chart import Axis, Chart
from core.model.observations import Kind
from core.model.result import Maneuver, Result
from core.model.thrust import ThrustArc
from core.report.numbers import iso_stamps, residual_unit
from core.report.rivals import explanation_of, ranking, status_of

Cell = str | float | int | bool | np.generic | None

SHEET_NAMES = (
    "maneuvers.csv",
    "candidates.csv",
    "landscape.csv",
    "residuals.csv",
    "thrust.csv",
    "thrust_arcs.csv",
)
_BURN_HEADER = (
    "epoch_utc",
    "sigma_epoch_s",
    "duration_s",
    "sigma_duration_s",
    *(f"dv_{axis}_m_s" for axis in "rtn"),
    *(f"sigma_dv_{axis}_m_s" for axis in "rtn"),
    "epoch_probability",
    "unobservable",
)
_RESIDUAL_COLUMNS = ("arcsec", "m", "m_s", "hz")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """Encode it as "utf-8-sig": Excel takes a file without the mark for its legacy code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_safe, header))
    writer.writerows(map(_safe, row) for row in rows)
    return text.getvalue()


def chart_csv(chart: Chart) -> str:
    """Every point of a chart, one a row."""
    rows: list[Sequence[Cell]] = []
    for plot in chart.plots:
        for series in plot.series:
            blank = [None] * len(series.x)
            upper = blank if series.y_upper is None else series.y_upper
            error = blank if series.y_error is None else series.y_error
            rows += [
                (plot.y_axis.label, series.label, *cells)
                for cells in zip(
                    _on(chart.x_axis, series.x), _on(plot.y_axis, series.y), upper, error, strict=True
                )
            ]
        if (heat := plot.heat_map) is not None:
            xs = _on(chart.x_axis, heat.x)
            for y, values in zip(_on(plot.y_axis, heat.y), heat.values, strict=True):
                rows += [
                    (plot.y_axis.label, heat.label, x, y, None, None, z)
                    for x, z in zip(xs, values, strict=True)
                ]
    header = ["Quantity", "Series", chart.x_axis.label, "Value", "Upper bound", "Error bar"]
    return csv_text(header + ["Map value"] * any(plot.heat_map for plot in chart.plots), rows)


def result_sheets(result: Result) -> dict[str, str]:
    """The CSV files of a result, by name. A sheet with nothing to say has its header alone."""
    sheets = {
        "maneuvers.csv": csv_text(
            ("object", "event", "maneuver_probability", "status", *_BURN_HEADER, "effect"), _maneuvers(result)
        ),
        "candidates.csv": csv_text(
            (
                "event",
                "candidate",
                "explanation",
                "probability",
                "wrms",
                "adopted",
                *_BURN_HEADER,
                "rival",
                "rival_probability",
            ),
            _candidates(result),
        ),
        "landscape.csv": csv_text(
            ("event", "epoch_utc", "probability_density_per_s", "wrms", *(f"dv_{a}_m_s" for a in "rtn")),
            _landscapes(result),
        ),
        "residuals.csv": csv_text(
            (
                *("id", "time_utc", "sensor", "measurement", "kept", "residual_in_sigmas"),
                *(f"{name}_{unit}" for unit in _RESIDUAL_COLUMNS for name in ("residual", "sigma")),
            ),
            _residuals(result),
        ),
    }
    if result.thrust is not None:
        smoothed = result.thrust.smoothed
        names = (f"{prefix}acceleration_{axis}_m_s2" for prefix in ("", "sigma_") for axis in "rtn")
        columns = np.column_stack(
            [
                smoothed.acceleration_rtn_m_s2,
                smoothed.sigma_acceleration_rtn_m_s2,
                result.thrust.accumulated_dv_m_s,
            ]
        )
        rows = ((stamp, *row) for stamp, row in zip(iso_stamps(smoothed.time_s), columns, strict=True))
        sheets["thrust.csv"] = csv_text(("time_utc", *names, "accumulated_dv_m_s"), rows)
    if result.thrust_arcs:
        arcs = [_arc(arc) for arc in result.thrust_arcs]
        sheets["thrust_arcs.csv"] = csv_text(list(arcs[0]), (list(arc.values()) for arc in arcs))
    return sheets


def _arc(arc: ThrustArc) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"start_utc": format_utc(arc.start_s), "end_utc": format_utc(arc.end_s)}
    for name, value in asdict(arc).items():
        if name.endswith("rtn_m_s2"):
            cells |= {
                name.replace("_rtn_", f"_{axis}_"): part for axis, part in zip("rtn", value, strict=True)
            }
        elif name not in ("start_s", "end_s"):
            cells[name] = "; ".join(value) if isinstance(value, tuple) else value
    return cells


def _maneuvers(result: Result) -> Iterator[Sequence[Cell]]:
    for number, event in enumerate(result.events, 1):
        if event.detected:
            label = event.answer.effect.label if event.answer.effect else ""
            status = status_of(event, result)
            for burn in event.answer.maneuvers:
                yield (result.object_name, number, event.probability, status, *_burn(burn), label)


def _candidates(result: Result) -> Iterator[Sequence[Cell]]:
    for number, event in enumerate(result.events, 1):
        for index, candidate in enumerate(event.candidates):
            adopted = event.detected and index == event.adopted
            about = (explanation_of(candidate), candidate.probability, candidate.wrms, adopted)
            rival = ranking(event).of(index)
            standing = (None, None) if candidate.hand_picked else (rival.rank + 1, rival.probability)
            for burn in candidate.maneuvers:
                yield (number, index + 1, *about, *_burn(burn), *standing)


def _landscapes(result: Result) -> Iterator[Sequence[Cell]]:
    for number, event in enumerate(result.events, 1):
        if (landscape := event.landscape) is not None:
            columns = np.column_stack([landscape.density_per_s, landscape.wrms, landscape.dv_rtn_m_s])
            for stamp, row in zip(iso_stamps(landscape.epoch_s), columns.tolist(), strict=True):
                yield (number, stamp, *row)


def _residuals(result: Result) -> Iterator[Sequence[Cell]]:
    if (residuals := result.residuals) is None:
        return
    for row, stamp in enumerate(iso_stamps(residuals.time_s)):
        kind, value, sigma = Kind(residuals.kind[row]), residuals.value[row], residuals.sigma[row]
        column = 0 if kind.is_angle else _RESIDUAL_COLUMNS.index(kind.unit.lower().replace("/", "_"))
        scale = residual_unit(kind).per_si
        by_unit: list[Cell] = [None] * (2 * len(_RESIDUAL_COLUMNS))
        by_unit[2 * column : 2 * column + 2] = value * scale, sigma * scale
        sensor = residuals.sensor_names[residuals.sensor[row]]
        yield (residuals.id[row], stamp, sensor, kind.label, residuals.kept[row], value / sigma, *by_unit)


def _burn(burn: Maneuver) -> tuple[Cell, ...]:
    timing = (format_utc(burn.epoch_s), burn.sigma_epoch_s, burn.duration_s, burn.sigma_duration_s)
    return (*timing, *burn.dv_rtn_m_s, *burn.sigma_dv_rtn_m_s, burn.probability, " ".join(burn.unobservable))


def _on(axis: Axis, values: Floats) -> Sequence[Cell]:
    return iso_stamps(values) if axis.is_time else np.asarray(values).tolist()


def _safe(cell: Cell) -> Cell:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, str):
        # A spreadsheet would run such a cell as a formula; the apostrophe makes it text.
        return (
            "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r") else cell
        )
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell
