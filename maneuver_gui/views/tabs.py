"""Every view of the analysis, a tab each. A tab is offered when the result has something for it."""

from PySide6.QtWidgets import QTabWidget

from maneuver_gui.views import chart_views
from maneuver_gui.views.landscape_view import LandscapeView
from maneuver_gui.views.orbit_view import GroundView, OrbitView
from maneuver_gui.views.residual_view import ResidualView
from maneuver_gui.views.view import View
from maneuver_gui.widgets.parts import tooltip
from maneuver_gui.workspace import Workspace


class ViewTabs(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.timeline = chart_views.TimelineView(workspace)
        self.landscape = LandscapeView(workspace)
        self.maps = chart_views.MapView(workspace)
        self.comparison = chart_views.ComparisonView(workspace)
        self.thrust = chart_views.ThrustView(workspace)
        self.orbit = OrbitView(workspace)
        self.ground = GroundView(workspace)
        self.relative = chart_views.RelativeView(workspace)
        self.residuals = ResidualView(workspace)
        self.elements = chart_views.ElementsView(workspace)
        self.method_charts = chart_views.MethodChartsView(workspace)
        self.coverage = chart_views.CoverageView(workspace)
        for page, title, tip in (
            (self.timeline, "Timeline", "Every burn and thrust arc, and the running total of delta-v."),
            (self.landscape, "Cost landscape", "How well a burn at each epoch explains the data."),
            (self.maps, "Heat maps", "One long burn by start and duration, and two burns by their epochs."),
            (self.comparison, "Methods", "Each method's burn epoch on one landscape."),
            (self.thrust, "Thrust", "The acceleration against time, with its 3σ bands."),
            (self.orbit, "3D orbit", "The orbit round the globe, and the rivals' paths from close by."),
            (self.ground, "Ground track", "Where the satellite is over the Earth."),
            (self.relative, "Relative motion", "How far each rival is from the orbit with no maneuver."),
            (self.residuals, "Residuals", "Measured minus computed. Exclude observations here."),
            (self.elements, "Elements", "The mean elements across the burns."),
            (self.method_charts, "Method's charts", "The charts that belong to the method that was run."),
            (self.coverage, "Coverage", "When there are data, and from which sensor."),
        ):
            self.setTabToolTip(self.addTab(page, title), tooltip(tip))
        self._run: object = ()
        self._event_index = 0
        self.timeline.widget.canvas.mark_selected.connect(self._open_event)
        workspace.selection_changed.connect(self._offer_tabs)
        self._offer_tabs()

    def view_names(self) -> list[str]:
        """Those on offer. Each is also the attribute that holds its page."""
        offered = self._offered()
        return [name for name, page in vars(self).items() if isinstance(page, View) and offered[page]]

    def _offered(self) -> dict[View, bool]:
        """In the order in which they would be opened."""
        result, event = self._workspace.result, self._workspace.selected_event
        arcs = result.thrust_arcs if result else ()
        thrusting = bool(arcs or (result and result.thrust and result.thrust.spans_s))
        has_residuals = bool(result and (result.residuals or result.residuals_ballistic))
        return {
            self.comparison: self._workspace.comparison is not None,
            self.timeline: bool(result and len(result.detected_events) + len(arcs) > 1),
            self.thrust: bool(arcs or (result and result.thrust)),
            self.landscape: bool(result and any(each.landscape for each in result.events)),
            self.maps: bool(event and event.surfaces),
            self.elements: bool(result and result.elements),
            self.method_charts: bool(result and result.charts),
            self.residuals: has_residuals or bool(event and any(each.residuals for each in event.candidates)),
            self.orbit: result is not None,
            self.ground: result is not None,
            self.relative: thrusting or bool(result and result.detected_events),
            self.coverage: True,
        }

    def _offer_tabs(self) -> None:
        workspace, offered, current = self._workspace, self._offered(), self.currentWidget()
        run = workspace.state.basis
        new_run, self._run = run is not self._run, run
        new_event, self._event_index = workspace.event_index != self._event_index, workspace.event_index
        if (
            not isinstance(current, View)
            or not offered[current]
            or (new_run and (current is self.coverage or self._is_new_kind(offered)))
        ):
            current = next(page for page, is_offered in offered.items() if is_offered)
        elif new_event and not new_run and current is self.timeline:
            current = self._page_of_event()
        # The page to show comes first, so that hiding a tab does not wake its neighbour.
        self.setTabVisible(self.indexOf(current), True)
        self.setCurrentWidget(current)
        for page, is_offered in offered.items():
            if self.isTabVisible(self.indexOf(page)) != is_offered:
                self.setTabVisible(self.indexOf(page), is_offered)

    def _is_new_kind(self, offered: dict[View, bool]) -> bool:
        """Whether the leading view is new. If not, a new run stays on the analyst's tab."""
        leading = next(page for page, is_offered in offered.items() if is_offered)
        return not self.isTabVisible(self.indexOf(leading))

    def _page_of_event(self) -> View:
        event = self._workspace.selected_event
        return self.landscape if event and event.landscape else self.timeline

    def _open_event(self, index: int) -> None:
        self._workspace.select_event(index)
        self.setCurrentWidget(self._page_of_event())
