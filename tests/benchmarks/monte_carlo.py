"""Three hundred runs of the scenario of Zhou et al. at order 8, on every core.

python tests/benchmarks/monte_carlo.py [RUNS]
"""

import sys

from core.analysis.monte_carlo import monte_carlo
from core.analysis.workers import core_count
from core.simulation import preset

STEPS, PAPERS_STEP_S = 864, 0.140


def main(runs=300):
    study = monte_carlo(preset("zhou"), "polynomial-filter", {"order": 8, "scale_m_s2": 0.02}, runs)
    step_s = study.run_time_s * core_count() / (runs * STEPS)
    print(study.summary)
    print(f"{runs} runs on {core_count()} cores: {study.run_time_s:.0f} s")
    print(
        f"{1e3 * step_s:.2f} ms of one core a step, {PAPERS_STEP_S / step_s:.0f} times faster than the paper"
    )
    for name, value in study.figures.items():
        print(f"  {name:32}{value:12.5g}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
