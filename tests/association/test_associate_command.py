import json
import re
from dataclasses import replace

import numpy as np
import pytest

from core.analysis import load
from core.analysis.examples import CLUSTER_EXAMPLE
from core.analysis.loading import load_survey
from core.cli.main import main
from core.earth.time import parse_time
from core.formats.ccsds.opm import write_opm
from core.formats.ccsds.tdm import write_tdm
from core.formats.tables.sensors import write_sensors
from core.simulation.clusters import geo_cluster, simulate_survey
from tests.report.test_pdf import holds, pages_of


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """Two objects that are always seen together. Every track is UNKNOWN but one, which is misnamed."""
    folder, (first, second) = tmp_path_factory.mktemp("case"), geo_cluster(3, 2, 3, False)
    made = simulate_survey([first, replace(second, schedules=first.schedules)])
    for each in made.survey.objects:
        (folder / f"{each.object_name}.opm").write_text(write_opm(each.orbits[0], each.object_name))
    names = dict.fromkeys(made.owners, "UNKNOWN") | {1: "SAT-B"}
    (folder / "tracks.tdm").write_text(write_tdm(made.survey.tracks.observations, names))
    (folder / "sensors.csv").write_text(write_sensors(first.sensors))
    return folder, made, second.burns[0]


def run(*words):
    return main(["associate", *map(str, words)])


def test_from_unnamed_simultaneous_tracks_to_every_export(case, tmp_path, monkeypatch, capsys):
    (folder, made, burn), _ = case, monkeypatch.chdir(tmp_path)
    assert run(folder, "--json", "a.json", "--tdm", "a.tdm", "--pdf", "a.pdf", "--save", "a.maneuver") == 0
    assert "The file names the wrong object for one track" in capsys.readouterr().out
    answer = json.loads((tmp_path / "a.json").read_text())
    assert len(answer["tracks"]) == 24 and min(each["probability"] for each in answer["tracks"]) > 0.99
    assert [(t["name"], t["object"]) for t in answer["tracks"] if t["misnamed"]] == [("SAT-B", "SAT-A")]
    (found,) = answer["objects"]["SAT-B"]["maneuvers"]
    assert answer["objects"]["SAT-A"]["maneuvers"] == []
    assert abs(parse_time(found["epoch"]) - burn.epoch_s) < 4 * found["sigma_epoch_s"] < 3600
    assert holds("".join(pages_of(tmp_path / "a.pdf")), "SAT-B maneuvered", "The file says SAT-B")

    seen, own = made.survey.tracks.observations, [n for n, name in made.owners.items() if name == "SAT-B"]
    exported = load([tmp_path / "a.tdm", folder / "SAT-B.opm"], object_name="SAT-B").observations
    assert np.sort(exported.value) == pytest.approx(np.sort(seen.value[np.isin(seen.track, own)]), abs=1e-9)

    assert run("a.maneuver", "--json", "b.json") == 0
    assert json.loads((tmp_path / "b.json").read_text()) == answer
    assert main(["analyze", "a.maneuver"]) == 2
    assert "Open it with maneuver associate" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("files", "flags", "said"),
    [
        ("tracks.tdm sensors.csv", (), "Add an OPM"),
        ("SAT-A.opm sensors.csv", (), "There are no tracks"),
        ("SAT-A.opm tracks.tdm", (), "has no known position"),
        (".", ("--give", "99=SAT-A"), "a track's number or its name"),
        (".", ("--give", "1=SAT-Z"), "Choose from SAT-A, SAT-B"),
        (".", ("--tdm", "tracks.tdm"), "would overwrite an input file"),
    ],
)
def test_bad_input_names_its_remedy(case, monkeypatch, capsys, files, flags, said):
    monkeypatch.chdir(case[0])
    assert run(*files.split(), *flags) == 2
    assert said in capsys.readouterr().err


def test_one_pass_in_two_segments_is_one_track_and_a_tables_mixed_rows_are_refused(case, tmp_path, capsys):
    head = "META_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = CANARIES\nPARTICIPANT_2 = X\nPATH = 1,2,1\n"
    segments = (
        f"{head}META_STOP\nDATA_START\n{key} = 2023-01-17T00:00:00 {value}\n"
        f"{key} = 2023-01-17T00:01:00 {value}\nDATA_STOP\n"
        for key, value in (("RANGE", 37000), ("DOPPLER_INSTANTANEOUS", 0.001))
    )
    (tmp_path / "radar.tdm").write_text("CCSDS_TDM_VERS = 2.0\n" + "".join(segments))
    others = [case[0] / "SAT-A.opm", case[0] / "sensors.csv"]
    assert [
        each.count for each in load_survey([tmp_path / "radar.tdm", *others]).tracks.observations.tracks()
    ] == [4]

    rows = (f"2023-01-17T00:0{minute}:00Z,CANARIES,{80 + k},{k}\n" for minute in range(3) for k in range(2))
    (tmp_path / "mixed.csv").write_text("time_utc,sensor,ra_deg,dec_deg\n" + "".join(rows))
    assert run(tmp_path / "mixed.csv", *others) == 2
    assert "nothing says which go together" in capsys.readouterr().err


def test_the_example_is_what_the_simulator_makes(tmp_path):
    assert main(["simulate", "--cluster", "co-located", "--seed", "10", "--out", str(tmp_path)]) == 0
    made, bundled = (load_survey(each) for each in (tmp_path, CLUSTER_EXAMPLE.folder))
    assert made.names == bundled.names and len(made.objects) == 3
    assert made.tracks.observations.value == pytest.approx(bundled.tracks.observations.value, abs=1e-5)
    assert len(re.findall("is truly uncataloged", (tmp_path / "tracks.tdm").read_text())) == 16
