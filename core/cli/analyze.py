"""`maneuver analyze`: files in; a verdict, tables and exports out."""

import argparse
import sys
from dataclasses import replace
from typing import TYPE_CHECKING

from core.cli.approach_flags import add_approach_flags, print_screening, screening_of, with_neighbourhood
from core.cli.export_flags import add_export_flags, check_exports, write_exports
from core.cli.input_flags import (
    add_exclusion_flags,
    add_input_flags,
    load_inputs,
    reading_choices,
    with_corrections,
    with_exclusions,
)
from core.cli.method_flags import add_method_flags, chosen_method, given_options, options_for
from core.cli.terminal import print_table, progress_bar, say
from core.methods.registry import METHODS
from core.model.errors import InputError
from core.model.progress import Progress
from core.model.result import Result
from core.report.settings import DV_UNITS

if TYPE_CHECKING:
    from core.project import Analysis


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "analyze",
        help="say whether, when and by how much an object maneuvered",
        usage="maneuver analyze FILE... [--method NAME | --compare] [--pdf OUT] [--json OUT] [flags]",
        description="Say whether, when and by how much an object maneuvered. Give an orbit, tracks and "
        "sensors; or an ephemeris, two orbits or an element history; or one saved .maneuver file.",
        epilog="The exit status is 0 with or without a maneuver, and 2 on bad input.",
    )
    parser.add_argument("--compare", action="store_true", help="run every method that applies, side by side")
    parser.add_argument(
        "--rerun", action="store_true", help="analyze a saved file again, not show its result"
    )
    parser.add_argument("--notes", metavar="TEXT", help="your notes, for the report and the saved file")
    parser.add_argument(
        "--dv-unit",
        choices=DV_UNITS,
        help="of delta-v on screen and in the PDF (default: the one that suits)",
    )
    parser.add_argument(
        "--habits",
        action="append",
        metavar="FILE",
        help="an earlier result or a maneuver log, from which auto learns how the object usually burns",
    )
    add_input_flags(parser)
    add_exclusion_flags(parser)
    add_approach_flags(parser)
    add_export_flags(parser)
    add_method_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    check_exports(arguments)
    with progress_bar() as progress:
        analysis = _as_asked(_opened(arguments, progress.part(0, 0.1)), arguments)
        analysis = with_neighbourhood(analysis, arguments, progress.muted())
        sources = (*analysis.inputs.sources, *analysis.neighbourhood.sources)
        check_exports(arguments, [source.path for source in sources if source.counts])
        result = analysis.result
        if result is None or analysis.stale:
            if result is not None and any(event.adopted for event in result.events):
                print("The new result does not keep the candidate that was adopted.", file=sys.stderr)
            analysis, result = _analyzed(analysis, arguments, progress.part(0.1, 1))
        else:
            print("Showing the saved result. Add --rerun to analyze again.", file=sys.stderr)
    screening = None
    try:
        try:
            screening = screening_of(analysis, result)
        finally:
            _print(analysis, result, arguments.dv_unit)
        print_screening(screening)
    finally:  # a closed pipe, or a date out of reach, must not cost the files
        with progress_bar() as progress:
            written = write_exports(analysis, result, screening, arguments, progress)
    if written:
        say("\n" + "\n".join(written))
    return 0


def _opened(arguments: argparse.Namespace, progress: Progress) -> "Analysis":
    from core.project import Analysis, is_saved_analysis, open_analysis

    saved = [path for path in arguments.files if is_saved_analysis(path)]
    if not saved:
        return Analysis(load_inputs(arguments, progress))
    if len(arguments.files) > 1:
        raise InputError("A saved analysis holds all its inputs", "Give it alone.", saved[0])
    if reading_choices(arguments):
        remedy = "Leave out the flags that say how to read them, such as --object, or give the source files."
        raise InputError("A saved analysis holds its inputs as they were read", remedy, saved[0])
    return open_analysis(saved[0])


