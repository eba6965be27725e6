"""The CCSDS Conjunction Data Message: each object's state and covariance at the closest approach."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from core.formats import values
from core.formats.ccsds import kvn
from core.formats.ccsds.kvn import STATE_KEYS, STATE_UNITS, Block, Entry
from core.formats.content import Reading
from core.formats.conventions import clock_named, frame_named, require_earth
from core.formats.orbits.states import LOWER_TRIANGLE, covariances_in_gcrf, states_in_gcrf
from core.model.orbit import Orbit, Spacecraft

_AXES = ("R", "T", "N", "RDOT", "TDOT", "NDOT")
_COVARIANCE_UNITS = {
    f"C{_AXES[row]}_{_AXES[column]}": ("m**2", "m**2/s", "m**2/s**2")[row // 3 + column // 3]
    for row, column in zip(*LOWER_TRIANGLE, strict=True)
}
_AREAS = {
    "CD_AREA_OVER_MASS": ("drag_area_m2", "drag_coefficient"),
    "CR_AREA_OVER_MASS": ("radiation_area_m2", "radiation_coefficient"),
}
_USED = {"TCA", "OBJECT_NAME", "OBJECT_DESIGNATOR", "CATALOG_NAME", "INTERNATIONAL_DESIGNATOR", "REF_FRAME"}
_USED |= {"ORBIT_CENTER", "COVARIANCE_METHOD", *STATE_KEYS, *_COVARIANCE_UNITS, *_AREAS}


def read_cdm(entries: Iterable[Entry], line: int, reading: Reading) -> None:
    """Its many other keywords describe the conjunction and the fit, and none changes what a state means."""
    blocks = [Block(line)]
    for entry in entries:
        line, key, _ = entry
        if key == "OBJECT":
            blocks.append(Block(line))
        elif key in _USED:
            blocks[-1].add(entry)
        elif not key:
            raise kvn.unknown_keyword(entry, "CDM")
    if len(blocks) < 3:
        raise values.cut_off(f"OBJECT{len(blocks)} is missing", line)
    time_s = blocks[0].time("TCA", clock_named("UTC", reading, line))
    reading.note("Each state is a prediction to the closest approach, from older tracks.")
    for block in blocks[1:]:
        identity = block.cataloged_identity()
        reading.seen_objects[identity.label] = None
        with reading.unless_unusable(1):
            orbit = _orbit(block, time_s, reading)
            reading.of(identity).orbits.append(orbit)
            reading.counts.update({"orbits": 1, "covariances": int(orbit.covariance is not None)})


def _orbit(block: Block, epoch_s: float, reading: Reading) -> Orbit:
    require_earth(block.text("ORBIT_CENTER", "EARTH"), block.line_of("ORBIT_CENTER"))
    frame = frame_named(block.text("REF_FRAME"), reading, block.line_of("REF_FRAME"))
    time_s, given = np.array([epoch_s]), np.array([list(map(block.number, STATE_KEYS, STATE_UNITS))]) * 1e3
    states = states_in_gcrf(frame, time_s, given, [block.line_of("X")])
    triangle = np.array([[block.number(key, unit) for key, unit in _COVARIANCE_UNITS.items()]])
    covariance = None
    if not triangle.any() or block.text("COVARIANCE_METHOD", "").upper() == "DEFAULT":
        reading.skip("A covariance of zeros or of default values was taken as unknown")
    else:
        with reading.unless_unusable(1):
            (covariance,) = covariances_in_gcrf(
                triangle, "RTN", time_s, states, reading, block.line_of("CR_R")
            )
    return Orbit(epoch_s, states[0, :3], states[0, 3:], covariance, _spacecraft(block))


def _spacecraft(block: Block) -> Spacecraft:
    """Only ratios are given, so the mass is a typical one. A ratio of zero was not solved for."""
    craft = Spacecraft(assumed=True)
    for key, (area, coefficient) in _AREAS.items():
        given = block.text(key, "").partition("[")[0].strip()
        if values.is_number(given) and 0 < (ratio := block.number(key, "m**2/kg")) < 1e3:
            craft = replace(craft, **{area: ratio * craft.mass_kg / getattr(craft, coefficient)})
    return craft
