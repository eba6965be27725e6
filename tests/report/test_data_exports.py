"""JSON against its published schema, and CSV as a spreadsheet would read it."""

import csv
import json
import os
from dataclasses import replace

import jsonschema
import numpy as np
import pytest

from core.analysis import exporting
from core.bundled import RESOURCES
from core.model.approaches import Approach, Neighbourhood, Outlook, Screening
from core.model.diagnosis import ScoredExplanation, Suspect
from core.model.elements import Budget, Control, Habit, Pattern
from core.model.errors import InputError
from core.model.result import Comparison, SetAside
from core.model.thrust import ThrustArc
from core.report.exports.json_result import result_json
from tests.report import samples

SCHEMA = json.loads(RESOURCES.joinpath("schema", "result.schema.json").read_text("utf-8"))


def keys_in(document):
    if isinstance(document, list):
        return set().union(*map(keys_in, document))
    if not isinstance(document, dict):
        return set()
    free = ("options", "explanations", "terms")  # as mappings, whose keys are data
    inner = (value for key, value in document.items() if key not in free or isinstance(value, list))
    return set(document).union(*map(keys_in, inner))


def keys_described(schema):
    if isinstance(schema, list):
        return set().union(*map(keys_described, schema))
    if not isinstance(schema, dict):
        return set()
    return set(schema.get("properties", ())).union(*map(keys_described, schema.values()))


def everything():
    aside = SetAside("RADAR", samples.EPOCH_S, samples.EPOCH_S + 60, 12, "a bad track")
    results = (samples.long_arc(3), samples.thrusting(), replace(samples.no_burn(), set_aside=(aside,)))
    arc = ThrustArc(samples.EPOCH_S, samples.EPOCH_S + 1e5, np.ones(3), np.ones(3), 1.0, 0.1, 60.0, 60.0, 1.0)
    diagnosed = replace(
        samples.no_burn(),
        thrust_arcs=(arc,),
        budget=Budget(1.0, 2.0, (Control("raised", arc.start_s, arc.end_s, 1.0, 0.1, 0.0),)),
        pattern=Pattern(1e6, 0.1, 3.0, None, (), (Habit("drag make-up", 9, 1e6, 0.1, 3.0, arc.end_s),)),
        suspects=(Suspect("time", 0.9, "The time tags may be GPS time.", "time=gps"),),
        scored=(ScoredExplanation("No maneuver", 1.0, (("fit", 0.0),)),),
    )
    comparison = Comparison((*results, diagnosed), (("quick-look", "It needs optical tracklets."),))
    near = Approach("B", arc.end_s, np.ones(3), np.ones(3), 1.7, np.eye(3), 1.0, 0.1, True, 1e-4, "")
    outlook = Outlook("①", 1, 1.0, True, (near,))
    screening = Screening(Neighbourhood(), (arc.start_s, arc.end_s), (outlook,), 1)
    return json.loads(result_json(samples.one_burn(), samples.inputs(), comparison, screening))


def test_the_schema_describes_every_key_and_no_other():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    jsonschema.validate(everything(), SCHEMA)
    assert keys_in(everything()) == keys_described(SCHEMA)


def test_the_keys_of_version_1_stay():
    promised = """
        acceleration_m_s2 adopted adoption_note agreement alternatives burns candidates comparison count
        covariance duration_s dv_covariance_m2_s2 dv_per_year_m_s dv_rtn_m_s eccentricity effect end epoch
        error_scale events explained explanation explanations failures filtered format format_version
        hand_picked inclination_rad kept_share label longitude_drift_rad_s maneuver_probability maneuvers
        method next_due notes object object_id options orbit order path pattern position_m probability
        product_version reason results run_time_s semi_major_axis_m sensor set_aside sha256
        sigma_acceleration_m_s2 sigma_duration_s sigma_dv_rtn_m_s sigma_epoch_s sigma_total_dv_m_s
        smallest_visible_m_s smoothed sources spans start status thrust total_dv_m_s unobservable
        unusual_events usual_interval_s usual_size_m_s velocity_m_s verdict warnings wrms
    """
    assert keys_in(everything()) >= set(promised.split())


def test_json_holds_the_burn_and_its_rivals():
    (burn,) = everything()["maneuvers"]
    assert (burn["epoch"], burn["dv_rtn_m_s"]) == ("2017-07-03T09:44:26.000Z", [0.0001, 0.0056, 0.0008])
    assert burn["sigma_dv_rtn_m_s"] == pytest.approx([4e-4, 1.2e-4, 6e-4])
    assert [rival["probability"] for rival in burn["alternatives"]] == [0.07, 0.009]


def test_an_unlikely_event_lists_no_maneuver_and_infinity_is_null():
    document = json.loads(result_json(replace(samples.no_burn(), smallest_visible_m_s=np.inf)))
    assert (document["maneuvers"], document["smallest_visible_m_s"]) == ([], None)


def test_the_burn_of_a_poor_fit_is_marked_unreliable():
    (burn,) = json.loads(result_json(replace(samples.one_burn(), explained=False)))["maneuvers"]
    assert burn["status"] == "unreliable"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_holds_the_result_with_units_in_its_headers(tmp_path):
    result = samples.one_burn()
    exporting.write_csv(result, tmp_path / "new" / "folder")
    sheets = {path.stem: rows_of(path) for path in (tmp_path / "new" / "folder").iterdir()}
    counts = {"maneuvers": 1, "candidates": 3, "landscape": 2000, "residuals": len(result.residuals.id)}
    assert {name: len(rows) for name, rows in sheets.items()} == counts
    assert float(sheets["maneuvers"][0]["dv_t_m_s"]) == 0.0056
    ranges = [row for row in sheets["residuals"] if row["measurement"] == "range"]
    assert {row["sigma_m"] for row in ranges} == {"5.0"}


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "\t=1"])
def test_a_name_that_looks_like_a_formula_stays_text_and_numbers_stay_numbers(tmp_path, name):
    braking = samples.event(samples.candidate(samples.burn(dv=(0, -0.25, 0))))
    exporting.write_csv(samples.result_of(braking, object_name=name), tmp_path)
    (row,) = rows_of(tmp_path / "maneuvers.csv")
    assert (row["object"], row["dv_t_m_s"]) == (f"'{name}", "-0.25")


def test_quotes_and_line_breaks_stay_in_their_cell(tmp_path):
    name = 'Спутник, "卫星"\n=1+1'
    exporting.write_csv(replace(samples.one_burn(), object_name=name), tmp_path)
    assert [row["object"] for row in rows_of(tmp_path / "maneuvers.csv")] == [name]


def test_a_failed_export_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "result.json"
    path.write_text("earlier")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        exporting.write_json(samples.inputs(), samples.one_burn(), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]
