"""Draw a scene's opening view. The shaded globe is an image; everything on and around it is vectors."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist

from core.report.palette import colour
from core.report.pdf import paper
from core.report.scene import Scene
from core.report.scene_picture import still

_GLOBE_PIXELS = 600


def globe_svg(scene: Scene, width_pt: float, height_pt: float) -> tuple[str, str]:
    """With its caption."""
    picture, globe = still(scene, _GLOBE_PIXELS)
    backing = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
    tag: dict[str, Any] = {"textcoords": "offset points", "bbox": backing, "annotation_clip": False}
    with paper.sheet(width_pt, height_pt) as figure:
        axes = figure.add_axes((0, 0, 0.76, 1))
        axes.set_axis_off()
        axes.imshow(globe, extent=(-1, 1, -1, 1), interpolation="none")
        axes.plot(*picture.coastlines.T, color="white", linewidth=0.25, alpha=0.7)
        legend: dict[str, Artist] = {}
        for stroke in picture.strokes:
            if np.isfinite(stroke.points).any():
                dashes, width = (0, (4, 2)) if stroke.dashed else "-", 0.5 if stroke.faint else 1.3
                line = axes.plot(*stroke.points.T, color=colour(stroke.colour), ls=dashes, linewidth=width)
                legend.setdefault(paper.label(stroke.label), line[0])
        for number, arrow in enumerate(picture.arrows):
            shape = {
                "arrowstyle": "-|>",
                "color": colour(arrow.colour),
                "shrinkA": 0,
                "shrinkB": 0,
                "lw": 1.4,
            }
            axes.annotate("", tuple(arrow.tip), tuple(arrow.tail), arrowprops=shape, annotation_clip=False)
            axes.annotate(paper.label(arrow.label), tuple(arrow.tip), (5, 3 - 11 * number), **tag)
            axes.update_datalim([arrow.tip])
        for number, pin in enumerate(picture.pins):
            marker = "^" if pin.is_sensor else "o"
            axes.plot(*pin.point, marker, color=colour(pin.colour), markersize=5, mec="white", mew=0.5)
            if pin.label:
                above = pin.is_sensor and number % 2 == 0
                offset = (0, 6 if above else -11)
                axes.annotate(paper.label(pin.label), tuple(pin.point), offset, ha="center", **tag)
        axes.use_sticky_edges = False
        axes.margins(0.07)
        axes.autoscale()
        axes.set_aspect("equal", "datalim")
        legend.pop("", None)
        figure.legend(list(legend.values()), list(legend), loc="center left", bbox_to_anchor=(0.77, 0.5))
        return paper.svg(figure), picture.caption
