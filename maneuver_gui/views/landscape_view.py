"""The cost landscape: see the rival minima, zoom into one, fit a burn anywhere, or narrow the window."""

from dataclasses import replace

from PySide6.QtCore import QTimer

from core.model.chart import Chart
from core.model.progress import Progress
from core.model.result import Landscape
from core.report import charts
from core.report.charts.landscape import FitMeasure
from core.report.landscape_framing import likely_span_s, linear_probability, suits_linear
from core.report.rivals import ranking
from maneuver_gui.views.figure import Chooser
from maneuver_gui.views.plotting.chart_widget import ChartWidget
from maneuver_gui.views.view import NO_RESULT, View
from maneuver_gui.widgets.parts import button
from maneuver_gui.workspace import Workspace

SETTLE_MS = 120  # a turn of the wheel is many events
SIGMAS_SHOWN = 8
MEASURES: dict[str, tuple[FitMeasure, ...]] = {
    "Δχ²": ("chi2",),
    "WRMS": ("wrms",),
    "Δχ² and WRMS": ("chi2", "wrms"),
}
HINT = "Click a number to select it, Ctrl+click to compare it, or click any epoch to fit a burn there."
HINT_WITHOUT_SCAN = "Click a number to select it, or Ctrl+click to compare it. Scroll to zoom."
HINT_FOR_WINDOW = "Drag across the time in which you know that the burn lies."
NOT_DETECTED = "No maneuver was found. This is where one would lie, had there been one."
SEVERAL_BURNS = "The selected candidate has several burns, but these curves are for one."
NO_LANDSCAPE = "This result has no landscape: its method did not search over the burn's epoch."


