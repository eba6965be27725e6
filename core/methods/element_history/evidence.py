"""What lets an analyst check the method: the level that it searched, and the breaks that it doubted."""

from collections.abc import Sequence

import numpy as np

from core.earth.time import format_utc
from core.methods.element_history.channels import MeanOrbits
from core.methods.element_history.survey import Coast
from core.methods.element_history.weighing import Chance
from core.model.arrays import Floats
from core.model.chart import Axis, Chart, Plot, Series, Table
from core.model.orbit import Burn
from core.model.result import Event


def level_chart(coasts: Sequence[Coast], burns: Sequence[Burn], visible_m_s: Floats) -> Chart:
    """Ramps are left out, and each coast goes on from the level at which the last one ended."""
    time_s = np.concatenate([coast.orbits.time_s[1:] for coast in coasts])
    flat_m_s = np.cumsum(np.concatenate([np.diff(coast.track.speed.flat) for coast in coasts]))
    corners_s = np.hstack([coasts[0].orbits.time_s[0], np.repeat([b.epoch_s for b in burns], 2), time_s[-1]])
    found_m_s = np.repeat(np.append(0.0, np.cumsum([burn.dv_rtn_m_s[1] for burn in burns])), 2)
    levels = (
        Series("Element sets, without natural drift", time_s, flat_m_s, "points"),
        Series("Maneuvers found", corners_s, found_m_s, colour=1),
    )
    visible = Series("Smallest clear burn", time_s, 1e3 * visible_m_s, colour=2)
    return Chart(
        "Steps and noise",
        Axis("Time (UTC)", is_time=True),
        (
            Plot(Axis("Summed transverse Δv (m/s)"), levels),
            Plot(Axis("Smallest clear burn (mm/s)", log=True), (visible,), height=0.6),
        ),
        "The mean motion as a transverse speed, in which a burn is a step of its own size; and the size of "
        "burn that the noise of each period lets stand out. Steady thrust is left out.",
    )


def plane_chart(orbits: MeanOrbits) -> Chart:
    """The node of an inclined orbit is left out, since its drift is not predicted well enough."""
    names = ("Inclination vector, x", "Inclination vector, y") if orbits.is_equatorial else ("Inclination",)
    series = tuple(
        Series(name, orbits.time_s, orbits.plane_m_s[:, k], "points", colour=k)
        for k, name in enumerate(names)
    )
    return Chart(
        "Plane changes",
        Axis("Time (UTC)", is_time=True),
        (Plot(Axis("Summed normal Δv (m/s)"), series),),
        "The tilt of the plane times the speed, less the predicted work of the Sun and Moon. It stays level "
        "while the object drifts, and steps or slopes under thrust.",
    )


def possible_table(doubted: Sequence[tuple[Event, Chance]]) -> Table:
    burns = [(event.answer.maneuvers[0], chance) for event, chance in doubted]
    return Table(
        "Possible maneuvers",
        (
            "Epoch (UTC)",
            "Transverse Δv (mm/s)",
            "Normal Δv (mm/s)",
            "Probability",
            "By itself",
            "Why doubted",
        ),
        tuple(
            (
                format_utc(burn.epoch_s, 0)[:16].replace("T", " "),
                *(f"{1e3 * burn.dv_rtn_m_s[k]:.1f} ± {1e3 * burn.sigma_dv_rtn_m_s[k]:.1f}" for k in (1, 2)),
                *(f"{min(100 * each, 99):.0f} %" for each in (chance.probability, chance.alone)),
                chance.doubt,
            )
            for burn, chance in burns
        ),
        "Breaks that are likelier to be the catalog's glitches than burns. They count in no total.",
    )
