"""The event loop's longest stall with 100,000 observations, while loading, running, selecting and panning.

xvfb-run -a -s "-screen 0 1920x1080x24" python -m tests.benchmarks.stalls
"""

import os
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from core.analysis.simulating import write_inputs
from core.simulation import Schedule, preset, simulate
from maneuver_gui.application import prepare, settle_in
from maneuver_gui.preferences import HOME_VARIABLE
from tests.window.analyst import Analyst, pause, wait_until

OBSERVATIONS = 100_000
GOAL_S = 0.1
TICK_MS = 2


class StallMeter:
    """A timer that should tick every 2 ms. The longest wait between its ticks is the stall.

    Beside it stands the GUI thread's own processor time, which other programs on the machine do not inflate.
    """

    def __init__(self):
        self.longest_s = {}
        self._timer = QTimer(interval=TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    @contextmanager
    def during(self, doing):
        self._doing, self._last_s = doing, _clocks_s()
        self._timer.start()
        yield
        pause(30)
        self._timer.stop()

    def _tick(self):
        now_s = _clocks_s()
        self.longest_s[self._doing] = np.maximum(self.longest_s.get(self._doing, 0.0), now_s - self._last_s)
        self._last_s = now_s


def _clocks_s():
    return np.array([time.perf_counter(), time.thread_time()])


def write_case(folder):
    """A geostationary burn, watched by a telescope in 100 tracks of 500 frames."""
    scenario = preset("stepanyants")
    revisit_s = (scenario.end_s - scenario.start_s) / 101
    schedule = Schedule(scenario.sensors[0].name, interval_s=1.0, track_s=499.0, revisit_s=revisit_s)
    always = replace(scenario.rules, darkness=False, sunlight=False)
    inputs = simulate(replace(scenario, schedules=(schedule,), rules=always), 0)
    assert len(inputs.observations) >= OBSERVATIONS
    return write_inputs(replace(inputs, observations=inputs.observations.take(slice(OBSERVATIONS))), folder)


def canvas_of(view):
    shown = (each for each in view.findChildren(QWidget) if each.isVisible())
    return max((each for each in shown if type(each).__name__.endswith("Canvas")), key=QWidget.height)


def pan(analyst, view):
    canvas = canvas_of(view)
    for notches in (1, 1):
        analyst.wheel(canvas, notches)
    for _ in range(3):
        analyst.drag(canvas, 40, QPoint(canvas.width() // 2, canvas.height() // 5))
    analyst.settle()


def cancelling_s(analyst):
    """The longest that a run's thread goes on after Cancel, pressed at several moments."""
    waits_s = []
    for running_ms in (200, 700, 1500):
        analyst.press("Run")
        pause(running_ms)
        if analyst.workspace.jobs.shown:
            began_s = time.perf_counter()
            analyst.keys("Esc")
            wait_until(lambda: not analyst.workspace.jobs.working_threads)
            waits_s.append(time.perf_counter() - began_s)
    return max(waits_s)


def work_through(analyst, files, meter):
    bench = analyst.bench
    with meter.during("loading"):
        analyst.drop(files)
    with meter.during("running"):
        analyst.press("Run")
        analyst.settle()
    assert analyst.workspace.result.maneuvers, analyst.verdict
    with meter.during("fitting at an epoch"):
        canvas = canvas_of(bench.views.landscape)
        analyst.click(canvas, QPoint(canvas.width() // 4, canvas.height() // 2))
        pause(QApplication.doubleClickInterval() + 50)
        analyst.settle()
    assert len(analyst.workspace.selected_event.candidates) > 1
    for name in bench.views.view_names():
        view = getattr(bench.views, name)
        title = bench.views.tabText(bench.views.indexOf(view))
        with meter.during(f"opening {title}"):
            analyst.tab(bench.views, title)
        before = view.grab().toImage()
        with meter.during(f"panning {title}"):
            pan(analyst, view)
        assert view.grab().toImage() != before, f"{title} did not move"
        with meter.during("selecting candidates"):
            for row in (1, 0):
                analyst.row(bench.findings.candidates.table, row)
                analyst.settle()
    with meter.during("opening Details"):
        analyst.tab(bench.findings, "Details")
    with meter.during("selecting tracks"):
        analyst.tab(bench.data.tabs, "Tracks")
        analyst.row(bench.data.tracks.table, 3, x_px=10)
        analyst.settle()
        analyst.keys("Ctrl+Z")
    with meter.during("saving"):
        analyst.controller.keeper.path = files[0].with_name("saved.maneuver")
        analyst.press("Save")
        analyst.settle()


def main():
    if "DISPLAY" not in os.environ:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        os.environ[HOME_VARIABLE] = folder
        files = write_case(Path(folder))
        prepare(QApplication([]))
        analyst, meter = Analyst((1920, 1040)), StallMeter()
        settle_in(analyst.controller)
        analyst.settle()
        work_through(analyst, files, meter)
        print(f"A cancelled run ends within {cancelling_s(analyst):.2f} s")
        analyst.controller.close_without_asking()
    for doing, (stall_s, own_s) in meter.longest_s.items():
        print(f"{doing:26} {1000 * stall_s:4.0f} ms on the clock, {1000 * own_s:3.0f} ms of the GUI thread")
    worst_s = max(stall_s for stall_s, _ in meter.longest_s.values())
    print(f"Longest, with {OBSERVATIONS:,} observations: {1000 * worst_s:.0f} ms (goal: {1000 * GOAL_S:.0f})")
    return int(worst_s > GOAL_S)


if __name__ == "__main__":
    sys.exit(main())
