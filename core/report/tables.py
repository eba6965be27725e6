"""A result's tables, rounded and worded once for the terminal, the window and the PDF."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from core.model.chart import Table
from core.model.inputs import Inputs
from core.model.orbit import Burn
from core.model.result import Comparison, Event, Maneuver, Residuals, Result, SetAside
from core.report import numbers
from core.report.numbers import UNKNOWN, capitalized, duration, in_unit, percent, significant, speed, utc
from core.report.rivals import EXPLANATION_NAMES, WORTH_NAMING
from core.report.statistics import lag_one_correlation, residual_groups, result_wrms, rms

_MOST_RIVALS = 4
_STRAY_COUNT = 2
_VISIBLE_CHANCE = 0.015
_STAR = "*"
_SIGMA_NOTE = "Uncertainties are 1σ. R, T and N are radial, transverse and normal."


class _BurnColumns:
    """The columns that describe burns, in one unit throughout, with a line for each burn of a row."""

    def __init__(self, burns: Sequence[Maneuver]):
        unit = numbers.speed_unit(float(np.median([burn.size_m_s for burn in burns])) if burns else 1.0)
        columns: dict[str, Callable[[Maneuver], str]] = {
            "Epoch (UTC)": lambda burn: utc(burn.epoch_s, burn.sigma_epoch_s),
            "± epoch": lambda burn: duration(burn.sigma_epoch_s),
        }
        if any(burn.duration_s > 0 for burn in burns):
            columns["Length"] = lambda burn: _starred(_length(burn), burn, "duration")

        def component(k: int) -> Callable[[Maneuver], str]:
            return lambda burn: _starred(
                in_unit(burn.dv_rtn_m_s[k], burn.sigma_dv_rtn_m_s[k], unit), burn, numbers.AXES[k]
            )

        self._columns = columns | {f"{axis} ({unit.name})": component(k) for k, axis in enumerate("RTN")}
        self.header = tuple(self._columns)
        starred = any(_STAR in cell for cell in self.cells(burns))
        self.note = _SIGMA_NOTE + (f" {_STAR} Unobservable: the data do not measure it." if starred else "")

    def cells(self, burns: Sequence[Maneuver]) -> tuple[str, ...]:
        return tuple("\n".join(map(cell, burns)) for cell in self._columns.values())


def candidates_table(event: Event) -> Table:
    """One row a candidate, in the event's order."""
    columns = _BurnColumns([burn for candidate in event.candidates for burn in candidate.maneuvers])
    rows = tuple(_candidate_row(event, index, columns) for index in range(len(event.candidates)))
    header = ("No.", "Probability", *columns.header, "WRMS")
    caption = f"Probabilities are given that there was a maneuver. {columns.note}"
    if _other_kinds_count(event):
        # The verdict quotes an epoch's probability, which the table must then show too.
        here = ("\n".join(percent(burn.probability) for burn in c.maneuvers) for c in event.candidates)
        rows = tuple((*row[:2], cell, *row[2:]) for row, cell in zip(rows, here, strict=True))
        header = (*header[:2], "Any burn then", *header[2:])
        caption += " “Any burn then” also counts the pairs that have a burn at that epoch."
    return _without_unknown_wrms(Table("Candidates", header, rows, caption))


def rivals_table(events: Mapping[int, Event]) -> Table:
    """The candidates worth naming of several events, under the events' numbers."""
    shown = [
        (number, event, index)
        for number, event in events.items()
        for index, candidate in enumerate(event.candidates)
        if index in (0, event.adopted) or (candidate.probability >= WORTH_NAMING and index < _MOST_RIVALS)
    ]
    columns = _BurnColumns([burn for _, event, index in shown for burn in event.candidates[index].maneuvers])
    rows = tuple(
        ("" if index else str(number), *_candidate_row(event, index, columns))
        for number, event, index in shown
    )
    header = ("No.", "", "Probability", *columns.header, "WRMS")
    caption = f"Up to {_MOST_RIVALS} each, with their probabilities given a maneuver. {columns.note}"
    return _without_unknown_wrms(Table("Candidates of the maneuvers in doubt", header, rows, caption))


def explanations_table(event: Event) -> Table:
    ranked = sorted(event.explanations, key=lambda pair: -pair[1])
    rows = tuple((capitalized(EXPLANATION_NAMES[kind]), percent(chance)) for kind, chance in ranked)
    return Table("Explanations", ("Explanation", "Probability"), rows)


