"""Tables of observations, with a row for each time; and which kind of table a file holds."""

import numpy as np

from core.formats import values
from core.formats.content import Reading
from core.formats.conventions import Frame, frame_named
from core.formats.names import Identity
from core.formats.tables.cells import CellTable
from core.formats.tables.columns import CALENDAR_ROLES, MEASURED_ROLES, TIME_ROLES, Columns, columns_of
from core.formats.tables.frames import stated_frame
from core.formats.tables.long_tables import widened
from core.formats.tables.sensors import SENSOR_ROLES, SITE_ROLES, read_sensors
from core.formats.tables.state_table import STATE_ROLES, holds_states, read_states
from core.formats.tables.times import times_of
from core.formats.tracking.series import MeasuredSeries, SignalPath, add_series, add_sky_angles
from core.model.arrays import Floats
from core.model.observations import Kind

_SIGMA_ROLES = {
    "ra": ("sigma_first_angle", "sigma_angle"),
    "dec": ("sigma_second_angle", "sigma_angle"),
    "azimuth": ("sigma_first_angle", "sigma_angle"),
    "elevation": ("sigma_second_angle", "sigma_angle"),
    "range": ("sigma_range",),
    "range_rate": ("sigma_range_rate",),
    "frequency": ("sigma_frequency",),
    "doppler_shift": (),
}
_KINDS = {
    "azimuth": Kind.AZIMUTH,
    "elevation": Kind.ELEVATION,
    "range": Kind.RANGE,
    "range_rate": Kind.RANGE_RATE,
    "frequency": Kind.FREQUENCY,
}
_NOISE_ROLES = {role for roles in _SIGMA_ROLES.values() for role in roles}
_WHEN_ROLES = {*TIME_ROLES, *CALENDAR_ROLES, "time_scale", "gps_week"}
_ROLES = {
    *_WHEN_ROLES,
    *MEASURED_ROLES,
    *_NOISE_ROLES,
    "transmit_frequency",
    "sensor",
    "transmitter",
    "object",
    "frame",
}


def read_table(table: CellTable, reading: Reading) -> None:
    columns = columns_of(widened(table), reading)
    timed, measured = (any(role in columns for role in roles) for roles in (TIME_ROLES, MEASURED_ROLES))
    named = "name" in columns or "sensor" in columns
    if timed and measured:
        reading.formats["table of observations"] = None
        _read_observations(columns)
    elif timed and holds_states(columns):
        reading.formats["table of states"] = None
        read_states(columns)
        columns.name_the_unused(STATE_ROLES | _WHEN_ROLES)
    elif named and not measured and any(role in columns for role in SENSOR_ROLES - set("xyz" * timed)):
        reading.formats["table of sensors"] = None
        read_sensors(columns, SENSOR_ROLES)
        columns.name_the_unused({*SENSOR_ROLES, "name", "sensor"})
    else:
        absent, example = ("the time", "time:utc") if measured else ("a measurement", "ROLE:UNIT")
        if not (timed or measured):
            absent = (
                "a sensor's name"
                if any(role in columns for role in SENSOR_ROLES)
                else "observations or sensors"
            )
        unknown = ", ".join(values.quoted(table.headers[index]) for index in columns.unknown()[:12])
        reason = f"No column was recognized as {absent}" + (f". Not understood: {unknown}" if unknown else "")
        raise columns.question(reason, columns.unknown(), example)


