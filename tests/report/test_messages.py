"""OPM, OEM and TLE exports: read back by the product, by ccsds-ndm-py, and by Orekit (saved output)."""

import json
from dataclasses import replace
from pathlib import Path

import ccsds_ndm
import numpy as np
import pytest

from core.analysis import exporting
from core.analysis.loading import load
from core.dynamics.propagation import propagate
from core.model.errors import InputError
from core.report.orbit_tables import candidate_orbits
from tests.report import exported, samples

OREKIT = json.loads(Path(__file__).with_name("orekit_exports.json").read_text())


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("messages")
    result, trajectory = exported.two_burns()
    tle_error_m = exported.write_messages(folder, result)
    return folder, result, trajectory, tle_error_m


def distance_m(trajectory, time_s, state):
    return np.linalg.norm(trajectory.states(np.array([time_s]))[0, :3] - state[:3])


def onward(result):
    return propagate(result.orbit, result.orbit.epoch_s, exported.UNTIL_S, result.forces)


def test_the_opm_is_the_one_that_orekit_was_given(written):
    def fields(lines):
        pairs = [line.split(" = ") for line in lines if " = " in line and "CREATION_DATE" not in line]
        return [(key, number(value.split(" [")[0])) for key, value in pairs]

    def number(text):
        try:
            return pytest.approx(float(text), rel=1e-4, abs=1e-12)
        except ValueError:
            return text

    now = fields((written[0] / "maneuver.opm").read_text().splitlines())
    then = [(key, getattr(value, "expected", value)) for key, value in fields(OREKIT["maneuver.opm"]["text"])]
    assert now == then


def test_orekit_flies_the_opm_onto_our_trajectory(written):
    _, _, trajectory, _ = written
    found = OREKIT["maneuver.opm"]
    # Reading the long burn's midpoint as its ignition would miss by hundreds of metres.
    assert distance_m(trajectory, min(found["end_s"], trajectory.end_s), found["end_state"]) < 0.5


def test_orekit_reads_the_oem_split_at_the_burns_and_interpolates_it(written):
    _, result, trajectory, _ = written
    fitted, predicted = OREKIT["fitted.oem"], OREKIT["predicted.oem"]
    impulse, long = exported.BURNS
    starts_s = [start_s for start_s, _ in fitted["segments_s"]]
    assert starts_s[1:] == pytest.approx([impulse.epoch_s, long.start_s, long.end_s], abs=1e-5)
    assert distance_m(trajectory, fitted["between_s"], fitted["between_state"]) < 0.5
    assert distance_m(onward(result), predicted["between_s"], predicted["between_state"]) < 0.5
    assert predicted["covariances"] == predicted["states"]


def test_orekit_finds_the_satellite_with_the_tle_to_its_stated_error(written):
    _, result, _, error_m = written
    found = OREKIT["predicted.tle"]
    assert distance_m(onward(result), found["time_s"], found["state"]) < 3 * error_m < 3000


def test_ccsds_ndm_py_parses_every_message(written):
    folder = written[0]
    opm = ccsds_ndm.from_file(str(folder / "maneuver.opm")).segment.data
    assert [burn.man_duration for burn in opm.maneuver_parameters] == [0, 840]
    assert opm.covariance_matrix.cx_x == pytest.approx(OREKIT["maneuver.opm"]["variance_x_m2"] / 1e6, 1e-4)
    assert len(ccsds_ndm.from_file(str(folder / "fitted.oem")).segments) == 4
    (predicted,) = ccsds_ndm.from_file(str(folder / "predicted.oem")).segments
    assert len(predicted.data.covariance_matrix) == len(predicted.data.state_vector)


