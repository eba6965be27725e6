"""A part of the window that redraws itself from the workspace, but only while it can be seen."""

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from maneuver_gui.workspace import Workspace


class Panel(QWidget):
    def __init__(self, workspace: Workspace, *signals: SignalInstance) -> None:
        super().__init__()
        self.workspace = workspace
        self._outdated = True
        for signal in signals:
            signal.connect(self._outdate)

    def refresh(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        if self._outdated:
            self._outdated = False
            self.refresh()

    def _outdate(self) -> None:
        self._outdated = not self.isVisible()
        if not self._outdated:
            self.refresh()
