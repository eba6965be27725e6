"""Residuals against time, beside their histogram and quantiles. Observations are excluded here."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtWidgets import QMenu

from core.model.arrays import Ints
from core.model.chart import Chart
from core.model.observations import Kind
from core.model.result import Event, Residuals
from core.report import charts
from core.report.numbers import capitalized, significant
from core.report.palette import CURVE, GREY
from core.report.rivals import ranking
from maneuver_gui.views.figure import Chooser
from maneuver_gui.views.overlays import laid_over, with_candidates, with_exclusions, without_gaps
from maneuver_gui.views.plotting.chart_widget import ChartWidget
from maneuver_gui.views.view import NO_RESULT, View
from maneuver_gui.widgets.parts import button, column
from maneuver_gui.workspace import Workspace

WITH, WITHOUT, BOTH = "With the maneuver", "Without the maneuver", "With and without"
WHOLE_ARC = "The whole arc"
NO_RESIDUALS = "This result has no residuals: its method does not fit the observations one by one."


class ShownFit(NamedTuple):
    name: str
    colour: int
    residuals: Residuals
    span_s: tuple[float, float] = (-np.inf, np.inf)


class Drawn(NamedTuple):
    against_time: Chart | None
    distributions: tuple[Chart, ...]
    kinds: list[int]
    sensors: list[str]
    summary: str


class ResidualView(View):
    def __init__(self, workspace: Workspace) -> None:
        self.widget = ChartWidget(workspace)
        super().__init__(workspace, self.widget, workspace.inputs_changed)
        self.fit = Chooser("Fit", "The residuals of the fit with the selected maneuver, or of one with none.")
        self.sensor = Chooser("Sensor", "Show one sensor alone.")
        self.kind = Chooser("Measurement", "Show one kind of measurement alone.")
        self.close_gaps = button(
            "Close gaps", self.refresh, "Space the observations evenly, so that short tracks can be seen."
        )
        self.close_gaps.setCheckable(True)
        self.lasso = button(
            "Lasso", self._arm, "Draw a loop around observations to exclude them. Shift+drag does the same."
        )
        self.lasso.setCheckable(True)
        self.include_all = button("Include all", self._include_all, "Bring back every excluded observation.")
        self.run_again = button(
            "Run again", workspace.run, "Fit without the excluded observations.", "primary"
        )
        self.widget.add_controls(
            self.fit, self.sensor, self.kind, self.close_gaps, self.lasso, self.include_all, self.run_again
        )
        for chooser in (self.fit, self.sensor, self.kind):
            chooser.activated.connect(self.refresh)

        self.histogram, self.quantiles = ChartWidget(workspace), ChartWidget(workspace)
        self.widget.body.addLayout(column(self.histogram, self.quantiles, spacing=0), 1)
        self.widget.body.setStretch(0, 3)
        menu = QMenu(self)
        for title, part in (
            ("Residuals", self.widget),
            ("Histogram", self.histogram),
            ("Quantiles", self.quantiles),
        ):
            part.exporter.menu.setTitle(title)
            menu.addMenu(part.exporter.menu)
            part.bar.setVisible(part is self.widget)
        self.widget.export.setMenu(menu)

        canvas = self.widget.canvas
        canvas.point_clicked.connect(self._toggle_one)
        canvas.points_lassoed.connect(self._toggle)
        self.select_candidates_on(canvas)

    @property
    def _can_exclude(self) -> bool:
        return len(self.workspace.result_inputs.observations) > 0

    def refresh(self) -> None:
        workspace = self.workspace
        if workspace.result is None:
            self.say(NO_RESULT)
            return
        choices = self._fits()
        if not choices:
            self.say(NO_RESIDUALS)
            return
        self.fit.offer({name: name for name in choices})
        fits, event, chosen = choices[self.fit.currentText()], workspace.selected_event, self.shown_candidates
        sensor, kind = (
            each.currentData() if self.shows_subject else None for each in (self.sensor, self.kind)
        )
        excluded_ids, gaps_closed = workspace.inputs.excluded_ids, self.close_gaps.isChecked()
        self.include_all.setVisible(len(excluded_ids) > 0)
        self.run_again.setVisible(not np.array_equal(excluded_ids, workspace.result_inputs.excluded_ids))
        self.lasso.setVisible(self._can_exclude)
        self._arm()
        self.widget.canvas.set_highlight(self.highlight)

        def work(_: object) -> Drawn:
            drawn = _drawn(fits, sensor, kind)
            if (chart := drawn.against_time) is None:
                return drawn
            chart = with_candidates(chart, event, chosen)
            chart = without_gaps(chart) if gaps_closed else chart
            return drawn._replace(against_time=with_exclusions(chart, excluded_ids))

        self.prepare((fits, sensor, kind, chosen, gaps_closed, workspace.inputs), work, self._show)

    def _fits(self) -> dict[str, tuple[ShownFit, ...]]:
        """What can be shown, under the words that choose it."""
        result, event = self.workspace.result, self.workspace.selected_event
        if result is None:
            return {}
        with_it: list[ShownFit] = []
        for index in self.shown_candidates if result.thrust_arcs else self.chosen:
            residuals = event.candidates[index].residuals if event else None
            if residuals is None and event and event.detected and index == event.adopted:
                residuals = result.residuals
            if event and residuals is not None:
                ranked = ranking(event)
                # Two candidates of one row share its colour, which could not tell their points apart.
                colour = (
                    CURVE if with_it and with_it[0].colour == ranked.of(index).rank else ranked.of(index).rank
                )
                with_it.append(ShownFit(f"With {ranked.mark(index)}", colour, residuals))
        maneuvered = bool(
            result.detected_events or result.thrust_arcs or (result.thrust and result.thrust.spans_s)
        )
        if not with_it and maneuvered and result.residuals is not None:
            name = "With the adopted maneuver" if result.detected_events else "With thrust"
            with_it.append(ShownFit(name, 0, result.residuals))
        ballistic = result.residuals_ballistic or (None if maneuvered else result.residuals)
        without = (
            (ShownFit("With no maneuver", GREY, ballistic, self._span_of_event_s()),) if ballistic else ()
        )
        choices = {
            WITH: tuple(with_it),
            WITHOUT: without,
            BOTH: (*with_it, *without) if with_it and without else (),
            WHOLE_ARC: (ShownFit("Whole arc", 0, result.residuals),)
            if result.residuals and len(result.events) > 1
            else (),
        }
        order = (WITH, WITHOUT, BOTH, WHOLE_ARC) if maneuvered else (WITHOUT, WITH, BOTH, WHOLE_ARC)
        return {name: choices[name] for name in order if choices[name]}

    def _span_of_event_s(self) -> tuple[float, float]:
        """On a long arc, the selected event's part of the residuals with no maneuver."""
        events = self.workspace.result.events if self.workspace.result else ()
        if len(events) < 2:
            return -np.inf, np.inf
        (start_s, end_s), *later = map(_fitted_span_s, events[self.workspace.event_index :])
        # Neighbouring fits overlap, and the later one's rows are those that the result keeps.
        return start_s, min([end_s, *(np.nextafter(next_s, -np.inf) for next_s, _ in later)])

    def _show(self, drawn: Drawn, keep_zoom: bool) -> None:
        if not keep_zoom:
            self.sensor.clear()
            self.kind.clear()
        asked = self.sensor.currentData(), self.kind.currentData()
        self.sensor.offer({"All sensors": None} | {name: name for name in drawn.sensors})
        self.kind.offer({"All kinds": None} | {capitalized(Kind(kind).label): kind for kind in drawn.kinds})
        self.sensor.setVisible(len(drawn.sensors) > 1)
        self.kind.setVisible(len(drawn.kinds) > 1)
        if asked != (self.sensor.currentData(), self.kind.currentData()):
            self.refresh()
            return
        self.widget.show_chart(drawn.against_time, NO_RESIDUALS, keep_zoom)
        advice = " Click or lasso observations to exclude them." if self._can_exclude else ""
        self.widget.hint.say(drawn.summary + advice)
        for part, chart in zip(
            (self.histogram, self.quantiles), drawn.distributions or (None, None), strict=True
        ):
            part.show_chart(chart, "Too few residuals.")

    def _arm(self) -> None:
        self.widget.canvas.set_tool("lasso" if self._can_exclude else None, self.lasso.isChecked())

    def _toggle_one(self, observation_id: int) -> None:
        self._toggle(np.array([observation_id]))

    def _toggle(self, ids: Ints) -> None:
        """Exclude these, or include them again if they all were excluded."""
        if self._can_exclude and len(ids):
            self.workspace.set_excluded(ids, not np.isin(ids, self.workspace.inputs.excluded_ids).all())

    def _include_all(self) -> None:
        self.workspace.set_excluded(self.workspace.inputs.excluded_ids, False)


