import json
from dataclasses import replace

import numpy as np
import pytest

from core.analysis import AnalysisError, analyze, load, result_json
from core.analysis.examples import example_named
from core.analysis.past_burns import with_past_burns
from core.cli.main import main
from core.dynamics.places import place_in_orbit_rad
from core.earth.constants import DAY_S
from core.earth.time import format_utc, parse_time
from core.estimation import priors
from core.estimation.scan.burn_prior import mixture
from core.estimation.scan.habits import habits_of
from core.model.inputs import Inputs
from core.model.orbit import Spacecraft
from core.model.scan import BurnPrior, PastBurn
from core.project import open_analysis
from core.report.exports.command_line import analyze_command
from core.simulation.orbits import keplerian_orbit

RIVALS = example_named("rival-minima").folder
TRUE_S = parse_time("2023-01-17T18:00:00")  # 0.15 m/s, transverse
ZEROS = " 00.0e+00" * 6
BURN = "2020 060 09 15 30.500"
DORIS = f"SAT_1 2020 060 09 00 2020 060 09 30     006 1 {BURN} 02.0e+00 01.0e-04 -5.0e-03 02.0e-04{ZEROS}"
SPOT = f"SPOT9 2020 060 09 00 2020 060 09 30 MCO 005 1 {BURN} 09.0e+02 04.0e+00 01.0e-02 0{ZEROS}"
HEADER = "epoch_utc,dv_r_m_s,dv_t_m_s,dv_n_m_s\n"


def weekly_log(path, dv_rtn_m_s=(0, 0.14, 0), late_s=0.0, weeks=range(-10, 0)):
    rows = (
        f"{format_utc(TRUE_S + late_s + 7 * DAY_S * k)},{','.join(map(str, dv_rtn_m_s))}\n" for k in weeks
    )
    path.write_text(HEADER + "".join(rows))
    return path


def chance_of_truth(result):
    (event,) = result.events
    return sum(c.probability for c in event.candidates if abs(c.maneuvers[0].epoch_s - TRUE_S) < 3 * 3600)


@pytest.fixture(scope="module")
def plain():
    return analyze(load(RIVALS))


def test_a_log_settles_rival_minima_and_the_saved_analysis_hands_it_on(plain, tmp_path, capsys):
    log, saved = weekly_log(tmp_path / "log.csv", weeks=range(-10, 3)), tmp_path / "a.maneuver"
    assert main(["analyze", str(RIVALS), "--habits", str(log), "--save", str(saved)]) == 0
    assert "habits, learnt from 10 earlier burns (8 Nov 2022 to 10 Jan 2023)" in capsys.readouterr().out
    analysis = open_analysis(saved)
    assert chance_of_truth(plain) < 0.7 and chance_of_truth(analysis.result) > 0.9
    assert not any("habits" in note for note in plain.notes)
    assert analyze_command(analysis.inputs, analysis.result).count("--habits") == 1
    assert with_past_burns(Inputs(), [saved, log]).past_burns == analysis.inputs.past_burns


def test_a_burn_that_breaks_the_habits_is_found_as_without_them(plain, tmp_path):
    result = analyze(load(RIVALS, habits=weekly_log(tmp_path / "log.csv", (0, 0, 2.0), 9 * 3600)))
    assert result.maneuver_probability == pytest.approx(plain.maneuver_probability, abs=0.01)
    assert chance_of_truth(result) == pytest.approx(chance_of_truth(plain), abs=0.05)


def test_a_json_result_teaches_only_what_it_is_sure_of(plain, tmp_path):
    document, path = json.loads(result_json(plain)), tmp_path / "result.json"
    path.write_text(json.dumps(document))
    (burn,) = with_past_burns(Inputs(), [path]).past_burns
    assert (burn.dv_rtn_m_s, burn.place_rad, burn.direction) == (None, None, "transverse")
    document["events"][0]["candidates"][0]["burns"][0]["probability"] = 0.95
    path.write_text(json.dumps(document))
    (burn,) = with_past_burns(Inputs(), [path]).past_burns
    x_m, y_m, _ = plain.events[0].answer.orbit_before.position_m
    assert burn.dv_rtn_m_s == pytest.approx(plain.maneuvers[0].dv_rtn_m_s)
    assert burn.place_rad == pytest.approx(np.arctan2(y_m, x_m), abs=0.01)


