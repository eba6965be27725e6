"""The public API: `load` files, `analyze` or `compare`, then `write_report` or `result_json`.

Each name is imported when it is first used, so that the command and the window start at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from core.model.errors import AnalysisError

if TYPE_CHECKING:
    from core.analysis.associating import associate
    from core.analysis.astropy_table import maneuver_table
    from core.analysis.exporting import write_report
    from core.analysis.loading import load
    from core.analysis.running import analyze, compare
    from core.report.exports.json_result import result_json

__all__ = [
    "AnalysisError",
    "analyze",
    "associate",
    "compare",
    "load",
    "maneuver_table",
    "result_json",
    "write_report",
]

_MODULES = {
    "load": "core.analysis.loading",
    "analyze": "core.analysis.running",
    "associate": "core.analysis.associating",
    "compare": "core.analysis.running",
    "maneuver_table": "core.analysis.astropy_table",
    "write_report": "core.analysis.exporting",
    "result_json": "core.report.exports.json_result",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)
