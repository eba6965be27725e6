import json
import re
import shlex
import shutil
from pathlib import Path

import jsonschema
import pytest
from pypdf import PdfReader

from core.analysis.loading import load
from core.analysis.running import analyze
from core.earth.time import parse_time
from core.project import Analysis, open_analysis, save_analysis
from core.report.exports.command_line import analyze_command
from tests.analysis.neighbours import write_threat_to_second_rival
from tests.cli.test_analyze_command import RIVALS, SCHEMA, maneuver, read, squeezed

__all__ = ["maneuver"]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    inputs = load([shutil.copy(path, folder) for path in RIVALS])
    analysis = Analysis(inputs, result=analyze(inputs))
    save_analysis(analysis, folder / "case.maneuver")
    return folder, write_threat_to_second_rival(analysis, folder / "b.opm")


def test_a_threat_to_one_rival_is_in_the_output_the_json_the_pdf_and_the_saved_file(maneuver, case):
    folder, time_s = case
    flags = ("--neighbours", folder / "b.opm", "--within", "3", "--json", "a.json", "--pdf", "a.pdf")
    more = ("--sections", "approaches,repeat", "--save", "a.maneuver")
    status, out, _ = maneuver("analyze", folder / "case.maneuver", *flags, *more)
    assert status == 0
    jsonschema.validate(read("a.json"), SCHEMA)
    found = read("a.json")["close_approaches"]
    assert found["ambiguity_matters"] and found["summary"] in out
    assert re.match(r"The ambiguity matters: under ② \(\d+ %\) it passes", found["summary"])
    first, second, *_, quiet = found["explanations"]
    (threat,) = (each for each in second["approaches"] if abs(parse_time(each["epoch"]) - time_s) < 0.01)
    assert threat["miss_rtn_m"] == pytest.approx([1200, 0, 0], abs=1)
    assert (first["rival"], second["rival"], quiet["label"]) == (1, 2, "No maneuver")
    pages = [squeezed(page.extract_text()) for page in PdfReader("a.pdf").pages]
    assert "Theambiguitymatters" in pages[0] and "Closeapproaches" in pages[1]
    assert "--neighboursb.opm--within3" in "".join(pages).replace("\\", "")

    assert maneuver("analyze", "a.maneuver", "--json", "b.json")[0] == 0
    assert read("b.json")["close_approaches"] == found
    saved = open_analysis("a.maneuver")
    command = analyze_command(saved.inputs, saved.result, asked=saved.neighbourhood)
    assert all((folder / word).is_file() for word in shlex.split(command) if "." in word)


def test_bad_flags_name_their_remedy_and_a_bad_date_costs_no_file(maneuver, case):
    saved, other = case[0] / "case.maneuver", ("--neighbours", case[0] / "b.opm")
    for flags, words in (
        (("--within", "5"), "Add --neighbours"),
        ((*other, "--hard-body-radius", "nan"), "from 0.01 to 1000"),
        (("--neighbours", case[0] / "sensors.csv"), "sensors.csv: No orbit of a neighbour"),
        ((*other, "--json", other[1]), "would overwrite an input file"),
        ((*other, "--until", "2030-01-01", "--json", "kept.json"), "within 30 days after the data"),
    ):
        status, _, error = maneuver("analyze", saved, *flags)
        assert status == 2 and words in error
    assert json.loads(Path("kept.json").read_text())["maneuvers"]
