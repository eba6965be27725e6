"""What lets an analyst check the method: the level that it searched, and the breaks that it doubted."""

from collections.abc import Sequence

import numpy as np

from core.earth.time import format_utc
from core.methods.element_history.series import ElementSeries
from core.model.arrays import Floats
from core.model.chart import Axis, Chart, Plot, Series, Table
from core.model.orbit import Burn
from core.model.result import Event


def level_chart(speed: ElementSeries, burns: Sequence[Burn], visible_m_s: Floats) -> Chart:
    stepped_m_s = np.array([burn.dv_rtn_m_s[1] for burn in burns])
    corners_s = np.hstack([speed.time_s[0], np.repeat([b.epoch_s for b in burns], 2), speed.time_s[-1]])
    found_m_s = np.repeat(np.append(0.0, np.cumsum(stepped_m_s)), 2)
    levels = (
        Series("Element sets, without natural drift", speed.time_s, speed.flat, "points"),
        Series("Maneuvers found", corners_s, found_m_s, colour=1),
    )
    visible = Series("Smallest clear burn", speed.time_s[1:], 1e3 * visible_m_s, colour=2)
    return Chart(
        "Steps and noise",
        Axis("Time (UTC)", is_time=True),
        (
            Plot(Axis("Summed transverse Δv (m/s)"), levels),
            Plot(Axis("Smallest clear burn (mm/s)", log=True), (visible,), height=0.6),
        ),
        "The mean motion as a transverse speed, in which a burn is a step of its own size; and the size of "
        "burn that the noise of each period lets stand out.",
    )


def possible_table(events: Sequence[Event]) -> Table:
    burns = [event.answer.maneuvers[0] for event in events]
    return Table(
        "Possible maneuvers",
        ("Epoch (UTC)", "Transverse Δv (mm/s)", "Normal Δv (mm/s)", "Probability"),
        tuple(
            (
                format_utc(burn.epoch_s, 0)[:16].replace("T", " "),
                *(f"{1e3 * burn.dv_rtn_m_s[k]:.1f} ± {1e3 * burn.sigma_dv_rtn_m_s[k]:.1f}" for k in (1, 2)),
                f"{100 * event.probability:.0f} %",
            )
            for event, burn in zip(events, burns, strict=True)
        ),
        "Breaks that are likelier to be the catalog's glitches than burns. They count in no total.",
    )
