"""An epoch scan reduced to plain arrays, and the knowledge that it is weighed under."""

from dataclasses import dataclass
from typing import Literal

from core.model.arrays import Floats

Direction = Literal["any", "transverse", "normal", "radial", "in-plane"]


@dataclass(frozen=True)
class BurnPrior:
    """What the analyst believes of a burn before the data: its size is log-uniform between the bounds."""

    smallest_m_s: float = 1e-3
    largest_m_s: float = 30.0
    direction: Direction = "any"
    window_s: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class ReducedScan:
    """All that the data say about a burn at any epoch, to first order, with no need to propagate."""

    time_s: Floats
