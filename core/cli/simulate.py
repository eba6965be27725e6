"""maneuver simulate: make input files whose truth is known."""

import argparse
from pathlib import Path
from typing import Any

from core.cli.scenario_flags import add_scenario_arguments, scenario_from, seed_number
from core.cli.terminal import progress_bar, say
from core.model.errors import InputError
from core.simulation import CLUSTERS


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "simulate",
        help="make tracking data whose truth is known",
        description="Simulate an orbit with burns and its tracks, and write input files and the truth.",
    )
    add_scenario_arguments(parser)
    parser.add_argument(
        "--cluster",
        choices=CLUSTERS,
        help="several close objects with unnamed tracks, in place of a scenario; the seed draws the burns",
    )
    parser.add_argument("--out", required=True, metavar="FOLDER", help="where to write the files")
    parser.add_argument("--seed", type=seed_number, default=0, help="of the noise (default: 0)")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from core.analysis.simulating import write_cluster, write_simulation

    out = Path(arguments.out).resolve()
    if any(out in (Path(file).resolve(), Path(file).resolve().parent) for file in arguments.files):
        raise InputError(
            "The output would replace the input files", "Give --out another folder.", arguments.out
        )
    with progress_bar() as progress:
        if arguments.cluster:
            _require_no_scenario(arguments)
            paths = write_cluster(arguments.cluster, arguments.out, arguments.seed, progress)
        else:
            paths = write_simulation(scenario_from(arguments), arguments.out, arguments.seed, progress)
    for path in paths:
        say(str(path))
    return 0


def _require_no_scenario(arguments: argparse.Namespace) -> None:
    plain = argparse.ArgumentParser()
    add_scenario_arguments(plain)
    if any(getattr(arguments, name) != default for name, default in vars(plain.parse_args([])).items()):
        raise InputError("--cluster makes a whole case by itself", "Give it only --out and --seed.")
