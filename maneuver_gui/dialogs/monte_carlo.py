"""The outcome of Monte Carlo runs, in a window of its own so that several can stand side by side."""

from collections.abc import Callable

from PySide6.QtWidgets import QTabWidget, QWidget

from core.methods.registry import method_named
from core.model.studies import MonteCarlo
from maneuver_gui.dialogs.base import Dialog
from maneuver_gui.views.plotting.chart_widget import ChartBook
from maneuver_gui.widgets.parts import column, frame, label
from maneuver_gui.widgets.sheet import Sheet, sentences, tabulated
from maneuver_gui.workspace import Workspace


class MonteCarloWindow(Dialog):
    def __init__(
        self, parent: QWidget, workspace: Workspace, study: MonteCarlo, export: Callable[[QWidget], object]
    ) -> None:
        super().__init__(parent, f"Monte Carlo: {method_named(study.method).title}, {study.runs:,} runs")
        self.study = study
        self.charts = ChartBook(workspace)
        self.charts.show_charts(study.charts)
        self.figures = Sheet("Figures")
        failures = sentences("Runs with no result", [f"Seed {seed}: {why}" for seed, why in study.failures])
        self.figures.show_blocks((*map(tabulated, study.tables), failures), workspace.theme)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.charts, "Charts")
        self.tabs.addTab(self.figures, "Figures")
        self.add_button("Export PDF…", lambda: export(self), primary=True)
        self.add_button("Close", self.reject)
        self.lay_out(
            label(study.summary, "heading", selectable=True), frame(column(self.tabs, margin=2), "card")
        )
        self.resize(parent.size() * 0.85)
