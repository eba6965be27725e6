"""Take the manual's pictures from the real window, by following the tutorial with the mouse and the keys.

From the project's folder:
xvfb-run -a -s "-screen 0 1920x1080x24" python packaging/take_screenshots.py
"""

import os
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from PySide6.QtWidgets import QApplication

from maneuver_gui.application import prepare, settle_in
from maneuver_gui.preferences import HOME_VARIABLE

PROJECT = Path(__file__).resolve().parents[1]
SIZE_PX = (1366, 800)


def main() -> None:
    sys.path.insert(0, str(PROJECT))
    from tests.window.analyst import Analyst
    from tests.window.tutorial import follow_tutorial

    pictures = PROJECT / "docs" / "images"
    pictures.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home, chdir(home):
        os.environ[HOME_VARIABLE] = home
        prepare(QApplication([]))
        analyst = Analyst(SIZE_PX)
        analyst.controller.set_theme("light")
        settle_in(analyst.controller)
        analyst.settle()
        for name in follow_tutorial(analyst):
            analyst.settle()
            analyst.look_away()
            analyst.front.grab().save(str(pictures / f"{name}.png"))
            print(f"{name}: {analyst.verdict}")
        analyst.controller.close_without_asking()


if __name__ == "__main__":
    main()
