"""ESA's Earth Explorer orbit files (.EOF), in which Copernicus publishes the Sentinels' orbits."""

import re
from collections.abc import Iterable

import numpy as np

from core.formats import values
from core.formats.ccsds.kvn import Block, Entry
from core.formats.content import Reading, Unusable
from core.formats.conventions import clock_named, frame_named
from core.formats.names import Identity
from core.formats.orbits.segments import add_ephemeris
from core.formats.orbits.states import states_in_gcrf

SIGNATURE = re.compile(r"<(\w+:)?Earth_(Explorer|Observation)_File\b", re.IGNORECASE)

_FRAMES = {"EARTH_FIXED": "ITRF", "GEO_MEAN_2000": "EME2000", "MEAN_DATE": "MOD", "TRUE_DATE": "TOD"}
_UNITS = dict.fromkeys(("X", "Y", "Z"), "m") | dict.fromkeys(("VX", "VY", "VZ"), "m/s")


def read_earth_explorer(entries: Iterable[Entry], reading: Reading) -> None:
    header, rows, row = Block(1), [], None
    for entry in entries:
        line, key, _ = entry
        if key == "OSV_START":
            rows.append(row := Block(line))
        elif key == "OSV_STOP":
            row = None
        elif row is not None or key in ("MISSION", "REF_FRAME"):
            (row or header).add(entry)
    if not rows:
        raise Unusable("The file holds no orbit state vectors", "Give an orbit file, such as AUX_POEORB.")
    name, line = header.text("REF_FRAME", "EARTH_FIXED").upper(), header.line_of("REF_FRAME")
    if name not in _FRAMES:
        raise Unusable(f"The frame {values.quoted(name)} is not supported", "Give EARTH_FIXED.", line=line)
    scale, lines = "UTC" if "UTC" in rows[0] else "TAI", [row.line for row in rows]
    epochs = [row.text(scale).rpartition("=")[2] for row in rows]
    time_s = clock_named(scale, reading, line).times(epochs, lines)
    given = np.array([[row.number(key, unit) for key, unit in _UNITS.items()] for row in rows])
    states = states_in_gcrf(frame_named(_FRAMES[name], reading, line), time_s, given, lines)
    add_ephemeris(reading, Identity(header.text("MISSION", "")), time_s, states)
    qualities = (row.text("QUALITY", "").upper() for row in rows)
    reading.counts.update(f"states marked {each[:40]}" for each in qualities if each.startswith("DEGRADED"))
