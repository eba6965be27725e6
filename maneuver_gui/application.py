"""The Qt application around the window: its set-up, its start and its end."""

import argparse
import os
import signal
import sys
from typing import TYPE_CHECKING

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from core.analysis.examples import EXAMPLES, example_named
from core.bundled import RESOURCES
from maneuver_gui.appearance.icons import application_icon
from maneuver_gui.window import TITLE, MainWindow

if TYPE_CHECKING:
    from maneuver_gui.controller import Controller

# Qt takes the interpreter's lock anew for each call into Python. At the usual 5 ms a turn, a busy worker
# would make a table's repaint last seconds.
THREAD_TURN_S = 1e-4
FONT_FILES = ("Inter-Regular.ttf", "Inter-SemiBold.ttf")
FALLBACK_FONT_FILE = "NotoSansSC-Regular.otf"
LEAST_FONT_PT = 9.5
FIRST_PAINT_PATIENCE_MS = 1000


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


def settle_in(controller: "Controller") -> None:
    """The rest of the set-up, once the window is on the screen."""
    _add_font(FALLBACK_FONT_FILE)
    controller.workbench.grab()  # its first layout and paint, while nobody waits for them
    controller.compile_engine()


def run_window(arguments: argparse.Namespace) -> int:
    application = QApplication(sys.argv[:1])
    prepare(application)
    window = MainWindow()
    _show_at_once(window)

    # Imported late, since it takes longer than all that the first paint needs.
    from maneuver_gui.controller import Controller
    from maneuver_gui.install_check import check_install

    controller = Controller(window)
    settle_in(controller)
    sys.excepthook = lambda kind, error, trace: controller.fault.emit(error)
    if arguments.files:
        controller.opener.open(arguments.files, run=arguments.run or bool(arguments.check))
    elif arguments.example or arguments.check:
        controller.opener.open_example(example_named(arguments.example or EXAMPLES[0].name))
    if arguments.check:
        status = check_install(controller, arguments.check)
    else:
        controller.keeper.offer_recovery()
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would swallow Ctrl+C in the terminal
        status = application.exec()
    if controller.workspace.jobs.working_threads:
        # A thread inside the compiler or a download cannot be stopped, and has nothing left to save.
        os._exit(status)
    return status


def _show_at_once(window: MainWindow) -> None:
    """Clicks wait in the queue until there is something to answer them."""
    waiting = QEventLoop()
    window.painted.connect(waiting.quit)
    QTimer.singleShot(FIRST_PAINT_PATIENCE_MS, waiting, waiting.quit)  # a window may open minimized
    window.show()
    waiting.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)


def _add_font(name: str) -> None:
    QFontDatabase.addApplicationFont(str(RESOURCES / "fonts" / name))
