"""Where the delta-v went: listed burns, ramps, and the station keeping that no listed burn accounts for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.earth.constants import DAY_S
from core.methods.element_history.channels import MeanOrbits, accumulated
from core.methods.element_history.holds import Hold, find_holds
from core.methods.element_history.pattern import YEAR_S
from core.methods.element_history.ramps import LEAST_RAMP_M_S, Ramp
from core.methods.element_history.robust import running_median
from core.methods.element_history.weighing import SUREST
from core.model.arrays import Floats
from core.model.elements import Budget, Control, ControlKind
from core.model.orbit import Burn
from core.model.thrust import ThrustArc

# C_D A/m: the least that is believed of a satellite, and what is assumed where thrust hides the decay.
LEAST_BALLISTIC_M2_KG, USUAL_BALLISTIC_M2_KG = 0.003, 0.01
# The least work of nature that shows a hold: on the plane, on the longitude, and on the height.
LEAST_TURN_M_S, LEAST_PULL_M_S, LEAST_DRAG_M_S = 3.0, 0.2, 0.03
LONGITUDE_BOX_RAD = np.radians(5.0)
LEAST_UNLISTED_SHARE = 0.15  # of a hold's cost; less is within the errors of the listed burns
MODEL_ERROR, MEASURED_DRAG_ERROR, ASSUMED_DRAG_ERROR = 0.05, 0.3, 1.0  # relative, 1σ
CAMPAIGN_S = 15 * DAY_S
_LABELS: dict[ControlKind, str] = {
    "raised": "orbit raising",
    "lowered": "orbit lowering",
    "height held": "drag make-up",
    "longitude held": "east-west station keeping",
    "inclination held": "north-south station keeping",
}


@dataclass(frozen=True, eq=False)
class Spending:
    """The transverse and normal delta-v that the orbit's change took between two sets, listed or not."""

    kind: ControlKind
    first: int
    last: int
    dv_m_s: Floats
    sigma_m_s: float


def ramps_and_holds(orbits: MeanOrbits, ramps: list[Ramp], burns: Sequence[Burn]) -> list[Spending]:
    coasting = np.ones(len(orbits.time_s) - 1, bool)
    for ramp in ramps:
        coasting[ramp.first : ramp.last] = False
    unit_m_s = np.diff(orbits.drag_m_s)
    lost_m_s = np.diff(_listed_m_s(orbits.time_s, burns)[:, 0] - running_median(orbits.level_m_s))
    ballistic = (
        lost_m_s[coasting].sum() / (unit_m_s[coasting].sum() + 1e-30) if unit_m_s[coasting].any() else 0.0
    )
    measured = ballistic >= LEAST_BALLISTIC_M2_KG
    drag_m_s = (ballistic if measured else USUAL_BALLISTIC_M2_KG) * orbits.drag_m_s
    drag_error = MEASURED_DRAG_ERROR if measured else ASSUMED_DRAG_ERROR

    found = []
    for ramp in ramps:
        rise_m_s, air_m_s = (each[ramp.last] - each[ramp.first] for each in (orbits.level_m_s, drag_m_s))
        dv_m_s = np.array([rise_m_s + air_m_s, _ramp_turn_m_s(orbits, ramp)])
        sigma_m_s = float(np.hypot(MODEL_ERROR * np.linalg.norm(dv_m_s), drag_error * air_m_s))
        found.append(
            Spending("raised" if rise_m_s > 0 else "lowered", ramp.first, ramp.last, dv_m_s, sigma_m_s)
        )
    edges = [0, *(end for ramp in ramps for end in (ramp.first, ramp.last)), len(coasting)]
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        if last > first:
            part = np.arange(first, last + 1)
            holds = _holds(orbits.taken(part), accumulated(lost_m_s)[part], drag_m_s[part], drag_error)
            found += [
                Spending(kind, first + h.first, first + h.last, dv, sigma) for kind, h, dv, sigma in holds
            ]
    return sorted(found, key=lambda each: each.first)


def _holds(
    orbits: MeanOrbits, lost_m_s: Floats, drag_m_s: Floats, drag_error: float
) -> Iterator[tuple[ControlKind, Hold, Floats, float]]:
    """`lost_m_s` sums the fall between listed burns, and `drag_m_s` the drag predicted for this object."""
    time_s, level_m_s = orbits.time_s, running_median(orbits.level_m_s)
    if orbits.longitude_rad is not None:
        plane_m_s = np.column_stack([running_median(axis) for axis in orbits.plane_m_s.T])
        for hold in find_holds(time_s, plane_m_s + orbits.turned_m_s, orbits.turned_m_s, LEAST_TURN_M_S):
            cost_m_s = _path_m_s(time_s, plane_m_s, hold.first, hold.last, YEAR_S)
            yield "inclination held", hold, np.array([0.0, cost_m_s]), MODEL_ERROR * cost_m_s
        pull_m_s = orbits.pull_m_s[:, None]
        for hold in find_holds(time_s, orbits.level_m_s[:, None] + pull_m_s, pull_m_s, LEAST_PULL_M_S):
            cost_m_s = level_m_s[hold.last] - level_m_s[hold.first]
            if np.ptp(running_median(orbits.longitude_rad[hold.first : hold.last + 1])) < LONGITUDE_BOX_RAD:
                yield "longitude held", hold, np.array([cost_m_s, 0.0]), MODEL_ERROR * abs(cost_m_s)
    elif drag_m_s.any():
        # The decay is taken as seen between the burns, where it is believable.
        least_m_s = LEAST_BALLISTIC_M2_KG * orbits.drag_m_s
        believed = lost_m_s[-1] - lost_m_s[0] > least_m_s[-1] - least_m_s[0]
        natural_m_s = lost_m_s if believed else least_m_s
        for hold in find_holds(time_s, orbits.level_m_s[:, None], -natural_m_s[:, None], LEAST_DRAG_M_S):
            rise_m_s, seen_m_s, fewest_m_s, predicted_m_s = (
                each[hold.last] - each[hold.first] for each in (level_m_s, lost_m_s, least_m_s, drag_m_s)
            )
            air_m_s, error = (seen_m_s, MODEL_ERROR) if seen_m_s > fewest_m_s else (predicted_m_s, drag_error)
            yield "height held", hold, np.array([rise_m_s + air_m_s, 0.0]), error * air_m_s


