"""The CCSDS Orbit Comprehensive Message: states, their covariances, mass and areas, and maneuvers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from core.earth.constants import EARTH_GM_M3_S2
from core.formats import values
from core.formats.ccsds import kvn
from core.formats.ccsds.kvn import STATE_UNITS, Block, Entry
from core.formats.ccsds.maneuvers import announced_burn
from core.formats.content import Reading, Unusable
from core.formats.conventions import Clock, Frame, clock_named, frame_named, require_earth
from core.formats.orbits.segments import add_ephemeris, with_covariances
from core.formats.orbits.states import LOWER_TRIANGLE, follows_orbit, states_in_gcrf
from core.model.arrays import Floats, Ints
from core.model.errors import InputError
from core.model.inputs import Ephemeris
from core.model.orbit import Burn, Orbit, Spacecraft

# Many keywords have defaults, so a misspelt one must not pass for absent.
_KEYS = {
    "META": r"OBJECT_(NAME|DESIGNATOR|TYPE)|INTERNATIONAL_DESIGNATOR|CATALOG_NAME|ALTERNATE_NAMES"
    r"|(ORIGINATOR|TECH|PREVIOUS|NEXT|SCLK)_\w+|\w+_LINK|OPERATOR|OWNER|COUNTRY|CONSTELLATION|OPS_STATUS"
    r"|TIME_(SYSTEM|SPAN)|\w+_TZERO|ORBIT_CATEGORY|OCM_DATA_ELEMENTS|(START|STOP)_TIME|\w+_SOURCE|\w+_EOP",
    "TRAJ": r"TRAJ_(\w*ID|BASIS|REF_FRAME|FRAME_EPOCH|TYPE|UNITS)|INTERPOLATION(_DEGREE)?|PROPAGATOR"
    r"|CENTER_NAME|USEABLE_(START|STOP)_TIME|ORB_(REVNUM(_BASIS)?|AVERAGING)",
    "COV": r"COV_(\w*ID|BASIS|REF_FRAME|FRAME_EPOCH|SCALE_M(IN|AX)|CONFIDENCE|TYPE|ORDERING|UNITS)",
    "MAN": r"MAN_(\w*ID|BASIS|\w+_EPOCH|PURPOSE|PRED_SOURCE|REF_FRAME|COMPOSITION|UNITS)"
    r"|GRAV_ASSIST_NAME|DC_\w+",
    **dict.fromkeys(("PHYS", "PERT", "OD", "USER"), r"\w+"),
}
_AS_IN_AN_OPM = {
    "WET_MASS": "MASS",
    "SRP_CONST_AREA": "SOLAR_RAD_AREA",
    "SOLAR_RAD_COEFF": "SOLAR_RAD_COEFF",
    "DRAG_CONST_AREA": "DRAG_AREA",
    "DRAG_COEFF_NOM": "DRAG_COEFF",
}
_STATE_WIDTHS = {"CARTP": 3, "CARTPV": 6, "CARTPVA": 9, "KEPLERIAN": 6, "KEPLERIANMEAN": 6}
_KEPLERIAN_UNITS = ("km", "", "deg", "deg", "deg", "deg")
_THRUST_UNITS = {"DV": "km/s", "ACC": "km/s**2", "THR": "N"}
_TIMES = ("TIME_ABSOLUTE", "TIME_RELATIVE")
_SAME_TIME_S = 1e-3


@dataclass
class _Section:
    name: str
    keys: Block
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)

    def columns(self, width: int) -> list[tuple[str, ...]]:
        problem, remedy = "The line is cut off or malformed", f"It needs {width} fields."
        values.require(np.array([len(row) == width for row in self.rows]), problem, self.lines, remedy)
        return list(zip(*self.rows, strict=True))

    def numbers(self, columns: Sequence[Sequence[str]]) -> Floats:
        return np.column_stack([values.numbers(column, "A value", self.lines) for column in columns])

    def scales(self, units: dict[int, str]) -> Floats:
        """From the units listed at these places to the standard's."""
        key = f"{self.name}_UNITS"
        listed = dict(enumerate(self.keys.text(key, "").strip("[]").split(",")))
        line = self.keys.line_of(key)
        return np.array(
            [kvn.quantity(f"1 [{listed.get(k, '')}]", unit, key, line) for k, unit in units.items()]
        )


