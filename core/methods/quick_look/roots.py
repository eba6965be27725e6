"""Every burn of one variant that meets the equations.

The paper eliminates the delta-v and solves for the angle. Here each trial angle gets its best delta-v, and a
root is a minimum of the weighted misfit. With as many equations as unknowns the two are the same; with more,
the misfit says how well a root meets the equations that the paper leaves unused.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize
from scipy.stats import chi2

from core.methods.quick_look.equations import response
from core.methods.quick_look.tracklets import Tracklets
from core.methods.quick_look.variants import TRANSVERSE, Variant
from core.model.arrays import Floats
from core.model.orbit import Burn
from core.model.progress import SILENT, Progress
from core.model.scan import BurnPrior

_STEP_RAD = np.radians(1)
_LENGTHS_RAD = np.radians(np.arange(10, 360, 20))
_MOST_ROOTS = 12
_EPOCHS_AT_ONCE = 2000
_RIVAL_MISFIT = 16.0  # above the best
TIED_MISFIT = 1.0  # noise alone moves a misfit by as much
_FALSE_REJECTION = 0.003
_LARGEST_M_S = BurnPrior().largest_m_s


@dataclass(frozen=True, eq=False)
class Root:
    burn: Burn
    misfit: float  # χ²


@dataclass(frozen=True, eq=False)
class Solution:
    """`roots` are in order of misfit. The arrays give the best burn at each trial epoch."""

    variant: Variant
    spare_equations: int
    roots: tuple[Root, ...]
    epoch_s: Floats
    misfit: Floats
    dv_rtn_m_s: Floats

    @property
    def fits(self) -> bool:
        limit = chi2.isf(_FALSE_REJECTION, max(self.spare_equations, 1))
        return bool(self.roots) and self.roots[0].misfit <= limit


def solve(
    tracklets: Tracklets, variant: Variant, start_s: float, pointing_rad: float, progress: Progress = SILENT
) -> Solution:
    """For burns that begin after `start_s`."""
    equations = _Equations(tracklets, variant, start_s, pointing_rad)
    rate_rad_s = tracklets.rate_rad_s
    angle_rad = np.arange(0.0, equations.last_rad, min(_STEP_RAD, equations.last_rad / 20))
    lengths_rad = _LENGTHS_RAD if variant.long else np.zeros(1)
    misfits, dvs_m_s = [], []
    for length_rad in lengths_rad:
        for part_rad in np.array_split(angle_rad, len(angle_rad) // _EPOCHS_AT_ONCE + 1):
            progress.check()
            misfit, dv_m_s = equations.best_burns(part_rad, length_rad)
            misfits.append(misfit)
            dvs_m_s.append(dv_m_s)
    surface = np.concatenate(misfits).reshape(len(lengths_rad), -1)
    best = surface.argmin(axis=0), np.arange(len(angle_rad))
    misfit, dv_m_s = surface[best], np.concatenate(dvs_m_s).reshape(*surface.shape, 3)[best]

    padded = np.pad(misfit, 1, constant_values=np.inf)
    dips = np.flatnonzero((misfit < padded[:-2]) & (misfit <= padded[2:]))
    roots: list[Root] = []
    for dip in dips[np.argsort(misfit[dips])][:_MOST_ROOTS]:
        progress.check()
        root = equations.polished(angle_rad[dip], lengths_rad[best[0][dip]])
        apart_rad = [abs(root.burn.epoch_s - other.burn.epoch_s) * rate_rad_s for other in roots]
        if root.burn.size_m_s <= _LARGEST_M_S and min(apart_rad, default=np.inf) > 2 * _STEP_RAD:
            roots.append(root)
    roots.sort(key=lambda root: root.misfit)
    # A misfit still falling at the orbit's epoch points to a root before it, which is no answer.
    inner = [root for root in roots if (root.burn.epoch_s - start_s) * rate_rad_s > _STEP_RAD / 100]
    roots = inner if inner and inner[0].misfit <= roots[0].misfit + TIED_MISFIT else roots
    rivals = tuple(root for root in roots if root.misfit <= roots[0].misfit + _RIVAL_MISFIT)
    spare = variant.equations(len(tracklets.time_s)) - variant.unknowns
    return Solution(variant, spare, rivals, start_s + angle_rad / rate_rad_s, misfit, dv_m_s)


class _Equations:
    """Equations 1 and 4 for every tracklet, whitened. Angles count from the earliest epoch allowed."""

    def __init__(self, tracklets: Tracklets, variant: Variant, start_s: float, pointing_rad: float):
        self._tracklets, self._variant, self._start_s = tracklets, variant, start_s
        self._pointing_rad = pointing_rad
        self._observed_rad = (tracklets.time_s - start_s) * tracklets.rate_rad_s
        self.last_rad = float(self._observed_rad[-1])
        used = np.tile([variant.uses_radial_deviation, True], len(tracklets.time_s))
        root = np.linalg.cholesky(tracklets.covariance[np.ix_(used, used)])
        self._whiten = solve_triangular(root, np.eye(len(used))[used], lower=True)
        self._measured = self._whiten @ tracklets.deviation_m.ravel()

    def best_burns(self, angle_rad: Floats, length_rad: float) -> tuple[Floats, Floats]:
        """The misfit and the delta-v for a burn whose middle is at each angle.

        The components that the variant leaves out are given as zero. They weigh as an error of pointing,
        which matters most out of the plane, where a little reads as much Δr. A transverse one gets no such
        allowance: its drift soon outgrows the rest, and must be solved for.
        """
        elapsed_rad = np.minimum(length_rad, 2 * angle_rad)[:, None]
        by_dv = response(self._observed_rad - angle_rad[:, None], elapsed_rad) / self._tracklets.rate_rad_s
        by_dv = by_dv[:, :, :2] + self._tracklets.leak[:, :, None] * by_dv[:, :, 2:]
        design = self._whiten @ by_dv.reshape(len(angle_rad), -1, 3)
        solved = np.isin(range(3), self._variant.axes)
        off_axis_m_s = np.zeros((len(angle_rad), 1))
        for _ in range(2):
            scale_m_s = np.where(solved, 1e3 * _LARGEST_M_S, off_axis_m_s * (np.arange(3) != TRANSVERSE))
            scaled, misfit = _ridge(design * scale_m_s[:, None], self._measured)
            dv_m_s = scaled * scale_m_s * solved
            off_axis_m_s = self._pointing_rad * np.linalg.norm(dv_m_s, axis=1, keepdims=True)
        return misfit, dv_m_s

    def polished(self, angle_rad: float, length_rad: float) -> Root:
        count = 1 + self._variant.long

        def burn_at(angles_rad: Floats) -> tuple[Floats, Floats]:
            return self.best_burns(angles_rad[:1], angles_rad[1] if self._variant.long else 0.0)

        start = np.array([angle_rad, length_rad])[:count]
        found = minimize(
            lambda angles_rad: burn_at(angles_rad)[0][0],
            start,
            method="Nelder-Mead",
            bounds=[(0.0, self.last_rad), (0.0, 2 * np.pi)][:count],
            options={"initial_simplex": start + _STEP_RAD * np.eye(count + 1, count, -1), "xatol": 1e-6},
        )
        middle_s, length_s = (np.append(found.x, 0.0)[:2] / self._tracklets.rate_rad_s).tolist()
        burn = Burn(self._start_s + middle_s, burn_at(found.x)[1][0], min(length_s, 2 * middle_s))
        return Root(burn, float(found.fun))


def _ridge(design: Floats, measured: Floats) -> tuple[Floats, Floats]:
    """For each design, the x that makes |design x − measured|² + |x|² least, and that least value."""
    count, rows, columns = design.shape
    system = np.zeros((count, rows + columns, columns + 1))
    system[:, :rows, :-1], system[:, :rows, -1], system[:, rows:, :-1] = design, measured, np.eye(columns)
    triangle = np.asarray(np.linalg.qr(system, mode="r"))
    return np.linalg.solve(triangle[:, :-1, :-1], triangle[:, :-1, -1:])[..., 0], triangle[:, -1, -1] ** 2
