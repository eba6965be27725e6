"""Continuous thrust, as a filter and a smoother see it."""

from dataclasses import dataclass

from core.model.arrays import Floats
from core.model.orbit import ThrustProfile


@dataclass(frozen=True, eq=False)
class ThrustEstimates:
    """One row at each time tag. Vectors are (n, 3), and sigmas are 1σ."""

    time_s: Floats
    position_m: Floats
    velocity_m_s: Floats
    state_covariance: Floats  # (n, 6, 6)
    acceleration_m_s2: Floats
    sigma_acceleration_m_s2: Floats
    acceleration_rtn_m_s2: Floats
    sigma_acceleration_rtn_m_s2: Floats


@dataclass(frozen=True, eq=False)
class ThrustCurve:
    """The smoothed acceleration over the whole arc, between tracks too. Two rows at one time are a step."""

    time_s: Floats
    acceleration_m_s2: Floats
    sigma_acceleration_m_s2: Floats
    acceleration_rtn_m_s2: Floats
    sigma_acceleration_rtn_m_s2: Floats


@dataclass(frozen=True, eq=False)
class ThrustHistory:
    """`order` is None for no acceleration at all, and `spans_s` is empty for a coasting satellite.

    `profile` is the thrust as the smoother flew it, from the result's initial orbit. It and `curve` are None
    when there is no thrust, and when the filter ran alone, in which case `smoothed` is `filtered`.
    """

    filtered: ThrustEstimates
    smoothed: ThrustEstimates
    order: int | None
    spans_s: tuple[tuple[float, float], ...]
    accumulated_dv_m_s: Floats
    sigma_total_dv_m_s: float
    curve: ThrustCurve | None = None
    profile: ThrustProfile | None = None
