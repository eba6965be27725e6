"""The whole arc at a glance: its data, its burns and its elements."""

import numpy as np

from core.earth.constants import DAY_S
from core.model.chart import Axis, Chart, Mark, Plot, Series
from core.model.inputs import Inputs
from core.model.result import Result
from core.report import numbers
from core.report.charts.marks import TIME_AXIS, answer_lines, labelled_once, thrust_colours, thrust_spans
from core.report.charts.thrust import running_total
from core.report.palette import CURVE, GREY, TRUTH

_MOST_NUMBERED = 30


def elements_chart(result: Result) -> Chart | None:
    if (elements := result.elements) is None or not len(elements.time_s):
        return None
    columns = {
        "Mean semi-major axis (km)": elements.semi_major_axis_m / 1e3,
        "Mean eccentricity": elements.eccentricity,
        "Mean inclination (°)": np.degrees(elements.inclination_rad),
    }
    if elements.longitude_rad is not None:
        columns["Mean longitude (°E)"] = np.degrees(np.unwrap(elements.longitude_rad))
    marks = thrust_spans(result) + answer_lines(result)
    plots = tuple(
        Plot(Axis(label), (Series(label.split(" (")[0], elements.time_s, values, colour=CURVE),), marks)
        for label, values in columns.items()
    )
    caption = "The swing within each revolution is averaged out, so these differ from osculating elements."
    return Chart("Mean elements", TIME_AXIS, plots, caption)


def timeline_chart(result: Result, inputs: Inputs | None = None) -> Chart | None:
    """The size of each burn and thrust arc, and the running total. A burn's mark selects its event."""
    burns, arcs = result.maneuvers, result.thrust_arcs
    if not burns and not arcs:
        return None
    epochs_s = np.array([burn.epoch_s for burn in burns])
    sizes = np.array([burn.size_m_s for burn in burns])
    main_axis = np.array([np.argmax(np.abs(burn.dv_rtn_m_s)) for burn in burns])
    series = [
        Series(
            f"Mostly {numbers.AXES[k]}", epochs_s[main_axis == k], sizes[main_axis == k], "points", _colour(k)
        )
        for k in (1, 2, 0)
        if k in main_axis
    ]
    for kind, colour in thrust_colours(result).items():
        alike = [arc for arc in arcs if arc.label == kind]
        ends_s = np.ravel([(arc.start_s, arc.end_s, arc.end_s) for arc in alike])
        totals = np.outer([arc.total_dv_m_s for arc in alike], (1, 1, np.nan)).ravel()
        series.append(Series("The arc's total", ends_s, totals, "steps", colour))
        sizes = np.append(sizes, totals[::3])
    if inputs is not None and inputs.truth is not None and inputs.truth.burns:
        true_s, true_m_s = np.array([(burn.epoch_s, burn.size_m_s) for burn in inputs.truth.burns]).T
        series.append(Series("True burn", true_s, true_m_s, "crosses", TRUTH))
    detected = [(index, event) for index, event in enumerate(result.events) if event.detected]
    marks = tuple(
        Mark(
            str(number) if len(detected) <= _MOST_NUMBERED else "",
            x=burn.epoch_s,
            y=burn.size_m_s,
            colour=_colour(int(np.argmax(np.abs(burn.dv_rtn_m_s)))),
            selects=index,
        )
        for number, (index, event) in enumerate(detected, 1)
        for burn in event.answer.maneuvers
    )
    edges_s = [edge_s for _, event in detected for edge_s in event.window_s]
    if result.elements is not None and len(result.elements.time_s):
        edges_s = result.elements.time_s[[0, -1]].tolist()
    time_s, total_m_s = running_total([*burns, *(each for arc in arcs for each in arc.firings())], edges_s)
    total = Series("Running total", time_s, total_m_s, colour=CURVE)
    log = bool(sizes.min() > 0 and sizes.max() > 10 * sizes.min())
    spans = thrust_spans(result)
    plots = (
        Plot(Axis("|Δv| (m/s)", log=log), tuple(series), spans + marks),
        Plot(Axis("Total Δv (m/s)"), (total,), spans),
    )
    what = numbers.listed(["burn"] * bool(burns) + ["thrust arc"] * bool(arcs))
    return Chart("Timeline", TIME_AXIS, plots, f"The size of every {what} found, and their running total.")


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
    orbits = labelled_once(
        Mark("Epoch of the given orbit", x=orbit.epoch_s, colour=TRUTH) for orbit in inputs.orbits
    )
    plots = []
    if series:
        most = max(track.count for track in tracks)
        plots.append(Plot(Axis("Observations in the track", limits=(0, 1.2 * most)), tuple(series), orbits))
    if inputs.ephemeris is not None:
        radius_km = np.linalg.norm(inputs.ephemeris.position_m, axis=1) / 1e3
        plots.append(
            Plot(
                Axis("Distance from the Earth's centre (km)"),
                (Series("Ephemeris", inputs.ephemeris.time_s, radius_km),),
            )
        )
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
