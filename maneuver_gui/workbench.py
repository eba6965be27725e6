"""The page of one analysis: data and method on the left; verdict, views and tables on the right."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QTabWidget, QWidget

from maneuver_gui.actions.editing import Editor
from maneuver_gui.commands import Commands
from maneuver_gui.panels.data import DataPanel
from maneuver_gui.panels.findings import FindingsTabs
from maneuver_gui.panels.knowledge import KnowledgePanel
from maneuver_gui.panels.method import MethodPanel
from maneuver_gui.panels.verdict import VerdictPanel
from maneuver_gui.preferences import Preferences
from maneuver_gui.views.tabs import ViewTabs
from maneuver_gui.widgets.parts import GAP_PX, button, card, column, frame, row, splitter
from maneuver_gui.workspace import Workspace


class Workbench(QWidget):
    def __init__(self, workspace: Workspace, commands: Commands, editor: Editor) -> None:
        super().__init__()
        self.data = DataPanel(workspace, commands, editor)
        self.method = MethodPanel(workspace, commands)
        self.knowledge = KnowledgePanel(workspace)
        self.verdict = VerdictPanel(workspace, commands.show_figures)
        self.views = ViewTabs(workspace)
        self.findings = FindingsTabs(workspace)
        self.settings = QTabWidget()
        self.settings.addTab(self.method, "Method")
        self.settings.addTab(self.knowledge, "What you know")

        self._commands = commands
        self._views_card, self._tables_card = card(self.views), card(self.findings)
        self._side = splitter(Qt.Orientation.Vertical, card(self.data), card(self.settings), (1, 0))
        right = splitter(Qt.Orientation.Vertical, self._views_card, self._tables_card, (4, 1))
        self.enlarge_views = self._corner_button(self.views, "Give the views the whole window.")
        self.enlarge = self._corner_button(self.findings, "Give the tables the views' room too.")
        answer = column(self.verdict, right, spacing=GAP_PX)
        answer.setStretch(1, 1)
        across = splitter(Qt.Orientation.Horizontal, self._side, frame(answer), (0, 1))
        self.splitters = {"across": across, "left": self._side, "right": right}
        page = column(across)
        page.setContentsMargins(GAP_PX, 2, GAP_PX, 0)
        self.setLayout(page)
        for action in commands.parts:
            action.toggled.connect(self._arrange)
        workspace.began.connect(self._restore)
        self.reset_layout()
        for name, each in self.splitters.items():
            each.restoreState(Preferences().layout(name))
        for action, is_shown in zip(commands.parts, Preferences().get("parts", []), strict=False):
            action.setChecked(bool(is_shown))

    def reset_layout(self) -> None:
        self._restore()
        for action in self._commands.parts:
            action.setChecked(True)
        for name, sizes_px in {"across": [360, 990], "left": [420, 220], "right": [390, 180]}.items():
            self.splitters[name].setSizes(sizes_px)

    def remember_layout(self) -> None:
        self._restore()
        Preferences().put("parts", [action.isChecked() for action in self._commands.parts])
        for name, each in self.splitters.items():
            Preferences().put_layout(name, each.saveState())

    def _corner_button(self, tabs: QTabWidget, tip: str) -> QPushButton:
        made = button("Enlarge", self._arrange, tip, "link")
        made.setCheckable(True)
        corner = row(made)
        corner.setContentsMargins(6, 0, 10, 2)
        tabs.setCornerWidget(frame(corner))
        return made

    def _arrange(self) -> None:
        views_alone = self.enlarge_views.isChecked()
        has_tables = self._commands.show_tables.isChecked() and not views_alone
        self._side.setVisible(self._commands.show_side.isChecked() and not views_alone)
        self._tables_card.setVisible(has_tables)
        self._views_card.setVisible(not (has_tables and self.enlarge.isChecked()))
        for each in (self.enlarge, self.enlarge_views):
            each.setText("Restore" if each.isChecked() else "Enlarge")

    def _restore(self) -> None:
        for each in (self.enlarge, self.enlarge_views):
            each.setChecked(False)
        self._arrange()