@dataclass
class _Message:
    reading: Reading
    clock: Clock
    zero_s: float

    def times(self, texts: Sequence[str], lines: list[int]) -> Floats:
        """Each is a date, or seconds from EPOCH_TZERO."""
        elapsed, time_s = np.array(list(map(values.is_number, texts))), np.empty(len(texts))
        words, at = np.array(texts), np.array(lines)
        if elapsed.any():
            time_s[elapsed] = self.zero_s + values.numbers(words[elapsed].tolist(), "The time", at[elapsed])
        if not elapsed.all():
            time_s[~elapsed] = self.clock.times(words[~elapsed].tolist(), at[~elapsed])
        return values.checked_times(time_s, lines)

    def time(self, keys: Block, key: str, default_s: float) -> float:
        return float(self.times([keys.text(key)], [keys.line_of(key)])[0]) if key in keys else default_s

    def frame(self, section: _Section, default: str) -> Frame:
        """One that is of date stays so, whatever its FRAME_EPOCH."""
        keys, key = section.keys, f"{section.name}_REF_FRAME"
        name = keys.text(key, default)
        has_epoch = re.search("OE|EPOCH", name, re.IGNORECASE)
        epoch_s = self.time(keys, f"{section.name}_FRAME_EPOCH", self.zero_s) if has_epoch else None
        return frame_named(name, self.reading, keys.line_of(key), epoch_s)

    def axes(self, section: _Section) -> Frame | str:
        name = section.keys.text(f"{section.name}_REF_FRAME", "TNW_INERTIAL")
        return name if follows_orbit(name) else self.frame(section, name)


def read_ocm(entries: Iterable[Entry], line: int, reading: Reading) -> None:
    sections = _sections(entries, line)
    meta, identity = sections[0].keys, sections[0].keys.cataloged_identity()
    reading.seen_objects[identity.label] = None
    with reading.unless_unusable(sum(len(section.rows) for section in sections)):
        clock = clock_named(meta.text("TIME_SYSTEM", "UTC"), reading, meta.line_of("TIME_SYSTEM"))
        message, craft = (
            _Message(reading, clock, meta.time("EPOCH_TZERO", clock)),
            _spacecraft(sections, reading),
        )
        parts: list[Ephemeris] = []
        burns: list[Burn] = []
        for section in sorted(sections, key=lambda section: section.name != "TRAJ"):
            reading.progress.check()
            with reading.unless_unusable(len(section.rows)):
                if section.rows and section.name == "TRAJ":
                    time_s, states = _states(section, message)
                    parts.append(replace(add_ephemeris(reading, identity, time_s, states), spacecraft=craft))
                    reading.of(identity).ephemerides.pop()
                elif section.rows and section.name == "COV":
                    _add_covariances(section, message, parts)
                elif section.rows:
                    burns += _burns(section, message, parts, craft, burns)
        if not parts and not burns:
            raise Unusable("The OCM holds no usable state or maneuver", "Add a TRAJ block.", line=line)
        data = reading.of(identity)
        for part in parts:
            if len(part.time_s) == 1 and part.velocity_m_s is not None:
                covariance = None if part.covariance is None else part.covariance[0]
                data.orbits.append(replace(_orbit(part, 0), covariance=covariance))
            else:
                data.ephemerides.append(part)
        data.announced += burns
        reading.counts["announced maneuvers"] += len(burns)


def _sections(entries: Iterable[Entry], line: int) -> list[_Section]:
    sections: list[_Section] = []
    current = None
    for entry in entries:
        line, key, text = entry
        if current is None and key.removesuffix("_START") in _KEYS and not text:
            sections.append(current := _Section(key.removesuffix("_START"), Block(line)))
        elif current and key == f"{current.name}_STOP":
            current = None
        elif current and current.name in ("TRAJ", "COV", "MAN") and key in ("", f"{current.name}LINE"):
            current.lines.append(line)
            current.rows.append(re.sub(r"^(\s*\d{4}-[\d-]+)\s+(?=\d\d?:)", r"\1T", text).split())
        elif current and text and re.fullmatch(_KEYS[current.name], key) and not kvn.is_remark(key):
            current.keys.add(entry)
        elif not kvn.is_remark(key) and (text or key.endswith(("_START", "_STOP"))):
            raise kvn.unknown_keyword(entry, "OCM")
    if current or not sections or sections[0].name != "META":
        raise values.cut_off(f"{current.name}_STOP is missing" if current else "it has no metadata", line)
    return sections


