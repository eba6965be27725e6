"""The tracks, each with a tick that keeps it in the analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from core.earth.time import format_utc
from core.model.arrays import Floats, Ints
from core.model.inputs import Inputs
from core.model.observations import Observations
from core.model.result import Residuals
from core.report.numbers import significant
from maneuver_gui.panels.panel import Panel
from maneuver_gui.widgets.parts import STRETCH, button, column, row
from maneuver_gui.widgets.table import TEXT, TICK, Index, TextModel, TextTable
from maneuver_gui.workspace import Workspace

HEADER = ("Start (UTC)", "Sensor", "Used", "WRMS")
TRACK_WRMS = (
    "The track's residuals under the selected candidate, in units of the sensor's noise. Near 1 is a good "
    "fit. A figure in brackets is of a track that the fit set aside."
)
TICK_WIDTH_PX = 20
PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
TICKABLE = PLAIN | Qt.ItemFlag.ItemIsUserCheckable


@dataclass(frozen=True, eq=False)
class TrackIndex:
    """One entry a track, but for `of_row`, which gives each observation's entry."""

    observations: Observations
    of_row: Ints
    start_s: Floats
    sensor: Ints
    count: Ints

    @classmethod
    def of(cls, seen: Observations) -> "TrackIndex":
        _, first, of_row, count = np.unique(seen.track, True, True, True)
        return cls(seen, of_row, seen.time_s[first], seen.sensor[first], count)


class TracksModel(TextModel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.tracks = TrackIndex.of(workspace.inputs.observations)
        self._used = self.tracks.count
        self._wrms = np.full(len(self._used), np.nan)
        self._was_fitted = np.zeros(len(self._used), bool)
        self.meanings = {"WRMS": TRACK_WRMS}
        self.sort_keys = self._keys

    def count_used(self, inputs: Inputs) -> None:
        excluded = ~inputs.is_included
        left_out = np.bincount(self.tracks.of_row[excluded], minlength=len(self.tracks.count))
        self._used = self.tracks.count - left_out
        self.cells = cache(self.words)

    def measure(self, residuals: Residuals | None) -> None:
        """Over a track's kept points, or over all of them if the fit kept none."""
        count = len(self.tracks.count)
        self._wrms, self._was_fitted = np.full(count, np.nan), np.zeros(count, bool)
        if residuals is not None:
            _, rows, places = np.intersect1d(self.tracks.observations.id, residuals.id, return_indices=True)
            track, kept = self.tracks.of_row[rows], residuals.kept[places]
            self._was_fitted[track[kept]] = True
            counts = kept | ~self._was_fitted[track]
            squares = (residuals.value / residuals.sigma)[places] ** 2
            sums, points = (np.bincount(track[counts], each, count) for each in (squares[counts], None))
            np.sqrt(sums / np.maximum(points, 1), out=self._wrms, where=points > 0)
        self.cells = cache(self.words)

    def words(self, item: int) -> tuple[str, ...]:
        start = format_utc(float(self.tracks.start_s[item]), 0)[:16].replace("T", " ")
        used, count = self._used[item], self.tracks.count[item]
        sensor = self.tracks.observations.sensor_names[self.tracks.sensor[item]]
        fit = significant(float(self._wrms[item]), 2) if np.isfinite(self._wrms[item]) else ""
        fit = fit if self._was_fitted[item] or not fit else f"({fit})"
        return start, sensor, str(count) if used == count else f"{used} of {count}", fit

    def flags(self, index: Index) -> Qt.ItemFlag:
        return TICKABLE if index.column() == 0 else PLAIN

    def data(self, index: Index, role: int = TEXT) -> Any:
        if role != TICK or index.column() != 0:
            return super().data(index, role)
        item = self.order[index.row()]
        if self._used[item] == self.tracks.count[item]:
            return Qt.CheckState.Checked
        return Qt.CheckState.PartiallyChecked if self._used[item] else Qt.CheckState.Unchecked

    def setData(self, index: Index, value: Any, role: int = TICK) -> bool:
        self.use([self.order[index.row()]], Qt.CheckState(value) == Qt.CheckState.Checked)
        return True

    def use(self, items: Sequence[int], used: bool) -> None:
        ids = self.tracks.observations.id[np.isin(self.tracks.of_row, items)]
        self._workspace.set_excluded(ids, not used)

    def toggle(self, items: list[int]) -> None:
        self.use(items, not self._used[items].any())

    def _keys(self, position: int) -> list[Any]:
        names = np.array(self.tracks.observations.sensor_names)[self.tracks.sensor]
        return (self.tracks.start_s, names, self._used, np.nan_to_num(self._wrms))[position].tolist()


class TracksTable(TextTable):
    rows: TracksModel

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self.rows.toggle(self.selected_items())
        else:
            super().keyPressEvent(event)


class TracksPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.inputs_changed, workspace.selection_changed)
        self.rows = TracksModel(workspace)
        self.table = TracksTable("Tracks", self.rows)
        self.table.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        self.table.make_sortable()
        tip = "Leave the selected tracks out of the analysis, or take them back. The space bar does the same."
        self.toggle = button("Tick or untick", lambda: self.rows.toggle(self.table.selected_items()), tip)
        self.toggle.setEnabled(False)
        self.table.selectionModel().selectionChanged.connect(self._enable_toggle)
        self.use_all = button("Use all", self._use_all, "Take back every excluded observation.")
        self.setLayout(column(self.table, row(self.toggle, self.use_all, STRETCH, margin=6), spacing=0))

    def refresh(self) -> None:
        inputs, rows = self.workspace.inputs, self.rows
        same_tracks = rows.tracks.observations is inputs.observations and bool(rows.header)
        if not same_tracks:
            rows.tracks = TrackIndex.of(inputs.observations)
        rows.count_used(inputs)
        is_of_these = self.workspace.result_inputs.observations is inputs.observations
        rows.measure(self.workspace.residuals if is_of_these else None)
        if not same_tracks:
            self.table.show_rows(HEADER, len(rows.tracks.count), rows.words)
            self.table.setColumnWidth(0, self.table.columnWidth(0) + TICK_WIDTH_PX)
        self.table.viewport().update()
        self.use_all.setEnabled(len(inputs.excluded_ids) > 0)
        self._enable_toggle()

    def _enable_toggle(self) -> None:
        self.toggle.setEnabled(self.table.selectionModel().hasSelection())

    def _use_all(self) -> None:
        self.workspace.set_excluded(self.workspace.inputs.excluded_ids, False)
