"""The tabs that show one chart, or a few, with little to operate."""

from dataclasses import replace
from typing import Any

from core.model.chart import Chart
from core.model.progress import Progress
from core.report import charts
from core.report.scene import contenders
from maneuver_gui.views.chart_widget import ChartBook, ChartWidget
from maneuver_gui.views.figure import Chooser
from maneuver_gui.views.mark_painter import Highlight
from maneuver_gui.views.overlays import with_candidates
from maneuver_gui.views.view import NO_RESULT, View
from maneuver_gui.workspace import Workspace


class ChartView(View):
    empty = NO_RESULT

    def __init__(self, workspace: Workspace) -> None:
        self.widget = ChartWidget(workspace)
        super().__init__(workspace, self.widget, workspace.inputs_changed)

    def subject(self) -> tuple[Any, ...]:
        return (self.workspace.state.basis,)

    def show_chart(self, chart: Chart | None, keep_zoom: bool) -> None:
        self.widget.show_chart(chart, self.empty, keep_zoom)


class BookView(View):
    def __init__(self, workspace: Workspace) -> None:
        self.widget = ChartBook(workspace)
        super().__init__(workspace, self.widget)

    def show_charts(self, made: tuple[Chart, ...], keep_zoom: bool) -> None:
        self.widget.show_charts(made, NO_RESULT, keep_zoom)


class CoverageView(ChartView):
    empty = "Open or drop an orbit and tracking data, then press Run."

    def refresh(self) -> None:
        inputs = self.workspace.inputs
        self.prepare((inputs,), lambda _: charts.coverage_chart(inputs), self.show_chart)


class ThrustView(ChartView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.axes = Chooser(
            "Axes", "The axes of the acceleration.", {"RTN axes": True, "Inertial axes": False}
        )
        self.axes.activated.connect(self.refresh)
        self.widget.add_controls(self.axes)

    def refresh(self) -> None:
        result, inputs, in_rtn = self.workspace.result, self.workspace.result_inputs, self.axes.currentData()
        self.prepare(
            (result, in_rtn),
            lambda _: result and charts.thrust_chart(result, inputs, in_rtn),
            self.show_chart,
        )


class ElementsView(ChartView):
    def refresh(self) -> None:
        result, event, chosen = self.workspace.result, self.workspace.selected_event, self.chosen
        self.widget.canvas.set_highlight(self.highlight)

        def work(_: Progress) -> Chart | None:
            chart = result and charts.elements_chart(result)
            return with_candidates(chart, event, chosen) if chart and event and event.detected else chart

        self.prepare((result, event, chosen), work, self.show_chart)


class TimelineView(ChartView):
    """Its marks select events, so candidates are drawn as plain lines."""

    def refresh(self) -> None:
        workspace = self.workspace
        result, inputs, event = workspace.result, workspace.result_inputs, workspace.selected_event
        chosen = () if event is None or self.chosen == (event.adopted,) else self.chosen
        self.widget.canvas.set_highlight(Highlight(workspace.event_index))

        def work(_: Progress) -> Chart | None:
            if (chart := result and charts.timeline_chart(result, inputs)) is None:
                return None
            chart = replace(chart, caption=f"{chart.caption} Click a burn to open its landscape.")
            return with_candidates(chart, event, chosen, selectable=False) if event else chart

        self.prepare((result, chosen and event, chosen), work, self.show_chart)


class ComparisonView(ChartView):
    empty = "None of the methods compared has a landscape to mark the epochs on."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.widget.canvas.mark_selected.connect(workspace.show_compared)

    def subject(self) -> tuple[Any, ...]:
        return (self.workspace.comparison,)

    def refresh(self) -> None:
        comparison, shown = self.workspace.comparison, self.workspace.result
        results = comparison.results if comparison else ()
        self.widget.canvas.set_highlight(Highlight(results.index(shown) if shown in results else None))
        self.prepare((), lambda _: comparison and charts.comparison_chart(comparison), self.show_chart)


class MapView(BookView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.select_candidates_on(self.widget.canvas)

    def refresh(self) -> None:
        event, inputs, chosen = self.workspace.selected_event, self.workspace.result_inputs, self.chosen
        self.widget.canvas.set_highlight(self.highlight)
        self.prepare(
            (event, chosen),
            lambda _: charts.surface_charts(event, inputs, chosen) if event else (),
            self.show_charts,
        )


class MethodChartsView(BookView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.select_candidates_on(self.widget.canvas)

    def refresh(self) -> None:
        own = self.workspace.result.charts if self.workspace.result else ()
        self.widget.canvas.set_highlight(self.highlight)
        self.prepare((own,), lambda _: own, self.show_charts)


class RelativeView(BookView):
    waiting = "Flying the candidates…"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.select_candidates_on(self.widget.canvas)

    def refresh(self) -> None:
        workspace = self.workspace
        result, inputs, index = workspace.result, workspace.result_inputs, workspace.event_index
        if result is None:
            self.say(NO_RESULT)
            return
        event = workspace.selected_event
        drawn = self.chosen
        if event and len(drawn) < 2:
            drawn = tuple(sorted({*drawn, *contenders(event)}))
        self.widget.canvas.set_highlight(self.highlight)

        def work(progress: Progress) -> tuple[Chart, ...]:
            from core.report.scene_relative import relative_charts

            return relative_charts(inputs, result, index, drawn, progress)

        self.prepare((drawn, self.burns_of(drawn)), work, self.show_charts)
