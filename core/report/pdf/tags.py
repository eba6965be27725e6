"""Labels beside points of a figure, clear of each other."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from core.report.pdf import paper

Point = tuple[float, float]

_HEIGHT_PT, _DOT_PT = 9.0, 4.0
_LOOK: dict[str, Any] = {
    "textcoords": "offset points",
    "ha": "center",
    "va": "center",
    "zorder": 5,
    "bbox": {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.8, "linewidth": 0},
}


def add_tags(axes: Axes, tags: Sequence[tuple[str, Point]]) -> None:
    """Each goes inside the axes and hides no other's point. Earlier tags have the first choice."""
    pixels = axes.figure.dpi / paper.POINTS_AN_INCH

    def box(point: Point, dx: float, dy: float, width: float, height: float) -> Bbox:
        x, y = axes.transData.transform(point)
        left, bottom = x + (dx - width / 2) * pixels, y + (dy - height / 2) * pixels
        return Bbox.from_bounds(left, bottom, width * pixels, height * pixels)

    taken = [box(point, 0, 0, _DOT_PT, _DOT_PT) for _, point in tags]
    for name, point in tags:
        text = paper.label(name)
        width = sum(8.0 if ord(c) > 0x2000 else paper.CHARACTER_PT + 0.3 for c in text) + 2
        side = width / 2 + 4
        for dx, dy in ((0, 8), (side, 4), (-side, 4), (side, -5), (-side, -5), (0, -9), (0, 18), (0, -19)):
            place = box(point, dx, dy, width, _HEIGHT_PT)
            if axes.bbox.count_contains(place.corners()) == 4 and not any(map(place.overlaps, taken)):
                taken.append(place)
                axes.annotate(text, point, (dx, dy), **_LOOK)
                break