def test_the_product_reads_its_opm_back(written):
    folder, _, trajectory, _ = written
    read = load([folder / "maneuver.opm"])
    for burn, true in zip(read.announced, exported.BURNS, strict=True):
        assert (burn.epoch_s, burn.duration_s) == pytest.approx((true.epoch_s, true.duration_s), abs=1e-5)
        assert burn.dv_rtn_m_s == pytest.approx(true.dv_rtn_m_s)
    assert distance_m(trajectory, read.orbits[0].epoch_s, read.orbits[0].state) < 0.05
    assert read.orbits[0].covariance is not None


def test_the_product_reads_its_oems_and_tle_back(written):
    folder, result, trajectory, _ = written
    fitted = load([folder / "fitted.oem"]).ephemeris
    time_s = np.clip(fitted.time_s, trajectory.start_s, trajectory.end_s)
    assert np.abs(fitted.position_m - trajectory.states(time_s)[:, :3]).max() < 0.05
    assert len(fitted.segment_starts) == 4
    predicted = load([folder / "predicted.oem"]).ephemeris
    assert predicted.covariance[0] == pytest.approx(result.orbit.covariance, rel=1e-6)
    assert np.trace(predicted.covariance[-1]) > np.trace(predicted.covariance[0])
    assert load([folder / "predicted.tle"]).object_name == "LEO-SAT"


def test_a_prediction_follows_the_candidate_asked_for(tmp_path):
    result = samples.one_burn()
    rival = result.events[0].candidates[1]
    exporting.write_prediction(samples.inputs(), result, tmp_path / "a.oem", exported.UNTIL_S, rival)
    start_m = load([tmp_path / "a.oem"]).ephemeris.position_m[0]
    assert np.linalg.norm(start_m - rival.orbit.position_m) < 0.01
    assert np.linalg.norm(start_m - result.orbit.position_m) > 10


def test_a_prediction_into_the_past_is_refused(tmp_path):
    with pytest.raises(InputError, match="after the last observation"):
        exporting.write_prediction(samples.inputs(), samples.one_burn(), tmp_path / "a.oem", samples.EPOCH_S)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("line_break", ["\n", "\r", "\u2028", "\x0c", "\x85"])
def test_names_and_notes_cannot_add_a_line(tmp_path, written, line_break):
    text = f"Спутник 卫星{line_break}MASS = 1 [kg]"
    (event,) = written[1].events
    event = replace(event, candidates=event.candidates * 2, adopted=1, adoption_note=text)
    result = replace(written[1], object_name=text, warnings=(text,), events=(event,))
    exported.write_messages(tmp_path, result)
    for file in tmp_path.iterdir():
        assert not any(line.startswith("MASS = 1 ") for line in file.read_text().splitlines())
    assert load([tmp_path / "maneuver.opm"]).orbits[0].spacecraft.mass_kg == 1000
    assert ccsds_ndm.from_file(str(tmp_path / "maneuver.opm")).segment.data.maneuver_parameters


def test_the_opm_and_the_tables_hold_a_thrust_arc(tmp_path):
    result = samples.station_keeping()
    (arc,) = result.thrust_arcs
    exporting.write_opm(samples.inputs(), result, tmp_path / "a.opm")
    exporting.write_csv(result, tmp_path)
    read = load([tmp_path / "a.opm"])
    assert [burn.dv_rtn_m_s[2] for burn in read.announced] == pytest.approx([0.06, -0.06] * 4 + [0.06])
    assert read.orbits[0].epoch_s < arc.start_s
    assert ",north-south station keeping," in (tmp_path / "thrust_arcs.csv").read_text(encoding="utf-8-sig")


def test_the_last_observation_is_the_end_of_the_data_and_not_of_the_last_maneuvers_fit():
    result = samples.one_burn()
    answer = result.events[0].answer
    week_on = replace(result, orbit=replace(result.orbit, epoch_s=answer.orbit.epoch_s + 7 * samples.DAY_S))
    assert candidate_orbits(answer, week_on)["At the last observation"] is week_on.orbit
    assert exporting.default_until_s(week_on, answer) == week_on.orbit.epoch_s + 3 * samples.DAY_S
