"""What a table's column can hold, and the headers and units that people give it."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from core.formats.tables.zones import ZONE, agreed_zone

_DEGREE = math.pi / 180
_ARCSECOND = _DEGREE / 3600
ANGLE = {"deg": _DEGREE, "rad": 1.0, "arcsec": _ARCSECOND, "arcmin": _DEGREE / 60, "mdeg": _DEGREE / 1e3}
ANGLE |= {"mrad": 1e-3, "urad": 1e-6}
# Sexagesimal angles: with separators, or packed into one number. Each stands for hours or for degrees.
SEXAGESIMAL = {"hms": "hours", "hh.mmss": "hours", "hhmmss": "hours"}
SEXAGESIMAL |= dict.fromkeys(("dms", "dd.mmss", "ddmmss", "ddmm.mm"), "deg")
DIRECTION = ANGLE | {layout: _DEGREE for layout, unit in SEXAGESIMAL.items() if unit == "deg"}
ASCENSION = {"hours": 15 * _DEGREE} | DIRECTION | dict.fromkeys(("hms", "hh.mmss", "hhmmss"), 15 * _DEGREE)
LENGTH = {"km": 1e3, "m": 1.0, "ft": 0.3048}
SPEED = {"km/s": 1e3, "m/s": 1.0, "cm/s": 1e-2, "mm/s": 1e-3}
FREQUENCY = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
DURATION = {"s": 1.0, "ms": 1e-3}
SCALES = dict.fromkeys(("utc", "tai", "tt", "gps", "tdb", "ut1"), 1.0)
IGNORE = "ignore"

_SPELLINGS = {
    "deg": "deg|degs|degrees?|d|decimaldegrees|dd",
    "hours": "h|hh|hr|hrs|hours?",
    "hh.mmss": "hhpointmmss",
    "dd.mmss": "ddpointmmss",
    "ddmm.mm": "ddmmpointmm",
    "rad": "rad|radians?",
    "arcsec": "arcsecs?|arcseconds?|asec|as",
    "arcmin": "arcmins?|arcminutes?",
    "urad": "urad|μrad|microrad",
    "km": "km|kilomet(er|re)s?",
    "m": "m|met(er|re)s?",
    "ft": "ft|feet",
    "km/s": "km(per|p)?s(ec|1)?",
    "m/s": "m(per|p)?s(ec|1)?",
    "cm/s": "cm(per|p)?s",
    "mm/s": "mm(per|p)?s",
    "s": "s|secs?|seconds?",
    "utc": "utcg?|gmt|z|ut",
    "gps": "gpst?",
}
_FRAMES = "j2000|eme2000|icr[fs]|gcr[fs]|tod|mod|teme"
_SIDE = "[nsew]|north|south|east|west"
_STATE_FRAMES = rf"{_FRAMES}|eci|inertial|ecef|ecf|itr[fs]\d*|wgs84"
_LAYOUTS = {
    r"(h|d)\1{0,2}\.mmss+": r"\1\1.mmss",
    r"(h|d)\1{1,2}mmss(\.s+)?": r"\1\1mmss",
    r"ddd?mm\.m+": "ddmm.mm",
    r"(h|d)\1{0,2}[:° ]+mm?(\.m+|['′: ]+ss?(\.s+)?)?[\"″]?": r"\1ms",
}
_DATE_LAYOUT = re.compile(
    r"(?<![a-z])(?=[ymd./ -]{6})(yy(?:yy)?|dd?|mm?m?|mon)[./ -]?"
    r"(mm?m?|mon|dd?)[./ -]?(dd?|yy(?:yy)?)(?![a-su-z])t?"
)
_CLOCK_LAYOUT = re.compile(
    r"(?<![a-z])(hh?:mm?(:ss?)?|hhmmss|h m s|hms)([.,][sf]+)?z?(?![a-z])|\b24 ?h(our)?\b"
)


@dataclass(frozen=True)
class Role:
    """`units` are sizes in SI, or for a time its scales. `names` matches a header without its punctuation."""

    label: str
    names: str
    units: Mapping[str, float] | None = None


def _sigma(of: str) -> str:
    noise = "1?sigma|σ|sig|std(dev)?|sd|noise|rms|err(or)?|unc(ertainty)?"
    return f"({noise})({of})|({of})({noise})"


def _position(axis: str) -> str:
    return f"(r|p|pos|position)?{axis}|{axis}(pos|position)"


def _velocity(axis: str) -> str:
    return f"(v|vel|velocity){axis}|{axis}(dot|vel|velocity)"


def _counted(angle: str, side: str) -> str:
    return f"({side})({angle})|({angle})(positive)?({side})(positive)?"


def _bias(of: str) -> str:
    return f"bias({of})|({of})bias"


_RANGE, _RATE = (
    "(slant)?range|rng|rho",
    "rangerate|rngrate|rangedot|rhodot|rdot|rrate|rr|doppler|radialvelocity",
)
_RA, _DEC = "ra|rightascension|alpha|α", "dec?|decl|declination|delta|δ"
_FREQ = "(freq|frequency)"
_ANGLES, _CLOCK = "angles?|angular|ang|radec|azel", "time|clock|timetag"
_TIME = "(ob|obs|observation)?(time|epoch|datetime|timestamp|timetag|dateandtime)"
_TIME += "|(date|time|utc?)obs|t|iso(8601)?|doy"

ROLES = {
    "time": Role("Date and time", f"({_TIME}|)(iso(8601)?|doy)?", SCALES),
    "time_day_first": Role("Date and time, day before month", "(?!)", SCALES),
    "time_month_first": Role("Date and time, month before day", "(?!)", SCALES),
    "time_year_first": Role("Date and time, year first", "(?!)", SCALES),
    "date": Role("Date, beside a time of day", "(obs)?date", SCALES),
    "year": Role("Year", "year|yr|yyyy", SCALES),
    "month": Role("Month", "month|mon|mo"),
    "day": Role("Day of the month, or of the year", "day|dayofyear"),
    "hour": Role("Hour", "hour|hr"),
    "minute": Role("Minute", "minute|min"),
    "second": Role("Second", "seconds?|sec"),
    "jd": Role("Julian date", f"({_TIME})?(jd|julian(date|day))", SCALES),
    "mjd": Role("Modified Julian date", f"({_TIME})?(mjd|modifiedjulian(date|day))(obs)?", SCALES),
    "excel": Role("Days as a spreadsheet counts them", "(?!)", SCALES),
    "unix": Role("Unix time", f"({_TIME})?(unix|posix)(time(stamp)?)?s?"),
    "gps_week": Role("GPS week", "(gps)?(week|wn)(number|no)?"),
    "gps_seconds": Role(
        "Seconds of the GPS week", "(gps)?(tow|sow|(seconds?|secs?|time)ofweek)s?|gpssec(ond)?s?"
    ),
    "time_scale": Role(
        "Time scale or zone", "time(scale|system|sys|zone)|scale|tz|zone|(utc|gmt|tz)offset(h|hours)?"
    ),
    "sensor": Role(
        "Sensor",
        "(sensor|(ground)?station|stn|site|observer|observatory|telescope|radar|receiver)(name|id|code)?|idsensor",
    ),
    "name": Role("Name of the sensor", "name"),
    "transmitter": Role("Transmitter", "(transmitter|tx)(name|id)?"),
    "object": Role(
        "Object",
        "(object|target|sat|satellite|spacecraft)(name|id|no|number)?|norad(cat)?(id)?|catalog(ue)?(number|no|id)|cospar(id)?",
    ),
    "frame": Role("Frame", "(ref|reference)?frame|equinox"),
    "ra": Role("Right ascension", _RA, ASCENSION),
    "dec": Role("Declination", _DEC, DIRECTION),
    "azimuth": Role("Azimuth", "azi?|azim|azimuth", DIRECTION),
    "elevation": Role("Elevation", "el|elev|elevation(angle)?", DIRECTION),
    "range": Role("Range", f"{_RANGE}|distance", LENGTH),
    "range_rate": Role("Range rate", _RATE, SPEED),
    "frequency": Role(
        "Received frequency", f"(received?|rx|observed|measured|downlink)?{_FREQ}|frx", FREQUENCY
    ),
    "doppler_shift": Role(
        "Doppler shift", f"doppler(shift|{_FREQ})?|({_FREQ})?shift|{_FREQ}offset", FREQUENCY
    ),
    "transmit_frequency": Role(
        "Transmitter's frequency", f"(transmit(ter|ted)?|tx|nominal|rest){_FREQ}|ftx|f0", FREQUENCY
    ),
    "sigma_angle": Role("Noise of the angles", _sigma(f"{_ANGLES}|"), ANGLE),
    "sigma_first_angle": Role("Noise of right ascension or azimuth", _sigma(f"{_RA}|az|azimuth"), ANGLE),
    "sigma_second_angle": Role("Noise of declination or elevation", _sigma(f"{_DEC}|el|elevation"), ANGLE),
    "sigma_range": Role("Noise of range", _sigma(_RANGE), LENGTH),
    "sigma_range_rate": Role("Noise of range rate", _sigma(_RATE), SPEED),
    "sigma_frequency": Role("Noise of frequency", _sigma(f"{_FREQ}|doppler|"), FREQUENCY),
    "latitude": Role(
        "Latitude",
        "(geodetic|site|sensor|sen|station)?(lat|latitude)(positive)?(n|north)?(positive)?",
        DIRECTION,
    ),
    "latitude_south": Role("Latitude, south", _counted("lat|latitude", "s|south"), DIRECTION),
    "longitude": Role(
        "Longitude, east",
        "(geodetic|site|sensor|sen|station|east)?(lon|long|lng|longitude)(positive)?(e|east)?(positive)?",
        DIRECTION,
    ),
    "longitude_west": Role("Longitude, west", _counted("lon|long|longitude", "w|west"), DIRECTION),
    "height": Role(
        "Height", "(geodetic|site|sensor|sen|station|ellipsoid(al)?)?(h|height|alt|altitude)", LENGTH
    ),
    **{axis: Role(f"Position {axis.upper()}", _position(axis), LENGTH) for axis in "xyz"},
    **{f"v{axis}": Role(f"Velocity {axis.upper()}", _velocity(axis), SPEED) for axis in "xyz"},
    "sigma_position": Role("Noise of position", _sigma("pos|position|xyz|"), LENGTH),
    "sigma_velocity": Role("Noise of velocity", _sigma("v|vel|velocity|"), SPEED),
    **{f"sigma_{a}": Role(f"Noise of position {a.upper()}", _sigma(_position(a)), LENGTH) for a in "xyz"},
    **{f"sigma_v{a}": Role(f"Noise of velocity {a.upper()}", _sigma(_velocity(a)), SPEED) for a in "xyz"},
    "star_referenced": Role("Star-referenced (yes, no)", "star(referenced|ref)"),
    "atmosphere": Role("Atmosphere (raw, removed)", "atmosphere"),
    "two_way": Role("Two-way values (half, whole)", "twoway"),
    "bias_range": Role("Bias of range", _bias(_RANGE), LENGTH),
    "sigma_bias_range": Role("σ of the bias of range", _sigma(_bias(_RANGE)), LENGTH),
    "bias_range_rate": Role("Bias of range rate", _bias(_RATE), SPEED),
    "sigma_bias_range_rate": Role("σ of the bias of range rate", _sigma(_bias(_RATE)), SPEED),
    "sigma_bias_angle": Role("σ of the bias of the angles", _sigma(_bias(_ANGLES)), ANGLE),
    "bias_time": Role("Bias of the clock", _bias(_CLOCK), DURATION),
    "sigma_bias_time": Role("σ of the bias of the clock", _sigma(_bias(_CLOCK)), DURATION),
    IGNORE: Role("Ignore", "(?!)"),
}

ANGLE_ROLES = {key for key, role in ROLES.items() if role.units in (DIRECTION, ASCENSION)}
DATE_ORDERS = {"time_day_first": "dmy", "time_month_first": "mdy", "time_year_first": "ymd"}
CLOCK_ROLES = ("time", *DATE_ORDERS, "date")


@dataclass(frozen=True)
class Meaning:
    """Of a time, `order` is that of its date's parts, as in dmy, and `zone` is "?" if it is left unclear."""

    role: str
    unit: str = ""
    frame: str = ""
    order: str = ""
    zone: str = ""

    def __str__(self) -> str:
        return f"{self.role}:{self.unit}" if self.unit else self.role


