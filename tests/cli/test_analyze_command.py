"""`maneuver analyze`, driven as a user would, on the bundled examples."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import jsonschema
import pytest
from pypdf import PdfReader

from core.analysis.examples import EXAMPLES, example_named
from core.analysis.loading import load
from core.bundled import RESOURCES
from core.cli.main import main
from core.dynamics.propagation import propagate
from core.methods.registry import METHODS
from core.project import open_analysis
from core.report.exports.command_line import analyze_command

SCHEMA = json.loads(RESOURCES.joinpath("schema", "result.schema.json").read_text("utf-8"))
RIVALS = example_named("rival-minima").files


@pytest.fixture
def maneuver(capsys, tmp_path, monkeypatch):
    """Runs in an empty folder, and returns the exit status and the two streams."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return run


def read(name):
    return json.loads(Path(name).read_text())


def squeezed(text):
    return re.sub(r"\s", "", text)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_each_method_gives_every_export_and_a_saved_file_with_the_same_result(maneuver, example):
    names = {"json": "a.json", "save": "a.maneuver", "pdf": "a.pdf", "csv": "tables", "opm": "a.opm"}
    names |= {"oem": "a.oem", "prediction": "next.oem", "tle": "a.tle"}
    flags = [word for flag, name in names.items() for word in (f"--{flag}", name)]
    status, printed, errors = maneuver("analyze", *example.files, "--method", example.method, *flags)
    assert (status, errors) == (0, "")

    answer = read("a.json")
    jsonschema.validate(answer, SCHEMA)
    assert answer["maneuver_probability"] > 0.5
    assert answer["verdict"] in printed
    pages = [squeezed(page.extract_text()) for page in PdfReader("a.pdf").pages]
    assert all(squeezed(sentence) in pages[0] for sentence in answer["verdict"].split(". "))
    assert "Signature" in pages[0]
    assert "Notdrawn" not in "".join(pages)
    assert answer["sources"][0]["sha256"] in "".join(pages[-2:])
    opm, result = load(["a.opm"]), open_analysis("a.maneuver").result
    assert len(opm.announced) == len(answer["maneuvers"]) + len(answer["thrust_arcs"])
    end_s = result.orbit.epoch_s
    flight = propagate(opm.orbits[0], end_s, end_s, result.forces, burns=opm.announced, partials=False)
    # An OPM cannot hold the fitted process noise, whose usual level is 100 m (1σ) over the longest example.
    assert flight.orbit_at(end_s).position_m == pytest.approx(result.orbit.position_m, abs=200)
    for name in ("a.oem", "next.oem"):
        flown = load([name]).ephemeris.position_m
        assert flown[-1 if name == "a.oem" else 0] == pytest.approx(answer["orbit"]["position_m"], abs=0.1)

    status, _, errors = maneuver("analyze", "a.maneuver", "--json", "b.json")
    assert status == 0 and "saved result" in errors
    assert read("b.json") == answer


def test_the_reports_command_gives_the_same_result(maneuver):
    for file in example_named("baranov").files:
        shutil.copy(file, f"my {file.name}")
    ids = ",".join(map(str, load([Path.cwd()]).observations.id[:8]))
    flags = ["--method", "quick-look", "--pointing-deg", "3.5", "--screening", "--exclude", ids]
    assert maneuver("analyze", *sorted(Path.cwd().iterdir()), *flags, "--save", "a.maneuver")[0] == 0
    first = open_analysis("a.maneuver")
    command = analyze_command(first.inputs, first.result)
    assert str(Path.cwd()) not in command
    assert maneuver(*shlex.split(command.replace("\\\n", ""))[1:], "--save", "b.maneuver")[0] == 0
    second = open_analysis("b.maneuver")
    assert second.result.options == first.result.options and second.result.options["screening"]
    assert len(second.inputs.excluded_ids) == 8
    assert second.result.maneuvers[0].epoch_s == first.result.maneuvers[0].epoch_s


def test_compare_sets_the_methods_side_by_side(maneuver):
    status, printed, _ = maneuver("analyze", *example_named("baranov").files, "--compare", "--json", "a.json")
    comparison = read("a.json")["comparison"]
    assert status == 0 and comparison["agreement"] in printed and "Run time" in printed
    ran = {result["method"]: result for result in comparison["results"]}
    assert ran.keys() | {failure["method"] for failure in comparison["failures"]} == {m.name for m in METHODS}
    auto, quick = (
        datetime.fromisoformat(ran[name]["maneuvers"][0]["epoch"]) for name in ("auto", "quick-look")
    )
    assert abs((auto - quick).total_seconds()) < 3 * 3600


