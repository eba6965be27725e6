"""Geodetic stations, as a SINEX file describes them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StationRecord:
    """For a span of time, a marker's Earth-fixed position at `epoch_s` and its velocity.

    With `eccentricity_axes`, XYZ or UNE, it is instead the offset of the instrument from that marker.
    """

    code: str
    point: str
    span_s: tuple[float, float]
    vector_m: tuple[float, float, float]
    eccentricity_axes: str = ""
    epoch_s: float = 0.0
    velocity_m_s: tuple[float, float, float] = (0.0, 0.0, 0.0)
