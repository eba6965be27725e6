"""What was understood of a file, in words."""

import math
from collections.abc import Sequence

from core.earth.time import format_times
from core.formats.questions import listed
from core.model.inputs import Source
from core.model.observations import Kind, Observations, Sensor, Site

_MOST_SITES = 12


def describe(source: Source) -> list[tuple[str, str]]:
    """Labels and texts, for `maneuver inspect` and the Data panel."""
    span = " to ".join(dict.fromkeys(format_times(source.span_s, "UTC", 0))) + " UTC" if source.span_s else ""
    counts = ", ".join(f"{what}: {count:,}" for what, count in source.counts)
    rows = [
        ("Kind", source.format),
        (_label("Object", source.objects), listed(source.objects)),
        (_label("Sensor", source.sensors), listed(source.sensors)),
        ("Span", span),
        (_label("Frame", source.frames), listed(source.frames)),
        (_label("Time scale", source.time_scales), listed(source.time_scales)),
        ("Counts", counts or "nothing usable"),
        *source.examples,
        *(("Skipped", f"{count:,} × {reason}") for reason, count in source.skipped),
    ]
    return [(label, text) for label, text in rows if text]


def examples(sensors: Sequence[Sensor], parts: Sequence[Observations]) -> tuple[tuple[str, str], ...]:
    """Labels and texts that let a misreading be seen: the sites, and the first observation."""
    sites = [("Site", f"{each.name}: {place_in_words(each.site)}") for each in sensors if each.site]
    if len(sites) > _MOST_SITES:
        sites[_MOST_SITES:] = [("Sites", f"and {len(sites) - _MOST_SITES:,} more")]
    if not parts:
        return tuple(sites)
    when, measured = first_in_words(parts)
    return *sites, ("First", f"{when} UTC: {', '.join(map(' '.join, measured))}")


def place_in_words(site: Site) -> str:
    latitude_deg = math.degrees(site.latitude_rad)
    longitude_deg = math.remainder(math.degrees(site.longitude_rad), 360)
    north, east = "NS"[latitude_deg < 0], "EW"[longitude_deg < 0]
    return f"{abs(latitude_deg):.4f}° {north}, {abs(longitude_deg):.4f}° {east}, {site.height_m:z,.0f} m"


def first_in_words(parts: Sequence[Observations]) -> tuple[str, list[tuple[str, str]]]:
    """The earliest time in UTC, and each kind and value that one sensor measured then, in GCRF."""
    first = min(parts, key=lambda rows: rows.time_s.min())
    row = first.time_s.argmin()
    time_s, name = first.time_s[row], first.sensor_names[first.sensor[row]]
    measured = {
        Kind(rows.kind[each]): float(rows.value[each])
        for rows in parts
        for each in (rows.time_s == time_s).nonzero()[0]
        if rows.sensor_names[rows.sensor[each]] == name
    }
    words = [(kind.label, _value_in_words(kind, value)) for kind, value in sorted(measured.items())]
    return format_times(time_s)[0], words


def _value_in_words(kind: Kind, value: float) -> str:
    if kind.is_angle:
        return f"{math.degrees(value):.4f}°"
    return f"{value / 1e3:,.4f} km" if kind.unit == "m" else f"{value:,.3f} {kind.unit}"


def _label(noun: str, names: tuple[str, ...]) -> str:
    return noun + "s" * (len(names) > 1)
