"""The longest stall of the event loop while an analyst works in the views, with 100,000 observations.

Run it as `python -m tests.benchmarks.views`. A stall is the time between two ticks of a timer of 1 ms. It is
given by the clock, and in the window thread's own CPU time, which a busy machine does not lengthen.

pyqtgraph paints everything, but the views thin what they give it. With `--unthinned` it gets every point, at
the full width of the pen, which shows why they do.
"""

import itertools
import math
import os
import sys
import tempfile
import time
from contextlib import contextmanager

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication

from core.model.progress import SILENT
from maneuver_gui import work
from maneuver_gui.application import prepare
from maneuver_gui.preferences import HOME_VARIABLE
from maneuver_gui.views.plotting import layer, series
from tests.views.analyses import three_rivals
from tests.views.analyst import CONTROL, SHIFT, Analyst, pause

OBSERVATIONS = 100_000
VIEWS_PIXELS = (1570, 690)  # their room on a screen of 1920 × 1080
GOAL_MS = 100


@contextmanager
def watched(what, stalls_ms):
    ticks = []

    def tick():
        ticks.append((time.perf_counter(), time.thread_time()))

    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    tick()
    yield
    tick()
    timer.stop()
    clock_ms, cpu_ms = (
        1e3 * max(later - earlier for earlier, later in itertools.pairwise(times))
        for times in zip(*ticks, strict=True)
    )
    stalls_ms.append(clock_ms)
    print(f"{what:<44}{clock_ms:>8.0f}{cpu_ms:>8.0f}")


def work_through(analyst, stalls_ms):
    workspace, views = analyst.workspace, analyst.views
    centre = analyst.on(views) - QPoint(200, 150)
    there_and_back = [centre + QPoint(across, across // 4) for across in (0, 80, 160, 80, -80, 0)]

    def look_around():
        analyst.scroll(centre, 1)
        analyst.drag(*there_and_back)

    def select():
        for index in (1, 2, 0):
            workspace.select_candidate(index)
            analyst.wait()

    for name in ("residuals", "relative", "orbit", "ground", "landscape"):
        with watched(f"{name}: open", stalls_ms):
            analyst.open(name)
        with watched(f"{name}: zoom and pan", stalls_ms):
            look_around()
        with watched(f"{name}: select", stalls_ms):
            select()
    with watched("landscape: overlay", stalls_ms):
        analyst.click(analyst.tag(views.landscape.widget.canvas, 1), CONTROL)
    analyst.open("residuals")
    with watched("residuals: two fits, zoom and pan", stalls_ms):
        look_around()
    with watched("residuals: lasso", stalls_ms):
        analyst.drag(
            centre, centre + QPoint(500, 0), centre + QPoint(500, 99), centre + QPoint(0, 99), keys=SHIFT
        )
    assert len(workspace.inputs.excluded_ids) > 1000
    orbit = analyst.open("orbit")
    with watched("orbit: play", stalls_ms):
        analyst.press(orbit.time.play)
        pause(2000)
    with watched("orbit: follow and play", stalls_ms):
        analyst.press(orbit.to_burn)
        analyst.press(orbit.time.play)
        pause(2000)


def stop_thinning():
    series.thinned_line = lambda x, y, width: (x, y)
    series.thinned_points = lambda x, y, cell: (x, y)
    series.MOST_LARGE_POINTS = layer.MOST_THICK_PIXELS = math.inf


def main():
    if "--unthinned" in sys.argv:
        stop_thinning()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ[HOME_VARIABLE] = home
        application = QApplication([])
        prepare(application)
        analyst = Analyst()
        work.warm_up(SILENT)  # as the window does when it opens
        analyst.views.resize(*VIEWS_PIXELS)
        analyst.begin(three_rivals(OBSERVATIONS))
        stalls_ms = []
        print(f"{'Longest stall (ms)':<44}{'clock':>8}{'CPU':>8}")
        work_through(analyst, stalls_ms)
        analyst.workspace.jobs.shut_down(10.0)
    print(f"The longest is {max(stalls_ms):.0f} ms, against a goal of {GOAL_MS} ms.")
    return int(max(stalls_ms) > GOAL_MS)


if __name__ == "__main__":
    sys.exit(main())
