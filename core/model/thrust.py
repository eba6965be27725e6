"""Continuous thrust, as a filter and a smoother see it."""

from dataclasses import dataclass

from core.model.arrays import Floats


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
class ThrustHistory:
    """`order` is None for no acceleration at all, and `spans_s` is empty for a coasting satellite."""

    filtered: ThrustEstimates
    smoothed: ThrustEstimates
    order: int | None
    spans_s: tuple[tuple[float, float], ...]
    accumulated_dv_m_s: Floats
    sigma_total_dv_m_s: float
