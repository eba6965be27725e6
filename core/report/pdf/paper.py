"""matplotlib set up for the report: its fonts, its look, and SVG whose text stays text."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from core.bundled import RESOURCES

FONT_FOLDER = RESOURCES / "fonts"
INK, FAINT_INK = "#1d232b", "#59626e"
POINTS_AN_INCH = 72
CHARACTER_PT = 3.9  # the mean width of one

_LONGEST_LABEL = 48
_STYLE: dict[str, Any] = {
    "font.family": ["Inter", "Noto Sans SC"],
    "font.size": 7,
    "svg.fonttype": "none",
    "svg.hashsalt": "report",
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": "#aab1ba",
    "axes.labelcolor": INK,
    "axes.linewidth": 0.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.xmargin": 0.02,
    "axes.ymargin": 0.08,
    "grid.color": "#e8ebee",
    "grid.linewidth": 0.4,
    "lines.linewidth": 0.9,
    "legend.frameon": False,
    "legend.columnspacing": 1.3,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "legend.borderaxespad": 0.1,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in (("color", FAINT_INK), ("major.size", 2))
    },
    **{f"{axis}tick.major.width": 0.5 for axis in "xy"},
}
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings belong to the whole process


@contextmanager
def sheet(width_pt: float, height_pt: float) -> Iterator[Figure]:
    """A figure to draw on and pass to `svg`. The user's own matplotlib settings play no part."""
    with _ONE_AT_A_TIME, matplotlib.rc_context(), warnings.catch_warnings():
        _add_fonts()
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)  # type: ignore[arg-type]
        # Typst draws the text, and has more fonts to fall back on.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Figure((width_pt / POINTS_AN_INCH, height_pt / POINTS_AN_INCH), dpi=200)


def svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
    return text.getvalue()


def label(text: str) -> str:
    """A name on one line, short enough for a figure."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return line if len(line) <= _LONGEST_LABEL else line[: _LONGEST_LABEL - 1] + "…"


@cache
def _add_fonts() -> None:
    for font in sorted(FONT_FOLDER.glob("*-Regular.?tf")):
        font_manager.fontManager.addfont(font)
