"""The whole arc at a glance: its data, its burns and its elements."""

from dataclasses import replace

import numpy as np

from core.earth.constants import DAY_S
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.model.inputs import Inputs
from core.model.result import Result
from core.report import numbers
from core.report.charts.marks import TIME_AXIS, burn_lines, labelled_once
from core.report.palette import GREY, TRUTH

_MOST_NUMBERED = 30


def elements_chart(result: Result) -> Chart | None:
    if (elements := result.elements) is None or not len(elements.time_s):
        return None
    columns = {
        "Semi-major axis (km)": elements.semi_major_axis_m / 1e3,
        "Eccentricity": elements.eccentricity,
        "Inclination (°)": np.degrees(elements.inclination_rad),
    }
    if elements.longitude_rad is not None:
        columns["Longitude (° E)"] = np.degrees(np.unwrap(elements.longitude_rad))
    burns = burn_lines("Burn", result.maneuvers, 1 if len(result.maneuvers) <= _MOST_NUMBERED else GREY)
    caption = "Without the motion that repeats each revolution." + (" Lines mark the burns." if burns else "")
    plots = []
    for label, values in columns.items():
        plots.append(Plot(Axis(label), (Series(label.split(" (")[0], elements.time_s, values),), burns))
        burns = tuple(replace(mark, label="") for mark in burns)
    return Chart("Mean elements", TIME_AXIS, tuple(plots), caption)


def timeline_chart(result: Result, inputs: Inputs | None = None) -> Chart | None:
    """Each burn's size and the running total. A mark selects its event, and has its number in the table."""
    burns = result.maneuvers
    if not burns:
        return None
    epochs_s = np.array([burn.epoch_s for burn in burns])
    sizes_m_s = np.array([burn.size_m_s for burn in burns])
    unit, total_unit = numbers.speed_unit(float(np.median(sizes_m_s))), numbers.speed_unit(sizes_m_s.sum())
    sizes = sizes_m_s * unit.per_si
    main_axis = np.array([np.argmax(np.abs(burn.dv_rtn_m_s)) for burn in burns])
    series = [
        Series(
            f"Mostly {numbers.AXES[k]}", epochs_s[main_axis == k], sizes[main_axis == k], "points", _colour(k)
        )
        for k in (1, 2, 0)
        if k in main_axis
    ]
    if inputs is not None and inputs.truth is not None and inputs.truth.burns:
        true_s, true_m_s = np.array([(burn.epoch_s, burn.size_m_s) for burn in inputs.truth.burns]).T
        series.append(Series("True burn", true_s, true_m_s * unit.per_si, "crosses", TRUTH))
    detected = [(index, event) for index, event in enumerate(result.events) if event.detected]
    marks = tuple(
        Mark(
            str(number) if len(detected) <= _MOST_NUMBERED else "",
            x=burn.epoch_s,
            y=burn.size_m_s * unit.per_si,
            colour=_colour(int(np.argmax(np.abs(burn.dv_rtn_m_s)))),
            selects=index,
        )
        for number, (index, event) in enumerate(detected, 1)
        for burn in event.answer.maneuvers
    )
    start_s, end_s = detected[0][1].window_s[0], detected[-1][1].window_s[1]
    if result.elements is not None and len(result.elements.time_s):
        start_s, end_s = result.elements.time_s[[0, -1]]
    # The corners are spelled out, so that the total rises at each burn whichever way steps are drawn.
    corners_s = np.concatenate(
        [[min(start_s, epochs_s[0])], np.repeat(epochs_s, 2), [max(end_s, epochs_s[-1])]]
    )
    total = Series(
        "Running total", corners_s, np.repeat(np.append(0, np.cumsum(sizes_m_s)), 2) * total_unit.per_si
    )
    log = bool(sizes.min() > 0 and sizes.max() > 10 * sizes.min())
    plots = (
        Plot(Axis(f"Δv ({unit.name})", log=log), tuple(series), marks),
        Plot(Axis(f"Total Δv ({total_unit.name})"), (total,)),
    )
    return Chart("Timeline", TIME_AXIS, plots, "The size of every burn found, and their running total.")


def coverage_chart(inputs: Inputs) -> Chart | None:
    """When there are data, and from which sensor."""
    series = []
    tracks = inputs.observations.tracks()
    included = {track.number for track in inputs.included_observations().tracks()}
    groups = [
        (name, [t for t in tracks if t.sensor == name and t.number in included], index)
        for index, name in enumerate(inputs.observations.sensor_names)
    ]
    for label, own, colour in [*groups, ("Excluded", [t for t in tracks if t.number not in included], GREY)]:
        if own:
            starts_s, counts = np.array([(track.start_s, track.count) for track in own], float).T
            series.append(Series(label, starts_s, counts, "crosses" if colour == GREY else "points", colour))
    orbits = labelled_once(Mark("Orbit's epoch", x=orbit.epoch_s, colour=TRUTH) for orbit in inputs.orbits)
    plots = []
    if series:
        most = max(track.count for track in tracks)
        plots.append(Plot(Axis("Observations in the track", limits=(0, 1.2 * most)), tuple(series), orbits))
    if inputs.ephemeris is not None:
        radius_km = np.linalg.norm(inputs.ephemeris.position_m, axis=1) / 1e3
        plots.append(Plot(Axis("Radius (km)"), (Series("Ephemeris", inputs.ephemeris.time_s, radius_km),)))
    if (sets := inputs.element_sets) is not None:
        revolutions = sets.mean_motion_rad_s * DAY_S / (2 * np.pi)
        plots.append(
            Plot(
                Axis("Mean motion (rev/day)"), (Series("Element sets", sets.epoch_s, revolutions, "points"),)
            )
        )
    return Chart("Data coverage", TIME_AXIS, tuple(plots), "The data that were loaded.") if plots else None


def _colour(axis: int) -> int:
    return (axis - 1) % 3  # transverse burns, the commonest, take the first colour
