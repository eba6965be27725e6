import shutil
import sys
import threading

import pytest
from PySide6.QtWidgets import QApplication

from core.analysis.examples import example_named
from core.analysis.loading import load
from core.analysis.running import analyze
from core.project import Analysis, save_analysis
from maneuver_gui import faults
from maneuver_gui.application import prepare
from maneuver_gui.preferences import HOME_VARIABLE
from tests.window.analyst import Analyst, pause

RIVALS = example_named("rival-minima")


@pytest.fixture(scope="package")
def application(qapp):
    turn_s, font = sys.getswitchinterval(), qapp.font()
    prepare(qapp)
    yield qapp
    sys.setswitchinterval(turn_s)
    qapp.setFont(font)


@pytest.fixture
def new_analyst(application, qtbot, tmp_path, monkeypatch):
    """Opens windows. The test fails on a thread or window left behind, and on any fault in the log.

    pytest-qt fails it on an exception in the event loop.
    """
    monkeypatch.setenv(HOME_VARIABLE, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    threads, windows, analysts = _python_threads(), _visible_windows(), []

    def open_window():
        analysts.append(Analyst())
        return analysts[-1]

    yield open_window
    for analyst in analysts:
        analyst.controller.close_without_asking()
        assert analyst.workspace.jobs.shut_down(30.0), "a job outlived its window"
        analyst.window.deleteLater()
    pause()
    assert _python_threads() <= threads
    assert _visible_windows() <= windows
    assert not faults.log_path().exists(), faults.log_path().read_text()


@pytest.fixture
def analyst(new_analyst):
    return new_analyst()


@pytest.fixture
def files(tmp_path):
    """A copy of a geostationary case with rival minima, by each file's stem. The truth is left out."""
    folder = tmp_path / "data"
    folder.mkdir()
    return {path.stem: folder / shutil.copy(path, folder) for path in RIVALS.files if path.stem != "truth"}


@pytest.fixture
def loaded(analyst, files):
    analyst.drop(files.values())
    return analyst


@pytest.fixture(scope="session")
def rivals():
    inputs = load(RIVALS.files)
    return Analysis(inputs, result=analyze(inputs))


@pytest.fixture
def solved(analyst, rivals, tmp_path):
    """A window with that case's result, opened from a saved analysis."""
    save_analysis(rivals, tmp_path / "rivals.maneuver")
    analyst.drop([tmp_path / "rivals.maneuver"])
    return analyst


def _python_threads():
    """The pool's threads, which Python lists as dummies for ever, are checked through the pool."""
    return {thread for thread in threading.enumerate() if not isinstance(thread, threading._DummyThread)}


def _visible_windows():
    return {widget for widget in QApplication.topLevelWidgets() if widget.isVisible()}
