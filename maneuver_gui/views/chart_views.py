"""The tabs that show one chart, or a few, with little to operate."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from core.model.chart import Chart
from core.model.progress import Progress
from core.report import charts
from maneuver_gui.views.figure import Chooser
from maneuver_gui.views.overlays import with_candidates, with_events
from maneuver_gui.views.plotting.chart_widget import ChartBook, ChartWidget
from maneuver_gui.views.plotting.marks import Highlight
from maneuver_gui.views.view import NO_RESULT, View
from maneuver_gui.widgets.parts import button
from maneuver_gui.workspace import Workspace

EVENTS_HINT = "Each vertical line is a burn. Click one to select it."
TIMELINE_HINT = " The line marks the selected burn. Click another to open it."


class ChartView(View):
    """One chart of the whole result."""

    empty = "This result has nothing for this view."

    def __init__(self, workspace: Workspace) -> None:
        self.widget = ChartWidget(workspace)
        super().__init__(workspace, self.widget, workspace.inputs_changed)

    def subject(self) -> tuple[Any, ...]:
        return (self.workspace.state.basis,)

    def draw(
        self,
        needs: tuple[Any, ...],
        describe: Callable[[], Chart | None],
        candidates: tuple[int, ...] = (),
        selectable: bool = True,
    ) -> None:
        event, unit = self.workspace.selected_event if candidates else None, self.workspace.dv_unit

        def work(_: Progress) -> Chart | None:
            chart = describe()
            return chart and with_candidates(charts.with_dv_unit(chart, unit), event, candidates, selectable)

        self.prepare((*needs, event, candidates, unit), work, self._show)

    def _show(self, chart: Chart | None, keep_zoom: bool) -> None:
        self.widget.show_chart(chart, self.empty, keep_zoom)


class BookView(View):
    """Several charts, whose marks select candidates."""

    def __init__(self, workspace: Workspace) -> None:
        self.widget = ChartBook(workspace)
        super().__init__(workspace, self.widget)
        self.select_candidates_on(self.widget.canvas)

    def draw(
        self,
        needs: tuple[Any, ...],
        describe: Callable[[Progress], tuple[Chart, ...]],
        candidates: tuple[int, ...] = (),
    ) -> None:
        event, unit = self.workspace.selected_event if candidates else None, self.workspace.dv_unit
        self.widget.canvas.set_highlight(self.highlight)

        def work(progress: Progress) -> list[Chart]:
            made = (charts.with_dv_unit(chart, unit) for chart in describe(progress))
            return [with_candidates(chart, event, candidates) for chart in made]

        self.prepare((*needs, event, candidates, unit), work, self._show)

    def _show(self, made: list[Chart], keep_zoom: bool) -> None:
        self.widget.show_charts(made, NO_RESULT, keep_zoom)


class CoverageView(ChartView):
    empty = "Open or drop an orbit and tracking data, then press Run."

    def subject(self) -> tuple[Any, ...]:
        return (self.workspace.serial,)

    def refresh(self) -> None:
        inputs = self.workspace.inputs
        self.draw((inputs,), partial(charts.coverage_chart, inputs), self.shown_candidates, selectable=False)


class ThrustView(ChartView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.axes = Chooser(
            "Axes", "The axes of the acceleration.", {"RTN axes": True, "Inertial axes": False}
        )
        self.axes.activated.connect(self.refresh)
        self.widget.add_controls(self.axes)
        self.select_candidates_on(self.widget.canvas)

    def refresh(self) -> None:
        result, inputs = self.workspace.result, self.workspace.result_inputs
        if result is not None:
            self.axes.setVisible(result.thrust is not None)
            in_rtn = result.thrust is None or self.axes.currentData()
            self.widget.canvas.set_highlight(self.highlight)
            self.draw(
                (result, in_rtn), partial(charts.thrust_chart, result, inputs, in_rtn), self.singled_out
            )


class ElementsView(ChartView):
    """Its marks select candidates or, on an arc with several maneuvers, events."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.zoom_in = button(
            "Zoom to the burn", self._zoom_to_burn, "From the burn before to the one after."
        )
        self.widget.add_controls(self.zoom_in)
        self.widget.canvas.mark_selected.connect(self._select)
        self.widget.canvas.mark_overlaid.connect(self._overlay)

    @property
    def _of_events(self) -> bool:
        return self.workspace.result is not None and len(self.workspace.result.detected_events) > 1

    def refresh(self) -> None:
        if (result := self.workspace.result) is None:
            return
        index = self.workspace.event_index
        self.zoom_in.setVisible(self._of_events)
        self.widget.canvas.set_highlight(Highlight(index) if self._of_events else self.highlight)

        def describe_events() -> Chart | None:
            chart = charts.elements_chart(result)
            return chart and replace(with_events(chart, result, index), caption=EVENTS_HINT)

        if self._of_events:
            self.draw((result, index), describe_events, self.singled_out, selectable=False)
        else:
            self.draw((result,), partial(charts.elements_chart, result), self.shown_candidates)

    def _select(self, index: int) -> None:
        (self.workspace.select_event if self._of_events else self.workspace.select_candidate)(index)

    def _overlay(self, index: int) -> None:
        if not self._of_events:
            self.toggle_overlay(index)

    def _zoom_to_burn(self) -> None:
        if (result := self.workspace.result) and (event := self.workspace.selected_event):
            index, (first_s, last_s) = self.workspace.event_index, self.widget.canvas.home_range
            earlier, later = (
                [burn.epoch_s for each in events if each.detected for burn in each.answer.maneuvers]
                for events in (result.events[:index], result.events[index + 1 :])
            )
            start_s = min(max(earlier, default=first_s), event.window_s[0])
            self.widget.canvas.zoom_to(start_s, max(min(later, default=last_s), event.window_s[1]))


