"""The measured deviations against the model's curves, and tables of the tracklets, variants and roots."""

from collections.abc import Sequence

import numpy as np

from core.methods.published import utc
from core.methods.quick_look.choice import VariantChoice
from core.methods.quick_look.deviations import Points
from core.methods.quick_look.equations import response
from core.methods.quick_look.roots import Root
from core.model.arrays import Flags, Floats
from core.model.chart import Axis, Chart, Mark, Plot, Series, Table
from core.model.orbit import Burn
from core.model.result import Maneuver

_CURVES = 4
_SAMPLES_A_REVOLUTION = 180
_GREY = -1


def deviations_chart(
    points: Points, stray: Flags, choice: VariantChoice, roots: Sequence[Root], start_s: float
) -> Chart:
    tracklets = choice.tracklets
    span_s = 1.05 * (points.time_s.max() - start_s)
    count = int(_SAMPLES_A_REVOLUTION * max(span_s * tracklets.rate_rad_s / (2 * np.pi), 1))
    time_s = start_s + np.linspace(0, span_s, count)
    curves_km = [_deviations_m(root.burn, time_s, tracklets.rate_rad_s) / 1e3 for root in roots[:_CURVES]]
    kinds = (
        ("Measured", ~stray & ~choice.screened, "points", _GREY),
        ("Screened out", choice.screened, "crosses", 5),
        ("Stray", stray, "crosses", _GREY),
    )
    plots = []
    for axis, label in enumerate(("Radial Δr (km)", "Along-track Δn (km)")):
        series = [
            Series(f"Root {rank + 1}", time_s, curve[:, axis], "dashed" if rank else "line", rank)
            for rank, curve in enumerate(curves_km)
        ]
        series += [
            Series(name, points.time_s[shown], points.deviation_m[shown, axis] / 1e3, style, colour)  # type: ignore[arg-type]
            for name, shown, style, colour in kinds
            if shown.any()
        ]
        means_km, sigmas_km = tracklets.deviation_m[:, axis] / 1e3, tracklets.sigma_m[:, axis] / 1e3
        series.append(
            Series("Tracklet mean, ±1σ", tracklets.time_s, means_km, "points", 4, y_error=sigmas_km)
        )
        plots.append(Plot(Axis(label), tuple(series), (Mark("With no maneuver", y=0.0),)))
    caption = (
        "How far from the predicted position each line of sight crosses the orbit's plane. Each curve is "
        f"one root of the method's equations, for {choice.solution.variant.title}."
    )
    return Chart("Deviations", Axis("Time (UTC)", is_time=True), tuple(plots), caption)


def tracklets_table(choice: VariantChoice) -> Table:
    tracklets = choice.tracklets
    rows = (
        (utc(time_s), *(f"{mean:.3f} ± {sigma:.3f}" for mean, sigma in zip(*pair, strict=True)))
        for time_s, *pair in zip(
            tracklets.time_s, tracklets.deviation_m / 1e3, tracklets.sigma_m / 1e3, strict=True
        )
    )
    caption = "The errors include those of the predicted orbit."
    return Table("Mean deviations", ("Tracklet (UTC)", "Δr (km)", "Δn (km)"), tuple(rows), caption)


def variants_table(choice: VariantChoice) -> Table:
    rows = (
        (
            solution.variant.title[0].upper() + solution.variant.title[1:],
            str(len(solution.roots)),
            f"{solution.roots[0].misfit:.1f}" if solution.roots else "–",
            str(solution.spare_equations),
            "yes" if solution.fits else "no",
        )
        for solution in choice.tried
    )
    return Table("Variants tried", ("Variant", "Roots", "Least χ²", "Spare equations", "Fits"), tuple(rows))


def roots_table(choice: VariantChoice, roots: Sequence[Root]) -> Table:
    last_s, rate_rad_s = choice.tracklets.time_s[-1], choice.tracklets.rate_rad_s
    is_long = choice.solution.variant.long
    rows = (
        (
            str(rank + 1),
            utc(root.burn.epoch_s),
            f"{np.degrees((last_s - root.burn.epoch_s) * rate_rad_s):.2f}",
            f"{np.degrees(root.burn.duration_s * rate_rad_s):.1f}",
            *(f"{dv:.4f}" for dv in root.burn.dv_rtn_m_s[:2] + 0.0),
            *_acceleration_cells(root.burn) * is_long,
            f"{root.misfit:.2f}",
        )
        for rank, root in enumerate(roots)
    )
    thrust = ("ΔVr (m/s)", "ΔVt (m/s)", *("wr (mm/s²)", "wt (mm/s²)") * is_long)
    header = ("Root", "Epoch (UTC)", "θ (°)", "Length (°)", *thrust, "χ²")
    caption = "θ runs from the burn's middle to the last tracklet, and χ² is the misfit of all the equations."
    caption += " w is the acceleration, ΔV over the burn's duration." * is_long
    return Table("Roots", header, tuple(rows), caption)


def screened_table(points: Points, screened: Flags) -> Table:
    rows = (
        (utc(time_s), f"{radial_m / 1e3:.3f}", f"{along_m / 1e3:.3f}")
        for time_s, (radial_m, along_m) in zip(
            points.time_s[screened], points.deviation_m[screened], strict=True
        )
    )
    caption = "After a transverse burn Δr has the sign of ΔVt. These points have the other."
    return Table("Points screened out", ("Time (UTC)", "Δr (km)", "Δn (km)"), tuple(rows), caption)


def acceleration_notes(maneuvers: Sequence[Maneuver]) -> list[str]:
    """For a long burn. Its length is far less sure than its delta-v, and sets the acceleration's error."""
    notes = []
    for burn in (each for each in maneuvers if each.duration_s):
        longest_s, shortest_s = burn.duration_s + np.array([1, -1]) * burn.sigma_duration_s
        found, least = (f"{1e3 * burn.size_m_s / each_s:.3g}" for each_s in (burn.duration_s, longest_s))
        most = f"to {1e3 * burn.size_m_s / shortest_s:.3g} mm/s²" if shortest_s > 0 else "mm/s² and up"
        notes.append(f"The acceleration is {found} mm/s², or {least} {most} within 1σ of the burn's length.")
    return notes


def _acceleration_cells(burn: Burn) -> tuple[str, ...]:
    return tuple(
        f"{1e3 * dv / burn.duration_s:z.3g}" if burn.duration_s else "–" for dv in burn.dv_rtn_m_s[:2]
    )


def _deviations_m(burn: Burn, time_s: Floats, rate_rad_s: float) -> Floats:
    by_dv = response((time_s - burn.epoch_s) * rate_rad_s, burn.duration_s * rate_rad_s)
    return by_dv @ burn.dv_rtn_m_s / rate_rad_s