def test_a_saved_analysis_runs_again_without_its_sources_when_a_flag_changes_it(maneuver):
    copies = [shutil.copy(file, ".") for file in RIVALS]
    maneuver("analyze", *copies, "--save", "a.maneuver", "--notes", "Kept.")
    for copy in copies:
        Path(copy).unlink()
    first = open_analysis("a.maneuver").inputs.observations.id[0]
    status, _, errors = maneuver("analyze", "a.maneuver", "--exclude", first, "--save", "a.maneuver")
    saved = open_analysis("a.maneuver")
    assert (status, errors, saved.notes) == (0, "", "Kept.")
    assert first not in saved.result.residuals.id[saved.result.residuals.kept]


def test_flags_may_stand_between_the_files(maneuver):
    assert maneuver("analyze", RIVALS[0], "--json", "a.json", RIVALS[1], "--same-object", *RIVALS[2:])[0] == 0
    assert len(read("a.json")["sources"]) == len(RIVALS)


def test_a_rival_can_be_predicted_to_a_chosen_date(maneuver):
    maneuver("analyze", *RIVALS, "--save", "a.maneuver")
    for number in "12":
        flags = ["--prediction", f"{number}.oem", "--candidate", number, "--until", "2023-01-21T00:00:00"]
        assert maneuver("analyze", "a.maneuver", *flags)[0] == 0
    assert "STOP_TIME = 2023-01-21T00:00:00" in Path("2.oem").read_text()
    first, second = (load([f"{number}.oem"]).ephemeris.position_m[-1] for number in "12")
    assert abs(first - second).max() > 1000


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.opm"], "absent.opm: The file cannot be read"),
        ([RIVALS[0]], "There are no observations"),
        ([*RIVALS, "--method", "element-history"], "element"),
        ([*RIVALS, "--method", "element-history", "--compare"], "element"),
        ([*RIVALS, "--js", "a"], "unknown: --js. See `maneuver analyze --help`"),
        ([*RIVALS, "--method", "best"], "invalid choice"),
        ([*RIVALS, "--variant", "radial"], "give --method quick-look"),
        ([*RIVALS, "--method", "quick-look", "--pointing-deg", "nan"], "Give a number from 0 to 20"),
        ([*RIVALS, "--exclude-tracks", "9"], "There is no track '9'"),
        ([*RIVALS, "--pdf", "absent/a.pdf"], "its folder does not exist"),
        ([*RIVALS, "--pdf", "a", "--json", "a"], "would overwrite the output of --json"),
        ([*RIVALS, "--json", "residuals.csv", "--csv", "."], "--csv would overwrite the output of --json"),
        ([*RIVALS, "--pdf", "a.pdf", "--sections", "all"], "no section 'all'"),
        ([*RIVALS, "--tle", "a", "--until", "soon"], "--until"),
        ([*RIVALS, "--candidate", "2"], "Add --prediction"),
    ],
)
def test_bad_input_ends_with_status_2_and_a_remedy(maneuver, words, message):
    status, printed, errors = maneuver("analyze", *words)
    assert (status, printed) == (2, "")
    assert message in errors and errors.count("\n") == 1
    assert not list(Path.cwd().iterdir())


@pytest.mark.parametrize("given", ["case/orbit.opm", "case"])
def test_an_output_never_replaces_an_input(maneuver, given):
    shutil.copytree(RIVALS[0].parent, "case")
    status, _, errors = maneuver("analyze", given, "--opm", "case/orbit.opm")
    assert status == 2 and "would overwrite an input file" in errors


def test_help_lists_each_methods_options_with_units_and_defaults(maneuver):
    text = " ".join(maneuver("analyze", "--help")[1].split())
    for method in METHODS:
        own = text.split(f"options of --method {method.name}:")[1].split("options of --method")[0]
        assert all(option.flag in own for option in method.options)
    assert "(0 to 20 deg; default 2 deg)" in text


def test_help_loads_nothing_heavy():
    script = "import sys; from core.cli.main import build_parser; build_parser(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    heavy = {"astropy", "distributed", "matplotlib", "numba", "PySide6", "rich", "scipy", "typst"}
    assert not heavy & set(loaded.split())