def words_of(header: str) -> list[str]:
    for sign, word in (("°", " deg "), ("″", " arcsec "), ('"', " arcsec "), ("′", " arcmin ")):
        header = header.replace(sign, word)
    header = re.sub(r"^\s*'\s*(#\d)?$", "arcmin", header)
    header = re.sub(r"(?i)(?<=[kmg])Hz", "hz", re.sub(r"(?<=[dhm])\.(?=mm)", "point", header))
    header = re.sub(r"(?<=^RA)(?=[hms]$)|(?<=^DE)(?=[dms]$)", " ", header)  # as VizieR names them
    header = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", header).casefold())


def unit_named(text: str, role: str) -> str | None:
    bare = "".join(words_of(text))
    return next(
        (unit for unit in ROLES[role].units or () if re.fullmatch(_SPELLINGS.get(unit, unit), bare)), None
    )


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning | None:
    """A header is a name, with a unit before or after it, and perhaps a layout, a zone or a frame."""
    if len(header) > 80:
        return None
    return _time_with_layout(header) or _named(_with_layout_as_unit(header))


def _time_with_layout(header: str) -> Meaning | None:
    zoned = re.sub(r"(?i)(?<=time.)\W*[a-z]{3,4}\W*$", lambda end: end[0].upper(), header)
    zoned = re.sub(r"(?i)\blocal\b(?! time)", "local time", zoned.replace("_", " "))
    zone, plain = agreed_zone(zoned), ZONE.sub(lambda found: " time " * (" t" in found[0].lower()), zoned)
    plain = re.sub(r"(?i)\b(time|date)\W+time\b", r"\1", plain) if zone else plain
    date = _DATE_LAYOUT.search(plain.lower())
    rest, clocks = _CLOCK_LAYOUT.subn(" ", _DATE_LAYOUT.sub(" ", plain.lower()))
    if not (zone or date or clocks) or not (words_of(rest) or date or ":" in header or len(header) > 2):
        return None
    meaning = _named(rest) if words_of(rest) else Meaning("time")
    if meaning is None or meaning.role not in CLOCK_ROLES:
        return None
    order = "".join(part[0] for part in date.groups()) if date else ""
    return replace(meaning, order=order if set(order) == set("ymd") else "", zone=zone)


