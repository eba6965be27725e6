"""What was understood of a file, in words."""

from core.earth.time import format_times
from core.formats.questions import listed
from core.model.inputs import Source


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
        *(("Skipped", f"{count:,} × {reason}") for reason, count in source.skipped),
    ]
    return [(label, text) for label, text in rows if text]


def _label(noun: str, names: tuple[str, ...]) -> str:
    return noun + "s" * (len(names) > 1)
