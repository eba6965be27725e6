import csv
import json
import multiprocessing
import os
import signal
import socket
import time
from dataclasses import replace

import pytest

from core.analysis import workers
from core.analysis.batch import batch, cluster
from core.analysis.fleet import is_fleet, open_fleet, open_object
from core.analysis.simulating import write_simulation
from core.analysis.workers import LOST, Failure, on_every_core
from core.cli.main import main
from core.earth.constants import DAY_S
from core.formats.orbits.tle import write_tle
from core.model.errors import AnalysisError, Cancelled, InputError
from core.model.progress import SILENT, Progress
from core.simulation.presets import geo_optical
from tests.methods.catalogs import START_S, made_history

METHOD = "element-history"


def history_text(number, days=120, name=None):
    """Object `number` burns on day 40 + number."""
    sets = made_history(days, [(40.7 + number, 0.05, 0.0)], seed=number)
    return write_tle(sets, name or f"SAT {number}", f"2010-{number:03d}A", 1000 + number)


def folders(root, count):
    for number in range(1, count + 1):
        (root / f"sat{number}").mkdir(parents=True)
        (root / f"sat{number}" / "history.tle").write_text(history_text(number))
    return root


def results(out):
    documents = {path.stem: json.loads(path.read_text()) for path in out.glob("objects/*.json")}
    return {key: document | {"run_time_s": 0} for key, document in documents.items()}


def test_the_command_lists_a_failure_and_analyzes_the_rest(tmp_path, capsys):
    source, out = folders(tmp_path / "in", 3), tmp_path / "in" / "out"
    broken = source / "sat2" / "history.tle"
    broken.write_text(broken.read_text()[:-40])
    (source / "empty").mkdir()
    assert main(["batch", str(source), "--out", str(out), "--method", METHOD]) == 0
    assert f"Failed: sat2: {broken}, line 360" in capsys.readouterr().out

    with (out / "summary.csv").open(encoding="utf-8-sig") as file:
        rows = {row["key"]: row for row in csv.DictReader(file)}
    assert {key: bool(row["failure"]) for key, row in rows.items()} == {
        "empty": True,
        "sat1": False,
        "sat2": True,
        "sat3": False,
    }
    assert rows["sat3"]["last_epoch_utc"].startswith("2015-02-13T1")
    assert float(rows["sat3"]["last_size_m_s"]) == pytest.approx(0.05, rel=0.03)
    assert results(out)["sat1"]["sources"][0]["path"] == str(source / "sat1" / "history.tle")

    assert is_fleet(out) and not is_fleet(source)
    fleet = open_fleet(out)
    (burn,) = open_object(fleet, "sat1").result.maneuvers
    assert burn.epoch_s == pytest.approx(START_S + 41.7 * DAY_S, abs=3600)
    with pytest.raises(InputError, match="line 360"):
        open_object(fleet, "sat2")


def test_an_interrupted_run_resumes_and_redoes_only_what_changed(tmp_path):
    source, out, heard = folders(tmp_path / "in", 5), tmp_path / "out", []
    stopping = Progress(lambda share, doing: heard.append(doing), lambda: "2 of 5 objects" in heard)
    with pytest.raises(Cancelled):
        batch(source, out, METHOD, jobs=1, progress=stopping)
    with (out / "fleet.jsonl").open("a") as journal:
        journal.write('{"key": "sat3", "obj')
    assert [batch(source, out, METHOD, jobs=1).reused for _ in range(2)] == [2, 5]

    (source / "sat1" / "history.tle").write_text(history_text(1, days=130))
    (source / "sat2" / "history.tle").write_text(history_text(2, days=3))
    (out / "objects" / "sat4.json").unlink()
    assert batch(source, out, METHOD, jobs=1).reused == 2
    assert sorted(results(out)) == ["sat1", "sat3", "sat4", "sat5"]
    assert batch(source, out, METHOD, {"smallest_m_s": 1e-3}, jobs=1).reused == 5  # the default
    assert batch(source, out, METHOD, {"smallest_m_s": 1.0}, jobs=1).reused == 0


def test_a_catalog_reruns_only_the_objects_with_new_sets(tmp_path):
    catalog, out = tmp_path / "catalog.txt", tmp_path / "out"
    catalog.write_text("".join(history_text(number, name="=DEBRIS") for number in (1, 2, 3)))
    fleet = batch(catalog, out, METHOD, jobs=1)
    assert [(row.key, row.maneuvers) for row in fleet.rows] == [("1001", 1), ("1002", 1), ("1003", 1)]
    assert ",=DEBRIS" not in (out / "summary.csv").read_text()
    catalog.write_text("".join(history_text(n, 120 + (n == 2), "=DEBRIS") for n in (4, 3, 2)))
    fleet = batch(catalog, out, METHOD, jobs=1)
    assert (fleet.reused, sorted(row.key for row in open_fleet(out).rows)) == (1, ["1002", "1003", "1004"])


