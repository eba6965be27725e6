"""Simulate from loaded files, and write the outcome as ordinary input files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.orbit import ThrustProfile
from core.model.progress import SILENT, Progress
from core.simulation import Scenario, simulate
from core.simulation.scenario import usual_schedule


def scenario_of(inputs: Inputs, end_s: float, **fields: Any) -> Scenario:
    """The loaded orbit as the truth, under the loaded sensors. `fields` are any others of `Scenario`."""
    if not inputs.orbits:
        raise InputError("There is no orbit to simulate from", "Add an OPM with the orbit.")
    scenario = Scenario(
        inputs.orbits[-1],
        end_s,
        inputs.sensors,
        tuple(usual_schedule(sensor) for sensor in inputs.sensors),
        observer_ephemerides=inputs.observer_ephemerides,
    )
    return replace(replace(scenario, object_name=inputs.object_name or scenario.object_name), **fields)


def steady_thrust(start_s: float, end_s: float, acceleration_rtn_m_s2: Sequence[float]) -> ThrustProfile:
    if not start_s < end_s:
        raise InputError("The thrust must end after it starts", "Give its start first.")
    return ThrustProfile(np.array([start_s, end_s]), np.array([acceleration_rtn_m_s2] * 2, float), True)


def write_simulation(
    scenario: Scenario, folder: str | Path, seed: int = 0, progress: Progress = SILENT
) -> tuple[Path, ...]:
    """Write the orbit, the tracks, the sensors and the truth. The same seed gives the same bytes."""
    from core.formats.files import check_writable

    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder cannot be made ({error.strerror})", "Choose another folder.", str(folder)
        ) from error
    check_writable(Path(folder, "orbit.opm"))
    _check_nothing_is_lost(Path(folder))
    return write_inputs(simulate(scenario, seed, progress), folder)


def _check_nothing_is_lost(folder: Path) -> None:
    """Only an earlier simulation's files are replaced."""
    from core.formats.truth import FORMAT

    truth = folder / "truth.json"
    if truth.is_file() and FORMAT.encode() in truth.read_bytes()[:100]:
        return
    for name in ("orbit.opm", "tracks.tdm", "sensors.csv", truth.name):
        if (folder / name).exists():
            problem = "This file is not from a simulation, and would be replaced"
            raise InputError(problem, "Choose an empty folder.", str(folder / name))


def write_inputs(inputs: Inputs, folder: str | Path) -> tuple[Path, ...]:
    """Write simulated data into a folder that exists."""
    from core.formats import files, truth
    from core.formats.ccsds import oem, opm, tdm
    from core.formats.tables import sensors

    name, created_s = inputs.object_name, float(inputs.observations.time_s[-1])
    stamp: dict[str, Any] = {"comments": ("Simulated data",), "created_s": created_s}
    texts = {
        "orbit.opm": opm.write_opm(inputs.orbits[0], name, **stamp),
        "tracks.tdm": tdm.write_tdm(inputs.observations, name, **stamp),
        "sensors.csv": sensors.write_sensors(inputs.sensors),
    }
    for number, ephemeris in enumerate(inputs.observer_ephemerides, 1):
        label = re.sub(r"[^a-z0-9]+", "-", ephemeris.object_name.lower()).strip("-")
        texts[f"sensor-{number}-{label}.oem"] = oem.write_oem(ephemeris, **stamp)
    if inputs.truth is not None:
        texts["truth.json"] = truth.write_truth(inputs.truth, name)
    for file_name, text in texts.items():
        files.write_atomically(Path(folder, file_name), text.encode())
    return tuple(Path(folder, file_name) for file_name in texts)
