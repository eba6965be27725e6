"""`maneuver associate`: whose track is this, and who maneuvered?"""

import argparse
import sys
from collections.abc import Iterable
from typing import Any

from core.cli.input_flags import add_column_flag, column_roles
from core.cli.method_flags import add_option_flags, given_options, options_for
from core.cli.report_flags import add_report_flags, report_settings
from core.cli.terminal import print_table, progress_bar, say
from core.methods.auto import METHOD
from core.model.association import Association, TrackSurvey
from core.model.errors import InputError
from core.model.progress import Progress

_OUTPUTS = {
    "json": "each track's object, and each object's result",
    "tdm": "the tracks, with their objects' names filled in",
    "save": "a .maneuver file that the window and this command open again",
}


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "associate",
        help="say which of several close objects made each track",
        usage="maneuver associate FILE... [--json OUT] [--pdf OUT] [--tdm OUT] [flags]",
        description="Give each track to one of several objects, or to none, and analyze each object. Give "
        "their orbits, the tracks and the sensors; or one saved association.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="input files or folders, in any order")
    parser.add_argument(
        "--give",
        action="append",
        metavar="TRACK=OBJECT",
        help="a track, by its number or name, is this object's for certain, or `none`'s; repeatable",
    )
    add_column_flag(parser)
    parser.add_argument(
        "--two-way", choices=("half", "whole"), help="how much of the path round trips are (default: half)"
    )
    for name, text in _OUTPUTS.items():
        parser.add_argument(f"--{name}", metavar="OUT", help=f"write {text}")
    add_report_flags(parser, with_sections=False)
    add_option_flags(parser, METHOD)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    _check_outputs(arguments, arguments.files)
    with progress_bar() as progress:
        association = _associated(arguments, progress)
    try:
        _print(association)
    finally:  # a closed pipe must not cost the files
        written = _write(association, arguments)
    for path in written:
        say(f"Wrote {path}")
    return 0


def _associated(arguments: argparse.Namespace, progress: Progress) -> Association:
    from core.analysis.associating import associate
    from core.analysis.loading import load_survey
    from core.project import is_saved_analysis, open_association

    options = options_for(METHOD, arguments)
    if saved := [path for path in arguments.files if is_saved_analysis(path)]:
        if len(arguments.files) > 1 or arguments.column or arguments.two_way:
            raise InputError(
                "A saved association holds its inputs as they were read", "Give it alone.", saved[0]
            )
        earlier = open_association(saved[0])
        if not (earlier.is_stale or arguments.give or given_options(arguments)):
            print("Showing the saved result.", file=sys.stderr)
            return earlier
        survey, options = earlier.survey, earlier.options | options
    else:
        reading = progress.part(0, 0.05)
        survey = load_survey(
            arguments.files, columns=column_roles(arguments), two_way=arguments.two_way, progress=reading
        )
    _check_outputs(arguments, [source.path for source in survey.tracks.sources if source.counts])
    for text in arguments.give or ():
        survey = _giving(survey, text)
    return associate(survey, options, progress.part(0.05, 1))


def _giving(survey: TrackSurvey, text: str) -> TrackSurvey:
    track, equals, name = (part.strip() for part in text.partition("="))
    numbers = [each.number for each in survey.names if str(each.number) == track]
    numbers = numbers or [each.number for each in survey.names if each.name == track]
    if not (equals and numbers):
        raise InputError(
            f"--give cannot be {text!r}", "Give TRACK=OBJECT, with a track's number or its name."
        )
    for number in numbers:
        survey = survey.giving(number, None if name.casefold() == "none" else name)
    return survey


def _check_outputs(arguments: argparse.Namespace, read: Iterable[str]) -> None:
    from core.cli.export_flags import check_destinations

    report_settings(arguments)
    check_destinations(arguments, (*_OUTPUTS, "pdf"), read)


def _print(association: Association) -> None:
    from core.report import association as words
    from core.report.verdict import cautions

    say(words.describe_association(association))
    say(words.describe_certainty(association))
    for warning in association.warnings:
        say(f"Warning: {warning}")
    for each in association.objects:
        for caution in cautions(each.result) if each.result else ():
            say(f"Warning: {each.name}: {caution}")
    print_table(words.objects_table(association))
    print_table(
        words.tracks_table(
            "Tracks that need a look", list(filter(words.needs_a_look, association.assignments))
        )
    )
    for note in association.survey.tracks.notes:
        say(f"Note: {note}")


def _write(association: Association, arguments: argparse.Namespace) -> list[str]:
    from core.analysis import exporting
    from core.project import save_association

    if arguments.save:
        save_association(association, arguments.save)
    if arguments.json:
        exporting.write_association_json(association, arguments.json)
    if arguments.tdm:
        exporting.write_association_tdm(association, arguments.tdm)
    if arguments.pdf:
        exporting.write_association_report(association, arguments.pdf, report_settings(arguments))
    return [path for name in (*_OUTPUTS, "pdf") if (path := getattr(arguments, name))]
