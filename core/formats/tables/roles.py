"""What a table's column can hold, and the headers and units that people give it."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

_DEGREE = math.pi / 180
_ARCSECOND = _DEGREE / 3600
ANGLE = {"deg": _DEGREE, "rad": 1.0, "arcsec": _ARCSECOND, "arcmin": _DEGREE / 60, "mdeg": _DEGREE / 1e3}
ANGLE |= {"mrad": 1e-3, "urad": 1e-6}
LENGTH = {"km": 1e3, "m": 1.0, "ft": 0.3048}
SPEED = {"km/s": 1e3, "m/s": 1.0, "cm/s": 1e-2, "mm/s": 1e-3}
DURATION = {"s": 1.0, "ms": 1e-3}
SCALES = dict.fromkeys(("utc", "tai", "tt", "gps", "tdb", "ut1"), 1.0)
IGNORE = "ignore"

_SPELLINGS = {
    "deg": "deg|degs|degrees?|d|dms|ddmmss|decimaldegrees|dd",
    "hours": "h|hr|hrs|hours?|hms|hhmmss",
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


@dataclass(frozen=True)
class Role:
    """`units` are sizes in SI, or for a time its scales. `names` matches a header without its punctuation."""

    label: str
    names: str
    units: Mapping[str, float] | None = None


def _sigma(of: str) -> str:
    noise = "1?sigma|σ|sig|std(dev)?|sd|noise|rms|err(or)?|unc(ertainty)?"
    return f"({noise})({of})|({of})({noise})"


def _bias(of: str) -> str:
    return f"bias({of})|({of})bias"


_RANGE, _RATE = (
    "(slant)?range|rng|rho",
    "rangerate|rngrate|rangedot|rhodot|rdot|rrate|rr|doppler|radialvelocity",
)
_RA, _DEC = "ra|rightascension|alpha|α", "dec?|decl|declination|delta|δ"
_ANGLES, _CLOCK = "angles?|angular|ang|radec|azel", "time|clock|timetag"
_TIME = "(ob|obs|observation)?(time|epoch|datetime|timestamp|timetag|dateandtime)|dateobs|t|iso(8601)?|doy"

ROLES = {
    "time": Role("Date and time", f"({_TIME}|)(iso(8601)?|doy)?", SCALES),
    "time_day_first": Role("Date and time, day before month", "(?!)", SCALES),
    "time_month_first": Role("Date and time, month before day", "(?!)", SCALES),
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
    "time_scale": Role("Time scale", "time(scale|system|sys|zone)|scale|tz"),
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
    "frame": Role("Frame of the angles", "(ref|reference)?frame|equinox"),
    "ra": Role("Right ascension", _RA, {"hours": 15 * _DEGREE} | ANGLE),
    "dec": Role("Declination", _DEC, ANGLE),
    "azimuth": Role("Azimuth", "azi?|azim|azimuth", ANGLE),
    "elevation": Role("Elevation", "el|elev|elevation(angle)?", ANGLE),
    "range": Role("Range", f"{_RANGE}|distance", LENGTH),
    "range_rate": Role("Range rate", _RATE, SPEED),
    "sigma_angle": Role("Noise of the angles", _sigma(f"{_ANGLES}|"), ANGLE),
    "sigma_first_angle": Role("Noise of right ascension or azimuth", _sigma(f"{_RA}|az|azimuth"), ANGLE),
    "sigma_second_angle": Role("Noise of declination or elevation", _sigma(f"{_DEC}|el|elevation"), ANGLE),
    "sigma_range": Role("Noise of range", _sigma(_RANGE), LENGTH),
    "sigma_range_rate": Role("Noise of range rate", _sigma(_RATE), SPEED),
    "latitude": Role("Latitude", "(geodetic|site|sensor|sen|station)?(lat|latitude)(n|north)?", ANGLE),
    "longitude": Role(
        "Longitude, east", "(geodetic|site|sensor|sen|station|east)?(lon|long|lng|longitude)(e|east)?", ANGLE
    ),
    "longitude_west": Role("Longitude, west", "west(lon|long|longitude)|(lon|long|longitude)(w|west)", ANGLE),
    "height": Role(
        "Height", "(geodetic|site|sensor|sen|station|ellipsoid(al)?)?(h|height|alt|altitude)", LENGTH
    ),
    **{
        axis: Role(f"Earth-fixed {axis.upper()}", f"(ecef|itrf)?{axis}(ecef|itrf)?", LENGTH) for axis in "xyz"
    },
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


@dataclass(frozen=True)
class Meaning:
    role: str
    unit: str = ""
    frame: str = ""

    def __str__(self) -> str:
        return f"{self.role}:{self.unit}" if self.unit else self.role


def words_of(header: str) -> list[str]:
    for sign, word in (("°", " deg "), ("″", " arcsec "), ('"', " arcsec "), ("′", " arcmin ")):
        header = header.replace(sign, word)
    header = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", header).casefold())


def unit_named(text: str, role: str) -> str | None:
    bare = "".join(words_of(text))
    return next(
        (unit for unit in ROLES[role].units or () if re.fullmatch(_SPELLINGS.get(unit, unit), bare)), None
    )


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning | None:
    """A header is a name, with a unit before or after it, and for sky angles perhaps a frame."""
    if len(header) > 80 or not (words := words_of(header)):
        return None
    if len(words) > 2 and words[-1] in ("n", "e", "w", "north", "east", "west"):  # as in Latitude (deg N)
        words = [*words[:-2], words[-1], words[-2]]
    frame = ""
    if match := re.fullmatch(f"({_RA}|{_DEC})(.*?)({_FRAMES})(.*)", "".join(words)):
        frame, words = match[3], [match[1], match[2] + match[4]]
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
