"""The detection against its thresholds, and each burn's landscape and estimate as its tracks came in."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from core.methods.published import BURN_HEADER, burn_cells, utc
from core.methods.track_to_orbit.association import Stage
from core.methods.track_to_orbit.maintenance import Trigger
from core.model.chart import Axis, Chart, Mark, Plot, Series, Table
from core.model.options import Options

_MOST_PLOTS = 4
_GREY = -1
_MARGIN_S = 600.0


def detection_chart(arrivals: Sequence[tuple[float, float]], options: Options) -> Chart:
    time_s, wrms = np.array(arrivals).T
    thresholds = (
        Mark("Primary threshold", y=options["primary_threshold"], colour=1),
        Mark("Secondary threshold", y=options["secondary_threshold"], colour=2),
    )
    plot = Plot(
        Axis("WRMS", log=True), (Series("Track", time_s, np.maximum(wrms, 0.01), "points"),), thresholds
    )
    caption = "How far each track lay from the orbit predicted for it, in its worst kind of measurement."
    return Chart("Detection", Axis("Track (UTC)", is_time=True), (plot,), caption)


def stages_chart(trigger: Trigger) -> Chart:
    stages, plots, sizes = trigger.stages[-_MOST_PLOTS:], [], []
    for colour, stage in enumerate(stages):
        curves, row, named = stage.estimate, stage.estimate.chosen, stage is stages[-1]
        chosen, refined = curves.burn, stage.refined
        series = (
            Series(_tracks(stage), curves.epoch_s, curves.wrms, colour=colour),
            _point("Estimate" * named, chosen.epoch_s, curves.wrms[row], "points", _GREY),
            _point("Refined" * named, refined.epoch_s, stage.refined_wrms, "crosses", _GREY),
        )
        plots.append(
            Plot(
                Axis(f"WRMS, {_tracks(stage)}", log=True), series, (Mark("WRMS limit", y=curves.wrms_limit),)
            )
        )
        sizes.append(_point("", chosen.epoch_s, chosen.size_m_s, "points", colour))
        sizes.append(_point("", refined.epoch_s, refined.size_m_s, "crosses", colour))
    size_m_s = np.maximum(np.linalg.norm(curves.dv_rtn_m_s, axis=1), 1e-6)
    curve = Series("", curves.epoch_s, size_m_s, colour=colour)
    plots.append(Plot(Axis("|Δv| (m/s)", log=True), (curve, *sizes), height=1.5))
    caption = (
        "The best impulse at each trial epoch, as each track after the burn was added. The dot is the least "
        "|Δv| under the dashed limit, and the cross is that estimate refined."
    )
    title = f"Track by track, {utc(trigger.time_s)[:10]}"
    epoch_s = np.concatenate([series.x for plot in plots for series in plot.series])
    limits = float(epoch_s.min()) - _MARGIN_S, float(epoch_s.max()) + _MARGIN_S
    return Chart(title, Axis("Burn epoch (UTC)", is_time=True, limits=limits), tuple(plots), caption)


def triggers_table(triggers: Sequence[Trigger]) -> Table:
    rows = (
        (utc(each.time_s), f"A burn, {each.event.status}." if each.event else each.outcome)
        for each in triggers
    )
    return Table("Detections", ("First track (UTC)", "Outcome"), tuple(rows))


def stages_table(triggers: Sequence[Trigger], options: Options) -> Table:
    rows = []
    for number, trigger in enumerate(triggers, 1):
        for stage in trigger.stages:
            lead, curves = (str(number), str(stage.tracks)), stage.estimate
            rows.append(
                (*lead, options["dynamics"], *burn_cells(curves.burn), f"{curves.wrms[curves.chosen]:.2f}")
            )
            rows.append((*lead, "refined", *burn_cells(stage.refined), f"{stage.refined_wrms:.2f}"))
    caption = (
        f"A burn is provisional until {options['confirming_tracks']} tracks follow it. WRMS is that of those "
        "tracks."
    )
    return Table(
        "Estimates, track by track", ("Burn", "Tracks", "Fit", *BURN_HEADER, "WRMS"), tuple(rows), caption
    )


def _point(label: str, x: float, y: float, style: Literal["points", "crosses"], colour: int) -> Series:
    return Series(label, np.array([x]), np.array([y]), style, colour)


def _tracks(stage: Stage) -> str:
    return f"{stage.tracks} track{'s' * (stage.tracks != 1)}"
