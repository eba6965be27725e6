"""The advised passes in words."""

import math
from collections.abc import Sequence

from core.earth.time import format_utc
from core.model.chart import Table
from core.model.studies import AdvisedPass
from core.report.numbers import rough_percent, significant, utc

MOST_ROWS = 12


def advice_table(passes: Sequence[AdvisedPass]) -> Table:
    return Table(
        "What to observe next",
        ("Sensor", "Best at (UTC)", "In view", "Separation", "Settles it", "Az, el", "RA, dec", "Spread"),
        tuple(map(_cells, passes[:MOST_ROWS])),
        "The separation is from the leading candidate to its nearest rival, counting the sensor's noise and "
        "both orbits' uncertainty. “Settles it” is the chance that one track, by itself, gives the true "
        "candidate 95 % or more. The pointing is the leader's, with RA and dec in GCRF, and the spread is "
        "the widest angle between the candidates.",
    )


def _cells(seen: AdvisedPass) -> tuple[str, ...]:
    spread_deg = math.degrees(seen.spread_rad)
    return (
        seen.sensor,
        utc(seen.best_s, 1.0),
        "–".join(format_utc(time_s, 0)[11:16] for time_s in (seen.start_s, seen.end_s)),
        f"{significant(seen.separation_sigma, 2)} σ",
        rough_percent(seen.chance_to_settle),
        _angles(seen.azimuth_rad, seen.elevation_rad),
        _angles(seen.right_ascension_rad, seen.declination_rad),
        f"{significant(spread_deg, 2)}°" if spread_deg > 0.1 else f"{significant(3600 * spread_deg, 2)}″",
    )


def _angles(*angles_rad: float | None) -> str:
    degrees = (f"{math.degrees(angle):.2f}°" for angle in angles_rad if angle is not None)
    return ", ".join(degrees).replace("-", "−")