def _ramp_turn_m_s(orbits: MeanOrbits, ramp: Ramp) -> float:
    """Of an inclined orbit only the inclination counts: the node's rate is not known well enough."""
    plane_m_s = orbits.plane_m_s if orbits.is_equatorial else orbits.plane_m_s[:, :1]
    turn_m_s = _path_m_s(orbits.time_s, plane_m_s, ramp.first, ramp.last, 30 * DAY_S)
    return turn_m_s if turn_m_s > LEAST_RAMP_M_S else 0.0


def _path_m_s(time_s: Floats, plane_m_s: Floats, first: int, last: int, leg_s: float) -> float:
    """The length of the plane's path in straight legs, which are long enough to leave out the noise."""
    corners_s = np.linspace(
        time_s[first], time_s[last], round((time_s[last] - time_s[first]) / leg_s + 0.5) + 1
    )
    corners_m_s = np.array([np.interp(corners_s, time_s, axis) for axis in plane_m_s.T])
    return float(np.linalg.norm(np.diff(corners_m_s, axis=1), axis=0).sum())


def _listed_m_s(time_s: Floats, burns: Sequence[Burn]) -> Floats:
    """(times, 2): the transverse delta-v and the size of the normal, summed until each time."""
    dv_m_s = np.reshape([(0, 0), *((b.dv_rtn_m_s[1], abs(b.dv_rtn_m_s[2])) for b in burns)], (-1, 2))
    return np.cumsum(dv_m_s, axis=0)[np.searchsorted([burn.epoch_s for burn in burns], time_s)]


def budget_of(
    time_s: Floats, spent: list[Spending], burns: Sequence[Burn]
) -> tuple[Budget, tuple[ThrustArc, ...]]:
    """What no listed burn accounts for becomes a thrust arc. `burns` are in time order."""
    total_m_s, controls, arcs = _listed_m_s(np.array([np.inf]), burns)[0], _campaigns(burns), []
    for each in spent:
        ends_s = time_s[[each.first, each.last]]
        listed_m_s = np.diff(_listed_m_s(ends_s, burns), axis=0)[0] * ("held" in each.kind)
        unlisted_m_s = (each.dv_m_s - listed_m_s) * (each.dv_m_s != 0)
        cost_m_s = float(np.linalg.norm(each.dv_m_s))
        share = float(unlisted_m_s @ each.dv_m_s) / (cost_m_s**2 + 1e-30)
        if share > LEAST_UNLISTED_SHARE:
            total_m_s = total_m_s + unlisted_m_s
            arcs.append(_arc(time_s, each, unlisted_m_s))
        listed_share = float(np.clip(1 - share, 0.0, 1.0))
        controls.append(
            Control(
                each.kind, float(ends_s[0]), float(ends_s[1]), cost_m_s, float(each.sigma_m_s), listed_share
            )
        )
    controls.sort(key=lambda control: control.start_s)
    return Budget(float(total_m_s[0]), float(total_m_s[1]), tuple(controls)), tuple(arcs)


def _campaigns(burns: Sequence[Burn]) -> list[Control]:
    """Runs of large burns that raise or lower the orbit by more than a ramp must."""
    large = [burn for burn in burns if abs(burn.dv_rtn_m_s[1]) > LEAST_RAMP_M_S / 10]
    cuts = [
        k
        for k in range(1, len(large))
        if large[k].epoch_s - large[k - 1].epoch_s > CAMPAIGN_S
        or large[k].dv_rtn_m_s[1] * large[k - 1].dv_rtn_m_s[1] < 0
    ]
    controls = []
    for run in (large[first:last] for first, last in pairwise([0, *cuts, len(large)])):
        dv_m_s = float(sum(burn.dv_rtn_m_s[1] for burn in run))
        if abs(dv_m_s) > 2 * LEAST_RAMP_M_S:
            kind: ControlKind = "raised" if dv_m_s > 0 else "lowered"
            controls.append(
                Control(kind, run[0].epoch_s, run[-1].epoch_s, abs(dv_m_s), MODEL_ERROR * abs(dv_m_s), 1.0)
            )
    return controls


def _arc(time_s: Floats, spent: Spending, dv_m_s: Floats) -> ThrustArc:
    """With the mean acceleration: element sets show neither the firings nor the sign of their normal part."""
    start_s, end_s = time_s[[spent.first, spent.last]].tolist()
    span_s, ongoing = end_s - start_s, spent.last == len(time_s) - 1
    blur_s = max(float(np.median(np.diff(time_s))), DAY_S, 0.05 * span_s * ("held" in spent.kind))
    return ThrustArc(
        start_s,
        end_s,
        np.append(0.0, dv_m_s) / span_s,
        np.array([np.linalg.norm(dv_m_s), spent.sigma_m_s, spent.sigma_m_s]) / span_s,
        float(np.linalg.norm(dv_m_s)),
        float(spent.sigma_m_s),
        blur_s,
        blur_s,
        SUREST,
        _LABELS[spent.kind],
        ongoing=ongoing,
        unresolved=("start",) * (spent.first == 0) + ("stop",) * ongoing + ("duty cycle", "radial"),
    )
