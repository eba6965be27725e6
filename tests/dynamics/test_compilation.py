import os
import subprocess
import sys

import pytest

from core.analysis import warm_up
from core.dynamics import compilation
from core.model.errors import Cancelled
from core.model.progress import Progress

# The smallest kernel, so that the test is quick.
EVALUATE = """
import numpy as np
from core.dynamics.kernels.segments import evaluate
evaluate(np.ones((1, 2, 3)), np.ones((1, 4, 3)), np.zeros(1, int), np.ones(1), np.ones(1), np.ones((1, 2, 3)))
"""


def test_only_the_first_run_compiles_and_says_so_and_the_cache_lies_outside_the_install(tmp_path):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", EVALUATE], env=settings, capture_output=True, text=True, check=True
        )
        for _ in range(2)
    )
    assert (first.stderr, second.stderr) == (f"{compilation.MESSAGE}.\n", "")
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_warming_up_reports_and_can_be_cancelled(tmp_path, monkeypatch):
    monkeypatch.setattr(warm_up, "is_compiled", lambda: False)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    said = []
    with pytest.raises(Cancelled):
        warm_up.warm_up(Progress(lambda _, doing: said.append(doing), cancelled=lambda: bool(said)))
    assert said == [compilation.MESSAGE]
    assert not warm_up.multiprocessing.active_children()
