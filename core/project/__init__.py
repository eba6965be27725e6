"""An analysis kept as one file, which opens on another machine without its source files."""

from core.project.analysis import Analysis
from core.project.archive import (
    SUFFIX,
    is_saved_analysis,
    is_saved_association,
    open_analysis,
    open_association,
    save_analysis,
    save_association,
)

__all__ = [
    "SUFFIX",
    "Analysis",
    "is_saved_analysis",
    "is_saved_association",
    "open_analysis",
    "open_association",
    "save_analysis",
    "save_association",
]
