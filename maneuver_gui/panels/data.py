"""What is loaded, what was understood of it, and what is still missing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QMenu,
    QPushButton,
    QSizePolicy,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
)

from core.analysis.mismatch import orbit_mismatches
from core.formats.questions import listed
from core.formats.summary import describe, first_in_words, place_in_words
from core.model.inputs import Inputs
from core.model.observations import Sensor
from core.report.numbers import counted, speed, utc
from maneuver_gui.actions.editing import Editor
from maneuver_gui.appearance.icons import themed_icon
from maneuver_gui.commands import Commands
from maneuver_gui.panels.coverage import CoverageStrip
from maneuver_gui.panels.panel import Panel
from maneuver_gui.panels.tracks import TracksPanel
from maneuver_gui.widgets.parts import STRETCH, action_button, button, column, frame, label, row, tooltip
from maneuver_gui.widgets.sheet import Sheet, facts, sentences
from maneuver_gui.workspace import Workspace

MOST_FILES_DESCRIBED = 50


@dataclass(frozen=True)
class SummaryLine:
    """A line of the summary."""

    name: str
    text: str
    complete: bool = True
    edit: Callable[[], object] | None = None
    remove: Callable[[], object] | None = None


class SummaryPanel(Panel):
    def __init__(self, workspace: Workspace, commands: Commands, editor: Editor) -> None:
        super().__init__(workspace, workspace.inputs_changed, workspace.theme_changed)
        self._editor = editor
        self.entries: list[SummaryLine] = []
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Loaded data")
        self.tree.setColumnCount(2)
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setMinimumHeight(60)
        self.tree.setStyleSheet("QTreeView::item { padding: 2px; }")
        self.tree.currentItemChanged.connect(self._enable_buttons)
        self.tree.itemActivated.connect(self._edit)
        self.add = QPushButton("Add ▾")
        menu = QMenu(self.add)
        menu.addActions(
            [commands.add_files, commands.learn_habits, commands.type_orbit, commands.type_sensor]
        )
        self.add.setMenu(menu)
        self.edit = button("Edit…", self._edit, "Correct the selected orbit, spacecraft or sensor.")
        self.remove = button("Remove", self._remove, "Undo brings it back.")
        self.setLayout(column(self.tree, row(self.add, self.edit, self.remove, STRETCH, margin=6), spacing=0))

    def refresh(self) -> None:
        theme = self.workspace.theme
        icons = {
            True: themed_icon("check", theme, theme.good),
            False: themed_icon("alert-outline", theme, theme.warning),
        }
        self.tree.clear()
        self.entries = list(_entries(self.workspace.inputs, self._editor))
        for entry in self.entries:
            item = QTreeWidgetItem(self.tree, [entry.name, entry.text])
            item.setIcon(0, icons[entry.complete])
            item.setForeground(1, QColor(theme.muted if entry.complete else theme.warning))
            for position in range(2):
                item.setToolTip(position, tooltip(f"{entry.name}: {entry.text}"))
        self.tree.setColumnWidth(0, min(self.tree.sizeHintForColumn(0) + 6, 150))
        self._enable_buttons()

    def _selected(self) -> SummaryLine:
        index = self.tree.currentIndex()
        return self.entries[index.row()] if index.isValid() and self.entries else SummaryLine("", "")

    def _enable_buttons(self) -> None:
        self.edit.setEnabled(self._selected().edit is not None)
        self.remove.setEnabled(self._selected().remove is not None)

    def _edit(self) -> None:
        if edit := self._selected().edit:
            edit()

    def _remove(self) -> None:
        if remove := self._selected().remove:
            remove()


def _entries(inputs: Inputs, editor: Editor) -> Iterator[SummaryLine]:
    for orbit in inputs.orbits:
        text = utc(orbit.epoch_s, 60.0)
        yield SummaryLine(
            "Orbit", text, True, partial(editor.edit_orbit, orbit), partial(editor.remove_orbit, orbit)
        )
        if orbit.covariance is None:
            yield SummaryLine("Covariance", "none: a wide prior", False, partial(editor.edit_orbit, orbit))
    if not (inputs.orbits or inputs.ephemeris or inputs.element_sets):
        text = "none: found from the tracks" if len(inputs.observations) else "none yet"
        yield SummaryLine("Orbit", text, False, editor.edit_orbit)
    if craft := editor.spacecraft:
        text = f"{craft.mass_kg:g} kg, {craft.drag_area_m2:g} m²" + (", assumed" if craft.assumed else "")
        yield SummaryLine("Spacecraft", text, not craft.assumed, editor.edit_spacecraft)
    if count := len(inputs.observations):
        excluded = f", {len(inputs.excluded_ids):,} excluded" if len(inputs.excluded_ids) else ""
        yield SummaryLine("Observations", f"{count:,}{excluded}")
        when, measured = first_in_words([inputs.observations])
        yield SummaryLine("First, in UTC", when.replace("T", " "))
        yield from (SummaryLine(f"  {kind}", value) for kind, value in measured)
    if inputs.ephemeris:
        states = counted(len(inputs.ephemeris.time_s), "state")
        yield SummaryLine("Ephemeris", states, remove=partial(editor.remove, "the ephemeris", ephemeris=None))
    if inputs.element_sets:
        sets = f"{len(inputs.element_sets.epoch_s):,}"
        yield SummaryLine(
            "Element sets", sets, remove=partial(editor.remove, "the element sets", element_sets=None)
        )
    missing = inputs.missing_sensors()
    for name in missing:
        yield SummaryLine(name, "needs its site or noise", False, partial(editor.edit_sensor, name))
    for sensor in inputs.sensors:
        if sensor.name not in missing:
            edit, remove = partial(editor.edit_sensor, sensor.name), partial(editor.remove_sensor, sensor)
            yield SummaryLine(sensor.name, _place(sensor), True, edit, remove)
    for burn in inputs.announced:
        yield SummaryLine("Announced", f"{utc(burn.epoch_s, 60.0)}, {speed(burn.size_m_s)}")
    if inputs.past_burns:
        others = tuple(source for source in inputs.sources if not source.gives_habits)
        forget = partial(editor.remove, "the past burns", past_burns=(), sources=others)
        yield SummaryLine("Habits", counted(len(inputs.past_burns), "past burn"), remove=forget)
    if inputs.truth:
        yield SummaryLine(
            "Truth", "known: drawn in the views", remove=partial(editor.remove, "the truth", truth=None)
        )


def _place(sensor: Sensor) -> str:
    return place_in_words(sensor.site) if sensor.site else "sensor in orbit"


def _what_is_missing(inputs: Inputs) -> str:
    if names := inputs.missing_sensors():
        remedy = "Double-click it below" if len(names) == 1 else "Double-click each below"
        return f"The site or the noise of {listed(names)} is missing. {remedy}, or drop a table of sensors."
    return "\n".join(inputs.missing() or orbit_mismatches(inputs))


class FilesPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.inputs_changed, workspace.theme_changed)
        self.sheet = Sheet("What was understood of each file")
        self.setLayout(column(self.sheet))

    def refresh(self) -> None:
        inputs = self.workspace.inputs
        described = sorted(inputs.sources, key=lambda source: not source.skipped)[:MOST_FILES_DESCRIBED]
        others = len(inputs.sources) - len(described)
        blocks = (
            sentences("Assumed in reading", inputs.notes),
            *(facts(Path(source.path).name, describe(source)) for source in described),
            sentences("More", [f"The PDF lists {counted(others, 'other file')}."] if others else []),
            sentences("No files", [] if described else ["Drop files on the window to add them."]),
        )
        self.sheet.show_blocks(blocks, self.workspace.theme)


class DataPanel(Panel):
    def __init__(self, workspace: Workspace, commands: Commands, editor: Editor) -> None:
        super().__init__(workspace, workspace.inputs_changed)
        self.object_name = label(role="heading", wrap=False, selectable=True)
        self.object_name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.other_object = action_button(commands.choose_object, "Other object…", "link")
        self.other_object.setVisible(commands.choose_object.isEnabled())
        commands.choose_object.enabledChanged.connect(self.other_object.setVisible)
        self.missing = label(role="warning")
        self._missing_box = frame(column(self.missing, margin=6), "notice")
        self.skipped = button("", self._show_files, "Some records were not used. See why.", "link")
        self.summary = SummaryPanel(workspace, commands, editor)
        self.tracks = TracksPanel(workspace)
        self.files = FilesPanel(workspace)
        self.tabs = QTabWidget()
        for page, title in ((self.summary, "Data"), (self.tracks, "Tracks"), (self.files, "Files")):
            self.tabs.addTab(page, title)
        workspace.began.connect(lambda: self.tabs.setCurrentIndex(0))
        self.coverage = CoverageStrip(workspace)
        name = row(self.object_name, self.other_object)
        name.setStretch(0, 1)
        top = column(name, self._missing_box, self.skipped, spacing=4)
        top.setContentsMargins(10, 10, 10, 0)
        self.setLayout(column(top, self.coverage, self.tabs, spacing=0))

    def refresh(self) -> None:
        inputs = self.workspace.inputs
        names = dict.fromkeys(
            name for name in (inputs.object_name, inputs.object_id) if name not in ("", "UNKNOWN")
        )
        self.object_name.setText(" ".join("  ·  ".join(names).splitlines()) or "Unnamed object")
        self.object_name.setToolTip(tooltip("\n".join(names)))
        self.missing.setText(_what_is_missing(inputs))
        self._missing_box.setVisible(bool(self.missing.text()))
        skipped = sum(count for source in inputs.sources for _, count in source.skipped)
        self.skipped.setText(f"Skipped {counted(skipped, 'record')}: see why")
        self.skipped.setVisible(skipped > 0)
        tracks = int(np.count_nonzero(np.bincount(inputs.observations.track)))
        self.tabs.setTabText(1, f"Tracks ({tracks:,})")
        self.tabs.setTabVisible(1, tracks > 0)
        self.tabs.setTabText(2, f"Files ({len(inputs.sources):,})")

    def _show_files(self) -> None:
        self.tabs.setCurrentWidget(self.files)
