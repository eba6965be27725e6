"""The Qt application around the window: its set-up, its start and its end."""

import argparse
import os
import sys
from importlib import resources

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from core.analysis.examples import EXAMPLES, example_named
from maneuver_gui.dialogs.base import Dialog
from maneuver_gui.icons import application_icon
from maneuver_gui.window import TITLE, MainWindow

# Qt takes the interpreter's lock anew for each call into Python. At the usual 5 ms a turn, a busy worker
# would make a table's repaint last seconds.
THREAD_TURN_S = 1e-4
FONT_FILES = ("Inter-Regular.ttf", "Inter-SemiBold.ttf")
FALLBACK_FONT_FILE = "NotoSansSC-Regular.otf"
LEAST_FONT_PT = 9.5


def prepare(application: QApplication) -> None:
    sys.setswitchinterval(THREAD_TURN_S)
    application.setApplicationName(TITLE)
    application.setDesktopFileName("maneuver-analyst")
    application.setWindowIcon(application_icon())
    application.setStyle("Fusion")
    for name in FONT_FILES:
        _add_font(name)
    font = QFont("Inter")
    font.setPointSizeF(max(application.font().pointSizeF(), LEAST_FONT_PT))
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    application.setFont(font)


def run_window(arguments: argparse.Namespace) -> int:
    application = QApplication(sys.argv[:1])
    prepare(application)
    window = MainWindow()
    sys.excepthook = lambda kind, error, trace: window.fault.emit(error)
    window.started.connect(lambda: _begin(window, arguments))
    window.show()
    status = application.exec()
    if window.workspace.jobs.working_threads:
        # A thread inside the compiler or a download cannot be stopped, and has nothing left to save.
        sys.stdout.flush()
        os._exit(status)
    return status


def _add_font(name: str) -> None:
    QFontDatabase.addApplicationFont(str(resources.files("resources") / "fonts" / name))


def _begin(window: MainWindow, arguments: argparse.Namespace) -> None:
    _add_font(FALLBACK_FONT_FILE)
    window.compile_engine()
    if arguments.files:
        window.opener.open(arguments.files, run=arguments.run or bool(arguments.check))
    elif arguments.example or arguments.check:
        window.opener.open_example(example_named(arguments.example or EXAMPLES[0].name))
    if arguments.check:
        status = _check(window, arguments)
        window.keeper.mark_saved()
        window.close()
        QApplication.exit(status)
    else:
        window.keeper.offer_recovery()


def _check(window: MainWindow, arguments: argparse.Namespace) -> int:
    from core.report.settings import ReportSettings
    from core.report.verdict import verdict

    problem = _wait_for_work(window)
    result = window.workspace.result
    if result and not problem:
        window.exporter.write_report(ReportSettings(), arguments.check, offer_to_open=False)
        problem = _wait_for_work(window)
    if problem or result is None:
        print(problem or window.workspace.obstacle, file=sys.stderr)
        return 2
    print(f"{verdict(result)}\nWrote {arguments.check}")
    return 0


def _wait_for_work(window: MainWindow) -> str:
    """Returns the words of any dialog that the work left open."""
    pause = QEventLoop()
    while True:
        QTimer.singleShot(200, pause.quit)
        pause.exec()
        if not window.workspace.jobs.shown:
            return "\n".join(dialog.words() for dialog in window.findChildren(Dialog) if dialog.isVisible())
