"""The table of measurement kinds. Whatever depends on a kind asks this table, and never the kind's number."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from core.model.arrays import Flags, Ints


@dataclass(frozen=True)
class Quantity:
    """A unit, and the names of the fields of `Sensor` that hold the noise and the bias's prior in that unit.

    `noise_column` is the noise's header in a table of sensors. With no fields, each row states its own noise.
    """

    unit: str
    noise: str = ""
    noise_column: str = ""
    bias: str = ""
    sigma_bias: str = ""


ANGLE = Quantity("rad", "sigma_angle_rad", "sigma_angle_arcsec", "", "sigma_bias_angle_rad")
DISTANCE = Quantity("m", "sigma_range_m", "sigma_range_m", "bias_range_m", "sigma_bias_range_m")
SPEED = Quantity(
    "m/s", "sigma_range_rate_m_s", "sigma_range_rate_m_s", "bias_range_rate_m_s", "sigma_bias_range_rate_m_s"
)
POSITION, VELOCITY = Quantity("m"), Quantity("m/s")
CARRIER = Quantity("Hz", "sigma_frequency_hz", "sigma_frequency_hz")

_TURN = 2 * math.pi
_QUARTER_TURN = math.pi / 2 + 1e-12


class Kind(IntEnum):
    """What one row measures. Saved files hold the numbers.

    `model` names the function of `core.measurements` that gives the value and its partials, and `component`
    says which of that function's values this is. A value outside `limits` is a mistake in a file.
    """

    quantity: Quantity
    model: str
    component: int
    limits: tuple[float, float]

    RIGHT_ASCENSION = 0, ANGLE, "angles.celestial", 0, (-_TURN, _TURN + 1e-3)
    DECLINATION = 1, ANGLE, "angles.celestial", 1, (-_QUARTER_TURN, _QUARTER_TURN)
    AZIMUTH = 2, ANGLE, "angles.horizontal", 0, (-_TURN, 2 * _TURN)
    ELEVATION = 3, ANGLE, "angles.horizontal", 1, (-_QUARTER_TURN, _QUARTER_TURN)
    RANGE = 4, DISTANCE, "ranging.radio_range", 0, (0.0, 1e14)
    RANGE_RATE = 5, SPEED, "range_rate.range_rate", 0, (-3e5, 3e5)
    POSITION_X = 6, POSITION, "fixes.state_component", 0, (-1e14, 1e14)
    POSITION_Y = 7, POSITION, "fixes.state_component", 1, (-1e14, 1e14)
    POSITION_Z = 8, POSITION, "fixes.state_component", 2, (-1e14, 1e14)
    VELOCITY_X = 9, VELOCITY, "fixes.state_component", 3, (-3e5, 3e5)
    VELOCITY_Y = 10, VELOCITY, "fixes.state_component", 4, (-3e5, 3e5)
    VELOCITY_Z = 11, VELOCITY, "fixes.state_component", 5, (-3e5, 3e5)
    LASER_RANGE = 12, DISTANCE, "laser.laser_range", 0, (0.0, 1e14)
    FREQUENCY = 13, CARRIER, "frequency.doppler_shift", 0, (1e6, 1e12)

    def __new__(cls, number: int, *traits: object) -> "Kind":
        kind = int.__new__(cls, number)
        kind._value_ = number
        vars(kind).update(zip(("quantity", "model", "component", "limits"), traits, strict=True))
        return kind

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")

    @property
    def unit(self) -> str:
        return self.quantity.unit

    @property
    def is_angle(self) -> bool:
        return self.quantity is ANGLE

    @property
    def is_celestial(self) -> bool:
        """Right ascension or declination."""
        return self.model == "angles.celestial"

    @property
    def is_horizontal(self) -> bool:
        """Azimuth or elevation, which only a sensor on the ground can measure."""
        return self.model == "angles.horizontal"

    @property
    def is_circular(self) -> bool:
        """The value repeats after a full turn."""
        return self.is_angle and self.component == 0

    @property
    def is_range(self) -> bool:
        return self.quantity is DISTANCE

    @property
    def has_site(self) -> bool:
        """Measured from a site or from another satellite, as a fix of the object's own state is not."""
        return self.model != "fixes.state_component"

    @property
    def may_be_round_trip(self) -> bool:
        """The value depends on the way up from a transmitter, if the row has one."""
        return self.quantity in (DISTANCE, SPEED)


STATE_KINDS = tuple(kind for kind in Kind if not kind.has_site)  # in the order of a state vector


def _on_arrays(trait: str) -> Callable[[Ints], Flags]:
    return np.array([getattr(Kind(number), trait) for number in range(len(Kind))]).__getitem__


# The same questions of a column of kinds.
is_angle = _on_arrays("is_angle")
is_celestial = _on_arrays("is_celestial")
is_horizontal = _on_arrays("is_horizontal")
is_circular = _on_arrays("is_circular")
is_range = _on_arrays("is_range")
has_site = _on_arrays("has_site")
may_be_round_trip = _on_arrays("may_be_round_trip")
