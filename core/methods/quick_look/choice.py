"""Which variant to solve, and the screening of its radial deviations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.methods.quick_look.deviations import Points
from core.methods.quick_look.roots import Solution, solve
from core.methods.quick_look.tracklets import Tracklets, screened_out
from core.methods.quick_look.variants import TRANSVERSE, VARIANTS, Variant
from core.model.arrays import Flags, Ints
from core.model.errors import InputError
from core.model.options import Options
from core.model.progress import Progress


@dataclass(frozen=True, eq=False)
class VariantChoice:
    """`tried` holds each variant that was solved, simplest first, and `screened` marks the points dropped."""

    solution: Solution
    tried: tuple[Solution, ...]
    tracklets: Tracklets
    screened: Flags


def choose(
    points: Points,
    groups: list[Ints],
    average: Callable[[list[Ints]], Tracklets],
    start_s: float,
    options: Options,
    progress: Progress,
) -> VariantChoice:
    """The first variant that fits. If none does, the nearest to fitting among those that use Δr."""
    tracklets, pointing_rad = average(groups), np.radians(options["pointing_deg"])
    tried = []
    for variant in _variants(options["variant"], len(groups)):
        tried.append(solve(tracklets, variant, start_s, pointing_rad, progress))
        if tried[-1].fits:
            break
    solution = tried[-1] if tried[-1].fits else min(tried, key=_shortfall)

    screened = np.zeros(len(points.time_s), bool)
    if options["screening"] and solution.roots and solution.variant.axes == (TRANSVERSE,):
        burn = solution.roots[0].burn
        screened = screened_out(points, groups, burn.end_s, burn.dv_rtn_m_s[TRANSVERSE])
    if screened.any():
        tracklets = average([members[~screened[members]] for members in groups])
        solution = solve(tracklets, solution.variant, start_s, pointing_rad, progress)
    return VariantChoice(solution, tuple(tried), tracklets, screened)


def _variants(name: str, tracklets: int) -> list[Variant]:
    if name == "simplest":
        # Δn alone meets two tracklets exactly whatever the burn was, so its fit would prove nothing.
        solvable = (each for each in VARIANTS.values() if each.equations(tracklets) >= each.unknowns)
        return [variant for variant in solvable if variant.uses_radial_deviation]
    variant = VARIANTS[name]
    if variant.equations(tracklets) < variant.unknowns:
        raise InputError(
            f"quick-look needs two tracklets to solve for {variant.title}, and there is one",
            "Add a tracklet, or choose the variant transverse, radial or simplest.",
        )
    return [variant]


def _shortfall(solution: Solution) -> float:
    return solution.roots[0].misfit / max(solution.spare_equations, 1) if solution.roots else np.inf
