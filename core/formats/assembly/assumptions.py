"""What the analyst says of the object and its data, and what stands in where no file says."""

from dataclasses import dataclass, replace

import numpy as np

from core.formats.questions import listed
from core.formats.tracking.scatter import scatter
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.observations import Kind, Observations

# Normal points are good to millimetres, but the forces and the stations' motion are modelled less well.
LASER_NOISE_M = 0.1
_LEAST_FREQUENCY_SHARE = 1e-12


@dataclass(frozen=True)
class Declared:
    """None leaves each to the data. `fixes` says whether the object's own states are measurements."""

    whole_path: bool | None = None
    fixes: bool | None = None
    reflector_offset_m: float | None = None
    transmit_frequency_hz: float | None = None

    def __post_init__(self) -> None:
        if not abs(self.reflector_offset_m or 0.0) < 100:
            raise InputError("The reflector's offset is absurdly large", "Give it in metres.")
        least_hz, greatest_hz = Kind.FREQUENCY.limits
        if self.transmit_frequency_hz is not None and not least_hz < self.transmit_frequency_hz < greatest_hz:
            raise InputError("The transmitter's frequency is not a radio frequency", "Give it in Hz.")


def with_constants(seen: Observations, declared: Declared) -> Observations:
    """Fills in the reflector's offset and the transmitter's frequency where the files leave them open."""
    onboard = seen.onboard
    for kind, given in (
        (Kind.LASER_RANGE, declared.reflector_offset_m),
        (Kind.FREQUENCY, declared.transmit_frequency_hz),
    ):
        if given is not None:
            onboard = np.where((seen.kind == kind) & np.isnan(onboard), given, onboard)
    heard = seen.kind == Kind.FREQUENCY
    if np.any(np.abs(onboard[heard] / seen.value[heard] - 1) > 1e-3):
        raise InputError(
            "The transmitter's frequency is over 0.1 % from what was received",
            "Check the units of both, or leave it out so that it is solved for.",
        )
    return replace(seen, onboard=onboard)


def with_noise_assumed(inputs: Inputs) -> tuple[Inputs, list[str]]:
    """Also notes. Laser ranges and frequencies need no noise in a table of sensors."""
    seen, sensors, lasers, notes = inputs.observations, [], [], []
    unweighted = np.isnan(seen.sigma)
    index_of = {name: index for index, name in enumerate(seen.sensor_names)}
    for sensor in inputs.sensors:
        if sensor.name in index_of:
            own = unweighted & (seen.sensor == index_of[sensor.name])
            if sensor.sigma_range_m is None and np.any(seen.kind[own] == Kind.LASER_RANGE):
                sensor = replace(sensor, sigma_range_m=LASER_NOISE_M)
                lasers.append(sensor.name)
            heard = own & (seen.kind == Kind.FREQUENCY)
            found = sensor.sigma_frequency_hz is None and scatter(seen.time_s[heard], seen.value[heard, None])
            if found:
                sigma_hz = max(found[0], _LEAST_FREQUENCY_SHARE * float(seen.value[heard][0]))
                sensor = replace(sensor, sigma_frequency_hz=sigma_hz)
                notes.append(
                    f"The frequencies from {sensor.name} scatter by {sigma_hz:.2g} Hz: that is their noise."
                )
        sensors.append(sensor)
    if lasers:
        notes.append(f"The laser ranges from {listed(lasers)} were given a noise of {LASER_NOISE_M} m.")
    return replace(inputs, sensors=tuple(sensors)), notes
