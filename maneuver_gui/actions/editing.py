"""Typing and correcting inputs. Each edit is one step of Undo."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from core.model.observations import Sensor
from core.model.orbit import Orbit, Spacecraft
from core.model.questions import UnclearRoundTrip
from maneuver_gui.dialogs.base import ask
from maneuver_gui.dialogs.orbit import OrbitDialog, SpacecraftDialog
from maneuver_gui.dialogs.sensor import SensorDialog
from maneuver_gui.workspace import Workspace


class Editor:
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace

    @property
    def spacecraft(self) -> Spacecraft | None:
        inputs = self._workspace.inputs
        carrier = inputs.orbits[0] if inputs.orbits else inputs.ephemeris
        return carrier.spacecraft if carrier else None

    def edit_orbit(self, orbit: Orbit | None = None) -> None:
        def store(typed: Orbit) -> None:
            if typed is not orbit:
                typed = replace(typed, spacecraft=self.spacecraft or typed.spacecraft)
                others = [other for other in self._workspace.inputs.orbits if other is not orbit]
                orbits = tuple(sorted([*others, typed], key=lambda each: each.epoch_s))
                self._edit("Edit the orbit" if orbit else "Add an orbit", orbits=orbits)

        OrbitDialog(self._window, orbit, store).open()

    def remove_orbit(self, orbit: Orbit) -> None:
        self.remove("the orbit", orbits=tuple(o for o in self._workspace.inputs.orbits if o is not orbit))

    def edit_spacecraft(self) -> None:
        def store(craft: Spacecraft) -> None:
            inputs = self._workspace.inputs
            if craft != self.spacecraft:
                orbits = tuple(replace(orbit, spacecraft=craft) for orbit in inputs.orbits)
                ephemeris = inputs.ephemeris and replace(inputs.ephemeris, spacecraft=craft)
                self._edit("Edit the spacecraft", orbits=orbits, ephemeris=ephemeris)

        SpacecraftDialog(self._window, self.spacecraft or Spacecraft(), store).open()

    def edit_sensor(self, name: str = "") -> None:
        """A new one, if no name is given. Once a missing sensor is described, the next one's form opens."""
        inputs = self._workspace.inputs
        was_missing = name in inputs.missing_sensors()

        def store(sensor: Sensor) -> None:
            self._store_sensor(sensor)
            if was_missing:
                self.describe_missing_sensor()

        SensorDialog(self._window, inputs, self._sensor_named(name), store).open()

    def when_ready(self, start: Callable[[], object]) -> None:
        """Start a run, or else ask for what it lacks."""
        inputs = self._workspace.inputs
        if inputs.missing_sensors():
            self.describe_missing_sensor()
        elif missing := inputs.missing():
            ask(self._window, "Not ready to run", "Something is missing.", "\n".join(missing), {"OK": None})
        else:
            start()

    def describe_missing_sensor(self) -> None:
        if missing := self._workspace.inputs.missing_sensors():
            self.edit_sensor(missing[0])

    def remove_sensor(self, sensor: Sensor) -> None:
        others = tuple(other for other in self._workspace.inputs.sensors if other is not sensor)
        self.remove("the sensor", sensors=others)

    def remove(self, what: str, **fields: Any) -> None:
        self._edit(f"Remove {what}", **fields)

    def ask_round_trip(self, question: UnclearRoundTrip) -> None:
        def answer(whole_path: bool) -> None:
            self._store_sensor(replace(self._sensor_named(question.sensor), whole_path=whole_path))
            self._workspace.run()

        ask(
            self._window,
            "Two-way measurements",
            f"{question.problem}.",
            "Producers differ: some give the distance to the object, others the way there and back. If the "
            "orbit is not this object's, neither will fit. You can change your answer in the sensor's form.",
            {"Half the path": lambda: answer(False), "The whole path": lambda: answer(True), "Cancel": None},
        )

    def _sensor_named(self, name: str) -> Sensor:
        return next(
            (sensor for sensor in self._workspace.inputs.sensors if sensor.name == name), Sensor(name)
        )

    def _store_sensor(self, sensor: Sensor) -> None:
        sensors = {each.name: each for each in self._workspace.inputs.sensors}
        if sensors.get(sensor.name) != sensor:
            self._edit("Edit the sensor", sensors=tuple((sensors | {sensor.name: sensor}).values()))

    def _edit(self, what: str, **fields: Any) -> None:
        self._workspace.edit_inputs(what, replace(self._workspace.inputs, edited=True, **fields))
