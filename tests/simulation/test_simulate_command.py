"""maneuver simulate, and the bundled examples that it made."""

import shutil

import numpy as np
import pytest

from core.analysis.examples import EXAMPLES, example_named
from core.analysis.loading import load
from core.cli.main import main
from core.dynamics.interpolation import ephemeris_states
from core.earth.time import parse_time
from core.model.observations import Kind
from core.simulation import preset, simulate
from core.simulation.true_motion import true_motion

EXAMPLE_SEED = 1
RIVALS = example_named("rival-minima").folder
ORBIT_AND_SENSORS = [RIVALS / "orbit.opm", RIVALS / "sensors.csv"]


def simulated(folder, *words):
    assert main(["simulate", *map(str, words), "--out", str(folder)]) == 0
    return load(sorted(folder.iterdir()))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_each_example_is_its_scenario(example):
    """To remake one: maneuver simulate --scenario NAME --seed 1 --out resources/examples/NAME"""
    bundled, made = load(example.files), simulate(preset(example.name), EXAMPLE_SEED)
    assert bundled.missing() == ()
    assert len(bundled.observations.tracks()) >= len(made.observations.tracks())
    for kind in np.unique(made.observations.kind):
        ours, theirs = (each.observations.take(each.observations.kind == kind) for each in (bundled, made))
        assert ours.time_s == pytest.approx(theirs.time_s, abs=1e-5, rel=0)
        # Loose enough for newer Earth orientation and space weather.
        assert ours.value == pytest.approx(theirs.value, abs=1e-5 if Kind(kind).is_angle else 2.0, rel=0)
    assert [burn.epoch_s for burn in bundled.truth.burns] == pytest.approx(
        [b.epoch_s for b in made.truth.burns]
    )


def test_the_true_ephemeris_interpolates_to_a_few_metres():
    motion = true_motion(preset("leo-radar"))
    time_s = np.linspace(motion.scenario.start_s, motion.scenario.end_s, 1001)
    error = ephemeris_states(motion.truth.ephemeris, time_s) - motion.trajectory.states(time_s)
    assert np.abs(error[:, :3]).max() < 3


def test_the_same_seed_writes_the_same_bytes(tmp_path):
    for name, seed in (("a", 5), ("b", 5), ("c", 6)):
        simulated(tmp_path / name, "--scenario", "baranov", "--seed", seed)
    a, b, c = ({path.name: path.read_bytes() for path in (tmp_path / name).iterdir()} for name in "abc")
    assert a == b
    assert a["tracks.tdm"] != c["tracks.tdm"]
    assert a["truth.json"] == c["truth.json"]


def test_files_and_flags_make_a_scenario(tmp_path):
    flags = "--days 2 --burn 2023-01-17T03:00:00,0,-0.1,0 --burn 20,0,0,1,600 --thrust 1,2,0,1e-6,0"
    schedule = "--observe 9,11.5 --interval 30 --track-length 60 --revisit 1"
    inputs = simulated(tmp_path, *ORBIT_AND_SENSORS, *flags.split(), *schedule.split())
    first, second = inputs.truth.burns
    assert first.epoch_s == pytest.approx(parse_time("2023-01-17T03:00:00"), abs=1e-3, rel=0)
    assert (first.dv_rtn_m_s.tolist(), second.duration_s) == ([0, -0.1, 0], 600)
    assert inputs.truth.thrust.acceleration_m_s2[0].tolist() == [0, 1e-6, 0]
    assert [track.count for track in inputs.observations.tracks()] == [6, 6, 6]


def test_a_rule_can_be_switched_off(tmp_path, capsys):
    at_noon = [*map(str, ORBIT_AND_SENSORS), "--observe", "1,2"]
    assert main(["simulate", *at_noon, "--out", str(tmp_path)]) == 2
    assert "ever sees" in capsys.readouterr().err
    assert len(simulated(tmp_path, *at_noon, "--no-darkness").observations) == 20


def test_an_observers_ephemeris_can_be_given_as_a_file(tmp_path):
    files = [path for path in example_named("zhou").files if path.suffix in (".opm", ".oem", ".csv")]
    inputs = simulated(tmp_path, *files, "--days", 0.1, "--no-earth-in-the-way")
    assert len(inputs.observations) == 2 * 86
    assert inputs.missing() == ()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "either an orbit and sensors"),
        ("--scenario geo-sparse --burn 1,2", "TIME,R,T,N"),
        ("--scenario geo-sparse --burn soon,0,1,0", "cannot read the time"),
        ("--scenario geo-sparse --burn 1,0,nan,0", "Give numbers"),
        ("--scenario geo-sparse --days nan", "must end after"),
        ("--scenario geo-sparse --thrust 2,1,0,0,0", "must end after"),
        ("--scenario geo-sparse --observe 12,10", "must end after"),
        ("--scenario geo-sparse --least-elevation 100", "least elevation"),
        ("--scenario geo-sparse --sensor-error CANARIES,colour,1", "no kind"),
        ("--scenario geo-sparse --field-of-view NOBODY,0,90,1,1", "no sensor 'NOBODY'"),
        ("--scenario leo-radar --days 1 --burn 1,0,-500,0", "re-enters"),
    ],
)
def test_bad_flags_are_refused_with_a_reason(tmp_path, capsys, flags, words):
    assert main(["simulate", *flags.split(), "--out", str(tmp_path)]) == 2
    assert words in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_an_analysts_files_are_never_replaced(tmp_path, capsys):
    (tmp_path / "tracks.tdm").write_text("mine")
    assert main(["simulate", "--scenario", "baranov", "--out", str(tmp_path)]) == 2
    assert (tmp_path / "tracks.tdm").read_text() == "mine"
    copy = shutil.copytree(RIVALS, tmp_path / "copy")
    assert main(["simulate", str(copy / "orbit.opm"), str(copy / "sensors.csv"), "--out", str(copy)]) == 2
    assert "would replace the input" in capsys.readouterr().err


def test_burns_can_repeat_and_be_inertial(tmp_path, capsys):
    flags = [*ORBIT_AND_SENSORS, "--days", 2, "--burn", "10,0,1,0,21600"]
    burns = simulated(tmp_path, *flags, "--repeat", "3,12", "--inertial", 1500).truth.burns
    assert np.diff([burn.epoch_s for burn in burns]) == pytest.approx([43_200] * 2)
    # The axes turn by a quarter of a revolution under the thrust.
    assert [burn.size_m_s for burn in burns] == pytest.approx([np.sinc(1 / 4)] * 3, abs=0.002)
    for bad, said in (
        (["--repeat", "2.5,12"], "whole count"),
        (["--repeat", "2,1", "--inertial", 300], "overlap"),
    ):
        assert main(["simulate", *map(str, flags + bad), "--out", str(tmp_path)]) == 2
        assert said in capsys.readouterr().err
