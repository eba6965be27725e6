"""How kernels are compiled."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

from core.dynamics.compilation import MESSAGE, cache_folder

# Fused multiply-adds are the only liberty: NaN must stay NaN, and sums keep their order.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}

# For a function that only kernels call.
inner: Callable[[Callable[..., Any]], Callable[..., Any]] = register_jitable(**_OPTIONS)


class _Announcer(event.Listener):
    """Explains the pause, once a process, when a kernel is not in the cache."""

    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("core."):
            self.told = True
            logging.getLogger(__name__).warning("%s.", MESSAGE)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a function that Python calls: it releases the GIL, and is cached if any folder can be written."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    settings: Any = numba.config
    usual_folder, settings.CACHE_DIR = settings.CACHE_DIR, str(cache_folder())
    with suppress(RuntimeError):
        compiled.enable_caching()
    settings.CACHE_DIR = usual_folder
    return compiled