class TimelineView(ChartView):
    """Its marks select events, so candidates are drawn as plain lines."""

    def refresh(self) -> None:
        result, inputs = self.workspace.result, self.workspace.result_inputs
        self.widget.canvas.set_highlight(Highlight(self.workspace.event_index))

        def describe() -> Chart | None:
            if result is None or (chart := charts.timeline_chart(result, inputs)) is None:
                return None
            return replace(chart, caption=chart.caption + TIMELINE_HINT * bool(result.maneuvers))

        self.draw((result,), describe, self.singled_out, selectable=False)


class ComparisonView(ChartView):
    """Its marks select methods, so candidates are drawn as plain lines."""

    empty = "None of the methods compared searched over the burn's epoch."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.widget.canvas.mark_selected.connect(workspace.show_compared)

    def subject(self) -> tuple[Any, ...]:
        return self.workspace.result_inputs, self.workspace.comparison is None

    def refresh(self) -> None:
        comparison, shown = self.workspace.comparison, self.workspace.result
        if comparison is not None:
            results = comparison.results
            self.widget.canvas.set_highlight(Highlight(results.index(shown) if shown in results else None))
            self.draw(
                results, partial(charts.comparison_chart, comparison), self.singled_out, selectable=False
            )


class MapView(BookView):
    def refresh(self) -> None:
        event, inputs, chosen = self.workspace.selected_event, self.workspace.result_inputs, self.chosen
        self.draw((event,), lambda _: charts.surface_charts(event, inputs, chosen) if event else (), chosen)


class MethodChartsView(BookView):
    def subject(self) -> tuple[Any, ...]:
        return (self.workspace.state.basis,)

    def refresh(self) -> None:
        own = self.workspace.result.charts if self.workspace.result else ()
        self.draw((own,), lambda _: own, self.singled_out)


class RelativeView(BookView):
    waiting = "Propagating the candidates…"

    def refresh(self) -> None:
        workspace = self.workspace
        result, inputs, index = workspace.result, workspace.result_inputs, workspace.event_index
        if result is None:
            self.say(NO_RESULT)
            return
        drawn = self.with_rivals

        def work(progress: Progress) -> tuple[Chart, ...]:
            from core.report.scene.relative import relative_charts

            return relative_charts(inputs, result, index, drawn, progress)

        self.draw((drawn, workspace.selected_event), work)