def _with_layout_as_unit(header: str) -> str:
    for layout, unit in _LAYOUTS.items():
        if match := re.search(rf"(?<![a-z])[s±]?{layout}(?![a-z])", header.lower()):
            return f"{header[: match.start()]} {match.expand(unit)} {header[match.end() :]}"
    return header


def _named(header: str) -> Meaning | None:
    if not (words := words_of(header)):
        return None
    if len(words) > 2 and re.fullmatch(_SIDE, words[-1]) and unit_named(words[-2], "dec"):
        words = [*words[:-2], words[-1], words[-2]]  # as in Latitude (deg N)
    frame = ""
    if match := re.fullmatch(f"({_RA}|{_DEC})(.*?)({_FRAMES})(.*)", "".join(words)):
        frame, words = match[3], [match[1], match[2] + match[4]]
    elif match := re.fullmatch(rf"(.*?) ?({_STATE_FRAMES})(?![a-w]) ?(.*)", " ".join(words)):
        state = _named(f"{match[1]} {match[3]}")
        return (
            replace(state, frame=match[2]) if state and re.fullmatch("(sigma_)?v?[xyz]", state.role) else None
        )
    splits = [(words[:cut], words[cut:]) for cut in range(len(words), -1, -1)] + [(words[1:], words[:1])]
    for name, unit in ((("".join(name), "".join(unit))) for name, unit in splits):
        for key, role in ROLES.items():
            if (name or unit) and re.fullmatch(role.names, name):
                if not unit:
                    return Meaning(key, "", frame)
                if known := unit_named(unit, key):
                    return Meaning(key, known, frame)
                if key == "elevation" and (known := unit_named(unit, "height")):
                    return Meaning("height", known)
    return None