def _spacecraft(sections: list[_Section], reading: Reading) -> Spacecraft:
    renamed = Block(0)
    for keys in (section.keys for section in sections if section.name == "PHYS"):
        for key in _AS_IN_AN_OPM.keys() & keys.texts.keys():
            renamed.add((keys.line_of(key), _AS_IN_AN_OPM[key], keys.text(key)))
    return renamed.spacecraft(reading)


def _width(section: _Section) -> int:
    key = f"{section.name}_TYPE"
    name = section.keys.text(key, "CARTPV").upper()
    if name not in _STATE_WIDTHS or (section.name == "COV" and not name.startswith("CARTPV")):
        problem = f"{key} {values.quoted(name)} is not supported"
        raise Unusable(problem, "Export it as CARTPV.", line=section.keys.line_of(key))
    return _STATE_WIDTHS[name]


def _states(section: _Section, message: _Message) -> tuple[Floats, Floats]:
    keys, lines = section.keys, np.array(section.lines)
    require_earth(keys.text("CENTER_NAME", "EARTH"), keys.line_of("CENTER_NAME"))
    if keys.text("ORB_AVERAGING", "OSCULATING").upper() != "OSCULATING":
        raise Unusable("Mean states are not supported", "Export osculating ones.", line=keys.line)
    epochs, *columns = section.columns(1 + _width(section))
    form = keys.text("TRAJ_TYPE", "CARTPV").upper()
    units = STATE_UNITS[: len(columns)] if form.startswith("CART") else _KEPLERIAN_UNITS
    given: Floats = section.numbers(columns[:6]) * section.scales(dict(enumerate(units)))
    given = given * 1e3 if form.startswith("CART") else _from_keplerian(given, form.endswith("MEAN"), lines)
    time_s = message.times(epochs, section.lines)
    useable = time_s > message.time(keys, "USEABLE_START_TIME", -np.inf) - _SAME_TIME_S
    useable &= time_s < message.time(keys, "USEABLE_STOP_TIME", np.inf) + _SAME_TIME_S
    if not useable.any():
        raise Unusable("No state lies in the useable span", "Correct the span.", line=keys.line)
    frame = message.frame(section, "ICRF3")
    states = states_in_gcrf(frame, time_s[useable], given[useable], lines[useable])
    message.reading.skip("States outside the useable span", np.sum(~useable))
    return time_s[useable], states


def _from_keplerian(given: Floats, has_mean_anomaly: bool, lines: Ints) -> Floats:
    from core.dynamics.elements import Elements, state_of
    from core.dynamics.two_body import kepler

    axis_m, eccentricity = given[:, 0] * 1e3, given[:, 1]
    is_ellipse = (axis_m > 1e6) & (axis_m < 1e10) & (eccentricity >= 0) & (eccentricity < 0.999)
    values.require(is_ellipse, "The elements are not those of an Earth satellite", lines)
    inclination, node, perigee, anomaly_rad = np.radians(given[:, 2:] % 360).T
    true_rad = 0 * anomaly_rad if has_mean_anomaly else anomaly_rad
    states = state_of(Elements(axis_m, eccentricity, inclination, node, perigee, true_rad))
    return (
        kepler(states, anomaly_rad * np.sqrt(axis_m**3 / EARTH_GM_M3_S2))[0] if has_mean_anomaly else states
    )


