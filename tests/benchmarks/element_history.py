"""element-history on the five acceptance histories, as they are and spoiled, against their operators' logs.

python tests/benchmarks/element_history.py
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from core.analysis import analyze, load  # noqa: E402
from tests.methods.catalogs import FAULTS, f1_score, logged_case, with_faults  # noqa: E402


def main():
    cases = [
        logged_case(folder) for folder in sorted((ROOT.parent / "shared/acceptance/cases/tle").iterdir())
    ]
    loaded = [load(path) for path, _, _ in cases]
    for faults in ((), *((fault,) for fault in FAULTS), FAULTS[:4]):
        scores, seconds = [], []
        for inputs, (_, logged_s, span_s) in zip(loaded, cases, strict=True):
            spoiled, began = (
                replace(inputs, element_sets=with_faults(inputs.element_sets, faults)),
                time.process_time(),
            )
            burns = analyze(spoiled, "element-history").maneuvers
            seconds.append(time.process_time() - began)
            scores.append(f1_score([burn.epoch_s for burn in burns], logged_s, span_s))
        print(f"{', '.join(faults) or 'none':30}F1 {np.mean(scores):.2f}   longest {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
