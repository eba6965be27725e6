"""The start of both programs of the desktop bundle, which share everything but their names."""

import multiprocessing
import sys
from pathlib import Path
from types import ModuleType

# pymsis imports these two models, which the bundle leaves out.
for left_out in ("pymsis.msis20f", "pymsis.msis21f"):
    sys.modules[left_out] = ModuleType(left_out)

if __name__ == "__main__":
    multiprocessing.freeze_support()
    if Path(sys.executable).stem == "maneuver-gui":
        from maneuver_gui.main import main
    else:
        from core.cli.main import main
    sys.exit(main())
