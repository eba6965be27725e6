"""The filter on the paper's scenario: consistency, accuracy and time a step, beside the plain form.

Usage: python tests/benchmarks/polynomial_filter.py [RUNS]
"""

import sys
import time

import numpy as np

from core.analysis import analyze
from core.model.errors import FitError
from core.simulation import presets
from core.simulation.true_motion import true_motion

PAPER = {"order": 8, "scale_m_s2": 0.02, "smoother": False}
SIX_HOURS = 216


def measure(flight, runs, plain):
    squares, errors_m, began_s = [], [], time.process_time()
    for seed in range(runs):
        try:
            result = analyze(flight.observed(seed), "polynomial-filter", PAPER | {"plain": plain})
        except FitError:
            continue
        found = result.thrust.filtered
        error = np.hstack([found.position_m, found.velocity_m_s]) - flight.trajectory.states(found.time_s)
        squares.append(np.sum(error * np.linalg.solve(found.state_covariance, error[..., None])[..., 0], 1))
        errors_m.append(np.linalg.norm(error[:, :3], axis=1))
    errors_m = np.array(errors_m)
    step_ms = 1000 * (time.process_time() - began_s) / runs / errors_m.shape[1]
    print(
        f"{'plain' if plain else 'default':8} lost {runs - len(squares)} of {runs}; "
        f"NEES mean {np.mean(squares):.3g}, median {np.median(squares):.3g}; "
        f"median RMSE {np.median(np.sqrt(np.mean(errors_m**2, axis=1))):.0f} m; "
        f"median worst after six hours {np.median(errors_m[:, SIX_HOURS:].max(axis=1)):.0f} m; "
        f"{step_ms:.2f} ms a step"
    )


if __name__ == "__main__":
    paper = true_motion(presets.zhou())
    for is_plain in (False, True):
        measure(paper, int(sys.argv[1]) if len(sys.argv) > 1 else 50, is_plain)