def _add_covariances(section: _Section, message: _Message, parts: list[Ephemeris]) -> None:
    """Each joins the first trajectory that covers its time."""
    width = _width(section)
    order = section.keys.choice("COV_ORDERING", ("LTM", "UTM", "FULL", "LTMWCC", "UTMWCC"), "LTM")
    # With WCC, the other triangle holds correlations.
    given = {"LTM": np.tri(width), "UTM": np.tri(width).T}.get(order, np.ones((width, width))) > 0
    epochs, *columns = section.columns(1 + int(given.sum()))
    matrices = np.zeros((len(epochs), width, width))
    matrices[:, given] = section.numbers(columns)
    scales = section.scales(dict(enumerate(STATE_UNITS))) * 1e3
    matrices = (matrices.swapaxes(1, 2) if order[0] == "U" else matrices)[:, :6, :6] * np.outer(
        scales, scales
    )
    triangles, time_s = matrices[:, *LOWER_TRIANGLE], message.times(epochs, section.lines)
    axes, left = message.axes(section), np.ones(len(time_s), bool)
    for number, part in enumerate(parts):
        own = left & (time_s > part.time_s[0] - _SAME_TIME_S) & (time_s < part.time_s[-1] + _SAME_TIME_S)
        if own.any() and part.velocity_m_s is not None:
            line = section.lines[0]
            parts[number] = with_covariances(part, triangles[own], axes, time_s[own], message.reading, line)
            left &= ~own
    message.reading.skip("A covariance has no position and velocity at its time", left.sum())


def _burns(
    section: _Section, message: _Message, parts: list[Ephemeris], craft: Spacecraft, earlier: list[Burn]
) -> list[Burn]:
    keys, line = section.keys, section.keys.line
    names = [name.strip().upper() for name in keys.text("MAN_COMPOSITION").split(",")]
    columns = dict(zip(names, section.columns(len(names)), strict=True))
    form = next((each for each in _THRUST_UNITS if {f"{each}_{axis}" for axis in "XYZ"} <= set(names)), None)
    if names[0] not in _TIMES:
        problem = "MAN_COMPOSITION does not start with a time"
        raise InputError(
            problem, f"Start it with {' or '.join(_TIMES)}.", line=keys.line_of("MAN_COMPOSITION")
        )
    if form is None:
        raise Unusable("Deployments are not used", "Give the host's own delta-v.", line=line)
    if keys.text("DC_TYPE", "CONTINUOUS").upper() != "CONTINUOUS":
        raise Unusable("Maneuvers with a duty cycle are not used", "List each pulse.", line=line)
    if (form != "DV" and "MAN_DURA" not in names) or (form == "THR" and craft == Spacecraft(assumed=True)):
        raise Unusable("A maneuver lacks MAN_DURA or WET_MASS, and gives no delta-v", "Add it.", line=line)
    units = {f"{form}_{axis}": _THRUST_UNITS[form] for axis in "XYZ"}
    units |= {"MAN_DURA": "s"} if "MAN_DURA" in names else {}
    untimed = [name for name in names if name not in _TIMES]
    given = section.numbers([columns[name] for name in units])
    given *= section.scales({untimed.index(name): unit for name, unit in units.items()})
    duration_s = given[:, 3:].sum(axis=1)
    to_m_s = {"DV": np.full(len(given), 1e3), "ACC": 1e3 * duration_s, "THR": duration_s / craft.mass_kg}[
        form
    ]
    if keys.text("MAN_BASIS", "").upper() == "CANDIDATE":
        message.reading.note("A maneuver that is only a candidate is listed as announced.")
    start_s, axes = message.times(columns[names[0]], section.lines), message.axes(section)
    burns: list[Burn] = []
    for row in np.flatnonzero(given[:, :3].any(axis=1)):
        message.reading.progress.check()
        orbit, dv_m_s = _orbit_before(parts, start_s[row]), given[row, :3] * to_m_s[row]
        since = [burn for burn in earlier + burns if orbit and orbit.epoch_s <= burn.start_s < start_s[row]]
        start, length = float(start_s[row]), float(duration_s[row])
        burns.append(announced_burn(start, length, dv_m_s, axes, orbit, since, section.lines[row]))
    return burns


def _orbit_before(parts: list[Ephemeris], time_s: float) -> Orbit | None:
    """The last state before a time, or else the first."""
    orbits = [
        _orbit(part, max(int(np.searchsorted(part.time_s, time_s)) - 1, 0))
        for part in parts
        if part.velocity_m_s is not None
    ]
    return min(orbits, key=lambda orbit: (orbit.epoch_s > time_s, abs(orbit.epoch_s - time_s)), default=None)


def _orbit(part: Ephemeris, row: int) -> Orbit:
    assert part.velocity_m_s is not None
    return Orbit(float(part.time_s[row]), part.position_m[row], part.velocity_m_s[row], None, part.spacecraft)
