"""Where track-to-orbit's size error on long normal burns in low orbit comes from.

Each burn is the paper's Table 7 at a random epoch, with four tracks after it. No impulse can do better than
the last column, which is the share of a burn of that length that cancels itself.

Usage: python tests/benchmarks/long_normal_burns.py [RUNS]
"""

import sys
from dataclasses import replace

import numpy as np

from core.analysis import analyze
from core.dynamics.elements import period_s
from core.simulation import presets, simulate

QUIET = presets.leo_radar(17.0)
DV_RTN_M_S = np.array([0.007, 0.014, 2.085])


def drawn(length_s, seed):
    scenario = QUIET.with_burn(np.random.default_rng(seed).uniform(300, 312), DV_RTN_M_S, length_s)
    inputs = simulate(scenario, seed)
    seen = inputs.observations
    last = [track for track in seen.tracks() if track.start_s > scenario.burns[0].end_s][3]
    return replace(inputs, observations=seen.take(seen.time_s <= last.end_s))


def size_error(result):
    """Of the first burn. As published, a false alarm may follow it."""
    return abs(result.maneuvers[0].size_m_s / np.linalg.norm(DV_RTN_M_S) - 1)


if __name__ == "__main__":
    for minutes in (13.5, 40.0):
        cases = [drawn(60 * minutes, seed) for seed in range(int(sys.argv[1]) if len(sys.argv) > 1 else 8)]
        print(f"{minutes:4g} min, median (worst):", end="")
        for name, as_published in (("default", False), ("as published", True)):
            results = (analyze(inputs, "track-to-orbit", {"as_published": as_published}) for inputs in cases)
            errors = list(map(size_error, results))
            print(f" {name} {np.median(errors):.1%} ({max(errors):.1%});", end="", flush=True)
        print(f" an impulse {1 - np.sinc(60 * minutes / period_s(QUIET.orbit.state)):.1%}")
