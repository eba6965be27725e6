"""The forms of a report and of a prediction."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from PySide6.QtWidgets import QGridLayout, QWidget

from core.model.errors import InputError
from core.report.burns import spent_m_s, when
from core.report.numbers import speed
from core.report.rivals import leading_event, ranking
from core.report.settings import PAPERS, SECTIONS, ReportSettings
from maneuver_gui.dialogs.base import FormDialog
from maneuver_gui.dialogs.paths import DestinationField
from maneuver_gui.preferences import Preferences
from maneuver_gui.widgets.fields import Choice, TextField, TimeField, form
from maneuver_gui.widgets.parts import check_box, column, label
from maneuver_gui.work import PredictionRequest
from maneuver_gui.workspace import Workspace

PREDICTION_FORMATS = {".oem": "OEM, with covariance", ".tle": "TLE, fitted to the prediction"}
FUTURE_THRUST = {True: "Goes on as it was", False: "Stops at the last observation"}


class ReportDialog(FormDialog):
    """Its value is the settings and the path. It remembers the settings."""

    def __init__(
        self,
        parent: QWidget,
        name: str,
        then: Callable[[tuple[ReportSettings, Path]], object],
        with_sections: bool = True,
    ) -> None:
        super().__init__(parent, "Export PDF", then, "Export")
        earlier = _remembered_settings()
        self.texts = {
            "title": TextField("Title", earlier.title, blank="from the object's name"),
            "author": TextField("Author", earlier.author),
            "organization": TextField("Organization", earlier.organization),
            "marking": TextField("Marking", earlier.marking, blank="for every page's header and footer"),
        }
        self.paper = Choice("Paper", {paper: paper for paper in PAPERS}, earlier.paper)
        self.destination = DestinationField(name, ".pdf")
        self.sections = {key: check_box(text, key in earlier.sections) for key, text in SECTIONS.items()}
        grid = QGridLayout()
        grid.setHorizontalSpacing(20)
        for place, box in enumerate(self.sections.values()):
            grid.addWidget(box, *reversed(divmod(place, (len(SECTIONS) + 1) // 2)))
        hint = label("Page one always gives the verdict. These follow it where they apply:", "muted")
        fields = form(*self.texts.values(), self.paper, self.destination.row)
        self.lay_out(fields, *([column(hint, grid)] if with_sections else []))

    def value(self) -> tuple[ReportSettings, Path]:
        settings = ReportSettings(
            paper=self.paper.value(),
            sections=tuple(key for key, box in self.sections.items() if box.isChecked()),
            **{key: field.text().strip() for key, field in self.texts.items()},
        )
        Preferences().put("report", asdict(settings))
        return settings, self.destination.checked_path()


def _remembered_settings() -> ReportSettings:
    try:
        return ReportSettings(**Preferences().get("report", {}))
    except (TypeError, InputError):
        return ReportSettings()


class PredictionDialog(FormDialog):
    """Only the last event's candidates differ in where the object goes next."""

    def __init__(
        self, parent: QWidget, workspace: Workspace, then: Callable[[PredictionRequest], object]
    ) -> None:
        super().__init__(parent, "Export a prediction", then, "Export")
        assert workspace.result is not None
        self._inputs, self._result = workspace.result_inputs, workspace.result
        self._event = leading_event(self._result)
        event = None if self._event is None else self._result.events[self._event]
        wordings: dict[int | None, str] = {None: "The fitted orbit"}
        if event and event.detected:
            ranked, wordings = ranking(event), {}
            for rival in ranked.rivals:
                for index in rival.members:
                    each, chance = event.candidates[index], rival.percent if index == rival.lead else ""
                    name = f"{ranked.mark(index)} {chance}".strip()
                    wordings[index] = (
                        f"{name}: {when(each)}, {speed(spent_m_s(each), unit=workspace.dv_unit)}"
                    )
        selected = workspace.candidate_index if workspace.selected_event is event else event and event.adopted
        self.candidate = Choice("Candidate", wordings, selected)
        self.until = TimeField("Until", blank="three days after the data")
        self.thrust = Choice("Thrust", FUTURE_THRUST, True, "It had not stopped when the data ended.")
        is_thrusting = any(arc.ongoing for arc in self._result.thrust_arcs)
        self.format = Choice("Format", PREDICTION_FORMATS)
        self.destination = DestinationField(f"{self._inputs.object_name} prediction", ".oem")
        self.format.currentIndexChanged.connect(lambda: self.destination.set_suffix(self.format.value()))
        self.lay_out(
            label("Where the object will be, from the last observation on, so that a sensor can find it."),
            form(
                self.candidate, *[self.thrust] * is_thrusting, self.until, self.format, self.destination.row
            ),
        )

    def value(self) -> PredictionRequest:
        until_s, orbit = self.until.optional_value(), self._result.orbit
        if until_s is not None and orbit is not None and until_s <= orbit.epoch_s:
            raise self.until.refuse("This date is before the last observation", "Give a later one.")
        return PredictionRequest(
            self._inputs,
            self._result,
            self._event or 0,
            self.candidate.value(),
            until_s,
            self.format.value() == ".tle",
            self.destination.checked_path(),
            self.thrust.value(),
        )
