"""Mean elements against time, and what a burn did to them."""

from dataclasses import dataclass
from typing import Literal

from core.model.arrays import Floats

ControlKind = Literal["raised", "lowered", "height held", "longitude held", "inclination held"]


@dataclass(frozen=True, eq=False)
class ElementHistory:
    """`longitude_rad` is given for a geosynchronous object only."""

    time_s: Floats
    semi_major_axis_m: Floats
    eccentricity: Floats
    inclination_rad: Floats
    longitude_rad: Floats | None = None


@dataclass(frozen=True)
class Effect:
    """The change across a candidate's burns, with a plain label such as "drag make-up"."""

    label: str
    semi_major_axis_m: float
    eccentricity: float
    inclination_rad: float
    longitude_drift_rad_s: float | None = None


@dataclass(frozen=True)
class Habit:
    """The burns of one kind, such as "plane change". Too few of them give no interval and no date."""

    label: str
    count: int
    usual_interval_s: float | None
    usual_size_m_s: float
    dv_per_year_m_s: float
    next_due_s: float | None


@dataclass(frozen=True)
class Pattern:
    """An object's habits, of all burns together and by kind, the dearest first.

    `unusual` holds the indices of the events that break them.
    """

    usual_interval_s: float | None
    usual_size_m_s: float | None
    dv_per_year_m_s: float
    next_due_s: float | None
    unusual: tuple[int, ...] = ()
    kinds: tuple[Habit, ...] = ()


@dataclass(frozen=True)
class Control:
    """What was done to the orbit between two times, its cost, and the share of that in listed burns."""

    kind: ControlKind
    start_s: float
    end_s: float
    dv_m_s: float
    sigma_dv_m_s: float
    listed_share: float


@dataclass(frozen=True)
class Budget:
    """Listed burns and unresolved thrust together: signed along the track, and summed in size across it."""

    net_transverse_m_s: float
    normal_m_s: float
    controls: tuple[Control, ...] = ()  # in time order
