"""Sensors' sites from the records of SINEX files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.earth.frames import horizon_axes, site_at
from core.formats.questions import listed
from core.model.arrays import Floats
from core.model.inputs import Inputs
from core.model.observations import Site
from core.model.stations import StationRecord

NO_ECCENTRICITY = "No eccentricity is given for"


def with_stations_placed(inputs: Inputs) -> tuple[Inputs, list[str]]:
    """Also notes. A site that the analyst gave holds. A station that SINEX lacks has its rows excluded."""
    seen, sensors = inputs.observations, []
    bare, unknown, placed = [], [], False
    for sensor in inputs.sensors:
        records = [record for record in inputs.stations if record.code == sensor.name.upper()]
        if sensor.name in seen.sensor_names and (sensor.site is None or sensor.site.epoch_s is not None):
            time_s = seen.time_s[seen.sensor == seen.sensor_names.index(sensor.name)]
            site, has_eccentricity = _site(records, time_s) if len(time_s) else (None, False)
            sensor, placed = replace(sensor, site=site or sensor.site), placed or site is not None
            bare += [sensor.name] * (site is not None and not has_eccentricity)
            unknown += [sensor.name] * (sensor.site is None and sensor.name.isdigit())
        sensors.append(sensor)
    notes = []
    if bare:
        notes.append(f"{NO_ECCENTRICITY} {listed(bare)}: a telescope may stand metres from its marker.")
    excluded_ids = inputs.excluded_ids
    if placed and unknown:
        notes.append(
            f"The SINEX files lack the stations {listed(unknown)}, whose observations were excluded."
        )
        lacking = np.isin(seen.sensor, [seen.sensor_names.index(name) for name in unknown])
        excluded_ids = np.union1d(excluded_ids, seen.id[lacking])
    return replace(inputs, sensors=tuple(sensors), excluded_ids=excluded_ids), notes


def _site(records: Sequence[StationRecord], time_s: Floats) -> tuple[Site | None, bool]:
    """At the middle of the station's observations, and whether an eccentricity was added."""
    epoch_s = float(np.median(time_s))

    def outside_s(record: StationRecord) -> float:
        return max(record.span_s[0] - epoch_s, epoch_s - record.span_s[1], 0.0)

    # A solution's span ends with the data that went into it, so the nearest one serves after that.
    markers = [record for record in records if not record.eccentricity_axes]
    if not markers:
        return None, False
    marker = min(markers, key=lambda record: (outside_s(record), -record.span_s[0], record.vector_m))
    position_m = np.add(marker.vector_m, np.multiply(marker.velocity_m_s, epoch_s - marker.epoch_s))
    offsets = [r for r in records if r.eccentricity_axes and r.point == marker.point and not outside_s(r)]
    if offsets:
        offset = max(offsets, key=lambda record: (record.span_s[0], record.eccentricity_axes))
        up_north_east = horizon_axes(site_at(position_m))[::-1]
        position_m += offset.vector_m @ (up_north_east if offset.eccentricity_axes == "UNE" else np.eye(3))
    return replace(site_at(position_m), epoch_s=epoch_s, velocity_m_s=marker.velocity_m_s), bool(offsets)
