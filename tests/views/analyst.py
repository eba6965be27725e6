"""An analyst at the views. Every gesture goes through the window system's own path of events."""

import itertools
import time

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest

from maneuver_gui.views.tabs import ViewTabs
from maneuver_gui.workspace import Workspace

LEFT = Qt.MouseButton.LeftButton
PLAIN, CONTROL, SHIFT = (getattr(Qt.KeyboardModifier, f"{key}Modifier") for key in ("No", "Control", "Shift"))
PAUSE_MS = 12  # pyqtgraph drops moves that come faster than 100 a second
PATIENCE_S = 300  # the first flight may have to compile the engine


def pause(milliseconds):
    """In a real event loop, which lets the workers have the interpreter."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


class Analyst:
    def __init__(self):
        self.workspace = Workspace()
        self.errors = []
        self.workspace.jobs.failed.connect(self.errors.append)
        self.views = ViewTabs(self.workspace)
        self.views.resize(1016, 446)  # their room on a screen of 1366 × 768
        self.views.show()
        self.views.activateWindow()
        QTest.qWaitForWindowActive(self.views)

    def begin(self, analysis):
        self.workspace.begin(analysis)
        self.wait()

    def wait(self, until=lambda: True):
        """For the work to end, and what it made to be painted."""
        deadline_s = time.monotonic() + PATIENCE_S
        while True:
            pause(2)
            if self.workspace.jobs.idle and until():
                break
            assert time.monotonic() < deadline_s and not self.errors, self.errors
        pause(PAUSE_MS)

    def open(self, name):
        page, bar = getattr(self.views, name), self.views.tabBar()
        self.click(self.on(bar, bar.tabRect(self.views.indexOf(page)).center()))
        assert self.views.currentWidget() is page
        return page

    # Places, as pixels of the window

    def on(self, widget, point=None):
        return widget.mapTo(self.views, QPointF(widget.rect().center() if point is None else point)).toPoint()

    def at(self, canvas, x, y=None, plot=0):
        """Where this value is drawn. With no `y`, near the top of the plot."""
        box = canvas.boxes[plot]
        down = 0.35 * box.height() if y is None else float(box.frame.y.pixel(y))
        return self.on(canvas, box.pos() + QPointF(float(box.frame.x.pixel(x)), down))

    def tag(self, canvas, selects):
        box = canvas.boxes[0]
        target = next(target for target in box.targets if target.selects == selects)
        return self.on(canvas, box.pos() + target.box.center())

    # Gestures

    def hover(self, place):
        pause(PAUSE_MS)
        QTest.mouseMove(self.views.windowHandle(), place)

    def click(self, place, keys=PLAIN, button=LEFT):
        self.hover(place)
        QTest.mouseClick(self.views.windowHandle(), button, keys, place)
        self.wait()

    def press(self, button):
        assert button.isVisible()
        self.click(self.on(button))

    def drag(self, *places, keys=PLAIN):
        window = self.views.windowHandle()
        self.hover(places[0])
        QTest.mousePress(window, LEFT, keys, places[0])
        for start, end in itertools.pairwise(places):
            for place in ((start + end) / 2, end):
                self.hover(place)
        QTest.mouseRelease(window, LEFT, keys, places[-1])
        self.wait()

    def scroll(self, place, notches, keys=PLAIN):
        self.hover(place)
        QTest.wheelEvent(self.views.windowHandle(), QPointF(place), QPoint(0, 120 * notches), QPoint(), keys)
        self.wait()

    def key(self, widget, key, keys=PLAIN):
        widget.setFocus()
        QTest.keyClick(self.views.windowHandle(), key, keys)
        self.wait()

    def choose(self, chooser, text):
        assert chooser.isVisible() and chooser.findText(text) >= 0
        steps = chooser.findText(text) - chooser.currentIndex()
        for _ in range(abs(steps)):
            self.key(chooser, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)

    def pick(self, menu, text):
        action = next(action for action in menu.actions() if action.text() == text)
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
        self.wait()

    # What is on the screen

    def sees(self, colour, near=None, reach=4):
        """How many pixels have about this colour."""
        image = self.views.grab().toImage()
        if near is not None:
            image = image.copy(near.x() - reach, near.y() - reach, 2 * reach + 1, 2 * reach + 1)
        blue_green_red = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
        wanted = list(bytes.fromhex(colour[1:]))[::-1]
        return int(np.sum(np.abs(blue_green_red - wanted).max(axis=1) < 45))


def legend(canvas, plot=0):
    """What is written in it."""
    shown = canvas.legend if hasattr(canvas, "legend") else canvas.rows[plot].legend
    return [label.item.toPlainText() for _, label in shown.items]
