"""The flags that ask for a PDF and say how it should look."""

import argparse

from core.report.settings import PAPERS, SECTIONS, ReportSettings


def add_report_flags(parser: argparse.ArgumentParser, with_sections: bool = True) -> None:
    group = parser.add_argument_group("the PDF report")
    group.add_argument("--pdf", metavar="OUT", help="write the report")
    group.add_argument("--title", default="", metavar="TEXT", help="its title")
    group.add_argument("--author", default="", metavar="TEXT", help="who signs it")
    group.add_argument("--organization", default="", metavar="TEXT", help="the author's organization")
    group.add_argument("--marking", default="", metavar="TEXT", help="a marking for every header and footer")
    group.add_argument("--paper", default="A4", type=str.capitalize, choices=PAPERS, help="default A4")
    parser.set_defaults(sections=None, dv_unit="")
    if with_sections:
        listing = f"what follows page one, of {', '.join(SECTIONS)} (default: all that apply)"
        group.add_argument("--sections", metavar="A,B", help=listing)


def report_settings(arguments: argparse.Namespace) -> ReportSettings:
    named = SECTIONS if arguments.sections is None else filter(None, arguments.sections.split(","))
    return ReportSettings(
        arguments.title,
        arguments.author,
        arguments.organization,
        arguments.marking,
        arguments.paper,
        tuple(name.strip() for name in named),
        arguments.dv_unit,
    )
