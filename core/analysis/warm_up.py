"""The first run's compilation, done ahead of need. Importing this module is quick.

`python -m core.analysis.warm_up` does it from a set-up script.
"""

import multiprocessing
import time

from core.dynamics.compilation import MESSAGE as MESSAGE
from core.dynamics.compilation import is_compiled as is_compiled
from core.model.progress import SILENT, Progress

_USUAL_S = 10.0


def warm_up(progress: Progress = SILENT) -> None:
    """Fills the cache from another process, so that it can be cancelled and leaves the window responsive.

    If that fails nothing is lost: the first analysis compiles what it needs.
    """
    if is_compiled():
        return
    compiler = multiprocessing.get_context("spawn").Process(target=_compile, daemon=True)
    compiler.start()
    started_s = time.monotonic()
    try:
        while compiler.is_alive():
            progress.report(1 - 0.2 ** ((time.monotonic() - started_s) / _USUAL_S), MESSAGE)
            compiler.join(0.1)
    finally:
        compiler.kill()
        compiler.join()


def _compile() -> None:
    import numpy as np

    from core.dynamics.propagation import propagate
    from core.estimation.scan.reduction import compile_kernels
    from core.model.orbit import Orbit

    propagate(Orbit(0.0, np.array([7e6, 0, 0]), np.array([0, 7.5e3, 0])), 0.0, 60.0).states(30.0)
    compile_kernels()


if __name__ == "__main__" and not is_compiled():
    _compile()
