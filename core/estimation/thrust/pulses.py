"""Brief firings, which a smooth history blurs: a search for the best one and the best two, as starts."""

import numpy as np

from core.dynamics.elements import period_s
from core.estimation.thrust.problem import Linearized
from core.estimation.thrust.shapes import SPREADS, Switched, boxes
from core.model.arrays import Floats

SLOTS = 120
# The second search covers this many revolutions on either side of what the first found.
NEAR_REVOLUTIONS = 3.0
SIZES_M_S = (0.01, 1.0)
# A start is worth fitting if it lowers the sum of squares by this much for each firing.
WORTHWHILE = 20.0


def pulse_seeds(data: Linearized) -> list[Switched]:
    start_s, end_s = data.problem.span_s
    found = _best_pulses(data, start_s, end_s)
    near_s = max(NEAR_REVOLUTIONS * period_s(data.problem.orbit.state), 2 * (end_s - start_s) / SLOTS)
    if found and 2 * near_s < end_s - start_s:
        middle_s = found[0].spans_s.mean()
        return _best_pulses(data, max(middle_s - near_s, start_s), min(middle_s + near_s, end_s))
    return found


def _best_pulses(data: Linearized, start_s: float, end_s: float) -> list[Switched]:
    edges_s = np.linspace(start_s, end_s, 2 * SLOTS + 1)
    spans_s, length_s = edges_s[:-1].reshape(-1, 2), edges_s[1] - edges_s[0]
    columns = data.response.to_thrust(*boxes(spans_s), in_rtn=True).reshape(-1, 3 * SLOTS) / length_s
    left = data.coasting.unexplained(columns)
    normal, right = left[:, :-1].T @ left[:, :-1], left[:, :-1].T @ left[:, -1]
    seeds, gained = [], 0.0
    for slots in (np.arange(SLOTS)[:, None], np.column_stack(np.triu_indices(SLOTS, 2))):
        index = (3 * slots[:, :, None] + np.arange(3)).reshape(len(slots), -1)
        fits = [_fits(normal[index[:, :, None], index[:, None]], right[index], size) for size in SIZES_M_S]
        gain, dv_m_s = max(fits, key=lambda fit: fit[0].max())
        best = int(np.argmax(gain))
        if gain[best] > gained + WORTHWHILE:
            scale_m_s2 = float(np.abs(dv_m_s[best]).max() / length_s)
            seeds.append(Switched(spans_s[slots[best]], scale_m_s2, SPREADS[-1], in_rtn=True))
        gained = gain[best]
    return seeds


def _fits(normal: Floats, right: Floats, size_m_s: float) -> tuple[Floats, Floats]:
    """Twice the log of each choice's evidence, and its delta-v, under a prior of this size."""
    identity = np.eye(right.shape[1])
    normal = normal * (1 + 1e-12 * identity) * size_m_s**2 + identity
    dv_m_s = size_m_s**2 * np.linalg.solve(normal, right[..., None])[..., 0]
    return np.sum(dv_m_s * right, axis=1) - np.linalg.slogdet(normal)[1], dv_m_s