class LandscapeView(View):
    def __init__(self, workspace: Workspace) -> None:
        self.widget = ChartWidget(workspace)
        super().__init__(workspace, self.widget)
        self.zoom_in = button("Zoom to ①", self._zoom_to_candidate, "Look closely at the selected minimum.")
        self.window_tool = button(
            "Time window",
            self._arm,
            "Drag across the time in which the burn must lie. Shift+drag does the same.",
        )
        self.window_tool.setCheckable(True)
        self.clear_window = button("Clear window", self._clear_window, "Allow the burn at any time again.")
        self.log_scale = button(
            "Log scale", self.refresh, "Show faint minima too. On the linear scale, area is probability."
        )
        self.log_scale.setCheckable(True)
        self.measure = Chooser(
            "Measure of fit",
            "Δχ² is the misfit above the best epoch's. WRMS is the residuals' size in units of their noise.",
            {name: name for name in MEASURES},
        )
        self.measure.activated.connect(self.refresh)
        self.widget.add_controls(
            self.measure, self.log_scale, self.zoom_in, self.window_tool, self.clear_window
        )
        self._settled = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settled.timeout.connect(self.refresh)
        self._landscape: Landscape | None = None
        self._followed = 0

        canvas = self.widget.canvas
        canvas.describe_x = self._describe
        canvas.zoomed.connect(self._settled.start)
        self.select_candidates_on(canvas)
        canvas.x_clicked.connect(self._fit_at)
        canvas.span_dragged.connect(self._set_window)

    @property
    def _has_scan(self) -> bool:
        event = self.workspace.selected_event
        return event is not None and event.scan is not None

    def refresh(self) -> None:
        workspace, canvas = self.workspace, self.widget.canvas
        result, event, inputs = workspace.result, workspace.selected_event, workspace.result_inputs
        if result is None or event is None or event.landscape is None:
            self.say(NO_RESULT if result is None else NO_LANDSCAPE)
            return
        window_s = event.prior.window_s if event.prior else None
        canvas.set_highlight(replace(self.highlight, window=window_s))
        if workspace.candidate is not None:
            self.zoom_in.setText(f"Zoom to {ranking(event).mark(workspace.candidate_index)}")
        self.measure.setVisible(charts.has_chi2(event))
        self.zoom_in.setVisible(workspace.candidate is not None)
        self.window_tool.setVisible(self._has_scan)
        self.clear_window.setVisible(window_s is not None)
        self._arm()
        self._follow_selection()
        if not self.shows_subject:
            self.log_scale.setChecked(not suits_linear(event))

        linear, unit = not self.log_scale.isChecked(), workspace.dv_unit
        measures = MEASURES[self.measure.currentText()]
        index, whole, chosen = workspace.event_index, event.landscape, self.chosen
        span_s = canvas.x_range if self._has_scan and self.shows_subject and canvas.is_zoomed else None

        def work(_: Progress) -> tuple[Landscape, Chart | None]:
            landscape = whole
            if span_s is not None and (inside_s := _overlap(span_s, whole)):
                from core.analysis.revising import zoom_landscape

                landscape = charts.with_detail(whole, zoom_landscape(result, index, *inside_s))
            chart = charts.landscape_chart(event, inputs, landscape, chosen, measures)
            chart = chart and charts.with_dv_unit(chart, unit)
            return landscape, linear_probability(chart) if chart and linear else chart

        self.prepare((event, span_s, chosen, linear, unit, measures), work, self._show)

    def _show(self, made: tuple[Landscape, Chart | None], keep_zoom: bool) -> None:
        self._landscape, chart = made
        self.widget.show_chart(chart, NO_LANDSCAPE, keep_zoom)
        self._arm()
        event = self.workspace.selected_event
        if not keep_zoom and event and (span_s := likely_span_s(event)):
            self.widget.canvas.zoom_to(*span_s)

    def _describe(self, epoch_s: float) -> str:
        event = self.workspace.selected_event
        return (
            charts.landscape_readout(event, epoch_s, self.workspace.dv_unit, self._landscape) if event else ""
        )

    def _arm(self) -> None:
        armed = self._has_scan and self.window_tool.isChecked()
        self.widget.canvas.set_tool("span" if self._has_scan else None, armed)
        event, hint = self.workspace.selected_event, HINT if self._has_scan else HINT_WITHOUT_SCAN
        if event is not None and not event.detected:
            hint = f"{NOT_DETECTED} {hint}"
        elif (candidate := self.workspace.candidate) and len(candidate.maneuvers) > 1:
            hint = f"{SEVERAL_BURNS} {hint}"
        self.widget.hint.say(HINT_FOR_WINDOW if armed else hint)

    def _follow_selection(self) -> None:
        """A candidate selected elsewhere is brought into a zoomed view."""
        candidate, (low_s, high_s) = self.workspace.candidate, self.widget.canvas.x_range
        changed, self._followed = (
            self._followed != self.workspace.candidate_index,
            self.workspace.candidate_index,
        )
        if changed and self.shows_subject and candidate and candidate.maneuvers:
            epoch_s, half_s = candidate.maneuvers[0].epoch_s, (high_s - low_s) / 2
            if not low_s <= epoch_s <= high_s:
                self.widget.canvas.zoom_to(epoch_s - half_s, epoch_s + half_s)

    def _zoom_to_candidate(self) -> None:
        if (candidate := self.workspace.candidate) and (burns := candidate.maneuvers):
            low_s, high_s = self.widget.canvas.home_range
            widest = max(SIGMAS_SHOWN * burn.sigma_epoch_s + burn.duration_s / 2 for burn in burns)
            margin_s = min(max(widest, 1.0), (high_s - low_s) / 4)
            self.widget.canvas.zoom_to(burns[0].epoch_s - margin_s, burns[-1].epoch_s + margin_s)

    def _fit_at(self, epoch_s: float) -> None:
        event = self.workspace.selected_event
        if event and event.landscape and self._has_scan and not self.window_tool.isChecked():
            first_s, last_s = event.landscape.epoch_s[[0, -1]]
            self.workspace.fit_at(float(min(max(epoch_s, first_s), last_s)))

    def _set_window(self, start_s: float, end_s: float) -> None:
        self.window_tool.setChecked(False)
        self._arm()
        self.workspace.set_window((start_s, end_s))

    def _clear_window(self) -> None:
        self.workspace.set_window(None)


def _overlap(span_s: tuple[float, float], landscape: Landscape) -> tuple[float, float] | None:
    start_s, end_s = max(span_s[0], landscape.epoch_s[0]), min(span_s[1], landscape.epoch_s[-1])
    return (float(start_s), float(end_s)) if start_s < end_s else None
