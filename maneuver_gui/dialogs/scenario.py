"""The form of a scenario: what is propagated, who watches it, and under which rules."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QGridLayout, QStackedWidget, QTabWidget, QWidget

from core.analysis.simulating import steady_thrust
from core.model.errors import InputError
from core.model.orbit import Burn, ThrustProfile
from core.report.numbers import utc
from core.simulation import FieldOfView, Scenario, Schedule
from core.simulation.checks import LEAST_SPECIFIC_IMPULSE_S, check
from core.simulation.scenario import HOUR_S
from maneuver_gui.widgets.fields import DEGREE_RAD, Choice, NumberField, TextField, form
from maneuver_gui.widgets.parts import STRETCH, Part, button, check_box, column, frame, label, row, scrolling

AXES = ("Radial", "Transverse", "Normal")
HOURS = (0.0, 50_000.0)
RULES = {
    "horizon": "The object must be above the least elevation",
    "field_of_view": "It must be in the sensor's field of view",
    "earth_in_the_way": "The Earth must not be in the way",
    "darkness": "A telescope needs a dark sky",
    "sunlight": "A telescope needs the object in sunlight",
}
FIELD_OF_VIEW = {
    "azimuth_rad": ("Azimuth", (0.0, 360.0)),
    "elevation_rad": ("Elevation", (0.0, 90.0)),
    "half_width_rad": ("Half width", (0.001, 89.9)),
    "half_height_rad": ("Half height", (0.001, 89.9)),
}


class ScenarioForm(QTabWidget):
    """Whatever it has no field for stays as in the scenario that it was given."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self._scenario = scenario
        self.span = NumberField("Span", "h", (0.1, HOURS[1]), scenario.end_s - scenario.start_s, in_si=HOUR_S)
        self.burns = BurnRows(scenario)
        self.specific_impulse = NumberField(
            "Specific impulse",
            "s",
            (LEAST_SPECIFIC_IMPULSE_S, 1e5),
            scenario.specific_impulse_s,
            blank="none: burns turn with RTN",
            tip="With it, finite burns hold an inertial direction and lose mass.",
        )
        self.thrust = [
            *(NumberField(name, "h", HOURS, in_si=HOUR_S) for name in ("From", "Until")),
            *(NumberField(axis, "mm/s²", (-1e3, 1e3), in_si=1e-3, blank="0") for axis in AXES),
        ]
        self.keep_thrust = check_box("Keep the scenario's own thrust, unless another is given here", True)
        self.schedules = [ScheduleForm(schedule, scenario.start_s) for schedule in scenario.schedules]
        rules = scenario.rules
        self.rules = {key: check_box(text, getattr(rules, key)) for key, text in RULES.items()}
        self.elevation = NumberField(
            "Least elevation", "°", (-5, 90), rules.least_elevation_rad, in_si=DEGREE_RAD
        )
        self.noise = NumberField("True noise over stated noise", "", (0, 1000), scenario.noise_scale)

        start = label(f"Hours count from {utc(scenario.start_s, 60.0)} UTC.", "muted", wrap=False)
        thrust: list[Part] = [label("Continuous thrust", "heading"), _captioned(self.thrust)]
        truth: tuple[Part, ...] = (
            row(form(self.span), start, spacing=12),
            label("Burns", "heading"),
            self.burns,
            form(self.specific_impulse),
            *thrust,
        )
        own_thrust = [self.keep_thrust] if scenario.thrust else []
        self.addTab(scrolling(column(*truth, *own_thrust, STRETCH, margin=10)), "Truth")
        self.addTab(self._sensors_page(), "Sensors")
        limits = form(self.elevation, self.noise)
        self.addTab(frame(column(*self.rules.values(), limits, STRETCH, margin=10)), "Rules")

    def _sensors_page(self) -> QWidget:
        chooser = Choice("Sensor", dict(enumerate(each.sensor for each in self._scenario.schedules)))
        pages = QStackedWidget()
        for page in self.schedules:
            pages.addWidget(page)
        chooser.currentIndexChanged.connect(pages.setCurrentIndex)
        return frame(column(form(chooser), pages, margin=10))

    def value(self) -> Scenario:
        given = self._scenario
        ticks: dict = {key: box.isChecked() for key, box in self.rules.items()}
        scenario = replace(
            given,
            end_s=given.start_s + self.span.value(),
            burns=self.burns.value(),
            specific_impulse_s=self.specific_impulse.optional_value(),
            thrust=self._typed_thrust() or (given.thrust if self.keep_thrust.isChecked() else None),
            schedules=tuple(page.value() for page in self.schedules),
            rules=replace(given.rules, least_elevation_rad=self.elevation.value(), **ticks),
            noise_scale=self.noise.value(),
        )
        check(scenario)
        return scenario

    def _typed_thrust(self) -> ThrustProfile | None:
        if not any(field.text().strip() for field in self.thrust):
            return None
        start_s, end_s = (self._scenario.start_s + field.value() for field in self.thrust[:2])
        return steady_thrust(start_s, end_s, [field.optional_value() or 0.0 for field in self.thrust[2:]])


