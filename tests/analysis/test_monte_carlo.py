import json
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

from core.analysis import monte_carlo as study_module
from core.analysis.monte_carlo import monte_carlo
from core.analysis.monte_carlo.trials import Answer
from core.cli.main import main
from core.model.errors import Cancelled, FitError, InputError
from core.model.progress import Progress
from core.model.result import Maneuver
from core.simulation.presets import geo_optical, zhou

BURNING = geo_optical(nights=3).with_burn(30.0, (0.0, 0.2, 0.0))
FILTER = {"order": 8, "scale_m_s2": 0.02, "smoother": False}


def scripted(trial, progress):
    """Of each four runs, one fails, one finds a wrong minimum, and two are 60 s and 2σ off."""
    if trial.seed % 4 == 0:
        raise FitError("It diverged")
    (true,) = BURNING.burns
    late_s = 40_000.0 if trial.seed % 4 == 1 else 60.0
    sigmas = {"sigma_epoch_s": 30.0, "dv_covariance": 1e-6 * np.eye(3), "probability": 0.8}
    burn = Maneuver(true.epoch_s + late_s, true.dv_rtn_m_s + 0.002, **sigmas)
    return Answer(True, (burn, replace(burn, epoch_s=burn.epoch_s + 1e6)), None, None)


def test_the_figures_of_known_answers(monkeypatch):
    monkeypatch.setattr(study_module, "answer", scripted)
    study = monte_carlo(BURNING, runs=16, jobs=1)
    wanted = {
        "detected": 0.75,
        "right_minimum": 0.5,
        "false_alarms": 12,
        "failed": 4,
        "rmse_epoch_s": 60.0,
        "rmse_dv_t_m_s": 0.002,
        "burn_typical_z": 2.0,
        "stated_probability": 0.8,
    }
    assert {key: study.figures[key] for key in wanted} == pytest.approx(wanted)
    assert study.failures == tuple((seed, "It diverged.") for seed in (0, 4, 8, 12))
    assert [row[:2] for row in study.tables[0].rows[:4]] == [(str(k), "4") for k in (1, 2, 3, 4)]


def test_the_command_finds_a_burn_with_honest_errors(tmp_path, capsys):
    flags = ["--scenario", "geo-optical", "--days", "3", "--burn", "30,0,0.2,0", "--runs", "6", "--jobs", "1"]
    assert main(["monte-carlo", *flags, "--json", f"{tmp_path}/s.json", "--pdf", f"{tmp_path}/s.pdf"]) == 0
    figures = json.loads((tmp_path / "s.json").read_text())["figures"]
    assert (figures["right_minimum"], figures["false_alarms"], figures["failed"]) == (1, 0, 0)
    assert figures["burn_within_3_sigma"] > 0.9 and figures["median_size_error"] < 0.02
    assert "the right minimum came first for 100.0 %" in capsys.readouterr().out
    assert "Right minimum first" in " ".join(PdfReader(tmp_path / "s.pdf").pages[0].extract_text().split())


def test_the_filter_converges_alike_on_one_core_and_two():
    one, two = (monte_carlo(zhou(), "polynomial-filter", FILTER, runs=4, jobs=jobs) for jobs in (1, 2))
    assert one.figures == pytest.approx(two.figures, rel=1e-4)
    assert one.figures["convergence_position"] > 0.995
    assert one.figures["settled_rmse_acceleration_m_s2"] < 1e-4


def test_it_reports_progress_and_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(study_module, "answer", scripted)
    heard = []
    stopping = Progress(lambda share, doing: heard.append(doing), lambda: "3 of 100 runs" in heard)
    with pytest.raises(Cancelled):
        monte_carlo(BURNING, jobs=1, progress=stopping)
    assert heard[-1] == "3 of 100 runs"


@pytest.mark.parametrize(
    ("asked", "words"), [({"runs": 1}, "runs cannot be 1"), ({"method": "element-history"}, "element sets")]
)
def test_a_study_that_cannot_run_is_refused(asked, words):
    with pytest.raises(InputError, match=words):
        monte_carlo(BURNING, **asked)
