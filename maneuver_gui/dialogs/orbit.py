"""The forms of an orbit and of the spacecraft."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QStackedWidget, QWidget

from core.analysis import typed_orbit
from core.model.arrays import Floats
from core.model.errors import InputError
from core.model.orbit import Orbit, Spacecraft
from maneuver_gui.dialogs.base import FormDialog
from maneuver_gui.widgets.fields import DEGREE_RAD, Choice, NumberField, TimeField, align_captions, form
from maneuver_gui.widgets.parts import column, frame, label, show_text

KM_M = 1000.0
ANGLE = ("°", (-360.0, 360.0), DEGREE_RAD)
# Wording, unit, limits in that unit, and that unit in SI.
CARTESIAN = (
    *((axis, "km", (-2e6, 2e6), KM_M) for axis in ("X", "Y", "Z")),
    *((axis, "km/s", (-12.0, 12.0), KM_M) for axis in ("VX", "VY", "VZ")),
)
KEPLERIAN = (
    ("Semi-major axis", "km", (6300.0, 1e6), KM_M),
    ("Eccentricity", "", (0.0, 0.9999), 1.0),
    ("Inclination", "°", (0.0, 180.0), DEGREE_RAD),
    ("Ascending node", *ANGLE),
    ("Argument of perigee", *ANGLE),
    ("True anomaly", *ANGLE),
)
SPACECRAFT = {
    "mass_kg": ("Mass", "kg", (1e-3, 1e7)),
    "drag_area_m2": ("Area for drag", "m²", (0.0, 1e5)),
    "drag_coefficient": ("Drag coefficient", "", (0.0, 20.0)),
    "radiation_area_m2": ("Area for radiation pressure", "m²", (0.0, 1e5)),
    "radiation_coefficient": ("Radiation coefficient", "", (0.0, 10.0)),
}


class OrbitDialog(FormDialog):
    """A form left as it was gives back the very orbit that it was given."""

    def __init__(self, parent: QWidget, orbit: Orbit | None, then: Callable[[Orbit], object]) -> None:
        super().__init__(parent, "Orbit", then)
        self._orbit = orbit
        self.epoch = TimeField("Epoch", orbit.epoch_s if orbit else None)
        self.frame = Choice("Frame", {name: name for name in typed_orbit.CARTESIAN_FRAMES}, "GCRF")
        self.kind = Choice("Given as", {False: "Position and velocity", True: "Osculating elements"})
        self.numbers = {
            keplerian: [
                NumberField(name, unit, limits, in_si=in_si) for name, unit, limits, in_si in declared
            ]
            for keplerian, declared in ((False, CARTESIAN), (True, KEPLERIAN))
        }
        has_covariance = orbit is not None and orbit.covariance is not None
        blank = "as loaded" if has_covariance else "unknown: a wide prior"
        tip = "On each axis. Filling these in replaces any covariance that was loaded."
        self.sigmas = (
            NumberField("Position, 1σ", "m", (1e-3, 1e7), blank=blank, tip=tip),
            NumberField("Velocity, 1σ", "m/s", (1e-7, 1e4), blank=blank, tip=tip),
        )
        self._pages = QStackedWidget()
        for fields in self.numbers.values():
            self._pages.addWidget(frame(form(*fields)))
        self.lay_out(form(self.epoch, self.frame, self.kind), self._pages, form(*self.sigmas))
        align_captions(self)
        self._shown: list[str] = []
        self._show_numbers()
        self.frame.activated.connect(self._show_numbers)
        self.kind.activated.connect(self._show_numbers)

    def _show_numbers(self) -> None:
        """A loaded orbit is converted to the chosen frame. Typed numbers stay, and are read in it."""
        keplerian, frame_name = self.kind.value(), self.frame.value()
        self._pages.setCurrentIndex(keplerian)
        show_text(self.problem, "")
        if self._orbit is None or (self._shown and self._shown != self._texts()):
            self._shown = ["typed"]
            return
        if not keplerian or frame_name in typed_orbit.KEPLERIAN_FRAMES:
            convert = typed_orbit.to_keplerian if keplerian else typed_orbit.to_cartesian
            for field, value in zip(self.numbers[keplerian], convert(self._orbit, frame_name), strict=True):
                field.set_value(value)
        self._shown = self._texts()

    def _texts(self) -> list[str]:
        return [field.text() for fields in self.numbers.values() for field in fields]

    def value(self) -> Orbit:
        orbit, epoch_s = self._orbit, self.epoch.value()
        if orbit is None or self._shown != self._texts() or epoch_s != orbit.epoch_s:
            orbit = replace(self._typed_state(epoch_s), covariance=orbit.covariance if orbit else None)
        covariance = self._typed_covariance()
        return orbit if covariance is None else replace(orbit, covariance=covariance)

    def _typed_state(self, epoch_s: float) -> Orbit:
        keplerian, frame_name = self.kind.value(), self.frame.value()
        if keplerian and frame_name not in typed_orbit.KEPLERIAN_FRAMES:
            raise InputError(f"Elements cannot be given in {frame_name}", "Choose an inertial frame.")
        convert = typed_orbit.from_keplerian if keplerian else typed_orbit.from_cartesian
        return convert(epoch_s, frame_name, [field.value() for field in self.numbers[keplerian]])

    def _typed_covariance(self) -> Floats | None:
        if not any(field.text().strip() for field in self.sigmas):
            return None
        return np.diag(np.repeat([math.pow(field.value(), 2) for field in self.sigmas], 3))


class SpacecraftDialog(FormDialog):
    def __init__(self, parent: QWidget, craft: Spacecraft, then: Callable[[Spacecraft], object]) -> None:
        super().__init__(parent, "Spacecraft", then)
        self.fields = {
            key: NumberField(*declared, getattr(craft, key)) for key, declared in SPACECRAFT.items()
        }
        hint = "The fit adjusts both coefficients, so rough values do. A drag coefficient of 0 means no drag."
        self.lay_out(column(label(hint), form(*self.fields.values()), spacing=10))

    def value(self) -> Spacecraft:
        return Spacecraft(assumed=False, **{key: field.value() for key, field in self.fields.items()})
