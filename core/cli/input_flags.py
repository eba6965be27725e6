"""The flags that say how to read the input files."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from core.model.arrays import Ints
from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.progress import SILENT, Progress


def add_input_flags(parser: argparse.ArgumentParser, files: bool = True) -> None:
    if files:
        parser.add_argument("files", nargs="+", metavar="FILE", help="input files or folders, in any order")
    group = parser.add_argument_group("reading the files")
    group.add_argument("--object", metavar="NAME", help="the object to take from files that hold several")
    group.add_argument(
        "--same-object",
        action="store_true",
        help="declare that the tracks and the orbit are of one object, though their names differ",
    )
    add_column_flag(group)
    group.add_argument(
        "--two-way",
        choices=("half", "whole"),
        help="whether two-way ranges and range rates are half the path or all of it (default: detected)",
    )
    group.add_argument(
        "--positions",
        choices=("fixes", "ephemeris"),
        help="whether the object's states are noisy fixes or a smooth ephemeris (default: detected)",
    )
    group.add_argument(
        "--reflector-offset",
        type=float,
        metavar="M",
        help="how much nearer a laser reflector is than the centre of mass (default: solved for)",
    )
    group.add_argument(
        "--transmit-frequency",
        type=float,
        metavar="HZ",
        help="the frequency of the object's transmitter (default: solved for in each pass)",
    )


def add_column_flag(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--column",
        action="append",
        metavar="HEADER=ROLE[:UNIT]",
        help="what a table's column holds, or `ignore`; repeat it for each column that is not recognized",
    )


def column_roles(arguments: argparse.Namespace) -> dict[str, str] | None:
    roles = {}
    for text in arguments.column or ():
        header, equals, role = text.rpartition("=")
        if not equals or not role:
            raise InputError(f"--column cannot be {text!r}", "Give it as HEADER=ROLE or HEADER=ROLE:UNIT.")
        roles[header] = role
    return roles or None


def reading_choices(arguments: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `load` that were given."""
    choices = {
        "object_name": arguments.object,
        "same_object": arguments.same_object or None,
        "columns": column_roles(arguments),
        "two_way": arguments.two_way,
        "positions": arguments.positions,
        "reflector_offset_m": arguments.reflector_offset,
        "transmit_frequency_hz": arguments.transmit_frequency,
    }
    return {name: choice for name, choice in choices.items() if choice is not None}


def load_inputs(arguments: argparse.Namespace, progress: Progress = SILENT) -> Inputs:
    from core.analysis.loading import load

    return load(arguments.files, **reading_choices(arguments), progress=progress)


def add_exclusion_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("correcting data, and leaving them out")
    group.add_argument(
        "--correct",
        action="append",
        metavar="WHAT=HOW[@SENSOR]",
        help="undo a mistake that a run has named, such as time=gps, angles=tod or site=west@NAME",
    )
    group.add_argument("--exclude-tracks", metavar="N,N", help="tracks, numbered from 1 in time order")
    group.add_argument("--exclude", metavar="ID,ID", help="observations, by their ids in residuals.csv")


def with_corrections(inputs: Inputs, arguments: argparse.Namespace) -> Inputs:
    for correction in arguments.correct or ():
        from core.analysis.correcting import correct

        inputs = correct(inputs, correction)
    return inputs


def with_exclusions(inputs: Inputs, arguments: argparse.Namespace) -> Inputs:
    """The same object when nothing more is excluded."""
    observations = inputs.observations
    ids = _numbers(arguments.exclude, "--exclude", "observation", observations.id)
    tracks = _numbers(arguments.exclude_tracks, "--exclude-tracks", "track", observations.track)
    if not (ids or tracks):
        return inputs
    chosen = observations.id[np.isin(observations.id, ids) | np.isin(observations.track, tracks)]
    return replace(inputs, excluded_ids=np.union1d(inputs.excluded_ids, chosen))


def _numbers(text: str | None, flag: str, noun: str, known: Ints) -> list[int]:
    words = (text or "").replace(",", " ").split()
    existing = set(map(str, known.tolist())) if words else set()
    for word in words:
        if word not in existing:
            raise InputError(
                f"There is no {noun} {word!r} to exclude", f"Give {flag} the numbers of loaded {noun}s."
            )
    return list(map(int, words))
