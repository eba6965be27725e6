import pytest

from maneuver_gui.preferences import HOME_VARIABLE
from tests.views.analyses import three_rivals
from tests.views.analyst import Analyst


@pytest.fixture
def analyst(qtbot, tmp_path, monkeypatch):
    """Fails the test if a job raised, or if a thread outlives it."""
    monkeypatch.setenv(HOME_VARIABLE, str(tmp_path / "home"))
    analyst = Analyst()
    qtbot.addWidget(analyst.views)
    yield analyst
    assert analyst.workspace.jobs.shut_down(10.0)
    assert not analyst.errors


@pytest.fixture
def rivals(analyst):
    """The analyst, with a result of three candidates before them."""
    analyst.begin(three_rivals())
    return analyst
