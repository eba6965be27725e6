"""What comes of many analyses: Monte Carlo runs, a fleet's summary, and advice on what to observe next."""

from dataclasses import dataclass, field
from typing import Any

from core.model.chart import Chart, Table


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """One method's errors over many simulations of one scenario. Charts and tables are shown as they are.

    `figures` holds the tables' numbers unrounded, in SI. `failures` gives the seed and the reason of each run
    that had no result.
    """

    method: str
    object_name: str
    runs: int
    seed: int
    summary: str
    figures: dict[str, float] = field(default_factory=dict)
    charts: tuple[Chart, ...] = ()
    tables: tuple[Table, ...] = ()
    failures: tuple[tuple[int, str], ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    run_time_s: float = 0.0


@dataclass(frozen=True)
class AdvisedPass:
    """A coming chance to observe, with the pointing at `best_s` as the leading candidate predicts it.

    `separation_sigma` is how far apart the leader and its nearest rival would appear, counting the sensor's
    noise and both orbits' uncertainty. `chance_to_settle` is that of telling the true candidate apart.
    `spread_rad` is the widest angle between the candidates on the sky. A sensor in orbit has no azimuth.
    """

    sensor: str
    start_s: float
    end_s: float
    best_s: float
    separation_sigma: float
    chance_to_settle: float
    right_ascension_rad: float
    declination_rad: float
    range_m: float
    spread_rad: float
    azimuth_rad: float | None = None
    elevation_rad: float | None = None


@dataclass(frozen=True)
class FleetRow:
    """One object of a batch. `failure` is empty when it was analyzed; the `last_` fields need a maneuver.

    `key` names its files in the output folder. `unusual` says that the last maneuver broke the pattern.
    `folder` is the sub-folder that its data came from. `finding` is the verdict's first sentence, where the
    other fields would not tell all. A thrust arc counts as a maneuver.
    """

    key: str
    object_name: str
    object_id: str = ""
    method: str = ""
    failure: str = ""
    maneuvers: int = 0
    last_epoch_s: float | None = None
    last_size_m_s: float | None = None
    last_probability: float | None = None
    unusual: bool = False
    next_due_s: float | None = None
    dv_per_year_m_s: float | None = None
    warnings: tuple[str, ...] = ()
    folder: str = ""
    finding: str = ""
    explained: bool = True

    @property
    def answered(self) -> bool:
        return self.explained and not self.failure


@dataclass(frozen=True)
class Fleet:
    """A batch's output folder. `reused` counts the objects whose earlier results still held."""

    folder: str
    rows: tuple[FleetRow, ...]
    reused: int = 0

    @property
    def failures(self) -> tuple[FleetRow, ...]:
        return tuple(row for row in self.rows if row.failure)