def test_any_names_give_files_of_their_own(tmp_path):
    names = ["Спутник", "卫星", "a b", "a_b", "NUL", "x.json", "उपग्रह", "Ёж", "ёж", "星" * 80]
    for number, name in enumerate(names, 1):
        (tmp_path / "in" / name).mkdir(parents=True)
        (tmp_path / "in" / name / "h.tle").write_text(history_text(number, days=20))
    fleet = batch(tmp_path / "in", tmp_path / "out", METHOD, jobs=1)
    assert len(results(tmp_path / "out")) == len(names)
    assert {"Спутник", "卫星", "उपग्रह", "Ёж"} <= results(tmp_path / "out").keys()
    assert open_fleet(tmp_path / "out").rows == fleet.rows


def test_bad_requests_are_refused_before_any_work(tmp_path):
    source = folders(tmp_path / "in", 2)
    (tmp_path / "file").write_text("")
    (tmp_path / "nothing").mkdir()
    for arguments, words in [
        ((source, source), "mixed with the inputs"),
        ((source, tmp_path / "file"), "cannot be written"),
        ((tmp_path / "absent", tmp_path / "out"), "cannot be read"),
        ((tmp_path / "nothing", tmp_path / "out"), "no object"),
    ]:
        with pytest.raises(InputError, match=words):
            batch(*arguments, METHOD)


def twelve_over(number, progress):
    if number == 3:
        os._exit(1)
    time.sleep(60 * (number < 0))
    return 12 // number


def test_a_task_that_kills_its_worker_costs_no_other():
    outcomes = dict(on_every_core(twelve_over, range(6), 2, SILENT))
    assert "ZeroDivisionError" in outcomes[0].reason and isinstance(outcomes[0], Failure)
    assert [outcomes[number] for number in range(1, 6)] == [12, 6, LOST, 3, 2]


def test_no_wait_is_for_more_handles_than_windows_allows(monkeypatch):
    counts, wait = [], workers.wait
    monkeypatch.setattr(workers, "MOST_HANDLES", 1)
    monkeypatch.setattr(workers, "wait", lambda pipes, s: counts.append(len(pipes)) or wait(pipes, s))
    assert dict(on_every_core(twelve_over, [1, 2, 4], 2, SILENT)) == {1: 12, 2: 6, 4: 3}
    assert set(counts) == {1}


def test_cancelling_stops_busy_workers():
    others, done = set(multiprocessing.active_children()), []
    with pytest.raises(Cancelled):
        done.extend(on_every_core(twelve_over, [-1, 1, -2], 2, Progress(cancelled=lambda: bool(done))))
    assert done == [(1, 12)] and set(multiprocessing.active_children()) == others


def test_a_cluster_that_loses_a_worker_equals_the_local_run(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    source, killed = folders(tmp_path / "in", 12), []
    local = batch(source, tmp_path / "local", METHOD, jobs=1)
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as own:

        def kill_one(share, doing):
            if doing == "3 of 12 objects":
                busiest = max(own.scheduler.workers.values(), key=lambda worker: len(worker.processing))
                killed.append(busiest.pid)
                os.kill(busiest.pid, signal.SIGTERM)

        address = own.scheduler_address
        remote = batch(source, tmp_path / "remote", METHOD, scheduler=address, progress=Progress(kill_one))
        assert killed[0] not in [worker.pid for worker in own.scheduler.workers.values()]
        newer = cluster.tables_in_use() | {"Space weather": "known until 2040-01-10"}
        monkeypatch.setattr(cluster, "tables_in_use", lambda: newer)
        with pytest.raises(AnalysisError, match=r"other reference data: its table of space weather .* 2040"):
            batch(source, tmp_path / "refused", METHOD, scheduler=address)
    assert remote.rows == local.rows and not remote.failures
    assert results(tmp_path / "remote") == results(tmp_path / "local")


def test_a_scheduler_that_is_down_is_named(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECTING_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            batch(folders(tmp_path / "in", 1), tmp_path / "out", METHOD, scheduler=address)


@pytest.mark.parametrize("in_folders", [True, False])
def test_tracked_objects_share_one_table_of_sensors(tmp_path, in_folders):
    source = tmp_path / "in"
    for name, dv_m_s in (("EAST", -0.2), ("WEST", 0.4)):
        scenario = replace(geo_optical(nights=3).with_burn(30.0, (0.0, dv_m_s, 0.0)), object_name=name)
        write_simulation(scenario, source / name, 0)
        (source / name / "sensors.csv").replace(source / "sensors.csv")
        (source / name / "truth.json").unlink()
        if not in_folders:
            for file in list((source / name).iterdir()):
                file.replace(source / f"{name}-{file.name}")
            (source / name).rmdir()
    rows = batch(source, tmp_path / "out", jobs=1).rows
    assert {row.object_name: row.last_size_m_s for row in rows} == pytest.approx(
        {"EAST": 0.2, "WEST": 0.4}, 0.02
    )
