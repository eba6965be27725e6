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

_STAMP = "Simulated data"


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
    _prepare(Path(folder), ("orbit.opm", "tracks.tdm", "sensors.csv", "truth.json"))
    return write_inputs(simulate(scenario, seed, progress), folder)


def write_cluster(
    name: str, folder: str | Path, seed: int = 0, progress: Progress = SILENT
) -> tuple[Path, ...]:
    """One of `CLUSTERS`: each cataloged object's orbit and truth, and the unnamed tracks in one TDM."""
    from core.formats import truth
    from core.formats.ccsds import opm, tdm
    from core.formats.tables import sensors
    from core.simulation import clusters

    made = clusters.simulate_survey(getattr(clusters, name.replace("-", "_"))(seed), seed, progress)
    tracks, names = made.survey.tracks, {each.number: each.name for each in made.survey.names}
    created_s = float(tracks.observations.time_s[-1])
    whose = [f"{names[number]} is truly {owner or 'uncataloged'}" for number, owner in made.owners.items()]
    texts = {
        "tracks.tdm": tdm.write_tdm(
            tracks.observations, names, comments=[_STAMP, *whose], created_s=created_s
        ),
        "sensors.csv": sensors.write_sensors(tracks.sensors),
    }
    for each in made.survey.objects:
        assert each.truth is not None
        label = each.object_name
        texts[f"{label}.opm"] = opm.write_opm(each.orbits[0], label, comments=(_STAMP,), created_s=created_s)
        texts[f"{label}-truth.json"] = truth.write_truth(replace(each.truth, ephemeris=None), label)
    _prepare(Path(folder), list(texts))
    return _write_texts(folder, texts)


def _prepare(folder: Path, names: Sequence[str]) -> None:
    """Makes the folder. The last of the files' names is a truth's."""
    from core.formats.files import check_writable

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder cannot be made ({error.strerror})", "Choose another folder.", str(folder)
        ) from error
    check_writable(folder / names[0])
    _check_nothing_is_lost(folder, names)


def _check_nothing_is_lost(folder: Path, names: Sequence[str]) -> None:
    """Only an earlier simulation's files are replaced."""
    from core.formats.truth import FORMAT

    truth = folder / names[-1]
    if truth.is_file() and FORMAT.encode() in truth.read_bytes()[:100]:
        return
    for name in names:
        if (folder / name).exists():
            problem = "This file is not from a simulation, and would be replaced"
            raise InputError(problem, "Choose an empty folder.", str(folder / name))


def write_inputs(inputs: Inputs, folder: str | Path) -> tuple[Path, ...]:
    """Write simulated data into a folder that exists."""
    from core.formats import truth
    from core.formats.ccsds import oem, opm, tdm
    from core.formats.tables import sensors

    name, created_s = inputs.object_name, float(inputs.observations.time_s[-1])
    stamp: dict[str, Any] = {"comments": (_STAMP,), "created_s": created_s}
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
    return _write_texts(folder, texts)


def _write_texts(folder: str | Path, texts: dict[str, str]) -> tuple[Path, ...]:
    from core.formats import files

    for file_name, text in texts.items():
        files.write_atomically(Path(folder, file_name), text.encode())
    return tuple(Path(folder, file_name) for file_name in texts)