def _read_observations(columns: Columns) -> None:
    reading, lines = columns.reading, columns.table.lines
    for first, second in (("ra", "dec"), ("dec", "ra"), ("azimuth", "elevation"), ("elevation", "azimuth")):
        if first in columns and second not in columns and (unknown := columns.unknown()):
            reason = f"There is a column for {first}, but none was recognized as {second}"
            raise columns.question(reason, unknown, f"{second}:deg")
    if "name" in columns and "sensor" not in columns and "object" not in columns:
        reason = f"The column {values.quoted(columns.header('name'))} may name the sensor or the object"
        raise columns.question(reason, [columns.index("name")], "sensor")
    if not len(lines):
        return
    sensors = columns.texts("sensor" if "sensor" in columns or "object" not in columns else "name")
    objects = columns.texts("object" if "object" in columns or "sensor" not in columns else "name")
    for names, what in ((sensors, "sensor"), (objects, "object")):
        values.require(np.array(list(map(bool, names))) | (not any(names)), f"The row names no {what}", lines)
    with reading.unless_unusable(len(lines)):
        time_s = times_of(columns)
        series = {
            role: MeasuredSeries(time_s, columns.in_si(role), lines, _sigmas(columns, role))
            for role in MEASURED_ROLES
        }
        series["frequency"] = _frequencies(columns, series["frequency"], series.pop("doppler_shift"))
        reading.skip(
            "The row holds no measurement",
            np.all([np.isnan(each.value) for each in series.values()], 0).sum(),
        )
        for first, second in (("ra", "dec"), ("azimuth", "elevation")):
            if lone := abs(np.isnan(series[first].value).sum() - np.isnan(series[second].value).sum()):
                reading.note(f"Values of {first} or {second} that lack the other angle: {lone:,}.")
        groups: dict[tuple[str, ...], list[int]] = {}
        for row, key in enumerate(
            zip(objects, sensors, columns.texts("transmitter"), columns.texts("frame"), strict=True)
        ):
            groups.setdefault(key, []).append(row)
        for (target, sensor, transmitter, frame), members in groups.items():
            reading.progress.check()
            rows = np.array(members)
            given = {role: each.take(rows[~np.isnan(each.value[rows])]) for role, each in series.items()}
            link = SignalPath(Identity(target), sensor, transmitter or sensor)
            for role, kind in _KINDS.items():
                add_series(reading, link, kind, given[role])
            if count := len(given["ra"]) + len(given["dec"]):
                with reading.unless_unusable(count):
                    sky = _frame(columns, frame, int(lines[rows[0]]))
                    add_sky_angles(reading, link, sky, given["ra"], given["dec"])
    about_sensors = SENSOR_ROLES - _NOISE_ROLES
    if any(sensors) and any(
        role in columns for role in about_sensors - SITE_ROLES | {"latitude", "latitude_south"}
    ):
        read_sensors(columns, about_sensors - set("xyz"))
        columns.name_the_unused(_ROLES | about_sensors - set("xyz") | {"name"})
    else:
        columns.name_the_unused(_ROLES | {"name"})


def _sigmas(columns: Columns, role: str) -> Floats:
    sigma = np.full(len(columns.table.lines), np.nan)
    for sigma_role in _SIGMA_ROLES[role] if role in columns or role == "frequency" else ():
        sigma = np.where(np.isnan(sigma), columns.in_si(sigma_role), sigma)
    values.require(
        ~((sigma <= 0) | (sigma > 1e9)), "The noise is not above zero, or is absurd", columns.table.lines
    )
    return sigma


def _frame(columns: Columns, in_row: str, line: int) -> Frame:
    if frame := stated_frame(columns, ("ra", "dec"), in_row, line):
        return frame
    columns.reading.note("The table names no frame: right ascension and declination were taken as ICRF.")
    return frame_named("ICRF", columns.reading, line)


def _frequencies(columns: Columns, received: MeasuredSeries, shift: MeasuredSeries) -> MeasuredSeries:
    """As received, with the transmitter's frequency where the table gives it."""
    sent_hz = columns.in_si("transmit_frequency")
    only_shift = np.isnan(received.value) & ~np.isnan(shift.value)
    problem, remedy = (
        "A Doppler shift needs the transmitter's frequency",
        "Add a column transmit_frequency_hz.",
    )
    values.require(~(only_shift & np.isnan(sent_hz)), problem, received.lines, remedy)
    value = np.where(only_shift, sent_hz + shift.value, received.value)
    return MeasuredSeries(
        received.time_s, value, received.lines, _sigmas(columns, "frequency"), {"onboard": sent_hz}
    )
