"""Continuous thrust: as a filter and a smoother see it, and as arcs."""

from dataclasses import dataclass

import numpy as np

from core.model.arrays import Floats
from core.model.orbit import Burn, ThrustProfile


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


@dataclass(frozen=True, eq=False)
class ThrustArc:
    """Thrust over hours to weeks: unbroken, or one firing every `repeat_s`.

    The first firing begins at `start_s`, and the last ends at `end_s`. `acceleration_rtn_m_s2` holds while
    the engine is on, which is for the share `duty_cycle` of the time. With `alternates`, its normal part
    changes sign from one firing to the next. `ongoing` says that it had not stopped when the data ended.
    `unresolved` names what the data cannot tell: "start", "stop", "duty cycle", "radial", "transverse" or
    "normal". `label` is a plain name such as "orbit raising" or "north-south station keeping".
    """

    start_s: float
    end_s: float
    acceleration_rtn_m_s2: Floats
    sigma_acceleration_rtn_m_s2: Floats
    total_dv_m_s: float
    sigma_total_dv_m_s: float
    sigma_start_s: float
    sigma_end_s: float
    probability: float
    label: str = ""
    duty_cycle: float = 1.0
    sigma_duty_cycle: float = 0.0
    repeat_s: float | None = None
    alternates: bool = False
    ongoing: bool = False
    unresolved: tuple[str, ...] = ()

    def firings(self, until_s: float | None = None) -> tuple[Burn, ...]:
        """As finite burns. With `until_s`, the thrust goes on, or is cut off, until then."""
        end_s = self.end_s if until_s is None else until_s
        step_s = self.repeat_s or max(end_s - self.start_s, 1.0)
        burns = []
        for index, start_s in enumerate(np.arange(self.start_s, end_s - 1e-3, step_s).tolist()):
            length_s = min(step_s * (self.duty_cycle if self.repeat_s else 1.0), end_s - start_s)
            mean_m_s2 = self.acceleration_rtn_m_s2 * (1.0 if self.repeat_s else self.duty_cycle)
            signs = [1, 1, (-1) ** index if self.alternates else 1]
            burns.append(Burn(start_s + length_s / 2, mean_m_s2 * signs * length_s, length_s))
        return tuple(burns)
