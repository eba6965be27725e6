"""What the window does with an exception: a remedy if it has one, and otherwise the log and a dialog."""

import contextlib
import platform
import time
import traceback
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.model.errors import AnalysisError
from core.version import VERSION
from maneuver_gui.dialogs.base import Message, show_problem
from maneuver_gui.preferences import home

LARGEST_LOG_BYTES = 1_000_000
FAULT_TITLE = "Unexpected error"


def log_path() -> Path:
    return home() / "errors.log"


def report(window: QWidget, error: BaseException) -> None:
    if isinstance(error, AnalysisError):
        show_problem(window, error)
        return
    details = "".join(traceback.format_exception(error))
    where = f"The details are in {log_path()}." if _log(details) else "The log could not be written."
    # A fault in a paint or a timer repeats: one dialog is enough.
    if not any(m.windowTitle() == FAULT_TITLE and m.isVisible() for m in window.findChildren(Message)):
        headline = f"Maneuver Analyst met a fault of its own: {type(error).__name__}: {str(error)[:300]}"
        text = f"Your work is still here, and you can save it. {where}"
        Message(window, FAULT_TITLE, headline, text, {"Continue": None}, details).open()


def _log(details: str) -> bool:
    path = log_path()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > LARGEST_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            stamp = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
            log.write(f"{stamp} Maneuver Analyst {VERSION} on {platform.platform()}\n{details}\n")
        return True
    return False
