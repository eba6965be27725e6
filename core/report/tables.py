"""A result's tables, rounded and worded once for the terminal, the window and the PDF."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from core.model.chart import Table
from core.model.inputs import Inputs
from core.model.orbit import Burn
from core.model.result import Comparison, Event, Residuals, Result, SetAside
from core.report import numbers
from core.report.burns import BurnColumns, describe_length
from core.report.numbers import (
    UNKNOWN,
    Unit,
    capitalized,
    duration,
    in_unit,
    percent,
    significant,
    speed,
    utc,
)
from core.report.rivals import EXPLANATION_NAMES, ranking
from core.report.statistics import lag_one_correlation, residual_groups, result_wrms, rms
from core.report.thrust_arcs import is_thrusting

_STRAY_COUNT = 2


def explanations_table(event: Event) -> Table:
    ranked = sorted(event.explanations, key=lambda pair: -pair[1])
    rows = tuple((capitalized(EXPLANATION_NAMES[kind]), percent(chance)) for kind, chance in ranked)
    return Table("Kinds of maneuver, at any epoch", ("Kind", "Probability"), rows)


def events_table(result: Result, unit: Unit | None = None) -> Table:
    """One row a detected event."""
    columns = BurnColumns(result.maneuvers, unit)
    unusual = result.pattern.unusual if result.pattern else ()
    rows: list[tuple[str, ...]] = []
    for index, event in enumerate(result.events):
        if event.detected:
            answer = event.answer
            remarks = [answer.effect.label] if answer.effect else []
            remarks += [event.status] * (event.status != "confirmed") + ["unusual"] * (index in unusual)
            remarks += ["adopted"] * bool(event.adopted)
            chances = percent(event.probability), ranking(event).of(event.adopted).percent
            rows.append((str(len(rows) + 1), *columns.cells(answer.maneuvers), *chances, ", ".join(remarks)))
    caption = (
        "“Maneuvered” is the probability that there was a maneuver, and “At this time” that it was then, if "
        f"so. {columns.note}"
    )
    header = ("No.", *columns.header, "Maneuvered", "At this time", "Remarks")
    return Table("Maneuvers", header, tuple(rows), caption)


def comparison_table(comparison: Comparison, unit: Unit | None = None) -> Table:
    """One row a method that gave a result. The caption says why the others did not."""
    columns = BurnColumns([burn for result in comparison.results for burn in result.maneuvers], unit)
    rows = []
    for result in comparison.results:
        cells, events = columns.cells(result.maneuvers), result.detected_events
        if not events:
            cells = ("continuous thrust" if is_thrusting(result) else "no maneuver", *cells[1:])
        chances = "\n".join(
            ranking(e).of(e.adopted).percent + "\n" * (len(e.answer.maneuvers) - 1) for e in events
        )
        method = result.method + " (poor fit)" * (not result.explained)
        method += " (analyst's choice)" * any(event.adopted or event.reweighed for event in events)
        rows.append((method, *cells, chances, numbers.wrms(result_wrms(result)), duration(result.run_time_s)))
    header = ("Method", *columns.header, "Probability", "WRMS", "Run time")
    failures = (
        f"No result: {reason}" if reason.startswith(method) else f"No result from {method}: {reason}"
        for method, reason in comparison.failures
    )
    caption = "\n".join(
        [f"The probability is that of the epoch, given a maneuver. {columns.note}", *failures]
    )
    return Table("Comparison of methods", header, tuple(rows), caption)


def residual_statistics_table(residuals: Residuals) -> Table:
    rows = []
    for sensor, kind, group in residual_groups(residuals):
        unit = numbers.residual_unit(kind, float(residuals.sigma[group].min()))
        kept = group & residuals.kept
        values, weighted = residuals.value[kept], residuals.value[kept] / residuals.sigma[kept]
        sizes = (np.mean(values) if len(values) else np.nan, rms(values), rms(residuals.sigma[group]))
        correlation = lag_one_correlation(weighted)
        rows.append(
            (
                residuals.sensor_names[sensor],
                f"{kind.label} ({unit.name})",
                f"{kept.sum():,} of {group.sum():,}",
                *(significant(float(size) * unit.per_si) for size in sizes),
                numbers.wrms(rms(weighted)),
                f"{correlation:.2f}" if np.isfinite(correlation) else UNKNOWN,
            )
        )
    header = ("Sensor", "Measurement", "Kept", "Mean", "RMS", "Noise", "WRMS", "Correlation")
    caption = "A sound fit has a WRMS near 1, and a correlation between successive residuals near 0."
    return Table("Residuals by sensor", header, tuple(rows), caption)


def set_aside_table(result: Result, inputs: Inputs) -> Table:
    """Everything that the answer does not rest on: left out by the analyst, by the fit or in reading."""
    excluded = inputs.observations.take(np.isin(inputs.observations.id, inputs.excluded_ids))
    rows = [
        (
            track.sensor,
            numbers.span(track.start_s, track.end_s),
            f"{track.count:,}",
            "Excluded by the analyst",
        )
        for track in excluded.tracks()
    ]
    rows += [
        (
            part.sensor,
            numbers.span(part.start_s, part.end_s),
            f"{part.count:,}" if part.count else "",
            capitalized(part.reason),
        )
        for part in _gathered(result.set_aside)
    ]
    if (residuals := result.residuals) is not None:
        for sensor, name in enumerate(residuals.sensor_names):
            times_s = residuals.time_s[(residuals.sensor == sensor) & ~residuals.kept]
            for part in result.set_aside:
                if part.sensor == name:
                    times_s = times_s[(times_s < part.start_s) | (times_s > part.end_s)]
            if len(times_s):
                rows.append(
                    (name, numbers.span(times_s.min(), times_s.max()), f"{len(times_s):,}", "Outliers")
                )
    rows += [
        (PurePath(source.path).name, "", f"{count:,}", f"Not read: {reason}")
        for source in inputs.sources
        for reason, count in source.skipped
    ]
    return Table("Data left out", ("Source", "Time (UTC)", "Count", "Reason"), tuple(rows))


def announced_table(result: Result, inputs: Inputs, dv_unit: Unit | None = None) -> Table:
    """Each announced burn, and each true one of a simulation, beside the estimate nearest in time."""
    known = [("Announced", burn) for burn in inputs.announced]
    known += [("True", burn) for burn in (inputs.truth.burns if inputs.truth else ())]
    unit = dv_unit or numbers.speed_unit(max((burn.size_m_s for _, burn in known), default=1.0))

    def row(label: str, burn: Burn, sigma: Sequence[float | None], remark: str = "") -> tuple[str, ...]:
        components = (in_unit(dv, s, unit) for dv, s in zip(burn.dv_rtn_m_s, sigma, strict=True))
        return (label, utc(burn.epoch_s), describe_length(burn), *components, remark)

    rows = []
    for label, burn in known:
        offsets_s = [abs(found.epoch_s - burn.epoch_s) for found in result.maneuvers]
        rows.append(row(label, burn, [None] * 3, "" if offsets_s else "no burn was found"))
        if offsets_s:
            found = result.maneuvers[int(np.argmin(offsets_s))]
            when = f"{duration(min(offsets_s))} {'later' if found.epoch_s > burn.epoch_s else 'earlier'}"
            apart = speed(float(np.linalg.norm(found.dv_rtn_m_s - burn.dv_rtn_m_s)), unit=unit)
            rows.append(
                row("Nearest estimate", found, list(found.sigma_dv_rtn_m_s), f"{when}, {apart} apart")
            )
    header = ("Burn", "Midpoint (UTC)", "Length", *(f"{axis} ({unit.name})" for axis in "RTN"), "Difference")
    kinds = numbers.listed(sorted({label.lower() for label, _ in known}))
    return Table(capitalized(f"{kinds} burns beside the estimate".strip()), header, tuple(rows))


def _gathered(parts: Sequence[SetAside]) -> list[SetAside]:
    """In time order. One sensor's stray measurements share a row, and each track keeps its own."""
    rows: dict[object, SetAside] = {}
    for part in sorted(parts, key=lambda part: part.start_s):
        key = (part.sensor, part.reason) if 0 < part.count <= _STRAY_COUNT else id(part)
        if earlier := rows.get(key):
            part = replace(part, start_s=earlier.start_s, count=earlier.count + part.count)
        rows[key] = part
    return list(rows.values())