class BurnRows(QWidget):
    """A row left empty is no burn."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self._start_s = scenario.start_s
        self.rows: list[list[NumberField]] = []
        self._grid = QGridLayout()
        self._grid.setSpacing(6)
        self.add = button("Add a burn", self._add_row, "Empty a row to remove its burn.", "link")
        self.setLayout(column(self._grid, row(self.add, STRETCH), spacing=2))
        for burn in scenario.burns or (None,):
            self._add_row(burn)

    def _add_row(self, burn: Burn | None = None) -> None:
        fields = [
            NumberField("Midpoint", "h", HOURS, in_si=HOUR_S, blank="no burn"),
            *(NumberField(axis, "m/s", (-5e3, 5e3), blank="0") for axis in AXES),
            NumberField("Length", "s", (0, 1e7), blank="impulse"),
        ]
        if burn:
            values = (burn.epoch_s - self._start_s, *burn.dv_rtn_m_s, burn.duration_s or None)
            for field, value in zip(fields, values, strict=True):
                field.set_value(value)
        self.rows.append(fields)
        _add_to_grid(self._grid, fields, len(self.rows))

    def value(self) -> tuple[Burn, ...]:
        burns = []
        for midpoint, *others in self.rows:
            *dv_rtn_m_s, duration_s = (field.optional_value() or 0.0 for field in others)
            if midpoint.text().strip() or any(dv_rtn_m_s):
                burns.append(Burn(self._start_s + midpoint.value(), np.array(dv_rtn_m_s), duration_s))
        return tuple(sorted(burns, key=lambda burn: burn.epoch_s))


class ScheduleForm(QWidget):
    def __init__(self, schedule: Schedule, start_s: float) -> None:
        super().__init__()
        self._schedule, self._start_s = schedule, start_s
        track_s = schedule.track_s if math.isfinite(schedule.track_s) else None
        self.interval = NumberField("Between measurements", "s", (0.01, 1e6), schedule.interval_s)
        self.track = NumberField("Longest track", "s", (0, 1e7), track_s, blank="the whole pass")
        revisit_s = schedule.revisit_s or None
        self.revisit = NumberField("Between tracks", "h", HOURS, revisit_s, in_si=HOUR_S, blank="every pass")
        spans_h = ((np.array(span_s) - start_s) / HOUR_S for span_s in schedule.windows_s)
        self._given_windows = "; ".join(f"{first:.6g} to {last:.6g}" for first, last in spans_h)
        self.windows = TextField(
            "Only in these hours", self._given_windows, blank="any; or 10 to 11; 34 to 35"
        )
        view = schedule.field_of_view
        self.view = [
            NumberField(name, "°", limits, getattr(view, key, None), in_si=DEGREE_RAD)
            for key, (name, limits) in FIELD_OF_VIEW.items()
        ]
        heading = label("Field of view, or nothing for the whole sky", "heading")
        timing = form(self.interval, self.track, self.revisit, self.windows)
        self.setLayout(column(timing, heading, _captioned(self.view), STRETCH))

    def value(self) -> Schedule:
        track_s, limited = self.track.optional_value(), any(field.text().strip() for field in self.view)
        return replace(
            self._schedule,
            interval_s=self.interval.value(),
            track_s=math.inf if track_s is None else track_s,
            revisit_s=self.revisit.optional_value() or 0.0,
            windows_s=self._windows_s(),
            field_of_view=FieldOfView(*(field.value() for field in self.view)) if limited else None,
        )

    def _windows_s(self) -> tuple[tuple[float, float], ...]:
        if self.windows.text() == self._given_windows:
            return self._schedule.windows_s
        return tuple(self._window_s(text) for text in self.windows.text().split(";") if text.strip())

    def _window_s(self, text: str) -> tuple[float, float]:
        try:
            first_h, last_h = map(float, text.split("to"))
        except ValueError:
            first_h = last_h = math.nan
        if not 0 <= first_h < last_h < math.inf:
            raise self._refusal(text)
        return self._start_s + first_h * HOUR_S, self._start_s + last_h * HOUR_S

    def _refusal(self, text: str) -> InputError:
        problem = f"The hours of {self._schedule.sensor} cannot be {text.strip()!r}"
        return self.windows.refuse(problem, "Give spans such as 10 to 11; 34 to 35.")


def _captioned(fields: list[NumberField]) -> QGridLayout:
    grid = QGridLayout()
    _add_to_grid(grid, fields, 1)
    return grid


def _add_to_grid(grid: QGridLayout, fields: list[NumberField], line: int) -> None:
    """Line 1 brings the captions with it."""
    for place, field in enumerate(fields):
        if line == 1:
            grid.addWidget(label(field.caption, "small", wrap=False), 0, place)
            grid.setColumnStretch(place, 1)
        grid.addWidget(field, line, place)
