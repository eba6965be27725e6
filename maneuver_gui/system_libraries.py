"""The system libraries that Qt needs on Linux. The set-up script imports this before any install."""

from __future__ import annotations

import ctypes
import os
import sys
from importlib.util import find_spec
from pathlib import Path

# Each with the Debian package that holds it, and that brings the rest of what Qt loads.
OFFSCREEN_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
}
WINDOW_LIBRARIES = {
    **OFFSCREEN_LIBRARIES,
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def missing(libraries: dict[str, str]) -> dict[str, str]:
    return {library: package for library, package in libraries.items() if _load_error(library)}


def how_to_install(packages: list[str]) -> str:
    return (
        "On Debian or Ubuntu, install them with\n"
        f"    sudo apt-get update && sudo apt-get install {' '.join(packages)}\n"
        "or use your system's own package manager. Then run this command again."
    )


def obstacle() -> str:
    """Why Qt cannot start, if a library is missing. Qt would abort, and blame libxcb-cursor for any of them.

    Its own plug-in is tried first, since that may find libraries where a search by name would not.
    """
    usual = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    needs_x11 = (os.environ.get("QT_QPA_PLATFORM") or usual).partition(":")[0] == "xcb"
    plugin = _plugin("xcb" if needs_x11 else "offscreen")
    if plugin is None or not (error := _load_error(str(plugin))):
        return ""
    if absent := missing(WINDOW_LIBRARIES if needs_x11 else OFFSCREEN_LIBRARIES):
        remedy = how_to_install(list(absent.values()))
        return f"The window needs system libraries that are missing: {', '.join(absent)}.\n{remedy}"
    return f"Qt cannot be loaded: {error}.\nInstall the system package that holds that library."


def _plugin(platform: str) -> Path | None:
    """None where Qt is the system's own, whose package manager has seen to its libraries."""
    package = find_spec("PySide6")
    if sys.platform != "linux" or package is None or package.origin is None:
        return None
    path = Path(package.origin).parent / "Qt" / "plugins" / "platforms" / f"libq{platform}.so"
    return path if path.exists() else None


def _load_error(library: str) -> str:
    try:
        ctypes.CDLL(library)
    except OSError as error:
        return str(error)
    return ""
