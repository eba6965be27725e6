import math

import numpy as np
import pytest

from core.earth.time import parse_time

EARTH_GM_M3_S2 = 3.986004415e14


def open_entry(analyst, name):
    panel = analyst.bench.data.summary
    analyst.row(panel.tree, [entry.name for entry in panel.entries].index(name))
    analyst.press("Edit")


def test_a_track_is_ticked_off_and_undone(loaded):
    workspace, data = loaded.workspace, loaded.bench.data
    loaded.tab(data.tabs, "Tracks")
    loaded.row(data.tracks.table, 0, x_px=10)
    seen = workspace.inputs.observations
    assert set(workspace.inputs.excluded_ids) == set(seen.id[seen.track == seen.track[0]])
    loaded.row(data.tracks.table, 1)
    loaded.keys("Space")
    assert "Every observation is excluded" in data.missing.text()
    loaded.keys("Ctrl+Z")
    loaded.keys("Ctrl+Z")
    assert not len(workspace.inputs.excluded_ids)
    loaded.keys("Ctrl+Shift+Z")
    assert len(workspace.inputs.excluded_ids)
    loaded.press("Use all")
    assert loaded.verdict == "Ready to run"


def test_an_orbit_typed_as_elements_has_the_speed_of_a_circle(analyst):
    analyst.menu("Edit", "Type an orbit")
    analyst.pick("Given as", "Osculating")
    angles = {"Inclination": "90", "Ascending node": "0", "Argument": "0", "True anomaly": "0"}
    analyst.fill({"Epoch": "2023-02-30 12:00:00", "Semi-major": "7000", "Eccentricity": "0", **angles})
    analyst.press("OK")
    assert "Epoch cannot be" in analyst.dialog.problem.text()
    analyst.fill({"Epoch": "2023-02-03 12:00:00", "Position, 1σ": "10", "Velocity, 1σ": "0.01"})
    analyst.press("OK")
    (orbit,) = analyst.workspace.inputs.orbits
    assert orbit.epoch_s == parse_time("2023-02-03T12:00:00")
    assert orbit.state == pytest.approx([7e6, 0, 0, 0, 0, math.sqrt(EARTH_GM_M3_S2 / 7e6)], abs=1e-3)
    assert np.diag(orbit.covariance) == pytest.approx([100] * 3 + [1e-4] * 3)


def test_looking_at_an_orbit_in_other_forms_changes_nothing(loaded):
    inputs = loaded.workspace.inputs
    open_entry(loaded, "Orbit")
    loaded.pick("Frame", "TEME")
    loaded.pick("Given as", "Osculating")
    assert float(loaded.field("Semi-major").text()) == pytest.approx(42_164, abs=10)
    loaded.press("OK")
    assert loaded.workspace.inputs is inputs


def test_an_orbit_inside_the_earth_is_refused_and_a_correction_keeps_the_rest(loaded):
    (before,) = loaded.workspace.inputs.orbits
    open_entry(loaded, "Orbit")
    loaded.fill({"X (": "1", "Y (": "2"})
    loaded.press("OK")
    assert "inside the Earth" in loaded.dialog.problem.text()
    loaded.press("Cancel")
    open_entry(loaded, "Orbit")
    loaded.type("Z (", "5", enter=True)
    (after,) = loaded.workspace.inputs.orbits
    assert after.position_m == pytest.approx([*before.position_m[:2], 5000.0], abs=1e-6)
    assert after.covariance is before.covariance and after.spacecraft == before.spacecraft


def test_the_spacecraft_form_validates(loaded):
    open_entry(loaded, "Spacecraft")
    loaded.type("Mass", "1,5", enter=True)
    assert "point as the decimal mark" in loaded.dialog.problem.text()
    loaded.type("Mass", "1234", enter=True)
    assert loaded.workspace.inputs.orbits[0].spacecraft.mass_kg == 1234
    loaded.menu("Edit", "Undo edit the spacecraft")
    assert loaded.workspace.inputs.orbits[0].spacecraft.mass_kg != 1234


def test_a_form_starts_in_its_first_field(loaded):
    open_entry(loaded, "Spacecraft")
    loaded.keys("7")
    loaded.keys("Tab")
    loaded.keys("3")
    loaded.keys("Return")
    craft = loaded.workspace.inputs.orbits[0].spacecraft
    assert (craft.mass_kg, craft.drag_area_m2) == (7, 3)


def test_habits_are_learnt_from_a_log_and_forgotten(loaded, tmp_path):
    (log := tmp_path / "log.csv").write_text(
        "epoch_utc,dv_r_m_s,dv_t_m_s,dv_n_m_s\n2021-12-01T18:00:00,0,0.1,0\n"
    )
    loaded.menu("Edit", "Learn habits from")
    loaded.choose(log)
    loaded.settle()
    assert [burn.dv_rtn_m_s for burn in loaded.workspace.inputs.past_burns] == [(0, 0.1, 0)]
    panel = loaded.bench.data.summary
    loaded.row(panel.tree, [entry.name for entry in panel.entries].index("Habits"))
    loaded.press("Remove")
    assert not loaded.workspace.inputs.past_burns
    assert str(log) not in [source.path for source in loaded.workspace.inputs.sources]
