"""The CCSDS Tracking Data Message: its layout. `tdm_meaning` applies the metadata to the values."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from core.formats import values
from core.formats.ccsds import kvn
from core.formats.ccsds.kvn import Block, Entry
from core.formats.ccsds.tdm_meaning import USABLE_KEYS, Records, read_records
from core.formats.content import Reading
from core.model.kinds import is_celestial, is_horizontal
from core.model.observations import NO_TRANSMITTER, Kind, Observations

# Segments that differ only in these are read together, which is much faster where there are thousands.
_DESCRIPTIVE_KEYS = re.compile(
    r"TRACK_ID|DATA_TYPES|START_TIME|STOP_TIME|EPHEMERIS_NAME(_\d)?|(TRANSMIT|RECEIVE)_BAND"
    r"|TURNAROUND_(NUMERATOR|DENOMINATOR)|INTERPOLATION(_DEGREE)?|DOPPLER_COUNT_(BIAS|SCALE|ROLLOVER)"
    r"|CORRECTION_(MAG|RCS)"
)
_META_KEYS = re.compile(
    r"TIME_SYSTEM|PARTICIPANT_\d|FREQ_OFFSET|MODE|PATH(_[12])?|TIMETAG_REF|INTEGRATION_(INTERVAL|REF)"
    r"|RANGE_(MODE|MODULUS|UNITS)|ANGLE_TYPE|REFERENCE_FRAME|(TRANSMIT|RECEIVE)_DELAY_\d|DATA_QUALITY"
    r"|CORRECTION_(ANGLE_[12]|DOPPLER|RANGE|RECEIVE|TRANSMIT|ABERRATION_(YEARLY|DIURNAL))"
    r"|CORRECTIONS_APPLIED"
)
_OTHER_DATA_KEYS = re.compile(
    r"CARRIER_POWER|CLOCK_(BIAS|DRIFT)|DOPPLER_COUNT|DOR|MAG|P[CR]_N[0O]|PRESSURE|RCS|RHUMIDITY|STEC|TEMPERATURE"
    r"|TROPO_(DRY|WET)|VLBI_DELAY|(RECEIVE_FREQ|TRANSMIT_FREQ(_RATE)?|(RECEIVE|TRANSMIT)_PHASE_CT)(_\d)?"
)
_NEXT_MARKER = {
    "": "META_START",
    "META_START": "META_STOP",
    "META_STOP": "DATA_START",
    "DATA_START": "DATA_STOP",
    "DATA_STOP": "META_START",
}


def read_tdm(entries: Iterable[Entry], line: int, reading: Reading) -> None:
    groups: dict[frozenset[tuple[str, str]], tuple[Block, dict[str, Records]]] = {}
    meta, marker = Block(line), ""
    records: dict[str, Records] = {}
    for entry in entries:
        line, key, text = entry
        if marker == "DATA_START" and key in records:
            records[key].add(line, text)
        elif key == _NEXT_MARKER[marker]:
            marker = key
            if key == "META_START":
                meta = Block(line)
            elif key == "DATA_START":
                records = groups.setdefault(frozenset(meta.texts.items()), (meta, {}))[1]
                reading.counts["segments"] += 1
                reading.segment_lines.append(line)
        elif marker == "DATA_START" and (key in USABLE_KEYS or _OTHER_DATA_KEYS.fullmatch(key)):
            records[key] = Records(key)
            records[key].add(line, text)
        elif marker == "META_START" and _META_KEYS.fullmatch(key):
            meta.add(entry)
        elif key in _NEXT_MARKER.values():
            raise values.cut_off(f"{_NEXT_MARKER[marker]} is missing before {key}", line)
        elif not kvn.is_remark(key) and not (marker == "META_START" and _DESCRIPTIVE_KEYS.fullmatch(key)):
            raise kvn.unknown_keyword(entry, "TDM")
    if marker != "DATA_STOP":
        raise values.cut_off(f"{_NEXT_MARKER[marker]} is missing", line)
    for meta, records in groups.values():
        read_records(meta, records, reading)


_WRITTEN = {
    Kind.RIGHT_ASCENSION: ("ANGLE_1", 180 / np.pi),
    Kind.DECLINATION: ("ANGLE_2", 180 / np.pi),
    Kind.AZIMUTH: ("ANGLE_1", 180 / np.pi),
    Kind.ELEVATION: ("ANGLE_2", 180 / np.pi),
    Kind.RANGE: ("RANGE", 1e-3),
    Kind.RANGE_RATE: ("DOPPLER_INSTANTANEOUS", 1e-3),
    Kind.FREQUENCY: ("RECEIVE_FREQ", 1.0),
}


def write_tdm(
    observations: Observations,
    object_name: str | Mapping[int, str],
    *,
    comments: Sequence[str] = (),
    created_s: float | None = None,
) -> str:
    """A segment for each track and each way of measuring in it. A TDM has no place for a row's own sigma.

    The name may be each track's own, by its number.
    """
    rows = observations.take(np.isin(observations.kind, list(_WRITTEN)))
    on_the_sky = is_celestial(rows.kind)
    manner = (rows.track, rows.sensor, rows.transmitter, rows.tagged_at_transmit, on_the_sky)
    manner += (rows.count_start_s, rows.count_end_s, rows.range_modulus_m)  # type: ignore[assignment]
    _, segment, counts = np.unique(np.column_stack(manner), axis=0, return_inverse=True, return_counts=True)
    lines = kvn.header_lines("TDM", comments, created_s)
    order = np.argsort(segment.ravel(), kind="stable")
    for members in np.split(order, np.cumsum(counts))[:-1]:
        name = object_name if isinstance(object_name, str) else object_name[int(rows.track[members[0]])]
        lines += _segment_lines(rows.take(members), name)
    return "\n".join(lines) + "\n"


def _segment_lines(rows: Observations, object_name: str) -> list[str]:
    receiver, transmitter = rows.sensor[0], rows.transmitter[0]
    participants = [rows.sensor_names[receiver], object_name]
    path = "2,1" if transmitter == NO_TRANSMITTER else "1,2,1"
    if transmitter not in (NO_TRANSMITTER, receiver):
        participants.append(rows.sensor_names[transmitter])
        path = "3,2,1"
    lines = ["", "META_START", "TIME_SYSTEM = UTC"]
    lines += [f"PARTICIPANT_{k} = {kvn.value_text(name)}" for k, name in enumerate(participants, 1)]
    lines += ["MODE = SEQUENTIAL", f"PATH = {path}"]
    lines.append(f"TIMETAG_REF = {'TRANSMIT' if rows.tagged_at_transmit[0] else 'RECEIVE'}")
    interval_s = rows.count_end_s[0] - rows.count_start_s[0]
    time_s = rows.time_s
    if interval_s:
        reference = "END" if not rows.count_end_s[0] else "START" if not rows.count_start_s[0] else "MIDDLE"
        lines += [f"INTEGRATION_INTERVAL = {interval_s:.6f}", f"INTEGRATION_REF = {reference}"]
        if reference == "MIDDLE":
            time_s = time_s + (rows.count_start_s + rows.count_end_s) / 2
    if rows.range_modulus_m[0]:
        lines.append(f"RANGE_MODULUS = {rows.range_modulus_m[0] / 1e3:.9f}")
    if np.any(rows.kind == Kind.RANGE):
        lines.append("RANGE_UNITS = km")
    if is_celestial(rows.kind).any():
        lines += ["ANGLE_TYPE = RADEC", "REFERENCE_FRAME = ICRF"]
    elif is_horizontal(rows.kind).any():
        lines.append("ANGLE_TYPE = AZEL")
    lines += ["META_STOP", "DATA_START"]
    for epoch, kind, value in zip(
        kvn.utc_texts(time_s), rows.kind.tolist(), rows.value.tolist(), strict=True
    ):
        key, factor = _WRITTEN[kind]
        key = "DOPPLER_INTEGRATED" if interval_s and kind == Kind.RANGE_RATE else key
        lines.append(f"{key} = {epoch} {value * factor:.10f}")
    return [*lines, "DATA_STOP"]
