"""The form of a sensor: its site, its noise, its conventions and its biases."""

from collections.abc import Callable
from dataclasses import astuple, replace
from typing import Any

import numpy as np
from PySide6.QtWidgets import QTabWidget, QWidget

from core.earth.constants import ARCSECOND_RAD
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.observations import Kind, Sensor, Site
from maneuver_gui.dialogs.base import FormDialog
from maneuver_gui.widgets.fields import DEGREE_RAD, Choice, NumberField, TextField, form
from maneuver_gui.widgets.parts import STRETCH, column, frame, label

# Field of `Sensor`: its wording, its unit, that unit in SI, and its limits in that unit.
NOISES = {
    "sigma_angle_rad": ("Angle noise, 1σ", "arcsec", ARCSECOND_RAD, (1e-4, 36_000.0)),
    "sigma_range_m": ("Range noise, 1σ", "m", 1.0, (1e-4, 1e6)),
    "sigma_range_rate_m_s": ("Range-rate noise, 1σ", "m/s", 1.0, (1e-7, 1e3)),
    "sigma_frequency_hz": ("Frequency noise, 1σ", "Hz", 1.0, (1e-6, 1e6)),
}
BIASES = {
    "bias_range_m": ("Range bias", "m", 1.0, (-1e6, 1e6)),
    "sigma_bias_range_m": ("Range bias, 1σ", "m", 1.0, (0.0, 1e6)),
    "bias_range_rate_m_s": ("Range-rate bias", "m/s", 1.0, (-1e3, 1e3)),
    "sigma_bias_range_rate_m_s": ("Range-rate bias, 1σ", "m/s", 1.0, (0.0, 1e3)),
    "sigma_bias_angle_rad": ("Angle bias, 1σ", "arcsec", ARCSECOND_RAD, (0.0, 36_000.0)),
    "bias_time_s": ("Clock bias", "s", 1.0, (-100.0, 100.0)),
    "sigma_bias_time_s": ("Clock bias, 1σ", "s", 1.0, (0.0, 100.0)),
}
CONVENTIONS: dict[str, tuple[str, dict, str]] = {
    "star_referenced": (
        "Angles against stars",
        {None: "Unknown: fit both ways", True: "Yes", False: "No"},
        "Angles reduced against catalog stars differ from plain ones by up to 20″ of aberration.",
    ),
    "raw_atmosphere": (
        "Atmosphere",
        {False: "Already removed", True: "Still in the data"},
        "Whether the troposphere's refraction and delay are still in the measurements.",
    ),
    "whole_path": (
        "Two-way values",
        {None: "Judge against the orbit", False: "Half the path", True: "The whole path"},
        "Whether a two- or three-way range is the distance, or the way there and back.",
    ),
}


class SensorDialog(FormDialog):
    def __init__(self, parent: QWidget, inputs: Inputs, sensor: Sensor, then: Callable[[Sensor], object]):
        super().__init__(parent, "Sensor", then)
        self._inputs, self._is_new = inputs, not sensor.name
        self.name = TextField("Name", sensor.name, tip="As the tracking data call it.")
        self.name.setEnabled(self._is_new)
        latitude_rad, longitude_rad, height_m = astuple(sensor.site)[:3] if sensor.site else (None,) * 3
        self.site = (
            NumberField("Latitude", "° north", (-90, 90), latitude_rad, in_si=DEGREE_RAD),
            NumberField("Longitude", "° east", (-180, 360), longitude_rad, in_si=DEGREE_RAD),
            NumberField("Height", "m", (-500, 10_000), height_m, tip="Above the WGS 84 ellipsoid."),
        )
        self._given_site, self._given_texts = sensor.site, [field.text() for field in self.site]
        self.noises = _numbers(NOISES, sensor, "not measured")
        self.biases = _numbers(BIASES, sensor, "0")
        self.conventions = {
            key: Choice(caption, wordings, getattr(sensor, key), tip)
            for key, (caption, wordings, tip) in CONVENTIONS.items()
        }
        self.tabs = QTabWidget()
        main = form(self.name, *self.site, *self.noises.values(), *self.conventions.values())
        bias_hint = label("A bias is applied at its value, and solved for if its 1σ is above zero.", "muted")
        self.tabs.addTab(frame(column(main, margin=12)), "Site and noise")
        self.tabs.addTab(frame(column(bias_hint, form(*self.biases.values()), STRETCH, margin=12)), "Biases")
        hint = "Leave the site empty for a sensor on a satellite, and add an ephemeris that has its name."
        if sensor.name in inputs.missing_sensors():
            hint = (
                f"The tracks come from {sensor.name}, which no file describes in full. Give its site and its "
                "noise here, or cancel and add a table of sensors."
            )
        self.lay_out(label(hint), self.tabs)
        (self.name if self._is_new else self.site[0]).setFocus()

    def value(self) -> Sensor:
        name = self.name.value()
        if self._is_new and any(other.name == name for other in self._inputs.sensors):
            raise self.name.refuse(
                f"There is already a sensor {name}", "Give another name, or edit that one."
            )
        in_orbit = not any(field.text().strip() for field in self.site) and any(
            ephemeris.object_name == name for ephemeris in self._inputs.observer_ephemerides
        )
        values: dict[str, Any] = {
            key: field.optional_value() for key, field in (self.noises | self.conventions).items()
        }
        values |= {key: field.optional_value() or 0.0 for key, field in self.biases.items()}
        sensor = Sensor(name, None if in_orbit else self._site(), **values)
        if name in replace(self._inputs, sensors=(sensor,)).missing_sensors():
            raise InputError(f"The noise of {name} is missing", f"Give it for {self._measured_by(name)}.")
        return sensor

    def _site(self) -> Site:
        """One that was not retyped keeps all its digits, and its velocity."""
        if self._given_site and [field.text() for field in self.site] == self._given_texts:
            return self._given_site
        latitude_rad, longitude_rad, height_m = (field.value() for field in self.site)
        return Site(latitude_rad, longitude_rad, height_m)

    def _measured_by(self, name: str) -> str:
        seen = self._inputs.observations
        kinds = np.unique(seen.kind[seen.sensor == seen.sensor_names.index(name)])
        return ", ".join(Kind(kind).label for kind in kinds)


def _numbers(declared: dict, sensor: Sensor, blank: str) -> dict[str, NumberField]:
    return {
        key: NumberField(wording, unit, limits, getattr(sensor, key) or None, in_si=in_si, blank=blank)
        for key, (wording, unit, in_si, limits) in declared.items()
    }
