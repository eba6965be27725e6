"""Where compiled kernels are kept. Importing this module does not import numba."""

import hashlib
import os
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import platformdirs

MESSAGE = "Compiling the engine, which happens only once"
_SLOW_KERNELS = ("integrate_segments", "weigh_trials")
_PACKAGE = Path(__file__).parent


@cache
def cache_folder() -> Path:
    """In the user's cache, since the install may be read-only.

    numba notices a change only in a kernel's own file, not in what it calls, so the name covers them all.
    """
    numba = find_spec("numba")
    # In a desktop bundle numba stamps the cache with the program, so the two programs cannot share one.
    program = getattr(sys, "frozen", False) and sys.executable
    digest = hashlib.sha256(f"{sys.version} {numba and numba.origin} {_PACKAGE} {program}".encode())
    for source in [*sorted((_PACKAGE / "kernels").glob("*.py")), _PACKAGE.parent / "earth" / "constants.py"]:
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("maneuver-analyst", False)
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"


def is_compiled() -> bool:
    return all(any(cache_folder().glob(f"*/*{name}*.nbc")) for name in _SLOW_KERNELS)
