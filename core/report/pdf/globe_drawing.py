"""Draw a scene's opening view. The shaded globe is an image; everything on and around it is vectors."""

from core.report.palette import colour
from core.report.pdf import paper
from core.report.pdf.chart_drawing import legend_handle
from core.report.pdf.tags import add_tags
from core.report.scene.globe import globe_image
from core.report.scene.model import Scene
from core.report.scene.picture import opening_camera, picture

_GLOBE_PIXELS = 600


def globe_svg(scene: Scene, width_pt: float, height_pt: float) -> tuple[str, str]:
    """With its caption."""
    shown = picture(scene, opening_camera(scene), scene.focus_s)
    with paper.sheet(width_pt, height_pt) as figure:
        axes = figure.add_axes((0, 0, 0.76, 1))
        axes.set_axis_off()
        if (earth := shown.earth) is not None:
            globe = globe_image(earth.earth_to_view, earth.sun_in_view, _GLOBE_PIXELS)
            axes.imshow(globe, extent=(-1, 1, -1, 1), interpolation="none")
            axes.plot(*earth.coastlines.T, color="white", linewidth=0.25, alpha=0.7)
        for stroke in shown.strokes:
            dashes, width = (0, (4, 2)) if stroke.dashed else "-", 0.5 if stroke.faint else 1.3
            axes.plot(*stroke.points.T, color=colour(stroke.colour), ls=dashes, linewidth=width)
        for arrow in shown.arrows:
            shape = {
                "arrowstyle": "-|>",
                "color": colour(arrow.colour),
                "shrinkA": 0,
                "shrinkB": 0,
                "lw": 1.4,
            }
            axes.annotate("", tuple(arrow.tip), tuple(arrow.tail), arrowprops=shape, annotation_clip=False)
            axes.update_datalim([arrow.tip])
        for pin in shown.pins:
            marker = "^" if pin.is_sensor else "o"
            axes.plot(*pin.point, marker, color=colour(pin.colour), markersize=5, mec="white", mew=0.5)
        axes.use_sticky_edges = False
        axes.margins(0.07)
        axes.autoscale()
        axes.set_aspect("equal", "datalim")
        axes.apply_aspect()
        named = [*((a.label, a.tip) for a in shown.arrows), *((p.label, p.point) for p in shown.pins)]
        add_tags(axes, [(name, (x, y)) for name, (x, y) in named if name])
        handles, names = (
            list(map(legend_handle, shown.legend)),
            [paper.label(each.label) for each in shown.legend],
        )
        figure.legend(handles, names, loc="center left", bbox_to_anchor=(0.77, 0.5))
        return paper.svg(figure), f"One revolution around {shown.moment}, in {shown.axes}."
