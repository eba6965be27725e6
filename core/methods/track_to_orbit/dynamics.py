"""The orbit after an impulse, from the orbit before it and no new integration (equations 10 to 13)."""

from dataclasses import replace

import numpy as np

from core.dynamics.elements import period_s
from core.dynamics.propagation import propagate
from core.dynamics.two_body import kepler
from core.earth.frames import rtn_axes, tnw_axes
from core.model.arrays import Floats
from core.model.orbit import ForceModel, Orbit
from core.model.progress import SILENT, Progress

_NUDGE_M = 1.0


class ReferenceTrajectory:
    """The orbit before the burn, propagated with no burn, and its transition matrix by central differences.

    The propagator's own matrix leaves out the tides and the highest harmonics. After four days in low orbit
    that is 0.1 % of a burn's effect, and fifty times the error of DM2.
    """

    def __init__(
        self, orbit: Orbit, span_s: tuple[float, float], forces: ForceModel, progress: Progress = SILENT
    ):
        span = (*span_s, forces)
        self.trajectory = propagate(orbit, *span, partials=False, progress=progress.muted())
        self._steps = _NUDGE_M * np.repeat([1.0, 2 * np.pi / period_s(orbit.state)], 3)
        self._nudged = [
            propagate(
                replace(orbit, position_m=state[:3], velocity_m_s=state[3:]),
                *span,
                partials=False,
                atmosphere=self.trajectory.atmosphere,
                progress=progress.muted(),
            )
            for state in orbit.state + np.vstack([np.diag(self._steps), -np.diag(self._steps)])
        ]

    def states(self, time_s: Floats) -> Floats:
        return self.trajectory.states(time_s)

    def transition(self, time_s: Floats) -> Floats:
        states = np.stack([nudged.states(time_s) for nudged in self._nudged], axis=-1)
        return (states[..., :6] - states[..., 6:]) / (2 * self._steps)


class Departure:
    """How the states at some times depart from a reference orbit, for an impulse u at each trial epoch.

        DM0 = Φ u
        DM1 = Φ u + Δx_K, where Δx_K = x_K(u) − x_K(0) − Φ_K u is what two-body motion has beyond the linear
        DM2 = Φ u + R_TNWᵀ R_TNW,K Δx_K

    The two-body orbit drifts away from the real one, so DM1 adds Δx_K in the wrong direction. DM2 turns it.
    """

    def __init__(self, reference: ReferenceTrajectory, epoch_s: Floats, time_s: Floats, model: str):
        self._model = model
        self._start = reference.states(epoch_s)[:, None]
        axes = rtn_axes(self._start)
        self._kick = np.concatenate([np.zeros_like(axes), axes], axis=-2)
        self._elapsed_s = np.maximum(time_s - epoch_s[:, None], 0.0)
        self._after = (time_s > epoch_s[:, None])[..., None, None]
        at_reference_epoch = np.linalg.solve(reference.transition(epoch_s)[:, None], self._kick)
        self._linear = self._after * (reference.transition(time_s) @ at_reference_epoch)
        if model == "DM0":
            return
        self._two_body, transition = kepler(self._start, self._elapsed_s)
        self._two_body_linear = transition @ self._kick
        self._turn = np.eye(3)
        if model == "DM2":
            self._turn = tnw_axes(reference.states(time_s)) @ tnw_axes(self._two_body).swapaxes(-1, -2)

    def of(self, dv_rtn_m_s: Floats) -> tuple[Floats, Floats]:
        """For one delta-v an epoch: the departures (epochs, times, 6), and their partials by it."""
        impulse = dv_rtn_m_s[:, None, :, None]
        departure, partials = self._linear @ impulse, self._linear
        if self._model != "DM0" and impulse.any():
            maneuvered, transition = kepler(self._start + (self._kick @ impulse)[..., 0], self._elapsed_s)
            beyond_linear = (maneuvered - self._two_body)[..., None] - self._two_body_linear @ impulse
            departure = departure + self._turned(beyond_linear)
            partials = partials + self._turned(transition @ self._kick - self._two_body_linear)
        return departure[..., 0], partials

    def _turned(self, columns: Floats) -> Floats:
        return np.concatenate([self._turn @ columns[..., :3, :], self._turn @ columns[..., 3:, :]], axis=-2)
