"""`maneuver-gui --check`: an analysis and its report through the real window, with nobody at it."""

import sys
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from core.report.settings import ReportSettings
from core.report.verdict import verdict
from maneuver_gui.controller import Controller
from maneuver_gui.dialogs.base import Dialog


def check_install(controller: Controller, report: Path) -> int:
    """Waits for the run that was started, writes its report, and returns the exit status."""
    problem = _wait_for_work(controller)
    result = controller.workspace.result
    if result and not problem:
        controller.exporter.write_report(ReportSettings(), report, offer_to_open=False)
        problem = _wait_for_work(controller)
    controller.close_without_asking()
    if problem or result is None:
        print(problem or controller.workspace.obstacle, file=sys.stderr)
        return 2
    print(f"{verdict(result)}\nWrote {report}", flush=True)
    return 0


def _wait_for_work(controller: Controller) -> str:
    """Returns the words of any dialog that the work left open."""
    pause = QEventLoop()
    while True:
        QTimer.singleShot(200, pause.quit)
        pause.exec()
        if controller.workspace.jobs.idle:
            return "\n".join(
                each.words() for each in controller.window.findChildren(Dialog) if each.isVisible()
            )
