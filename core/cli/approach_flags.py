"""The flags that ask for close approaches to neighbours."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from core.cli.export_flags import given_until_s
from core.cli.terminal import print_table, progress_bar, say
from core.model.approaches import RADIUS_LIMITS_M, WITHIN_LIMITS_KM, Neighbourhood, Screening
from core.model.errors import InputError
from core.model.progress import Progress
from core.model.result import Result

if TYPE_CHECKING:
    from core.project import Analysis


def add_approach_flags(parser: argparse.ArgumentParser) -> None:
    group, usual = (
        parser.add_argument_group("close approaches, from the last maneuver to --until"),
        Neighbourhood(),
    )
    group.add_argument(
        "--neighbours",
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="other objects' orbits, ephemerides or element sets",
    )
    group.add_argument(
        "--within", type=float, metavar="KM", help=f"what counts as close (default {usual.within_m / 1e3:g})"
    )
    group.add_argument(
        "--hard-body-radius",
        type=float,
        metavar="M",
        help=f"of both objects together, for the probability (default {usual.hard_body_radius_m:g})",
    )


def with_neighbourhood(analysis: "Analysis", arguments: argparse.Namespace, progress: Progress) -> "Analysis":
    """What a saved analysis asked for holds where no flag says otherwise."""
    asked = analysis.neighbourhood
    if arguments.neighbours:
        from core.analysis.approaches import with_neighbours

        asked = with_neighbours(asked, arguments.neighbours, progress)
    if not asked.neighbours:
        ends_nothing = arguments.until and not (arguments.prediction or arguments.tle)
        if ends_nothing or arguments.within is not None or arguments.hard_body_radius is not None:
            raise InputError(
                "--within, --hard-body-radius and --until describe close approaches",
                "Add --neighbours FILE or, for --until, --prediction OUT or --tle OUT.",
            )
        return analysis
    if arguments.within is not None:
        asked = replace(asked, within_m=1e3 * _checked("--within", arguments.within, WITHIN_LIMITS_KM))
    if (radius_m := arguments.hard_body_radius) is not None:
        asked = replace(asked, hard_body_radius_m=_checked("--hard-body-radius", radius_m, RADIUS_LIMITS_M))
    if arguments.until:
        asked = replace(asked, until_s=given_until_s(arguments))
    return replace(analysis, neighbourhood=asked)


def screening_of(analysis: "Analysis", result: Result) -> Screening | None:
    if not analysis.neighbourhood.neighbours:
        return None
    from core.analysis.approaches import screen

    with progress_bar() as progress:
        return screen(analysis.inputs, result, analysis.neighbourhood, progress)


def print_screening(screening: Screening | None) -> None:
    from core.report.approaches import approaches_sentence, approaches_table

    if screening is not None:
        print_table(approaches_table(screening))
        say("\n" + approaches_sentence(screening))
        for note in screening.notes:
            say(f"Note: {note}")


def _checked(flag: str, value: float, limits: tuple[float, float]) -> float:
    if not limits[0] <= value <= limits[1]:
        raise InputError(f"{flag} cannot be {value:g}", f"Give a number from {limits[0]:g} to {limits[1]:g}.")
    return value
