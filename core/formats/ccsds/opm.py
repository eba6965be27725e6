"""The CCSDS Orbit Parameter Message: one state, with its covariance and planned maneuvers."""

from collections.abc import Iterable, Sequence

import numpy as np

from core.formats.ccsds import kvn
from core.formats.ccsds.kvn import COVARIANCE_UNITS, SPACECRAFT_KEYS, STATE_KEYS, STATE_UNITS, Block, Entry
from core.formats.ccsds.maneuvers import announced_burn
from core.formats.content import Reading
from core.formats.conventions import Clock, Frame, frame_named
from core.formats.orbits.states import LOWER_TRIANGLE, covariances_in_gcrf, follows_orbit, states_in_gcrf
from core.model.orbit import Burn, Orbit

_KEPLERIAN_KEYS = {
    *("SEMI_MAJOR_AXIS", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER"),
    *("TRUE_ANOMALY", "MEAN_ANOMALY", "GM"),
}
_KEYS = {"EPOCH", "COV_REF_FRAME", *kvn.OBJECT_KEYS, *STATE_KEYS, *_KEPLERIAN_KEYS}
_KEYS |= {*SPACECRAFT_KEYS, *COVARIANCE_UNITS}
_DV_KEYS = ("MAN_DV_1", "MAN_DV_2", "MAN_DV_3")
_MANEUVER_KEYS = {"MAN_EPOCH_IGNITION", "MAN_DURATION", "MAN_DELTA_MASS", "MAN_REF_FRAME", *_DV_KEYS}


def read_opm(entries: Iterable[Entry], line: int, reading: Reading) -> None:
    block = Block(line)
    maneuvers: list[Block] = []
    for entry in entries:
        key = entry[1]
        if key in _MANEUVER_KEYS:
            if not maneuvers or key in maneuvers[-1]:
                maneuvers.append(Block(entry[0]))
            maneuvers[-1].add(entry)
        elif key in _KEYS:
            block.add(entry)
        elif not kvn.is_remark(key) and key not in ("META_START", "META_STOP"):
            raise kvn.unknown_keyword(entry, "OPM")
    with reading.unless_unusable(1):
        frame, clock = block.earth_frame_and_clock(reading)
        orbit = _orbit(block, frame, clock, reading)
        data = reading.of(block.identity())
        data.orbits.append(orbit)
        reading.counts.update({"orbits": 1, "covariances": int(orbit.covariance is not None)})
        burns: list[Burn] = []
        for maneuver in sorted(maneuvers, key=lambda maneuver: maneuver.time("MAN_EPOCH_IGNITION", clock)):
            with reading.unless_unusable(1):
                burns.append(_burn(maneuver, clock, orbit, burns, reading))
        data.announced += burns
        reading.counts["announced maneuvers"] += len(burns)


def _orbit(block: Block, frame: Frame, clock: Clock, reading: Reading) -> Orbit:
    time_s = np.array([block.time("EPOCH", clock)])
    given = np.array([list(map(block.number, STATE_KEYS, STATE_UNITS))]) * 1e3
    states = states_in_gcrf(frame, time_s, given, [block.line_of("X")])
    covariance = None
    if "COV_REF_FRAME" in block or any(key in block for key in COVARIANCE_UNITS):
        triangle = block.covariance_triangle()
        if triangle.any():
            axes, line = block.covariance_frame(frame), block.line_of("CX_X")
            covariance = covariances_in_gcrf(triangle[None], axes, time_s, states, reading, line)[0]
        else:
            reading.note("A covariance of zeros was taken as unknown.")
    return Orbit(float(time_s[0]), states[0, :3], states[0, 3:], covariance, block.spacecraft(reading))


def _burn(maneuver: Block, clock: Clock, orbit: Orbit, earlier: list[Burn], reading: Reading) -> Burn:
    start_s, duration_s = (
        maneuver.time("MAN_EPOCH_IGNITION", clock),
        maneuver.non_negative("MAN_DURATION", "s"),
    )
    dv_m_s = np.array([maneuver.number(key, "km/s") for key in _DV_KEYS]) * 1e3
    name = maneuver.text("MAN_REF_FRAME")
    axes = name if follows_orbit(name) else frame_named(name, reading, maneuver.line_of("MAN_REF_FRAME"))
    return announced_burn(start_s, duration_s, dv_m_s, axes, orbit, earlier, maneuver.line)


def write_opm(
    orbit: Orbit,
    object_name: str,
    object_id: str = "",
    burns: Sequence[Burn] = (),
    *,
    comments: Sequence[str] = (),
    created_s: float | None = None,
) -> str:
    lines = [*kvn.header_lines("OPM", comments, created_s), "", *kvn.object_lines(object_name, object_id)]
    lines += ["", f"EPOCH = {kvn.utc_texts(orbit.epoch_s)[0]}"]
    for key, unit, value in zip(STATE_KEYS, STATE_UNITS, orbit.state / 1e3, strict=True):
        lines.append(f"{key} = {value:.{9 if unit == 'km' else 12}f} [{unit}]")
    # A reader needs the mass to propagate the maneuvers, even where it is only assumed.
    if burns or not orbit.spacecraft.assumed:
        lines += ["", "COMMENT These values are assumed"] if orbit.spacecraft.assumed else [""]
        for key, (name, unit) in SPACECRAFT_KEYS.items():
            lines.append(f"{key} = {getattr(orbit.spacecraft, name):.9f}" + (f" [{unit}]" if unit else ""))
    if orbit.covariance is not None:
        lines += ["", "COV_REF_FRAME = GCRF"]
        terms = zip(COVARIANCE_UNITS.items(), orbit.covariance[LOWER_TRIANGLE] / 1e6, strict=True)
        lines += [f"{key} = {value:.15e} [{unit}]" for (key, unit), value in terms]
    for burn in burns:
        lines += [
            "",
            "COMMENT The change of mass is not estimated; the standard needs a negative one",
            f"MAN_EPOCH_IGNITION = {kvn.utc_texts(burn.start_s)[0]}",
            f"MAN_DURATION = {burn.duration_s:.6f} [s]",
            "MAN_DELTA_MASS = -0.000001 [kg]",
            "MAN_REF_FRAME = RTN",
            *(f"{key} = {dv / 1e3:.12f} [km/s]" for key, dv in zip(_DV_KEYS, burn.dv_rtn_m_s, strict=True)),
        ]
    return "\n".join(lines) + "\n"
