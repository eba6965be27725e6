"""Any chart, ready to put in a window."""

from collections.abc import Sequence

from core.model.chart import Chart
from maneuver_gui.views.figure import Chooser, Figure
from maneuver_gui.views.plotting.chart_canvas import NO_CHART, ChartCanvas
from maneuver_gui.widgets.parts import button
from maneuver_gui.workspace import Workspace


class ChartWidget(Figure):
    """It follows the workspace's theme."""

    def __init__(self, workspace: Workspace) -> None:
        self.canvas = ChartCanvas(workspace.theme)
        super().__init__(workspace, self.canvas)
        self._workspace = workspace
        self.zoom_out = button("Show all", self.canvas.reset_zoom, "Undo the zoom (Home).")
        self.trailing.addWidget(self.zoom_out)
        self.canvas.zoomed.connect(self._offer_zoom_out)
        workspace.theme_changed.connect(self._follow_theme)

    def show_chart(
        self, chart: Chart | None, empty: str = "Nothing to draw.", keep_zoom: bool = False
    ) -> None:
        self.canvas.set_chart(chart or NO_CHART, keep_zoom)
        self._offer_zoom_out()
        if chart is None or not chart.plots:
            self.show_message(empty)
        else:
            self.hint.say(chart.caption)
            self.show_canvas()

    def _offer_zoom_out(self) -> None:
        self.zoom_out.setVisible(self.canvas.is_zoomed or any(box.y_by_hand for box in self.canvas.boxes))

    def _follow_theme(self) -> None:
        self.canvas.set_theme(self._workspace.theme)


class ChartBook(ChartWidget):
    """Several charts, one at a time."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.chooser = Chooser("Chart", "Choose the chart to show.")
        self.chooser.activated.connect(self._turn)
        self.add_controls(self.chooser)
        self._charts: Sequence[Chart] = ()

    def show_charts(
        self, charts: Sequence[Chart], empty: str = "Nothing to draw.", keep_zoom: bool = False
    ) -> None:
        self._charts = charts
        titles = [chart.title for chart in charts]
        self.chooser.offer(
            {
                f"{title} ({index + 1})" if titles.count(title) > 1 else title: index
                for index, title in enumerate(titles)
            }
        )
        self.show_chart(charts[self.chooser.currentIndex()] if charts else None, empty, keep_zoom)

    def _turn(self, index: int) -> None:
        self.show_chart(self._charts[index])
