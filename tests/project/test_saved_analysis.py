"""The saved file keeps everything, survives a failed save, and is refused clearly when it cannot be read."""

import json
import os
import random
import zipfile
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pytest

from core.analysis.revising import reweigh
from core.model.errors import InputError
from core.model.result import Comparison
from core.model.scan import BurnPrior
from core.project import Analysis, is_saved_analysis, open_analysis, save_analysis
from core.project.archive import FORMAT_VERSION
from core.report.rivals import alternatives
from tests.report import samples


def assert_same(opened, saved, place="analysis"):
    if is_dataclass(saved):
        assert type(opened) is type(saved), place
        for field in fields(saved):
            assert_same(getattr(opened, field.name), getattr(saved, field.name), f"{place}.{field.name}")
    elif isinstance(saved, tuple):
        assert isinstance(opened, tuple) and len(opened) == len(saved), place
        for pair in zip(opened, saved, strict=True):
            assert_same(*pair, place)
    else:
        np.testing.assert_array_equal(opened, saved, place)


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "a.maneuver"
    save_analysis(Analysis(samples.inputs(), result=samples.result_of(), notes="first"), path)
    return path


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        entries = {entry: archive.read(entry) for entry in archive.namelist()}
    content = json.loads(entries[name])
    change(content)
    with zipfile.ZipFile(path, "w") as archive:
        for entry, data in (entries | {name: json.dumps(content)}).items():
            archive.writestr(entry, data)


def test_everything_comes_back_exactly(tmp_path):
    inputs = replace(samples.inputs(), excluded_ids=samples.inputs().observations.id[:2], edited=True)
    results = (
        samples.long_arc(3),
        samples.thrusting(),
        replace(samples.no_burn(), smallest_visible_m_s=np.inf),
    )
    options = {"quick-look": {"screening": True, "pointing_deg": 1.5, "variant": None}}
    comparison = Comparison(results, (("quick-look", "No tracklets."),))
    analysis = Analysis(
        inputs, "auto", options, results[0], comparison, '"Спутник"\n卫星', True, samples.inputs()
    )
    save_analysis(analysis, tmp_path / "a.maneuver")
    assert_same(open_analysis(tmp_path / "a.maneuver"), analysis)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_of_each_version_opens_and_can_be_worked_on(version):
    saved = open_analysis(Path(__file__).with_name(f"version-{version}.maneuver"))
    assert saved.notes == "Заметка 笔记\nsecond line"
    assert len(saved.inputs.included_observations()) == len(saved.inputs.observations) - 2
    (found,), (true,) = saved.result.maneuvers, saved.inputs.truth.burns
    assert abs(found.epoch_s - true.epoch_s) < 3 * found.sigma_epoch_s
    rival = alternatives(saved.result.events[0], saved.result.maneuvers[0])[0]
    window_s = (rival.epoch_s - 3600, rival.epoch_s + 3600)
    (moved,) = reweigh(saved.result, 0, BurnPrior(window_s=window_s)).maneuvers
    assert window_s[0] < moved.epoch_s < window_s[1]


def test_it_holds_only_json_and_plain_numbers_and_is_known_by_its_content(saved):
    assert zipfile.ZipFile(saved).namelist() == ["maneuver.json", "analysis.json", "arrays.bin"]
    assert is_saved_analysis(saved.rename(saved.with_suffix(".bak")))
    assert not is_saved_analysis(samples.inputs().sources[0].path)


def test_a_newer_version_is_refused_by_name(saved):
    rewrite(
        saved, "maneuver.json", lambda manifest: manifest.update(format_version=99, product_version="7.1")
    )
    with pytest.raises(InputError, match=r"newer Maneuver Analyst, 7\.1, in format version 99.*Update"):
        open_analysis(saved)


def test_a_full_disk_leaves_the_earlier_file_whole(saved, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save_analysis(Analysis(samples.inputs(), notes="second"), saved)
    assert open_analysis(saved).notes == "first"
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize(
    "change",
    [
        lambda content: content["inputs"]["observations"]["value"].update(dtype="|O"),
        lambda content: content["inputs"]["observations"]["value"].update(offset=10**9),
        lambda content: content["result"].update(maneuver_probability="high"),
        lambda content: content.pop("inputs"),
    ],
)
def test_impossible_content_is_refused(saved, change):
    rewrite(saved, "analysis.json", change)
    with pytest.raises(InputError, match="not a whole saved analysis"):
        open_analysis(saved)


def test_a_cut_or_damaged_file_is_refused_or_reads_the_same(saved):
    whole, draw = saved.read_bytes(), random.Random(1)
    expected = open_analysis(saved)
    places = [*(draw.randrange(len(whole)) for _ in range(40)), *range(len(whole) - 200, len(whole))]
    for place in places:
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]):
            saved.write_bytes(damaged)
            try:
                assert_same(open_analysis(saved).inputs.observations, expected.inputs.observations)
            except InputError as error:
                assert error.file == str(saved)