def events_table(result: Result) -> Table:
    """One row a detected event."""
    columns = _BurnColumns(result.maneuvers)
    unusual = result.pattern.unusual if result.pattern else ()
    rows: list[tuple[str, ...]] = []
    for index, event in enumerate(result.events):
        if event.detected:
            answer = event.answer
            remarks = [answer.effect.label] if answer.effect else []
            remarks += [event.status] * (event.status != "confirmed") + ["unusual"] * (index in unusual)
            remarks += ["adopted"] * bool(event.adopted)
            at_epoch = "\n".join(percent(burn.probability) for burn in answer.maneuvers)
            cells = columns.cells(answer.maneuvers)
            rows.append(
                (str(len(rows) + 1), *cells, percent(event.probability), at_epoch, ", ".join(remarks))
            )
    caption = f"“Real” is the probability of a maneuver, and “Here” that of its epoch if so. {columns.note}"
    return Table("Maneuvers", ("No.", *columns.header, "Real", "Here", "Remarks"), tuple(rows), caption)


def comparison_table(comparison: Comparison) -> Table:
    """One row a method that gave a result. The caption says why the others did not."""
    columns = _BurnColumns([burn for result in comparison.results for burn in result.maneuvers])
    rows = []
    for result in comparison.results:
        cells = columns.cells(result.maneuvers)
        if not result.maneuvers:
            thrusting = result.thrust is not None and result.thrust.spans_s
            cells = ("continuous thrust" if thrusting else "no maneuver", *cells[1:])
        chances = "\n".join(percent(burn.probability) for burn in result.maneuvers)
        method = result.method + ("" if result.explained else " (poor fit)")
        rows.append((method, *cells, chances, _wrms(result_wrms(result)), duration(result.run_time_s)))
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
                _wrms(rms(weighted)),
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


def announced_table(result: Result, inputs: Inputs) -> Table:
    """Each announced burn, and each true one of a simulation, beside the estimate nearest in time."""
    known = [("Announced", burn) for burn in inputs.announced]
    known += [("True", burn) for burn in (inputs.truth.burns if inputs.truth else ())]
    unit = numbers.speed_unit(max((burn.size_m_s for _, burn in known), default=1.0))

    def row(label: str, burn: Burn, sigma: Sequence[float | None], remark: str = "") -> tuple[str, ...]:
        components = (in_unit(dv, s, unit) for dv, s in zip(burn.dv_rtn_m_s, sigma, strict=True))
        return (label, utc(burn.epoch_s), _length(burn), *components, remark)

    rows = []
    for label, burn in known:
        offsets_s = [abs(found.epoch_s - burn.epoch_s) for found in result.maneuvers]
        rows.append(row(label, burn, [None] * 3, "" if offsets_s else "no burn was found"))
        if offsets_s:
            found = result.maneuvers[int(np.argmin(offsets_s))]
            when = f"{duration(min(offsets_s))} {'later' if found.epoch_s > burn.epoch_s else 'earlier'}"
            apart = speed(float(np.linalg.norm(found.dv_rtn_m_s - burn.dv_rtn_m_s)))
            rows.append(
                row("Nearest estimate", found, list(found.sigma_dv_rtn_m_s), f"{when}, {apart} apart")
            )
    header = ("Burn", "Epoch (UTC)", "Length", *(f"{axis} ({unit.name})" for axis in "RTN"), "Difference")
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


def _other_kinds_count(event: Event) -> bool:
    burns = event.answer.maneuvers if event.candidates else ()
    return any(burn.probability - event.answer.probability > _VISIBLE_CHANCE for burn in burns)


def _candidate_row(event: Event, index: int, columns: _BurnColumns) -> tuple[str, ...]:
    candidate = event.candidates[index]
    name = numbers.rank_mark(index) + _standing(event, index)
    return (name, percent(candidate.probability), *columns.cells(candidate.maneuvers), _wrms(candidate.wrms))


def _without_unknown_wrms(table: Table) -> Table:
    if any(row[-1] != UNKNOWN for row in table.rows):
        return table
    return replace(table, header=table.header[:-1], rows=tuple(row[:-1] for row in table.rows))


def _starred(cell: str, burn: Maneuver, quantity: str) -> str:
    return cell + _STAR if quantity in burn.unobservable else cell


def _length(burn: Burn) -> str:
    if burn.duration_s == 0:
        return "impulse"
    return duration(burn.duration_s, burn.sigma_duration_s if isinstance(burn, Maneuver) else None)


def _standing(event: Event, index: int) -> str:
    if event.adopted and index == event.adopted:
        return " adopted"
    return " picked" if event.candidates[index].hand_picked else ""


def _wrms(wrms: float | None) -> str:
    return UNKNOWN if wrms is None else f"{wrms:.3f}" if wrms < 10 else significant(wrms)
