"""The first estimate of a burn: the best impulse at each trial epoch, then the 110 % rule (section 2.2)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from core.estimation.fit.tracking import Tracking
from core.methods.criteria import least_under_limit
from core.methods.track_to_orbit.dynamics import Departure, ReferenceTrajectory
from core.model.arrays import Floats, Ints
from core.model.options import Options
from core.model.orbit import Burn
from core.model.progress import SILENT, Progress

_MOST_ITERATIONS = 6
_SETTLED_WRMS = 1e-3  # as a share of the least
_LARGEST_M_S = 1000.0  # an impulse that the tracks hardly see must not fly off the orbit
_PAIRS_AT_ONCE = 20_000  # of trial epoch and observation time
_MOST_EPOCHS = 5000
_POLISHINGS, _MOST_POLISHED = 3, 40


@dataclass(frozen=True, eq=False)
class ImpulseSweep:
    epoch_s: Floats
    wrms: Floats
    dv_rtn_m_s: Floats
    wrms_limit: float

    @property
    def chosen(self) -> int:
        return least_under_limit(np.linalg.norm(self.dv_rtn_m_s, axis=1), self.wrms, self.wrms_limit)

    @property
    def burn(self) -> Burn:
        return Burn(float(self.epoch_s[self.chosen]), self.dv_rtn_m_s[self.chosen])


def estimate(
    reference: ReferenceTrajectory,
    after: Tracking,
    bias_sigmas: Floats,
    gap_s: tuple[float, float],
    options: Options,
    progress: Progress = SILENT,
) -> ImpulseSweep:
    """For the tracks `after` the burn."""
    step_s = max(60 * options["step_min"], (gap_s[1] - gap_s[0]) / _MOST_EPOCHS)
    epoch_s = np.arange(gap_s[0] + min(step_s, gap_s[1] - gap_s[0]) / 2, gap_s[1], step_s)
    solve = partial(_solved, reference, after, bias_sigmas, options["dynamics"], progress)
    wrms, dv_m_s = solve(epoch_s, np.zeros((len(epoch_s), 3)))
    for _ in range(_POLISHINGS * (options["polish_minima"] and not options["as_published"])):
        rows, floor_s = _floors(epoch_s, wrms)
        if not len(rows):
            break
        floor_wrms, floor_dv_m_s = solve(floor_s, dv_m_s[rows])
        epoch_s, order = np.unique(np.append(epoch_s, floor_s), return_index=True)
        wrms, dv_m_s = np.append(wrms, floor_wrms)[order], np.vstack([dv_m_s, floor_dv_m_s])[order]
    return ImpulseSweep(epoch_s, wrms, dv_m_s, float(wrms.min() * options["wrms_margin_percent"] / 100))


def _floors(epoch_s: Floats, wrms: Floats) -> tuple[Ints, Floats]:
    """The rows of the deepest dips, and where the parabola through each and its neighbours is lowest."""
    rows = 1 + np.flatnonzero((wrms[1:-1] < wrms[:-2]) & (wrms[1:-1] < wrms[2:]))
    rows = rows[np.argsort(wrms[rows])[:_MOST_POLISHED]]
    slope, middle_s = np.diff(wrms**2) / np.diff(epoch_s), (epoch_s[1:] + epoch_s[:-1]) / 2
    share = slope[rows - 1] / (slope[rows - 1] - slope[rows])
    return rows, middle_s[rows - 1] + share * (middle_s[rows] - middle_s[rows - 1])


def _solved(
    reference: ReferenceTrajectory,
    after: Tracking,
    bias_sigmas: Floats,
    dynamics: str,
    progress: Progress,
    epoch_s: Floats,
    dv_m_s: Floats,
) -> tuple[Floats, Floats]:
    """Equation 4 at every epoch at once, from these delta-vs: the WRMS, and the best delta-v.

    The measurements are linearised about the best epoch's path, since any path that fits passes near it.
    """
    time_s, of_row = np.unique(after.time_s, return_inverse=True)
    count = min(len(epoch_s) * len(time_s) // _PAIRS_AT_ONCE + 1, len(epoch_s))
    dv_m_s, wrms, best = dv_m_s.copy(), np.full(len(epoch_s), np.inf), 0
    for _ in range(_MOST_ITERATIONS):
        path = _Burnt(reference, Burn(epoch_s[best], dv_m_s[best].copy()), dynamics)
        computed, least_before = after.compare(path, bias_sigmas), wrms[best]
        ballistic = computed.residual + np.sum(computed.by_state * path.departure(time_s)[of_row], axis=1)
        for block in np.array_split(np.arange(len(epoch_s)), count):
            progress.check()
            moved, partials = Departure(reference, epoch_s[block], time_s, dynamics).of(dv_m_s[block])
            residual = ballistic - np.sum(computed.by_state * moved[:, of_row], axis=2)
            design = np.einsum("ri,erij->erj", computed.by_state, partials[:, of_row])
            dv_m_s[block], wrms[block] = _improved(design, residual, dv_m_s[block])
        best = int(np.argmin(wrms))
        if abs(least_before - wrms[best]) < _SETTLED_WRMS * wrms[best]:
            break
    return wrms, dv_m_s


def _improved(design: Floats, residual: Floats, dv_m_s: Floats) -> tuple[Floats, Floats]:
    """One least-squares step for each epoch: the new delta-v, and the WRMS that it leaves."""
    bound = np.broadcast_to(np.eye(3) / _LARGEST_M_S, (len(design), 3, 3))
    wanted = np.concatenate([residual, -dv_m_s / _LARGEST_M_S], axis=1)[..., None]
    orthogonal, triangle = np.linalg.qr(np.concatenate([design, bound], axis=1))
    step_m_s = np.linalg.solve(triangle, orthogonal.swapaxes(1, 2) @ wanted)
    wrms = np.sqrt(np.mean((residual - (design @ step_m_s)[..., 0]) ** 2, axis=1))
    dv_m_s = dv_m_s + step_m_s[..., 0]
    return dv_m_s / np.maximum(np.linalg.norm(dv_m_s, axis=1, keepdims=True) / _LARGEST_M_S, 1.0), wrms


@dataclass(frozen=True, eq=False)
class _Burnt:
    """The reference orbit with one impulse, as a dynamical model has it."""

    reference: ReferenceTrajectory
    burn: Burn
    dynamics: str

    def departure(self, time_s: Floats) -> Floats:
        model = Departure(self.reference, np.array([self.burn.epoch_s]), time_s, self.dynamics)
        return model.of(self.burn.dv_rtn_m_s[None])[0][0]

    def states(self, time_s: Floats) -> Floats:
        return self.reference.states(time_s) + self.departure(time_s)

    def accelerations(self, time_s: Floats) -> Floats:
        return self.reference.trajectory.accelerations(time_s)
