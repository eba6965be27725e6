"""The page of one analysis: data and method on the left; verdict, views and tables on the right."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from maneuver_gui.actions.editing import Editor
from maneuver_gui.commands import Commands
from maneuver_gui.panels.data import DataPanel
from maneuver_gui.panels.findings import FindingsTabs
from maneuver_gui.panels.knowledge import KnowledgePanel
from maneuver_gui.panels.method import MethodPanel
from maneuver_gui.panels.verdict import VerdictPanel
from maneuver_gui.preferences import Preferences
from maneuver_gui.views.tabs import ViewTabs
from maneuver_gui.widgets.parts import button, column, frame, row
from maneuver_gui.workspace import Workspace

GAP_PX = 8


class Workbench(QWidget):
    def __init__(self, workspace: Workspace, commands: Commands, editor: Editor) -> None:
        super().__init__()
        self.data = DataPanel(workspace, commands, editor)
        self.method = MethodPanel(workspace, commands)
        self.knowledge = KnowledgePanel(workspace)
        self.verdict = VerdictPanel(workspace)
        self.views = ViewTabs(workspace)
        self.findings = FindingsTabs(workspace)
        self.settings = QTabWidget()
        self.settings.addTab(self.method, "Method")
        self.settings.addTab(self.knowledge, "What you know")

        self._views_card = _card(self.views)
        left = _splitter(Qt.Orientation.Vertical, _card(self.data), _card(self.settings), (1, 0))
        right = _splitter(Qt.Orientation.Vertical, self._views_card, _card(self.findings), (4, 1))
        self.enlarge = button("Enlarge", self._share_height, "Give the tables the views' room too.", "link")
        self.enlarge.setCheckable(True)
        corner = row(self.enlarge)
        corner.setContentsMargins(0, 0, 10, 2)
        self.findings.setCornerWidget(frame(corner))
        answer = column(self.verdict, right, spacing=GAP_PX)
        answer.setStretch(1, 1)
        across = _splitter(Qt.Orientation.Horizontal, left, frame(answer), (0, 1))
        self.splitters = {"across": across, "left": left, "right": right}
        page = column(across)
        page.setContentsMargins(GAP_PX, 2, GAP_PX, 0)
        self.setLayout(page)
        workspace.began.connect(self._restore_views)
        self.reset_layout()
        for name, splitter in self.splitters.items():
            splitter.restoreState(Preferences().layout(name))

    def _share_height(self) -> None:
        enlarged = self.enlarge.isChecked()
        self.enlarge.setText("Restore" if enlarged else "Enlarge")
        self._views_card.setVisible(not enlarged)

    def _restore_views(self) -> None:
        if self.enlarge.isChecked():
            self.enlarge.click()

    def reset_layout(self) -> None:
        self._restore_views()
        for name, sizes_px in {"across": [320, 1000], "left": [420, 220], "right": [400, 170]}.items():
            self.splitters[name].setSizes(sizes_px)

    def remember_layout(self) -> None:
        self._restore_views()
        for name, splitter in self.splitters.items():
            Preferences().put_layout(name, splitter.saveState())


def _card(content: QWidget) -> QWidget:
    return frame(column(content, margin=2), "card")


def _splitter(way: Qt.Orientation, first: QWidget, second: QWidget, stretch: tuple[int, int]) -> QSplitter:
    splitter = QSplitter(way)
    splitter.setHandleWidth(GAP_PX)
    splitter.setChildrenCollapsible(False)
    for index, part in enumerate((first, second)):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, stretch[index])
    return splitter
