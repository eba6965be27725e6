"""From starting `maneuver-gui` to its first paint, against an empty PySide6 window.

xvfb-run -a python tests/benchmarks/first_paint.py
"""

import os
import subprocess
import sys
import tempfile
import time

GOAL = 3.0
ROUNDS = 7
# Both report from a timer set in the first paint event, so the whole window has been drawn.
REPORT = "print(time.time(), time.process_time(), flush=True) or os._exit(0)"
EMPTY = f"""
import os, time
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow
class Window(QMainWindow):
    def paintEvent(self, event):
        QTimer.singleShot(0, lambda: {REPORT})
application = QApplication([])
window = Window()
window.show()
application.exec()
"""
PRODUCT = f"""
import os, time
from maneuver_gui.main import main
from maneuver_gui.window import MainWindow
MainWindow._tell_painted = lambda self: {REPORT}
main([])
"""


def first_paint_s(program, environment):
    """On the clock, and of the processor."""
    began_s = time.time()
    output = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True, timeout=60)
    painted_s, processor_s = map(float, output.split())
    return painted_s - began_s, processor_s


def measure():
    """The best of several rounds, for the empty window and for the product."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"MANEUVER_ANALYST_HOME": home}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an install has its bytecode
        if "DISPLAY" not in environment:
            environment.setdefault("QT_QPA_PLATFORM", "offscreen")
        rounds = [
            [first_paint_s(program, environment) for program in (EMPTY, PRODUCT)] for _ in range(ROUNDS)
        ]
    return [tuple(map(min, zip(*times, strict=True))) for times in zip(*rounds, strict=True)]


def main():
    empty, product = measure()
    for name, empty_s, product_s in zip(("clock", "processor"), empty, product, strict=True):
        ratio = product_s / empty_s
        print(f"First paint, {name}: {product_s:.2f} s, empty window {empty_s:.2f} s, ratio {ratio:.2f}")
    print(f"Goal: under {GOAL:g} on the clock")
    return int(product[0] / empty[0] >= GOAL)


if __name__ == "__main__":
    sys.exit(main())