def test_the_place_is_the_argument_of_latitude():
    orbit = keplerian_orbit(0.0, 7.2e6, 0.0, (98.0, 40.0, 30.0, 70.0), Spacecraft())
    assert np.degrees(place_in_orbit_rad(orbit.state[None])) == pytest.approx([100.0])


def test_the_chances_still_add_up_and_only_a_kept_time_counts():
    random = np.random.default_rng(0)
    days = 9 * np.arange(30) + random.uniform(size=30)
    past = [PastBurn(day * DAY_S, (0, 0.01, 0), place_rad=random.normal(1.0, 0.1)) for day in days]
    prior = BurnPrior(past=(*past, replace(past[-1], epoch_s=past[-1].epoch_s + 3000)))
    one, two = (np.exp(mixture(prior, 6000.0, burn_count=count).log_weight).sum() for count in (1, 2))
    assert (1 - priors.KIND_CHANCES["pair"]) * one + priors.KIND_CHANCES["pair"] * two == pytest.approx(1)
    place, clock = (np.exp(cycle.log_rate[:-1]) for cycle in habits_of(prior, 6000.0)[1][0].timing.cycles)
    assert (place.mean(), clock.mean()) == pytest.approx((1, 1))
    assert np.radians(np.argmax(place) / 2) == pytest.approx(1.0, abs=0.1) and place.max() > 10
    assert 0.7 < clock.min() <= clock.max() < 1.3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (DORIS + "\r\n", {"dv_rtn_m_s": (1e-4, -5e-3, 2e-4)}),
        (SPOT + "\n", {"dv_rtn_m_s": None, "size_m_s": 4.0, "direction": "normal"}),
        (
            'GEO-EW-STATION-KEEPING 2000-001A "2020-02-29T17:00:30 CST" "2020-02-29T17:30:31 CST"\n',
            {"dv_rtn_m_s": None, "direction": "transverse"},
        ),
        (HEADER.replace(",", ";") + "2020-02-29 09:15:30.5;0;0,25;0\n", {"dv_rtn_m_s": (0, 0.25, 0)}),
    ],
    ids=["doris", "spot", "fengyun", "table"],
)
def test_each_kind_of_log(text, expected, tmp_path):
    (path := tmp_path / "log").write_bytes(text.encode())
    (burn,) = with_past_burns(Inputs(), [path]).past_burns
    assert format_utc(burn.epoch_s) == "2020-02-29T09:15:30.500Z"
    assert {name: getattr(burn, name) for name in expected} == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{DORIS}\n{DORIS[:-20]}\n", "line 2: The file is cut off"),
        (f"{DORIS}\n{SPOT}\n", "several objects"),
        (HEADER + "2020-02-30,0,1,0\n", "line 2"),
        ("epoch_utc,dv_t_m_s\n2020-02-03,1\n", "lacks dv_r_m_s"),
        ('{"object": "X"}', "not a whole result"),
        ("Dear colleague", "neither a result nor a maneuver log"),
        ((RIVALS / "orbit.opm").read_text(), "holds no burn"),
    ],
    ids=range(7),
)
def test_a_bad_log_is_named(text, said, tmp_path):
    (path := tmp_path / "burns.txt").write_text(text)
    with pytest.raises(AnalysisError, match=f"burns.txt.*{said}"):
        with_past_burns(Inputs(), [path])


def test_a_log_among_the_data_says_where_it_belongs(tmp_path):
    (path := tmp_path / "log.txt").write_text(DORIS)
    with pytest.raises(AnalysisError, match="--habits"):
        load(path)