def _fitted_span_s(event: Event) -> tuple[float, float]:
    fitted = event.answer.residuals if event.candidates else None
    return (float(fitted.time_s.min()), float(fitted.time_s.max())) if fitted else event.window_s


def _drawn(fits: tuple[ShownFit, ...], sensor: str | None, kind: int | None) -> Drawn:
    """The kinds on offer are those of the chosen sensor, so that no choice leaves the view empty."""
    first = _only(fits[0], None, None)
    sensors = [first.sensor_names[index] for index in np.unique(first.sensor)]
    kinds = np.unique(_only(fits[0], sensor, None).kind).tolist()
    shown = [fit._replace(residuals=_only(fit, sensor, kind)) for fit in fits]
    shown = [fit for fit in shown if len(fit.residuals.id)]
    summary = "; ".join(f"{fit.name}: WRMS {significant(fit.residuals.wrms)}" for fit in shown) + "."
    sets = [
        (charts.residual_chart(fit.residuals), *charts.residual_distribution_charts(fit.residuals))
        for fit in shown
    ]
    merged = [
        same[0]
        if len(same) == 1
        else laid_over([(fit.name, fit.colour, chart) for fit, chart in zip(shown, same, strict=True)])
        for same in zip(*sets, strict=False)
    ]
    return Drawn(merged[0] if merged else None, tuple(merged[1:]), kinds, sensors, summary)


def _only(fit: ShownFit, sensor: str | None, kind: int | None) -> Residuals:
    residuals = fit.residuals
    rows = (fit.span_s[0] <= residuals.time_s) & (residuals.time_s <= fit.span_s[1])
    if kind is not None:
        rows &= residuals.kind == kind
    if sensor is not None:
        rows &= np.array([name == sensor for name in residuals.sensor_names])[residuals.sensor]
    columns: dict[str, Any] = {
        name: column[rows] for name, column in vars(residuals).items() if isinstance(column, np.ndarray)
    }
    return replace(residuals, **columns)
