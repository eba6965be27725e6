"""Observers' reports, in which one file may hold IOD lines, their sites and element sets."""

from core.formats.content import Reading
from core.formats.orbits import tle
from core.formats.tracking import iod

SIGNATURES = (iod.SIGNATURE, iod.SITES_SIGNATURE, tle.SIGNATURE)


def read_report(text: str, reading: Reading) -> None:
    """Each reader gets its own lines in their places. The first also gets those that are no one's."""
    formats = (
        ("TLE", tle.SIGNATURE, tle.SIGNATURE, tle.read_tle),
        ("IOD observations", iod.SIGNATURE, iod.LINE, iod.read_iod),
        ("IOD sites", iod.SITES_SIGNATURE, iod.SITES_SIGNATURE, iod.read_sites),
    )
    present = [each for each in formats if each[1].search(text)]
    lines = text.split("\n") if len(present) > 1 else [text]
    owners = [
        next((place for place, each in enumerate(present) if place and each[2].fullmatch(line)), 0)
        for line in lines
    ]
    for place, (name, _, _, read) in enumerate(present):
        reading.formats[name] = None
        read("\n".join(line * (owner == place) for line, owner in zip(lines, owners, strict=True)), reading)