def _as_asked(analysis: "Analysis", arguments: argparse.Namespace) -> "Analysis":
    """The analysis with the flags applied, and stale if they ask for anything that its result lacks."""
    if arguments.compare:
        method, given = (
            arguments.method or analysis.method,
            {m.name: options_for(m, arguments) for m in METHODS},
        )
    else:
        method, options = chosen_method(arguments, analysis.method)
        given = {method: options}
    inputs = with_corrections(with_exclusions(analysis.inputs, arguments), arguments)
    if arguments.habits:
        from core.analysis.past_burns import with_past_burns

        inputs = with_past_burns(inputs, arguments.habits)
    changed = method != analysis.method or given_options(arguments) or inputs is not analysis.inputs
    lacking = arguments.rerun or (arguments.compare and analysis.comparison is None)
    return replace(
        analysis,
        inputs=inputs,
        method=method,
        options=analysis.options
        | {name: analysis.options.get(name, {}) | new for name, new in given.items()},
        notes=analysis.notes if arguments.notes is None else arguments.notes,
        stale=bool(analysis.stale or changed or lacking),
    )


def _analyzed(
    analysis: "Analysis", arguments: argparse.Namespace, progress: Progress
) -> tuple["Analysis", Result]:
    from core.analysis.mismatch import orbit_mismatches
    from core.analysis.running import analyze, compare

    for sentence in orbit_mismatches(analysis.inputs):
        print(f"Warning: {sentence}", file=sys.stderr)
    comparison = None
    if arguments.compare:
        comparison = compare(analysis.inputs, dict(analysis.options), progress)
        if not comparison.results or arguments.method in dict(comparison.failures):
            raise InputError(dict(comparison.failures)[analysis.method])
        result = next((r for r in comparison.results if r.method == analysis.method), comparison.results[0])
    else:
        result = analyze(analysis.inputs, analysis.method, analysis.options.get(analysis.method), progress)
    return replace(
        analysis, result=result, comparison=comparison, stale=False, result_inputs=None, revised=()
    ), result


def _print(analysis: "Analysis", result: Result, chosen_unit: str) -> None:
    from core.analysis.fleet import case_folders
    from core.report import reasons, tables, verdict
    from core.report.agreement import agreement
    from core.report.burns import describe_effect
    from core.report.candidates import candidates_table
    from core.report.habits import describe_habits
    from core.report.numbers import dv_unit
    from core.report.rivals import contending
    from core.report.thrust_arcs import arcs_table

    events, unit = result.detected_events, dv_unit(result, chosen_unit)
    say(f"{result.object_name or 'Unnamed object'}, by {result.method}")
    say(verdict.verdict(result, unit))
    if correction := verdict.describe_correction(result):
        say(correction)
    if not result.explained:
        say(verdict.NOT_SURE)
    elif len(events) == 1 and events[0].answer.effect is not None:
        say(describe_effect(events[0].answer.effect, events[0].answer.maneuvers))
    for line in describe_habits(result).splitlines():
        say(line)
    if folders := case_folders(analysis.inputs):
        say(
            f"Warning: The orbits of {len(folders):,} folders were read as one object's. If they are "
            "separate cases, use maneuver batch."
        )
    for caution in verdict.cautions(result):
        say(f"Warning: {caution}")
    print_table(arcs_table(result, unit))
    if len(events) == 1:
        print_table(candidates_table(events[0], unit))
        for rival in contending(events[0])[1:2]:
            pair = (events[0].adopted, rival)
            say(reasons.why(result, events[0], pair, analysis.inputs.observations).sentence)
    else:
        print_table(tables.events_table(result, unit))
    print_table(reasons.scores_table(result))
    print_table(tables.announced_table(result, analysis.inputs, unit))
    print_table(tables.set_aside_table(result, analysis.inputs))
    if analysis.comparison is not None:
        print_table(tables.comparison_table(analysis.comparison, unit))
        say("\n" + agreement(analysis.comparison))
    notes = (*analysis.inputs.notes, *result.notes, *(events[0].notes if len(events) == 1 else ()))
    if notes:
        say("\n" + "\n".join(f"Note: {note}" for note in dict.fromkeys(notes)))
