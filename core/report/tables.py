"""A result's tables, rounded and worded once for the terminal, the window and the PDF."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import PurePath

import numpy as np

from core.model.chart import Table
from core.model.inputs import Inputs
from core.model.observations import Sensor
from core.model.orbit import Burn
from core.model.result import Comparison, Event, Maneuver, Residuals, Result
from core.model.thrust import ThrustHistory
from core.report import numbers
from core.report.numbers import UNKNOWN, capitalized, duration, in_unit, percent, significant, speed, utc
from core.report.rivals import EXPLANATION_NAMES
from core.report.statistics import lag_one_correlation, residual_groups, result_wrms, rms

_ARCSEC = np.degrees(3600.0)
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
            columns["Length"] = _length

        def component(k: int) -> Callable[[Maneuver], str]:
            return lambda burn: in_unit(burn.dv_rtn_m_s[k], burn.sigma_dv_rtn_m_s[k], unit)

        self._columns = columns | {f"{axis} ({unit.name})": component(k) for k, axis in enumerate("RTN")}
        self.header = tuple(self._columns)

    def cells(self, burns: Sequence[Maneuver]) -> tuple[str, ...]:
        return tuple("\n".join(map(cell, burns)) for cell in self._columns.values())


def candidates_table(event: Event) -> Table:
    """One row a candidate, in the event's order."""
    columns = _BurnColumns([burn for candidate in event.candidates for burn in candidate.maneuvers])
    rows = tuple(
        (
            numbers.rank_mark(index) + _standing(event, index),
            percent(candidate.probability),
            *columns.cells(candidate.maneuvers),
            _wrms(candidate.wrms),
        )
        for index, candidate in enumerate(event.candidates)
    )
    caption = f"Probabilities are given that there was a maneuver. {_SIGMA_NOTE}"
    return Table("Candidates", ("No.", "Probability", *columns.header, "WRMS"), rows, caption)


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
    caption = f"“Real” is the probability of a maneuver, and “Here” that of its epoch if so. {_SIGMA_NOTE}"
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
    caption = " ".join(f"Not run, {method}: {reason}" for method, reason in comparison.failures)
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
        (part.sensor, numbers.span(part.start_s, part.end_s), f"{part.count:,}", capitalized(part.reason))
        for part in result.set_aside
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
    return Table("Data left out", ("Sensor or file", "Time (UTC)", "Count", "Reason"), tuple(rows))


def sources_table(inputs: Inputs) -> Table:
    rows = tuple((PurePath(source.path).name, source.format, source.sha256) for source in inputs.sources)
    return Table("Input files", ("File", "Format", "SHA-256"), rows)


def sensors_table(inputs: Inputs) -> Table:
    """The sensors that the included observations came from or through."""
    seen = inputs.included_observations()
    used = {seen.sensor_names[index] for index in np.union1d(seen.sensor, seen.transmitter) if index >= 0}
    rows = tuple(
        (sensor.name, _site(sensor), _noise(sensor), _treatment(sensor))
        for sensor in inputs.sensors
        if sensor.name in used
    )
    return Table("Sensors", ("Sensor", "Site (WGS 84)", "Noise (1σ)", "Bias priors and corrections"), rows)


def thrust_table(thrust: ThrustHistory) -> Table:
    """One row for each span of thrust."""
    rows = []
    # The total is known at the time tags only, so it is read while coasting, midway between spans.
    coasting_s = [(earlier[1] + later[0]) / 2 for earlier, later in pairwise(thrust.spans_s)]
    totals_m_s = np.interp([*coasting_s, np.inf], thrust.smoothed.time_s, thrust.accumulated_dv_m_s)
    for (start_s, end_s), dv_m_s in zip(thrust.spans_s, np.diff(totals_m_s, prepend=0.0), strict=False):
        lasting_s = end_s - start_s
        mean = numbers.acceleration(dv_m_s / lasting_s) if lasting_s > 0 else UNKNOWN
        rows.append((utc(start_s, 120), utc(end_s, 120), duration(lasting_s), speed(dv_m_s), mean))
    header = ("Start (UTC)", "End (UTC)", "Length", "Δv", "Mean acceleration")
    return Table("Spans of thrust", header, tuple(rows), "Thrust may go on before and after the data.")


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


def _site(sensor: Sensor) -> str:
    if (site := sensor.site) is None:
        return "in orbit"
    north, east = np.degrees([site.latitude_rad, site.longitude_rad])
    place = f"{abs(north):.5f}° {'NS'[int(north < 0)]}, {abs(east):.5f}° {'EW'[int(east < 0)]}"
    return f"{place}, {site.height_m:.0f} m"


def _noise(sensor: Sensor) -> str:
    stated = (
        (sensor.sigma_angle_rad, _ARCSEC, "″"),
        (sensor.sigma_range_m, 1.0, " m"),
        (sensor.sigma_range_rate_m_s, 1.0, " m/s"),
    )
    return ", ".join(f"{sigma * scale:g}{unit}" for sigma, scale, unit in stated if sigma)


def _treatment(sensor: Sensor) -> str:
    biases = (
        ("range", sensor.bias_range_m, sensor.sigma_bias_range_m, " m"),
        ("range rate", sensor.bias_range_rate_m_s, sensor.sigma_bias_range_rate_m_s, " m/s"),
        ("angles", 0.0, sensor.sigma_bias_angle_rad * _ARCSEC, "″"),
        ("clock", sensor.bias_time_s, sensor.sigma_bias_time_s, " s"),
    )
    said = [f"{name} {bias:g} ± {sigma:g}{unit}" for name, bias, sigma, unit in biases if bias or sigma]
    said += ["star-referenced"] * bool(sensor.star_referenced) + ["troposphere"] * sensor.raw_atmosphere
    return ", ".join(said) or "none"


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
